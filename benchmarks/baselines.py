"""What keadaemon is timed against, each as a process of its own.

python -m benchmarks.baselines yake FOLDER
python -m benchmarks.baselines fts5 FOLDER DATABASE
python -m benchmarks.baselines pdfium FOLDER
"""

import json
import os
import sqlite3
import sys
from contextlib import suppress


def _texts(folder: str) -> list[str]:
    return sorted(
        os.path.join(folder, name) for name in os.listdir(folder) if name.endswith(".txt")
    )


def _read(path: str) -> str:
    with open(path, encoding="utf-8", errors="replace") as file:
        return file.read()


def run_yake(folder: str) -> None:
    import yake

    extractor = yake.KeywordExtractor(lan="en", n=3, top=10)
    for path in _texts(folder):
        print(json.dumps([phrase for phrase, _ in extractor.extract_keywords(_read(path))]))


def fill_fts5(folder: str, database: str) -> None:
    """The least that any searchable index must do: one table, filled in one transaction."""
    if os.path.exists(database):
        os.unlink(database)
    db = sqlite3.connect(database)
    db.execute("CREATE VIRTUAL TABLE papers USING fts5 (path UNINDEXED, text, tokenize = porter)")
    db.executemany("INSERT INTO papers VALUES (?, ?)", ((p, _read(p)) for p in _texts(folder)))
    db.commit()
    db.close()


def read_pdfs(folder: str) -> None:
    """Each page's text in the order that it was drawn, and nothing else."""
    import pypdfium2

    for name in sorted(os.listdir(folder)):
        if name.endswith(".pdf"):
            with suppress(pypdfium2.PdfiumError):
                document = pypdfium2.PdfDocument(os.path.join(folder, name))
                print(sum(len(page.get_textpage().get_text_range()) for page in document))


if __name__ == "__main__":
    {"yake": run_yake, "fts5": fill_fts5, "pdfium": read_pdfs}[sys.argv[1]](*sys.argv[2:])
