import sqlite3
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from keadaemon._store import frequencies, frequency_cache, metadata_index, migrations, state, stats
from keadaemon._store.documents import discard_derived
from keadaemon._store.frequencies import DocumentKeys, StoredFrequencies
from keadaemon._store.frequency_cache import FrequencyCache

# Few buckets and few tails, so that keys collide in every way; and the extremes of both.
KEYS = st.builds(
    lambda bucket, tail: bucket << 40 | tail,
    st.sampled_from([0, 1, 2047, 2048, 40000, 65535]),
    st.sampled_from([0, 1, 2, 77, 2**39, 2**40 - 1]),
)
STEPS = st.one_of(st.frozensets(KEYS), st.integers(0, 9), st.just("merge"))


def empty_index():
    db = sqlite3.connect(":memory:", isolation_level=None)
    migrations.migrate(db, metadata_index.fill)
    return db


def array(keys):
    return np.array(sorted(keys), np.uint64)


def english(keys):
    return DocumentKeys(array(keys), "english")


def assert_counts(table, held, probes):
    expected = Counter(key for keys in held for key in keys)
    probes = sorted({*probes, *expected})
    assert table.lookup(array(probes)).tolist() == [expected[key] for key in probes]
    counted = table.for_counted_documents().lookup(array(probes))
    assert counted.clip(1).tolist() == [max(expected[key], 1) for key in probes]
    assert table.documents == len(held)
    stored = [zip(keys.tolist(), counts.tolist(), strict=True) for keys, counts in table.slices(2)]
    assert {key: count for part in stored for key, count in part} == expected
    return expected


@given(st.lists(STEPS, max_size=12), st.frozensets(KEYS))
def test_the_table_equals_a_fresh_count_after_any_history(steps, probes):
    db, held = empty_index(), []
    table = StoredFrequencies(db, cache=FrequencyCache())
    for step in steps:
        table.lookup(array(probes))
        if step == "merge":
            table.merge_slice()
        elif isinstance(step, frozenset):
            held.append(step)
            frequencies.record(db, [english(step)], [])
        elif held:
            frequencies.record(db, [], [english(held.pop(step % len(held)))])
    assert_counts(table, held, probes)
    assert_counts(table, held, probes)  # now from the recent counts


def test_recent_counts_do_not_outlive_a_rebuild():
    db = empty_index()
    table = StoredFrequencies(db, cache=FrequencyCache())
    frequencies.record(db, [english({7})], [])
    assert_counts(table, [{7}], [7])
    discard_derived(db)
    frequencies.record(db, [english(set())], [])
    assert_counts(table, [set()], [7])


@given(st.lists(st.tuples(st.sampled_from(["english", "french", "thai"]), st.frozensets(KEYS))))
def test_each_language_has_its_own_size_and_counts(documents):
    db = empty_index()
    added = [DocumentKeys(array(keys), language) for language, keys in documents]
    frequencies.record(db, added, [])
    StoredFrequencies(db).merge_slice()
    frequencies.record(db, [], added[:1])
    probes = sorted({key for _, keys in documents for key in keys})
    for language in ("english", "french", "thai"):
        own = [keys for name, keys in documents[1:] if name == language]
        table = StoredFrequencies(db).in_language(language)
        assert table.documents == len(own)
        assert table.lookup(array(probes)).tolist() == [sum(p in k for k in own) for p in probes]


def test_changes_that_arrive_in_the_middle_of_a_merge_are_counted_once():
    db, rng = empty_index(), np.random.default_rng(0)
    table = StoredFrequencies(db)
    pool = rng.integers(0, 2**56, 30_000, np.uint64)
    held = [set(rng.choice(pool, 9000).tolist()) for _ in range(3)]
    frequencies.record(db, list(map(english, held)), [])
    table.merge_slice()
    assert 0 < state.read(db).merge_cursor < 65536

    held.append(set(rng.choice(pool, 9000).tolist()))
    frequencies.record(db, [english(held[-1])], [english(held.pop(0))])
    assert_counts(StoredFrequencies(db), held, pool.tolist())
    while stats.journal_size(db)[0]:
        table.merge_slice()
    expected = assert_counts(table, held, pool.tolist())
    assert state.read(db).phrases == len(expected)


@pytest.mark.parametrize("most", [0, 10**6], ids=["from the table", "from memory"])
def test_a_reader_that_asks_for_many_keys_follows_each_merge(most, monkeypatch):
    monkeypatch.setattr(frequency_cache, "_MOST_REPEATED", most)
    db, rng = empty_index(), np.random.default_rng(0)
    table, held = StoredFrequencies(db, cache=FrequencyCache()), []
    pool = rng.integers(0, 2**56, 20_000, np.uint64)
    for _ in range(2):
        held.append(set(rng.choice(pool, 9000).tolist()))
        frequencies.record(db, [english(held[-1])], [])
        while stats.journal_size(db)[0]:
            table.merge_slice()
        assert_counts(table, held, pool.tolist())
    assert (table.cache.repeated(db, 0) is not None) == bool(most)


def test_a_bucket_in_the_first_format_is_read_and_changed():
    db = empty_index()
    entries = np.array([5 << 24 | 1, 9 << 24 | 2], "<u8").tobytes()
    db.execute("INSERT INTO frequencies (bucket, entries) VALUES (0, ?)", (entries,))
    db.execute("INSERT INTO languages VALUES ('english', 2, 0)")
    table = StoredFrequencies(db)
    assert_counts(table, [{5, 9}, {9}], [7])
    frequencies.record(db, [english({5, 7})], [english({9})])
    table.merge_slice()
    assert_counts(table, [{5, 9}, {5, 7}], [])


def test_changes_too_large_for_a_byte_are_exact():
    db = empty_index()
    table, sizes = StoredFrequencies(db), (1, 127, 128, 255, 256, 700)
    held = [{size for size in sizes if size > n} for n in range(700)]
    frequencies.record(db, list(map(english, held)), [])
    frequencies.record(db, [english({1})], list(map(english, held[100:400])))
    table.merge_slice()
    assert not stats.journal_size(db)[0]
    assert assert_counts(table, [{1}, *held[:100], *held[400:]], [])[700] == 400
