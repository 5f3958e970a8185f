"""How many of the authors' keyphrases each system finds, on the test split of each corpus.

    python -m benchmarks.quality CORPORA_DIR [--cache DIR] [--only CORPUS...] [--systems NAME...]

keadaemon is run as a user runs it: `index` over one folder that holds the training documents with
their labels and the test documents without, then `export`. No language is configured.
"""

import argparse
import json
import random
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from benchmarks.corpora import labels_of, language_of, mean_matches, texts_in

CORPORA = (
    *("cstr", "elsevier", "inspec", "news", "acm", "pubmed", "elife", "humanities", "montreal"),
    *("montreal-fr", "erudit", "cacic", "dhd", "csl", "russian", "trunojoyo"),
)
# The column "mixed" has these in one index, without labels.
MIXED = ("montreal", "montreal-fr", "dhd", "csl")
# The method, and how many training documents have their labels. None is all.
SYSTEMS: dict[str, tuple[str, int | None]] = {
    "kea-plus": ("kea-plus", 0),
    "kea-plus-trained": ("kea-plus", None),
    "kea": ("kea", 0),
    "kea-trained": ("kea", None),
    **{f"kea-plus-{count}-labelled": ("kea-plus", count) for count in (1, 5, 20, 50)},
}
COLUMNS = (*SYSTEMS, "mixed", "yake")
CUTOFFS = (5, 10, 15)
EXTRACTED = 20
YAKE_LANGUAGES = {
    "english": "en",
    "french": "fr",
    "german": "de",
    "indonesian": "id",
    "russian": "ru",
    "spanish": "es",
}

# Phrases, best first, by the name of the test document.
Results = dict[str, list[str]]


def _lay_out(corpus: Path, folder: Path, labelled: int | None) -> None:
    splits = [split for split in ("train", "test") if (corpus / split).is_dir()]
    for split in splits:
        (folder / split).mkdir(parents=True)
        for path in texts_in(corpus / split):
            shutil.copy(path, folder / split)
    training = texts_in(corpus / "train") if "train" in splits else []
    random.Random(0).shuffle(training)
    for path in training[:labelled]:
        shutil.copy(path.with_suffix(".key"), folder / "train")


def run_keadaemon(
    corpora: Sequence[Path], method: str, labelled: int | None, workers: int
) -> list[Results]:
    """One index of them all, with the labels of that many training documents of each."""
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        for corpus in corpora:
            _lay_out(corpus, scratch / "papers" / corpus.name, labelled)
        # A keyword list that survives in a test document must not be handed back as a result.
        (scratch / "config.toml").write_text(
            f'method = "{method}"\nkeyphrases = {EXTRACTED}\n'
            f"declared_keywords = false\nworkers = {workers}\n"
        )
        command: list[str | Path] = [sys.executable, "-m", "keadaemon"]
        command += ["--db", scratch / "index.db", "--config", scratch / "config.toml"]
        for arguments in (["index", str(scratch / "papers")], ["export", "--json"]):
            done = subprocess.run([*command, *arguments], capture_output=True, text=True)
            if done.returncode:
                raise SystemExit(f"keadaemon {arguments[0]} failed: {done.stderr}")
    records = [json.loads(line) for line in done.stdout.split("\n") if line]
    return [
        {
            path.stem: [keyphrase["phrase"] for keyphrase in record["keyphrases"]]
            for record in records
            if (path := Path(record["path"])).parts[-3:-1] == (corpus.name, "test")
        }
        for corpus in corpora
    ]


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


def _run(system: str, corpus: Path, cache: Path | None, workers: int) -> Results | None:
    """None if the system cannot be run on that corpus."""
    if system == "yake":
        return run_yake(corpus, cache) if language_of(corpus.name) in YAKE_LANGUAGES else None
    method, labelled = SYSTEMS[system]
    if (labelled != 0 and not (corpus / "train").is_dir()) or (labelled and corpus.name != "cstr"):
        return None
    return run_keadaemon([corpus], method, labelled, workers)[0]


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
    parser.add_argument("--systems", nargs="+", choices=COLUMNS, default=COLUMNS)
    parser.add_argument("--workers", type=int, default=0, help="0 is one for each core")
    arguments = parser.parse_args()
    corpora, workers = [arguments.corpora / name for name in arguments.only], arguments.workers
    together = [corpus for corpus in corpora if corpus.name in MIXED]
    mixed = {}
    if "mixed" in arguments.systems and together:
        mixed = dict(zip(together, run_keadaemon(together, "kea-plus", 0, workers), strict=True))
    print(f"| Matches at {' / '.join(map(str, CUTOFFS))} | {' | '.join(arguments.systems)} |")
    print("|---" * (len(arguments.systems) + 1) + "|")
    for corpus in corpora:
        runs = (
            mixed.get(corpus) if each == "mixed" else _run(each, corpus, arguments.cache, workers)
            for each in arguments.systems
        )
        cells = ["" if results is None else score(results, corpus) for results in runs]
        print(f"| {corpus.name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
