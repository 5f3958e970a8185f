"""The labelled documents of a folder that is not indexed, as examples to train and evaluate on."""

import hashlib
import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from keadaemon._catalogues.record import Record, catalogue_format, load_record
from keadaemon._errors import KeadaemonError
from keadaemon._indexing import labels, phrase_source, record_matching, subject_labels
from keadaemon._indexing.load import name_of
from keadaemon._indexing.record_matching import Candidate
from keadaemon._reading import Content
from keadaemon._records import Metadata
from keadaemon._settings import Settings
from keadaemon._standalone.files import Item, UnindexedFiles
from keadaemon._store import texts
from keadaemon._store.files import LABELS, NOT_DOCUMENTS, ScannedFile, composed

if TYPE_CHECKING:
    from keadaemon._extraction import Example
    from keadaemon._subjects import SubjectExample, Vocabulary


class _Text(NamedTuple):
    digest: bytes
    # Without its declared keywords.
    packed: bytes
    declared: tuple[str, ...]
    detected_language: str | None
    metadata: Metadata


def phrase_examples(files: UnindexedFiles, folder: str) -> "list[Example]":
    """Only one whose language was detected names it."""
    from keadaemon._extraction import Example

    examples, settings = [], files.settings
    for text, given in _documents(files, folder):
        language = text.detected_language or settings.language
        if phrases := labels.combine(given, text.declared, settings, language).phrases:
            load = partial(texts.unpack, text.packed)
            examples.append(Example(text.digest, phrases, load, text.detected_language))
    if not examples:
        raise KeadaemonError(
            f"no document in {folder} has labels; put report.key beside report.txt, "
            "with a phrase a line"
        )
    return examples


def subject_examples(
    files: UnindexedFiles, folder: str, vocabulary: "Vocabulary"
) -> "list[SubjectExample]":
    """An author's keywords stand in for an indexer's subjects only where there are none, and only
    if they are mostly the vocabulary's."""
    from keadaemon._subjects import SubjectExample

    examples, settings = [], files.settings
    for text, given in _documents(files, folder):
        language = text.detected_language or settings.language
        is_given = bool(given.phrases or given.subjects)
        labelling = labels.combine(given, () if is_given else text.declared, settings, language)
        own = subject_labels.resolve(vocabulary, labelling, language)
        lacking = [label for label, is_uri in own.unknown.items() if is_uri]
        if (own.subjects or lacking) and (is_given or not own.is_partial):
            load = partial(texts.unpack, text.packed)
            examples.append(SubjectExample(text.digest, (*own.subjects, *lacking), load, language))
    if not any(vocabulary.find(uri) is not None for each in examples for uri in each.subjects):
        raise KeadaemonError(
            f"no document in {folder} has a subject of the vocabulary; put report.tsv beside "
            "report.txt, with a <URI> a line"
        )
    return examples


def _documents(files: UnindexedFiles, folder: str) -> Iterator[tuple[_Text, labels.Given]]:
    everything = files.in_folder(folder)
    sidecars = defaultdict(list)
    for seen in everything:
        if seen.format == LABELS and (label_file := files.label_file(seen)):
            sidecars[seen.base_path].append(label_file)
    catalogues = dict(files.catalogues(s for s in everything if catalogue_format(name_of(s.path))))
    items = [
        Item(seen)
        for seen in everything
        if seen.format not in NOT_DOCUMENTS and seen.path not in catalogues
    ]
    read = [(item.seen, text) for item, text in files.read(items, partial(_texts, files.settings))]
    records = [
        (path, load_record(entry.data))
        for path, entries in catalogues.items()
        for entry in sorted(entries)
        if entry.data
    ]
    for (seen, text), record in zip(read, _chosen_records(read, records), strict=True):
        own = [*sidecars.get(seen.base_path, ()), *sidecars.get(composed(seen.path), ())]
        phrases = [phrase for each in own for phrase in each.phrases]
        uris = [uri for each in own for uri in each.subjects]
        yield text, labels.Given(phrases, uris).with_record(record)


def _chosen_records(
    documents: Sequence[tuple[ScannedFile, _Text]], records: Sequence[tuple[bytes, Record]]
) -> list[Record]:
    """The record that describes each document, or else an empty one."""
    by_key: dict[int, list[Candidate]] = defaultdict(list)
    for number, (seen, text) in enumerate(documents if records else ()):
        for key in record_matching.document_keys(seen.path, text.metadata):
            by_key[key].append(Candidate(number, seen.path, text.digest, text.metadata.doi))

    def lookup(key: int, top: bytes) -> list[Candidate]:
        below = os.path.join(top, b"")
        found = [each for each in by_key.get(key, ()) if each.path.startswith(below)]
        return found[: record_matching.MOST_CANDIDATES + 1]

    fitting: list[list[tuple[int, bytes, Record, Record]]] = [[] for _ in documents]
    for path, record in records:
        for number, evidence in record_matching.Match(record, path, lookup).evidence.items():
            fitting[number].append((evidence, path, record, record))
    return [record_matching.best(matches) or Record() for matches in fitting]


def _texts(settings: Settings, contents: list[Content]) -> list[_Text]:
    return [_text(settings, content) for content in contents]


def _text(settings: Settings, content: Content) -> _Text:
    hidden = phrase_source.for_training(
        content.text, content.boilerplate, content.declared_span, settings
    )
    detected = phrase_source.detected_language(content.text, content.boilerplate, settings)
    digest = hashlib.sha256(content.text.encode()).digest()
    return _Text(digest, texts.pack(hidden), content.declared, detected, content.metadata)
