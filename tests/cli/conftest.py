import pytest

from isochore.api import settings
from isochore.cli import main


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in settings.Settings.model_fields:
        monkeypatch.delenv(f"ISOCHORE_{name.upper()}", raising=False)


@pytest.fixture
def run(capfd):
    """Runs a command line that must end with `code`, and returns its output and its messages."""

    def call(line, code=0):
        assert main(line.split()) == code, capfd.readouterr()
        return capfd.readouterr()

    return call
