import io
import json
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from keadaemon import _settings
from keadaemon._errors import ModelError
from keadaemon._extraction import (
    FrequencyTable,
    builtin_model,
    builtin_version,
    dump_model,
    learn,
    load_model,
    train_standalone,
    versions,
    with_settings,
)
from keadaemon._extraction.methods import METHODS
from tests.extraction.samples import KEA, PAPER, PLUS, collection, extract

EXAMPLES = collection(12)
SMALL = dump_model(builtin_model(KEA))


def rewritten(data, name, change):
    output = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(output, "w") as new:
        for member in old.namelist():
            new.writestr(member, change(old.read(member)) if member == name else old.read(member))
    return output.getvalue()


def with_header(**changes):
    return rewritten(SMALL, "header.json", lambda old: json.dumps(json.loads(old) | changes))


def with_array(name, array):
    member = io.BytesIO()
    np.save(member, array)
    return rewritten(SMALL, f"{name}.npy", lambda _: member.getvalue())


@pytest.mark.parametrize("settings", [KEA, PLUS], ids=["kea", "kea-plus"])
def test_a_model_survives_its_file(settings):
    model = train_standalone(replace(settings, stopwords=("heap",)), EXAMPLES)
    loaded = load_model(dump_model(model))
    assert (loaded.settings, loaded.trained_on) == (model.settings, 12)
    assert extract(PAPER, model.settings, model=loaded) == extract(
        PAPER, model.settings, model=model
    )
    assert len(loaded.provenance.fingerprints) == len(EXAMPLES)
    assert dump_model(loaded) == dump_model(model)


def test_differences_from_the_built_in_model_are_small_and_need_that_model():
    base, model = builtin_model(PLUS), train_standalone(PLUS, EXAMPLES)
    data = dump_model(model, base)
    assert len(data) < len(dump_model(model)) / 20
    assert dump_model(load_model(data, base)) == dump_model(model)
    network = replace(base.scorer.network, centre=base.scorer.network.centre + 1)
    for other in (
        None,
        builtin_model(KEA),
        replace(base, scorer=replace(base.scorer, network=network)),
    ):
        with pytest.raises(ModelError, match="differences"):
            load_model(data, other)


def test_the_built_in_model_is_under_twelve_megabytes_of_plain_numbers():
    assert len(versions.builtin_bytes(PLUS.rules)) < 12_000_000
    with np.load(versions.builtin_path(PLUS.rules), allow_pickle=False) as arrays:
        assert {arrays[name].dtype.kind for name in arrays if name != "header.json"} == set("uif")


def test_the_version_follows_the_packaged_model(tmp_path, monkeypatch):
    before = builtin_version("kea-plus")
    changed = tmp_path / "builtin.npz"
    changed.write_bytes(dump_model(replace(builtin_model(PLUS), trained_on=1)))
    monkeypatch.setattr(versions, "builtin_path", lambda _: changed)
    assert builtin_version("kea-plus") not in (before, builtin_version("kea"))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "not a keadaemon model"),
        (b"\x80\x04pickle", "not a keadaemon model"),
        (SMALL[:-30], "damaged"),
        (with_header(version=3), "upgrade keadaemon"),
        (with_header(analyser=versions.ANALYSER_VERSION + 1), "analyser: upgrade keadaemon"),
        (with_header(analyser="1"), "not a whole number"),
        (with_header(format="other"), "another program"),
        (with_header(features=["tfidf"]), "other features"),
        (with_header(trained_on="many"), "whole numbers"),
        (with_header(settings={"method": "rake", "language": "english", "stopwords": []}), "rake"),
        (with_header(settings=None), "damaged"),
        (with_header(inherited=[[]]), "damaged"),
        (with_array("scorer.tfidf.cuts", np.zeros(9)), "wrong shape"),
        (with_array("scorer.tfidf.cuts", np.array([4.0, 3, 2, 1])), "impossible"),
        (with_array("scorer.tfidf.likelihoods", np.zeros((5, 2))), "impossible"),
        (with_array("scorer.instances", np.array([None, None])), "not of type"),
        (rewritten(SMALL, "scorer.instances.npy", lambda old: old[:-1]), "size it claims"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unusable_file_is_refused_with_its_cause(data, cause):
    with pytest.raises(ModelError, match=cause):
        load_model(data)


@given(st.integers(0, len(SMALL) - 1), st.integers(1, 255))
def test_a_damaged_byte_is_refused_or_harmless(place, flip):
    data = bytearray(SMALL)
    data[place] ^= flip
    try:
        loaded = load_model(bytes(data))
    except ModelError:
        return
    assert dump_model(loaded) == SMALL


def test_only_stopwords_may_change_under_a_model():
    extra = replace(PLUS, stopwords=("heap",))
    assert with_settings(builtin_model(PLUS), extra).settings == extra
    with pytest.raises(ModelError, match="kea-plus in english"):
        with_settings(builtin_model(PLUS), KEA)


def test_every_method_that_can_be_configured_has_a_record():
    assert tuple(METHODS) == _settings.METHODS


def with_features(model, names):
    """The model as an earlier release would have made it, had it known only these features."""
    old = model.scorer.network
    kept = [model.scorer.features.index(name) for name in names]
    network = replace(
        old, centre=old.centre[kept], scale=old.scale[kept], first=old.first[[*kept, -1]]
    )
    return replace(model, scorer=replace(model.scorer, network=network, features=tuple(names)))


def test_a_model_ranks_by_the_features_that_its_own_header_lists():
    whole = builtin_model(PLUS)
    fewer = load_model(dump_model(with_features(whole, whole.scorer.features[:0:-1])))
    first = whole.scorer.network.first.copy()
    first[0] = 0
    network = replace(whole.scorer.network, first=first)
    silenced = replace(whole, scorer=replace(whole.scorer, network=network))

    def scores(model):
        return {each.phrase: each.score for each in extract(PAPER, PLUS, model=model, explain=True)}

    assert scores(fewer) == pytest.approx(scores(silenced), rel=1e-3)
    assert scores(fewer) != pytest.approx(scores(whole), rel=1e-3)
    trained = learn(fewer, fewer, EXAMPLES, FrequencyTable()).model
    assert load_model(dump_model(trained, fewer), fewer).scorer.features == fewer.scorer.features


def test_a_model_with_a_feature_of_a_later_release_asks_for_an_upgrade():
    model = builtin_model(PLUS)
    later = replace(model.scorer, features=(*model.scorer.features[1:], "not_invented_yet"))
    with pytest.raises(ModelError, match=r"other features.*upgrade"):
        load_model(dump_model(replace(model, scorer=later)))


def test_a_model_that_learnt_under_an_earlier_analyser_is_outdated():
    base = builtin_model(PLUS)
    current = learn(base, base, EXAMPLES, FrequencyTable()).model
    assert not learn(base, current, EXAMPLES, FrequencyTable()).current_outdated
    assert learn(base, replace(current, analyser=0), EXAMPLES, FrequencyTable()).current_outdated
