"""The tables by which texts in one language are matched with a vocabulary's labels.

An entry is one concept under one key, so it stands for all that concept's labels that differ only
in order and inflection. A word is known by its place among the sorted hashes of the words.
"""

from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from keadaemon._extraction.arrays import Integers, Keys, among, distinct, run_starts
from keadaemon._subjects.flat_file import FlatFile
from keadaemon._subjects.hashes import SortedHashes
from keadaemon._subjects.lists import ArrayLists
from keadaemon._subjects.vocabulary import PREFERRED
from keadaemon._subjects.words import MASK, without_qualifier, words_in

# An entry's flags. It has one only if all its labels do.
NOT_PREFERRED = 1
SHORTENED = 2  # its qualifier was left off
ACRONYM = 4
LETTERS_A_GRAM = 5
LONGEST_TERM = 30
SALT = np.uint64(0x9E3779B97F4A7C15)


def salted(hashes: Integers, concepts: Integers) -> Keys:
    return hashes.view(np.uint64) + concepts.astype(np.uint64) * SALT


def grams_of(terms: Sequence[str]) -> tuple[Integers, Integers, Integers]:
    """The hash of each run of letters in the terms, the term that it is in, and its place there.

    Runs find the parts of compounds, and words that are derived from one another, in any language.
    The spaces around a term count as letters.
    """
    text = " ".join(["", *[term[:LONGEST_TERM] for term in terms]]) + " " * LETTERS_A_GRAM
    letters = np.frombuffer(text.encode("utf-32-le", "replace"), np.uint32)
    size, is_space = len(letters) - LETTERS_A_GRAM, letters == ord(" ")
    hashes, is_whole = letters[:size].copy(), np.ones(size, bool)
    for offset in range(1, LETTERS_A_GRAM):
        hashes *= np.uint32(0x01000193)
        hashes += letters[offset : offset + size]
        if offset < LETTERS_A_GRAM - 1:
            is_whole &= ~is_space[offset : offset + size]
    places = np.flatnonzero(is_whole)
    owners = is_space.cumsum()[places] - 1
    # The product spreads the last letter into the top bits, which `SortedHashes` goes by.
    mixed = hashes[places] * np.uint32(0x9E3779B1)
    return mixed, owners, places - np.flatnonzero(is_space)[owners]


@dataclass(frozen=True, eq=False)
class LabelIndex:
    # By entry, in order of key.
    keys: SortedHashes
    meanings: Integers  # how many entries, from this one on, have its key, up to 255
    concepts: Integers
    flags: Integers
    first_words: Integers  # -1 if its labels begin differently, or are inverted
    entry_words: ArrayLists
    # The salted spelling of each label, and whether a preferred label has it.
    spellings: SortedHashes
    preferred_spellings: Integers
    # By word.
    words: SortedHashes
    word_entries: ArrayLists
    word_lengths: Integers
    # By run of letters, in order of hash.
    grams: SortedHashes
    gram_words: ArrayLists
    gram_places: Integers  # for each item of `gram_words`
    # By concept.
    concept_entries: ArrayLists

    @classmethod
    def read(cls, file: FlatFile, language: str) -> "LabelIndex":
        parts: dict[str, Any] = {
            part.name: part.type.read(file, f"{language}.{part.name}")
            if part.type is ArrayLists or part.type is SortedHashes
            else np.asarray(file.array(f"{language}.{part.name}"))
            for part in fields(cls)
        }
        return cls(**parts)

    def arrays(self, language: str) -> dict[str, Integers]:
        found: dict[str, Integers] = {}
        for part in fields(self):
            name, value = f"{language}.{part.name}", getattr(self, part.name)
            found |= {name: value} if isinstance(value, np.ndarray) else value.arrays(name)
        return found


def build_index(language: str, labels: Iterable[tuple[int, int, str]], size: int) -> LabelIndex:
    """From the concept, the kind and the text of each label, among `size` concepts."""
    splitter, terms = words_in(language), {}
    rows, hashes, spelt = array("i"), array("Q"), array("Q")
    for concept, kind, label in labels:
        for form in dict.fromkeys((label, without_qualifier(label))):
            if words := splitter.of(form):
                flags = (kind != PREFERRED) | (form != label) * SHORTENED
                if len(words) == 1 and form[:2].isupper() and form.rstrip("s").isupper():
                    flags |= ACRONYM
                rows.extend((concept, flags, len(words), ", " in form))
                spelling = 0
                for term, key, _, written in words:
                    terms[key] = term
                    hashes.append(key)
                    spelling += written
                spelt.append(spelling & MASK)
    splitter.clear()
    table = np.asarray(rows).reshape(-1, 4)
    return _index(table, np.asarray(hashes, np.uint64), np.asarray(spelt, np.uint64), terms, size)


def _index(
    table: Integers, hashes: Keys, spelt: Keys, terms: dict[int, str], size: int
) -> LabelIndex:
    concepts, flags, sizes, is_inverted = table.T
    # Capitals mark an acronym only in a vocabulary that is not all in capitals.
    if 2 * np.count_nonzero(flags & ACRONYM) > max(int(np.count_nonzero(sizes == 1)), 40):
        flags = flags & ~ACRONYM
    words = distinct(hashes)
    label_words = ArrayLists.of_sizes(sizes, words.searchsorted(hashes).astype(np.int32))
    keys = np.add.reduceat(hashes, label_words.starts[:-1])
    order = np.lexsort((concepts, flags & SHORTENED, keys))
    firsts = np.flatnonzero(run_starts(keys[order]) | run_starts(concepts[order]))
    leading = np.where(is_inverted, -1, label_words.items[label_words.starts[:-1]])[order]
    lowest, highest = np.minimum.reduceat(leading, firsts), np.maximum.reduceat(leading, firsts)
    items, entries = label_words.gather(order[firsts])

    ordered_terms = [terms[key] for key in words.tolist()]
    grams, gram_owners, gram_places = grams_of(ordered_terms)
    by_gram = grams.argsort(kind="stable")
    grams, gram_sizes = np.unique(grams, return_counts=True)
    spellings = salted(spelt, concepts)
    keys, all_spellings = keys[order[firsts]], distinct(spellings)
    meanings = keys.searchsorted(keys, side="right") - np.arange(len(keys))
    preferred = distinct(spellings[flags & NOT_PREFERRED == 0])
    return LabelIndex(
        keys=SortedHashes.of(keys),
        meanings=np.minimum(meanings, 255).astype(np.uint8),
        concepts=concepts[order[firsts]],
        flags=np.bitwise_and.reduceat(flags[order], firsts).astype(np.uint8),
        first_words=np.where(lowest == highest, lowest, -1).astype(np.int32),
        entry_words=ArrayLists.of_pairs(entries, items, len(firsts)),
        spellings=SortedHashes.of(all_spellings),
        preferred_spellings=among(preferred, all_spellings).astype(np.uint8),
        words=SortedHashes.of(words),
        word_entries=ArrayLists.of_pairs(items, entries, len(words)),
        word_lengths=np.array([min(len(term), LONGEST_TERM) for term in ordered_terms], np.uint8),
        grams=SortedHashes.of(grams),
        gram_words=ArrayLists.of_sizes(gram_sizes, gram_owners[by_gram].astype(np.int32)),
        gram_places=gram_places[by_gram].astype(np.uint8),
        concept_entries=ArrayLists.of_pairs(concepts[order[firsts]], np.arange(len(firsts)), size),
    )
