"""Commands that report on an index, verify it and copy it."""

from typing import Any

import click

from keadaemon._cli import output
from keadaemon._cli.options import command, configuration, json_option
from keadaemon._search import status as reports
from keadaemon._store.reader import read_snapshot


@command()
@json_option
def status(as_json: bool) -> None:
    """Say what the index holds, and what it has yet to do.

    \b
    Example:
      keadaemon status --json
    """
    database = configuration().database
    report = reports.status(database)
    if as_json:
        output.emit(report)
        return
    for name, value in [("Index", database), *_facts(report)]:
        print(output.styled(name.ljust(12), output.DIM) + output.styled(value))
    for warning in _warnings(report):
        output.say(warning, output.WARN)


def _facts(report: dict[str, Any]) -> list[tuple[str, str]]:
    model, daemon = report["model"], report["daemon"]
    trained = f"trained on {output.counted(model['trained_on'], 'document')}"
    origin = (trained if model["trained_on"] else "built in") + ", held" * model["held"]
    running = f"running, at {daemon['url']}" if daemon["url"] else "running"
    languages = ", ".join(f"{name.title()} {n:,}" for name, n in report["languages"].items())
    return [
        *(("Folder", f["path"] + " (offline)" * f["offline"]) for f in report["folders"]),
        ("Documents", f"{report['documents']:,} ({report['labelled']:,} labelled)"),
        *([("Languages", languages)] if languages else []),
        *([("Records", _records(report["catalogues"]))] if report["catalogues"]["files"] else []),
        ("Pending", f"{report['pending']:,}{_progress(report)}"),
        ("Failed", f"{report['failed']:,}"),
        ("Skipped", f"{report['skipped']:,} ({report['unsupported']:,} unsupported)"),
        ("Phrases", f"{report['phrases']:,}"),
        ("Model", f"{model['id']}: {model['method']}, {report['language']}, {origin}"),
        *([("Vocabulary", _vocabulary(report["vocabulary"]))] if report["vocabulary"] else []),
        ("Daemon", running if daemon["running"] else "not running"),
    ]


def _records(counts: dict[str, int]) -> str:
    return (
        f"{counts['records']:,} in {output.counted(counts['files'], 'catalogue')} "
        f"({counts['unmatched']:,} unmatched, {counts['ambiguous']:,} ambiguous)"
    )


def _vocabulary(facts: dict[str, Any]) -> str:
    parts = [f"{output.counted(facts['concepts'], 'concept')}, {facts['in_use']:,} in use"]
    if facts["trained_on"]:
        parts.append(f"trained on {output.counted(facts['trained_on'], 'document')}")
    if facts["unknown_labels"]:
        parts.append(f"lacks {output.counted(facts['unknown_labels'], 'label')}")
        parts.append("see `keadaemon subjects --unknown`")
    return f"{facts['path']} ({'; '.join(parts)})"


def _progress(report: dict[str, Any]) -> str:
    work, documents = report["work"], report["documents"]
    parts = {
        f"{output.counted(work['files'], 'file')} to read or remove": work["files"],
        f"{output.counted(work['records'], 'record')} to match": work["records"],
        f"{work['recounting']:,} of {documents:,} documents to recount": work["recounting"],
        f"{work['ranking']:,} to re-extract": work["ranking"],
        "reading the vocabulary": work["vocabulary"],
        "training": work["training"],
        "the upgrade to this release": work["upgrade"],
    }
    return f" ({named})" if (named := ", ".join(filter(parts.get, parts))) else ""


def _warnings(report: dict[str, Any]) -> list[str]:
    daemon, foreign = report["daemon"], report["other_languages"]
    causes = {
        "Work is paused": daemon["paused"],
        "Work has stalled": daemon["stalled"],
        "Polling for changes": daemon["polling"],
        "The last training kept the old model": report["model"]["training_error"],
        "The vocabulary cannot be read": (report["vocabulary"] or {}).get("error"),
        "No subject model is in use": (report["vocabulary"] or {}).get("no_model_reason"),
        **{f"{f['path']} is offline": f["reason"] for f in report["folders"]},
    }
    warnings = [f"{what}: {why}" for what, why in causes.items() if why]
    if report["pending"] and not daemon["running"]:
        warnings.append(
            "Unless a command is at work on it, `keadaemon index` does what is pending."
        )
    if orphans := report["orphan_labels"]:
        files = output.counted(orphans, "label file")
        warnings.append(f"{files} without a document; see `keadaemon errors`.")
    for language, number in () if report["detect_language"] else foreign["documents"].items():
        example = next((e["path"] for e in foreign["examples"] if e["language"] == language), None)
        warnings.append(
            f"{output.counted(number, 'document')} evidently in {language.title()}, "
            f"not {report['language'].title()}" + (f", such as {example}" if example else "")
        )
    return warnings


@command()
@click.option("--skipped", is_flag=True, help="Also list what was passed over without an error.")
@json_option
def errors(skipped: bool, as_json: bool) -> None:
    """List the files and records that could not be used, and why.

    \b
    Examples:
      keadaemon errors
      keadaemon errors --skipped
    """
    with read_snapshot(configuration().database) as db:
        problems = reports.errors(db) + (reports.skipped(db) if skipped else [])
    for problem in problems:
        if as_json:
            output.emit({"path": problem["path"], "reason": problem["reason"]})
        else:
            output.say(f"{problem['path']}: {problem['reason']}")
    if not problems and not as_json:
        output.note("No errors.")


@command()
@json_option
def check(as_json: bool) -> int:
    """Recount the frequencies, and verify the index.

    It works on a copy in the temporary folder. The exit status is 1 if it finds damage.

    \b
    Example:
      keadaemon check
    """
    from keadaemon._cli.progress import Bar
    from keadaemon._indexing.check import find_faults

    with Bar() as bar:
        faults = find_faults(configuration(), lambda done, of: bar.left("Checking", of - done))
    if as_json:
        output.emit({"ok": not faults, "faults": faults})
        return bool(faults)
    for fault in faults:
        output.say(f"Damage: {fault}", output.WARN)
    if faults:
        output.say(
            "`keadaemon reextract --rebuild` mends texts, frequencies and the full-text index. "
            "For anything else, restore a backup or index afresh."
        )
    else:
        output.say("The index is sound.")
    return bool(faults)


@command()
@click.argument("file", type=click.Path(dir_okay=False, readable=False))
def backup(file: str) -> None:
    """Copy the index and the decisions safely, even while in use.

    \b
    Example:
      keadaemon backup /var/backups/keadaemon.db
    """
    from keadaemon._store.backup import back_up, back_up_decisions

    database = configuration().database
    back_up(database, file)
    decisions = back_up_decisions(database, file)
    output.say(
        f"Wrote {file}, and the decisions in {decisions}." if decisions else f"Wrote {file}."
    )


@command()
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
def completion(shell: str) -> int:
    """Print a shell's completion script.

    \b
    Example:
      eval "$(keadaemon completion bash)"
    """
    from click.shell_completion import shell_complete

    program = click.get_current_context().find_root().command
    return shell_complete(program, {}, "keadaemon", "_KEADAEMON_COMPLETE", f"{shell}_source")
