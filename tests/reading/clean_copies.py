"""A clean document, and the check that another form of it reads the same."""

import re

from keadaemon._extraction import (
    AnalyserSettings,
    FrequencyTable,
    analyser_for,
    builtin_model,
    rank,
)
from keadaemon._reading import Content, ReadOptions, read_document

TITLE = "Cut Elimination and Efficient Proof Search"
HEADING = "The first difficulty"
BODY = [
    "Cut elimination rewrites every proof in the sequent calculus into a cut-free proof. The "
    "theorem's first use was a consistency argument, after Gödel had shown that no naïve "
    "argument would suffice. A cut-free proof has the subformula property, and the subformula "
    "property confines proof search to a finite space.",
    "Contraction is the difficult case of cut elimination, because it copies the cut formula. "
    "Linear logic controls contraction, and so in linear logic the cost of cut elimination can be "
    "bounded. Efficient proof search in the sequent calculus needs unification as well.",
    "The Poincaré principle treats computation as trivial. A proof assistant that follows it "
    "leaves such steps out of the proof, and proof search in a proof assistant becomes cheaper.",
]
PARAGRAPHS = [TITLE, BODY[0], HEADING, *BODY[1:]]
CLEAN = "\n\n".join(PARAGRAPHS)


def read(name, data, **options) -> Content:
    data = data.encode() if isinstance(data, str) else data
    return read_document(name, data, ReadOptions(**options))


def paragraphs(text):
    return [" ".join(part.split()) for part in re.split(r"\n\s*\n", text)]


def keyphrases(text):
    settings = AnalyserSettings()
    analysis = analyser_for(settings).analyse(text)
    model = builtin_model(settings)
    [ranked] = rank(model, [analysis], FrequencyTable(), counted=False, limit=10)
    return [entry.phrase for entry in ranked]


def assert_like_clean_copy(content, clean=CLEAN):
    assert paragraphs(content.text) == paragraphs(clean)
    assert content.title == paragraphs(clean)[0]
    assert keyphrases(content.text) == keyphrases(clean)
