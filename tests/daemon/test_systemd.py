"""The shipped unit under a real systemd."""

import json

from tests.daemon.container import booted
from tests.support import marker, paper, until

FETCH = "import sys, urllib.request; print(urllib.request.urlopen(sys.argv[1]).read().decode())"

SECRET = "a-secret-of-some-length"
REJECT = f"""import json, sys, urllib.request as u
body, headers = json.dumps({{"reject": sys.argv[2:]}}), {{"Authorization": "Bearer {SECRET}"}}
u.urlopen(u.Request(sys.argv[1], body.encode(), headers))"""


def switch_on_reviewing(container):
    """As docs/service.md does."""
    token = "/etc/keadaemon/review-token"
    container.run("install", "-o", "keadaemon", "-m", "600", "/dev/null", token)
    container.run("sh", "-c", f"echo {SECRET} > {token}")
    with (container.root / "etc/keadaemon/config.toml").open("a") as config:
        config.write(f'[web]\nreview_token_file = "{token}"\n')


def add_paper(container, folder, seed):
    path = container.root / folder / f"p{seed}.txt"
    path.parent.mkdir(exist_ok=True)
    path.parent.chmod(0o755)
    path.write_text(paper(seed))
    path.chmod(0o644)


def assert_comes_to_find(container, folder, seed):
    def found():
        return container.run("keadaemon", "query", marker(seed), "--json", check=False)

    assert json.loads(until(found, f"paper {seed}"))["path"] == f"/{folder}/p{seed}.txt"


def assert_restarts_after(container, signal, seed):
    restarts = str(int(container.show("NRestarts")) + 1)
    container.run("systemctl", "kill", "--kill-who=main", f"--signal={signal}", "keadaemon")
    until(lambda: container.show("NRestarts") == restarts, f"a restart after {signal}")
    until(lambda: container.show("SubState") == "running", "the service to be ready")
    add_paper(container, "srv/papers", seed)
    assert_comes_to_find(container, "srv/papers", seed)


def test_the_unit_starts_answers_reloads_and_is_restarted_when_killed_or_hung():
    with booted() as container:
        add_paper(container, "srv/papers", 1)
        switch_on_reviewing(container)
        container.run("systemctl", "start", "keadaemon")
        pid = container.show("MainPID")
        confinement = container.run("cat", f"/proc/{pid}/status")
        assert "Seccomp:\t2" in confinement
        assert "Uid:\t0\t" not in confinement
        assert_comes_to_find(container, "srv/papers", 1)
        url = f"http://127.0.0.1:8765/api/search?q={marker(1)}"
        answer = container.run("/opt/keadaemon/venv/bin/python", "-c", FETCH, url)
        assert json.loads(answer)["total"] == 1
        url = "http://127.0.0.1:8765/api/documents/1/review"
        container.run("/opt/keadaemon/venv/bin/python", "-c", REJECT, url, "modal logic")
        assert "modal logic" in container.run("cat", "/var/lib/keadaemon/decisions-index.jsonl")

        add_paper(container, "srv/more", 2)
        config = container.root / "etc/keadaemon/config.toml"
        config.write_text(config.read_text().replace('"/srv/papers"', '"/srv/papers", "/srv/more"'))
        container.run("systemctl", "reload", "keadaemon")
        assert_comes_to_find(container, "srv/more", 2)
        assert container.show("MainPID") == pid

        assert_restarts_after(container, "SIGKILL", 3)
        assert "Watchdog timeout" not in container.log
        assert_restarts_after(container, "SIGSTOP", 4)
        assert "Watchdog timeout" in container.log

        container.run("systemctl", "stop", "keadaemon")
        assert (container.show("Result"), container.show("ExecMainStatus")) == ("success", "0")
        container.run("keadaemon", "check")
        assert "Traceback" not in container.log
