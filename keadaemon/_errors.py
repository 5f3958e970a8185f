"""Failures that a user can do something about. Anything else is a bug, and surfaces."""


class KeadaemonError(Exception):
    """An operational failure. The message is one line that gives the cause and the remedy."""


class ConfigError(KeadaemonError):
    """The configuration cannot be used."""


class DatabaseError(KeadaemonError):
    """The index is missing, unreadable, damaged, foreign or from a newer release."""


class ModelError(KeadaemonError):
    """A model cannot be read, or cannot be trained from the labels at hand."""


class NotFoundError(KeadaemonError):
    """The index holds no such document, folder or model."""


class InvalidDecisionError(KeadaemonError):
    """A reviewer asked for something that cannot be decided."""


class ConflictError(KeadaemonError):
    """A document was reviewed by someone else after the reviewer saw it."""


class UnreadableError(KeadaemonError):
    """A file yields no text. The message gives the reason, without the file's name."""


class VocabularyError(KeadaemonError):
    """A vocabulary cannot be loaded. The message says where the file is broken."""


class UnknownSubjectError(KeadaemonError):
    """A URI or a label names no concept of the vocabulary, or several."""
