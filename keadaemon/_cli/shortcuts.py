"""Runs the usual forms of `query` and `index` without click, which takes as long to import as a
search takes."""

from collections.abc import Sequence

from keadaemon._config import load_config

_LOCATIONS = ("--config", "--db")


def run_if_usual(arguments: Sequence[str]) -> int | None:
    """None leaves the arguments to click, which knows all the options and words every error."""
    values: dict[str, str] = {}
    flags, words = set[str](), list[str]()
    rest = iter(arguments)
    for argument in rest:
        is_query = words[:1] == ["query"]
        if argument in _LOCATIONS or (is_query and argument == "--limit"):
            values[argument] = next(rest, "")
            if values[argument][:1] in ("", "-"):
                return None
        elif is_query and argument in ("--json", "--any"):
            flags.add(argument)
        elif argument.startswith("-"):
            return None
        else:
            words.append(argument)
    locations = [values.get(name) for name in _LOCATIONS]
    if words[:1] == ["index"]:
        from keadaemon._cli import indexing

        indexing.index(load_config(*locations), words[1:])
        return 0
    if words[:1] != ["query"] or not words[1:]:
        return None
    from keadaemon._cli import querying

    limit = values.get("--limit", str(querying.LIMIT))
    if not (limit.isascii() and limit.isdigit() and len(limit) < 9 and int(limit) > 0):
        return None
    options = {"as_json": "--json" in flags, "any_words": "--any" in flags}
    return querying.run(load_config(*locations), words[1:], int(limit), sort="relevance", **options)
