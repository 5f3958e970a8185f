import re
from dataclasses import fields, is_dataclass, replace

import pytest

from keadaemon import ConfigError, _config
from keadaemon._config import Config, load_config
from tests.support import ROOT

EXAMPLE = ROOT / "config.example.toml"


def load(tmp_path, content):
    path = tmp_path / "config.toml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_config(str(path))


def keys(table):
    for field in fields(table):
        value = getattr(table, field.name)
        yield from keys(value) if is_dataclass(value) else [field.name]


def test_the_example_holds_the_defaults():
    assert replace(load_config(str(EXAMPLE)), database="", source=None) == Config()


def test_the_example_documents_every_key_and_its_commented_ones_work(tmp_path):
    text = re.sub(r"^#(?=\w+ =)", "", EXAMPLE.read_text(), flags=re.MULTILINE)
    named = set(re.findall(r"^\[?(\w+)(?:\]| =)", text, re.MULTILINE))
    assert set(keys(Config())) - {"source"} <= named
    assert dict(load(tmp_path, text).converters)[".ps"][:2] == ("sh", "-c")


def test_the_services_configuration_loads():
    assert load_config(str(ROOT / "systemd/config.toml")).database == "/var/lib/keadaemon/index.db"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("keyphrses = 3", "unknown key 'keyphrses'; did you mean 'keyphrases'"),
        ("port = 80", r"did you mean 'port' under \[web\]"),
        ("[web]\nfolders = []", "unknown key 'web.folders'.*above the first table"),
        ("source = 'x'", "unknown key 'source'"),
        ("keyphrases = '3'", "keyphrases must be a whole number from 1 to 100, not '3'"),
        ("keyphrases = true", "keyphrases must be a whole number"),
        ("folders = '/srv'", "folders must be a list of strings"),
        ("method = ['kea']", "method must be one of kea-plus, kea"),
        ("web = 1", "web must be a table"),
        ("[limits]\nseconds = nan", "limits.seconds must be a number above 0"),
        ("fallback_encoding = 'klingon'", "fallback_encoding must be an encoding"),
        ("[converters]\nps = 'ps2ascii {}'", "converters.ps must be a list of arguments"),
        ("folders = [", "not valid TOML"),
        ("\nsubjects =\xa05", "retype the no-break space there"),
        ("language = “french”", "retype the left double quotation mark there"),
        (b"\nfolders = ['caf\xe9']", "line 2 is not UTF-8"),
    ],
)
def test_a_mistake_is_named(tmp_path, text, message):
    with pytest.raises(ConfigError, match=message):
        load(tmp_path, text)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_it_is_read_however_an_editor_saved_it(tmp_path, encoding, newline):
    text = f"stopwords = ['café']{newline}keyphrases = 3{newline}"
    config = load(tmp_path, text.encode(encoding))
    assert (config.stopwords, config.keyphrases) == (("café",), 3)


def test_paths_may_use_a_tilde_or_be_relative_to_the_file(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", "/home/reader")
    config = load(tmp_path, "folders = ['~/papers', 'more']\ndatabase = '../index.db'")
    assert config.folders == ("/home/reader/papers", str(tmp_path / "more"))
    assert config.database == str(tmp_path.parent / "index.db")


def test_the_first_of_flag_variable_user_and_system_file_is_used(tmp_path, monkeypatch):
    places = [tmp_path / name for name in ("flag", "variable", "keadaemon/config.toml", "system")]
    (tmp_path / "keadaemon").mkdir()
    for number, place in enumerate(places, 1):
        place.write_text(f"keyphrases = {number}")
    monkeypatch.setenv("KEADAEMON_CONFIG", str(places[1]))
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    monkeypatch.setenv("XDG_DATA_HOME", "/data")
    monkeypatch.setattr(_config, "SYSTEM_CONFIG", str(places[3]))
    assert (load_config(str(places[0])).keyphrases, load_config().keyphrases) == (1, 2)
    monkeypatch.delenv("KEADAEMON_CONFIG")
    for number in (3, 4):
        assert load_config().keyphrases == number
        places[number - 1].unlink()
    assert load_config() == Config(database="/data/keadaemon/index.db")
