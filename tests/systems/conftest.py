from contextlib import closing

import pytest

from tests.systems.facilities import ReducedSite


@pytest.fixture
def site(tmp_path):
    with closing(ReducedSite(tmp_path)) as site:
        yield site
