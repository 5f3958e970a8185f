"""Which subjects a document's labels give it, and how they head its list of subjects."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from keadaemon._records import Subject
from keadaemon._store.documents import Labelling
from keadaemon._store.subjects import Assignment

if TYPE_CHECKING:
    from keadaemon._subjects import Suggestion, Vocabulary


class SubjectLabels(NamedTuple):
    """`subjects` and `rejected` are current URIs of the vocabulary."""

    subjects: tuple[str, ...]
    rejected: tuple[str, ...]
    # Nobody has indexed it by this vocabulary, so other concepts may be right too.
    is_partial: bool
    # The labels that name no one concept, each with whether it is a URI.
    unknown: dict[str, bool]


def resolve(vocabulary: "Vocabulary", labelling: Labelling, language: str) -> SubjectLabels:
    """URIs name their concepts, and so does any label that is one concept's label."""
    by_uri = {uri: vocabulary.current(uri) for uri in labelling.subjects}
    given = {n for n in by_uri.values() if n is not None}
    by_label: dict[str, int | None] = {}
    # The label beside a URI says no more than the URI does.
    beside = {label for n in given for label in vocabulary.preferred_labels(n).values()}
    for phrase in labelling.phrases:
        if phrase not in beside and given.isdisjoint(
            meanings := vocabulary.meanings(phrase, language)
        ):
            by_label[phrase] = meanings[0] if len(meanings) == 1 else None
    accepted = {uri: vocabulary.current(uri) for uri in labelling.accepted_subjects}
    rejected = {n for n in map(vocabulary.current, labelling.rejected_subjects) if n is not None}
    found = dict.fromkeys([*by_uri.values(), *by_label.values(), *accepted.values()])
    named = sum(concept is not None for concept in by_label.values())
    is_indexed = bool(given) or (not labelling.is_partial and 0 < len(by_label) <= 2 * named)
    unknown = {phrase: False for phrase, concept in by_label.items() if concept is None}
    unknown |= {uri: True for uri, concept in (by_uri | accepted).items() if concept is None}
    return SubjectLabels(
        tuple(vocabulary.uri(n) for n in found if n is not None and n not in rejected),
        tuple(map(vocabulary.uri, sorted(rejected))),
        not is_indexed,
        unknown,
    )


def assign(
    vocabulary: "Vocabulary", own: SubjectLabels, suggested: "Iterable[Suggestion]", language: str
) -> Assignment:
    labelled = [n for n in map(vocabulary.find, own.subjects) if n is not None]
    scores = dict.fromkeys(labelled, 1.0) | {each.concept: each.score for each in suggested}
    subjects = tuple(
        Subject(
            vocabulary.uri(concept),
            vocabulary.label(concept, language),
            round(score, 6),
            "label" if concept in labelled else "suggested",
        )
        for concept, score in scores.items()
    )
    best: dict[int, float] = {}
    for concept, subject in zip(scores, subjects, strict=True):
        for each in (concept, *vocabulary.ancestors(concept)):
            best.setdefault(each, subject.score)
    return Assignment(subjects, {vocabulary.uri(n): s for n, s in best.items()}, own.unknown)
