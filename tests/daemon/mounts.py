"""Real mounts for the tests: tmpfs, ext4 images, and a FUSE server that can be made to hang."""

import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.daemon.conftest import works
from tests.support import until

needs_loop_devices = pytest.mark.skipif(
    not (works("losetup", "--find") and works("mkfs.ext4", "-V")),
    reason="needs loop devices and mkfs.ext4",
)
needs_fuse = pytest.mark.skipif(
    not works(sys.executable, "-c", "import mfusepy; open('/dev/fuse', 'r+b', 0)"),
    reason="needs /dev/fuse and libfuse",
)


def run(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout.strip()


def is_mounted(point):
    return f" {point} " in Path("/proc/self/mounts").read_text()


@contextmanager
def mounted(point, *arguments):
    """Mounts at `point`, and at the end unmounts whatever the test has left there."""
    point.mkdir(exist_ok=True)
    run("mount", *arguments, point)
    try:
        yield
    finally:
        while is_mounted(point):
            run("umount", "--lazy", "--no-canonicalize", point)


def tmpfs(point, size="64m"):
    return mounted(point, "-t", "tmpfs", "-o", f"size={size}", "none")


def ext4_image(path):
    with path.open("wb") as file:
        file.truncate(8 << 20)
    run("mkfs.ext4", "-q", path)
    return path


class FuseMount:
    """Shows the folder `source` at `point`, read-only."""

    def __init__(self, source, point):
        self._point, self._gate = point, source.with_name("hang")
        point.mkdir(exist_ok=True)
        script = Path(__file__).with_name("fuse_server.py")
        self._server = subprocess.Popen([sys.executable, script, source, point, self._gate])
        until(lambda: is_mounted(point), "the FUSE mount")

    def stop(self):
        self._server.send_signal(signal.SIGSTOP)

    def hang_on_first_read(self):
        """The server takes the request and never answers, so its caller cannot even be killed."""
        self._gate.touch()

    def resume(self):
        self._gate.unlink(missing_ok=True)
        self._server.send_signal(signal.SIGCONT)

    def close(self):
        self._server.kill()
        self._server.wait()
        run("umount", "--lazy", "--no-canonicalize", self._point)
