"""The paper's measure: how many of the author's keyphrases are among those extracted."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from keadaemon._errors import ModelError
from keadaemon._extraction.arrays import Integers, Keys, among
from keadaemon._extraction.candidates import key_of
from keadaemon._extraction.frequencies import Frequencies, look_up_all
from keadaemon._extraction.model import Model
from keadaemon._extraction.scorer import Stems
from keadaemon._extraction.training_data import Example

CUTOFFS = (5, 10, 15, 20)
NORMAL_95 = 1.96


@dataclass(frozen=True)
class Cutoff:
    extracted: int
    matches: float  # the mean for a document
    interval: tuple[float, float]  # 95% confidence in that mean
    precision: float
    recall: float
    f: float


@dataclass(frozen=True)
class Ceilings:
    """Figure 2's limits on the matches, as means for a document."""

    assigned: float
    in_text: float
    among_candidates: float


@dataclass(frozen=True)
class Evaluation:
    documents: int
    cutoffs: tuple[Cutoff, ...]
    ceilings: Ceilings


def _occurs(label: Stems, words: Keys) -> bool:
    starts = np.arange(len(words) - len(label) + 1)
    for offset, stem in enumerate(label):
        starts = starts[words[starts + offset] == np.uint64(stem)]
    return len(starts) > 0


def _tally(
    model: Model, example: Example, frequencies: Frequencies, counted: bool, blocked: Sequence[str]
) -> list[int]:
    """One document's three ceilings, then its matches at each cut-off."""
    analyser = example.analyser(model.settings)
    barred = analyser.phrase_keys(blocked)
    analysis = analyser.analyse(example.load())
    candidates = analysis.candidates()
    labels = {tuple(analyser.stems(label)) for label in example.labels} - {()}
    keys = np.array(sorted(map(key_of, labels)), np.uint64)
    featurised = model.scorer.featurise(analysis, candidates)
    (dfs,) = look_up_all([featurised.wanted], [analysis.language], frequencies, counted=counted)
    rows = [row for row, _ in model.scorer.choose(featurised, dfs, max(CUTOFFS), barred)]
    matches = among(keys, featurised.keys[rows])
    words = analysis.tokens.stems[analysis.tokens.stems != 0]
    return [
        len(labels),
        sum(_occurs(label, words) for label in labels),
        int(among(candidates.keys, keys).sum()),
        *(int(matches[:cutoff].sum()) for cutoff in CUTOFFS),
    ]


def _cutoff(extracted: int, matches: Integers, assigned: float) -> Cutoff:
    mean = float(matches.mean())
    if len(matches) > 1:
        margin = NORMAL_95 * float(matches.std(ddof=1)) / math.sqrt(len(matches))
        interval = (max(mean - margin, 0.0), min(mean + margin, extracted))
    else:
        interval = (0.0, float(extracted))
    recall = mean / assigned if assigned else 0.0
    f = 2 * mean / (extracted + assigned)
    return Cutoff(extracted, mean, interval, mean / extracted, recall, f)


def evaluate(
    model: Model,
    examples: Sequence[Example],
    frequencies: Frequencies,
    *,
    counted: bool,
    blocked: Sequence[str] = (),
) -> Evaluation:
    """Phrases match when the method's own stems do. Precision, recall and F are micro-averaged."""
    if not examples:
        raise ModelError("there are no labelled documents to evaluate on: add some .key files")
    tallies = np.array([_tally(model, e, frequencies, counted, blocked) for e in examples])
    ceilings = Ceilings(*tallies[:, :3].mean(axis=0).tolist())
    cutoffs = (_cutoff(k, tallies[:, 3 + n], ceilings.assigned) for n, k in enumerate(CUTOFFS))
    return Evaluation(len(examples), tuple(cutoffs), ceilings)
