import http.client
import json
import os
import socket
from contextlib import closing, contextmanager
from urllib.parse import urlsplit

import pytest

from tests.support import Site, fetch, paper, until
from tests.web.slow_clients import (
    OPENINGS,
    ORIGINAL_BYTES,
    connect,
    crowd,
    get,
    trickle,
    write_large_document,
)


@contextmanager
def serving(home, descriptors):
    with closing(Site(home)) as site:
        write_large_document(site)
        prefix = ("prlimit", f"--nofile={descriptors}")
        daemon = site.start(site.folder, "--port", "0", prefix=prefix)
        site.settle(documents=1)
        assert_answers(daemon.url)
        yield daemon


@pytest.fixture(scope="module")
def roomy(tmp_path_factory):
    """With a soft limit of 1,024 descriptors, as systemd and login shells give."""
    with serving(tmp_path_factory.mktemp("roomy"), "1024:4096") as daemon:
        yield daemon


@pytest.fixture(scope="module")
def cramped(tmp_path_factory):
    """With a limit that it cannot raise."""
    with serving(tmp_path_factory.mktemp("cramped"), "1024:1024") as daemon:
        yield daemon


def assert_answers(url):
    """It gives up before the server would drop idle connections for their age."""
    with closing(http.client.HTTPConnection(urlsplit(url).netloc, timeout=25)) as connection:
        connection.request("GET", "/api/search?q=logic")
        assert json.load(connection.getresponse())["total"] == 1
        connection.request("POST", "/api/extract", json.dumps({"text": paper(2)}))
        assert json.load(connection.getresponse())["keyphrases"]


def is_open(client):
    """For a client that has nothing to read."""
    client.setblocking(False)
    try:
        return client.recv(1, socket.MSG_PEEK) != b""
    except BlockingIOError:
        return True
    except ConnectionError:
        return False
    finally:
        client.settimeout(20)


def read_answer(stream):
    status = int(stream.readline().split()[1])
    return status, stream.read(int(http.client.parse_headers(stream)["Content-Length"]))


def web_process(daemon):
    (process,) = daemon.children("web")
    return process


def private_mb(process):
    memory = process.memory_info()
    return (memory.rss - memory.shared) / 1e6


@pytest.mark.parametrize("limit", ["roomy", "cramped"])
@pytest.mark.parametrize("kind", OPENINGS)
def test_others_are_answered_beside_a_thousand_slow_clients(request, kind, limit):
    daemon = request.getfixturevalue(limit)
    url, process = daemon.url, web_process(daemon)
    memory = private_mb(process)
    with crowd(url, OPENINGS[kind]) as clients:
        for _ in range(3):
            if kind.startswith("trickling"):
                trickle(clients)
            assert_answers(url)
        original = fetch(f"{url}/documents/1/original").read()
        assert original == (daemon.site.folder / "large.html").read_bytes()
        assert private_mb(process) < memory + 250
    until(lambda: process.num_fds() < 80, "the clients' sockets and files to be closed", 25)
    assert "Traceback" not in daemon.log


def test_a_thousand_idle_connections_are_all_kept_under_a_soft_limit(roomy):
    with crowd(roomy.url, b"") as clients:
        assert_answers(roomy.url)
        assert all(map(is_open, clients))


@pytest.mark.parametrize("kind", ["silent", "trickling headers"])
def test_past_the_limit_the_oldest_idle_connections_make_way(cramped, kind):
    url, opening = cramped.url, OPENINGS[kind]
    with connect(url) as active, active.makefile("rb") as answers, crowd(url, opening, 300) as old:
        assert_answers(url)
        active.sendall(get("/healthz"))
        assert read_answer(answers)[0] == 200
        trickle(old if opening else [])
        with crowd(url, opening, 300) as new:
            assert_answers(url)
            kept = list(map(is_open, old))
            assert (kept[0], kept[-1]) == (False, True)
            assert kept == sorted(kept)
            assert all(map(is_open, [active, *new]))


def test_unfinished_bodies_are_dropped_oldest_first_to_bound_memory(roomy):
    process = web_process(roomy)
    memory = private_mb(process)
    with connect(roomy.url) as idle, crowd(roomy.url, OPENINGS["trickling a body"], 250) as clients:
        trickle(clients, b" " * 1_999_000)
        until(lambda: sum(map(is_open, clients)) < 110, "most uploads to be dropped", 25)
        assert_answers(roomy.url)
        assert private_mb(process) < memory + 320
        assert is_open(idle)
        assert not is_open(clients[0])
        clients[-1].sendall(b'{"text": "linear logic"}'.ljust(1000))
        with clients[-1].makefile("rb") as answers:
            assert read_answer(answers)[0] == 200


def test_pipelined_requests_hold_no_thread_and_are_answered_in_order_once_read(roomy):
    original = (roomy.site.folder / "large.html").read_bytes()
    opening = get("/documents/1/original") + get("/api/nothing") + get("/healthz")
    with crowd(roomy.url, opening, 20) as clients, clients[0].makefile("rb") as answers:
        assert_answers(roomy.url)
        assert read_answer(answers) == (200, original)
        assert [read_answer(answers)[0] for _ in range(2)] == [404, 200]


def test_a_client_that_expects_100_continue_gets_it(roomy):
    body = b'{"text": "linear logic"}'
    head = f"POST /api/extract HTTP/1.1\r\nContent-Length: {len(body)}\r\nExpect: 100-continue"
    with connect(roomy.url, f"{head}\r\n\r\n".encode()) as client, client.makefile("rb") as answers:
        assert answers.readline() + answers.readline() == b"HTTP/1.1 100 Continue\r\n\r\n"
        client.sendall(body)
        assert read_answer(answers)[0] == 200


def test_a_download_that_is_never_read_is_closed_in_the_end(roomy):
    process, path = web_process(roomy), os.fspath(roomy.site.folder / "large.html")

    def downloading():
        return path in [file.path for file in process.open_files()]

    until(lambda: not downloading(), "earlier downloads to end")
    with connect(roomy.url, get("/documents/1/original")):
        until(downloading, "the download to start")
        until(lambda: not downloading(), "the download to be given up", 90)


def test_a_download_ends_when_its_file_is_cut_short(site):
    path = write_large_document(site)
    daemon = site.start(site.folder, "--port", "0")
    site.settle(documents=1)
    with connect(daemon.url, get("/documents/1/original")) as client, client.makefile("rb") as sent:
        assert b" 200 " in sent.readline()
        os.truncate(path, 0)
        assert len(sent.read()) < ORIGINAL_BYTES
