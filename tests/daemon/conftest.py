import os
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import pytest

from tests.support import Site

SERVICE, READER, STRANGER, READERS = 61001, 61002, 61003, 61000


def as_user(uid, *groups, unit="-"):
    script = Path(__file__).with_name("confinement.py")
    gids = ",".join(map(str, groups or [uid]))
    return ("unshare", "--mount", sys.executable, script, str(uid), gids, unit)


def works(*command):
    try:
        return subprocess.run(command, capture_output=True).returncode == 0
    except FileNotFoundError:
        return False


needs_root = pytest.mark.skipif(
    os.geteuid() != 0 or not works("unshare", "--mount", "true"),
    reason="needs root, and the right to make a mount namespace",
)


@pytest.fixture
def server():
    """A site laid out as the unit file would have it. pytest's own folder is closed to others."""
    with tempfile.TemporaryDirectory() as home, closing(Site(home)) as site:
        site.home.chmod(0o755)
        site.database.parent.mkdir(mode=0o750)
        os.chown(site.database.parent, SERVICE, READERS)
        yield site
