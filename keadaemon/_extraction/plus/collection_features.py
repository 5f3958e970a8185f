"""Features that come from the user's collection: its document frequencies and its labels."""

import math

import numpy as np

from keadaemon._extraction.arrays import Floats
from keadaemon._extraction.frequencies import DocumentFrequencies
from keadaemon._extraction.plus.features import (
    FEATURES,
    FROM_COLLECTION,
    PARTS,
    Values,
    blank,
    names_in,
    stack,
)
from keadaemon._extraction.plus.featurise import PlusFeatures
from keadaemon._extraction.plus.keyphraseness import BEGINNING, END, IS, WITHIN, LabelCounts

NAMES = names_in(FROM_COLLECTION)
# The built-in model has seen no larger collection, so larger ones are scaled down to this.
LARGEST_COLLECTION = 1000
# Fewer labelled documents than this should be much like none.
FEW_DOCUMENTS = 20
# About this share of the documents that use a likely phrase have it as a label.
USUAL_LABEL_RATE = 0.05


def _rarity(featurised: PlusFeatures, dfs: DocumentFrequencies) -> Values:
    documents = min(dfs.documents, LARGEST_COLLECTION)
    others = (dfs.frequency[featurised.parts] - 1) * (documents / dfs.documents)
    idf = 1 - np.log1p(others) / math.log1p(documents)
    size = math.log(documents, LARGEST_COLLECTION)
    # A handful of documents says little, so their IDF is drawn towards a typical value.
    centred = (idf - 0.6) * min(2 * size, 1) * (featurised.wanted[featurised.parts] > 0)
    tfidf = featurised.counts * idf[0]
    return {
        "documents": size,
        **{f"idf_{part}": row for part, row in zip(PARTS, centred, strict=True)},
        "tfidf": np.log(tfidf / tfidf.max() + 0.003),
        "tfidf_rank": np.log(len(tfidf) + 1 - np.sort(tfidf).searchsorted(tfidf, side="right")),
    }


def _keyphraseness(
    featurised: PlusFeatures, dfs: DocumentFrequencies, labels: LabelCounts, own: LabelCounts | None
) -> Values:
    labelled = int(labels.documents) - (int(own.documents) if own else 0)
    documents = min(labelled, LARGEST_COLLECTION)
    counts = labels.lookup(featurised.wanted, own)[featurised.parts] * (
        documents / labelled if labelled else 1.0
    )
    # How many of the labelled documents can be expected to hold each phrase and word.
    holding = (dfs.frequency[featurised.parts] - 1) * (documents / max(dfs.documents - 1, 1))
    usual = holding * USUAL_LABEL_RATE
    logs = np.log1p(counts)
    word_rates = np.log((counts[1:, :, IS] + counts[1:, :, WITHIN] + 0.5) / (usual[1:] + 0.5))
    return {
        "own_documents": math.log1p(documents / FEW_DOCUMENTS),
        "own_label": logs[0, :, IS],
        "own_within": logs[0, :, WITHIN],
        "own_expected": np.log1p(holding[0]),
        "own_rate": np.log((counts[0, :, IS] + 0.2) / (usual[0] + 0.2)),
        **{f"own_rate_{part}": row for part, row in zip(PARTS[1:], word_rates, strict=True)},
        "own_beginning": logs[1, :, BEGINNING],
        "own_end": logs[2, :, END],
        "own_rate_beginning": np.log((counts[1, :, BEGINNING] + 0.5) / (usual[1] + 0.5)),
        "own_rate_end": np.log((counts[2, :, END] + 0.5) / (usual[2] + 0.5)),
    }


def feature_matrix(
    featurised: PlusFeatures,
    dfs: DocumentFrequencies,
    labels: LabelCounts,
    own: LabelCounts | None = None,
) -> Floats:
    """A row of FEATURES for each candidate. `own` is this document's share of `labels`."""
    matrix = blank(len(FEATURES), len(featurised.keys))
    matrix[: -len(NAMES)] = featurised.features
    values = _rarity(featurised, dfs) | _keyphraseness(featurised, dfs, labels, own)
    stack(values, NAMES, matrix[-len(NAMES) :])
    return matrix.T
