"""Rebuilds the built-in kea-plus model from the training splits of the corpora in CORPORA.

    python -m benchmarks.builtin_model CORPORA_DIR [--validate]

The model must serve collections unlike these, so it sees each document in several ways: whole
and cut to its opening, in collections of every size, with few or many of them labelled, and with
knowledge of its field, of other fields only, or of nothing, as in most languages.

With --validate nothing is written. A part of each corpus is held out and scored, and so are the
training splits of the corpora in UNSEEN.
"""

import argparse
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.corpora import Document, language_of, mean_matches, read_split
from benchmarks.knowledge import Summary, count_background, count_prior, summarise
from keadaemon._extraction import (
    AnalyserSettings,
    Analysis,
    FrequencyTable,
    Model,
    analyser_for,
    dump_model,
    rank,
)
from keadaemon._extraction.arrays import Keys
from keadaemon._extraction.batch import Batch
from keadaemon._extraction.frequencies import DocumentFrequencies
from keadaemon._extraction.plus.featurise import Knowledge, featurise
from keadaemon._extraction.plus.keyphraseness import LabelCounts
from keadaemon._extraction.plus.network import Network, Sample, Schedule, train, untrained
from keadaemon._extraction.plus.prior import Priors
from keadaemon._extraction.plus.ranker import Ranker, sample_of
from keadaemon._extraction.scorer import TrainingDocument
from keadaemon._extraction.training_data import label_stems
from keadaemon._extraction.versions import builtin_path


class Use(NamedTuple):
    field: str
    showings: int  # in all
    is_full_text: bool


CORPORA = {
    "acm": Use("computing", 6000, True),
    "semeval": Use("computing", 700, True),
    "pubmed": Use("life sciences", 2000, True),
    "elife": Use("life sciences", 4400, True),
    "humanities": Use("humanities", 3500, True),
    "montreal": Use("theses", 9000, False),
    "montreal-fr": Use("theses", 6500, False),
    "csl": Use("theses", 2700, False),
}
UNSEEN = ("cstr", "inspec", "dhd", "cacic")
MOST_HELD_OUT = 400
COLLECTION_SIZES = (1, 1, 3, 10, 30, 100, 300, 1000, 1000, 1000, 1000)
LABELLED_SIZES = (0, 0, 0, 0, 0, 0, 0, 0, 2, 5, 10, 20, 50, 100, 100, 200, 400, 1000, 1000)
# How often the knowledge is all that there is, that of other fields only, and none.
KNOWLEDGE_SHARES = (0.62, 0.24, 0.14)
WIDTHS = (96, 48)
SCHEDULE = Schedule(steps=14000, rate=3e-3, pull=0.3, anchored=False)
SETTINGS = AnalyserSettings()


@dataclass(frozen=True)
class Corpus:
    name: str
    documents: list[Document]
    analyses: list[Analysis]
    summaries: list[Summary]

    @property
    def settings(self) -> AnalyserSettings:
        return SETTINGS.in_language(language_of(self.name))

    def part(self, rows: slice) -> "Corpus":
        return Corpus(self.name, self.documents[rows], self.analyses[rows], self.summaries[rows])


def load(corpora: Path, name: str) -> Corpus:
    """In an order that has nothing to do with the documents' names or dates."""
    analyser = analyser_for(SETTINGS.in_language(language_of(name)))
    documents = sorted(read_split(corpora, name, "train"), key=lambda each: each.example.digest)
    pairs = [(document, analyser.analyse(document.text)) for document in documents]
    documents, analyses = map(
        list, zip(*(pair for pair in pairs if len(pair[1].keys)), strict=True)
    )
    labels = (label_stems(analyser, document.labels) for document in documents)
    return Corpus(name, documents, analyses, list(map(summarise, analyses, labels)))


def knowledge_of(corpora: Sequence[Corpus], language: str) -> Knowledge:
    own = [corpus for corpus in corpora if corpus.settings.language == language]
    papers = [each for c in own if CORPORA[c.name].is_full_text for each in c.summaries]
    everything = [each for corpus in own for each in corpus.summaries]
    if not everything:
        return Knowledge()
    background = count_background(papers) if papers else None
    return Knowledge(background, count_prior(everything, with_contexts=not papers))


def opening(text: str, words: int) -> str:
    """The first words, and the rest of that sentence."""
    start = re.match(rf"(?:\s*+\S++){{{words}}}[^.]{{0,300}}", text)
    return start[0] if start else text


def _sampled_frequencies(
    table: FrequencyTable, keys: Keys, size: int, random: np.random.RandomState
) -> DocumentFrequencies:
    """The frequencies in a random collection of that size, with the document at hand in it."""
    others = np.maximum(table.lookup(keys) - 1, 0)
    if size == 1:
        return DocumentFrequencies(1, np.ones_like(others))
    drawn = random.hypergeometric(others, table.documents - 1 - others, size - 1)
    return DocumentFrequencies(size, 1 + drawn)


