"""systemd as PID 1 of namespaces of its own, on a throwaway root, with the service installed.

Of the host it sees only programs, read-only. It knows no units but the service and empty targets.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import psutil
import pytest

from tests.support import ROOT, until

SYSTEMD = "/usr/lib/systemd/systemd"
_NAMESPACES = ("--pid", "--mount", "--net", "--ipc", "--uts", "--cgroup")
_TOOLS = (SYSTEMD, "systemctl", "systemd-sysusers", "unshare", "nsenter", "setpriv", "pivot_root")
_PATH = "/opt/keadaemon/bin:/usr/sbin:/usr/bin"

# The arguments are the root, and then pairs of a host's folder and its place in the root.
_BOOT = """
cd "$1"; mount --bind . .; cd "$1"; shift
mkdir -p dev proc sys run tmp var/tmp var/log host
while [ $# -gt 0 ]; do mkdir -p ".$2"; mount --bind -o ro "$1" ".$2"; shift 2; done
mount -t tmpfs -o mode=755 none run
mount -t tmpfs -o mode=755 none dev
cp -a /dev/null /dev/zero /dev/full /dev/random /dev/urandom dev
mknod -m 666 dev/tty c 5 0; mknod -m 666 dev/ptmx c 5 2
ln -s /var/log/systemd dev/kmsg
mount -t proc none proc
mount --bind -o ro proc/sys proc/sys
mount -t sysfs -o ro none sys
mount -t cgroup2 none sys/fs/cgroup
pivot_root . host
umount --lazy /host
# These capabilities reach past namespaces.
exec setpriv --bounding-set \
    -sys_time,-sys_module,-sys_boot,-sys_rawio,-sys_tty_config,-syslog,-audit_control,-mac_admin \
    env -i container=test SYSTEMD_UNIT_PATH=/etc/systemd/system \
    SYSTEMD_GENERATOR_PATH=/none SYSTEMD_ENVIRONMENT_GENERATOR_PATH=/none \
    /usr/lib/systemd/systemd --unit=basic.target --log-target=kmsg --show-status=no
"""
_PROGRAM = """#!/opt/keadaemon/venv/bin/python
import sys
sys.path.insert(0, "/opt/keadaemon/source")
from keadaemon.__main__ import main
main()
"""
# Only waits and the log's place differ from the unit as shipped. A core limit of 1 also keeps the
# kernel from starting the host's crash handler.
_OVERRIDES = """[Service]
WatchdogSec=8
RestartSec=0.2
LimitCORE=1
StandardOutput=append:/var/log/keadaemon
"""


@dataclass
class Container:
    root: Path
    systemd_log: BinaryIO
    pid: int = 0
    _logged: bytes = b""

    def run(self, *command, check=True):
        done = subprocess.run(
            ["nsenter", "--target", str(self.pid), *_NAMESPACES, *command],
            env={"PATH": _PATH},
            capture_output=True,
            text=True,
            timeout=120,
        )
        assert not (check and done.returncode), done.stdout + done.stderr + self.log
        return done.stdout

    def show(self, name):
        return self.run("systemctl", "show", "--value", "-p", name, "keadaemon").strip()

    @property
    def log(self):
        self._logged += self.systemd_log.read() or b""
        return self._logged.decode() + (self.root / "var/log/keadaemon").read_text()


def _install(root):
    """As docs/service.md does, but with the program and its Python mounted, not copied."""
    shipped = ROOT / "systemd"
    files = {
        "etc/passwd": "root:x:0:0::/:/bin/sh\n",
        "etc/group": "root:x:0:\n",
        "etc/machine-id": os.urandom(16).hex() + "\n",
        "etc/sysusers.d/keadaemon.conf": (shipped / "keadaemon.conf").read_text(),
        "etc/keadaemon/config.toml": (shipped / "config.toml").read_text(),
        "etc/systemd/system/keadaemon.service": (shipped / "keadaemon.service").read_text(),
        "etc/systemd/system/keadaemon.service.d/test.conf": _OVERRIDES,
        "etc/systemd/system/basic.target": "[Unit]\nDefaultDependencies=no\n",
        "etc/systemd/system/sysinit.target": "[Unit]\nDefaultDependencies=no\n",
        "opt/keadaemon/bin/keadaemon": _PROGRAM,
        "var/log/keadaemon": "",
    }
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)
    (root / "srv/papers").mkdir(parents=True)
    for path in (root, *root.rglob("*")):
        path.chmod(0o755 if path.is_dir() or path.parent.name == "bin" else 0o644)
    for name in ("bin", "sbin", "lib", "lib64"):
        (root / name).symlink_to(f"usr/{name}")


def _require_facilities():
    if os.geteuid():
        pytest.skip("booting systemd needs root")
    if missing := [tool for tool in _TOOLS if not shutil.which(tool, path=_PATH)]:
        pytest.skip(f"booting systemd needs {', '.join(missing)}")
    if not Path("/lib").is_symlink():
        pytest.skip("the throwaway root needs a merged /usr")
    trial = ["unshare", *_NAMESPACES, "--fork", "--mount-proc", "true"]
    if refusal := subprocess.run(trial, capture_output=True, text=True).stderr:
        pytest.skip(f"namespaces are not allowed here: {refusal.strip()}")


@contextmanager
def _new_cgroup():
    """A child of this process's own, to be the top of all that systemd sees."""
    mounts = [m.mountpoint for m in psutil.disk_partitions(all=True) if m.fstype == "cgroup2"]
    if not mounts:
        pytest.skip("booting systemd needs cgroup2")
    own = Path("/proc/self/cgroup").read_text().partition("0::")[2].splitlines()[0]
    try:
        cgroup = Path(tempfile.mkdtemp(prefix="keadaemon-test-", dir=mounts[0] + own))
    except OSError as error:
        pytest.skip(f"cannot make a cgroup: {error}")
    try:
        cgroup.chmod(0o755)
        yield cgroup
    finally:
        until(lambda: "populated 0" in (cgroup / "cgroup.events").read_text(), "systemd to end")
        for folder, _, _ in os.walk(cgroup, topdown=False):
            os.rmdir(folder)


@contextmanager
def booted():
    _require_facilities()
    with ExitStack() as stack:
        root = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        _install(root)
        # In the place of /dev/kmsg. Its writers would overwrite each other in a plain file.
        os.mkfifo(root / "var/log/systemd")
        pipe = os.open(root / "var/log/systemd", os.O_RDWR | os.O_NONBLOCK)
        container = Container(root, stack.enter_context(open(pipe, "rb", buffering=0)))
        cgroup = stack.enter_context(_new_cgroup())
        mounts = [
            *("/usr", "/usr", sys.base_prefix, sys.base_prefix),
            *(sys.prefix, "/opt/keadaemon/venv", ROOT, "/opt/keadaemon/source"),
        ]
        unshare = subprocess.Popen(
            [
                *("sh", "-ec", 'echo $$ > "$0"; exec "$@"', cgroup / "cgroup.procs"),
                *("setpriv", "--pdeathsig", "KILL"),
                *("unshare", *_NAMESPACES, "--propagation", "private", "--kill-child"),
                *("sh", "-ec", _BOOT, "boot", root, *mounts),
            ],
            env={"PATH": _PATH},
            stdin=subprocess.DEVNULL,
            start_new_session=True,
            umask=0o022,
        )
        stack.callback(unshare.wait)
        stack.callback(unshare.kill)

        def first_process():
            assert unshare.poll() is None, container.log
            return [p for p in psutil.Process(unshare.pid).children() if p.name() == "systemd"]

        # Until it is systemd, a command that joined its namespaces would see the host's root.
        container.pid = until(first_process, "systemd to start")[0].pid
        until(
            lambda: container.run("systemctl", "is-system-running", check=False) == "running\n",
            "systemd to boot",
        )
        container.run("systemd-sysusers", "/etc/sysusers.d/keadaemon.conf")
        yield container
