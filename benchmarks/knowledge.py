"""Counts what the built-in model knows, its background and its priors, from labelled documents."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from keadaemon._extraction import Analysis, FrequencyTable
from keadaemon._extraction.arrays import Floats, Integers, Keys, Mask, among, values_at
from keadaemon._extraction.candidates import SPARE_BITS, key_of
from keadaemon._extraction.plus import background, prior
from keadaemon._extraction.plus.background import Background, Postings, WordContexts
from keadaemon._extraction.plus.flags import ARTICLE, ENDING_SHIFT, ENDINGS, VERBAL
from keadaemon._extraction.plus.keyphraseness import (
    BEGINNING,
    END,
    IS,
    WITHIN,
    LabelCounts,
    short_keys,
)
from keadaemon._extraction.plus.prior import FIELDS, PROMINENT, Prior
from keadaemon._extraction.scorer import Stems
from keadaemon._extraction.tokens import ALONE

# A word's contexts are drawn towards its ending's, as if by this many more documents, and an
# ending's label rates towards those of all words.
CONTEXT_SMOOTHING, ENDING_SMOOTHING = 5, 50
CLUSTERING_ROUNDS = 15


@dataclass(frozen=True, eq=False)
class Summary:
    """All that the counts need of one document."""

    keys: Keys
    counts: Integers
    columns: Mask  # of the background, for each key
    prominent: Mask
    labels: frozenset[Stems]
    label_counts: LabelCounts
    # For each distinct word: its key with its ending, its key alone, its ending and its contexts.
    word_keys: Integers
    word_stems: Keys
    endings: Integers
    contexts: Floats


def summarise(analysis: Analysis, labels: frozenset[Stems]) -> Summary:
    candidates, tokens = analysis.candidates(), analysis.tokens
    places = np.flatnonzero(tokens.flags & ALONE)
    before, after = tokens.flags[places - 1], tokens.flags[places + 1]
    contexts = [~after & ALONE, ~before & ALONE, before & ARTICLE, before & VERBAL, after & ARTICLE]
    words, firsts, groups, counts = np.unique(
        background.word_keys(tokens, places), True, True, True
    )
    return Summary(
        candidates.keys,
        candidates.counts.astype(np.int32),
        background.contribution(tokens, candidates) > 0,
        prior.is_prominent(candidates),
        labels,
        LabelCounts.count([labels]),
        words,
        tokens.stems[places[firsts]] >> SPARE_BITS,
        tokens.flags[places[firsts]] >> ENDING_SHIFT,
        (_sums(groups, np.array(contexts, bool).T, len(words)) / counts[:, None]).astype("f4"),
    )


def _sums(groups: Integers, rows: Floats | Mask, size: int) -> Floats:
    return np.stack([np.bincount(groups, column, size) for column in rows.T], axis=1).astype(float)


def _as_bytes(shares: Floats) -> NDArray[np.uint8]:
    return np.clip(np.round(shares * 255), 1, 255).astype(np.uint8)


def _word_contexts(documents: Sequence[Summary]) -> WordContexts:
    keys, endings, shares = (
        np.concatenate([getattr(document, name) for document in documents])
        for name in ("word_keys", "endings", "contexts")
    )
    words, firsts, groups, holding = np.unique(keys, True, True, True)
    sums = _sums(groups, shares, len(words))
    # Each word counts once towards its ending, since it is rare words that endings stand in for.
    endings = endings[firsts]
    by_ending = _sums(endings, sums / holding[:, None], ENDINGS)
    by_ending += CONTEXT_SMOOTHING * shares.mean(axis=0, dtype=float)
    by_ending /= np.bincount(endings, minlength=ENDINGS)[:, None] + CONTEXT_SMOOTHING
    by_word = sums + CONTEXT_SMOOTHING * by_ending[endings]
    by_word /= holding[:, None] + CONTEXT_SMOOTHING
    common = holding >= background.MIN_DOCUMENTS
    return WordContexts(words[common], _as_bytes(by_word[common]), _as_bytes(by_ending))


def _postings(documents: Sequence[tuple[Keys, Floats]]) -> Postings:
    keys = short_keys(np.concatenate([keys for keys, _ in documents]))
    numbers = np.arange(len(documents), dtype=np.uint16).repeat([len(k) for k, _ in documents])
    weights = _as_bytes(np.concatenate([weights for _, weights in documents]))
    order = keys.argsort(kind="stable")
    return Postings(keys[order], numbers[order], weights[order])


def _topics(document: Summary, frequency: Integers, size: int) -> tuple[Keys, Floats]:
    """Only those that another document shares: the rest would take room and never match."""
    shared = frequency > 1
    rows, weights = background.topics_of(document.counts[shared], frequency[shared], size)
    return document.keys[shared][rows], weights


def _marks(keys: Keys, frequency: Integers, count: int) -> NDArray[np.uint32]:
    return np.resize(short_keys(keys[frequency.argsort(kind="stable")[:count]]), count)


def count_background(documents: Sequence[Summary]) -> Background:
    tables = [
        FrequencyTable.count(document.keys[document.columns[:, n]] for document in documents)
        for n in range(len(background.COLUMNS))
    ]
    holding = tables[background.HOLDING]
    keys = holding.keys[holding.counts >= background.MIN_DOCUMENTS]
    short, firsts = np.unique(short_keys(keys), return_index=True)
    counts = np.stack([table.lookup(keys[firsts]) for table in tables], axis=1)
    assigned = [np.array(sorted(map(key_of, each.labels)), np.uint64) for each in documents]
    pairs = [(document, holding.lookup(document.keys)) for document in documents]
    return Background(
        short,
        np.minimum(counts, 0xFFFF).astype(np.uint16),
        LabelCounts.count(document.labels for document in documents),
        _word_contexts(documents),
        topics=_postings([_topics(*pair, len(documents)) for pair in pairs]),
        assigned=_postings([(keys, np.ones(len(keys))) for keys in assigned]),
        marks=np.array([_marks(d.keys, found, background.MARKS_A_DOCUMENT) for d, found in pairs]),
    )


def _cluster(owners: Integers, terms: Integers, size: int) -> NDArray[np.uint8]:
    """Sorts documents into FIELDS by spherical k-means. Each entry is one word of one document."""
    words, terms, holding = np.unique(terms, return_inverse=True, return_counts=True)
    weights = np.log(size / holding)[terms] * (holding[terms] > 2)
    weights /= np.sqrt(np.bincount(owners, weights**2, size))[owners] + 1e-9
    fields = np.random.RandomState(0).randint(FIELDS, size=size)
    for _ in range(CLUSTERING_ROUNDS):
        cells = fields[owners] * len(words) + terms
        centres = np.bincount(cells, weights, FIELDS * len(words)).reshape(FIELDS, -1)
        centres /= np.linalg.norm(centres, axis=1, keepdims=True) + 1e-9
        likeness = [np.bincount(owners, centre[terms] * weights, size) for centre in centres]
        fields = np.argmax(likeness, axis=0)
    return fields.astype(np.uint8)


def _flat(parts: Sequence[NDArray[np.generic]]) -> tuple[Integers, NDArray[np.generic]]:
    """The parts end to end, and the number of the part that each item came from."""
    return np.arange(len(parts)).repeat(list(map(len, parts))), np.concatenate(parts)


def _ending_rates(documents: Sequence[Summary], words: Sequence[Mask]) -> NDArray[np.float32]:
    pairs = list(zip(documents, words, strict=True))
    endings = np.concatenate([document.endings[kept] for document, kept in pairs])
    roles = np.concatenate([d.label_counts.lookup(d.word_stems[kept]) for d, kept in pairs])
    roles = roles[:, [IS, BEGINNING, END]] > 0
    usual = (roles.sum(axis=0) + 1) / len(roles)
    rates = _sums(endings, roles, ENDINGS) + ENDING_SMOOTHING * usual
    rates /= np.bincount(endings, minlength=ENDINGS)[:, None] + ENDING_SMOOTHING
    return np.log(rates / usual).astype(np.float32)


def count_prior(documents: Sequence[Summary], *, with_contexts: bool) -> Prior:
    words = [among(d.keys[d.prominent], d.word_stems) for d in documents]
    stems = [np.unique(d.word_stems[kept]) for d, kept in zip(documents, words, strict=True)]
    fields = _cluster(*_flat(stems), len(documents))
    owners, prominent = _flat([short_keys(d.keys[d.prominent]) for d in documents])
    label_owners, labelled = _flat([d.label_counts.keys for d in documents])
    roles = np.concatenate([d.label_counts.counts for d in documents]) > 0
    chosen = np.concatenate(
        [d.label_counts.lookup(d.keys[d.prominent])[:, IS] > 0 for d in documents]
    )
    keys, rows = np.unique(np.concatenate([prominent, labelled]), return_inverse=True)
    rows, label_rows = rows[: len(prominent)], rows[len(prominent) :]
    counts = np.column_stack(
        [
            _sums(label_rows, roles, len(keys)),
            np.bincount(rows, minlength=len(keys)),
            np.bincount(rows, chosen, len(keys)),
        ]
    )
    kept, common = prior.is_kept(counts), counts[:, PROMINENT] >= prior.MIN_PROMINENT_FOR_FIELDS
    place = np.where(common, common.cumsum() - 1, common.sum())
    size = (common.sum() + 1) * FIELDS
    in_label = roles[:, IS] | roles[:, WITHIN]
    by_field = [
        np.bincount(place[rows] * FIELDS + fields[owners], minlength=size),
        np.bincount(place[label_rows] * FIELDS + fields[label_owners], in_label, size),
    ]
    frequency = counts[:, PROMINENT].copy()
    marks = [
        _marks(own, values_at(keys, frequency, short_keys(own)), prior.MARKS_A_DOCUMENT)
        for own in (document.keys[document.prominent] for document in documents)
    ]
    return Prior(
        keys[kept],
        prior.encode(counts[kept]),
        keys[common],
        prior.encode(np.stack(by_field, axis=1).reshape(-1, FIELDS, 2)[:-1]),
        _ending_rates(documents, words),
        _word_contexts(documents) if with_contexts else WordContexts(),
        np.array(marks),
        fields,
    )
