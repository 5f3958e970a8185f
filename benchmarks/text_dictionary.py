"""Makes a Zstandard dictionary of common words from the training splits of the corpora.

    python -m benchmarks.text_dictionary CORPORA_DIR OUTPUT

This is how keadaemon/_store/words.zdict was made. Stored texts cannot be read without that file, so
it never changes: another dictionary would have to be added beside it.
"""

import argparse
import re
import sys
from collections import Counter
from pathlib import Path

from benchmarks.corpora import texts_in

# The product's library cannot add entropy tables to a given list of words.
if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

# The bytes for each language, and its corpora. `montreal` is left out, since it is measured on.
_SOURCES = (
    (25_000, "cacic"),
    (25_000, "dhd"),
    (40_000, "montreal-fr"),
    (230_000, "acm cstr elife fao humanities inspec nlm pubmed"),
)
_DOCUMENTS, _CHARACTERS = 1500, 3000
_LONGEST_RUN, _FEWEST_DOCUMENTS = 3, 4
# A run of words saves less than a word, since its words are there too.
_RUN_WORTH = 0.3
_TABLE_BYTES, _LEVEL = 2000, 6


def _runs(text: str) -> set[str]:
    words = re.findall(r"[^\W\d_]+|\S", text)
    sizes = range(1, _LONGEST_RUN + 1)
    runs = (words[at : at + size] for size in sizes for at in range(len(words) - size + 1))
    return {" ".join(run) for run in runs if all(map(str.isalpha, run))}


def _commonest(texts: list[str], size: int) -> list[str]:
    """Words and short runs of them. The commonest come last, where they cost least to refer to."""
    counts = Counter(run for text in texts for run in _runs(text))
    known = sorted(run for run in counts if counts[run] >= _FEWEST_DOCUMENTS and len(run) > 3)
    known.sort(key=lambda run: -counts[run] * (_RUN_WORTH if " " in run else 1))
    chosen = []
    for run in known:
        if (size := size - len(run) - 1) > 0:
            chosen.append(run)
    kept, joined = [], ""
    for run in sorted(chosen, key=len, reverse=True):
        if f" {run}" not in joined:
            kept.append(run)
            joined += f" {run}"
    return sorted(kept, key=counts.__getitem__)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    parser.add_argument("output", type=Path)
    arguments = parser.parse_args()
    runs, samples = [], []
    for size, names in _SOURCES:
        folders = (arguments.corpora / name / "train" for name in names.split())
        paths = [path for folder in folders for path in texts_in(folder)[:_DOCUMENTS]]
        texts = [path.read_text("utf-8")[:_CHARACTERS] for path in paths]
        runs += _commonest(texts, size)
        samples += [text.encode() for text in texts[::4]]
    content = f" {' '.join(runs)} ".encode()
    words = zstd.ZstdDict(content, is_raw=True)
    made = zstd.finalize_dict(words, samples, len(content) + _TABLE_BYTES, _LEVEL)
    arguments.output.write_bytes(made.dict_content)


if __name__ == "__main__":
    main()
