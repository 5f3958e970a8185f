"""Extraction of new keyphrases: analysed documents in, ranked phrases out."""

from collections.abc import Iterable, Sequence
from itertools import islice, repeat
from typing import NamedTuple

import numpy as np

from keadaemon._extraction.analysis import Analysis, analyser_for
from keadaemon._extraction.arrays import distinct
from keadaemon._extraction.batch import batches, tagged
from keadaemon._extraction.frequencies import Frequencies, look_up_all
from keadaemon._extraction.model import Model
from keadaemon._extraction.scorer import Evidence

# Chosen beyond the limit, to take the place of those that only respell another.
_SPARE_PHRASES = 2
_JOINS = " -‐–'"


class Ranked(NamedTuple):
    phrase: str
    score: float
    evidence: Evidence = ()


def rank(
    model: Model,
    analyses: Iterable[Analysis],
    frequencies: Frequencies,
    *,
    counted: bool,
    limit: int,
    avoid: Sequence[Sequence[str]] | None = None,
    blocked: Sequence[str] = (),
    explain: bool = False,
) -> list[list[Ranked]]:
    """The best `limit` phrases of each document, with one look-up in `frequencies` for them all.

    `counted` says whether the documents are among those that `frequencies` counts. No result
    repeats a `blocked` phrase, or one of its own document's phrases in `avoid`.
    """
    scorer, spare = model.scorer, _SPARE_PHRASES * model.settings.rules.merges_spellings
    found = []
    for numbers, batch in batches(analyses):
        candidates = batch.candidates()
        found.append((numbers, batch, candidates, scorer.featurise_batch(batch, candidates)))
    wanted = [each.wanted for *_, featurised in found for each in featurised]
    languages = [batch.language for numbers, batch, *_ in found for _ in numbers]
    counts = iter(look_up_all(wanted, languages, frequencies, counted=counted))
    analysers = {each: analyser_for(model.settings.in_language(each)) for each in set(languages)}
    never = {language: analyser.phrase_keys(blocked) for language, analyser in analysers.items()}
    blocked_letters = set(_letters(blocked))
    results: list[list[Ranked]] = [[] for _ in wanted]
    for numbers, batch, candidates, featurised in found:
        own = [avoid[n] if avoid else () for n in numbers]
        dfs = list(islice(counts, len(numbers)))
        analyser, always = analysers[batch.language], never[batch.language]
        barred = [
            distinct(np.append(always, analyser.phrase_keys(o))) if o else always for o in own
        ]
        chosen = scorer.choose_batch(featurised, dfs, limit + spare, barred)
        rows = [[row for row, _ in each] for each in chosen]
        keys = np.concatenate([f.keys[r] for f, r in zip(featurised, rows, strict=True)])
        keys = tagged(keys, np.arange(len(rows)).repeat([len(each) for each in rows]))
        phrases = iter(
            scorer.spell(batch, candidates, candidates.keys.searchsorted(keys)) if len(keys) else ()
        )
        for at, number in enumerate(numbers):
            evidence = scorer.explain(featurised[at], dfs[at], rows[at]) if explain else repeat(())
            scores = (score for _, score in chosen[at])
            ranked = list(map(Ranked, islice(phrases, len(rows[at])), scores, evidence))
            if spare:
                ranked = _without_respellings(ranked, blocked_letters, own[at])
            results[number] = ranked[:limit]
    return results


def _letters(phrases: Sequence[str]) -> list[str]:
    letters = "\0".join(phrases).casefold().replace("'s", "")
    for join in _JOINS:
        letters = letters.replace(join, "")
    return f"{letters}\0".replace("s\0", "\0").split("\0")[: len(phrases)]


def _without_respellings(
    ranked: list[Ranked], blocked: set[str], earlier: Sequence[str]
) -> list[Ranked]:
    seen, kept = set(_letters(earlier)), []
    for each, letters in zip(ranked, _letters([each.phrase for each in ranked]), strict=True):
        if letters not in seen and letters not in blocked:
            seen.add(letters)
            kept.append(each)
    return kept
