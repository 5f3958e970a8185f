"""What the training process does. It never writes to the index."""

import hashlib
from dataclasses import dataclass
from functools import partial

from keadaemon._extraction import Example, dump_model, learn
from keadaemon._indexing import labels, preparing
from keadaemon._indexing.basis import Basis, view_of
from keadaemon._store import documents, texts
from keadaemon._store.connection import Connection, explained
from keadaemon._store.documents import Entry


@dataclass(frozen=True)
class Trained:
    """A verdict as the index stores it."""

    data: bytes
    trained_on: int
    source: str
    adopted: bool
    score: float | None
    rival_score: float | None
    reason: str
    current_outdated: bool


def _training_text(db: Connection, entry: Entry) -> str:
    packed = texts.packed_text(db, entry.id)
    now = documents.entry(db, entry.id)
    if packed is None or now is None or now.digest != entry.digest:
        return ""
    return labels.without_block(texts.unpack(packed), entry.block)


def learn_from_index(basis: Basis, base_id: int, skip_source: str | None) -> Trained | None:
    """None if there are no labels, or `skip_source` says that they have been learnt from."""
    with explained(basis.database):
        view = view_of(basis)
        examples = [
            Example(e.digest, tuple(p for p, _ in e.labels), partial(_training_text, view.db, e))
            for e in documents.labelled(view.db)
        ]
        material = sorted((example.digest, example.labels) for example in examples)
        source = repr((base_id, preparing.signature(basis.settings), material))
        source = hashlib.sha256(source.encode()).hexdigest()
        if source == skip_source or not examples:
            return None
        base = view.model(base_id, basis.settings)
        current = view.model(basis.model_id, basis.settings)
        verdict = learn(base, current, examples, view.frequencies)
    return Trained(
        dump_model(verdict.model, base),
        verdict.model.trained_on,
        source,
        verdict.adopted,
        verdict.score,
        verdict.rival_score,
        verdict.reason,
        verdict.current_outdated,
    )
