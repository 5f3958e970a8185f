"""Writes a document's .key file: the one thing that keadaemon ever puts in a user's folder."""

import os
from collections.abc import Sequence

from keadaemon._atomic import write_atomically
from keadaemon._config import Config
from keadaemon._errors import KeadaemonError, UnreadableError
from keadaemon._indexing.read_settings import read_options
from keadaemon._reading import MAX_LABEL_BYTES, ReadOptions, format_labels, read_labels, stem_of
from keadaemon._search import lookup
from keadaemon._store import files, state
from keadaemon._store.reader import read_snapshot


def write_label_file(config: Config, document: str, phrases: Sequence[str]) -> str:
    """Returns the file's path."""
    with read_snapshot(config.database) as db:
        file = files.of_document(db, lookup.document(db, document).id)
        if file is None or not os.path.exists(file.path):
            raise KeadaemonError(f"the file of {document} is gone; index its folder again")
        existing = [path for path in files.label_paths(db, file) if path[-4:].lower() == b".key"]
        shared = len(files.labelled_by(db, file.base_path)) > 1
        options = read_options(config, state.read_settings(db))
        if wordless := [p for p in phrases if not state.normaliser_of(db).term(p)]:
            raise KeadaemonError(f"the label {wordless[0]!r} has no words")
    # report.key would label report.txt and report.pdf alike, so then the whole name is used.
    folder, name = os.path.split(file.path)
    short = os.path.join(folder, os.fsencode(stem_of(os.fsdecode(name))))
    choices = [*existing, short + b".key", file.path + b".key"]
    if shared:
        choices = [p for p in choices if files.composed(p[:-4]) == files.composed(file.path)]
    for path in map(os.fsdecode, choices):
        if is_replaceable(path, options):
            write_atomically(path, format_labels(phrases))
            return path
    raise KeadaemonError(f"{path} exists and is not a label file, so it is left alone")


def is_replaceable(path: str, options: ReadOptions) -> bool:
    """False of a private key, a Keynote deck, or whatever else has a label file's name."""
    if not os.path.lexists(path):
        return True
    if not os.path.isfile(path):
        return False
    try:
        with open(path, "rb") as file:
            read_labels(".key", file.read(MAX_LABEL_BYTES + 1), options)
    except (OSError, UnreadableError):
        return False
    return True
