"""What the operating system must provide."""

from keadaemon._errors import KeadaemonError


def require_posix() -> None:
    try:
        import fcntl  # noqa: F401
    except ImportError:
        raise KeadaemonError(
            "this system has no POSIX file locks (Python's fcntl), so it is not supported; "
            "use Linux or macOS, or WSL on Windows"
        ) from None
