import gzip
import subprocess
import sys

import pytest

from keadaemon._errors import VocabularyError
from keadaemon._subjects import Vocabulary, compile_vocabulary, sources, vocabulary_signature
from keadaemon._subjects.vocabulary import language_of
from tests.subjects.samples import BASE, PREFIXES, flat, names, number, turtle, uri
from tests.support import EXAMPLES

ORCHARD = """
:plants a skos:Concept ; skos:prefLabel "Plants"@en, "Plantes"@fr ; skos:narrower :trees .
:trees a skos:Concept ; skos:prefLabel "Trees"@en, "Arbres"@fr ; skos:notation "1.2" .
:apple a skos:Concept ; skos:prefLabel "Apple trees"@en, "Pommiers"@fr ; skos:broader :trees ;
    skos:altLabel "Malus"@en, "Pommier domestique"@fr, "Orchards"@en ;
    skos:hiddenLabel "Aple trees"@en ; skos:related :orchards, :elsewhere .
:orchards a skos:Concept ; skos:prefLabel "Orchards"@en-GB .
:groves a skos:Concept ; skos:prefLabel "Groves"@en ; owl:deprecated true ;
    dct:isReplacedBy :orchards ; skos:broader :plants .
:weeds a skos:Concept ; skos:prefLabel "Weeds"@en ; owl:deprecated true .
:pain a skos:Concept ; skos:prefLabel "Pain"@en, "Douleur"@fr .
:bread a skos:Concept ; skos:prefLabel "Bread"@en, "Pain"@fr .
:pears a skos:Concept ; rdfs:label "Pears" .
:plums a skos:Concept ; xl:prefLabel [ xl:literalForm "Plums"@en ] .
:scheme a skos:ConceptScheme ; skos:prefLabel "An orchard thesaurus"@en .
"""
RDF = f"""<?xml version="1.0"?>
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"
    xmlns:skos="http://www.w3.org/2004/02/skos/core#">
  <skos:Concept rdf:about="{BASE}tea">
    <skos:prefLabel xml:lang="en">Maté, green</skos:prefLabel><skos:notation>7</skos:notation>
  </skos:Concept>
</rdf:RDF>
"""
SKOS = "http://www.w3.org/2004/02/skos/core#"
FILES = {
    "v.rdf": RDF,
    "v.TTL": PREFIXES + ':tea a skos:Concept; skos:prefLabel "Maté, green"@en; skos:notation "7".',
    "v.nt": f'<{BASE}tea> <{SKOS}prefLabel> "Maté, green"@en .\n<{BASE}tea> <{SKOS}notation> "7" .',
    "v.tsv": f"<{BASE}tea>\tMaté, green\t7\n",
    "quoted.tsv": f'uri\tlabel\n\n{BASE}tea\t"Maté,\tgreen"\t7\n',
    "v.csv": f'uri,notation,label_en\n{BASE}tea,7,"Maté, green"\n{BASE}old,,\n',
    "semicolons.csv": f"sep=;\nURI;Label EN;notation\n<{BASE}tea>;Maté, green;7\n;;\n",
}


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("saved", ["plain", "gzipped", "on Windows"])
def test_every_format_gives_the_same_concept(name, saved, tmp_path):
    data = FILES[name].encode()
    if saved == "gzipped":
        name, data = f"{name}.gz", gzip.compress(data)
    elif saved == "on Windows":
        data = b"\xef\xbb\xbf" + data.replace(b"\n", b"\r\n")
    (tmp_path / name).write_bytes(data)
    vocabulary = Vocabulary(compile_vocabulary(str(tmp_path / name)))
    tea = number(vocabulary, "tea")
    assert (vocabulary.size, vocabulary.languages) == (1, ("en",))
    assert (vocabulary.label(tea), vocabulary.notation(tea)) == ("Maté, green", "7")


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("v.ttl", PREFIXES + ':a a skos:Concept .\n:b skos:prefLabel "open .', "line 6, column"),
        ("v.rdf", RDF.removesuffix("</rdf:RDF>\n"), "line 7, column 1: no element found"),
        ("v.rdf", RDF.replace("xml:lang", 'rdf:resource="x" xml:lang'), "v.rdf: after"),
        ("v.tsv", "<a:b>\tOne\n<a:c> Two\n", "line 2 has no tab"),
        ("v.tsv", "<a:b>\tOne\nTwo\t<a:c>\n", "line 2 has 'Two' where a URI should be"),
        ("v.tsv", "<a:b>\tOne\n<a:c>\tMaté\n".encode("cp1252"), "line 2 is not UTF-8"),
        ("v.csv", "a:b,One\n", "line 1 must name the columns"),
        ("v.csv", 'uri,label_en\na:b,One\na:c,"Two\n', "line 3"),
        ("v.csv", "uri,label_en\na:b,One, or two\n", "line 2 has more cells"),
        ("v.ttl.gz", gzip.compress(FILES["v.TTL"].encode())[:-20], "damaged or cut short"),
        ("v.ttl", "", "no concept with a label"),
        ("v.xlsx", "", "must end in .ttl"),
        ("missing.ttl", None, "No such file"),
    ],
    ids=lambda value: value if isinstance(value, str) and 0 < len(value) < 40 else "",
)
def test_a_broken_file_is_refused_with_the_place(name, data, cause):
    with pytest.raises(VocabularyError, match=cause):
        compile_vocabulary(name, data.encode() if isinstance(data, str) else data)


