"""What a release answers from its files, and what it offers to programs, as plain data."""

import inspect
from dataclasses import asdict, fields, is_dataclass

import keadaemon
from keadaemon._cli.program import program
from keadaemon._config import Config
from keadaemon._web.app import create_app

METHODS = ("kea-plus", "kea")
TEXT = (
    "Cut elimination for linear logic\n\nWe prove cut elimination for a sequent calculus of linear "
    "logic. Proof nets make cut elimination local, and proof nets need no sequent calculus."
)
_QUERIES = ("cut elimination", '"inverted index"', "proof OR compiler -linear", "elimin*")
_PHRASES = ("sequent calculus", "fault tolerance", "memory", "no such phrase")


def _plain(value):
    return [asdict(each) for each in value]


def of_index(site):
    """The order of search results is left out, since it is the program's and not the file's."""
    index = site.index
    return {
        "status": index.status(),
        "documents": _plain(index.documents()),
        "text lengths": [len(index.text(document.id)) for document in index.documents()],
        "matches": {
            query: sorted([hit.id, hit.match] for hit in index.search(query, 100).results)
            for query in _QUERIES
        },
        "commonest": _plain(index.phrases("", 5).results),
        "frequencies": {text: index.phrase(text).document_frequency for text in _PHRASES},
        "similar": sorted(other.id for other in index.similar(5, 100).results),
        "models": site.run("models", "--json").records,
        "errors": site.run("errors", "--json").records,
        "extracted": site.run("extract", "-", "-n", "5", "--json", input=TEXT.encode()).records,
    }


def of_model(path):
    return _plain(keadaemon.extract(TEXT, 5, model=path))


def _keys(table, prefix=""):
    for field in fields(table):
        value = getattr(table, field.name)
        if is_dataclass(value):
            yield from _keys(value, f"{field.name}.")
        elif field.name != "source":
            yield prefix + field.name


def _python_names():
    public = {name: getattr(keadaemon, name) for name in keadaemon.__all__}
    public |= {f"Index.{n}": method for n, method in vars(keadaemon.Index).items() if n[0] != "_"}
    for name, value in public.items():
        yield name
        if is_dataclass(value):
            yield from (f"{name}.{field.name}" for field in fields(value))
        elif inspect.isfunction(value):
            for place, p in enumerate(inspect.signature(value).parameters.values()):
                yield f"{name}({'*' if p.kind == p.KEYWORD_ONLY else place}: {p.name})"


def interface():
    """Every command, flag, configuration key, route and Python name."""
    names = [f"config {key}" for key in _keys(Config())]
    names += [f"python {name}" for name in _python_names()]
    for name in program.list_commands(None):
        flags = (flag for option in program.get_command(None, name).params for flag in option.opts)
        names += [f"keadaemon {name} {flag}" for flag in flags if flag.startswith("-")]
    rules = create_app(Config()).url_map.iter_rules()
    return sorted(names + [f"route {rule.rule}" for rule in rules if rule.endpoint != "static"])
