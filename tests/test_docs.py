import re
import shlex
import shutil
import subprocess
import sys

import click
import pytest

import keadaemon
from keadaemon._cli.program import program
from tests.support import EXAMPLES, ROOT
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
