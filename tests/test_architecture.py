import ast
import re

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


def test_sql_is_only_in_the_store():
    for path in PACKAGE.rglob("*.py"):
        if path.parent.name != "_store":
            assert not re.search(r"\.execute(many|script)?\(", path.read_text()), path


def test_every_module_is_private():
    assert [path.name for path in PACKAGE.glob("[!_]*")] == ["py.typed"]
