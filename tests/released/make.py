"""Makes the files that every later release must open. Run it once, on releasing a new format.

python -m tests.released.make NAME
"""

import json
import shutil
import sys
import tarfile
from pathlib import Path

from tests.released import answers
from tests.support import EXAMPLES, Site

# The indexes record this path, and nothing is there when they are opened again.
_HOME = Path("/tmp/keadaemon-release")


def _make(method, files):
    site = Site(_HOME / method, f'method = "{method}"')
    shutil.copytree(EXAMPLES, site.folder, dirs_exist_ok=True)
    site.write("damaged.pdf", "%PDF-1.4 and no more")
    site.build()
    site.run("models", "use", "2")  # the learned model, whether or not it was adopted
    site.run("backup", files / f"{method}.db")
    site.run("train", site.folder, "--output", files / f"{method}.model")
    return {"index": answers.of_index(site), "model": answers.of_model(files / f"{method}.model")}


def _anonymous(member):
    return member.replace(uid=0, gid=0, uname="", gname="", mtime=0, deep=False)


def main(name):
    target, files = Path(__file__).with_name(name), _HOME / "files"
    target.mkdir()
    files.mkdir(parents=True)
    try:
        recorded = {method: _make(method, files) for method in answers.METHODS}
        # In one archive, the built-in model that the index and model file share is stored once.
        with tarfile.open(target / "files.tar.xz", "w:xz") as archive:
            for path in sorted(files.iterdir()):
                archive.add(path, path.name, filter=_anonymous)
    finally:
        shutil.rmtree(_HOME)
    (target / "answers.json").write_text(json.dumps(recorded) + "\n")
    (target / "interface.txt").write_text("\n".join(answers.interface()) + "\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
