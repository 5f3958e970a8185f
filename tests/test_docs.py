import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import click
import pytest

import keadaemon
from keadaemon._cli.program import program
from tests.support import EXAMPLES, ROOT, fetch, free_port, until
from tests.web.conftest import client_for

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
COMMANDS = {name: program.get_command(None, name) for name in program.list_commands(None)}


def page(name):
    return (ROOT / name).read_text()


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_an_example_and_is_documented_with_its_options(name):
    command = COMMANDS[name]
    assert re.search(rf"Examples?:\n.*keadaemon {name}\b", command.get_help(click.Context(command)))
    rows = "".join(re.findall(rf"^\| `{name}[ `].*", page("docs/commands.md"), re.MULTILINE))
    flags = {flag for option in command.params for flag in option.opts if flag.startswith("-")}
    assert rows
    assert [flag for flag in flags - {"--db", "--config", "--json"} if flag not in rows] == []


def test_no_summary_of_a_command_is_cut_short():
    listing = program.get_help(click.Context(program, terminal_width=78))
    assert [line for line in listing.splitlines() if line.endswith("...")][1:] == []


def test_every_field_of_the_status_is_documented(library):
    status = library.status()
    names = {*status, *status["model"], *status["daemon"], *status["work"], *status["folders"][0]}
    assert [name for name in names if f"`{name}`" not in page("docs/commands.md")] == []


def test_every_route_is_documented(library):
    rules = client_for(library).application.url_map.iter_rules()
    routes = [
        rule.rule.replace("<int:id>", "{id}") for rule in rules if "static" not in rule.endpoint
    ]
    assert [r for r in routes if not re.search(f"{re.escape(r)}[`?]", page("docs/web.md"))] == []


def test_every_public_name_is_documented():
    methods = [name for name in vars(keadaemon.Index) if not name.startswith("_")]
    assert all(getattr(keadaemon, name) for name in keadaemon.__all__)
    assert [
        n for n in [*keadaemon.__all__, *methods] if f"`{n}" not in page("docs/python.md")
    ] == []


def test_the_python_example_runs(library):
    (code,) = re.findall(r"```python\n(.*?)```", page("docs/python.md"), re.DOTALL)
    out = subprocess.check_output(
        [sys.executable, "-c", code], env=library.env, cwd=ROOT, text=True
    )
    assert f"keyphrase {library.folder}/logic/cut-elimination.txt" in out


def test_the_readmes_transcript_is_what_happens(site):
    shutil.copytree(EXAMPLES, site.home / "examples")
    (transcript,) = re.findall(r"```console\n(.*?)```", page("README.md"), re.DOTALL)
    steps = re.findall(r"^\$ keadaemon (.*)\n((?:(?!\$ ).*\n)*)", transcript, re.MULTILINE)
    assert len(steps) == transcript.count("$ ") > 0
    for command, shown in steps:
        # "…" stands for anything within a line.
        pattern = re.escape(shown.strip()).replace("…", ".*")
        out = site.run(*shlex.split(command)).out
        assert re.fullmatch(pattern, out.strip()), out


@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
def test_the_demo_shows_authors_languages_subjects_and_review(site):
    """Runs the Makefile's recipe, with the environment of the tests in place of a new one."""
    for name in ("Makefile", "pyproject.toml", "examples"):
        (site.home / name).symlink_to(ROOT / name)
    port, printed = free_port(), site.home / "printed"
    installed = [f"BIN={Path(sys.executable).parent}", "-o", ".venv/.has-core"]
    with printed.open("w") as out:
        command = ["make", *installed, "demo", f"PORT={port}"]
        env = site.env | {"MAKEFLAGS": "", "ARGS": ""}  # those of `make test`
        make = subprocess.Popen(command, cwd=site.home, env=env, stdout=out, stderr=out)
    try:
        until(lambda: "22 documents, up to date" in printed.read_text(), "the demo's index")
        documents = list(keadaemon.open_index(site.home / ".demo" / "index.db").documents())
        pdfs = [each for each in documents if each.path.endswith(".pdf")]
        assert len(pdfs) == 4
        assert all(each.authors and each.year and each.abstract for each in pdfs)
        assert len({each.language for each in documents if each.subjects}) == 5
        links = re.findall(r"http://\S+/\S+", printed.read_text())
        assert [fetch(link).status for link in links] == [200] * 3
        (secret,) = re.findall(r"sign in with (\w+)", printed.read_text())
        url = f"http://127.0.0.1:{port}/api/documents/{pdfs[0].id}/review"
        answer = fetch(url, b'{"accept": ["backlog"]}', {"Authorization": f"Bearer {secret}"})
        assert answer.status == 200
    finally:
        make.terminate()
        make.wait()


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_and_named_tests_exist(path):
    text = path.read_text()
    for target, _, anchor in (link.partition("#") for link in re.findall(r"\]\((.*?)\)", text)):
        if not target.startswith("http"):
            file = path.parent / target if target else path
            assert file.exists(), target
            headings = re.findall(r"^#+ (.*)", file.read_text(), re.MULTILINE) if anchor else [""]
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
    for name in re.findall(r"`(?:tests/)?((?:\w+/)?test_\w+\.py)`", text):
        assert (ROOT / "tests" / name).exists(), name


def test_the_readme_lists_every_page():
    assert [path.name for path in PAGES[1:] if f"(docs/{path.name})" not in page("README.md")] == []
