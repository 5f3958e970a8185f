"""Turns a vocabulary file into the flat file that `Vocabulary` opens."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from keadaemon._extraction.arrays import Integers, Mask
from keadaemon._language.detection import evident_language
from keadaemon._language.function_words import function_words
from keadaemon._language.tags import language_tag
from keadaemon._settings import LANGUAGES
from keadaemon._subjects import flat_file
from keadaemon._subjects.label_index import build_index
from keadaemon._subjects.lists import ArrayLists
from keadaemon._subjects.sources import Link, Source, read_source
from keadaemon._subjects.vocabulary import HIDDEN, language_of, vocabulary_signature
from keadaemon._subjects.words import searchable

# Texts are matched in a language only if it has labels for this share of the main one's concepts.
LEAST_COVERAGE = 0.1
LEAST_FUNCTION_WORDS = 3

Arrays = dict[str, Integers]


@dataclass(frozen=True, eq=False)
class _Labels:
    """By label, in order of concept."""

    concepts: Integers
    kinds: Integers
    tags: Integers  # places in `tag_names`
    texts: list[str]
    tag_names: list[str]

    def with_tags(self, tags: Iterable[str]) -> Mask:
        return np.isin(self.tags, [self.tag_names.index(tag) for tag in tags])

    def rows(self, chosen: Mask) -> Iterator[tuple[int, int, str]]:
        texts = map(self.texts.__getitem__, np.flatnonzero(chosen).data)
        return zip(self.concepts[chosen].data, self.kinds[chosen].data, texts, strict=True)


def compile_vocabulary(name: str, data: bytes | None = None, *, language: str = "english") -> bytes:
    """Compiles `data`, or else the file at the path `name`.

    Labels with no language tag are taken to be in `language`, and also in the language that they
    appear to be in, if that is another.
    """
    source = read_source(name, data)
    uris = sorted(source.concepts)
    numbers = {uri: number for number, uri in enumerate(uris)}
    is_live = np.array([uri not in source.deprecated for uri in uris])
    arrays = _links(source, numbers, is_live)
    arrays["deprecated"] = (~is_live).astype(np.uint8)
    arrays |= _texts("uris", uris)
    arrays |= _texts("notations", [source.notations.get(uri, "") for uri in uris])
    labels = _labels(source, uris, ArrayLists(arrays["successors.starts"], arrays["successors"]))
    del source, numbers

    arrays |= _texts("labels", labels.texts)
    arrays["first_labels"] = labels.concepts.searchsorted(np.arange(len(uris) + 1)).astype(np.int32)
    arrays["label_kinds"], arrays["label_tags"] = labels.kinds, labels.tags
    usable = is_live[labels.concepts]
    arrays |= _lines(labels, usable)
    coverage, tags = _coverage(labels, usable, language)
    most = max(coverage.values())
    matched = [name for name, count in coverage.most_common() if count >= LEAST_COVERAGE * most]
    for each in coverage:
        own = [t for t in labels.tag_names if (language_of(t) == each if t else each in matched)]
        index = build_index(each, labels.rows(usable & labels.with_tags(own)), len(uris))
        arrays |= index.arrays(each)
    facts = {
        "signature": vocabulary_signature(language),
        "size": int(is_live.sum()),
        "tags": labels.tag_names,
        "languages": tags,
        "indexed": [name for name, _ in coverage.most_common()],
        "matched": matched,
    }
    return flat_file.pack(facts, {k: np.ascontiguousarray(v).data for k, v in arrays.items()})


def _texts(name: str, texts: list[str]) -> Arrays:
    sizes = [len(text) if text.isascii() else len(text.encode()) for text in texts]
    letters = np.frombuffer("".join(texts).encode(), np.uint8)
    return ArrayLists.of_sizes(sizes, letters).arrays(name)


def _labels(source: Source, uris: list[str], successors: ArrayLists) -> _Labels:
    # The labels of a concept that was replaced go on finding its successor.
    for old, new in zip(successors.owners().tolist(), successors.items.tolist(), strict=True):
        inherited = [(HIDDEN, tag, text) for _, tag, text in source.labels.get(uris[old], ())]
        source.labels.setdefault(uris[new], []).extend(inherited)
    names = sorted({tag for uri in uris for _, tag, _ in source.labels.get(uri, ())})
    places = {tag: place for place, tag in enumerate(names)}
    sizes, kinds, tags, texts = [], [], [], []
    for uri in uris:
        own = sorted(set(source.labels.pop(uri, ())))
        sizes.append(len(own))
        for kind, tag, text in own:
            kinds.append(kind)
            tags.append(places[tag])
            texts.append(text)
    concepts = np.arange(len(uris), dtype=np.int32).repeat(sizes)
    return _Labels(concepts, np.array(kinds, np.uint8), np.array(tags, np.int32), texts, names)


def _lines(labels: _Labels, usable: Mask) -> Arrays:
    """What completion searches: a line for each label, the shortest first."""
    rows = sorted(np.flatnonzero(usable).tolist(), key=lambda row: len(labels.texts[row]))
    lines = [f"{searchable(labels.texts[row])}\n" for row in rows]
    return _texts("lines", lines) | {"line_labels": np.array(rows, np.int32)}


def _coverage(labels: _Labels, usable: Mask, default: str) -> tuple[Counter[str], list[str]]:
    """How many concepts have a label in each language, and the languages' tags in that order."""
    by_name: Counter[str] = Counter()
    by_tag: Counter[str] = Counter()
    pairs = ArrayLists.of_pairs(labels.tags[usable], labels.concepts[usable], len(labels.tag_names))
    counts = dict(zip(labels.tag_names, np.diff(pairs.starts).tolist(), strict=True))
    untagged = counts.pop("", 0)
    for tag, count in counts.items():
        by_name[language_of(tag)] += count
        by_tag[tag.partition("-")[0]] += count
    if untagged > max(by_name.values(), default=0):
        texts = [text for _, _, text in labels.rows(usable & labels.with_tags([""]))]
        apparent = _apparent_language(texts) or default
        by_name.update(dict.fromkeys((apparent, default), untagged))
        by_tag[language_tag(apparent)] += untagged
    return +by_name, [tag for tag, _ in (+by_tag).most_common()]


