"""A compiled vocabulary as numpy sees it."""

from weakref import WeakKeyDictionary

from keadaemon._subjects.label_index import LabelIndex
from keadaemon._subjects.lists import ArrayLists
from keadaemon._subjects.vocabulary import Vocabulary


class Tables:
    """A vocabulary's arrays, where they lie in its file."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        file, self.size = vocabulary.file, len(vocabulary)
        self.indexes = {name: LabelIndex.read(file, name) for name in vocabulary.matched_languages}
        self.links = {n: ArrayLists.read(file, n) for n in ("broader", "narrower", "related")}


_TABLES: WeakKeyDictionary[Vocabulary, Tables] = WeakKeyDictionary()


def tables_of(vocabulary: Vocabulary) -> Tables:
    if vocabulary not in _TABLES:
        _TABLES[vocabulary] = Tables(vocabulary)
    return _TABLES[vocabulary]
