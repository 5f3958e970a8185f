"""The configuration file: where it is found, what it may say, and its defaults."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from typing import Any, TypeVar

from keadaemon._errors import ConfigError
from keadaemon._settings import LANGUAGES, METHODS, Settings

SYSTEM_CONFIG = "/etc/keadaemon/config.toml"
IGNORED = (
    *(".*", "~$*", "*~", "#*#", "*.swp", "*.swo", "*.tmp", "*.temp"),
    *("*.part", "*.partial", "*.filepart", "*.crdownload", "*.download"),
    *("@eaDir", "#recycle", "$RECYCLE.BIN", "__MACOSX", "lost+found", "Thumbs.db", "desktop.ini"),
)

_T = TypeVar("_T")


def _key(default: _T, expected: str, accepts: Callable[[Any], bool]) -> _T:
    return field(default=default, metadata={"expected": expected, "accepts": accepts})


def _is_text(value: object) -> bool:
    return isinstance(value, str) and "\0" not in value


def _is_texts(value: object) -> bool:
    return isinstance(value, list) and all(_is_text(item) and item for item in value)


def _is_encoding(value: object) -> bool:
    try:
        b"a".decode(value, "ignore")  # type: ignore[arg-type]
    except (LookupError, TypeError, ValueError):
        return False
    return True


def _text(default: _T) -> _T:
    return _key(default, "a string", _is_text)


def _texts(default: tuple[str, ...] = ()) -> tuple[str, ...]:
    return _key(default, "a list of strings", _is_texts)


def _flag(default: bool) -> bool:
    return _key(default, "true or false", lambda value: isinstance(value, bool))


def _choice(default: _T, choices: tuple[str, ...]) -> _T:
    return _key(default, f"one of {', '.join(choices)}", choices.__contains__)


def _integer(default: int, low: int, high: int) -> int:
    expected = f"a whole number from {low} to {high}"
    return _key(default, expected, lambda value: type(value) is int and low <= value <= high)


def _number(default: float, high: float = 1_000_000) -> float:
    expected = f"a number above 0 and up to {high:,.0f}"
    return _key(default, expected, lambda value: type(value) in (int, float) and 0 < value <= high)


@dataclass(frozen=True)
class Limits:
    file_mb: float = _number(500)
    text_mb: float = _number(50, high=500)
    seconds: float = _number(120)
    memory_mb: int = _integer(2000, 100, 1_000_000)


@dataclass(frozen=True)
class Watch:
    mode: str = _choice("events", ("events", "polling"))
    poll_seconds: float = _number(5)
    rescan_seconds: float = _number(300)
    settle_seconds: float = _number(0.25)
    upload_pause_seconds: float = _number(5)
    retrain_delay_seconds: float = _number(2)


@dataclass(frozen=True)
class Web:
    enabled: bool = _flag(True)
    host: str = _text("127.0.0.1")
    port: int = _integer(8765, 0, 65535)
    allowed_hosts: tuple[str, ...] = _texts()
    url_prefix: str = _text("")
    title: str = _text("Document library")


@dataclass(frozen=True)
class Config:
    folders: tuple[str, ...] = _texts()
    database: str = _text("")
    method: str | None = _choice(None, METHODS)
    language: str | None = _choice(None, LANGUAGES)
    keyphrases: int = _integer(Settings.keyphrases, 1, 100)
    stopwords: tuple[str, ...] = _texts()
    blocked_phrases: tuple[str, ...] = _texts()
    declared_keywords: bool = _flag(Settings.declared_keywords)
    ignore: tuple[str, ...] = _texts(IGNORED)
    follow_symlinks: bool = _flag(False)
    fallback_encoding: str | None = _key(None, "an encoding such as cp1252", _is_encoding)
    workers: int = _integer(0, 0, 256)
    converters: tuple[tuple[str, tuple[str, ...]], ...] = _key(
        (), "a table", lambda value: isinstance(value, dict)
    )
    limits: Limits = field(default_factory=Limits)
    watch: Watch = field(default_factory=Watch)
    web: Web = field(default_factory=Web)
    source: str | None = None

    def settings(self, stored: Settings | None = None) -> Settings:
        """The settings for an index that has `stored` ones.

        A forgotten --config must not rebuild an index, so what is not said is left as it is.
        """
        stored = stored or Settings()
        if self.source is not None:
            said: dict[str, Any] = {f.name: getattr(self, f.name) for f in fields(Settings)}
            stored = replace(Settings(**said), method=stored.method, language=stored.language)
        return replace(
            stored, method=self.method or stored.method, language=self.language or stored.language
        )

    @property
    def worker_count(self) -> int:
        # Two even on one core, so that a file that takes long does not hold up the rest.
        return self.workers or max(2, min(len(os.sched_getaffinity(0)), 4))


_TABLES: dict[str, Any] = {"limits": Limits, "watch": Watch, "web": Web}


def load_config(path: str | None = None, database: str | None = None) -> Config:
    """The configuration at `path` or in a usual place, with the database's path made absolute."""
    path = path or os.environ.get("KEADAEMON_CONFIG") or _usual_file()
    config = _read(os.path.abspath(os.path.expanduser(path))) if path else Config()
    database = database or os.environ.get("KEADAEMON_DB") or config.database
    database = database or _xdg("XDG_DATA_HOME", "~/.local/share", "index.db")
    return replace(config, database=os.path.abspath(os.path.expanduser(database)))