def _apparent_language(labels: list[str]) -> str | None:
    """Labels are not prose, but the few function words among them still tell their language."""
    sample = labels[:: len(labels) // 20_000 + 1]
    counts = Counter(word for label in sample for word in label.split()[1:] if len(word) > 1)
    votes = Counter({name: sum(counts[w] for w in function_words(name)) for name in LANGUAGES})
    (best, most), (_, runner_up) = votes.most_common(2)
    if most >= LEAST_FUNCTION_WORDS and most > runner_up:
        return best
    by_script = evident_language(" ".join(sample))
    return None if by_script == "other" else by_script


def _links(source: Source, numbers: dict[str, int], is_live: Mask) -> Arrays:
    def pairs(links: list[Link], *, from_live: bool = True) -> tuple[Integers, Integers]:
        found = (numbers.get(uri, -1) for link in links for uri in link)
        one, other = np.fromiter(found, np.int32, 2 * len(links)).reshape(-1, 2).T
        kept = (one >= 0) & (other >= 0) & (one != other)
        kept &= (is_live[one] == from_live) & is_live[other]
        return one[kept], other[kept]

    size = len(numbers)
    below, above = pairs(source.broader)
    one, other = pairs(source.related)
    broader = ArrayLists.of_pairs(below, above, size)
    narrower = ArrayLists.of_pairs(above, below, size)
    related = ArrayLists.of_pairs(np.append(one, other), np.append(other, one), size)
    successors = ArrayLists.of_pairs(*pairs(source.replaced_by, from_live=False), size)
    return {
        **broader.arrays("broader"),
        **narrower.arrays("narrower"),
        **related.arrays("related"),
        **successors.arrays("successors"),
        "top": _top_concepts(broader, narrower, is_live),
    }


def _top_concepts(broader: ArrayLists, narrower: ArrayLists, is_live: Mask) -> Integers:
    """Those with nothing above them, and one concept of each cycle that those do not lead to."""
    is_reached = ~is_live

    def descend(level: Integers) -> None:
        while len(level):
            is_reached[level] = True
            level = np.unique(narrower.gather(level)[0])
            level = level[~is_reached[level]]

    top = np.flatnonzero(is_live & (np.diff(broader.starts) == 0)).tolist()
    descend(np.array(top, np.int64))
    for concept in np.flatnonzero(~is_reached).tolist():
        if not is_reached[concept]:
            climbed = set()
            while concept not in climbed:
                climbed.add(concept)
                concept = int(broader[concept][0])
            top.append(concept)
            descend(np.array([concept]))
    return np.array(sorted(top), np.int32)
