"""What `query` does."""

from collections.abc import Sequence
from typing import Any

from keadaemon._cli import output
from keadaemon._config import Config
from keadaemon._records import Order, SearchResults
from keadaemon._search import searching
from keadaemon._search.filters import Filters
from keadaemon._store.reader import read_snapshot

LIMIT = 10


def run(
    config: Config,
    words: Sequence[str],
    limit: int,
    *,
    sort: Order,
    as_json: bool,
    **filters: Any,
) -> int:
    text = " ".join(words)
    with read_snapshot(config.database) as db:
        found = searching.search(
            db, text, limit, 0, Filters(**filters), order=sort, may_estimate=True
        )
    for hit in found.results:
        (output.emit if as_json else output.hit)(hit)
    if not as_json:
        _advise(found, could_widen=len(text.split()) > 1 and not filters["any_words"])
    return 0 if found.results else 1


def _advise(found: SearchResults, *, could_widen: bool) -> None:
    others = " or ".join(f'"{text}"' for text in found.suggestions)
    question = f" Did you mean {others}?" if others else ""
    if not found.results:
        output.note(f"Nothing matches.{question}")
        if could_widen:
            output.note("With --any, documents that have only some of the words are ranked too.")
        return
    about, more = ("about ", "+") if found.is_estimate else ("", "")
    count = f"{len(found.results):,} of {about}{output.counted(found.total, 'document')}"
    if found.with_all_words < found.total:
        whole = f"{about}{found.with_all_words:,}" if found.with_all_words else "none"
        count += f", {whole} with all the words"
    output.say(f"{count}.{question}")
    if found.related:
        phrases = "; ".join(f"{each.phrase} ({each.documents:,}{more})" for each in found.related)
        output.say(f"Narrow with --with: {phrases}")
