"""Makes the files that every later release must open. Run it once, on releasing a new format.

python -m tests.released.make NAME
"""

import io
import json
import shutil
import sys
import tarfile
import zipfile
from pathlib import Path

import numpy as np

from keadaemon._extraction import dump_model, load_model
from keadaemon._extraction.plus.model_parts import LAYOUT
from tests.released import answers
from tests.support import EXAMPLES, ROOT, Site

# The indexes record this path, and nothing is there when they are opened again.
_HOME = Path("/tmp/keadaemon-release")
_PROGRAM = _HOME / "program"
_KEEP_ONE_ROW_IN = 20


def _fill(site):
    shutil.copytree(EXAMPLES, site.folder, dirs_exist_ok=True)
    (site.folder / "vocabulary.ttl").rename(site.home / "vocabulary.ttl")
    site.write("damaged.pdf", "%PDF-1.4 and no more")
    site.write("types/copy.txt", (site.folder / "types/session-types.txt").read_bytes())
    site.write("distributed/model-checking.tsv", f"<{answers.SUBJECTS}model-checking>\tModels\n")


def _review(site):
    """Makes a line of every kind in the decisions file."""
    for name, asked in answers.DECISIONS.items():
        document = site.index.document(site.folder / name)
        listed = [k.phrase.lower() for k in document.keyphrases]
        listed += [subject.uri for subject in document.subjects]
        assert all(value.lower() in listed for action, value in asked if action != "accept"), listed
        flags = [part for action, value in asked for part in (f"--{action}", value)]
        site.run("review", site.folder / name, *flags)
    reviewed = site.folder / "logic/proof-search.txt"
    site.run("review", reviewed, "--reject", "unification", "--block", "focusing")
    site.run("review", reviewed, "--undo", "unification", "--unblock", "focusing")
    reviewed.rename(reviewed.with_name("proof-search-revised.txt"))


def _thinned(data):
    """A model with most of the rows of its long tables left out."""
    lookups = (name for name in LAYOUT if name.endswith(("keys", "words")))
    long = {LAYOUT[name][1][0] for name in lookups if "background" in name or "priors" in name}
    thinned = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(thinned, "w") as target:
        for name in source.namelist():
            content, (_, shape) = source.read(name), LAYOUT.get(name[:-4], ("", ()))
            if long.intersection(shape[:1]):
                rows = np.load(io.BytesIO(content))[::_KEEP_ONE_ROW_IN]
                np.save(member := io.BytesIO(), rows)
                content = member.getvalue()
            target.writestr(name, content)
    return dump_model(load_model(thinned.getvalue()))


def _copy_the_program():
    """An index and a model file each hold the built-in model, so the copy gets a smaller one."""
    for name in ("keadaemon", "schema"):
        shutil.copytree(ROOT / name, _PROGRAM / name)
    builtin = _PROGRAM / "keadaemon/_extraction/plus/builtin.npz"
    builtin.write_bytes(_thinned(builtin.read_bytes()))


class _SiteOfTheCopy(Site):
    @property
    def env(self):
        return super().env | {"PYTHONPATH": str(_PROGRAM)}


def _make(method, files):
    site = _SiteOfTheCopy(_HOME / method, answers.config(method, has_vocabulary=True))
    _fill(site)
    site.build()
    _review(site)
    site.build()
    # The model that learned from the reviews, whether or not it was adopted.
    site.run("models", "use", str(site.run("models", "--json").records[-1]["id"]))
    site.run("backup", files / f"{method}.db")
    shutil.copy(f"{site.database}.vocabulary", files / f"{method}.db.vocabulary")
    shutil.copy(site.home / "vocabulary.ttl", files)
    shutil.copytree(site.folder, files / "papers", dirs_exist_ok=True)
    model = files / f"{method}.model"
    site.run("train", site.folder, "--output", model, status=None)  # one file is damaged
    return {"index": answers.of_index(site), "model": answers.of_model(model)}


def _anonymous(member):
    return member.replace(uid=0, gid=0, uname="", gname="", mtime=0, deep=False)


def main(name):
    target, files = Path(__file__).with_name(name), _HOME / "files"
    if target.exists():
        raise SystemExit(f"{target} exists; delete it first, if it has not been released")
    files.mkdir(parents=True)
    try:
        _copy_the_program()
        recorded = {method: _make(method, files) for method in answers.METHODS}
        target.mkdir()
        with tarfile.open(target / "files.tar.xz", "w:xz") as archive:
            for path in sorted(files.iterdir()):
                archive.add(path, path.name, filter=_anonymous)
    finally:
        shutil.rmtree(_HOME)
    (target / "answers.json").write_text(json.dumps(recorded) + "\n")
    (target / "interface.txt").write_text("\n".join(answers.interface()) + "\n")
    target.with_name("unreleased.txt").unlink(missing_ok=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
