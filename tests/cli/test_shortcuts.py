"""The usual forms of `query` and `index` skip click, which must make no difference."""

import pytest

from keadaemon._cli import indexing, querying, shortcuts
from keadaemon._cli.program import invoke


@pytest.fixture
def calls(monkeypatch):
    made = []

    def run(config, words, limit, *, as_json, any_words, sort="relevance", **others):
        assert not any(others.values())
        made.append((config, list(words), limit, as_json, any_words, sort))
        return 0

    monkeypatch.setattr(querying, "run", run)
    monkeypatch.setattr(
        indexing, "index", lambda config, named, at=None: made.append((config, list(named), at))
    )
    return made


@pytest.mark.parametrize(
    "line",
    [
        "index",
        "--db a.db index one two",
        "query logic",
        "query query two words --json",
        "--db a.db query --any --limit 3 one two",
        "--db a.db query one --db b.db --limit 2 --limit 007",
        "--config {config} query one",
    ],
)
def test_both_parsers_read_a_usual_command_alike(calls, line, tmp_path):
    (tmp_path / "config.toml").write_text('database = "named.db"')
    arguments = line.format(config=tmp_path / "config.toml").split()
    assert shortcuts.run_if_usual(arguments) == invoke(arguments) == 0
    assert calls[0] == calls[1]


@pytest.mark.parametrize(
    "line",
    [
        "query",
        "phrases query",
        "index one --json",
        "index one --limit 3",
        "index --scheduler tcp://x one",
        "--json query one",
        "--limit 3 query one",
        "query one -two",
        "query one --help",
        "query one --limit",
        "query one --limit 0",
        "query one --limit ٣",
        "query one --db",
        "query one --db --json",
        "query -- one",
    ],
)
def test_any_other_is_left_to_click(calls, line):
    assert shortcuts.run_if_usual(line.split()) is None
    assert not calls
