"""Chooses subjects with an index's vocabulary, its model and its frequencies."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from keadaemon._errors import ModelError
from keadaemon._extraction import Analysis, Frequencies
from keadaemon._indexing import subject_labels
from keadaemon._store import subject_models
from keadaemon._store.connection import Connection
from keadaemon._store.documents import Labelling
from keadaemon._store.subjects import Assignment
from keadaemon._subjects import (
    Request,
    SubjectModel,
    Suggestion,
    Vocabulary,
    load_subject_model,
    suggest,
)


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
        analyses: Sequence[Analysis],
        digests: Sequence[bytes],
        labellings: Sequence[Labelling],
        frequencies: Frequencies,
        *,
        counted: bool,
        limit: int,
        explain: bool = False,
        only_likely: bool = True,
    ) -> list[tuple[Assignment, list[Suggestion]]]:
        """`digests` are the texts', so that the model does not vote with a text's own labels."""
        vocabulary, languages = self.vocabulary, [analysis.language for analysis in analyses]
        labels = list(map(partial(subject_labels.resolve, vocabulary), labellings, languages))
        lists = suggest(
            vocabulary,
            self.model,
            list(map(Request, analyses, digests, (own.subjects + own.rejected for own in labels))),
            frequencies,
            counted=counted,
            limit=limit,
            least=None if only_likely else 0,
            explain=explain,
        )
        return [
            (subject_labels.assign(vocabulary, own, suggested, language), suggested)
            for own, suggested, language in zip(labels, lists, languages, strict=True)
        ]
