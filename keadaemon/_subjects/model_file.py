"""A subject model as plain data. It names concepts by URI, and so outlives an edited vocabulary."""

import sys
from typing import Any

import numpy as np

from keadaemon._errors import ModelError
from keadaemon._extraction.adoption import Provenance
from keadaemon._extraction.arrays import Integers, distinct
from keadaemon._extraction.plus.network import Network
from keadaemon._subjects.flat_file import FlatFile, pack
from keadaemon._subjects.labelled import LabelledDocument, LabelledDocuments
from keadaemon._subjects.lists import ArrayLists
from keadaemon._subjects.model import SubjectModel
from keadaemon._subjects.profiles import Profile
from keadaemon._subjects.tables import tables_of
from keadaemon._subjects.vocabulary import Vocabulary

# Raise this with any change to the features or their order. Models are then trained again.
VERSION = 6
_FORMAT = f"keadaemon-subject-model {VERSION} {sys.byteorder}"
_NETWORK = ("centre", "scale", "first", "second", "output")


def dump_subject_model(model: SubjectModel) -> bytes:
    documents = model.labelled.documents
    subjects = ArrayLists.of([d.subjects for d in documents])
    proposed = ArrayLists.of([d.proposed for d in documents])
    concepts = distinct(np.append(subjects.items, proposed.items))
    words = [d.profile.keys for d in documents]
    layers = {name: np.array([getattr(n, name) for n in model.networks]) for name in _NETWORK}
    arrays: dict[str, Any] = {
        "identities": np.array([d.identity for d in documents], np.uint64),
        "subjects.starts": subjects.starts,
        "subjects": concepts.searchsorted(subjects.items).astype(np.int32),
        "proposed.starts": proposed.starts,
        "proposed": concepts.searchsorted(proposed.items).astype(np.int32),
        "strengths": np.concatenate([d.strengths for d in documents]),
        **ArrayLists.of_sizes([len(each) for each in words], np.concatenate(words)).arrays("words"),
        "weights": np.concatenate([d.profile.weights for d in documents]),
        "bounds": model.bounds.ravel(),
        "fingerprints": model.provenance.fingerprints,
        "scores": model.provenance.scores,
        **{name: layer.ravel() for name, layer in layers.items()},
    }
    facts = {
        "format": _FORMAT,
        "shapes": [layer.shape for layer in layers.values()],
        "vocabulary": model.learnt_with,
        "uris": [model.vocabulary.uri(concept) for concept in concepts.tolist()],
    }
    return pack(facts, {name: np.array(array).data for name, array in arrays.items()})


def load_subject_model(data: bytes, vocabulary: Vocabulary) -> SubjectModel:
    """What it knew of a concept that has since gone is dropped, or passes to the successor."""
    try:
        file = FlatFile(data)
        if file.facts["format"] != _FORMAT:
            raise ValueError("another release made it")
        file.verify()
        return _read(file, vocabulary)
    except (ValueError, KeyError, TypeError, IndexError) as error:
        raise ModelError(f"the subject model cannot be used ({error}): train it again") from error


def _read(file: FlatFile, vocabulary: Vocabulary) -> SubjectModel:
    def array(name: str) -> Any:
        return np.asarray(file.array(name))

    found = map(vocabulary.current, file.facts["uris"])
    numbers: Integers = np.array([-1 if n is None else n for n in found], np.int32)
    subjects, proposed, words = (
        ArrayLists.read(file, n) for n in ("subjects", "proposed", "words")
    )
    strengths = ArrayLists(proposed.starts, array("strengths"))
    weights: Any = ArrayLists(words.starts, array("weights"))
    documents = []
    for n, identity in enumerate(array("identities").tolist()):
        chosen, named = distinct(numbers[subjects[n]]), numbers[proposed[n]]
        kept = strengths[n][named >= 0].astype(np.float32)
        profile = Profile(words[n], weights[n])
        documents.append(
            LabelledDocument(identity, profile, chosen[chosen >= 0], named[named >= 0], kept)
        )
    shapes = zip(_NETWORK, file.facts["shapes"], strict=True)
    return SubjectModel(
        vocabulary,
        LabelledDocuments(documents, tables_of(vocabulary)),
        array("bounds").reshape(2, -1),
        tuple(map(Network, *(array(name).reshape(shape) for name, shape in shapes))),
        file.facts["vocabulary"],
        Provenance(array("fingerprints"), array("scores")),
    )
