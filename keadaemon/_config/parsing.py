"""Reads a configuration file, and names whatever is wrong in it."""

import os
import re
import tomllib
from typing import Any

from keadaemon._config.keys import Config, Limits, Watch, Web, is_texts
from keadaemon._errors import ConfigError
from keadaemon._frozen import field_metadata, replace

_TABLES: dict[str, Any] = {"limits": Limits, "watch": Watch, "web": Web}


def read_config(path: str) -> Config:
    try:
        with open(path, "rb") as file:
            config: Config = _build(Config, tomllib.loads(text := _decode(file.read())), "")
    except OSError as error:
        raise ConfigError(
            f"cannot read the configuration {path}: {error.strerror}; "
            "name a readable file with --config or KEADAEMON_CONFIG"
        ) from error
    except tomllib.TOMLDecodeError as error:
        raise ConfigError(
            f"{path} is not valid TOML: {error}{_odd_character(text, error)}"
        ) from error
    except ConfigError as error:
        raise ConfigError(f"{path}: {error}") from None

    def locate(name: str) -> str:
        return os.path.normpath(os.path.join(os.path.dirname(path), os.path.expanduser(name)))

    token_file = config.web.review_token_file
    return replace(
        config,
        source=path,
        folders=tuple(map(locate, config.folders)),
        database=config.database and locate(config.database),
        vocabulary=locate(config.vocabulary) if config.vocabulary else None,
        web=replace(config.web, review_token_file=token_file and locate(token_file)),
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


def _odd_character(text: str, error: tomllib.TOMLDecodeError) -> str:
    """Names a pasted no-break space or curly quote, which looks right in an editor."""
    import unicodedata

    place = re.search(r"\(at line (\d+), column (\d+)\)$", str(error))
    found = text.split("\n")[int(place[1]) - 1][int(place[2]) - 1 :][:1] if place else ""
    if found.isascii():
        return ""
    name = unicodedata.name(found, "").lower() or f"U+{ord(found):04X}"
    return f"; retype the {name} there in plain ASCII"


def _build(kind: Any, table: dict[str, Any], prefix: str) -> Any:
    known = {key: rule for key, rule in field_metadata(kind).items() if key != "source"}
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
    if not (is_texts(command) and command):
        raise ConfigError(
            f'converters.{extension} must be a list of arguments such as ["antiword", "{{}}"], '
            f"not {command!r}"
        )
    return "." + extension.lower().lstrip("."), tuple(command)


def _nearest(name: str) -> str:
    from difflib import get_close_matches

    advice = {
        key: f"did you mean {key!r}, above the first table?" for key in field_metadata(Config)
    }
    for table, kind in _TABLES.items():
        advice |= {key: f"did you mean {key!r} under [{table}]?" for key in field_metadata(kind)}
    del advice["source"]
    near = get_close_matches(name, advice, n=1)
    return advice[near[0]] if near else "config.example.toml lists the keys"
