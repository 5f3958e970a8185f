"""How well and how fast subjects are assigned, beside Annif, and with a very large vocabulary.

    python -m benchmarks.subjects CORPORA_DIR [--annif PROGRAM] [--cache DIR] [--parts PART...]

A corpus is NAME/train and NAME/test, each holding ID.txt and ID.tsv, with its vocabulary beside
them. keadaemon is run as a user runs it: `index` over one folder that holds the training documents
with their labels and the test documents without, then `export`. No language is configured.
"""

import argparse
import json
import random
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean

from benchmarks.annif_mllm import cpu_seconds, run_annif
from benchmarks.corpora import texts_in
from benchmarks.processes import Command, keadaemon, watched

CORPORA = {
    "fao": ("agrovoc_en.rdf", "english"),
    "nlm": ("mesh.ttl", "english"),
    "tib": ("gnd.tsv", "german"),
}
# How many training documents have their labels. None is all.
LABELLED = {"all": None, "20": 20, "none": 0}
PARTS = (*LABELLED, "speed", "large")
LARGE_CONCEPTS, LARGE_DOCUMENTS = 500_000, 200
# `keadaemon train` would also learn phrases, so this runs the trainer's job for subjects alone.
TRAIN = """
import sys
from keadaemon._processes.runtime import tune_process
tune_process()  # as every process of the program does
from keadaemon._indexing.pipeline.training_jobs import _learn_subjects
from keadaemon._indexing.ranking_context import RankingContext
from keadaemon._store import state
from keadaemon._store.reader import open_reader
settings = state.read_settings(open_reader(sys.argv[1]))
assert _learn_subjects(RankingContext(sys.argv[1], "benchmark", 0, settings), None)
"""
# An index has already read and counted its documents, while `annif train` starts from files.
TRAIN_FROM_FILES = """
import hashlib, pathlib, re, sys
from keadaemon._processes.runtime import tune_process
tune_process()
from keadaemon._extraction import AnalyserSettings, FrequencyTable, analyser_for
from keadaemon._subjects import SubjectExample, Vocabulary, dump_subject_model, learn_subjects
settings, examples = AnalyserSettings(language=sys.argv[3]), []
for path in pathlib.Path(sys.argv[2]).glob("*.txt"):
    text, labels = path.read_text("utf-8"), path.with_suffix(".tsv").read_text("utf-8")
    uris, digest = re.findall("(?m)^<([^>]+)>", labels), hashlib.sha256(text.encode()).digest()
    examples.append(SubjectExample(digest, tuple(uris), lambda text=text: text))
analyses = analyser_for(settings).analyse_all(example.load() for example in examples)
counts = FrequencyTable.count(analysis.keys for analysis in analyses)
result = learn_subjects(Vocabulary.open(sys.argv[1]), None, examples, counts, settings)
dump_subject_model(result.model)
"""

# URIs, best first, by the name of the document.
Results = dict[str, list[str]]


def _configure(scratch: Path, vocabulary: Path, workers: int = 2) -> Command:
    # A keyword list that survives in a test document must not be handed back as a result.
    settings = f"vocabulary = {json.dumps(str(vocabulary.resolve()))}\ndeclared_keywords = false\n"
    (scratch / "config.toml").write_text(f"{settings}workers = {workers}\n")
    options = ["--db", scratch / "index.db", "--config", scratch / "config.toml"]
    return [sys.executable, "-m", "keadaemon", *options]


def _exported(program: Command) -> Results:
    output = subprocess.run([*program, "export", "--json"], capture_output=True, check=True).stdout
    records = [json.loads(line) for line in output.split(b"\n") if line]
    return {
        path.stem: [subject["uri"] for subject in record["subjects"]]
        for record in records
        if (path := Path(record["path"])).parent.name == "test"
    }


