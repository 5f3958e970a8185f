import dataclasses
import pickle

import pytest

from keadaemon import Keyphrase, PhraseCount, PhraseReport


def test_results_behave_as_frozen_dataclasses():
    keyphrase = Keyphrase("proof net", 0.5, "extracted")
    assert repr(keyphrase) == "Keyphrase(phrase='proof net', score=0.5, origin='extracted')"
    assert {keyphrase, pickle.loads(pickle.dumps(keyphrase))} == {keyphrase}
    assert dataclasses.replace(keyphrase, origin="label") != keyphrase
    with pytest.raises(dataclasses.FrozenInstanceError):
        keyphrase.score = 1


def test_a_subclass_compares_all_its_fields_and_never_equals_its_base():
    report = PhraseReport("net", 2, 5, ())
    assert report == PhraseReport("net", 2, 5, ()) != PhraseReport("net", 3, 5, ())
    assert PhraseReport("net", 2, 6, ()) != report != PhraseCount("net", 2)
