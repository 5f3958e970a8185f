"""How many of the authors' keyphrases each system finds, on the test split of each corpus.

    python -m benchmarks.quality CORPORA_DIR [--cache DIR] [--only CORPUS...]

keadaemon is run as a user runs it: `index` over one folder that holds the training documents with
their labels and the test documents without, then `export`.
"""

import argparse
import json
import random
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.corpora import labels_of, language_of, mean_matches, texts_in

CORPORA = ("cstr", "acm", "pubmed", "inspec", "news", "cacic")
CUTOFFS = (5, 10, 15)
FEW_LABELS = (1, 5, 20, 50)
EXTRACTED = 20
YAKE_LANGUAGES = {"english": "en", "spanish": "es"}

# Phrases, best first, by the name of the test document.
Results = dict[str, list[str]]


def _lay_out(corpus: Path, folder: Path, labelled: int | None) -> None:
    for split in ("train", "test"):
        (folder / split).mkdir(parents=True)
        for path in texts_in(corpus / split):
            shutil.copy(path, folder / split)
    training = texts_in(corpus / "train")
    random.Random(0).shuffle(training)
    for path in training[:labelled]:
        shutil.copy(path.with_suffix(".key"), folder / "train")


def run_keadaemon(corpus: Path, method: str, labelled: int | None, workers: int) -> Results:
    """With the labels of that many training documents; None is all."""
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        _lay_out(corpus, scratch / "papers", labelled)
        # A keyword list that survives in a test document must not be handed back as a result.
        (scratch / "config.toml").write_text(
            f'method = "{method}"\nlanguage = "{language_of(corpus.name)}"\n'
            f"keyphrases = {EXTRACTED}\ndeclared_keywords = false\nworkers = {workers}\n"
        )
        command: list[str | Path] = [sys.executable, "-m", "keadaemon"]
        command += ["--db", scratch / "index.db", "--config", scratch / "config.toml"]
        for arguments in (["index", str(scratch / "papers")], ["export", "--json"]):
            done = subprocess.run([*command, *arguments], capture_output=True, text=True)
            if done.returncode:
                raise SystemExit(f"keadaemon {arguments[0]} failed: {done.stderr}")
    return {
        Path(record["path"]).stem: [keyphrase["phrase"] for keyphrase in record["keyphrases"]]
        for record in map(json.loads, done.stdout.splitlines())
        if Path(record["path"]).parent.name == "test"
    }


def run_yake(corpus: Path, cache: Path | None) -> Results:
    kept = cache / f"yake-{corpus.name}.json" if cache else None
    if kept and kept.exists():
        return dict(json.loads(kept.read_text("utf-8")))
    import yake  # type: ignore[import-untyped,unused-ignore]

    language = YAKE_LANGUAGES[language_of(corpus.name)]
    extractor = yake.KeywordExtractor(lan=language, n=3, top=EXTRACTED)
    results = {
        path.stem: [phrase for phrase, _ in extractor.extract_keywords(path.read_text("utf-8"))]
        for path in texts_in(corpus / "test")
    }
    if kept:
        kept.parent.mkdir(parents=True, exist_ok=True)
        kept.write_text(json.dumps(results), "utf-8")
    return results


def _runs(corpus: Path, cache: Path | None, workers: int) -> Iterator[tuple[str, Results]]:
    yield "kea-plus, all labels", run_keadaemon(corpus, "kea-plus", None, workers)
    yield "kea-plus, no labels", run_keadaemon(corpus, "kea-plus", 0, workers)
    yield "kea, all labels", run_keadaemon(corpus, "kea", None, workers)
    yield "kea, no labels", run_keadaemon(corpus, "kea", 0, workers)
    yield "YAKE", run_yake(corpus, cache)
    for count in FEW_LABELS if corpus.name == "cstr" else ():
        yield f"kea-plus, {count} labelled", run_keadaemon(corpus, "kea-plus", count, workers)


def score(results: Results, corpus: Path) -> str:
    paths = texts_in(corpus / "test")
    ranked = [results.get(path.stem, []) for path in paths]
    means = mean_matches(ranked, [labels_of(path) for path in paths], CUTOFFS)
    return " / ".join(f"{mean:.2f}" for mean in means)


def main() -> None:
    parser = argparse.ArgumentParser(description="Score keadaemon and YAKE on labelled corpora.")
    parser.add_argument("corpora", type=Path)
    parser.add_argument("--cache", type=Path, help="keeps YAKE's output, which takes minutes")
    parser.add_argument("--only", nargs="+", choices=CORPORA, default=CORPORA)
    parser.add_argument("--workers", type=int, default=0, help="0 is one for each core")
    arguments = parser.parse_args()
    table: dict[str, dict[str, str]] = {}
    for name in arguments.only:
        corpus = arguments.corpora / name
        for system, results in _runs(corpus, arguments.cache, arguments.workers):
            table.setdefault(system, {})[name] = score(results, corpus)
            print(f"{name}: {system}: {table[system][name]}", file=sys.stderr)
    print(f"| Matches at {' / '.join(map(str, CUTOFFS))} | {' | '.join(arguments.only)} |")
    print("|---" * (len(arguments.only) + 1) + "|")
    for system, cells in table.items():
        print(f"| {system} | {' | '.join(cells.get(name, '') for name in arguments.only)} |")


if __name__ == "__main__":
    main()