def _xdg(variable: str, fallback: str, name: str) -> str:
    return os.path.join(os.environ.get(variable) or os.path.expanduser(fallback), "keadaemon", name)


def _usual_file() -> str | None:
    places = (_xdg("XDG_CONFIG_HOME", "~/.config", "config.toml"), SYSTEM_CONFIG)
    return next(filter(os.path.exists, places), None)


def _read(path: str) -> Config:
    import tomllib  # only those who have a configuration file pay for the parser

    try:
        with open(path, "rb") as file:
            config: Config = _build(Config, tomllib.loads(_decode(file.read())), "")
    except OSError as error:
        raise ConfigError(f"cannot read the configuration {path}: {error.strerror}") from error
    except tomllib.TOMLDecodeError as error:
        raise ConfigError(f"{path} is not valid TOML: {error}") from error
    except ConfigError as error:
        raise ConfigError(f"{path}: {error}") from None

    def locate(name: str) -> str:
        return os.path.normpath(os.path.join(os.path.dirname(path), os.path.expanduser(name)))

    return replace(
        config,
        source=path,
        folders=tuple(map(locate, config.folders)),
        database=config.database and locate(config.database),
        converters=tuple(
            (extension, (locate(program) if "/" in program else program, *arguments))
            for extension, (program, *arguments) in config.converters
        ),
    )


def _decode(data: bytes) -> str:
    encoding = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    if encoding != "utf-16" and b"\0" in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        # A guessed code page could silently turn a folder's name into another.
        line = data.count(b"\n", 0, error.start) + 1
        raise ConfigError(f"line {line} is not UTF-8; save the file as UTF-8") from error
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _build(kind: Any, table: dict[str, Any], prefix: str) -> Any:
    known = {f.name: f.metadata for f in fields(kind) if f.name != "source"}
    values = {}
    for name, value in table.items():
        if name not in known:
            raise ConfigError(f"unknown key {prefix + name!r}; {_nearest(name)}")
        if name in _TABLES:
            if not isinstance(value, dict):
                raise ConfigError(f"{name} must be a table, written [{name}], not {value!r}")
            value = _build(_TABLES[name], value, f"{name}.")
        elif not known[name]["accepts"](value):
            raise ConfigError(f"{prefix}{name} must be {known[name]['expected']}, not {value!r}")
        elif name == "converters":
            value = tuple(sorted(_converter(*item) for item in value.items()))
        values[name] = tuple(value) if isinstance(value, list) else value
    return kind(**values)


def _converter(extension: str, command: Any) -> tuple[str, tuple[str, ...]]:
    if not (_is_texts(command) and command):
        raise ConfigError(
            f'converters.{extension} must be a list of arguments such as ["ps2ascii", "{{}}"], '
            f"not {command!r}"
        )
    return "." + extension.lower().lstrip("."), tuple(command)


def _nearest(name: str) -> str:
    from difflib import get_close_matches

    advice = {f.name: f"did you mean {f.name!r}, above the first table?" for f in fields(Config)}
    for table, kind in _TABLES.items():
        advice |= {f.name: f"did you mean {f.name!r} under [{table}]?" for f in fields(kind)}
    del advice["source"]
    near = get_close_matches(name, advice, n=1)
    return advice[near[0]] if near else "config.example.toml lists the keys"
