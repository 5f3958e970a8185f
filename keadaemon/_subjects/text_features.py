"""The features that a text and the vocabulary give a concept, and the score that needs no model.

Concepts are given as a list for each text, and every column has a value for each of their items.
"""

import numpy as np

from keadaemon._extraction.arrays import Floats, Integers, Mask, run_starts
from keadaemon._subjects.evidence import Columns, Evidence
from keadaemon._subjects.label_index import ACRONYM, NOT_PREFERRED, SHORTENED
from keadaemon._subjects.lists import ArrayLists
from keadaemon._subjects.mentions import COLUMNS
from keadaemon._subjects.rows import greatest, sums
from keadaemon._subjects.tables import Tables

# What a label's scattered words, and the mentions of linked concepts, are worth beside its phrase.
WORDS_WORTH, LINKS_WORTH = 0.5, 0.3
# A text whose best TF×IDF is this low has no subject that stands out.
FAINT_WEIGHT = 0.2
# The strength at which a concept is as likely to be chosen as not, and the least that any has.
EVEN_STRENGTH, LEAST_STRENGTH = 5.0, 0.3

_TOTALS = ("count", "early", "title", "opening", "whole", "preferred_spelt", "alone", "trusted")
_MEANS = COLUMNS[4:-1]


class _LabelWords:
    """The words of some entries, as the text that each entry is wanted for has them."""

    def __init__(self, evidence: Evidence, entries: Integers, texts: Integers) -> None:
        index, found = evidence.index, evidence.found
        self.flags, self.sizes = index.flags[entries], index.entry_words.sizes(entries)
        self.words, self._owners = index.entry_words.gather(entries)
        self.rows = found.words.find(texts[self._owners], self.words, len(index.words))
        # A word that is in few labels says more about which concept is meant.
        self.spreads = np.log(index.word_entries.sizes(self.words))
        self._shares = 1 / (2 + self.spreads)
        self._shares /= self.total(self._shares)[self._owners]

    def total(self, values: Floats | Integers) -> Floats:
        return sums(self._owners, values, len(self.sizes))

    def mean(self, values: Floats | Mask) -> Floats:
        return self.total(values * self._shares)

    def most(self, values: Floats) -> Floats:
        return greatest(self._owners, values, len(self.sizes), -np.inf)

    def least(self, values: Floats) -> Floats:
        return -self.most(-values)


def text_features(evidence: Evidence, concepts: ArrayLists, *, only_plain: bool = False) -> Columns:
    """Among them is "plain", the log-odds that need no model, which takes only a few others."""
    mentions, texts, size = evidence.mentions, concepts.owners(), len(concepts)
    rows = mentions.concepts.find(texts, concepts.items, evidence.tables.size)
    weights = np.log1p(mentions.column("trusted")) * (evidence.mention_rarities + 0.1)
    best = greatest(mentions.texts, weights, size)
    columns = {"is_mentioned": rows >= 0, "phrase_weight": np.append(weights, 0)[rows]}
    if not only_plain:
        columns |= _phrase_features(evidence, rows)
    columns |= _word_features(evidence, concepts.items, texts, only_plain)
    relative = weights / np.maximum(best, 1e-6)[mentions.texts]
    columns |= linked(evidence.tables, concepts, "weight", mentions.concepts, relative)
    if not only_plain:
        for link, lists in evidence.tables.links.items():
            columns[f"{link}_count"] = np.log1p(lists.sizes(concepts.items))

    # TF×IDF beside the text's best, raised for coming early, for links and for a long label.
    phrase = columns["phrase_weight"] / (best[texts] + FAINT_WEIGHT)
    words = columns["word_score"] / (evidence.best_word_scores[texts] + FAINT_WEIGHT)
    links = np.sqrt(sum(columns[f"{link}_weight"] ** 2 for link in evidence.tables.links))
    strength = (phrase + WORDS_WORTH * words) * (1 + columns["words_first"])
    strength *= (1 + LINKS_WORTH * links) * columns["label_letters"]
    return columns | {"plain": 2 * np.log((strength + LEAST_STRENGTH) / EVEN_STRENGTH)}


