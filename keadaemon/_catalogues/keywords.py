"""A record's keywords and subjects, and the note that says which of them nobody has reviewed.

The note is ordinary text in a field for notes, because reference managers keep that and drop a
field that they do not know.
"""

import html
import re
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import NamedTuple

from keadaemon._catalogues.values import one_line
from keadaemon._reading.labels.label_files import LONGEST_PHRASE, MOST_PHRASES
from keadaemon._reading.labels.subject_headings import is_uri, main_heading
from keadaemon._reading.metadata.phrase_lists import distinct, quote, split_list, unquote

NOTE_MARK = "keadaemon"
_UNREVIEWED = "Unreviewed keywords from keadaemon:"
_SUBJECTS = "Subjects from keadaemon:"
_SUGGESTED = "Suggested subjects from keadaemon:"
_END = "(End of keadaemon's note.)"
_HEADINGS = "|".join(
    heading.replace(" ", r"\s+") for heading in (_UNREVIEWED, _SUBJECTS, _SUGGESTED)
)
_NOTE_END = r"\(End\s+of\s+keadaemon\S{1,6}\s+note\.\)|\Z"
_SECTION = re.compile(rf"({_HEADINGS})(.*?)(?={_HEADINGS}|{_NOTE_END})", re.DOTALL)
_NOTE = re.compile(rf"\s?(?:{_HEADINGS}).*?(?:{_NOTE_END})", re.DOTALL)
_URI = re.compile(r"\[ ?((?:https?://|urn:|info:)[^\s\]]+) ?\]")


class Subject(NamedTuple):
    uri: str
    label: str


class Labels(NamedTuple):
    keywords: tuple[str, ...]
    subjects: tuple[str, ...]


def split_keywords(text: str) -> list[str]:
    """The keywords in one field, at semicolons if there are any, and otherwise at commas."""
    phrases = [unquote(phrase) for phrase in split_list(text)]
    if len(phrases) > 1:
        phrases[-1] = without_full_stop(phrases[-1])
    return phrases


def split_values(values: Sequence[str]) -> list[str]:
    """The keywords in fields that should hold one each, but into which people paste lists."""
    # One comma is more often that of an inverted heading, such as "Carcinoma, Renal Cell".
    if len(values) == 1 and values[0].count(",") > 1 and main_heading(values[0]) == values[0]:
        return split_keywords(values[0])
    return [
        p for value in values for p in (split_keywords(value + ";") if ";" in value else [value])
    ]


def without_full_stop(phrase: str) -> str:
    return phrase if re.search(r"(?:\.\w|\bspp?)\.$", phrase) else phrase.removesuffix(".")


def is_plain(phrase: str) -> bool:
    """Whether it stays as it is anywhere in a list, and leaves its neighbours as they are."""
    return split_keywords(f"{phrase}, {phrase}") == [phrase] * 2 and not re.search(
        r'[()\[\]"]', re.sub(r"\([^()]*\)|\[[^\[\]]*\]", "", phrase)
    )


def join_keywords(phrases: Sequence[str]) -> str:
    """With commas, as most programs expect, unless a phrase has one."""
    if all(map(is_plain, phrases)):
        return ", ".join(phrases)
    quoted = (p if is_plain(p.replace(",", "")) else quote(p) for p in phrases)
    return "; ".join(quoted) + ";" * (len(phrases) == 1)


def labels_of(keywords: Iterable[str], notes: Iterable[str] = ()) -> Labels:
    """What people chose. A keyword that is a URI names a subject."""
    phrases = [one_line(keyword) for keyword in keywords]
    subjects = [phrase.strip("<>") for phrase in phrases if is_uri(phrase)]
    for heading, body in (found for note in notes for found in _SECTION.findall(note)):
        if heading.startswith("Subjects"):
            subjects += _URI.findall(body)
    headings = (main_heading(phrase) for phrase in reviewed(phrases, notes) if not is_uri(phrase))
    kept = distinct(phrase for phrase in headings if len(phrase) <= LONGEST_PHRASE)
    return Labels(kept[:MOST_PHRASES], tuple(dict.fromkeys(subjects))[:MOST_PHRASES])


def reviewed(keywords: Sequence[str], notes: Iterable[str]) -> list[str]:
    """The keywords, less those that a note lists as unreviewed."""
    marked = [
        phrase
        for note in notes
        for heading, body in _SECTION.findall(note)
        if heading.startswith("Unreviewed")
        for phrase in html.unescape(re.sub(r"</?p>|<br ?/?>", " ", body)).split(";")
    ]
    if not marked:
        return list(keywords)
    present, unreviewed = set(map(folded, keywords)), set(map(folded, marked))
    # Another program may have cut a phrase at its commas.
    cut = (phrase for phrase in marked if folded(phrase) not in present)
    for phrase in cut:
        parts = [folded(part) for part in re.split("[,|·•]", phrase, maxsplit=9)]
        unreviewed.update(run for at in range(len(parts)) for run in accumulate(parts[at:]))
    return [keyword for keyword in keywords if folded(keyword) not in unreviewed]


def folded(phrase: str) -> str:
    """What stays of a phrase whatever another program does to its case and punctuation."""
    return "".join(c for c in one_line(phrase).casefold() if c.isalnum() or c in "+#")


def write_note(
    unreviewed: Sequence[str], subjects: Sequence[Subject], suggested: Sequence[Subject]
) -> str:
    sections = {
        _UNREVIEWED: "; ".join(phrase.replace(";", ",") for phrase in unreviewed),
        _SUBJECTS: "; ".join(f"{label} [{uri}]" for uri, label in subjects),
        _SUGGESTED: "; ".join(f"{label} [{uri}]" for uri, label in suggested),
    }
    parts = [f"{heading} {body}." for heading, body in sections.items() if body]
    return " ".join([*parts, _END]) if parts else ""


def without_note(text: str) -> str:
    return _NOTE.sub("", text) if NOTE_MARK in text else text