def showings(
    corpus: Corpus, choices: Sequence[Knowledge], random: np.random.RandomState
) -> Iterator[Sample]:
    analyser, count, use = (
        analyser_for(corpus.settings),
        len(corpus.documents),
        CORPORA[corpus.name],
    )
    versions = [corpus.analyses]
    if use.is_full_text:
        cut = (opening(document.text, random.randint(100, 400)) for document in corpus.documents)
        versions = [*versions * 5, list(map(analyser.analyse, cut))]
    tables = {id(each): FrequencyTable.count(a.keys for a in each) for each in versions[-2:]}
    subsets = [set(random.permutation(count)[:size].tolist()) for size in LABELLED_SIZES]
    labelled = [LabelCounts.count(corpus.summaries[n].labels for n in each) for each in subsets]
    for showing in range(use.showings):
        n, analyses = showing % count, versions[random.randint(len(versions))]
        whole, labels = corpus.analyses[n], corpus.summaries[n].labels
        candidates = whole.candidates()
        known = choices[random.choice(len(choices), p=KNOWLEDGE_SHARES)]
        if known is choices[0]:
            known = known.without_own_share(whole.tokens, candidates, labels)
        if analyses[n] is not whole:
            candidates = analyses[n].candidates()
        (featurised,) = featurise(Batch([analyses[n]]), candidates, known)
        if len(featurised.keys):
            chosen = random.randint(len(subsets))
            size = max(min(random.choice(COLLECTION_SIZES), count), len(subsets[chosen]))
            dfs = _sampled_frequencies(tables[id(analyses)], featurised.wanted, size, random)
            keys = analyser.phrase_keys(corpus.documents[n].labels)
            document = TrainingDocument(featurised, dfs, labels, keys)
            yield sample_of(document, labelled[chosen], among_them=n in subsets[chosen])


def other_fields(corpora: Sequence[Corpus], known: dict[str, Knowledge]) -> dict[str, Knowledge]:
    """For each corpus, the knowledge that leaves its field out. A language that has only one
    field gets all of its knowledge."""
    by_field: dict[str, Knowledge] = {}
    result = {}
    for corpus in corpora:
        field, language = CORPORA[corpus.name].field, corpus.settings.language
        if language == "english" and field not in by_field:
            others = [each for each in corpora if CORPORA[each.name].field != field]
            by_field[field] = knowledge_of(others, language)
        result[corpus.name] = by_field[field] if language == "english" else known[language]
    return result


def all_showings(
    corpora: Sequence[Corpus], known: dict[str, Knowledge], foreign: dict[str, Knowledge]
) -> list[Sample]:
    random = np.random.RandomState(0)
    return [
        sample
        for corpus in corpora
        for sample in showings(
            corpus, (known[corpus.settings.language], foreign[corpus.name], Knowledge()), random
        )
    ]


def fit(samples: Sequence[Sample]) -> Network:
    return train(untrained(samples[::23], WIDTHS, seed=0), samples, SCHEDULE)


def ranker_of(network: Network, known: dict[str, Knowledge]) -> Ranker:
    background = known["english"].background
    assert background is not None
    return Ranker(network, background, priors=Priors(**{k: v.prior for k, v in known.items()}))


def matches_at_5(ranker: Ranker, corpus: Corpus) -> float:
    table = FrequencyTable.count(summary.keys for summary in corpus.summaries)
    ranked = rank(Model(corpus.settings, ranker), corpus.analyses, table, counted=True, limit=5)
    phrases = [[each.phrase for each in own] for own in ranked]
    return mean_matches(phrases, [document.labels for document in corpus.documents], [5])[0]


def hold_out(corpus: Corpus) -> tuple[Corpus, Corpus]:
    count = min(len(corpus.documents) // 4, MOST_HELD_OUT)
    return corpus.part(slice(count, None)), corpus.part(slice(count))


def main() -> None:
    parser = argparse.ArgumentParser(description="Rebuild the built-in kea-plus model.")
    parser.add_argument("corpora", type=Path)
    parser.add_argument("--output", type=Path, default=builtin_path(SETTINGS.rules))
    parser.add_argument("--validate", action="store_true")
    arguments = parser.parse_args()
    corpora, held_out = [load(arguments.corpora, name) for name in CORPORA], []
    if arguments.validate:
        corpora, held_out = map(list, zip(*map(hold_out, corpora), strict=True))
    known = {language: knowledge_of(corpora, language) for language in vars(Priors())}
    foreign = other_fields(corpora, known)
    ranker = ranker_of(fit(all_showings(corpora, known, foreign)), known)
    if not arguments.validate:
        size = arguments.output.write_bytes(dump_model(Model(SETTINGS, ranker)))
        print(f"Wrote {arguments.output}: {size / 1e6:.1f} MB")
        return
    print("| Corpus | Matches at 5 | With its field left out of the knowledge |\n|---|--:|--:|")
    for corpus in held_out:
        other = ranker_of(ranker.network, known | {corpus.settings.language: foreign[corpus.name]})
        scores = (matches_at_5(each, corpus) for each in (ranker, other))
        print(f"| {corpus.name} | {' | '.join(f'{score:.2f}' for score in scores)} |")
    for name in UNSEEN:
        print(f"| {name} | {matches_at_5(ranker, load(arguments.corpora, name)):.2f} | |")


if __name__ == "__main__":
    main()
