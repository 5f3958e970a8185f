import dataclasses
import inspect
import pickle

import pytest

from keadaemon import Document, Keyphrase, PhraseCount, PhraseReport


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


def test_results_can_be_described_matched_and_extended_as_dataclasses():
    document = Document(1, "/a.txt", "A", (), year=2019)
    assert dataclasses.asdict(document)["authors"] == ()
    assert [f.name for f in dataclasses.fields(Document) if not f.kw_only] == list(
        Document.__match_args__
    )
    assert list(inspect.signature(Document).parameters)[:4] == ["id", "path", "title", "keyphrases"]
    with pytest.raises(TypeError, match="positional"):
        Document(1, "/a.txt", "A", (), "english")

    @dataclasses.dataclass(frozen=True)
    class Shelved(PhraseCount):
        shelf: str = "top"

    assert dataclasses.astuple(Shelved("net", 2)) == ("net", 2, "top")
