"""What a model file holds for the paper's method."""

from keadaemon._extraction.kea.bayes import FEATURES, TABLE_2, NaiveBayes
from keadaemon._extraction.model_layout import Layout

SCORER = NaiveBayes
BUILTIN = TABLE_2
FIELD_NAMES: dict[str, str] = {}
ADDED_IN_VERSION_2: Layout = {}
OPTIONAL: Layout = {}
LAYOUT: Layout = {
    "scorer.tfidf.cuts": ("<f8", ("tfidf",)),
    "scorer.tfidf.likelihoods": ("<f8", ("tfidf+", 2)),
    "scorer.distance.cuts": ("<f8", ("distance",)),
    "scorer.distance.likelihoods": ("<f8", ("distance+", 2)),
    "scorer.instances": ("<i8", (2,)),
}


def can_rank_by(features: tuple[str, ...]) -> bool:
    return features == FEATURES
