"""Printing. Every piece of users' text passes through `printable` here."""

import json
import os
import sys
from collections.abc import Iterable, Sequence
from typing import Any

from keadaemon._citation import byline, doi_url
from keadaemon._records import Document, Hit, Keyphrase, PhraseCount, Subject
from keadaemon._terminal import printable

BOLD, DIM, MARK, WARN = "1", "2", "1;33", "31"
_WRAP_COLUMNS = 78
_ORIGIN_MARKS = {"label": " (label)", "declared": " (declared)", "extracted": ""}


def styled(text: str, style: str | None = None) -> str:
    colour = style and text and sys.stdout.isatty() and not os.environ.get("NO_COLOR")
    return f"\x1b[{style}m{printable(text)}\x1b[0m" if colour else printable(text)


def say(text: str = "", style: str | None = None) -> None:
    print(styled(text, style))


def note(text: str) -> None:
    """A remark for a person, kept out of what a script reads."""
    sys.stdout.flush()
    print(printable(text), file=sys.stderr)


def complain(message: str) -> None:
    print(f"keadaemon: {printable(message)}", file=sys.stderr)


def emit(record: Any) -> None:
    # ASCII, so that control characters and non-UTF-8 names are escapes that read back exactly.
    print(json.dumps(record, default=vars))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def heading(document: Document, remark: str = "", *, in_full: bool = False) -> None:
    print(styled(document.title, BOLD) + styled(f"  [{remark}]" if remark else "", DIM))
    if people := byline(document, in_full=in_full):
        say(f"  {people}")
    say(f"  {document.path}  (id {document.id})", DIM)
    if document.copies:
        more = len(document.copies) - 1
        paths = (
            document.copies if in_full or not more else [f"{document.copies[0]} and {more} more"]
        )
        for path in paths:
            say(f"  Same text: {path}", DIM)


def description(document: Document) -> None:
    import textwrap

    heading(document, in_full=True)
    say(f"  Analysed in {document.language.title()}", DIM)
    if document.doi:
        say(f"  {doi_url(document.doi)}", DIM)
    for paragraph in document.abstract.split("\n\n") if document.abstract else ():
        for line in ["", *textwrap.wrap(paragraph, _WRAP_COLUMNS)]:
            say(f"  {line}".rstrip())
    if document.abstract:
        say()


def hit(found: Hit) -> None:
    heading(found, found.match)
    pieces, done = [], 0
    for start, end in found.highlights:
        pieces += [styled(found.snippet[done:start]), styled(found.snippet[start:end], MARK)]
        done = end
    print("  " + "".join(pieces) + styled(found.snippet[done:]))
    say("  Keyphrases: " + "; ".join(k.phrase for k in found.keyphrases[:6]), DIM)
    if found.match == "subject":
        say("  Subjects: " + "; ".join(each.label for each in found.subjects), DIM)
    say()


def keyphrase(found: Keyphrase) -> None:
    mark = styled(_ORIGIN_MARKS[found.origin], DIM)
    print(f"  {styled(f'{found.score:.3f}', DIM)}  {styled(found.phrase)}{mark}")


def subject(found: Subject) -> None:
    remark = styled(f"{' (label)' * (found.origin == 'label')}  <{found.uri}>", DIM)
    print(f"  {styled(f'{found.score:.3f}', DIM)}  {styled(found.label)}{remark}")


def subjects(found: Sequence[Subject], reasons: Sequence[str] = ()) -> None:
    """A document's subjects, to follow its keyphrases."""
    if found:
        say("  Subjects:")
    for number, each in enumerate(found):
        subject(each)
        if reasons:
            say(f"           {reasons[number]}", DIM)


def phrase_counts(counts: Iterable[PhraseCount]) -> None:
    for each in counts:
        print(f"{styled(f'{each.documents:6,}', DIM)}  {styled(each.phrase)}")


def table(rows: Sequence[Sequence[str]]) -> None:
    """Aligned columns under the first row, which is their heading."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for number, row in enumerate(rows):
        line = "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True))
        say(line.rstrip(), None if number else BOLD)
