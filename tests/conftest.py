import os
from contextlib import closing

import pytest
from hypothesis import HealthCheck, settings

from keadaemon._processes.runtime import ONE_THREAD

# As in the program's own processes, so that scores from here equal theirs to the last digit.
os.environ.update(ONE_THREAD)
pytest.register_assert_rewrite("tests.support")

from tests.support import Site  # noqa: E402

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _no_user_configuration(monkeypatch):
    monkeypatch.setenv("KEADAEMON_CONFIG", os.devnull)
    monkeypatch.delenv("KEADAEMON_DB", raising=False)


@pytest.fixture
def site(tmp_path):
    with closing(Site(tmp_path)) as site:
        yield site


@pytest.fixture(scope="session")
def library(tmp_path_factory):
    """An index of the English examples. Tests must not change it."""
    site = Site(tmp_path_factory.mktemp("library"))
    site.add_examples()
    site.build()
    return site


@pytest.fixture(scope="session")
def subject_library(tmp_path_factory):
    """An index of the English examples with their vocabulary. Tests must not change it."""
    site = Site(tmp_path_factory.mktemp("subjects"), 'vocabulary = "papers/vocabulary.ttl"')
    site.add_examples()
    site.write("logic/cut-elimination.key", "cut elimination\nmix rule\ncut rank\n")
    site.build()
    return site


@pytest.fixture(scope="session")
def farm(tmp_path_factory):
    """A small index whose subjects are known. Tests must not change it."""
    from tests.subjects.farm import build

    return build(Site(tmp_path_factory.mktemp("farm"), ""))
