"""What a release answers from its files, and what it offers to programs, as plain data."""

import inspect
from dataclasses import asdict, fields, is_dataclass

import keadaemon
from keadaemon._cli.program import program
from keadaemon._config import Config
from keadaemon._web import openapi
from keadaemon._web.app import create_app

METHODS = ("kea-plus", "kea")
TEXT = (
    "Cut elimination for linear logic\n\nWe prove cut elimination for a sequent calculus of linear "
    "logic. Proof nets make cut elimination local, and proof nets need no sequent calculus."
)
_QUERIES = ("cut elimination", '"inverted index"', "proof OR compiler -linear", "elimin*")
_PHRASES = ("sequent calculus", "fault tolerance", "memory", "no such phrase")
SUBJECTS = "https://example.org/subjects/"
# What the reviewer of a fixture decides. Each rejection is of something that would be suggested.
DECISIONS = {
    "logic/proof-search.txt": [("accept", "backtracking order"), ("reject", "proof search")],
    "university/komposita.pdf": [
        ("accept", "Kompositazerlegung"),
        ("reject", "Volltextsuche"),
        ("accept", f"{SUBJECTS}stemming"),
        ("reject", f"{SUBJECTS}search-engines"),
    ],
    "distributed/logical-clocks.txt": [("block", "causal order")],
}
_QUERIES_OF_RELEASE_2 = (
    "author:Farrowdale",
    "year:2019..2021 NOT language:german",
    "title:(inference OR election)",
    "file:komposita",
    "moteurs de recherche",
    "中文分词",
    "backtracking order",
)


def config(method, *, has_vocabulary):
    return f'method = "{method}"\n' + 'vocabulary = "vocabulary.ttl"\n' * has_vocabulary


def _plain(value):
    return [asdict(each) for each in value]


def of_index(site):
    """The order of search results is left out, since it is the program's and not the file's."""
    index = site.index
    return (_of_subjects(site) if index.status()["vocabulary"] else {}) | {
        "status": index.status(),
        "documents": _plain(index.documents()),
        "text lengths": [len(index.text(document.id)) for document in index.documents()],
        "matches": {
            query: sorted([hit.id, hit.match] for hit in index.search(query, 100).results)
            for query in (*_QUERIES, *_QUERIES_OF_RELEASE_2)
        },
        "commonest": _plain(index.phrases("", 5).results),
        "frequencies": {text: index.phrase(text).document_frequency for text in _PHRASES},
        "similar": sorted(other.id for other in index.similar(5, 100).results),
        "models": site.run("models", "--json").records,
        "errors": site.run("errors", "--json").records,
        "extracted": site.run("extract", "-", "-n", "5", "--json", input=TEXT.encode()).records,
        "reviews": site.run("review", "--json").records,
    }


def _of_subjects(site):
    return {
        "subjects": _plain(site.index.subjects("", 100).results),
        "subject": asdict(site.index.subject(f"{SUBJECTS}automatic-indexing")),
        "unknown labels": _plain(site.index.unknown_labels(100).results),
        "subject models": site.run("models", "--subjects", "--json").records,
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


def _fields(schema, name):
    """The names of a JSON schema's properties, and of those within them."""
    for part in (*schema.get("allOf", ()), *schema.get("anyOf", ()), schema.get("items")):
        yield from _fields(part, name) if part else ()
    for field, inner in schema.get("properties", {}).items():
        yield f"{name}.{field}"
        yield from _fields(inner, f"{name}.{field}")


def _api_names():
    described = openapi.description("/")
    for name, schema in described["components"]["schemas"].items():
        yield from _fields(schema, name)
    for path, operations in described["paths"].items():
        for verb, operation in operations.items():
            name = f"{verb.upper()} {path}"
            yield from (f"{name}?{each['name']}" for each in operation.get("parameters", ()))
            bodies = {
                "request": operation.get("requestBody"),
                "answer": operation["responses"]["200"],
            }
            for kind, body in bodies.items():
                for content in body["content"].values() if body else ():
                    yield from _fields(content["schema"], f"{name} {kind}")


def interface():
    """Every command, flag, configuration key, route, field of the HTTP API and Python name."""
    names = [f"config {key}" for key in _keys(Config())]
    names += [f"python {name}" for name in _python_names()]
    names += [f"api {name}" for name in _api_names()]
    for name in program.list_commands(None):
        flags = (flag for option in program.get_command(None, name).params for flag in option.opts)
        names += [f"keadaemon {name} {flag}" for flag in flags if flag.startswith("-")]
    rules = create_app(Config()).url_map.iter_rules()
    return sorted({*names, *(f"route {r.rule}" for r in rules if "static" not in r.endpoint)})
