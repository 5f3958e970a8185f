"""Documents whose subjects are known, for training and for evaluation."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from keadaemon._extraction.analysis import analyser_for
from keadaemon._extraction.frequencies import Frequencies
from keadaemon._extraction.settings import AnalyserSettings
from keadaemon._subjects.evidence import gather_evidence
from keadaemon._subjects.model import Text, identity_of
from keadaemon._subjects.vocabulary import Vocabulary


@dataclass(frozen=True)
class SubjectExample:
    digest: bytes  # SHA-256 of the text
    subjects: tuple[str, ...]  # URIs
    load: Callable[[], str]
    language: str | None = None  # with None, that of the settings
    rejected: tuple[str, ...] = ()
    # Its subjects come only from a review, so a concept that nobody judged may still be right.
    is_partial: bool = False

    def read(
        self,
        vocabulary: Vocabulary,
        settings: AnalyserSettings,
        frequencies: Frequencies,
        *,
        counted: bool,
    ) -> Text:
        analysis = analyser_for(settings.in_language(self.language)).analyse(self.load())
        evidence = gather_evidence(vocabulary, analysis, frequencies, counted=counted)
        return Text(evidence, identity_of(self.digest))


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
