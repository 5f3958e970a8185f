"""Commands that search and browse."""

from collections.abc import Sequence
from typing import Any

import click

from keadaemon._cli import output, querying
from keadaemon._cli.options import (
    TextCommand,
    command,
    complete_phrase,
    configuration,
    json_option,
    limit_option,
)
from keadaemon._records import ORDERS, Document
from keadaemon._search import browsing
from keadaemon._store.connection import Connection
from keadaemon._store.reader import read_snapshot

_document_argument = click.argument("doc", type=click.Path(readable=False))


@command(cls=TextCommand)
@click.argument("text", nargs=-1, shell_complete=complete_phrase)
@limit_option(querying.LIMIT)
@click.option("--keyphrases-only", is_flag=True, help="Leave out matches in the full text.")
@click.option(
    "--with",
    "having",
    multiple=True,
    metavar="PHRASE",
    help="Only documents that have this keyphrase. May be repeated.",
)
@click.option("--any", "any_words", is_flag=True, help="Rank documents that have any of the words.")
@click.option(
    "--sort", type=click.Choice(ORDERS), default="relevance", help="Order by relevance or by year."
)
@click.option(
    "--subject",
    multiple=True,
    metavar="URI_OR_LABEL",
    help="Only documents with this subject or one below it. TEXT may then be left out.",
)
@click.option("--distinct", is_flag=True, help="One result for a set of copies.")
@json_option
def query(text: Sequence[str], limit: int, **options: Any) -> int:
    """Find documents, those with TEXT as a keyphrase first.

    Case, accents, hyphens and plurals do not matter. TEXT may hold "quoted phrases", prefix*, OR,
    NOT, -exclusions, brackets, and the fields title:, author:, year:, language: and file:.

    \b
    Examples:
      keadaemon query "cut elimination"
      keadaemon query '"proof net" OR sequent* -linear' --json
      keadaemon query 'author:Girard year:1985..1995 (logic OR types)'
      keadaemon query --any "how are cuts removed from a proof?"
      keadaemon query --subject "proof theory"
    """
    if not text and not options["subject"]:
        raise click.UsageError("Missing argument 'TEXT...'.")
    return querying.run(configuration(), text, limit, **options)


@command(cls=TextCommand)
@click.argument("text", nargs=-1, shell_complete=complete_phrase)
@limit_option(20)
@json_option
def phrases(text: Sequence[str], limit: int, as_json: bool) -> int:
    """List the keyphrases that contain TEXT, or the commonest.

    \b
    Examples:
      keadaemon phrases
      keadaemon phrases logic --limit 5
    """
    with read_snapshot(configuration().database) as db:
        found = browsing.phrases(db, " ".join(text), limit).results
    if as_json:
        for each in found:
            output.emit(each)
    elif found:
        output.phrase_counts(found)
    else:
        output.note("No keyphrase matches.")
    return 0 if found else 1


@command(cls=TextCommand)
@click.argument("text", nargs=-1, required=True, shell_complete=complete_phrase)
@json_option
def phrase(text: Sequence[str], as_json: bool) -> int:
    """Describe one phrase, keyphrase or not.

    \b
    Example:
      keadaemon phrase "sequent calculus"
    """
    with read_snapshot(configuration().database) as db:
        report = browsing.phrase(db, " ".join(text))
    if as_json:
        output.emit(report)
    else:
        output.say(report.phrase, output.BOLD)
        frequency = output.counted(report.document_frequency, "document")
        output.say(f"A candidate phrase in {frequency}, and a keyphrase of {report.documents:,}.")
        if report.related:
            output.say("It occurs with:")
            output.phrase_counts(report.related)
    return 0 if report.document_frequency or report.documents else 1


@command()
@_document_argument
@click.option("--explain", is_flag=True, help="Say why each phrase and subject was chosen.")
@json_option
def show(doc: str, explain: bool, as_json: bool) -> None:
    """Show a document's description, keyphrases and subjects. DOC is a path or an id.

    \b
    Example:
      keadaemon show papers/cut-elimination.txt --explain
    """
    from keadaemon._search import lookup, sources

    with read_snapshot(configuration().database) as db:
        document = lookup.document(db, doc)
        origins: dict[str, Any] = {"sources": sources.of_metadata(db, document)} if explain else {}
        evidence = _evidence(db, document) if explain else [{} for _ in document.keyphrases]
        reasons = _reasons(db, document) if explain and document.subjects else []
    pairs = list(zip(document.keyphrases, evidence, strict=True))
    if as_json:
        listed = [vars(k) | ({"evidence": facts} if explain else {}) for k, facts in pairs]
        if reasons:
            explained = zip(document.subjects, reasons, strict=True)
            origins["subjects"] = [vars(s) | {"reason": reason} for s, reason in explained]
        output.emit(vars(document) | {"keyphrases": listed} | origins)
        return
    output.description(document)
    for name, source in origins.get("sources", {}).items():
        output.say(f"  The {name.replace('doi', 'DOI')} came from {source}", output.DIM)
    for keyphrase, facts in pairs:
        output.keyphrase(keyphrase)
        for name, value in facts.items():
            output.say(f"           {name}: {value}", output.DIM)
    output.subjects(document.subjects, reasons)


def _reasons(db: Connection, document: Document) -> list[str]:
    from keadaemon._search.sources import of_subjects
    from keadaemon._standalone.suggester import explain

    reasons = explain(db, document.id)
    reasons |= {uri: f"It came from {source}." for uri, source in of_subjects(db, document).items()}
    outdated = (
        "An earlier model or collection chose it; `keadaemon reextract` brings it up to date."
    )
    return [reasons.get(subject.uri, outdated) for subject in document.subjects]


def _evidence(db: Connection, document: Document) -> list[dict[str, str]]:
    from keadaemon._search.sources import of_labels
    from keadaemon._standalone.extractor import explain

    ranked = {each.phrase: dict(each.evidence) for each in explain(db, document.id)}
    chosen_by = {
        "declared": "the document's own keywords",
        "extracted": "an earlier model or collection; `keadaemon reextract` brings it up to date",
    }
    labels = of_labels(db, document)
    return [
        (k.origin == "extracted" and ranked.get(k.phrase))
        or {"chosen by": labels.get(k.phrase) or chosen_by[k.origin]}
        for k in document.keyphrases
    ]


@command()
@_document_argument
@limit_option(10)
@json_option
def similar(doc: str, limit: int, as_json: bool) -> int:
    """List the documents that share DOC's keyphrases.

    \b
    Example:
      keadaemon similar papers/cut-elimination.txt
    """
    from keadaemon._search import lookup

    with read_snapshot(configuration().database) as db:
        found = lookup.similar(db, lookup.document(db, doc).id, limit).results
    for other in found:
        if as_json:
            output.emit(other)
        else:
            output.heading(other, f"{other.score:.2f}")
            output.say(f"  Shares: {'; '.join(other.shared)}")
            output.say()
    if not found and not as_json:
        output.note("No other document shares a keyphrase with it.")
    return 0 if found else 1
