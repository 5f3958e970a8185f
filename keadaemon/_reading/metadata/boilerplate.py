"""The stretches of a text that say nothing of its subject: the authors' names, their affiliations,
mastheads, cover sheets and licence lines. They stay searchable, but give no keyphrases."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from keadaemon._extraction.arrays import Integers, Mask
from keadaemon._patterns import lazy_pattern
from keadaemon._reading.content import Content
from keadaemon._reading.draft import word_set
from keadaemon._reading.metadata import authors, front_matter
from keadaemon._reading.metadata.describe import describe
from keadaemon._reading.text.cleaning import clean_text
from keadaemon._records import Metadata

Span = tuple[int, int]

# How far in the title is looked for, and how far notices are looked for from either end.
_FRONT, _HEAD, _TAIL = 4000, 12_000, 5000
_ABOVE_TITLE, _LINES_AFTER_TITLE = 1000, 40
_MOST_NAMES, _MOST_MENTIONS = 30, 60
_LONGEST_NOTICE, _LONGEST_FRONT_LINE = 700, 1000
# Formulas of the law and of publishing, which a paper about either would hardly use.
_NOTICES = """©|copyright (c)|copyright 19|copyright 20|all rights reserved|licensee |licensed under
|distributed under the|under the terms of the|access article|permission to make digital|cc by
|to copy otherwise|permits unrestricted|downloaded from http|downloaded from www|downloaded by [
|this content downloaded|authorized licensed use|terms and conditions|terms & conditions
|terms of use|for personal use|to cite this|how to cite|cite this article|cite this version
|please cite|recommended citation|suggested citation|acm reference format|to link to this
|brought to you|accepted for inclusion|and additional works at|see discussions, |general rights
|deposit and dissemination|au dépôt et à la diffusion|the documents may come from|moral rights for
|take down policy|takedown policy|link to publication|version of record|accepted manuscript
|author manuscript|publisher's note|contents lists available|journal homepage|available online at
|corresponding author|correspondence to:|address correspondence|correspondence:|contributed equally
|no competing|no conflict of|no conflicts of|in partial fulfilment|in partial fulfillment
|subscription access|submit your article
|view related articles|is a not-for-profit service|tous droits réservés|pour citer|sous licence
|alle rechte vorbehalten|lizenziert unter|derechos reservados|bajo una licencia|bajo licencia
|cómo citar|direitos reservados|sob uma licença|como citar""".replace("\n", "")
_NOTICE_LIST = _NOTICES.encode("latin-1").split(b"|")
# Searching for each would be slow. Every run of eight bytes in the text is instead looked up, by a
# 16-bit hash, among those that open a notice.
_RUN = 8
_SHORT_NOTICES = [notice for notice in _NOTICE_LIST if len(notice) < _RUN]
_NOTICES_BY_OPENING = {
    notice[:_RUN]: [other for other in _NOTICE_LIST if other.startswith(notice[:_RUN])]
    for notice in _NOTICE_LIST
    if len(notice) >= _RUN
}
_WORDS_ONLY = bytes(byte if chr(byte).isalpha() else 32 for byte in range(256))
_LEGAL_WORDS = word_set(
    "copyright license licence licensed permission permitted permits reproduction redistribution "
    "redistribute republish distribution publisher cited credited commercial fee rights repository"
)
_SENTENCE_END = lazy_pattern(r"(?<=[a-z)]{2}[.!?])\s|\n\n|\n(?=[A-Z][a-z]+ [a-z])(?<![a-z,]\n)")
_HISTORY = lazy_pattern(
    r"(?i)\W*(?:received|revised|accepted|published|submitted|e-?mail|tel\b|fax\b|orcid|reçu|recibido)"
)
_LINE = lazy_pattern(r"[^\n]+")
_GAP = lazy_pattern(r"\W{1,8}")


def describe_text(text: str) -> Content:
    """For a text that comes from a program, and is only to be ranked."""
    return with_boilerplate(describe(clean_text(text), (), with_details=False))


def with_boilerplate(content: Content) -> Content:
    text, metadata = content.text, content.metadata
    title = _title_span(text, metadata.title)
    spans = [
        *_front_lines(text, title, metadata),
        *_notices(text, metadata.title),
        *_names(text, metadata),
    ]
    spared = [span for span in (title, content.declared_span) if span]
    merged: list[Span] = []
    for start, end in sorted(spans):
        if any(start < other[1] and other[0] < end for other in spared):
            continue
        if merged and not text[merged[-1][1] : start].strip():
            start, previous_end = merged.pop()
            end = max(end, previous_end)
        merged.append((start, end))
    # A text that is all notice, as a licence itself is, keeps its phrases.
    if sum(end - start for start, end in merged) > 0.9 * len(text):
        return content
    return replace(content, boilerplate=tuple(merged)) if merged else content


def _title_span(text: str, title: str) -> Span | None:
    front = text[:_FRONT].replace("\n", " ")
    if front.startswith(start := title.removesuffix("…")):
        return 0, len(start)
    # A pattern for the title would take longer to compile than the document takes to read.
    front, words = _plain_i(front), re.findall(r"\w+", _plain_i(title[:200]))
    lowered, at = front.lower(), -1
    while words and (at := lowered.find(words[0].lower(), at + 1)) >= 0:
        if end := _end_of_words(front, at + len(words[0]), words[1:]):
            return at, end
    return None


def _plain_i(text: str) -> str:
    """Turkish pairs these with i and I, which case folding does not know."""
    return text.replace("İ", "i").replace("ı", "i")


def _end_of_words(text: str, at: int, words: list[str]) -> int | None:
    """Where the words end, if they follow this place in any case, each after a short gap."""
    for word in words:
        if not (gap := _GAP.match(text, at)):
            return None
        at = gap.end() + len(word)
        if at > len(text) or text[gap.end() : at].casefold() != word.casefold():
            return None
    return at


def _front_lines(text: str, title: Span | None, metadata: Metadata) -> Iterator[Span]:
    """What stands above the title, and the lines about the authors and the journal below it."""
    if title is None:
        return
    surnames = [name.split()[-1].lower() for name in metadata.authors[:_MOST_NAMES]]
    for line in _LINE.finditer(text, 0, title[0]):
        is_prose = front_matter.is_prose(line[0])
        is_furniture = title[0] < _ABOVE_TITLE and not is_prose
        if line.end() < title[0] and (
            is_furniture or _is_about_the_publication(line[0], is_prose, surnames)
        ):
            yield line.span()
    lines, prose = _LINE.finditer(text, title[1], title[1] + _FRONT), 0
    for _, line in zip(range(_LINES_AFTER_TITLE), lines, strict=False):
        is_prose = front_matter.is_prose(line[0])
        if _is_about_the_publication(line[0], is_prose, surnames):
            yield line.span()
        elif is_prose and (prose := prose + len(line[0])) > 150:
            return


def _is_about_the_publication(line: str, is_prose: bool, surnames: list[str]) -> bool:
    if len(line) > 100 and is_prose and "@" not in line:
        return False
    # In a text without line breaks, one line runs from the authors' addresses into the abstract.
    if len(line) > _LONGEST_FRONT_LINE and front_matter.is_prose(line[-400:]):
        return False
    if front_matter.is_degree_statement(line) or authors.names_other_role(line[:40]):
        return True
    words = line.split()
    is_sentence = len(words) > 4 and sum(word.islower() and len(word) > 3 for word in words) > 2
    if is_sentence and not ("@" in line or _HISTORY.match(line)):
        return False
    return (
        any(surname in line.lower() for surname in surnames)
        or authors.is_affiliation(line)
        or front_matter.is_masthead(line)
        or bool(_HISTORY.match(line))
    )


def _notices(text: str, title: str) -> Iterator[Span]:
    ends = [(0, _HEAD)] + [(max(len(text) - _TAIL, _HEAD), len(text))] * (len(text) > _HEAD)
    for start, end in ends:
        # Lowered as Latin-1 bytes, since str.lower can change a text's length.
        part = text[start:end].encode("latin-1", "replace").lower().replace(b"\n", b" ")
        for notice in _notices_in(part):
            if notice.decode("latin-1") in title.lower():
                continue
            at = part.find(notice)
            for _ in range(5):
                yield _notice_around(text, start + at)
                if (at := part.find(notice, at + 1)) < 0:
                    break


def _notices_in(part: bytes) -> list[bytes]:
    found = {notice for notice in _SHORT_NOTICES if notice in part}
    for at in _opening_hashes().take(_run_hashes(part)).nonzero()[0].tolist():
        notices = _NOTICES_BY_OPENING.get(part[at : at + _RUN], ())
        found.update(notice for notice in notices if part.startswith(notice, at))
    spaced = b" %b " % part.translate(_WORDS_ONLY) if found else b""
    return [notice for notice in found if _has_longest_word(spaced, notice)]


def _has_longest_word(spaced: bytes, notice: bytes) -> bool:
    """As a whole word: "acc by" is no licence."""
    words = notice.translate(_WORDS_ONLY).split()
    return not words or b" %b " % max(words, key=len) in spaced


def _run_hashes(data: bytes) -> Integers:
    runs = np.ndarray(max(len(data) - _RUN + 1, 0), "<u8", data, strides=1)
    hashes: Integers = (runs * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(48)).view(np.int64)
    return hashes


@cache
def _opening_hashes() -> Mask:
    table = np.zeros(1 << 16, bool)
    table[_run_hashes(b"".join(_NOTICES_BY_OPENING))[::_RUN]] = True
    return table


def _notice_around(text: str, at: int) -> Span:
    """The sentence at this place, and those after it that are in the same legal style."""
    floor, ceiling = max(at - 200, 0), min(at + _LONGEST_NOTICE, len(text))
    start = max((stop.end() for stop in _SENTENCE_END.finditer(text, floor, at + 1)), default=-1)
    start = min(start, at) if start >= 0 else at if floor else 0
    end = at
    for stop in _SENTENCE_END.finditer(text, at + 1, ceiling):
        if end > at and _LEGAL_WORDS.isdisjoint(
            re.findall(r"\w+", text[end : stop.start()].lower())
        ):
            break
        end = stop.start()
        if stop[0] == "\n\n":
            break
    if end == at:
        line_end = text.find("\n", at, ceiling)
        end = line_end if line_end >= 0 else ceiling if ceiling == len(text) else at
    return start, end


def _names(text: str, metadata: Metadata) -> Iterator[Span]:
    """The authors' names, wherever they are cited or repeated."""
    for name in metadata.authors[:_MOST_NAMES]:
        surname = name.split()[-1]
        if len(surname) < 3 and surname.isascii():
            continue
        # A surname may also be a word of the subject, as with Wood or Parkinson.
        small = surname.lower()  # It is far quicker to search for without the spaces.
        is_word = small in metadata.title.lower() or (small in text and f" {small} " in text)
        for form in dict.fromkeys([name] if is_word else [name, surname, surname.title()]):
            at = -1
            for _ in range(_MOST_MENTIONS):
                if (at := text.find(form, at + 1)) < 0:
                    break
                end = at + len(form)
                if not (text[at - 1 : at].isalpha() or text[end : end + 1].isalpha()):
                    yield at, end
