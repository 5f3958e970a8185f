"""A compiled vocabulary: its concepts, their labels and their links. It needs no numpy.

A concept is known by its number, which is its place in the order of URIs. Numbers hold only for one
compiled file, so whatever is stored names a concept by its URI.
"""

import mmap
import sys
import unicodedata
import zlib
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from functools import cache
from itertools import islice

from keadaemon._errors import VocabularyError
from keadaemon._language.function_words import word_classes
from keadaemon._language.letters import is_unspaced
from keadaemon._language.terms import normaliser
from keadaemon._settings import LANGUAGE_TAGS, LANGUAGES, LANGUAGES_BY_TAG
from keadaemon._subjects.flat_file import FlatFile, Lists
from keadaemon._subjects.words import inflection, key_of, searchable, without_qualifier, words_in

# Raise this with any change to the compiled file, or to what `words.py` makes of a label.
FORMAT_VERSION = 4
PREFERRED, ALTERNATIVE, HIDDEN = range(3)
# Completion looks at this many of the shortest labels that have the words.
MOST_COMPLETIONS = 2000


def language_of(tag: str) -> str:
    """The name of the language whose rules suit a tag such as "en-gb"."""
    return LANGUAGES_BY_TAG.get(tag.partition("-")[0], "other")


@cache
def vocabulary_signature(language: str) -> str:
    """Changes whenever the same file, with the same default language, could compile differently."""
    classes = zlib.crc32(repr([word_classes(name) for name in LANGUAGES]).encode())
    return f"{FORMAT_VERSION} {sys.byteorder} {normaliser(language).signature} {classes:08x}"


