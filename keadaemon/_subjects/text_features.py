"""The features that a text and the vocabulary give a concept, and the score that needs no model."""

import numpy as np

from keadaemon._extraction.arrays import Floats, Integers, Mask, run_starts
from keadaemon._subjects.evidence import Columns, Evidence
from keadaemon._subjects.label_index import ACRONYM, NOT_PREFERRED, SHORTENED
from keadaemon._subjects.mentions import COLUMNS
from keadaemon._subjects.rows import rows_in
from keadaemon._subjects.tables import Tables
from keadaemon._subjects.word_matches import word_scores

# What a label's scattered words, and the mentions of linked concepts, are worth beside its phrase.
WORDS_WORTH, LINKS_WORTH = 0.5, 0.3
# A text whose best TF×IDF is this low has no subject that stands out.
FAINT_WEIGHT = 0.2
# The strength at which a concept is as likely to be chosen as not, and the least that any has.
EVEN_STRENGTH, LEAST_STRENGTH = 5.0, 0.3


def text_features(evidence: Evidence, concepts: Integers) -> Columns:
    """Among them is "plain", the log-odds that need no model."""
    mentioned = _phrase_features(evidence)
    table = np.zeros((len(mentioned), len(evidence.mentions.concepts) + 1), np.float32)
    table[:, :-1] = list(mentioned.values())
    rows = rows_in(evidence.mentions.concepts, concepts)
    columns = dict(zip(mentioned, table[:, rows], strict=True)) | _word_features(evidence, concepts)
    weights = mentioned["phrase_weight"] / mentioned["phrase_weight"].max(initial=1e-6)
    columns |= linked(evidence.tables, concepts, "weight", evidence.mentions.concepts, weights)
    for link, lists in evidence.tables.links.items():
        columns[f"{link}_count"] = np.log1p(lists.sizes(concepts))
    return columns | {"plain": _plain(evidence, columns, mentioned["phrase_weight"])}


def _plain(evidence: Evidence, columns: Columns, phrase_weights: Floats) -> Floats:
    """TF×IDF beside the text's best, raised for coming early, for links and for a long label."""
    phrase = columns["phrase_weight"] / (phrase_weights.max(initial=0) + FAINT_WEIGHT)
    words = columns["word_score"] / (word_scores(evidence.found).max() + FAINT_WEIGHT)
    links = np.sqrt(sum(columns[f"{link}_weight"] ** 2 for link in evidence.tables.links))
    strength = (phrase + WORDS_WORTH * words) * (1 + columns["words_first"])
    strength *= (1 + LINKS_WORTH * links) * columns["label_letters"]
    return np.asarray(2 * np.log((strength + LEAST_STRENGTH) / EVEN_STRENGTH))


def _phrase_features(evidence: Evidence) -> Columns:
    """Of the concepts that are mentioned."""
    mentions = evidence.mentions
    counts, rarities = mentions.column("count"), evidence.mention_rarities
    totals = ("count", "early", "title", "opening", "whole", "preferred_spelt", "alone", "trusted")
    columns = {f"log_{name}": np.log1p(mentions.column(name)) for name in totals}
    columns |= {f"mean_{name}": mentions.column(name) / counts for name in COLUMNS[4:-1]}
    return columns | {
        "is_mentioned": np.ones(len(counts)),
        "rarity": rarities,
        "phrase_weight": columns["log_trusted"] * (rarities + 0.1),
        "first": 1 - np.log(mentions.firsts) / np.log(evidence.length),
        "spread": (mentions.lasts - mentions.firsts) / evidence.length,
    }


def _word_features(evidence: Evidence, concepts: Integers) -> Columns:
    """Of each concept's label whose words weigh most in the text."""
    index, found = evidence.index, evidence.found
    entries, owners = index.concept_entries.gather(concepts)
    words, word_owners = index.entry_words.gather(entries)
    rows, starts = rows_in(found.words, words), np.flatnonzero(run_starts(word_owners))
    sizes, flags = index.entry_words.sizes(entries), index.flags[entries]
    # A word that is in few labels says more about which concept is meant.
    spread = np.log(index.word_entries.sizes(words))
    shares = 1 / (2 + spread)
    shares /= np.add.reduceat(shares, starts)[word_owners]

    def mean(values: Floats | Mask) -> Floats:
        return np.add.reduceat(values[rows] * shares, starts)

    def least(values: Floats) -> Floats:
        return np.minimum.reduceat(values[rows], starts)

    scores = word_scores(found)
    together = np.bitwise_count(np.bitwise_and.reduceat(found.windows[rows], starts)).sum(axis=1)
    score = (0.5 * mean(scores) * mean(found.covers) + 0.5 * least(scores)) * sizes**0.2
    score *= np.where(flags & (SHORTENED | ACRONYM), 0.5, np.where(flags & NOT_PREFERRED, 0.8, 1))
    latest = np.maximum.reduceat(found.firsts[rows], starts)
    columns = {
        "word_score": score,
        "words_present": mean(np.minimum(found.counts, 1)),
        "words_covered": mean(found.covers),
        "least_covered": least(found.covers),
        "words_contained": mean(found.is_contained),
        "word_weight": mean(found.weights),
        "least_word_weight": least(found.weights),
        "most_word_weight": np.maximum.reduceat(found.weights[rows], starts),
        "soft_weight": mean(found.soft_weights),
        "least_soft_weight": least(found.soft_weights * found.covers),
        "word_rarity": mean(found.rarities),
        "least_word_count": np.log1p(least(found.counts)),
        "words_in_title": mean(found.firsts < evidence.title_length),
        "words_first": np.maximum(1 - np.log(latest) / np.log(evidence.length), 0),
        "words_together": np.log1p(together),
        "label_words": np.log(sizes),
        "label_letters": np.log(np.add.reduceat(index.word_lengths[words], starts, dtype=int)),
        "label_spread": np.minimum.reduceat(spread, starts),
        "label_preferred": flags & NOT_PREFERRED == 0,
        "label_shortened": flags & SHORTENED != 0,
        "label_acronym": flags & ACRONYM != 0,
    }
    order = np.lexsort((-score, owners))
    best = order[run_starts(owners[order])]
    table = np.zeros((len(columns), len(concepts)), np.float32)
    table[:, owners[best]] = np.array(list(columns.values()), np.float32)[:, best]
    result = dict(zip(columns, table, strict=True))
    result["labels"] = np.log1p(index.concept_entries.sizes(concepts))
    result["all_word_scores"] = np.log1p(np.bincount(owners, score**2, len(concepts)))
    return result


def linked(
    tables: Tables, concepts: Integers, name: str, scored: Integers, scores: Floats
) -> Columns:
    """How well each concept's broader, narrower and related concepts do, of those in `scored`."""
    columns, squares = {}, np.append(scores**2, 0)
    for link, lists in tables.links.items():
        totals = np.zeros(len(concepts))
        if len(lists.items):
            others, owners = lists.gather(concepts)
            totals += np.bincount(owners, squares[rows_in(scored, others)], len(concepts))
        columns[f"{link}_{name}"] = np.sqrt(totals)
    return columns