def f1_at_5(results: Results, folder: Path) -> float:
    """The mean over the documents that have a .tsv file in `folder`."""
    scores = []
    for path in folder.glob("*.tsv"):
        wanted = set(re.findall(r"(?m)^<([^>]+)>", path.read_text("utf-8")))
        found = results.get(path.stem, [])[:5]
        scores.append(2 * len(wanted.intersection(found)) / (len(wanted) + len(found)))
    return fmean(scores)


def index_corpus(corpus: Path, scratch: Path, labelled: int | None) -> Command:
    for split in ("train", "test"):
        (scratch / "papers" / split).mkdir(parents=True)
        for path in texts_in(corpus / split):
            shutil.copy(path, scratch / "papers" / split)
    training = texts_in(corpus / "train")
    random.Random(0).shuffle(training)
    for path in training[:labelled]:
        shutil.copy(path.with_suffix(".tsv"), scratch / "papers" / "train")
    program = _configure(scratch, corpus / CORPORA[corpus.name][0])
    cpu_seconds([*program, "index", scratch / "papers"])
    return program


def _annif(corpus: Path, program: Path, cache: Path | None) -> dict:
    kept = cache / f"annif-{corpus.name}.json" if cache else None
    if kept and kept.exists():
        return json.loads(kept.read_text())
    vocabulary, language = CORPORA[corpus.name]
    results = run_annif(program.absolute(), corpus, corpus / vocabulary, language)
    if kept:
        kept.parent.mkdir(parents=True, exist_ok=True)
        kept.write_text(json.dumps(results))
    return results


def _load_seconds(vocabulary: Path, scratch: Path) -> float:
    (scratch / "word.txt").write_text("A word.")
    command = keadaemon(
        scratch / "none.db", "suggest", "--vocabulary", vocabulary, scratch / "word.txt"
    )
    return cpu_seconds([sys.executable, "-m", "keadaemon", *command[1:]])


def _document_seconds(vocabulary: Path, scratch: Path) -> float:
    """In one worker. The difference leaves out the time that it takes to start."""
    program, texts = _configure(scratch, vocabulary, 1), texts_in(scratch / "papers" / "test")
    one, every = (cpu_seconds([*program, "suggest", path]) for path in (texts[0], texts[0].parent))
    return (every - one) / (len(texts) - 1)


def _times(corpus: Path, scratch: Path) -> dict[str, float]:
    """CPU seconds of whole processes, measured as Annif's are."""
    name, language = CORPORA[corpus.name]
    vocabulary = corpus / name
    arguments = (scratch / "index.db.vocabulary", corpus / "train", language)
    load = _load_seconds(vocabulary, scratch)
    from_files = cpu_seconds([sys.executable, "-c", TRAIN_FROM_FILES, *arguments])
    return {
        "load": load,
        "train": cpu_seconds([sys.executable, "-c", TRAIN, scratch / "index.db"]),
        "train from files": from_files,
        "load and train from files": load + from_files,
        "document": _document_seconds(vocabulary, scratch),
    }


def _report_speed(corpus: Path, ours: dict[str, float], theirs: dict | None) -> None:
    if theirs:
        # MLLM analyses the vocabulary's labels when it trains, and keadaemon when it loads.
        both = theirs["load"] + theirs["train"]
        theirs = theirs | {"train from files": theirs["train"], "load and train from files": both}
    for name, seconds in ours.items():
        scale, unit = (1000, "ms") if name == "document" else (1, "s")
        line = f"{corpus.name} {name}: {seconds * scale:.1f} {unit}"
        if theirs:
            ratio = theirs[name] / seconds
            line += f"; MLLM {theirs[name] * scale:.1f} {unit}, {ratio:.1f} times that"
        print(line, flush=True)
    if theirs:
        print(f"{corpus.name} MLLM: F1@5 {f1_at_5(theirs['subjects'], corpus / 'test'):.3f}")


def _made_up_labels(chance: random.Random) -> Iterator[str]:
    """Of one to four words out of 400,000, some of them far commoner than others."""
    syllables = [a + b + c for a in "bdfgklmnprstvz" for b in "aeiou" for c in ("", "n", "r", "l")]
    words = ["".join(chance.choices(syllables, k=chance.randint(2, 5))) for _ in range(400_000)]
    while True:
        places = (int(len(words) * chance.random() ** 3) for _ in range(chance.randint(1, 4)))
        yield " ".join(words[place] for place in places).capitalize()


