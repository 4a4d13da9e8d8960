import subprocess
from collections.abc import Iterator

import pytest

from isochore.store.catalogue import Store
from tools.live_server import ISOCHORE, environment, serving


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes() -> None:
    """Compile once, before each worker would."""
    subprocess.run([*ISOCHORE, "compile"], env=environment(), check=True)


@pytest.fixture(scope="session")
def store() -> Store:
    """The built-in store, shared so that each model is built once."""
    return Store()


@pytest.fixture(scope="session")
def server() -> Iterator[str]:
    """The base URL of a live server with default settings."""
    with serving() as live:
        yield live.url
