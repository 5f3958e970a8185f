import os
import shutil

import pytest

from tests.daemon.conftest import READER, READERS, SERVICE, STRANGER, as_user, needs_root
from tests.reading.producers import column, pdf
from tests.support import QUICK, ROOT, fetch, marker, paper, until

pytestmark = needs_root
THE_SERVICE = as_user(SERVICE, READERS)


def assert_only_members_can_read(server):
    member = as_user(READER, READER, READERS)
    assert server.run("query", marker(1), "--json", prefix=member).records[0]["id"] == 1
    refusal = server.run("query", marker(1), prefix=as_user(STRANGER), status=2)
    assert (refusal.out, "reader group" in refusal.err) == ("", True)


def test_the_reader_group_can_query_a_running_killed_or_stopped_service(server):
    server.fill([1])
    daemon = server.start(prefix=THE_SERVICE)
    until(lambda: "STATUS=1 document, up to date" in daemon.messages, "the document")
    assert_only_members_can_read(server)
    member = as_user(READER, READER, READERS)
    assert server.run("status", "--json", prefix=member).records[0]["daemon"]["running"]
    assert "cannot write" in server.run("reextract", prefix=member, status=2).err
    assert "built-in" in server.run("extract", server.folder, prefix=as_user(STRANGER)).err
    daemon.kill()
    assert_only_members_can_read(server)
    server.start(prefix=THE_SERVICE).stop()
    assert_only_members_can_read(server)


def test_commands_run_as_root_do_not_lock_the_service_out(server):
    server.fill([1])
    server.run("index", server.folder, umask=0o077)
    server.run("query", marker(1), umask=0o077)
    server.start(umask=0o077).kill()
    assert {path.stat().st_uid for path in server.database.parent.iterdir()} == {SERVICE}
    server.start(prefix=THE_SERVICE)
    server.run("reextract")
    server.fill([2])
    server.settle(documents=2)
    assert_only_members_can_read(server)


def test_what_cannot_be_read_is_reported_purges_nothing_and_recovers(server):
    server.fill([1])
    server.fill([2, 3], "closed")
    server.start(prefix=THE_SERVICE)
    server.settle(documents=3)
    (server.folder / "closed").chmod(0o700)
    (server.folder / "p1.txt").chmod(0o600)
    with os.fdopen(os.open(server.folder / "new.txt", os.O_WRONLY | os.O_CREAT, 0o600), "w") as new:
        new.write(paper(4))
    server.settle(documents=3, failed=3)
    errors = server.errors()
    assert sorted(errors) == ["closed", "new.txt", "p1.txt"]
    assert all("Permission denied" in reason for reason in errors.values())

    server.folder.chmod(0o700)
    until(lambda: server.status()["folders"][0]["offline"], "the root to go offline")
    assert server.status()["documents"] == 3
    for path in (server.folder, *server.folder.iterdir()):
        path.chmod(0o755)
    server.settle(documents=4, failed=0)
    server.assert_like_fresh()


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="needs systemd-analyze")
def test_every_process_lives_under_the_units_system_call_filter(server):
    server.configure('[converters]\nnote = ["cat", "{}"]\n' + QUICK)
    server.add_examples()
    server.write("a.note", paper(1))
    server.write("b.pdf", pdf([column(paper(2).split(". "), 50)]))
    confined = as_user(SERVICE, READERS, unit=ROOT / "systemd/keadaemon.service")
    daemon = server.start(server.folder, "--port", "0", prefix=confined)
    server.settle(documents=18, failed=0)
    assert server.status()["model"]["training_error"] is None
    assert fetch(f"{daemon.url}/api/extract", b'{"text": "proof nets"}').status == 200
    server.run("reextract")
    daemon.stop()
    assert "died" not in daemon.log


def test_a_folder_that_is_closed_when_it_is_made_is_watched_once_it_opens(server):
    server.start(prefix=THE_SERVICE)
    server.settle()
    (server.folder / "late").mkdir(0o700)
    server.settle(failed=1)
    (server.folder / "late").chmod(0o755)
    server.settle(failed=0)
    server.fill([1], "late")
    server.settle(documents=1)
