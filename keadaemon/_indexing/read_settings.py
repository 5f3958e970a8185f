"""The settings that decide which files are read, and how. An index records its own."""

import json
from typing import Any
from zlib import crc32

from keadaemon._config import Config, Limits
from keadaemon._frozen import replace
from keadaemon._indexing.scan.changes import Changes, apply, scanned_file
from keadaemon._reading import FORMATS, READERS_VERSION, SCANNED_PDF, ReadOptions, kind_of
from keadaemon._settings import Settings
from keadaemon._store import files, state
from keadaemon._store.connection import Connection
from keadaemon._store.files import File


def read_options(config: Config, settings: Settings) -> ReadOptions:
    return ReadOptions(
        max_file_bytes=int(config.limits.file_mb * 1e6),
        max_text_bytes=int(config.limits.text_mb * 1e6),
        converters=config.converters,
        language=settings.language,
        encoding=config.fallback_encoding,
        ignore=config.ignore,
    )


def _recorded(db: Connection) -> dict[str, Any]:
    return dict(json.loads(state.read(db).policy))


def in_force(db: Connection, config: Config) -> Config:
    """`config`, or without a file, what the index last had: forgetting one must purge nothing.

    Commands are never taken from a database, so the converters come back without theirs.
    """
    if config.source is not None or not (stored := _recorded(db)):
        return config
    return replace(
        config,
        ignore=tuple(stored["ignore"]),
        follow_symlinks=stored["follow_symlinks"],
        fallback_encoding=stored["fallback_encoding"],
        limits=Limits(**stored["limits"]),
        converters=tuple((extension, ()) for extension in stored["converters"]),
    )


def adopt(db: Connection, config: Config, settings: Settings) -> None:
    """Records the policy, and queues the files that a change in it may affect."""
    old = _recorded(db)
    new = {
        "ignore": list(config.ignore),
        "follow_symlinks": config.follow_symlinks,
        "fallback_encoding": config.fallback_encoding,
        "limits": vars(config.limits).copy(),
        "language": settings.language,
        "readers": READERS_VERSION,
        "converters": {
            extension: crc32(repr(command).encode()) if command else old["converters"][extension]
            for extension, command in config.converters
        },
    }
    if new == old:
        return
    state.write(db, policy=json.dumps(new))
    changes, options = Changes(), read_options(config, settings)
    for file in files.list_all(db):
        seen = scanned_file(file.path, file.stat, options)
        if seen.format is None and file.format is not None:
            changes.removed.append(file)
            changes.added.append(seen)
        elif seen.format and (seen.format != file.format or _is_affected(file, old, new)):
            changes.updated.append((file, seen))
            changes.to_parse.append(file)
    apply(db, changes)


def _is_affected(file: File, old: dict[str, Any], new: dict[str, Any]) -> bool:
    kind = kind_of(file.format)
    if old.get("readers") != new["readers"]:
        return True
    if file.error or old["converters"].get(kind) != new["converters"].get(kind):
        return True
    # Enabling the converter for scans affects only the PDFs that failed.
    for_scans = old["converters"].get(SCANNED_PDF)
    if kind == "pdf" and for_scans not in (None, new["converters"].get(SCANNED_PDF)):
        return True
    is_binary = kind in FORMATS and FORMATS[kind].is_binary
    return old["fallback_encoding"] != new["fallback_encoding"] and not is_binary
