"""Extraction of new keyphrases: analysed documents in, ranked phrases out."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from keadaemon._extraction.analysis import Analysis, analyser_for
from keadaemon._extraction.arrays import distinct
from keadaemon._extraction.frequencies import Frequencies, look_up_all
from keadaemon._extraction.model import Model
from keadaemon._extraction.scorer import Evidence

# Chosen beyond the limit, to take the place of those that only respell another.
_SPARE_PHRASES = 2
_NO_JOINS = str.maketrans("", "", " -‐–'")


@dataclass(frozen=True)
class Ranked:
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
    scorer = model.scorer
    found, all_featurised = [], []
    # One document at a time, while its arrays are still in the processor's cache.
    for analysis in analyses:
        found.append((analysis, analysis.candidates()))
        all_featurised.append(scorer.featurise(*found[-1]))
    languages = [analysis.language for analysis, _ in found]
    wanted = [featurised.wanted for featurised in all_featurised]
    counts = look_up_all(wanted, languages, frequencies, counted=counted)
    analysers = {each: analyser_for(model.settings.in_language(each)) for each in set(languages)}
    never = {language: analyser.phrase_keys(blocked) for language, analyser in analysers.items()}
    results, spare = [], _SPARE_PHRASES * model.settings.rules.merges_spellings
    for n, (featurised, dfs) in enumerate(zip(all_featurised, counts, strict=True)):
        barred, analyser = never[languages[n]], analysers[languages[n]]
        if avoid and avoid[n]:
            barred = distinct(np.concatenate([barred, analyser.phrase_keys(avoid[n])]))
        chosen = dict(scorer.choose(featurised, dfs, limit + spare, barred))
        rows = list(chosen)
        analysis, candidates = found[n]
        places = candidates.keys.searchsorted(featurised.keys[rows]).tolist()
        phrases = scorer.spell(analysis, candidates, places)
        evidence = scorer.explain(featurised, dfs, rows) if explain else [()] * len(rows)
        ranked = list(map(Ranked, phrases, chosen.values(), evidence))
        if spare:
            ranked = _without_respellings(ranked, [*blocked, *(avoid[n] if avoid else ())])
        results.append(ranked[:limit])
    return results


def _letters(phrase: str) -> str:
    return phrase.casefold().replace("'s", "").translate(_NO_JOINS).removesuffix("s")


def _without_respellings(ranked: list[Ranked], earlier: Sequence[str]) -> list[Ranked]:
    seen, kept = set(map(_letters, earlier)), []
    for each in ranked:
        if (letters := _letters(each.phrase)) not in seen:
            seen.add(letters)
            kept.append(each)
    return kept
