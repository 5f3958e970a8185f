"""What a command asks of the writer, in the form in which it is sent to a daemon."""

from typing import Final, Literal

from keadaemon._frozen import frozen

# Scans some paths that are indexed already. The word is the one that release 1 sends.
SCAN: Final = "look"
Kind = Literal[
    "index", "look", "forget", "forget-missing", "train", "use", "reextract", "rebuild", "review"
]


@frozen
class Request:
    kind: Kind
    paths: tuple[str, ...] = ()
    model_id: int | None = None
    method: str | None = None
    language: str | None = None
    # For a review: each action with its phrase or URI, and the revision that the reviewer saw.
    document_id: int | None = None
    decisions: tuple[tuple[str, str], ...] = ()
    expected: int | None = None

    @property
    def changes_blocked(self) -> bool:
        return any(action in ("block", "unblock") for action, _ in self.decisions)
