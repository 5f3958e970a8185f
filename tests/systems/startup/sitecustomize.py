"""Removes facilities from every Python process that has this folder on PYTHONPATH.

KEADAEMON_TEST_WITHOUT names them, separated by spaces. To add one, write `without_NAME` here.
"""

import errno
import os
import socket
import stat
import sys


def failure(number):
    return OSError(number, os.strerror(number))


def on_audit(events, check):
    """Audit hooks also see calls that are made from C, or through a name imported earlier."""
    sys.addaudithook(lambda event, arguments: check(*arguments) if event in events else None)


def on_unix_address(check):
    def check_unix(endpoint, address):
        if endpoint.family == socket.AF_UNIX:
            check(os.fsencode(address))

    on_audit({"socket.bind", "socket.connect", "socket.sendto"}, check_unix)


def without_inotify():
    sys.modules["inotify_simple"] = None  # it is installed on Linux only


def without_statx():
    def check(_library, name):
        if name == "statx":
            raise AttributeError(name)

    on_audit({"ctypes.dlsym"}, check)


def without_setsig():
    import fcntl

    del fcntl.F_SETSIG


def without_proc():
    def refuse(path, *_):
        is_path = isinstance(path, str | bytes | os.PathLike)
        if is_path and os.fsencode(path).split(b"/")[:2] in ([b"", b"proc"], [b"", b"sys"]):
            raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), path)

    def checked_stat(path, real=os.stat, **options):
        refuse(path)
        return real(path, **options)

    on_audit({"open", "os.listdir", "os.scandir"}, refuse)
    on_unix_address(refuse)
    for supported in (os.supports_dir_fd, os.supports_fd, os.supports_follow_symlinks):
        supported.add(checked_stat)
    os.stat = checked_stat


def without_o_path():
    del os.O_PATH


def without_affinity():
    del os.sched_getaffinity, os.sched_setaffinity


def without_poll():
    import select
    import selectors

    del select.poll, select.epoll, selectors.PollSelector, selectors.EpollSelector
    selectors.DefaultSelector = selectors.SelectSelector


def without_socket_fchmod():
    def refuse(target, *_):
        if isinstance(target, int) and stat.S_ISSOCK(os.fstat(target).st_mode):
            raise failure(errno.EINVAL)

    on_audit({"os.chmod"}, refuse)


def without_rlimit_data():
    import resource

    def refuse(limit, _):
        if limit == resource.RLIMIT_DATA:
            raise ValueError("current limit exceeds maximum limit")

    on_audit({"resource.setrlimit"}, refuse)


def without_abstract_sockets():
    def refuse(address):
        if address.startswith(b"\0"):
            raise failure(errno.ENOENT)

    on_unix_address(refuse)


def without_long_socket_paths():
    def refuse(address):
        if len(address) >= 104:
            raise OSError("AF_UNIX path too long")

    on_unix_address(refuse)


def without_listener_shutdown():
    def shutdown(self, how, real=socket.socket.shutdown):
        if self.getsockopt(socket.SOL_SOCKET, socket.SO_ACCEPTCONN):
            raise failure(errno.ENOTCONN)
        real(self, how)

    socket.socket.shutdown = shutdown


def without_signals_to_zombies():
    def killpg(group, number, real=os.killpg):
        if os.waitid(os.P_PID, group, os.WEXITED | os.WNOHANG | os.WNOWAIT):
            real(group, number)
            raise failure(errno.EPERM)
        real(group, number)

    os.killpg = killpg


def without_posix():
    import signal

    sys.modules.update(dict.fromkeys(("fcntl", "resource", "pwd", "grp", "termios")))
    del os.geteuid, os.getuid, os.killpg, os.pread, os.pwrite, os.O_NOFOLLOW
    del signal.SIGHUP, signal.SIGKILL, socket.AF_UNIX


def without_recent_sqlite():
    import sqlite3

    sqlite3.sqlite_version, sqlite3.sqlite_version_info = "3.33.0", (3, 33, 0)


def without_sql_functions(prefix):
    import sqlite3

    def authorise(action, _table, name, *_):
        is_missing = action == sqlite3.SQLITE_FUNCTION and name.startswith(prefix)
        return sqlite3.SQLITE_DENY if is_missing else sqlite3.SQLITE_OK

    def connect(*arguments, real=sqlite3.connect, **options):
        db = real(*arguments, **options)
        db.set_authorizer(authorise)
        return db

    sqlite3.connect = connect


def without_fts5():
    without_sql_functions("fts5")


def without_json1():
    without_sql_functions("json")


for facility in os.environ.get("KEADAEMON_TEST_WITHOUT", "").split():
    try:
        globals()[f"without_{facility}"]()
    except Exception as error:  # Python would only warn, and the test would prove nothing
        print(f"cannot remove {facility}: {error!r}", file=sys.stderr, flush=True)
        os._exit(70)
