"""Small vocabularies and texts of our own."""

from functools import cache
from hashlib import sha256

from keadaemon._extraction import AnalyserSettings, FrequencyTable, analyser_for
from keadaemon._subjects import Request, SubjectExample, Vocabulary, compile_vocabulary, suggest

BASE = "http://example.org/"
PREFIXES = f"""@prefix : <{BASE}> . @prefix skos: <http://www.w3.org/2004/02/skos/core#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> . @prefix dct: <http://purl.org/dc/terms/> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix xl: <http://www.w3.org/2008/05/skos-xl#> .
"""
SETTINGS = AnalyserSettings()


@cache
def turtle(body, language="english"):
    return Vocabulary(compile_vocabulary("v.ttl", (PREFIXES + body).encode(), language=language))


def flat(*labels, language="english"):
    """A concept for each label, named by that label."""
    rows = "".join(f"<{uri(label)}>\t{label}\n" for label in labels)
    return Vocabulary(compile_vocabulary("v.tsv", rows.encode(), language=language))


def uri(name):
    return BASE + name.replace(" ", "_")


def number(vocabulary, name):
    return vocabulary.find(uri(name))


def names(vocabulary, concepts):
    return [vocabulary.uri(n).removeprefix(BASE).replace("_", " ") for n in concepts]


def suggestions(vocabulary, text, model=None, *, settings=SETTINGS, frequencies=None, **options):
    analysis = analyser_for(settings).analyse(text)
    request = Request(analysis, options.pop("digest", None), options.pop("leave_out", ()))
    options = {"counted": frequencies is not None, "limit": 10, "least": 0} | options
    return suggest(vocabulary, model, [request], frequencies or FrequencyTable(), **options)[0]


def suggested(vocabulary, text, model=None, **options):
    return names(vocabulary, [s.concept for s in suggestions(vocabulary, text, model, **options)])


def example(text, *subjects, rejected=(), is_partial=False):
    digest = sha256(text.encode()).digest()
    chosen, refused = tuple(map(uri, subjects)), tuple(map(uri, rejected))
    return SubjectExample(digest, chosen, lambda: text, None, refused, is_partial)


def counted(examples):
    return FrequencyTable.count(analyser_for(SETTINGS).analyse(e.load()).keys for e in examples)
