"""What the configuration may say, and its defaults."""

import os
import re
from collections.abc import Callable
from typing import Any, TypeVar

from keadaemon._frozen import field, frozen, replace
from keadaemon._settings import LANGUAGES, METHODS, Settings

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


def is_texts(value: object) -> bool:
    return isinstance(value, list) and all(_is_text(item) and item for item in value)


def _are_origins(value: Any) -> bool:
    return is_texts(value) and all(re.fullmatch(r"\*|[a-z-]+://[^/*\s]+", each) for each in value)


def _is_encoding(value: object) -> bool:
    try:
        b"a".decode(value, "ignore")  # type: ignore[arg-type]
    except (LookupError, TypeError, ValueError):
        return False
    return True


def _text(default: _T) -> _T:
    return _key(default, "a string", _is_text)


def _texts(default: tuple[str, ...] = ()) -> tuple[str, ...]:
    return _key(default, "a list of strings", is_texts)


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


@frozen
class Limits:
    file_mb: float = _number(500)
    text_mb: float = _number(50, high=500)
    seconds: float = _number(120)
    memory_mb: int = _integer(2000, 100, 1_000_000)


@frozen
class Watch:
    mode: str = _choice("events", ("events", "polling"))
    poll_seconds: float = _number(5)
    rescan_seconds: float = _number(300)
    settle_seconds: float = _number(0.25)
    upload_pause_seconds: float = _number(5)
    retrain_delay_seconds: float = _number(2)


@frozen
class Web:
    enabled: bool = _flag(True)
    host: str = _text("127.0.0.1")
    port: int = _integer(8765, 0, 65535)
    allowed_hosts: tuple[str, ...] = _texts()
    cors_origins: tuple[str, ...] = _key(
        (),
        'a list of origins such as "https://library.example", with no path, or "*"',
        _are_origins,
    )
    url_prefix: str = _text("")
    title: str = _text("Document library")
    review_token_file: str | None = _text(None)


@frozen
class Config:
    folders: tuple[str, ...] = _texts()
    database: str = _text("")
    method: str | None = _choice(None, METHODS)
    language: str | None = _choice(None, LANGUAGES)
    detect_language: bool = _flag(Settings.detect_language)
    keyphrases: int = _integer(Settings.keyphrases, 1, 100)
    stopwords: tuple[str, ...] = _texts()
    blocked_phrases: tuple[str, ...] = _texts()
    declared_keywords: bool = _flag(Settings.declared_keywords)
    vocabulary: str | None = _text(None)
    subjects: int = _integer(Settings.subjects, 0, 100)
    ignore: tuple[str, ...] = _texts(IGNORED)
    follow_symlinks: bool = _flag(False)
    fallback_encoding: str | None = _key(None, "an encoding such as cp1252", _is_encoding)
    workers: int = _integer(0, 0, 256)
    converters: tuple[tuple[str, tuple[str, ...]], ...] = _key(
        (), "a table", lambda value: isinstance(value, dict)
    )
    limits: Limits = Limits()
    watch: Watch = Watch()
    web: Web = Web()
    source: str | None = None

    def settings(self, stored: Settings | None = None) -> Settings:
        """The settings for an index that has `stored` ones.

        A forgotten --config must not rebuild an index, so what is not said is left as it is.
        """
        stored = stored or Settings()
        if self.source is not None:
            said: dict[str, Any] = {name: getattr(self, name) for name in vars(stored)}
            stored = replace(Settings(**said), method=stored.method, language=stored.language)
        return replace(
            stored, method=self.method or stored.method, language=self.language or stored.language
        )

    @property
    def worker_count(self) -> int:
        has_affinity = hasattr(os, "sched_getaffinity")
        cores = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
        # Two even on one core, so that a file that takes long does not hold up the rest.
        return self.workers or max(2, min(cores, 4))
