import json

import pytest

from isochore.store.catalogue import BUILT_IN


@pytest.fixture
def own_set():
    """A user's set for a built-in substance, as a dictionary to alter."""
    stored = json.loads((BUILT_IN / "nitrogen" / "reference.json").read_bytes())
    return stored | {"model": "mine"}


@pytest.fixture
def own_substance():
    """A user's substance, with the constants of nitrogen."""
    stored = json.loads((BUILT_IN / "nitrogen" / "substance.json").read_bytes())
    names = {"id": "azote", "name": "Plant gas 7", "aliases": ["PG-7"], "formula": None, "cas": None}
    return stored | names | {"default_model": "mine", "boundary_model": "mine"}


@pytest.fixture
def save(tmp_path):
    """Writes an object as JSON under the test's folder, and returns the path."""

    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(content, indent=1, ensure_ascii=False), "utf-8")
        return path

    return write
