"""The web server's memory, and the soak run's verdict on memory."""

import gc
import platform
import weakref
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest

from benchmarks.soak import period_means, still_growing
from tests.support import fetch

# glibc reserves this much, aligned to it, for each arena but the first.
ARENA_BYTES = 64 << 20


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="arenas are glibc's")
def test_the_servers_threads_share_one_malloc_arena(served):
    urls = [f"{served.url}/search?q=logic"] * 40
    with ThreadPoolExecutor(8) as threads:
        assert {response.status for response in threads.map(fetch, urls)} == {200}
    (server,) = served.children("web")
    maps = server.memory_maps(grouped=False)
    reserved = [m.addr.split("-") for m in maps if m.perms == "---p" and m.path == "[anon]"]
    sizes = [int(end, 16) - int(start, 16) for start, end in reserved]
    assert [size for size in sizes if size > ARENA_BYTES // 2] == []


def test_searches_do_not_pile_up_weak_references_to_blobs(client):
    def dead_references():
        gc.collect()
        return sum(type(each) is weakref.ref and each() is None for each in gc.get_objects())

    before = dead_references()
    snippets = sum(len(client.get("/api/search?q=logic").json["results"]) for _ in range(500))
    assert dead_references() - before < snippets / 2


def test_the_soak_names_a_role_that_grows_and_not_one_that_has_levelled_off():
    samples = [
        Counter({"daemon MB": 60 + minute / 5, "web MB": 60 + min(minute, 20), "threads": 23})
        for minute in range(60)
    ]
    assert still_growing(period_means(samples)) == ["daemon MB"]
