"""Texts for the tests, and short ways to extract from them."""

import random
from hashlib import sha256

from keadaemon._extraction import (
    AnalyserSettings,
    Example,
    FrequencyTable,
    analyser_for,
    builtin_model,
    rank,
)

KEA = AnalyserSettings("kea")
PLUS = AnalyserSettings("kea-plus")

PAPER = """Garbage collection for real-time systems

We present an incremental garbage collection algorithm for real-time systems. A write barrier keeps
the collector's view of the heap consistent, and pause times stay below a millisecond. Unlike
reference counting, the algorithm reclaims cyclic structures.

1 Introduction

Garbage collection frees the programmer from manual memory management. In real-time systems, long
pause times have kept garbage collection out of use. Our write barrier costs three instructions.
Figure 1 shows the heap. Baker et al. describe a read barrier; see Figure 2 and Table 1. Reference
counting spreads its work evenly, but memory management by reference counting leaks cycles.
"""


def extract(text, settings=PLUS, limit=10, model=None, **options):
    analysis = analyser_for(settings).analyse(text)
    model = model or builtin_model(settings)
    return rank(model, [analysis], model.frequencies, counted=False, limit=limit, **options)[0]


def phrases(text, settings=PLUS, limit=10, **options):
    return [ranked.phrase for ranked in extract(text, settings, limit, **options)]


def is_candidate(phrase, text, settings):
    analyser = analyser_for(settings)
    return analyser.phrase_key(phrase) in analyser.analyse(text).keys.tolist()


def example(text, *labels):
    return Example(sha256(text.encode()).digest(), labels, lambda: text)


def frequencies(examples, settings=PLUS):
    return FrequencyTable.count(analyser_for(settings).analyse(e.load()).keys for e in examples)


def _coin(draw):
    return "".join(draw.choice("bdfgklmptvz") + draw.choice("aou") for _ in range(3)) + "k"


def collection(size, seed=0):
    """Documents labelled by a habit that no model knows yet: a standing term, mentioned last."""
    terms = [_coin(random.Random(n)) for n in range(6)]
    draw = random.Random(seed)
    examples = []
    for _ in range(size):
        topics = [f"{_coin(draw)} {_coin(draw)}" for _ in range(12)]
        sentences = [f"The {draw.choice(topics)} of a {draw.choice(topics)}." for _ in range(20)]
        term = draw.choice(terms)
        examples.append(example(" ".join([*sentences, f"It is {term}, and so {term}."]), term))
    return examples
