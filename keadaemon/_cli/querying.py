"""What `query` does. Its usual forms are also parsed here, since importing click takes as long as
the search."""

from collections.abc import Sequence
from typing import Any

from keadaemon._cli import output
from keadaemon._config import Config, load_config
from keadaemon._records import Order, SearchResults
from keadaemon._search import searching
from keadaemon._search.filters import Filters
from keadaemon._store.reader import read_snapshot

LIMIT = 10
_LOCATIONS = ("--config", "--db")


def run_if_usual(arguments: Sequence[str]) -> int | None:
    """None leaves the arguments to click, which knows all the options and words every error."""
    values: dict[str, str] = {}
    flags, words = set[str](), list[str]()
    rest = iter(arguments)
    for argument in rest:
        if argument in _LOCATIONS or (words and argument == "--limit"):
            values[argument] = next(rest, "")
        elif words and argument in ("--json", "--any"):
            flags.add(argument)
        elif argument.startswith("-"):
            return None
        else:
            words.append(argument)
    limit = values.get("--limit", str(LIMIT))
    is_plain = all(value[:1] not in "-" for value in values.values())
    is_number = limit.isascii() and limit.isdigit() and len(limit) < 9 and int(limit) > 0
    if words[:1] != ["query"] or not (words[1:] and is_plain and is_number):
        return None
    config = load_config(*map(values.get, _LOCATIONS))
    return run(config, words[1:], int(limit), as_json="--json" in flags, any_words="--any" in flags)


def run(
    config: Config,
    words: Sequence[str],
    limit: int,
    *,
    sort: Order = "relevance",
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
