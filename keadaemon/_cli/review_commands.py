"""The command that records a reviewer's decisions."""

from collections.abc import Callable, Sequence
from typing import Any

import click

from keadaemon._cli import output
from keadaemon._cli.indexing import perform
from keadaemon._cli.options import command, configuration, json_option
from keadaemon._indexing.reviews import request_for
from keadaemon._search import lookup
from keadaemon._store import decisions
from keadaemon._store.reader import read_snapshot


def _decision(flag: str, what: str, metavar: str = "X") -> Callable[[Any], Any]:
    return click.option(flag, multiple=True, metavar=metavar, help=what)


@command()
@click.argument("doc", type=click.Path(readable=False), required=False)
@_decision("--accept", "Make X a label, whether or not it was suggested.")
@_decision("--reject", "Never give this document X.")
@_decision("--undo", "Withdraw the decision on X.")
@_decision("--block", "Never extract PHRASE from any document.", "PHRASE")
@_decision("--unblock", "Withdraw the block on PHRASE.", "PHRASE")
@json_option
def review(doc: str | None, as_json: bool, **asked: Sequence[str]) -> None:
    """Record decisions on DOC, a path or an id, and show the result.

    X is a phrase, or a subject's URI. Without DOC, it shows how far reviewing has come.

    \b
    Examples:
      keadaemon review papers/report.pdf --accept "proof nets" --reject "main result"
      keadaemon review --block "future work"
    """
    config, document_id = configuration(), None
    if doc is not None:
        with read_snapshot(config.database) as db:
            document_id = lookup.document(db, doc).id
    elif asked["accept"] or asked["reject"] or asked["undo"]:
        raise click.UsageError("Name the DOC that the decisions are about.")
    if any(asked.values()):
        perform(config, request_for(document_id, asked))
    with read_snapshot(config.database) as db:
        if document_id is None:
            _show_progress(decisions.progress(db), decisions.blocked(db), as_json)
            return
        document, made = lookup.document(db, document_id), decisions.of_document(db, document_id)
    if as_json:
        output.emit(document)
        return
    output.description(document)
    for keyphrase in document.keyphrases:
        output.keyphrase(keyphrase)
    output.subjects(document.subjects)
    for action in ("accept", "reject"):
        if values := [each.value for each in made if each.action == action]:
            output.say(f"{action.title()}ed: {'; '.join(values)}")


def _show_progress(progress: decisions.Progress, blocked: Sequence[str], as_json: bool) -> None:
    if as_json:
        output.emit(progress._asdict() | {"blocked": blocked})
        return
    output.say(
        f"Reviewed {progress.reviewed:,} of {output.counted(progress.documents, 'document')}: "
        f"{progress.accepted:,} suggestions accepted, {progress.rejected:,} rejected, "
        f"and {progress.added:,} added."
    )
    if blocked:
        output.say(f"Blocked: {'; '.join(blocked)}")