def _write_large(scratch: Path) -> None:
    """Each concept has three labels and two links. Each document is about three concepts."""
    chance, preferred = random.Random(0), []
    labels = _made_up_labels(chance)
    with (scratch / "large.ttl").open("w") as file:
        file.write("@prefix : <https://example.org/concepts/> .\n")
        file.write("@prefix skos: <http://www.w3.org/2004/02/skos/core#> .\n")
        for n in range(LARGE_CONCEPTS):
            preferred.append(next(labels))
            file.write(
                f':c{n} a skos:Concept; skos:prefLabel "{preferred[n]}"@en, "{next(labels)}"@fr; '
                f'skos:altLabel "{next(labels)}"@en; skos:broader :c{n // 8}; '
                f"skos:related :c{chance.randrange(LARGE_CONCEPTS)} .\n"
            )
    for folder in ("papers/train", "papers/test", "answers"):
        (scratch / folder).mkdir(parents=True)
    for n in range(LARGE_DOCUMENTS):
        subjects = chance.sample(range(LARGE_CONCEPTS), 3)
        mentioned = 8 * subjects + chance.sample(range(LARGE_CONCEPTS), 500)
        chance.shuffle(mentioned)
        text = " ".join(f"This is about the {preferred[c].lower()}." for c in mentioned)
        texts, answers = ("papers/train",) * 2 if n % 2 else ("papers/test", "answers")
        (scratch / texts / f"{n}.txt").write_text(f"Report {n}\n\n{text}")
        lines = (f"<https://example.org/concepts/c{c}>\t{preferred[c]}\n" for c in subjects)
        (scratch / answers / f"{n}.tsv").write_text("".join(lines))


def run_large() -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        _write_large(scratch)
        program = _configure(scratch, scratch / "large.ttl")
        process = subprocess.Popen([*program, "index", scratch / "papers"])
        with watched(process.pid, scratch / "index.db") as usage:
            if process.wait():
                raise SystemExit(f"index exited with status {process.returncode}")
        score = f1_at_5(_exported(program), scratch / "answers")
        again = cpu_seconds([*program, "index", scratch / "papers"])
        each = _document_seconds(scratch / "large.ttl", scratch)
        load = _load_seconds(scratch / "large.ttl", scratch)
    print(
        f"{LARGE_CONCEPTS:,} concepts: peak {usage.peak_mb:.0f} MB in all processes; load "
        f"{load:.0f} s; start again {again:.1f} s; {each * 1000:.0f} ms a document; "
        f"F1@5 {score:.3f}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="Score and time the assignment of subjects.")
    parser.add_argument("corpora", type=Path)
    parser.add_argument("--annif", type=Path, help="the annif program, to be timed beside ours")
    parser.add_argument("--cache", type=Path, help="keeps Annif's results, which take minutes")
    parser.add_argument("--only", nargs="+", choices=CORPORA, default=CORPORA)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    arguments = parser.parse_args()
    parts = {*arguments.parts, *(["all"] if "speed" in arguments.parts else [])}
    for part in filter(parts.__contains__, LABELLED):
        for corpus in (arguments.corpora.resolve() / name for name in arguments.only):
            with tempfile.TemporaryDirectory() as scratch:
                program = index_corpus(corpus, Path(scratch), LABELLED[part])
                score = f1_at_5(_exported(program), corpus / "test")
                print(f"{corpus.name} with {part} labelled: F1@5 {score:.3f}", flush=True)
                if part == "all" and "speed" in parts:
                    theirs = arguments.annif and _annif(corpus, arguments.annif, arguments.cache)
                    _report_speed(corpus, _times(corpus, Path(scratch)), theirs)
    if "large" in parts:
        run_large()


if __name__ == "__main__":
    main()
