"""Features that rest on the labels of many other documents in the same language."""

from functools import reduce

import numpy as np

from keadaemon._extraction.arrays import Floats
from keadaemon._extraction.plus.features import OWN_PARTS, PARTS, Values
from keadaemon._extraction.plus.flags import ENDING_SHIFT
from keadaemon._extraction.plus.keyphraseness import BEGINNING, END, IS, WITHIN
from keadaemon._extraction.plus.mentions import Mentions
from keadaemon._extraction.plus.parts import Parts
from keadaemon._extraction.plus.prior import CHOSEN, FIELDS, PROMINENT, Prior, PriorContribution

# A field's count of a phrase is drawn towards that over all fields, as if by so many documents.
_SMOOTHING = 100


def _field_weights(prominent: Floats, sizes: Floats, parts: Parts) -> Floats:
    """How like each field a document is, from its phrases' counts there. A row adds up to 1."""
    totals = prominent.sum(axis=1, keepdims=True)
    smoothed = np.where(
        totals > 0, prominent + _SMOOTHING * (totals / sizes.sum()), sizes + _SMOOTHING
    )
    evidence = np.log(smoothed / (sizes + _SMOOTHING))
    likelihood = parts.groups.reduce(np.add, evidence.take(parts.shared, axis=0))
    known = parts.groups.reduce(np.add, (totals > 0).astype(np.int64)[parts.shared])
    # Phrases are far from independent, so their evidence is scaled down.
    weights = np.exp((likelihood - likelihood.max(axis=1, keepdims=True)) / np.sqrt(known + 1))
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def _field_features(
    m: Mentions, parts: Parts, prior: Prior, own: PriorContribution | None
) -> Values:
    counts, sizes = prior.by_field(parts.keys, own), prior.field_sizes
    by_field = np.ascontiguousarray(counts.transpose(2, 0, 1))
    weights = _field_weights(by_field[0], sizes, parts)
    shares = (weights / (sizes + _SMOOTHING) * sizes.sum() / FIELDS).astype(np.float32)
    weighted = by_field.take(parts.shared, axis=1) * parts.groups.spread(shares)
    prominent, labelled = reduce(np.add, np.moveaxis(weighted, 2, 0))
    everywhere = by_field[0].sum(axis=1)[parts.shared] / FIELDS
    rates = np.log((labelled + 0.1) / (prominent + 1))
    typical = np.log((prominent + 0.5) / (everywhere + 0.5))
    values: Values = {"field_certainty": m.groups.spread(weights.max(axis=1))}
    for part, rows in zip(OWN_PARTS, parts.own, strict=False):
        values[f"field_rate_{part}"] = rates[rows]
        values[f"field_typical_{part}"] = typical[rows]
    return values | {"field_label": np.log(labelled[parts.own[0]] + 0.1)}


def prior_features(
    m: Mentions, parts: Parts, prior: Prior, own: PriorContribution | None
) -> Values:
    # A row for each of the prior's columns, and a column for each key.
    counts = np.ascontiguousarray(prior.lookup(parts.keys, own).T)
    logs = np.log(counts[:PROMINENT] + 0.3)
    prominent = np.log(counts[PROMINENT] + 2)
    within, begins, ends = logs[[WITHIN, BEGINNING, END]] - prominent
    in_labels = np.log(counts[IS] + counts[WITHIN] + 0.3) - prominent
    chosen = np.log(counts[CHOSEN] + 0.15) - prominent
    at = dict(zip(PARTS, parts.rows, strict=True))
    first, last = (m.tokens.flags[n] >> ENDING_SHIFT for n in (m.firsts, m.firsts + m.lengths - 1))
    values: Values = {
        "prior": 1.0,
        "prior_within": within[at["phrase"]],
        "prior_phrase_begins": begins[at["phrase"]],
        "prior_phrase_ends": ends[at["phrase"]],
        "prior_first_begins": begins[at["first"]],
        "prior_last_ends": ends[at["last"]],
        "prior_left_begins": begins[at["left"]],
        "prior_right_ends": ends[at["right"]],
        "prior_rank": np.log(m.groups.ranks(chosen[at["phrase"]] + np.log(m.counts))),
        "prior_coverage": m.groups.share(counts[IS][at["phrase"]] > 0),
        "ending_alone": prior.ending_rates[:, 0][last],
        "ending_begins": prior.ending_rates[:, 1][first],
        "ending_ends": prior.ending_rates[:, 2][last],
        **{f"prior_in_labels_{part}": in_labels[rows] for part, rows in at.items()},
    }
    for part in OWN_PARTS:
        values[f"prior_prominent_{part}"] = prominent[at[part]]
        values[f"prior_label_{part}"] = logs[IS][at[part]]
        values[f"prior_chosen_{part}"] = chosen[at[part]]
    return values | _field_features(m, parts, prior, own)