def test_too_large_a_vocabulary_is_refused(monkeypatch):
    monkeypatch.setattr(sources, "MAX_CONCEPTS", 2)
    assert flat("Oak", "Elm").size == 2
    with pytest.raises(VocabularyError, match="more than 2 concepts"):
        flat("Oak", "Elm", "Ash")


def test_labels_fall_back_and_hidden_ones_are_not_shown():
    v = turtle(ORCHARD)
    apple = number(v, "apple")
    assert (v.size, len(v), v.languages) == (8, 10, ("en", "fr"))
    assert [v.label(apple, name) for name in ("fr", "french", "fr-CA")] == ["Pommiers"] * 3
    assert v.label(apple, "german") == v.label(apple) == "Apple trees"
    assert v.preferred_labels(apple) == {"en": "Apple trees", "fr": "Pommiers"}
    assert v.alternative_labels(apple) == ["Malus", "Orchards"]
    assert v.alternative_labels(apple, "fr") == ["Pommier domestique"]
    others = [v.label(number(v, name), "fr") for name in ("orchards", "pears", "plums")]
    assert others == ["Orchards", "Pears", "Plums"]
    assert number(v, "scheme") is None


def test_links_run_both_ways_and_leave_out_what_is_deprecated_or_unknown():
    v = turtle(ORCHARD)
    assert names(v, v.ancestors(number(v, "apple"))) == ["trees", "plants"]
    assert names(v, v.narrower(number(v, "plants"))) == ["trees"]
    assert names(v, v.related(number(v, "orchards"))) == ["apple"]
    assert names(v, v.related(number(v, "apple"))) == ["orchards"]
    assert names(v, v.top_concepts()) == ["bread", "orchards", "pain", "pears", "plants", "plums"]


def test_a_cycle_does_no_harm():
    links = {"a": "c", "b": "c", "c": "d", "d": "b", "e": "e"}
    v = turtle(
        "".join(f':{k} skos:prefLabel "{k}x"; skos:broader :{n} .' for k, n in links.items())
    )
    assert names(v, v.ancestors(number(v, "b"))) == ["c", "d"]
    assert names(v, v.top_concepts()) == ["c", "e"]
    assert names(v, v.narrower(number(v, "c"))) == ["a", "b"]


