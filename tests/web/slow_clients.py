"""Crowds of idle and slow clients of a daemon on loopback, for the tests and a benchmark."""

import resource
import socket
from contextlib import ExitStack, contextmanager, suppress
from urllib.parse import urlsplit

from tests.support import paper

ORIGINAL_BYTES = 20_000_000
_POST = b"POST /api/extract HTTP/1.1\r\nHost: localhost\r\nContent-Length: 2000000\r\n\r\n"


def get(route):
    return f"GET {route} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode()


# What each kind of client sends when it connects. None of them reads.
OPENINGS = {
    "silent": b"",
    "kept alive": get("/healthz"),
    "trickling headers": b"GET /healthz HTTP/1.1\r\nX-Slow: ",
    "trickling a body": _POST,
    "not reading answers": get("/openapi.json") * 40,
    "not reading a download": get("/documents/1/original"),
    "not reading two downloads": get("/documents/1/original") * 2,
}


def write_large_document(site):
    """Large on the disk, and quick to index."""
    page = f"<html><body><p>{paper(1)}</p><!--".encode()
    return site.write("large.html", page.ljust(ORIGINAL_BYTES - 3, b"x") + b"-->")


def connect(url, opening=b""):
    client = socket.socket()
    client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    client.settimeout(20)
    try:
        client.connect(("127.0.0.1", urlsplit(url).port))
        client.sendall(opening)
    except OSError:
        client.close()
        raise
    return client


@contextmanager
def crowd(url, opening, count=1000):
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    with ExitStack() as stack:
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, min(hard, count + 500)), hard))
        stack.callback(resource.setrlimit, resource.RLIMIT_NOFILE, (soft, hard))
        yield [stack.enter_context(connect(url, opening)) for _ in range(count)]


def trickle(clients, data=b"a"):
    for client in clients:
        with suppress(ConnectionError):  # it has made way for another
            client.sendall(data)
