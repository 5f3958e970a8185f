"""Frozen dataclasses that cost little until they are used.

Importing `dataclasses`, and the six methods that it compiles for each class, was a seventh of the
time of a `query`. Here five of the methods are written once, `__init__` is compiled for the first
instance, and `dataclasses` describes the fields only when something asks for them.
"""

from collections.abc import Callable
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, TypeVar, dataclass_transform

_T = TypeVar("_T")

if TYPE_CHECKING:
    from dataclasses import field as field
else:
    field = SimpleNamespace  # It keeps the arguments for `dataclasses.field`.


class _OnFirstUse:
    """A class attribute that `make` sets when it is first asked for."""

    def __init__(self, kind: type, name: str, make: Callable[[Any], None]) -> None:
        self._kind, self._name, self._make = kind, name, make

    def __get__(self, instance: object, owner: type | None = None) -> Any:
        self._make(self._kind)
        value = vars(self._kind)[self._name]
        return value.__get__(instance, owner) if callable(value) else value


def _describe(kind: Any) -> None:
    import dataclasses

    fields = [
        (name, hint, dataclasses.field(**how)) for name, (hint, how) in kind._frozen_fields.items()
    ]
    # Without a docstring, one would be made from the signature, which takes milliseconds.
    twin: Any = dataclasses.make_dataclass(
        kind.__name__,
        fields,
        namespace={"__doc__": kind.__name__},
        frozen=True,
        init=False,
        repr=False,
        eq=False,
    )
    kind.__dataclass_fields__ = twin.__dataclass_fields__
    kind.__dataclass_params__ = twin.__dataclass_params__


def _compile_init(kind: Any) -> None:
    fields = {name: how for name, (_, how) in kind._frozen_fields.items()}
    defaults = {name: how["default"] for name, how in fields.items() if "default" in how}
    written = {name: f"{name}=defaults[{name!r}]" if name in defaults else name for name in fields}
    parameters = [written[name] for name in kind.__match_args__]
    if keywords := [written[name] for name in fields if name not in kind.__match_args__]:
        parameters += ["*", *keywords]
    values = ", ".join(f"{name}={name}" for name in fields)
    source = f"def __init__(self, {', '.join(parameters)}): self.__dict__.update({values})"
    scope: dict[str, Any] = {"defaults": defaults}
    exec(source + "; self.__post_init__()" * hasattr(kind, "__post_init__"), scope)
    init = scope["__init__"]
    init.__qualname__ = f"{kind.__qualname__}.__init__"
    init.__annotations__ = {name: hint for name, (hint, _) in kind._frozen_fields.items()}
    kind.__init__ = init


def _values(self: Any) -> tuple[object, ...]:
    return tuple(getattr(self, name) for name in self._frozen_fields)


def _eq(self: Any, other: object) -> Any:
    return _values(self) == _values(other) if type(self) is type(other) else NotImplemented


def _hash(self: Any) -> int:
    return hash(_values(self))


def _repr(self: Any) -> str:
    pairs = (f"{name}={getattr(self, name)!r}" for name in self._frozen_fields)
    return f"{type(self).__qualname__}({', '.join(pairs)})"


def _require_changeable(self: Any, name: str) -> None:
    """Only a plain subclass may have attributes besides the fields."""
    if name in self._frozen_fields or "_frozen_fields" in vars(type(self)):
        from dataclasses import FrozenInstanceError

        raise FrozenInstanceError(f"cannot assign to field {name!r}")


def _setattr(self: Any, name: str, value: object) -> None:
    _require_changeable(self, name)
    object.__setattr__(self, name, value)


def _delattr(self: Any, name: str) -> None:
    _require_changeable(self, name)
    object.__delattr__(self, name)


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def frozen(kind: type[_T]) -> type[_T]:
    """Does what `dataclass(frozen=True)` does. A field may have no `default_factory`."""
    fields: dict[str, tuple[object, dict[str, Any]]] = {}
    for base in reversed(kind.__mro__):
        fields |= vars(base).get("_frozen_fields", {})
    for name, hint in kind.__annotations__.items():
        value = vars(kind).get(name, field())
        how = vars(value) if isinstance(value, SimpleNamespace) else {"default": value}
        fields[name] = hint, how
        if "default" in how:
            setattr(kind, name, how["default"])
    attributes = {
        "_frozen_fields": fields,
        "__match_args__": tuple(name for name in fields if not fields[name][1].get("kw_only")),
        "__eq__": _eq,
        "__hash__": _hash,
        "__repr__": _repr,
        "__replace__": replace,
        "__setattr__": _setattr,
        "__delattr__": _delattr,
    }
    makers = {
        "__init__": _compile_init,
        "__dataclass_fields__": _describe,
        "__dataclass_params__": _describe,
    }
    attributes |= {name: _OnFirstUse(kind, name, make) for name, make in makers.items()}
    for name, value in attributes.items():
        setattr(kind, name, value)
    return kind


def replace(record: _T, /, **changes: object) -> _T:
    """Does what `dataclasses.replace` does."""
    names = record._frozen_fields  # type: ignore[attr-defined]
    return type(record)(**{name: getattr(record, name) for name in names} | changes)


def field_metadata(kind: Any) -> dict[str, dict[str, Any]]:
    """Each field's name, with the `metadata` that it was given."""
    return {name: how.get("metadata", {}) for name, (_, how) in kind._frozen_fields.items()}
