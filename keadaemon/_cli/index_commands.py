"""Commands that change an index."""

import os
from collections.abc import Sequence
from typing import Any

import click

from keadaemon._cli import indexing, output
from keadaemon._cli.indexing import perform
from keadaemon._cli.options import command, configuration
from keadaemon._config import Config
from keadaemon._errors import DatabaseError
from keadaemon._frozen import replace
from keadaemon._indexing.request import SCAN, Request
from keadaemon._indexing.scan import disks
from keadaemon._logs import set_up_logging
from keadaemon._store import folders, queries
from keadaemon._store.reader import read_snapshot


class _Folder(click.Path):
    """Completed as a folder, but not examined here, since it may be on a disk that hangs."""

    def convert(self, value: Any, *_: object) -> Any:
        return value


_FOLDER = _Folder(file_okay=False)


@command()
@click.argument("folder", nargs=-1, type=_FOLDER)
@click.option("--port", type=click.IntRange(0, 65535), metavar="N", help="Port (default 8765).")
@click.option("--host", metavar="H", help="Address to listen on (default 127.0.0.1).")
@click.option("--no-web", is_flag=True, help="Serve no pages and no API.")
def run(folder: Sequence[str], port: int | None, host: str | None, no_web: bool) -> None:
    """Run the daemon: catch up, watch, retrain and serve.

    Without FOLDER it watches the configured folders, or else those already in the index.
    SIGTERM stops it, and SIGHUP reloads the configuration.

    \b
    Example:
      keadaemon run ~/papers --port 8080
    """
    from keadaemon._daemon import startup

    def load() -> Config:
        config = configuration()
        web = replace(
            config.web,
            enabled=config.web.enabled and not no_web,
            host=host or config.web.host,
            port=config.web.port if port is None else port,
        )
        return replace(
            config, web=web, folders=tuple(map(os.path.abspath, folder)) or config.folders
        )

    set_up_logging(timestamps=True)
    startup.run(load)


@command()
@click.argument("folder", nargs=-1, type=_FOLDER)
@click.option("--scheduler", metavar="ADDRESS", help="Read new files on this Dask cluster.")
def index(folder: Sequence[str], scheduler: str | None) -> None:
    """Index folders once, retraining included, and exit.

    Without FOLDER it takes the configured folders, or else those already in the index. A bad
    file is reported, and does not fail the run.

    \b
    Examples:
      keadaemon index ~/papers
      keadaemon index /srv/papers --scheduler tcp://127.0.0.1:8786
    """
    indexing.index(configuration(), folder, scheduler)


@command()
@click.argument("folder", type=_FOLDER)
@click.option("--missing", is_flag=True, help="Drop only the documents whose files are gone.")
def forget(folder: str, missing: bool) -> None:
    """Drop a folder from the index. Its files are left alone.

    With --missing, it confirms that the files of an offline folder were really deleted.

    \b
    Examples:
      keadaemon forget ~/papers/drafts
      keadaemon forget --missing /mnt/archive
    """
    config = configuration()
    with read_snapshot(config.database, allow_older=True) as db:
        # A folder that the index knows by this name is meant, even if the name is now a link.
        path = os.path.abspath(folder)
        path = path if os.fsencode(path) in folders.paths(db) else disks.resolve(folder)
        before = queries.document_count(db)
    perform(config, Request("forget-missing" if missing else "forget", (path,)))
    with read_snapshot(config.database) as db:
        roots = list(map(os.fsdecode, folders.root_paths(db)))
        after = queries.document_count(db)
    if missing:
        output.say(f"The index now has {output.counted(after, 'document')}, and had {before:,}.")
        return
    output.say(f"Forgot {path}.")
    if indexing.is_in(path, roots):
        output.note("It is inside another indexed folder, whose next scan will bring it back.")
    elif indexing.is_in(path, [disks.resolve(each, seconds=1) for each in config.folders]):
        output.note("It is still in the configuration, so the daemon's next start brings it back.")


@command()
@click.argument("doc", type=click.Path(readable=False))
@click.argument("phrase", nargs=-1, required=True)
def label(doc: str, phrase: Sequence[str]) -> None:
    """Write DOC's .key file, replacing the labels in it.

    \b
    Example:
      keadaemon label papers/report.pdf "proof nets" "linear logic"
    """
    from keadaemon._indexing.key_files import write_label_file

    config = configuration()
    path = write_label_file(config, doc, phrase)
    output.say(f"Wrote {path}.")
    try:
        perform(config, Request(SCAN, (path,)))
    except DatabaseError as error:
        output.note(f"The index will have it after its next scan: {error}")


@command()
@click.option("--rebuild", is_flag=True, help="First recount the frequencies from stored text.")
def reextract(rebuild: bool) -> None:
    """Rank every document again, with the current model.

    \b
    Example:
      keadaemon reextract
    """
    config = configuration()
    perform(config, Request("rebuild" if rebuild else "reextract"))
    with read_snapshot(config.database) as db:
        output.say(f"Re-extracted {output.counted(queries.document_count(db), 'document')}.")
