"""A text's best subjects, and the reasons for them."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from keadaemon._extraction.analysis import Analysis
from keadaemon._extraction.arrays import among
from keadaemon._extraction.candidates import commonest_spelling
from keadaemon._extraction.frequencies import Frequencies
from keadaemon._subjects.evidence import Evidence, gather_evidence
from keadaemon._subjects.examples import concepts_of
from keadaemon._subjects.labelled import LabelledDocuments
from keadaemon._subjects.lists import ArrayLists
from keadaemon._subjects.model import (
    LEAST_SCORE,
    SubjectModel,
    Texts,
    best_rows,
    identity_of,
    score_concepts,
)
from keadaemon._subjects.rows import rows_in, top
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


def suggest(
    vocabulary: Vocabulary,
    model: SubjectModel | None,
    analysis: Analysis,
    frequencies: Frequencies,
    *,
    counted: bool,
    limit: int,
    digest: bytes | None = None,
    leave_out: Iterable[str] = (),
    least: float = LEAST_SCORE,
    explain: bool = False,
) -> list[Suggestion]:
    """The best first. `counted` says whether `frequencies` counts this text.

    Scores are probabilities, and those below `least` are dropped unless the best is little better.
    If the model learnt from the text that has this `digest`, that text's labels are not used.
    """
    if model and model.vocabulary.fingerprint != vocabulary.fingerprint:
        raise ValueError("the model was loaded for another vocabulary")
    ((_, evidence),) = gather_evidence(vocabulary, [analysis], frequencies, counted=counted)
    text = Texts(evidence, [identity_of(digest) if digest else None])
    ((concepts, scores),) = score_concepts(model, text)
    # What is left out still sets the bar, or a labelled document would be given its worst.
    omitted = np.array(concepts_of(vocabulary, leave_out))
    rows = best_rows(scores, limit + len(omitted), least)
    suggestions = []
    for row in rows[~among(omitted, concepts[rows])][: max(limit, 0)].tolist():
        concept, reason = int(concepts[row]), None
        if explain:
            reason = _in_text(analysis, evidence, concept)
            reason += _in_labelled(model.labelled, text, concept) if model else ""
        suggestions.append(Suggestion(concept, vocabulary.uri(concept), float(scores[row]), reason))
    return suggestions


def _in_text(analysis: Analysis, evidence: Evidence, concept: int) -> str:
    mentions, wanted = evidence.mentions, np.array([concept])
    row = int(rows_in(mentions.concepts.items, wanted)[0])
    if row >= 0:
        starts, count = mentions.example_starts[row : row + 1], int(mentions.column("count")[row])
        length = int(mentions.example_ends[row] - starts[0])
        written = commonest_spelling(analysis.tokens, starts, length).rstrip("-")
        times = {1: "once", 2: "twice"}.get(count, f"{count} times")
        where = ", first in its opening words" if mentions.column("title")[row] else ""
        return f'The text names it {times}, as "{written}"{where}.'
    columns = text_features(evidence, ArrayLists.of([wanted]))
    if columns["least_word_count"][0] > 0:
        return "The text has all the words of one of its labels, though not as a phrase."
    if columns["least_covered"][0] > 0:
        return "The text has words that are like those of one of its labels, or that contain them."
    if columns["words_present"][0] > 0:
        return "The text has some of the words of one of its labels."
    return "The text does not name it."


def _in_labelled(labelled: LabelledDocuments, text: Texts, concept: int) -> str:
    own = labelled.places.get(text.identities[0] or -1)
    nearest = top(labelled.similarities(text.evidence.profiles[0], own), SIMILAR).tolist()
    votes = sum(concept in labelled.documents[n].subjects for n in nearest)
    chosen = round(labelled.totals(np.array([concept]), own)[0][0, 0])
    if not chosen:
        return ""
    reason = f" It is a subject of {chosen} labelled document{'s' * (chosen > 1)}"
    is_telling = votes and len(nearest) == SIMILAR
    return reason + (
        f", including {votes} of the {SIMILAR} most like this one." if is_telling else "."
    )
