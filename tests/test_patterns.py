import re
from importlib import import_module

from keadaemon._patterns import LazyPattern, lazy_pattern
from tests.support import ROOT


def test_a_pattern_is_compiled_with_its_flags_when_it_is_used():
    assert lazy_pattern("(").pattern == "("
    assert lazy_pattern("kea", re.IGNORECASE).findall("Kea and KEA") == ["Kea", "KEA"]


def test_every_lazy_pattern_compiles():
    modules = [
        import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
        for path in (ROOT / "keadaemon").rglob("*.py")
        if "lazy_pattern(" in path.read_text()
    ]
    found = [each for module in modules for each in vars(module).values()]
    patterns = [each for each in found if isinstance(each, LazyPattern)]
    assert patterns
    for pattern in patterns:
        pattern.search("")
