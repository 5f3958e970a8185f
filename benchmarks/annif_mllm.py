"""Annif's MLLM back end as a baseline for subjects, run by its own command line.

Annif needs an environment of its own, with NLTK's `punkt_tab` data in it.
"""

import os
import resource
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from keadaemon._settings import LANGUAGE_TAGS

PROJECT = """[mllm]
name=MLLM
language={tag}
backend=mllm
analyzer=snowball({language})
vocab=subjects
"""
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")


def cpu_seconds(command: Sequence[str | Path], folder: Path | None = None) -> float:
    """Of a command and all that it starts."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    environment = os.environ | ONE_THREAD
    subprocess.run(command, cwd=folder, env=environment, stdout=subprocess.DEVNULL, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def run_annif(annif: Path, corpus: Path, vocabulary: Path, language: str) -> dict:
    """CPU seconds to load, to train and for each document, and each test document's subjects."""
    tag, texts = LANGUAGE_TAGS[language], sorted((corpus / "test").glob("*.txt"))
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        (scratch / "projects.cfg").write_text(PROJECT.format(tag=tag, language=language))
        for folder, paths in (("one", texts[:1]), ("all", texts)):
            (scratch / folder).mkdir()
            for path in paths:
                shutil.copy(path, scratch / folder)
        load = cpu_seconds([annif, "load-vocab", "-L", tag, "subjects", vocabulary], scratch)
        train = cpu_seconds([annif, "train", "--jobs", "1", "mllm", corpus / "train"], scratch)
        # The difference leaves out the time that it takes to start.
        one, every = (cpu_seconds([annif, "index", "mllm", f], scratch) for f in ("one", "all"))
        subjects = {
            path.stem: [line.split("\t")[0].strip("<>") for line in path.read_text().splitlines()]
            for path in (scratch / "all").glob("*.annif")
        }
    document = (every - one) / (len(texts) - 1)
    return {"load": load, "train": train, "document": document, "subjects": subjects}
