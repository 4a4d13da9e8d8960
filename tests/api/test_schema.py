"""The OpenAPI schema: it is current, and the service keeps to it under generated requests."""

import json
import subprocess
import sys

import pytest

from isochore.api import openapi
from isochore.api.server.app import create_app
from tests.api.serving import ROOT


def test_the_stored_schema_is_current(store):
    current = json.loads(openapi.text(create_app(store=store)))
    stale = json.loads((ROOT / "openapi" / "openapi.json").read_text()) != current
    assert not stale, "run `make openapi`"


@pytest.mark.parametrize(
    ("route", "name"),
    [("evaluate", "EvaluateRequest"), ("saturation", "SaturationRequest"), ("envelope", "EnvelopeRequest")],
)
def test_the_examples_are_answered(client, ask, route, name):
    examples = client.get("/openapi.json").json()["components"]["schemas"][name]["examples"]
    assert {status for example in examples for status in ask(route, **example)["status"]} == {"ok"}


def test_schemathesis_finds_no_fault(live, tmp_path):
    conformances = ("status_code", "content_type", "response_schema", "response_headers")
    checks = ",".join(["not_a_server_error", *(f"{name}_conformance" for name in conformances)])
    phases = "examples,coverage,fuzzing"
    options = f"--checks {checks} --phases {phases} --seed 1 --max-examples 15 --suppress-health-check all"
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"http://127.0.0.1:{live.port}/openapi.json"]
    run = subprocess.run([*command, *options.split()], cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout[-5000:] + run.stderr
    assert "Tested: 18" in run.stdout
