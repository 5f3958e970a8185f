"""Lets a package export names whose modules load on first use, so that commands start quickly."""

from collections.abc import Callable


def deferred(package: dict[str, object], modules: dict[str, str]) -> Callable[[str], object]:
    """A module `__getattr__`. Each key is a submodule, and its value the names it exports."""
    homes = {name: module for module, names in modules.items() for name in names.split()}

    def load(name: str) -> object:
        if name not in homes:
            raise AttributeError(f"module {package['__name__']!r} has no attribute {name!r}")
        home = __import__(f"{package['__name__']}.{homes[name]}", fromlist=[name])
        package[name] = getattr(home, name)
        return package[name]

    return load
