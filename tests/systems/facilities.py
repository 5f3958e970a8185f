"""A site whose commands, and all their children, lack facilities of this system."""

import os
from pathlib import Path

from tests.support import QUICK, Site

STARTUP = Path(__file__).parent / "startup"
# Each is a `without_NAME` in startup/sitecustomize.py.
LINUX_ONLY = (
    *("setsig", "proc", "o_path", "affinity", "poll", "socket_fchmod", "rlimit_data"),
    *("abstract_sockets", "long_socket_paths", "listener_shutdown", "signals_to_zombies"),
    *("inotify", "statx"),
)


class ReducedSite(Site):
    """Change `without` at any time. Its processes have a temporary folder of their own."""

    def __init__(self, home, config=QUICK, without=()):
        super().__init__(home, config)
        self.without = without
        self.temporary = self.home / "tmp"
        self.temporary.mkdir(exist_ok=True)

    @property
    def env(self):
        env = super().env
        return env | {
            "PYTHONPATH": os.pathsep.join((str(STARTUP), env["PYTHONPATH"])),
            "KEADAEMON_TEST_WITHOUT": " ".join(self.without),
            "TMPDIR": str(self.temporary),
        }
