import pytest

from isochore.store.catalogue import Store


@pytest.fixture(scope="session")
def store() -> Store:
    """The built-in store, shared so that each model is built once."""
    return Store()
