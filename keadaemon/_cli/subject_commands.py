"""Commands that browse the vocabulary."""

from collections.abc import Iterable, Sequence

import click

from keadaemon._cli import output
from keadaemon._cli.options import MOST_RESULTS, TextCommand, command, configuration, json_option
from keadaemon._records import Page
from keadaemon._search.subjects import SubjectBrowser
from keadaemon._store.reader import read_snapshot
from keadaemon._subject_records import SubjectCount, UnknownLabel

# A person is shown the head of a long list. A script gets all of it.
_SHOWN = 20


@command(cls=TextCommand)
@click.argument("text", nargs=-1)
@click.option(
    "--limit",
    type=click.IntRange(min=1),
    metavar="N",
    help=f"Print at most N results. The default is {_SHOWN}, or with --json all of them.",
)
@click.option("--unknown", is_flag=True, help="List the labels that the vocabulary lacks.")
@json_option
def subjects(text: Sequence[str], limit: int | None, unknown: bool, as_json: bool) -> int:
    """List the subjects that match TEXT, or those in use.

    Each word of TEXT must start a word of one of the subject's labels.

    \b
    Examples:
      keadaemon subjects
      keadaemon subjects soil fert
      keadaemon subjects --unknown
    """
    if unknown and text:
        raise click.UsageError("--unknown takes no TEXT.")
    limit = min(limit or (MOST_RESULTS if as_json else _SHOWN), MOST_RESULTS)
    found: Page[SubjectCount] | Page[UnknownLabel]
    with read_snapshot(configuration().database) as db:
        browser = SubjectBrowser(db)
        found = browser.unknown_labels(limit) if unknown else browser.listed(" ".join(text), limit)
    for each in found.results:
        if as_json:
            output.emit(each)
        elif isinstance(each, UnknownLabel):
            what = f"names {len(each.meanings)} concepts; " * (len(each.meanings) > 1)
            _print_count(each.documents, each.label, f"{what}{each.path}")
        else:
            _print_counts([each])
    if as_json:
        pass
    elif not found.results:
        nothing = "No subject matches." if text else "No document has a subject."
        output.note("The vocabulary has every label." if unknown else nothing)
    elif len(found.results) < found.total:
        output.note(f"{len(found.results):,} of {found.total:,}; --limit shows more.")
    return 0 if found.results else 1


@command(cls=TextCommand)
@click.argument("text", nargs=-1, required=True, metavar="URI_OR_LABEL")
@json_option
def subject(text: Sequence[str], as_json: bool) -> None:
    """Describe one subject, and those around it.

    \b
    Example:
      keadaemon subject "information retrieval"
    """
    with read_snapshot(configuration().database) as db:
        browser = SubjectBrowser(db)
        report = browser.report(browser.named(" ".join(text)))
    if as_json:
        output.emit(report)
        return
    output.say(report.label, output.BOLD)
    output.say(report.uri + (f"  (notation {report.notation})" if report.notation else ""))
    if report.alternative_labels:
        output.say(f"Also called: {'; '.join(report.alternative_labels)}")
    below = f", or {report.with_narrower:,} with those below it" * bool(report.narrower)
    output.say(f"A subject of {output.counted(report.documents, 'document')}{below}.")
    for name in ("broader", "narrower", "related"):
        if linked := getattr(report, name):
            output.say(f"{name.title()}:")
            _print_counts(linked)


def _print_counts(counts: Iterable[SubjectCount]) -> None:
    for each in counts:
        below = f"({each.with_narrower:,} with narrower)  " * (each.with_narrower > each.documents)
        _print_count(each.documents, each.label, f"{below}<{each.uri}>")


def _print_count(number: int, label: str, remark: str) -> None:
    count, remark = (output.styled(text, output.DIM) for text in (f"{number:6,}", remark))
    print(f"{count}  {output.styled(label)}  {remark}")
