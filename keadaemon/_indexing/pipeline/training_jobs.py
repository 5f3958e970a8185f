"""What the training process does: learn phrases and subjects from an index's labels."""

import hashlib
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from keadaemon._errors import ModelError, VocabularyError
from keadaemon._extraction import AnalyserSettings, Example, dump_model, learn
from keadaemon._indexing import phrase_source, subject_labels
from keadaemon._indexing.ranking_context import RankingContext, reader_for
from keadaemon._settings import Settings
from keadaemon._store import documents, texts
from keadaemon._store.connection import Connection, translate_errors
from keadaemon._store.documents import DocumentRow
from keadaemon._store.signature import signature

if TYPE_CHECKING:
    from keadaemon._extraction.training import TrainingResult
    from keadaemon._subjects import SubjectTrainingResult


@dataclass(frozen=True)
class Trained:
    """A training result as the index stores it."""

    data: bytes
    trained_on: int
    source: str
    adopted: bool
    score: float | None
    rival_score: float | None
    reason: str
    current_outdated: bool

    @classmethod
    def of(
        cls, result: "TrainingResult | SubjectTrainingResult", data: bytes, source: str
    ) -> "Trained":
        return cls(
            data,
            result.model.trained_on,
            source,
            result.adopted,
            result.score,
            result.baseline_score,
            result.reason,
            result.current_outdated,
        )


class Plan(NamedTuple):
    """What to train. A model is not trained again on the source that it is told to skip."""

    context: RankingContext
    base_id: int
    with_phrases: bool
    skip_phrases: str | None
    skip_subjects: str | None


class Outcome(NamedTuple):
    """A model is None if nothing was trained."""

    phrases: Trained | None = None
    subjects: Trained | None = None
    # Why the labels give no subject model. None of those that were learnt earlier may then stay.
    no_subjects: str | None = None
    error: str | None = None


def learn_from_index(plan: Plan) -> Outcome:
    """A failure to learn phrases does not keep subjects from being learnt."""
    outcome = Outcome()
    if plan.context.vocabulary:
        try:
            outcome = Outcome(subjects=_learn_subjects(plan.context, plan.skip_subjects))
        except ModelError as failure:
            outcome = Outcome(no_subjects=str(failure))
        except VocabularyError as failure:
            outcome = Outcome(error=str(failure))
    if not plan.with_phrases:
        return outcome
    try:
        return outcome._replace(
            phrases=_learn_phrases(plan.context, plan.base_id, plan.skip_phrases)
        )
    except ModelError as failure:
        # An indexer's subjects need not be phrases of the text, and they have taught what they can.
        has_subjects = plan.context.vocabulary and not outcome.no_subjects
        return outcome if has_subjects else outcome._replace(error=str(failure))


def _digest(*material: object) -> str:
    return hashlib.sha256(repr(material).encode()).hexdigest()


def _training_text(db: Connection, row: DocumentRow, settings: Settings) -> str:
    packed = texts.packed_text(db, row.id)
    now = documents.find(db, row.id)
    if packed is None or now is None or now.digest != row.digest:
        return ""
    return phrase_source.for_training(texts.unpack(packed), row.boilerplate, row.block, settings)


def _learn_phrases(
    context: RankingContext, base_id: int, skip_source: str | None
) -> Trained | None:
    """None if there are no labels, or `skip_source` says that they have been learnt from."""
    with translate_errors(context.database):
        reader = reader_for(context)
        examples = [
            Example(
                e.digest,
                e.labelling.phrases,
                partial(_training_text, reader.db, e, context.settings),
                e.counted_language,
                rejected=e.labelling.rejected,
                is_partial=e.labelling.is_partial,
            )
            for e in documents.labelled(reader.db)
            if e.labelling.labels or e.labelling.rejected
        ]
        material = sorted((e.digest, e.labels, e.rejected, e.is_partial) for e in examples)
        source = _digest(base_id, signature(context.settings), material)
        if source == skip_source or not examples:
            return None
        base = reader.model(base_id, context.settings)
        current = reader.model(context.model_id, context.settings)
        result = learn(base, current, examples, reader.frequencies)
    return Trained.of(result, dump_model(result.model, base), source)


def _learn_subjects(context: RankingContext, skip_source: str | None) -> Trained | None:
    from keadaemon._subjects import SubjectExample, dump_subject_model, learn_subjects

    with translate_errors(context.database):
        reader, examples = reader_for(context), []
        ranker = reader.subject_ranker(context.subject_model_id)
        for row in documents.labelled(reader.db):
            own = subject_labels.resolve(ranker.vocabulary, row.labelling, row.counted_language)
            if own.subjects or own.rejected:
                text = partial(_training_text, reader.db, row, context.settings)
                examples.append(
                    SubjectExample(
                        row.digest,
                        own.subjects,
                        text,
                        row.counted_language,
                        own.rejected,
                        own.is_partial,
                    )
                )
        material = sorted((e.digest, e.subjects, e.rejected, e.is_partial) for e in examples)
        source = _digest(ranker.vocabulary.fingerprint, signature(context.settings), material)
        if source == skip_source and ranker.model:
            return None
        settings = AnalyserSettings.of(context.settings)
        result = learn_subjects(
            ranker.vocabulary, ranker.model, examples, reader.frequencies, settings
        )
    return Trained.of(result, dump_subject_model(result.model), source)
