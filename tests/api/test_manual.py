"""The samples in the manual's pages on the API run, and give the answers shown."""

import json
import re
import shlex
import shutil
import subprocess

import pytest

from isochore.api.logs import line_for
from isochore.api.settings import Settings
from isochore.thermo import vocabulary
from tests.api.serving import ONE_POINT, ROOT, until
from tools.live_server import ISOCHORE, environment


def page(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def blocks(name, live):
    text = page(name).replace("127.0.0.1:8000", f"127.0.0.1:{live.port}")
    return re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL)


@pytest.mark.parametrize(
    ("name", "last"), [("api.md", "curve"), ("recipes.md", "saved"), ("../README.md", "isochore")]
)
def test_the_python_samples(live, name, last, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    names = {}
    exec("".join(code for language, code in blocks(name, live) if language == "python"), names)
    if "client" in names:
        names["client"].close()
    assert last in names


@pytest.mark.skipif(not (shutil.which("curl") and shutil.which("sh")), reason="needs curl and a shell")
@pytest.mark.parametrize("name", ["../README.md", "api.md"])
def test_the_commands(live, tmp_path, name):
    prelude, output = f'isochore() {{ {shlex.join(ISOCHORE)} "$@"; }}\n', None
    variables = environment() | {"no_proxy": "127.0.0.1"}
    for language, code in blocks(name, live):
        if language == "sh":
            output = subprocess.check_output(["sh", "-ec", prelude + code], cwd=tmp_path, env=variables)
        elif language == "json":
            rounded = json.loads(output, parse_float=lambda digits: pytest.approx(float(digits), rel=5e-6))
            assert json.loads(code) == rounded
    assert output is not None
    if name == "api.md":
        assert "h [kJ/kg]" in (tmp_path / "results.csv").read_text()


def test_every_name_is_explained():
    names = (*vocabulary.OUTPUTS, *vocabulary.STATUSES, *vocabulary.PHASES, *vocabulary.FLAGS)
    assert [name for name in (*names, *vocabulary.PHASE_CHOICES) if f"`{name}`" not in page("api.md")] == []


def test_the_log_record_has_the_fields_shown(live):
    id = live.client.post("/v1/evaluate", json=ONE_POINT).headers["x-request-id"]
    (record,) = until(lambda: [record for record in live.records() if record.get("request_id") == id])
    ((_, shown),) = blocks("operations.md", live)
    assert list(json.loads(shown)) == list(record)
    text = line_for(Settings(log_format="text"))("info", "request", {"path": "/a\nb"})
    assert text.endswith("info    request path='/a\\nb'")
