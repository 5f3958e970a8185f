"""Counts the built-in model's background statistics from labelled documents."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from keadaemon._extraction import Analysis, FrequencyTable
from keadaemon._extraction.arrays import Floats, Integers, Keys
from keadaemon._extraction.candidates import key_of
from keadaemon._extraction.plus.background import (
    COLUMNS,
    HOLDING,
    MARKS_A_DOCUMENT,
    MIN_DOCUMENTS,
    Background,
    Postings,
    contribution,
    topics_of,
    word_keys,
)
from keadaemon._extraction.plus.cleaning import ARTICLE, ENDING_SHIFT, ENDINGS, VERBAL
from keadaemon._extraction.plus.keyphraseness import LabelCounts, short_keys
from keadaemon._extraction.scorer import Stems
from keadaemon._extraction.tokens import ALONE

# A word's contexts are drawn towards its ending's, as if by this many more documents.
PRIOR = 5


def _sums(groups: Integers, rows: Floats, size: int) -> Floats:
    return np.stack([np.bincount(groups, column, size) for column in rows.T], axis=1).astype(float)


def _contexts_in(analysis: Analysis) -> tuple[Integers, Integers, Floats]:
    """Each distinct word's key and ending, and the share of its occurrences in each context."""
    flags = analysis.tokens.flags
    places = np.flatnonzero(flags & ALONE)
    before, after = flags[places - 1], flags[places + 1]
    word_contexts = [
        ~after & ALONE,
        ~before & ALONE,
        before & ARTICLE,
        before & VERBAL,
        after & ARTICLE,
    ]
    keys, firsts, groups, counts = np.unique(
        word_keys(analysis.tokens, places),
        return_index=True,
        return_inverse=True,
        return_counts=True,
    )
    shares = (
        _sums(groups, np.array(word_contexts, bool).T.astype(float), len(keys)) / counts[:, None]
    )
    return keys, flags[places[firsts]] >> ENDING_SHIFT, shares


def _as_bytes(shares: Floats) -> NDArray[np.uint8]:
    return np.clip(np.round(shares * 255), 1, 255).astype(np.uint8)


def _word_contexts(
    analyses: Sequence[Analysis],
) -> tuple[NDArray[np.uint32], NDArray[np.uint8], NDArray[np.uint8]]:
    keys, endings, shares = map(np.concatenate, zip(*map(_contexts_in, analyses), strict=True))
    words, firsts, groups, documents = np.unique(
        keys, return_index=True, return_inverse=True, return_counts=True
    )
    sums = _sums(groups, shares, len(words))
    # Each word counts once towards its ending, since it is rare words that endings stand in for.
    endings = endings[firsts]
    by_ending = _sums(endings, sums / documents[:, None], ENDINGS) + PRIOR * shares.mean(axis=0)
    by_ending /= np.bincount(endings, minlength=ENDINGS)[:, None] + PRIOR
    by_word = (sums + PRIOR * by_ending[endings]) / (documents[:, None] + PRIOR)
    common = documents >= MIN_DOCUMENTS
    return words[common], _as_bytes(by_word[common]), _as_bytes(by_ending)


def _postings(documents: Sequence[tuple[Keys, Floats]]) -> Postings:
    keys = short_keys(np.concatenate([keys for keys, _ in documents]))
    numbers = np.arange(len(documents), dtype=np.uint16).repeat([len(k) for k, _ in documents])
    weights = _as_bytes(np.concatenate([weights for _, weights in documents]))
    order = keys.argsort(kind="stable")
    return Postings(keys[order], numbers[order], weights[order])


def _topics(analysis: Analysis, holding: FrequencyTable) -> tuple[Keys, Floats]:
    """Only those that another document shares: the rest would take room and never match."""
    candidates = analysis.candidates()
    frequency = holding.lookup(candidates.keys)
    shared = frequency > 1
    rows, weights = topics_of(candidates.counts[shared], frequency[shared], holding.documents)
    return candidates.keys[shared][rows], weights


def _marks(analysis: Analysis, holding: FrequencyTable) -> NDArray[np.uint32]:
    rarest = holding.lookup(analysis.keys).argsort(kind="stable")[:MARKS_A_DOCUMENT]
    return np.resize(short_keys(analysis.keys[rarest]), MARKS_A_DOCUMENT)


def count_background(
    analyses: Sequence[Analysis], labels: Sequence[frozenset[Stems]]
) -> Background:
    added = [contribution(a.tokens, a.candidates()) > 0 for a in analyses]
    tables = [
        FrequencyTable.count(a.keys[rows[:, n]] for a, rows in zip(analyses, added, strict=True))
        for n in range(len(COLUMNS))
    ]
    holding = tables[HOLDING]
    keys = holding.keys[holding.counts >= MIN_DOCUMENTS]
    short, firsts = np.unique(short_keys(keys), return_index=True)
    counts = np.stack([table.lookup(keys[firsts]) for table in tables], axis=1)
    assigned = [np.array(sorted(map(key_of, own)), np.uint64) for own in labels]
    return Background(
        short,
        np.minimum(counts, 0xFFFF).astype(np.uint16),
        LabelCounts.count(labels),
        *_word_contexts(analyses),
        topics=_postings([_topics(analysis, holding) for analysis in analyses]),
        assigned=_postings([(keys, np.ones(len(keys))) for keys in assigned]),
        marks=np.array([_marks(analysis, holding) for analysis in analyses]),
    )
