"""Which of a phrase's mentions gives the spelling that is shown."""

from math import log, log1p
from typing import NamedTuple

import numpy as np

from keadaemon._extraction.arrays import Integers, count_by, slices, spans
from keadaemon._extraction.candidates import commonest_spellings
from keadaemon._extraction.plus.flags import ARTICLE, PREPOSITION
from keadaemon._extraction.plus.mentions import is_uncut
from keadaemon._extraction.tokens import ALONE, CAPITAL, UPPER, WORD, Tokens

SAMPLE = 12
# A phrase written without capitals this often is no name, and owes them to titles and sentences.
PLAIN_SHARE = 0.12
_MENTIONS_COMPARED = 100


class _Weights(NamedTuple):
    """What speaks for a form: the logarithms of its mentions of each kind, and being shortest."""

    mentions: float
    after_boundary: float
    after_preposition: float
    after_article: float
    ending_a_phrase: float
    shortest: float


# Fitted to the forms that authors list. In a Romance language, an article or a preposition marks a
# noun among the verbs of the same stem. In one with cases, it brings an ending with it.
_ROMANCE_WEIGHTS = _Weights(0.05, 0.3, 1.0, 1.5, 0.0, 0.8)
_CASE_WEIGHTS = _Weights(0.6, 0.75, 0.0, 0.0, 0.8, 1.6)
_ROMANCE = frozenset({"french", "spanish", "portuguese", "italian", "catalan"})
# These hardly inflect, so a shorter form with the same stem is another word.
_AS_COMMONEST = frozenset({"english", "indonesian", "chinese"})


def _in_base_form(tokens: Tokens, starts: Integers, length: int, weights: _Weights) -> Integers:
    """The mentions in the form that a catalogue would list, which is seldom the commonest."""
    if len(starts) == 1:
        return starts
    forms: dict[str, list[int]] = {}
    sample = starts[:_MENTIONS_COMPARED]
    rows = tokens.forms[sample[:, None] + np.arange(length)].tolist()
    for start, row in zip(sample.tolist(), rows, strict=True):
        forms.setdefault(" ".join(tokens.spellings[n] for n in row).lower(), []).append(start)
    if len(forms) == 1:
        return starts
    shortest = min(map(len, forms))

    def merit(form: str) -> float:
        places = np.array(forms[form])
        before, after = tokens.flags[places - 1].tolist(), tokens.flags[places + length].tolist()
        return (
            weights.mentions * log(len(places))
            + weights.after_boundary * log1p(sum(not flags & WORD for flags in before))
            + weights.after_preposition * log1p(sum(flags & PREPOSITION > 0 for flags in before))
            + weights.after_article * log1p(sum(flags & ARTICLE > 0 for flags in before))
            + weights.ending_a_phrase * log1p(sum(not flags & ALONE for flags in after))
            + weights.shortest * (len(form) == shortest)
        )

    return np.array(forms[max(forms, key=merit)])


def best_spellings(
    tokens: Tokens, starts: Integers, counts: Integers, lengths: Integers, language: str
) -> list[str]:
    """For each phrase, the commonest of the best kind of mention it has.

    `starts` has `counts` mentions of each phrase in turn.
    """
    if language not in _AS_COMMONEST:
        weights = _ROMANCE_WEIGHTS if language in _ROMANCE else _CASE_WEIGHTS
        pairs = zip(slices(np.append(0, counts.cumsum())), lengths.tolist(), strict=True)
        kept = [_in_base_form(tokens, starts[own], length, weights) for own, length in pairs]
        starts, counts = np.concatenate(kept), np.array([len(own) for own in kept])
    bounds = counts.cumsum()
    ends = starts + lengths.repeat(counts)
    after = tokens.flags[ends]
    merit = 8 * is_uncut(tokens.flags[starts - 1], after)
    for weight, places in ((4, starts), (2, ends - 1)):
        plain = tokens.flags[places] & (CAPITAL | UPPER) == 0
        usual = count_by(plain, bounds) >= PLAIN_SHARE * counts
        merit += weight * (plain & usual.repeat(counts))
    # Where no content word follows, the last word is a noun: `parallelism`, not `parallel`.
    merit += after & ALONE == 0
    best = merit == np.maximum.reduceat(merit, bounds - counts).repeat(counts)
    counts = count_by(best, bounds).astype(np.int64)
    steps = 1 + counts // SAMPLE
    is_sampled = spans(np.zeros_like(counts), counts) % steps.repeat(counts) == 0
    spellings = commonest_spellings(tokens, starts[best][is_sampled], -(-counts // steps), lengths)
    return [spelling.removesuffix("'s") for spelling in spellings]
