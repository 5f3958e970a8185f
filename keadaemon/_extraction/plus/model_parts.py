"""What a model file holds for kea-plus."""

from dataclasses import fields

from keadaemon._extraction.model_layout import Layout
from keadaemon._extraction.plus import prior
from keadaemon._extraction.plus.background import COLUMNS, CONTEXTS, MARKS_A_DOCUMENT
from keadaemon._extraction.plus.features import FEATURES
from keadaemon._extraction.plus.flags import ENDINGS
from keadaemon._extraction.plus.ranker import Ranker

SCORER = Ranker
# The field that holds an array, where that has another name than the file format gives the array.
FIELD_NAMES = {
    "scorer.background.words": "scorer.background.contexts.words",
    "scorer.background.word_habits": "scorer.background.contexts.by_word",
    "scorer.background.ending_habits": "scorer.background.contexts.by_ending",
}


def _label_counts(name: str) -> Layout:
    return {
        f"{name}.documents": ("<i8", ()),
        f"{name}.keys": ("<u4", (name,)),
        f"{name}.counts": ("<u2", (name, 4)),
    }


def _postings(name: str) -> Layout:
    return {
        f"{name}.keys": ("<u4", (name,)),
        f"{name}.documents": ("<u2", (name,)),
        f"{name}.weights": ("u1", (name,)),
    }


def _prior(name: str) -> Layout:
    return {
        f"{name}.keys": ("<u4", (name,)),
        f"{name}.counts": ("u1", (name, prior.COLUMNS)),
        f"{name}.field_keys": ("<u4", (f"{name} common",)),
        f"{name}.field_counts": ("u1", (f"{name} common", prior.FIELDS, 2)),
        f"{name}.ending_rates": ("<f4", (f"{name} endings", 3)),
        f"{name}.contexts.words": ("<u4", (f"{name} words",)),
        f"{name}.contexts.by_word": ("u1", (f"{name} words", len(CONTEXTS))),
        f"{name}.contexts.by_ending": ("u1", (f"{name} contexts", len(CONTEXTS))),
        f"{name}.marks": ("<u4", (f"{name} documents", prior.MARKS_A_DOCUMENT)),
        f"{name}.fields": ("u1", (f"{name} documents",)),
    }


# A file of version 1 lacks these, and they are then empty.
ADDED_IN_VERSION_2: Layout = {
    name: kind
    for each in fields(prior.Priors)
    for name, kind in _prior(f"scorer.priors.{each.name}").items()
}
# A file leaves these out when they are empty.
OPTIONAL: Layout = {
    "scorer.penalties.keys": ("<u8", ("penalties",)),
    "scorer.penalties.log_odds": ("<f4", ("penalties",)),
}
LAYOUT: Layout = {
    **ADDED_IN_VERSION_2,
    **OPTIONAL,
    "scorer.network.centre": ("<f4", ("features",)),
    "scorer.network.scale": ("<f4", ("features",)),
    "scorer.network.first": ("<f4", ("features+", "first")),
    "scorer.network.second": ("<f4", ("first+", "second")),
    "scorer.network.output": ("<f4", ("second+", 1)),
    "scorer.background.keys": ("<u4", ("background",)),
    "scorer.background.counts": ("<u2", ("background", len(COLUMNS))),
    "scorer.background.words": ("<u4", ("words",)),
    "scorer.background.word_habits": ("u1", ("words", len(CONTEXTS))),
    "scorer.background.ending_habits": ("u1", (ENDINGS, len(CONTEXTS))),
    "scorer.background.marks": ("<u4", ("marked", MARKS_A_DOCUMENT)),
    **_postings("scorer.background.topics"),
    **_postings("scorer.background.assigned"),
    **_label_counts("scorer.background.labels"),
    **_label_counts("scorer.labels"),
}


def can_rank_by(features: tuple[str, ...]) -> bool:
    return bool(features) and set(features) <= set(FEATURES)
