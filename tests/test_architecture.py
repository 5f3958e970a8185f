import ast
import re
from graphlib import TopologicalSorter

import keadaemon
from tests.support import ROOT

PACKAGE = ROOT / "keadaemon"


def imports(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_imports_run_down_the_documented_list_of_packages():
    page = (ROOT / "docs/architecture.md").read_text()
    order = re.findall(r"^\| `(_\w+)`", page, re.MULTILINE)
    assert set(order) == {path.parent.name for path in PACKAGE.glob("*/__init__.py")}
    for place, package in enumerate(order):
        for path in (PACKAGE / package).rglob("*.py"):
            used = {name.split(".")[1] for name in imports(path) if name.startswith("keadaemon.")}
            assert not used & {*order[:place], "_api"}, path


def test_no_module_imports_itself_by_way_of_others():
    modules = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts): path
        for path in PACKAGE.rglob("*.py")
        if path.name != "__init__.py"
    }
    graph = {
        module: {used for name in imports(path) for used in (name, name.rpartition(".")[0])}
        for module, path in modules.items()
    }
    assert set(modules) <= set(TopologicalSorter(graph).static_order())


def test_the_package_shows_its_api_and_nothing_else():
    assert set(dir(keadaemon)) == {*keadaemon.__all__, "__version__"}
    assert {name for name in vars(keadaemon) if name[0] != "_"} <= set(keadaemon.__all__)


def test_sql_is_only_in_the_store():
    for path in PACKAGE.rglob("*.py"):
        if path.parent.name != "_store":
            assert not re.search(r"\.execute(many|script)?\(", path.read_text()), path


def test_every_module_is_private():
    assert [path.name for path in PACKAGE.glob("[!_]*")] == ["py.typed"]
