"""Documents whose subjects are known, for training and for evaluation."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from keadaemon._extraction.analysis import Analysis, analyse_all
from keadaemon._extraction.frequencies import Frequencies
from keadaemon._extraction.settings import AnalyserSettings
from keadaemon._subjects.evidence import MOST_TOKENS, gather_evidence
from keadaemon._subjects.model import Texts, identity_of
from keadaemon._subjects.vocabulary import Vocabulary

_LOADED_CHARACTERS = 200_000


@dataclass(frozen=True)
class SubjectExample:
    digest: bytes  # SHA-256 of the text
    subjects: tuple[str, ...]  # URIs
    load: Callable[[], str]
    language: str | None = None  # with None, that of the settings
    rejected: tuple[str, ...] = ()
    # Its subjects come only from a review, so a concept that nobody judged may still be right.
    is_partial: bool = False


def _loaded(
    examples: Iterable[SubjectExample], default: str
) -> Iterator[tuple[list[str], list[str]]]:
    """Their texts and languages, a few at a time, since short texts are best analysed together."""
    texts, languages, size = [], [], 0
    for example in examples:
        texts.append(example.load())
        languages.append(example.language or default)
        size += len(texts[-1])
        if size >= _LOADED_CHARACTERS:
            yield texts, languages
            texts, languages, size = [], [], 0
    yield texts, languages


def read_examples(
    vocabulary: Vocabulary,
    examples: Sequence[SubjectExample],
    settings: AnalyserSettings,
    frequencies: Frequencies,
    *,
    counted: bool,
    most_tokens: float = math.inf,
) -> Iterator[tuple[list[int], Texts]]:
    """In batches, each with the places of its examples. Those after `most_tokens` are left."""

    def analyses() -> Iterator[Analysis]:
        tokens = 0
        for texts, languages in _loaded(examples, settings.language):
            for analysis in analyse_all(texts, languages, settings):
                yield analysis
                tokens += min(len(analysis.tokens.flags), MOST_TOKENS)
                if tokens > most_tokens:
                    return

    for numbers, evidence in gather_evidence(vocabulary, analyses(), frequencies, counted=counted):
        yield numbers, Texts(evidence, [identity_of(examples[n].digest) for n in numbers])


def concepts_of(vocabulary: Vocabulary, uris: Iterable[str]) -> list[int]:
    """In order, and without those that the vocabulary lacks."""
    return sorted({n for n in map(vocabulary.current, uris) if n is not None})


def by_content(vocabulary: Vocabulary, examples: Sequence[SubjectExample]) -> list[SubjectExample]:
    """In order of digest, with copies made one, and with only the vocabulary's current URIs."""

    def current(uris: Iterable[str]) -> set[str]:
        return set(map(vocabulary.uri, concepts_of(vocabulary, uris)))

    merged = []
    for _, group in groupby(sorted(examples, key=lambda e: e.digest), lambda e: e.digest):
        copies = list(group)
        rejected = current(uri for copy in copies for uri in copy.rejected)
        subjects = current(uri for copy in copies for uri in copy.subjects) - rejected
        if subjects or rejected:
            is_partial = not subjects or all(copy.is_partial for copy in copies)
            own = replace(copies[0], subjects=tuple(sorted(subjects)), is_partial=is_partial)
            merged.append(replace(own, rejected=tuple(sorted(rejected))))
    return merged