@pytest.mark.parametrize(
    ("label", "language", "expected"),
    [
        ("APPLE TREE", "english", ["apple"]),
        ("malus", None, ["apple"]),
        ("aple tree", "en", ["apple"]),
        ("orchard", "english", ["orchards"]),
        ("pommier", "french", ["apple"]),
        ("Pommiers", "english", ["apple"]),
        ("pain", "english", ["pain"]),
        ("pain", "french", ["bread"]),
        ("pain", None, ["bread", "pain"]),
        ("Groves", "english", ["orchards"]),
        (f"<{BASE}groves>", None, ["orchards"]),
        (f"{BASE}trees", None, ["trees"]),
        (f"{BASE}weeds", None, []),
        ("Weeds", "english", []),
        ("tree apples", "english", []),
        ("", None, []),
        ("\ud800 the", "english", []),
    ],
)
def test_what_a_label_names(label, language, expected):
    v = turtle(ORCHARD)
    assert names(v, v.meanings(label, language)) == expected
    assert (v.resolve(label, language) is not None) == (len(expected) == 1)


def test_resolving_tells_near_labels_apart():
    labels = ("Organs", "Organisms", "Vitamins", "Vitamin A", "Tin (metal)", "Pain, Acute")
    v = flat(*labels, "Colour vision", "Mercury (planet)", "Mercury (metal)")
    typed = ["organ", "organism", "vitamin", "vitamin a", "tin", "acute pains", "color vision"]
    assert names(v, [v.resolve(text, "english") for text in typed]) == [*labels, "Colour vision"]
    assert [v.resolve(text, "english") for text in ("organic", "mercury")] == [None, None]


def test_completion_takes_the_starts_of_words_in_any_order():
    v = turtle(ORCHARD)
    assert names(v, v.complete("tre")) == ["trees", "apple"]
    assert names(v, v.complete("tre", 1)) == ["trees"]
    assert names(v, v.complete("dom pom")) == ["apple"]
    assert v.complete("ree") == v.complete("wee") == v.complete(" - ") == []
    other = flat("Éléphants", "信息检索")
    assert names(other, other.complete("eleph") + other.complete("检索")) == [
        "Éléphants",
        "信息检索",
    ]


def test_labels_without_a_tag_are_also_taken_in_the_language_they_seem_to_have():
    v = flat("Geschichte der Kunst", "Recht und Ordnung", "Schule für Blinde", "Wald")
    assert v.languages == ("de",)
    assert v.resolve("Wälder", "german") == v.find(uri("Wald"))


def test_labels_borrow_a_close_languages_rules():
    assert language_of("ms-my") == "indonesian"


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_utf_16_without_its_mark_is_refused_for_its_encoding(encoding):
    with pytest.raises(VocabularyError, match="line 1 is not UTF-8"):
        sources.read_source("a.tsv", "<http://example.org/1>\tmoss\n".encode(encoding))


def test_a_compiled_file_is_read_without_numpy(tmp_path):
    path = tmp_path / "compiled"
    path.write_bytes(compile_vocabulary(str(EXAMPLES / "vocabulary.ttl")))
    script = f"""import sys; from keadaemon._subjects import Vocabulary, vocabulary_signature
v = Vocabulary.open({str(path)!r}); assert v.signature == vocabulary_signature("english")
print(v.label(v.resolve("inverted file"), "fr"), len(v.complete("logi")) > 3, end=" ")
print("numpy" in sys.modules)"""
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert output.stdout == "Index inversés True False\n", output.stderr
    assert vocabulary_signature("english") != vocabulary_signature("french")


@pytest.mark.parametrize("size", [0, 12, 100, -8])
def test_a_compiled_file_that_is_cut_short_is_refused(size, tmp_path):
    (tmp_path / "cut").write_bytes(compile_vocabulary("v.rdf", RDF.encode())[:size])
    with pytest.raises(VocabularyError):
        Vocabulary.open(str(tmp_path / "cut"))
