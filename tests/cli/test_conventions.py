import os
import pty
import subprocess
import sys

import pytest

from tests.support import COMMAND, marker, paper

DOCUMENT = {"id", "path", "title", "keyphrases"}


@pytest.mark.parametrize(
    ("command", "fields"),
    [
        ("query logic", DOCUMENT | {"match", "score", "snippet"}),
        ("phrases", {"phrase", "documents"}),
        ("phrase logic", {"phrase", "document_frequency", "documents", "related"}),
        ("show 5", DOCUMENT),
        ("similar 5", DOCUMENT | {"score", "shared"}),
        ("extract papers/logic", {"path", "keyphrases"}),
        ("models", {"id", "method", "trained_on", "active"}),
        ("status", {"documents", "labelled", "pending", "failed", "phrases", "model", "daemon"}),
        ("export", DOCUMENT),
    ],
)
def test_json_lines_have_the_promised_fields(library, command, fields):
    records = library.run(*command.split(), "--json").records
    assert records
    for record in records:
        assert record.keys() >= fields
        assert os.path.isabs(record.get("path", "/"))
        assert all(k.keys() == {"phrase", "score", "origin"} for k in record.get("keyphrases", []))


@pytest.mark.parametrize("command", ["query zzzz", "phrases zzzz", "phrase zzzz", "show 999"])
def test_finding_nothing_is_status_1(library, command):
    library.run(*command.split(), status=1)


@pytest.mark.parametrize(
    "command",
    [
        "frobnicate",
        "query",
        "query x --limit 0",
        "query x --jsno",
        "export --csv --json",
        "train papers",
        "models use",
        "extract absent.txt",
        "extract papers --model config.toml",
        "evaluate state",
        "index config.toml",
        "status --config absent.toml",
        "status --db papers",
        "backup absent/copy.db",
    ],
)
def test_an_error_is_one_line_and_status_2(library, command):
    outcome = library.run(*command.split(), status=2)
    assert (outcome.out, len(outcome.err.splitlines())) == ("", 1)
    assert outcome.err.startswith("keadaemon: ")


def test_db_works_before_or_after_the_command_and_beats_the_variable(library):
    env = library.env | {"KEADAEMON_DB": "absent.db"}
    before = library.run("--db", library.database, "status", env=env)
    assert library.run("status", "--db", library.database, env=env) == before


def test_a_document_is_named_by_id_or_by_a_path_from_any_directory(library):
    by_path = library.run("show", "../logic/cut-elimination.txt", cwd=library.folder / "types")
    assert library.run("show", str(library.ids()["logic/cut-elimination.txt"])) == by_path


def test_a_query_may_be_several_arguments_and_start_with_a_dash(library):
    expected = library.run("query", "logic -linear -nets", "--json")
    assert library.run("query", "-linear", "logic", "-nets", "--json") == expected


def test_a_closed_pipe_is_silent(library):
    reader, writer = os.pipe()
    os.close(reader)
    for command in ("export", "status", "extract papers"):
        done = subprocess.run(
            [*COMMAND, *command.split()],
            env=library.env,
            cwd=library.home,
            stdout=writer,
            stderr=subprocess.PIPE,
        )
        assert done.stderr == b""
    os.close(writer)


def test_a_full_disk_under_the_output_is_reported_with_its_remedy(library):
    with open("/dev/full", "w") as full:
        done = subprocess.run(
            [*COMMAND, "status"], env=library.env, stdout=full, stderr=subprocess.PIPE, text=True
        )
    assert done.returncode == 2
    assert done.stderr.startswith("keadaemon: No space left on device; the output is incomplete")


def test_a_missing_configuration_says_how_one_is_named(library):
    assert "KEADAEMON_CONFIG" in library.run("status", "--config", "absent.toml", status=2).err


def on_terminal(site, *arguments, **env):
    ours, theirs = pty.openpty()
    subprocess.run(["stty", "cols", "100", "rows", "30"], stdin=theirs, check=True)
    env = {k: v for k, v in site.env.items() if k != "NO_COLOR"} | env
    with subprocess.Popen([*COMMAND, *arguments], env=env, stdout=theirs, stderr=theirs):
        os.close(theirs)
        shown = b""
        try:
            while chunk := os.read(ours, 65536):
                shown += chunk
        except OSError:
            os.close(ours)
    return shown.decode()


def test_colour_is_for_terminals_only_and_honours_no_color(library):
    assert "\x1b[1;33m" in on_terminal(library, "query", "logic")
    assert "\x1b" not in on_terminal(library, "query", "logic", NO_COLOR="1")
    assert "\x1b" not in library.run("query", "logic").out


def test_index_shows_a_bar_with_rate_and_time_left_on_a_terminal_only(site):
    site.fill(range(3))
    assert "0/3 [00:00<?, ? documents/s]" in on_terminal(site, "index", site.folder)
    site.fill(range(6))
    assert site.build().err == ""


def test_control_characters_never_reach_the_terminal_raw(site):
    evil = "\x1b]0;x\x07\x9b2J\u202e"
    for name in (evil, "plain"):
        site.write(f"{name}.txt", f"Title {evil} here\n\n{paper(1)[:-2]} {evil} {marker(2)}.")
    site.write(f"{evil}.key", f"odd {evil} label")
    site.write(f"{evil}.md", "")
    shown = site.build().err
    commands = (f"query {marker(2)}", "show 1 --explain", "similar 2", "phrases", "errors")
    for command in (*commands, "export", "export --csv", "extract papers", f"show {evil}"):
        outcome = site.run(*command.split(" "), status=None)
        shown += outcome.out + outcome.err
    assert r"\x1b]0;x\x07\x9b2J\u202e.txt" in shown
    assert not set(shown) & set("\x1b\x07\x9b\u202e")


def imported_by(site, *arguments):
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], *arguments]
    trace = subprocess.run(command, env=site.env, capture_output=True, text=True, check=True).stderr
    return {line.rpartition("|")[2].strip() for line in trace.splitlines()}


def test_a_query_and_an_index_run_with_nothing_to_do_import_nothing_heavy(site):
    site.fill([1])
    site.build()
    for arguments in (("query", "logic"), ("index", site.folder)):
        modules = imported_by(site, *arguments)
        assert "sqlite3" in modules
        assert not modules & {"numpy", "flask", "watchdog", "tqdm", "click"}
    assert "dataclasses" not in imported_by(site, "query", "logic", "--json")


def test_the_shell_completes_commands_and_the_words_of_keyphrases(library):
    assert "_KEADAEMON_COMPLETE" in library.run("completion", "bash").out

    def completions(line):
        words = {"COMP_WORDS": line, "COMP_CWORD": str(len(line.split()) - 1)}
        out = library.run(env=library.env | words | {"_KEADAEMON_COMPLETE": "bash_complete"}).out
        return [row.partition(",")[2] for row in out.splitlines()]

    assert completions("keadaemon phr") == ["phrases", "phrase"]
    assert "elimination" in completions("keadaemon query cut elim")
