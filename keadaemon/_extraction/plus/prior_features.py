"""Features that rest on the labels of many other documents in the same language."""

import numpy as np

from keadaemon._extraction.arrays import Floats, Integers, Keys
from keadaemon._extraction.plus.features import OWN_PARTS, PARTS, Values
from keadaemon._extraction.plus.flags import ENDING_SHIFT
from keadaemon._extraction.plus.keyphraseness import BEGINNING, END, IS, WITHIN
from keadaemon._extraction.plus.mentions import Mentions
from keadaemon._extraction.plus.prior import CHOSEN, FIELDS, PROMINENT, Prior, PriorContribution

# A field's count of a phrase is drawn towards that over all fields, as if by so many documents.
_SMOOTHING = 100


def _field_weights(prominent: Floats, sizes: Floats) -> Floats:
    """How like each field the document is, from its phrases' counts there. They add up to 1."""
    known = prominent[prominent.sum(axis=1) > 0]
    usual = known.sum(axis=1, keepdims=True) / sizes.sum()
    likelihood = np.log((known + _SMOOTHING * usual) / (sizes + _SMOOTHING)).sum(axis=0)
    # Phrases are far from independent, so their evidence is scaled down.
    weights: Floats = np.exp((likelihood - likelihood.max()) / np.sqrt(len(known) + 1))
    weights /= weights.sum()
    return weights


def _field_features(
    wanted: Keys, parts: Integers, prior: Prior, own: PriorContribution | None
) -> Values:
    counts = prior.by_field(wanted, own)
    sizes = prior.field_sizes
    weights = _field_weights(counts[:, :, 0], sizes)
    shares = (weights / (sizes + _SMOOTHING) * sizes.sum() / FIELDS).astype(np.float32)
    prominent, labelled = (counts[:, :, 0] @ shares)[parts], (counts[:, :, 1] @ shares)[parts]
    everywhere = counts[:, :, 0].sum(axis=1)[parts] / FIELDS
    rates = np.log((labelled + 0.1) / (prominent + 1))
    typical = np.log((prominent + 0.5) / (everywhere + 0.5))
    values: Values = {"field_certainty": float(weights.max())}
    for n, part in enumerate(OWN_PARTS):
        values[f"field_rate_{part}"] = rates[n]
        values[f"field_typical_{part}"] = typical[n]
    return values | {"field_label": np.log(labelled[0] + 0.1)}


def prior_features(
    m: Mentions, wanted: Keys, parts: Integers, prior: Prior, own: PriorContribution | None
) -> Values:
    counts = prior.lookup(wanted, own)[parts]
    logs = np.log(counts + 0.3)
    prominent = np.log(counts[:, :, PROMINENT] + 2)
    in_labels = np.log(counts[:, :, IS] + counts[:, :, WITHIN] + 0.3) - prominent
    chosen = np.log(counts[:3, :, CHOSEN] + 0.15) - prominent[:3]
    first, last = (
        m.tokens.flags[at] >> ENDING_SHIFT for at in (m.firsts, m.firsts + m.lengths - 1)
    )
    promise = chosen[0] + np.log(m.counts)
    values: Values = {
        "prior": 1.0,
        "prior_within": logs[0, :, WITHIN] - prominent[0],
        "prior_phrase_begins": logs[0, :, BEGINNING] - prominent[0],
        "prior_phrase_ends": logs[0, :, END] - prominent[0],
        "prior_first_begins": logs[1, :, BEGINNING] - prominent[1],
        "prior_last_ends": logs[2, :, END] - prominent[2],
        "prior_left_begins": logs[4, :, BEGINNING] - prominent[4],
        "prior_right_ends": logs[5, :, END] - prominent[5],
        "prior_rank": np.log(len(promise) + 1 - np.sort(promise).searchsorted(promise, "right")),
        "prior_coverage": np.count_nonzero(counts[0, :, IS]) / len(m.keys),
        "ending_alone": prior.ending_rates[last, 0],
        "ending_begins": prior.ending_rates[first, 1],
        "ending_ends": prior.ending_rates[last, 2],
        **{f"prior_in_labels_{part}": row for part, row in zip(PARTS, in_labels, strict=True)},
    }
    for n, part in enumerate(OWN_PARTS):
        values[f"prior_prominent_{part}"] = prominent[n]
        values[f"prior_label_{part}"] = logs[n, :, IS]
        values[f"prior_chosen_{part}"] = chosen[n]
    return values | _field_features(wanted, parts[: len(OWN_PARTS)], prior, own)
