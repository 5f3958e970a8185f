"""Keyphrase extraction, and a searchable index of folders of documents.

The names in `__all__` are the whole public API.
"""

from keadaemon._deferred import deferred

__version__ = "2.0.0"
__all__ = [
    "ConfigError",
    "DatabaseError",
    "Document",
    "Facet",
    "Hit",
    "Index",
    "KeadaemonError",
    "Keyphrase",
    "ModelError",
    "NotFoundError",
    "Page",
    "PhraseCount",
    "PhraseReport",
    "SearchResults",
    "SimilarDocument",
    "Subject",
    "SubjectCount",
    "SubjectReport",
    "UnknownLabel",
    "UnknownSubjectError",
    "VocabularyError",
    "extract",
    "open_index",
    "suggest",
]

TYPE_CHECKING = False  # importing it from typing would slow every command
if TYPE_CHECKING:
    from keadaemon._api import Index, extract, open_index, suggest
    from keadaemon._errors import (
        ConfigError,
        DatabaseError,
        KeadaemonError,
        ModelError,
        NotFoundError,
        UnknownSubjectError,
        VocabularyError,
    )
    from keadaemon._records import (
        Document,
        Facet,
        Hit,
        Keyphrase,
        Page,
        PhraseCount,
        PhraseReport,
        SearchResults,
        SimilarDocument,
        Subject,
    )
    from keadaemon._subject_records import SubjectCount, SubjectReport, UnknownLabel
else:
    __getattr__ = deferred(
        globals(),
        {
            "_api": "Index extract open_index suggest",
            "_errors": "ConfigError DatabaseError KeadaemonError ModelError NotFoundError "
            "UnknownSubjectError VocabularyError",
            "_records": "Document Facet Hit Keyphrase Page PhraseCount PhraseReport SearchResults "
            "SimilarDocument Subject",
            "_subject_records": "SubjectCount SubjectReport UnknownLabel",
        },
    )

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]


del TYPE_CHECKING, deferred
