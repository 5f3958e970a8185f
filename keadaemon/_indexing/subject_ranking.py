"""Chooses subjects with an index's vocabulary, its model and its frequencies."""

import contextlib
from dataclasses import dataclass

from keadaemon._errors import ModelError
from keadaemon._extraction import Analysis, Frequencies
from keadaemon._indexing import subject_labels
from keadaemon._store import subject_models
from keadaemon._store.connection import Connection
from keadaemon._store.documents import Labelling
from keadaemon._store.subjects import Assignment
from keadaemon._subjects import SubjectModel, Suggestion, Vocabulary, load_subject_model, suggest
from keadaemon._subjects.model import LEAST_SCORE


@dataclass(frozen=True)
class SubjectRanker:
    vocabulary: Vocabulary
    model: SubjectModel | None

    @classmethod
    def load(cls, db: Connection, vocabulary: Vocabulary, model_id: int | None) -> "SubjectRanker":
        """A model that another release made is left out, until training replaces it."""
        model = None
        if data := subject_models.data(db, model_id):
            with contextlib.suppress(ModelError):
                model = load_subject_model(data, vocabulary)
        return cls(vocabulary, model)

    def suggest(
        self,
        analysis: Analysis,
        digest: bytes | None,
        labelling: Labelling,
        frequencies: Frequencies,
        *,
        counted: bool,
        limit: int,
        explain: bool = False,
        only_likely: bool = True,
    ) -> tuple[Assignment, list[Suggestion]]:
        """`digest` is the text's, so that the model does not vote with the text's own labels."""
        own = subject_labels.resolve(self.vocabulary, labelling, analysis.language)
        suggested = suggest(
            self.vocabulary,
            self.model,
            analysis,
            frequencies,
            counted=counted,
            limit=limit,
            digest=digest,
            leave_out=own.subjects + own.rejected,
            least=LEAST_SCORE if only_likely else 0,
            explain=explain,
        )
        return subject_labels.assign(self.vocabulary, own, suggested, analysis.language), suggested
