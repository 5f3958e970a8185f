"""Every feature that this release can compute, by name.

A model ranks by those that its own file lists. So a feature may be added, but never removed, and
never given another meaning.
"""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from keadaemon._extraction.arrays import Floats

# A value for each candidate, or one for them all.
Values = dict[str, NDArray[Any] | float]

# What gets looked up for a candidate: itself and its outer words, then a word inside it and the
# words on either side.
OWN_PARTS = ("phrase", "first", "last")
PARTS = (*OWN_PARTS, "inner", "left", "right")

# Each group's title is what `show --explain` calls it.
FROM_TEXT = {
    "frequency": """count count_of_top length bursts first_word_count last_word_count word_count""",
    "position": """first first_sentence first_whole last spread decay in_title in_opening in_end
        in_first_run headings paragraph_starts words_first words_last first_share""",
    "title and abstract": """has_title title_count title_share title_words title_edge abstract_count
        abstract_first_sentence body_count""",
    "wholeness": """left right whole whole_count whole_bursts first_left first_right cut_left
        cut_right mark_before mark_after left_variety right_variety left_extension
        right_extension of_prefix of_suffix""",
    "form": """one_word two_words three_words letters first_letters last_letters capital
        capital_count acronym_first acronym_last hyphenated hyphen_last symbol lone_symbol
        inner_article inner_conjunction link_count unspaced""",
    "context": """after_article after_preposition after_verbal before_article before_preposition
        before_verbal before_symbol before_capital case_change listed among_symbols abbreviated
        abbreviation_count abbreviation""",
}
# These need a language whose words the model knows, and are zero in any other.
FROM_CONTEXTS = {
    "parts of speech": """first_ends first_begins first_after_article first_after_verbal
        first_before_article last_ends last_begins last_after_article last_after_verbal
        last_before_article left_ends left_after_article left_after_verbal left_before_article
        right_ends right_after_article right_after_verbal right_before_article inner_ends
        inner_after_article inner_after_verbal inner_before_article""",
}
FROM_PRIOR = {
    "labels in all fields": """prior prior_within prior_phrase_begins prior_phrase_ends
        prior_first_begins prior_last_ends prior_left_begins prior_right_ends prior_rank
        prior_coverage ending_alone ending_begins ending_ends prior_in_labels_phrase
        prior_in_labels_first prior_in_labels_last prior_in_labels_inner prior_in_labels_left
        prior_in_labels_right prior_prominent_phrase prior_prominent_first prior_prominent_last
        prior_label_phrase prior_label_first prior_label_last prior_chosen_phrase
        prior_chosen_first prior_chosen_last""",
    "labels in its own field": """field_certainty field_label field_rate_phrase field_rate_first
        field_rate_last field_typical_phrase field_typical_first field_typical_last""",
}
# These are zero in every language but English.
FROM_ENGLISH = {
    "wording": """english plural plural_first announced announced_early announced_after
        named after_indefinite after_determiner after_topical before_generic links""",
    "use in other papers": """known_phrase known_first known_last repeated_phrase repeated_first
        repeated_last opening_phrase opening_first opening_last whole_phrase whole_first
        whole_last closing_phrase closing_first closing_last""",
    "labels of other papers": """label_phrase label_first label_last label_rate_phrase
        label_rate_first label_rate_last label_beginning label_end label_coverage similar_sum
        similar_best""",
}
FROM_COLLECTION = {
    "rarity in the collection": """documents idf_phrase idf_first idf_last idf_inner idf_left
        idf_right tfidf tfidf_rank""",
    "the collection's labels": """own_documents own_label own_within own_expected own_rate
        own_rate_first own_rate_last own_beginning own_end own_rate_beginning own_rate_end
        own_rate_inner own_rate_left own_rate_right""",
}


def names_in(groups: dict[str, str]) -> tuple[str, ...]:
    return tuple(" ".join(groups.values()).split())


GROUPS = FROM_TEXT | FROM_CONTEXTS | FROM_PRIOR | FROM_ENGLISH | FROM_COLLECTION
FEATURES = names_in(GROUPS)


@lru_cache(maxsize=16)
def columns_of(names: tuple[str, ...]) -> slice | list[int]:
    """Where these features stand among FEATURES."""
    return slice(None) if names == FEATURES else [FEATURES.index(name) for name in names]


def stack(values: Values, names: Iterable[str], into: Floats) -> None:
    for row, name in zip(into, names, strict=True):
        row[:] = values[name]


def blank(features: int, candidates: int) -> Floats:
    return np.zeros((features, candidates), np.float32)
