"""A text's best subjects, and the reasons for them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from keadaemon._extraction.analysis import Analysis
from keadaemon._extraction.candidates import commonest_spelling
from keadaemon._extraction.frequencies import Frequencies
from keadaemon._subjects.evidence import Evidence, gather_evidence
from keadaemon._subjects.examples import concepts_of
from keadaemon._subjects.labelled import LabelledDocuments
from keadaemon._subjects.lists import ArrayLists
from keadaemon._subjects.model import (
    SubjectModel,
    Texts,
    best_rows,
    identity_of,
    least_score,
    score_concepts,
)
from keadaemon._subjects.rows import top
from keadaemon._subjects.text_features import text_features
from keadaemon._subjects.vocabulary import Vocabulary

# A reason speaks of this many of the most similar labelled documents.
SIMILAR = 10


@dataclass(frozen=True)
class Suggestion:
    concept: int
    uri: str
    score: float
    reason: str | None = None


class Request(NamedTuple):
    """A text that is to be given subjects."""

    analysis: Analysis
    # If the model learnt from the text that has this digest, that text's labels are not used.
    digest: bytes | None = None
    leave_out: Iterable[str] = ()  # URIs


def suggest(
    vocabulary: Vocabulary,
    model: SubjectModel | None,
    requests: Sequence[Request],
    frequencies: Frequencies,
    *,
    counted: bool,
    limit: int,
    least: float | None = None,
    explain: bool = False,
) -> list[list[Suggestion]]:
    """For each text, the best first. `counted` says whether `frequencies` counts these texts.

    Scores are probabilities, and those below `least` are dropped unless the best is little better.
    By default it is the score that a subject needs for a document to keep it.
    """
    if model and model.vocabulary.fingerprint != vocabulary.fingerprint:
        raise ValueError("the model was loaded for another vocabulary")
    least = least_score(model) if least is None else least
    found: list[list[Suggestion]] = [[] for _ in requests]
    analyses = (request.analysis for request in requests)
    for numbers, evidence in gather_evidence(vocabulary, analyses, frequencies, counted=counted):
        texts = Texts(evidence, [identity_of(requests[n].digest or b"") for n in numbers])
        for text, (n, scored) in enumerate(zip(numbers, score_concepts(model, texts), strict=True)):
            omitted = concepts_of(vocabulary, requests[n].leave_out)
            # What is left out still sets the bar, or a labelled document would be given its worst.
            rows = best_rows(scored.scores, limit + len(omitted), least)
            best = zip(scored.concepts[rows].tolist(), scored.scores[rows].tolist(), strict=True)
            kept = [(concept, score) for concept, score in best if concept not in omitted]
            for concept, score in kept[: max(limit, 0)]:
                reason = None
                if explain:
                    reason = _in_text(requests[n].analysis, evidence, text, concept)
                    reason += _in_labelled(model.labelled, texts, text, concept) if model else ""
                found[n].append(Suggestion(concept, vocabulary.uri(concept), score, reason))
    return found


def _in_text(analysis: Analysis, evidence: Evidence, text: int, concept: int) -> str:
    mentions, wanted = evidence.mentions, np.array([concept])
    (row,) = mentions.concepts.find(np.array([text]), wanted, evidence.tables.size)
    if row >= 0:
        starts, count = mentions.example_starts[row : row + 1], int(mentions.column("count")[row])
        length = int(mentions.example_lengths[row])
        written = commonest_spelling(analysis.tokens, starts, length).rstrip("-")
        times = {1: "once", 2: "twice"}.get(count, f"{count} times")
        where = ", first in its opening words" if mentions.column("title")[row] else ""
        return f'The text names it {times}, as "{written}"{where}.'
    columns = text_features(
        evidence, ArrayLists.of_pairs(np.array([text]), wanted, len(evidence.lengths))
    )
    if columns["least_word_count"][0] > 0:
        return "The text has all the words of one of its labels, though not as a phrase."
    if columns["least_covered"][0] > 0:
        return "The text has words that are like those of one of its labels, or that contain them."
    if columns["words_present"][0] > 0:
        return "The text has some of the words of one of its labels."
    return "The text does not name it."


def _in_labelled(labelled: LabelledDocuments, texts: Texts, text: int, concept: int) -> str:
    own = labelled.places.get(texts.identities[text])
    nearest = top(labelled.similarities(texts.evidence.profiles[text], own), SIMILAR).tolist()
    votes = sum(concept in labelled.documents[n].subjects for n in nearest)
    chosen = round(labelled.totals(np.array([concept]), own)[0][0, 0])
    if not chosen:
        return ""
    reason = f" It is a subject of {chosen} labelled document{'s' * (chosen > 1)}"
    is_telling = votes and len(nearest) == SIMILAR
    return reason + (
        f", including {votes} of the {SIMILAR} most like this one." if is_telling else "."
    )