class Vocabulary:
    """Safe to share between threads. A `language` is a name ("french") or a tag ("fr")."""

    def __init__(self, data: bytes | mmap.mmap) -> None:
        try:
            self.file = file = FlatFile(data)
            self.signature: str = file.facts["signature"]
            if not self.signature.startswith(f"{FORMAT_VERSION} {sys.byteorder} "):
                raise ValueError("another release made it")
        except (ValueError, KeyError) as error:
            raise VocabularyError(f"the compiled vocabulary cannot be used: {error}") from error
        # The same for two files that were compiled from the same concepts, labels and links.
        self.fingerprint = f"{file.facts['checksum']:08x}{file.facts['bytes']:x}"
        # The concepts that are not deprecated.
        self.size: int = file.facts["size"]
        # The tags of the labels' languages, and the names of those that texts are matched in. In
        # both, the language with most concepts is first.
        self.languages: tuple[str, ...] = tuple(file.facts["languages"])
        self.matched_languages: tuple[str, ...] = tuple(file.facts["matched"])
        self._indexed: list[str] = file.facts["indexed"]
        self._tags: list[str] = file.facts["tags"]
        self._uris, self._notations = Lists(file, "uris"), Lists(file, "notations")
        self._deprecated, self._successors = file.array("deprecated"), Lists(file, "successors")
        self._broader, self._narrower = Lists(file, "broader"), Lists(file, "narrower")
        self._related = Lists(file, "related")
        self._found: dict[str, int] = {}
        self._texts, self._first_labels = Lists(file, "labels"), file.array("first_labels")
        self._label_kinds, self._label_tags = file.array("label_kinds"), file.array("label_tags")

    @classmethod
    def open(cls, path: str) -> "Vocabulary":
        """Maps a compiled file. It may then be replaced or removed, but not written to."""
        try:
            with open(path, "rb") as file:
                return cls(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", None) or error
            raise VocabularyError(
                f"cannot read the compiled vocabulary {path}: {reason}"
            ) from error

    def __len__(self) -> int:
        """The number of concepts, deprecated ones included."""
        return len(self._uris)

    def find(self, uri: str) -> int | None:
        if uri not in self._found:
            wanted = uri.encode(errors="replace")
            at = bisect_left(range(len(self)), wanted, key=lambda row: self._uris[row].tobytes())
            if at == len(self) or self._uris[at] != wanted:
                return None
            self._found[uri] = at
        return self._found[uri]

    def current(self, uri: str) -> int | None:
        """The concept to use for a URI: itself, or the one that replaced it. Never deprecated."""
        concept = self.find(uri)
        if concept is None or not self._deprecated[concept]:
            return concept
        successors = self._successors[concept]
        return successors[0] if len(successors) == 1 else None

    def uri(self, concept: int) -> str:
        return self._uris.text(concept)

    def notation(self, concept: int) -> str | None:
        return self._notations.text(concept) or None

    def is_deprecated(self, concept: int) -> bool:
        return bool(self._deprecated[concept])

    def _labels(self, concept: int) -> range:
        return range(self._first_labels[concept], self._first_labels[concept + 1])

    def _distance(self, label: int, language: str | None) -> int:
        """How far a label's language is from the wanted one. Up to 2, it is that language."""
        tag = self._tags[self._label_tags[label]]
        wanted = LANGUAGE_TAGS.get(language or "", language or self.languages[0]).lower()
        primary = tag.partition("-")[0]
        is_same = primary == wanted.partition("-")[0] or language_of(tag) == language != "other"
        order = [tag == wanted, is_same, not tag, primary == self.languages[0], primary == "en"]
        return [*order, True].index(True)

    def label(self, concept: int, language: str | None = None) -> str:
        """The preferred label: in that language, with no tag, in the main language, in English, or
        in any. Failing those it is another label, or the end of the URI."""
        shown = [n for n in self._labels(concept) if self._label_kinds[n] != HIDDEN]
        if not shown:
            return self.uri(concept).rstrip("/#").replace("#", "/").rpartition("/")[2]
        best = min(shown, key=lambda n: (self._label_kinds[n], self._distance(n, language)))
        return self._texts.text(best)

    def preferred_labels(self, concept: int) -> dict[str, str]:
        """By language tag, which is "" for a label that has none."""
        own = [n for n in self._labels(concept) if self._label_kinds[n] == PREFERRED]
        return {self._tags[self._label_tags[n]]: self._texts.text(n) for n in own}

    def alternative_labels(self, concept: int, language: str | None = None) -> list[str]:
        """Those in the language of `label(concept, language)`. Hidden labels are never shown."""
        labels = self._labels(concept)
        distances = {n: max(self._distance(n, language), 2) for n in labels}
        nearest = min(((self._label_kinds[n], distances[n]) for n in labels), default=(0, 0))[1]
        own = (n for n in labels if self._label_kinds[n] == ALTERNATIVE and distances[n] == nearest)
        shown = self.label(concept, language)
        return [text for text in dict.fromkeys(map(self._texts.text, own)) if text != shown]

    def broader(self, concept: int) -> list[int]:
        return self._broader[concept].tolist()

    def narrower(self, concept: int) -> list[int]:
        return self._narrower[concept].tolist()

    def related(self, concept: int) -> list[int]:
        return self._related[concept].tolist()

    def ancestors(self, concept: int) -> list[int]:
        """Nearest first, each once, and never the concept itself."""
        found, seen = [concept], {concept}
        for each in found:
            for other in self._broader[each]:
                if other not in seen:
                    seen.add(other)
                    found.append(other)
        return found[1:]

    def top_concepts(self) -> list[int]:
        """Every concept that is not deprecated is one of these, or below one, even in a cycle."""
        return self.file.array("top").tolist()

    def resolve(self, label: str, language: str | None = None) -> int | None:
        """The one concept that a label or a URI names. None if it names none, or several alike."""
        meanings = self.meanings(label, language)
        return meanings[0] if len(meanings) == 1 else None

    def meanings(self, label: str, language: str | None = None) -> list[int]:
        """The concepts that a label or a URI names equally well, whatever its case and inflection.

        Labels in `language` are tried first. Those of other languages must be spelt the same.
        """
        label = " ".join(unicodedata.normalize("NFC", label).split())
        if ":" in label and (concept := self.current(label.strip("<>"))) is not None:
            return [concept]
        name = language if language in LANGUAGE_TAGS else language_of((language or "").lower())
        has_own = name in self.matched_languages
        for others in ([name], [other for other in self._indexed if other != name]):
            fits = [
                (fit, concept)
                for other in others
                for concept, fit in self._fits(label, other)
                if other == name or not has_own or not fit[1]
            ]
            if fits:
                best = min(fits)[0]
                return sorted({concept for fit, concept in fits if fit == best})
        return []

    def _fits(self, label: str, language: str) -> Iterator[tuple[int, tuple[int, ...]]]:
        """The concepts that have the label's words, with how well each fits: lower is better."""
        if language not in self._indexed:
            return
        words = words_in(language)
        wanted = words.of(label)
        key = key_of(wanted)
        keys, concepts = (self.file.array(f"{language}.{name}") for name in ("keys", "concepts"))
        for concept in concepts[bisect_left(keys, key) : bisect_right(keys, key)]:
            for n in self._labels(concept):
                tag, text = self._tags[self._label_tags[n]], self._texts.text(n)
                for form in label_forms(text) if not tag or language_of(tag) == language else ():
                    letters = inflection(words.of(form), wanted, language)
                    if letters is not None:
                        is_shortened, kind = len(form) + 1 < len(text), self._label_kinds[n]
                        yield concept, (is_shortened, letters > 0, kind, letters, form != label)

    def complete(self, text: str, limit: int = 10, language: str | None = None) -> list[int]:
        """Concepts with a label in which each word of `text` starts a word. The best are first."""
        typed = searchable(text)
        # Words are not set apart in Chinese, so there they may start anywhere.
        parts = [part if is_unspaced(part[0]) else f" {part}" for part in typed.split()]
        ranks = dict.fromkeys(self.meanings(text, language), (-1, 0, 0, 0))
        for label, line in islice(self._lines_with(parts), MOST_COMPLETIONS):
            concept = bisect_right(self._first_labels, label) - 1
            is_foreign = self._distance(label, language) > 2
            rank = (is_foreign, not line.startswith(typed), self._label_kinds[label], len(line))
            ranks[concept] = min(rank, ranks.get(concept, rank))
        return sorted(ranks, key=lambda concept: (ranks[concept], concept))[: max(limit, 0)]

    def _lines_with(self, parts: list[str]) -> Iterator[tuple[int, str]]:
        """The labels that have all the parts, shortest first, each as `searchable` gives it."""
        lines, labels = Lists(self.file, "lines"), self.file.array("line_labels")
        longest, at = max((part.encode() for part in parts), key=len, default=b""), 0
        while longest and (at := self.file.find("lines", longest, at)) >= 0:
            row = bisect_right(lines.starts, at) - 1
            line, at = lines.text(row), lines.starts[row + 1]
            if all(part in line for part in parts):
                yield labels[row], line


def label_forms(label: str) -> set[str]:
    """The ways to write a label: "Abdomen, Acute" is also "Acute Abdomen"."""
    forms = {label, without_qualifier(label)}
    return forms | {" ".join(reversed(form.split(", "))) for form in forms}
