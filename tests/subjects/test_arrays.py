"""The vectorised steps, each against a plain and slow way to get the same."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from keadaemon._extraction import AnalyserSettings, FrequencyTable
from keadaemon._extraction.analysis import Analyser
from keadaemon._subjects import Request, suggest
from keadaemon._subjects.hashes import SortedHashes
from keadaemon._subjects.lists import ArrayLists
from keadaemon._subjects.profiles import Profile, ProfileIndex
from keadaemon._subjects.rows import highest, top
from tests.subjects.samples import flat

# They crowd at both ends, so that a directory does not lead straight to them.
HASHES = st.lists(st.integers(-9, 9).map(lambda n: n % 2**64) | st.integers(0, 2**64 - 1))
SMALL = st.integers(0, 20)


@given(HASHES, HASHES)
def test_a_hash_is_found_at_its_first_place(items, wanted):
    items, wanted = sorted(items), wanted + items
    found = SortedHashes.of(np.array(items, np.uint64)).find(np.array(wanted, np.uint64))
    assert found.tolist() == [items.index(each) if each in items else -1 for each in wanted]


@given(st.lists(st.integers(-1, 3)), st.integers(0, 6))
def test_the_highest_scores_are_positive_and_ties_go_by_place(scores, limit):
    best = sorted((n for n, s in enumerate(scores) if s > 0), key=lambda n: -scores[n])[:limit]
    assert top(np.array(scores, float), limit).tolist() == best
    assert highest(np.array(scores, float), limit).tolist() == sorted(best)


@given(st.lists(st.tuples(st.integers(0, 2), SMALL)))
def test_a_number_is_found_only_in_its_own_rows_list(pairs):
    rows, items = np.array(pairs, int).reshape(-1, 2).T
    lists, places = ArrayLists.with_places(rows, items, 3)
    ordered = sorted(set(pairs))
    assert places.tolist() == list(map(ordered.index, pairs))
    asked = [(row, number) for row in range(3) for number in range(21)]
    found = lists.find(*np.array(asked).T, 21)
    assert found.tolist() == [ordered.index(pair) if pair in ordered else -1 for pair in asked]


def test_similarities_are_dot_products_for_common_and_rare_runs_alike():
    chance = np.random.default_rng(0)
    table = chance.random((41, 300), np.float32)
    table *= chance.random(table.shape) < np.linspace(0, 1, 300) ** 4
    keys = np.sort(chance.choice(2**32, 300, replace=False)).astype(np.uint32)
    text, *others = (Profile(keys[row > 0], row[row > 0]) for row in table)
    np.testing.assert_allclose(ProfileIndex(others).similarities(text), table[1:] @ table[0], 1e-5)


def test_subjects_do_not_depend_on_what_a_tokeniser_has_read_before():
    vocabulary = flat("Bees", "IL-6", "Wax moths")

    def after(earlier):
        analyser = Analyser(AnalyserSettings())
        for text in (earlier, "Wax moths raise IL6 in bees"):
            requests = [Request(analyser.analyse(text))]
            (found,) = suggest(vocabulary, None, requests, FrequencyTable(), counted=False, limit=9)
        return found

    assert len(after("")) == 3
    assert after("") == after("Other bees and moths come first, in WAX.")
