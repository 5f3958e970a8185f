"""What `index` does, and how any command has an index changed."""

import os
from collections import Counter
from collections.abc import Sequence

from keadaemon._cli import output
from keadaemon._cli.progress import Bar
from keadaemon._config import Config
from keadaemon._errors import KeadaemonError
from keadaemon._indexing.request import Request
from keadaemon._indexing.runner import run_request
from keadaemon._indexing.scan import disks
from keadaemon._logs import set_up_logging
from keadaemon._search import status as reports
from keadaemon._store import catalogues, folders, stats
from keadaemon._store.reader import read_snapshot

_TYPES_NAMED = 6


def perform(config: Config, request: Request, scheduler: str | None = None) -> None:
    set_up_logging(timestamps=False)
    try:
        with Bar() as bar:
            run_request(config, request, bar.follow, scheduler)
    except KeyboardInterrupt:
        output.note("Interrupted. What is done is kept, and the same command carries on from here.")
        raise


def index(config: Config, named: Sequence[str], scheduler: str | None = None) -> None:
    paths = tuple(map(disks.resolve, named or config.folders))
    if not paths and os.path.exists(config.database):
        with read_snapshot(config.database) as db:
            paths = tuple(map(os.fsdecode, folders.root_paths(db)))
    if not paths:
        raise KeadaemonError(
            "Name a FOLDER, or set `folders` in the configuration; see `keadaemon index --help`"
        )
    for path in paths:
        if not os.path.exists(config.database) and not disks.is_folder(path):
            raise KeadaemonError(f"{path} is not a folder, or cannot be reached")
    perform(config, Request("index", paths), scheduler)
    with read_snapshot(config.database) as db:
        totals, records = stats.totals(db), catalogues.counts(db)
        skipped = Counter(
            each["type"] for each in reports.skipped(db) if is_in(each["path"], paths)
        )
    summary = f"{output.counted(totals.documents, 'document')} in the index"
    if problems := totals.failed + totals.orphan_labels:
        summary += f"; `keadaemon errors` lists {output.counted(problems, 'problem')}"
    output.say(f"{summary}.")
    if unused := records.unmatched + records.ambiguous:
        output.say(
            f"Of {output.counted(records.records, 'catalogue record')}, {unused:,} found no "
            "document of their own; `keadaemon errors` lists them."
        )
    if skipped:
        output.say(_skipped_summary(skipped))


def is_in(path: str, tops: Sequence[str]) -> bool:
    return any(f"{path}/".startswith(f"{top.rstrip('/')}/") for top in tops)


def _skipped_summary(types: Counter[str]) -> str:
    named = types.most_common(_TYPES_NAMED)
    parts = [f"{kind} ({count:,})" for kind, count in named]
    if others := types.total() - sum(count for _, count in named):
        parts.append(f"other types ({others:,})")
    files = output.counted(types.total(), "file")
    return f"Skipped {files}: {', '.join(parts)}; `keadaemon errors --skipped` says why."
