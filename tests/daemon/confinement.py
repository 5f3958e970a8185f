"""Runs a command as another user, and optionally under a unit file's system-call filter.

    python confinement.py UID GID[,GID...] UNIT|- COMMAND...

It must start as root, in a mount namespace of its own.
"""

import ctypes
import os
import subprocess
import sys
import tempfile
from pathlib import Path

ALLOW, KILL, EPERM = 0x7FFF0000, 0x80000000, 0x00050001
PROT_WRITE, PROT_EXEC, MASKED_EQUAL = 2, 4, 7


def uncover(paths):
    """Python may live under /root. In this namespace only, make the way to it passable."""
    closed = {a for p in paths for a in (p, *p.parents) if not a.stat().st_mode & 0o001}
    for folder in sorted(closed):
        if not folder.exists() or folder.stat().st_mode & 0o001:
            continue
        aside = tempfile.mkdtemp()
        subprocess.run(["mount", "--rbind", folder, aside], check=True)
        subprocess.run(["mount", "-t", "tmpfs", "-o", "mode=755", "none", folder], check=True)
        for name in {p.relative_to(folder).parts[0] for p in paths if folder in p.parents}:
            (folder / name).mkdir()
            subprocess.run(["mount", "--rbind", f"{aside}/{name}", folder / name], check=True)
        subprocess.run(["umount", "--lazy", aside], check=True)
        os.rmdir(aside)


def expand(name):
    if not name.startswith("@"):
        return {name}
    listing = subprocess.check_output(["systemd-analyze", "syscall-filter", name], text=True)
    lines = [line.strip() for line in listing.splitlines()[1:]]
    return {call for line in lines if line and line[0] != "#" for call in expand(line)}


def allowed_calls(unit):
    calls = set()
    for line in unit.splitlines():
        key, _, value = line.partition("=")
        if key == "SystemCallFilter":
            named = {call for name in value.lstrip("~").split() for call in expand(name)}
            calls = calls - named if value.startswith("~") else calls | named
    return calls


class Comparison(ctypes.Structure):
    _fields_ = [
        ("argument", ctypes.c_uint),
        ("operator", ctypes.c_int),
        ("mask", ctypes.c_uint64),
        ("value", ctypes.c_uint64),
    ]


def load_filter(seccomp, default, rules):
    context = ctypes.c_void_p(seccomp.seccomp_init(ctypes.c_uint32(default)))
    for action, name, bits in rules:
        if (number := seccomp.seccomp_syscall_resolve_name(name.encode())) >= 0:
            test = ctypes.byref(Comparison(2, MASKED_EQUAL, bits, bits))
            seccomp.seccomp_rule_add_array(context, ctypes.c_uint32(action), number, bits > 0, test)
    assert seccomp.seccomp_load(context) == 0


def main(uid, gids, unit_path, *command):
    project = Path(__file__).resolve().parents[2]
    uncover([Path(sys.prefix).resolve(), Path(sys.base_prefix).resolve(), project / "keadaemon",
             project / "schema"])  # fmt: skip
    calls = allowed_calls(Path(unit_path).read_text()) if unit_path != "-" else None
    groups = list(map(int, gids.split(",")))
    os.setgroups(groups)
    os.setgid(groups[0])
    os.setuid(int(uid))
    os.umask(0o027)
    if calls:
        seccomp = ctypes.CDLL("libseccomp.so.2")
        seccomp.seccomp_init.restype = ctypes.c_void_p
        # MemoryDenyWriteExecute. Then the call filter, which kills where the unit would only
        # refuse, so that no denied call goes unnoticed.
        both = PROT_WRITE | PROT_EXEC
        load_filter(seccomp, ALLOW, [(EPERM, "mmap", both), (EPERM, "mprotect", PROT_EXEC)])
        load_filter(seccomp, KILL, [(ALLOW, call, 0) for call in calls])
    os.execv(command[0], command)


if __name__ == "__main__":
    main(*sys.argv[1:])
