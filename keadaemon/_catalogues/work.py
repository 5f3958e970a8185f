"""What an export writes of one work: its record if it has one, and what the index knows of it."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from keadaemon._catalogues.details import Details, details_of
from keadaemon._catalogues.keywords import Subject, folded, write_note
from keadaemon._catalogues.names import parse_name
from keadaemon._catalogues.record import Record
from keadaemon._reading.labels.subject_headings import main_heading
from keadaemon._records import Document, Metadata

_ARTICLES = frozenset(["a", "an", "the", "on", "of", "der", "die", "das", "le", "la", "les", "el"])


@dataclass(frozen=True)
class Work:
    key: str
    metadata: Metadata
    details: Details
    # A writer of the record's own format keeps its fields, and changes only the keywords.
    record: Record | None = None
    # Those that people chose: the record's own, and then `added`.
    added: tuple[str, ...] = ()
    unreviewed: tuple[str, ...] = ()
    subjects: tuple[Subject, ...] = ()
    suggested: tuple[Subject, ...] = ()
    # If there are any, they replace the links of the record.
    files: tuple[str, ...] = ()

    @property
    def keywords(self) -> tuple[str, ...]:
        return self.details.keywords + self.added + self.unreviewed

    @property
    def note(self) -> str:
        return write_note(self.unreviewed, self.subjects, self.suggested)

    def own_record(self, *formats: str) -> Record | None:
        return self.record if self.record and self.record.format in formats else None


def work_of_record(record: Record) -> Work:
    metadata = Metadata(
        record.title,
        authors=record.authors,
        year=record.year,
        doi=record.doi,
        abstract=record.abstract,
    )
    subjects = tuple(Subject(uri, "") for uri in record.subjects)
    return Work(record.key, metadata, details_of(record), record, subjects=subjects)


def work_of(documents: Sequence[Document], record: Record | None, reviewed: bool) -> Work:
    """One record can describe several files. The first gives the unreviewed phrases."""
    main = documents[0]
    details = details_of(record) if record else Details()
    if not details.authors:
        details = replace(details, authors=tuple(map(parse_name, main.authors)))
    subjects = {uri: Subject(uri, "") for uri in record.subjects} if record else {}
    subjects |= {s.uri: s for document in documents for s in _subjects(document, "label")}
    suggested = [s for s in _subjects(main, "suggested") if not reviewed and s.uri not in subjects]
    labels = [k.phrase for each in documents for k in each.keyphrases if k.origin == "label"]
    others = [] if reviewed else [k.phrase for k in main.keyphrases]
    seen = {folded(main_heading(keyword)) for keyword in details.keywords}
    return Work(
        record.key if record else "",
        main,
        details,
        record,
        added=_unseen([*labels, *(s.label for s in subjects.values())], seen),
        unreviewed=_unseen([*others, *(s.label for s in suggested)], seen),
        subjects=tuple(subjects.values()),
        suggested=tuple(suggested),
    )


def _subjects(document: Document, origin: str) -> list[Subject]:
    return [Subject(s.uri, s.label) for s in document.subjects if s.origin == origin]


def _unseen(phrases: Iterable[str], seen: set[str]) -> tuple[str, ...]:
    """Adds them to `seen`."""
    fresh = []
    for phrase in phrases:
        if (key := folded(phrase)) and key not in seen:
            seen.add(key)
            fresh.append(phrase)
    return tuple(fresh)


def with_keys(works: Sequence[Work]) -> list[Work]:
    """Gives each work a key of its own. A record keeps the one that it has, if it can."""
    taken = {work.key.lower() for work in works}
    given: set[str] = set()
    next_number: dict[str, int] = {}
    keyed = []
    for work in works:
        key = base = work.key or made_up_key(work)
        while key.lower() in given or (key != work.key and key.lower() in taken):
            next_number[base] = next_number.get(base, 1) + 1
            key = f"{base}-{next_number[base]}"
        given.add(key.lower())
        keyed.append(replace(work, key=key))
    return keyed


def made_up_key(work: Work) -> str:
    """Such as "okafor2019sorted"."""

    def words(text: str) -> list[str]:
        plain = unicodedata.normalize("NFKD", text.casefold()).encode("ascii", "ignore")
        return re.findall("[a-z0-9]+", plain.decode())

    family = "".join(words(work.details.authors[0].family)) if work.details.authors else ""
    title = [word for word in words(work.metadata.title) if word not in _ARTICLES]
    key = f"{family[:30]}{work.metadata.year or ''}{''.join(title[: 1 if family else 2])[:30]}"
    return key if key.strip("0123456789") else f"work{key}"