def _phrase_features(evidence: Evidence, rows: Integers) -> Columns:
    """Of some rows of the mentions. All are 0 for the row -1."""
    mentions, (named,) = evidence.mentions, (rows >= 0).nonzero()
    own = rows[named]
    totals, lengths = mentions.sums[:, own], evidence.lengths[mentions.texts[own]]
    table = np.zeros((len(_TOTALS) + len(_MEANS) + 3, len(rows)), np.float32)
    table[:, named] = np.vstack(
        [
            np.log1p(totals[list(map(COLUMNS.index, _TOTALS))]),
            totals[list(map(COLUMNS.index, _MEANS))] / totals[COLUMNS.index("count")],
            evidence.mention_rarities[own],
            1 - np.log(mentions.firsts[own]) / np.log(lengths),
            (mentions.lasts[own] - mentions.firsts[own]) / lengths,
        ]
    )
    names = [*(f"log_{name}" for name in _TOTALS), *(f"mean_{name}" for name in _MEANS)]
    return dict(zip([*names, "rarity", "first", "spread"], table, strict=True))


def _word_features(
    evidence: Evidence, concepts: Integers, texts: Integers, only_plain: bool
) -> Columns:
    """Of each concept's label whose words weigh most in the text."""
    index, found = evidence.index, evidence.found
    entries, owners = index.concept_entries.gather(concepts)
    every = _LabelWords(evidence, entries, texts[owners])
    flags, scores = every.flags, found.scores[every.rows]
    score = 0.5 * every.mean(scores) * every.mean(found.covers[every.rows])
    score = (score + 0.5 * every.least(scores)) * every.sizes**0.2
    score *= np.where(flags & (SHORTENED | ACRONYM), 0.5, np.where(flags & NOT_PREFERRED, 0.8, 1))
    (best,) = (score == greatest(owners, score, len(concepts))[owners]).nonzero()
    best = best[run_starts(owners[best])]

    texts = texts[owners[best]]
    label = _LabelWords(evidence, entries[best], texts)
    whole, covers = found.whole[label.rows].astype(np.intp), found.covers[label.rows]
    firsts, lengths = found.firsts[whole], evidence.lengths[texts]
    columns: dict[str, Floats | Mask] = {
        "word_score": score[best],
        "least_covered": label.least(covers),
        "words_first": np.maximum(1 - np.log(label.most(firsts)) / np.log(lengths), 0),
        "label_letters": np.log(label.total(index.word_lengths[label.words])),
    }
    if not only_plain:
        counts, weights = found.counts[whole], found.weights[whole]
        soft_weights, starts = found.soft_weights[label.rows], label.sizes.cumsum() - label.sizes
        together = np.bitwise_and.reduceat(found.windows.take(whole, axis=0), starts)
        columns |= {
            "words_present": label.mean(counts > 0),
            "words_covered": label.mean(covers),
            "words_contained": label.mean(found.is_contained[label.rows]),
            "word_weight": label.mean(weights),
            "least_word_weight": label.least(weights),
            "most_word_weight": label.most(weights),
            "soft_weight": label.mean(soft_weights),
            "least_soft_weight": label.least(soft_weights * covers),
            "word_rarity": label.mean(found.rarities[whole]),
            "least_word_count": np.log1p(label.least(counts)),
            "words_in_title": label.mean(
                firsts < evidence.title_lengths[texts].repeat(label.sizes)
            ),
            "words_together": np.log1p(np.bitwise_count(together).sum(axis=1)),
            "label_words": np.log(label.sizes),
            "label_spread": label.least(label.spreads),
            "label_preferred": label.flags & NOT_PREFERRED == 0,
            "label_shortened": label.flags & SHORTENED != 0,
            "label_acronym": label.flags & ACRONYM != 0,
        }
    # A concept may have no label in this language.
    table = np.zeros((len(columns), len(concepts)), np.float32)
    table[:, owners[best]] = list(columns.values())
    return dict(zip(columns, table, strict=True)) | {
        "labels": np.log1p(index.concept_entries.sizes(concepts)),
        "all_word_scores": np.log1p(np.bincount(owners, score**2, len(concepts))),
    }


def linked(
    tables: Tables, concepts: ArrayLists, name: str, scored: ArrayLists, scores: Floats
) -> Columns:
    """How well each concept's broader, narrower and related concepts do, of those in `scored`."""
    columns, squares, texts = {}, np.append(scores**2, 0), concepts.owners()
    for link, lists in tables.links.items():
        totals = np.zeros(len(texts))
        if len(lists.items):
            others, owners = lists.gather(concepts.items)
            rows = scored.find(texts[owners], others, tables.size)
            totals += np.bincount(owners, squares[rows], len(texts))
        columns[f"{link}_{name}"] = np.sqrt(totals)
    return columns
