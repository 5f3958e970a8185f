"""Features that come from the user's collection: its document frequencies and its labels."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from keadaemon._extraction.arrays import Floats
from keadaemon._extraction.frequencies import DocumentFrequencies
from keadaemon._extraction.plus.features import (
    FROM_COLLECTION,
    OWN_PARTS,
    PARTS,
    Values,
    blank,
    names_in,
    stack,
)
from keadaemon._extraction.plus.featurise import PlusFeatures
from keadaemon._extraction.plus.groups import Groups
from keadaemon._extraction.plus.keyphraseness import BEGINNING, END, IS, WITHIN, LabelCounts

NAMES = names_in(FROM_COLLECTION)
# The built-in model has seen no larger collection, so larger ones are scaled down to this.
LARGEST_COLLECTION = 1000
# Fewer labelled documents than this should be much like none.
FEW_DOCUMENTS = 20
# About this share of the documents that use a likely phrase have it as a label.
USUAL_LABEL_RATE = 0.05


class _Joined:
    """Documents of one collection, end to end."""

    def __init__(
        self, featurised: Sequence[PlusFeatures], dfs: Sequence[DocumentFrequencies]
    ) -> None:
        self.documents = dfs[0].documents
        # One for each key that a document wants.
        self.wanted = np.concatenate([each.wanted for each in featurised])
        self.others = np.concatenate([each.frequency for each in dfs]) - 1
        # One for each candidate.
        self.counts = np.concatenate([each.counts for each in featurised])
        self.groups = Groups(np.arange(len(dfs)).repeat([len(each.keys) for each in featurised]))
        sizes = np.array([len(each.wanted) for each in featurised])
        parts = np.concatenate([each.parts for each in featurised], axis=1)
        self.at = dict(
            zip(PARTS, parts + (sizes.cumsum() - sizes)[self.groups.documents], strict=True)
        )


def _rarity(joined: _Joined) -> Values:
    documents = min(joined.documents, LARGEST_COLLECTION)
    idf = 1 - np.log1p(joined.others * (documents / joined.documents)) / math.log1p(documents)
    size = math.log(documents, LARGEST_COLLECTION)
    # A handful of documents says little, so their IDF is drawn towards a typical value.
    centred = (idf - 0.6) * min(2 * size, 1) * (joined.wanted > 0)
    tfidf = joined.counts * idf[joined.at["phrase"]]
    return {
        "documents": size,
        **{f"idf_{part}": centred[rows] for part, rows in joined.at.items()},
        "tfidf": np.log(tfidf / joined.groups.greatest(tfidf) + 0.003),
        "tfidf_rank": np.log(joined.groups.ranks(tfidf)),
    }


def _keyphraseness(joined: _Joined, labels: LabelCounts, own: LabelCounts | None) -> Values:
    labelled = int(labels.documents) - (int(own.documents) if own else 0)
    documents = min(labelled, LARGEST_COLLECTION)
    counts = labels.lookup(joined.wanted, own).T * (documents / labelled if labelled else 1.0)
    # How many of the labelled documents can be expected to hold each phrase and word.
    holding = joined.others * (documents / max(joined.documents - 1, 1))
    usual = holding * USUAL_LABEL_RATE
    phrase, first, last = (joined.at[part] for part in OWN_PARTS)
    is_label, beginning, end = counts[IS][phrase], counts[BEGINNING][first], counts[END][last]
    word_rates = np.log((counts[IS] + counts[WITHIN] + 0.5) / (usual + 0.5))
    return {
        "own_documents": math.log1p(documents / FEW_DOCUMENTS),
        "own_label": np.log1p(is_label),
        "own_within": np.log1p(counts[WITHIN][phrase]),
        "own_expected": np.log1p(holding[phrase]),
        "own_rate": np.log((is_label + 0.2) / (usual[phrase] + 0.2)),
        **{f"own_rate_{part}": word_rates[joined.at[part]] for part in PARTS[1:]},
        "own_beginning": np.log1p(beginning),
        "own_end": np.log1p(end),
        "own_rate_beginning": np.log((beginning + 0.5) / (usual[first] + 0.5)),
        "own_rate_end": np.log((end + 0.5) / (usual[last] + 0.5)),
    }


def feature_matrices(
    featurised: Sequence[PlusFeatures],
    dfs: Sequence[DocumentFrequencies],
    labels: LabelCounts,
    own: LabelCounts | None = None,
) -> Iterator[Floats]:
    """For each document, a row of FEATURES for each candidate. They are all in one language.

    `own` is a lone document's share of `labels`.
    """
    joined = _Joined(featurised, dfs)
    added, start = blank(len(NAMES), len(joined.counts)), 0
    if len(joined.counts):
        stack(_rarity(joined) | _keyphraseness(joined, labels, own), NAMES, added)
    for each in featurised:
        yield np.concatenate([each.features, added[:, start : start + len(each.keys)]]).T
        start += len(each.keys)
