import os
from contextlib import closing
from dataclasses import replace

import pytest

from keadaemon._config import Config
from keadaemon._web.app import create_app
from tests.support import Site

SCRIPT = "<script>window.pwned = 1</script>"
IMAGE = '"><img src=x onerror="window.pwned = 1">'


def client_for(site, **web):
    config = Config(database=str(site.database))
    return create_app(replace(config, web=replace(config.web, **web))).test_client()


@pytest.fixture(scope="session")
def client(library):
    return client_for(library)


@pytest.fixture(scope="session")
def served(tmp_path_factory):
    """A daemon on examples/ and on two documents that try to be markup."""
    with closing(Site(tmp_path_factory.mktemp("served"))) as site:
        site.add_examples()
        for name in (IMAGE, os.fsdecode(b"caf\xe9\n")):
            site.write(f"{name}.txt", f"Mischief {SCRIPT} here\n\nSome mischief {IMAGE} {SCRIPT}.")
            site.write(f"{name}.key", f"mischief\n{SCRIPT}\n{IMAGE}\n")
        site.write(f"{IMAGE}.md", "")
        daemon = site.start(site.folder, "--port", "0")
        site.settle(documents=18)
        yield daemon
