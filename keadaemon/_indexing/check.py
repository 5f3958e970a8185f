"""`check`: derives everything again from the stored text, and compares."""

import contextlib
import os
import sqlite3
from collections import Counter, deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future

import numpy as np

from keadaemon._config import Config
from keadaemon._errors import KeadaemonError
from keadaemon._extraction.arrays import Keys
from keadaemon._indexing.pipeline import worker
from keadaemon._indexing.pipeline.worker import IndexedTerms, Stored
from keadaemon._processes.pool import WorkerPool
from keadaemon._processes.scratch import scratch_folder
from keadaemon._store import (
    backup,
    consistency,
    documents,
    metadata_index,
    migrations,
    state,
    stats,
    texts,
)
from keadaemon._store.connection import Connection, DamagedError, connect, translate_errors
from keadaemon._store.frequencies import StoredFrequencies
from keadaemon._store.signature import signature

_BATCH = 32
_PARTS = 32


def find_faults(config: Config, progress: Callable[[int, int], None]) -> list[str]:
    """What is wrong with the index, a line each.

    It works on a copy, so that it holds up no writer, and because FTS5's own check is a write.
    """
    with scratch_folder() as scratch:
        copy = os.path.join(scratch.path, "copy.db")
        try:
            backup.back_up(config.database, copy)
            with contextlib.closing(connect(copy, "rw")) as db, translate_errors(config.database):
                migrations.migrate(db, metadata_index.fill)
                return consistency.faults(db) or _recount(db, config, scratch.path, progress)
        except DamagedError as error:
            return [str(error)]
        except sqlite3.DatabaseError as error:
            return [f"the database cannot be read: {error}"]


def _recount(
    db: Connection, config: Config, scratch: str, progress: Callable[[int, int], None]
) -> list[str]:
    settings = state.read_settings(db)
    if state.read(db).analyser not in ("", signature(settings)):
        raise KeadaemonError(
            "the index was counted by another version of the analyser; "
            "run `keadaemon reextract`, which rebuilds it, and check again"
        )
    faults: list[str] = []
    holders: Counter[str] = Counter()
    occurrences: Counter[str] = Counter()
    with contextlib.ExitStack() as stack:
        # Keys are spread over files by their top bits, so memory holds one part at a time.
        parts = [stack.enter_context(open(f"{scratch}/{n}", "w+b")) for n in range(_PARTS)]
        edges = np.arange(1, _PARTS, dtype=np.uint64) * np.uint64((1 << 56) // _PARTS)
        for indexed in _recomputed(db, config, faults, progress):
            if indexed.keys is not None:
                keys = indexed.keys.as_stored()
                pieces = np.split(keys, np.searchsorted(keys, edges))
                for part, piece in zip(parts, pieces, strict=True):
                    part.write(piece.data)
            terms = (indexed.terms or "").split()
            holders.update(set(terms))
            occurrences.update(terms)
        for part in parts:
            part.seek(0)
        faults += _frequency_faults(db, (np.frombuffer(part.read(), np.uint64) for part in parts))
    if consistency.text_vocabulary(db) != {t: (holders[t], occurrences[t]) for t in holders}:
        faults.append("the full-text index does not match the stored texts")
    return faults + consistency.term_faults(db)


def _recomputed(
    db: Connection, config: Config, faults: list[str], progress: Callable[[int, int], None]
) -> Iterator[IndexedTerms]:
    rows, settings = documents.list_all(db), state.read_settings(db)
    out: deque[Future[list[IndexedTerms]]] = deque()
    with WorkerPool(config.worker_count) as pool:
        for start in range(0, len(rows), _BATCH):
            batch = []
            for row in rows[start : start + _BATCH]:
                stored = Stored.read(db, row)
                if texts.is_intact(stored.packed, row.digest):
                    batch.append(stored)
                else:
                    faults.append(f"the stored text of document {row.id} is damaged")
            out.append(pool.submit(worker.recompute_terms, batch, settings))
            if len(out) > 2 * config.worker_count:
                yield from out.popleft().result()
            progress(start, len(rows))
        for future in out:
            yield from future.result()


def _frequency_faults(db: Connection, parts: Iterator[Keys]) -> list[str]:
    wrong = distinct = 0
    for part, (keys, counts) in zip(parts, StoredFrequencies(db).slices(_PARTS), strict=True):
        fresh_keys, fresh_counts = np.unique(part, return_counts=True)
        distinct += len(fresh_keys)
        if not (np.array_equal(keys, fresh_keys) and np.array_equal(counts, fresh_counts)):
            stored = set(zip(keys.tolist(), counts.tolist(), strict=True))
            fresh = set(zip(fresh_keys.tolist(), fresh_counts.tolist(), strict=True))
            wrong += len({key for key, _ in stored ^ fresh})
    if wrong:
        return [f"{wrong} document frequencies differ from a fresh count"]
    if not stats.journal_size(db)[0] and state.read(db).phrases != distinct:
        return ["the number of phrases differs from a fresh count"]
    return []
