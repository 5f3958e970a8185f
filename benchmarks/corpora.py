"""Labelled corpora on disk, and one scorer for every system that is run on them.

A corpus is NAME/train and NAME/test, each holding ID.txt and ID.key (a phrase a line).
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path

import Stemmer

from keadaemon._extraction import Example
from keadaemon._indexing.phrase_source import for_training
from keadaemon._reading import ReadOptions, read_document
from keadaemon._settings import Settings

PORTER = Stemmer.Stemmer("porter")
LANGUAGES = {
    "cacic": "spanish",
    "csl": "chinese",
    "dhd": "german",
    "erudit": "french",
    "montreal-fr": "french",
    "russian": "russian",
    "trunojoyo": "indonesian",
}


@dataclass(frozen=True)
class Document:
    name: str
    text: str
    labels: tuple[str, ...]

    @property
    def example(self) -> Example:
        return Example(sha256(self.text.encode()).digest(), self.labels, lambda: self.text)


def language_of(corpus: str) -> str:
    return LANGUAGES.get(corpus, "english")


def texts_in(folder: Path) -> list[Path]:
    paths = sorted(folder.glob("*.txt"))
    if not paths:
        raise SystemExit(f"{folder} holds no .txt files: docs/quality.md describes the corpora")
    return paths


def labels_of(path: Path) -> tuple[str, ...]:
    lines = path.with_suffix(".key").read_text("utf-8").splitlines()
    return tuple(line.strip() for line in lines if line.strip())


def read_split(corpora: Path, corpus: str, split: str, method: str = "kea-plus") -> list[Document]:
    settings = Settings(method)
    options = ReadOptions(language=language_of(corpus))
    documents = []
    for path in texts_in(corpora / corpus / split):
        content = read_document(path.name, path.read_bytes(), options)
        text = for_training(content.text, content.boilerplate, content.declared_span, settings)
        documents.append(Document(path.stem, text, labels_of(path)))
    return documents


def _normal_form(phrase: str) -> str:
    plain = phrase.lower().replace("'", "").replace("’", "")
    return " ".join(PORTER.stemWords(re.sub(r"[\W_]", " ", plain).split()))


def matches(phrases: Iterable[str], labels: Iterable[str]) -> int:
    """How many distinct labels are among the phrases, by lower-cased Porter stems."""
    return len({_normal_form(label) for label in labels} & set(map(_normal_form, phrases)) - {""})


def mean_matches(
    ranked: Sequence[Sequence[str]], labels: Sequence[Sequence[str]], cutoffs: Sequence[int]
) -> list[float]:
    pairs = list(zip(ranked, labels, strict=True))
    return [
        sum(matches(found[:k], wanted) for found, wanted in pairs) / len(pairs) for k in cutoffs
    ]
