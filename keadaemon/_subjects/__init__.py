"""Reads a vocabulary, and ranks its concepts for a text. It has no SQL and no clock."""

from typing import TYPE_CHECKING

from keadaemon._deferred import deferred

# Names load on first use. `Vocabulary` and `vocabulary_signature` need no numpy.
if TYPE_CHECKING:
    from keadaemon._subjects.compiler import compile_vocabulary
    from keadaemon._subjects.evaluation import SubjectCutoff, SubjectEvaluation, evaluate_subjects
    from keadaemon._subjects.examples import SubjectExample
    from keadaemon._subjects.model import SubjectModel
    from keadaemon._subjects.model_file import dump_subject_model, load_subject_model
    from keadaemon._subjects.suggestion import Request, Suggestion, suggest
    from keadaemon._subjects.training import SubjectTrainingResult, learn_subjects
    from keadaemon._subjects.vocabulary import Vocabulary, vocabulary_signature
else:
    __getattr__ = deferred(
        globals(),
        {
            "compiler": "compile_vocabulary",
            "evaluation": "SubjectCutoff SubjectEvaluation evaluate_subjects",
            "examples": "SubjectExample",
            "model": "SubjectModel",
            "model_file": "dump_subject_model load_subject_model",
            "suggestion": "Request Suggestion suggest",
            "training": "SubjectTrainingResult learn_subjects",
            "vocabulary": "Vocabulary vocabulary_signature",
        },
    )

__all__ = [
    "Request",
    "SubjectCutoff",
    "SubjectEvaluation",
    "SubjectExample",
    "SubjectModel",
    "SubjectTrainingResult",
    "Suggestion",
    "Vocabulary",
    "compile_vocabulary",
    "dump_subject_model",
    "evaluate_subjects",
    "learn_subjects",
    "load_subject_model",
    "suggest",
    "vocabulary_signature",
]
