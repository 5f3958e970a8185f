"""Makes a large collection from real papers or abstracts, in which new phrases keep arriving.

The first generation is the papers themselves, shuffled. Each later one is the same papers with
some of their words exchanged for others of about the same frequency, by a new draw each time. So
lengths, word frequencies and repetition within a paper stay real, and most phrases are new.
"""

import math
import random
import re
from collections import Counter
from collections.abc import Iterator
from itertools import count, islice
from pathlib import Path
from typing import NamedTuple

from keadaemon._extraction import AnalyserSettings, FrequencyTable, analyser_for
from keadaemon._language.function_words import function_words

_WORD = re.compile(r"([A-Za-z]{3,})")
_BAND = 40
# Chosen so that 20,000 papers have about the number of phrases that Heaps' law predicts.
_EXCHANGED = 0.42
# Of the words that occur once, the share that a generation respells, for a growing vocabulary.
_RESPELT = 0.5
_FILES_A_FOLDER = 500


class Source(NamedTuple):
    name: str
    folders: tuple[str, ...]


PAPERS = Source("papers", ("acm/*", "cstr/*", "pubmed/*", "semeval/*"))
ABSTRACTS = Source("abstracts", ("montreal/train",))


def _real(corpora: Path, source: Source) -> list[str]:
    paths = sorted(path for name in source.folders for path in corpora.glob(f"{name}/*.txt"))
    random.Random(0).shuffle(paths)
    return [path.read_text("utf-8", "replace") for path in paths]


def _exchanges(frequencies: Counter[str], generation: int) -> dict[str, str]:
    rng = random.Random(generation)
    words = [word for word, _ in frequencies.most_common()]
    table = {}
    for start in range(0, len(words), _BAND):
        chosen = [word for word in words[start : start + _BAND] if rng.random() < _EXCHANGED]
        rng.shuffle(chosen)
        table.update(zip(chosen, chosen[1:] + chosen[:1], strict=True))
    for word in words:
        if frequencies[word] == 1 and rng.random() < _RESPELT:
            table[word] = rng.choice("bcdfgklmnprst") + rng.choice("aeiou") + word
    for case in (str.capitalize, str.upper):
        table |= {case(old): case(new) for old, new in table.items() if old.islower()}
    return table


def _generations(papers: list[str]) -> Iterator[str]:
    yield from papers
    frequencies = Counter(word for paper in papers for word in _WORD.findall(paper.lower()))
    for word in function_words("english"):
        del frequencies[word]
    for generation in count(1):
        exchange = _exchanges(frequencies, generation).get
        for paper in papers:
            pieces = _WORD.split(paper)
            pieces[1::2] = map(exchange, pieces[1::2], pieces[1::2])
            yield "".join(pieces)


def _place(folder: Path, number: int) -> Path:
    return folder / f"{number // _FILES_A_FOLDER:03}" / f"{number:06}.txt"


def collection(corpora: Path, scratch: Path, papers: int, source: Source = PAPERS) -> Path:
    """The folder of the first `papers` papers. It is made if `scratch` does not have it yet."""
    folder = scratch / f"{source.name}-{papers}"
    if not _place(folder, papers - 1).exists():
        for number, text in enumerate(islice(_generations(_real(corpora, source)), papers)):
            _place(folder, number).parent.mkdir(parents=True, exist_ok=True)
            _place(folder, number).write_text(text)
    return folder


def heaps_law(corpora: Path, source: Source) -> tuple[float, float]:
    """K and b such that n real papers have K * n ** b phrases, fitted to half and all of them."""
    analyser = analyser_for(AnalyserSettings())
    keys = [analysis.keys for analysis in analyser.analyse_all(_real(corpora, source))]
    half, whole = (len(FrequencyTable.count(part).keys) for part in (keys[: len(keys) // 2], keys))
    exponent = math.log2(whole / half)
    return whole / len(keys) ** exponent, exponent
