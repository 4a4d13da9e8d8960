"""Clients generated as docs/clients.md says, each calling a live server."""

import importlib.resources
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import httpx
import pytest
from CoolProp.CoolProp import PropsSI

from tests.clients.schemas import OPENAPI, RELEASED, families
from tools.live_server import serving

pytestmark = pytest.mark.clients

HERE = Path(__file__).parent
SCHEMA = OPENAPI / "openapi.json"
# Debian's libgeronimo-annotation-1.3-spec-java and libhttpmime-java. The generator's own jar has Jackson.
JARS = ["/usr/share/java/geronimo-annotation-1.3-spec.jar", "/usr/share/java/httpmime.jar"]
every_schema = pytest.mark.parametrize("schema", [*RELEASED, "openapi.json"])
# For today's schema: a composition with a number and an array, and the routes that only mixtures have.
PYTHON_MIXTURES = """
import sys
from isochore_client import Client
from isochore_client.api.catalogue import get_mixture, list_mixtures
from isochore_client.api.properties import envelope, evaluate
from isochore_client.models import EnvelopeRequest, EvaluateRequest

client = Client(base_url=sys.argv[1], raise_on_unexpected_status=True, httpx_args={"trust_env": False})
question = {"composition": {"methane": 0.8, "ethane": [0.2]}, "T": 190, "P": 2e6, "phases": True}
print(evaluate.sync(client=client, body=EvaluateRequest.from_dict(question)).gas_composition["ethane"][0])
print(envelope.sync(client=client, body=EnvelopeRequest(substance="R410A.mix")).critical["T"])
print(get_mixture.sync("R410A", client=client).critical.t, len(list_mixtures.sync(client=client).mixtures))
"""
JAVA_MIXTURES = """
import isochore.*; import isochore.api.*; import isochore.model.*; import java.util.*;
class Mixtures { public static void main(String[] arguments) throws Exception {
    var client = new ApiClient();
    client.updateBaseUri(arguments[0]);
    var api = new PropertiesApi(client);
    var question = new EvaluateRequest().composition(Map.of("methane", 0.8, "ethane", List.of(0.2)));
    var states = api.evaluate(question.T(190).P(2e6).phases(true));
    System.out.println(states.getGasComposition().get("ethane").get(0));
    System.out.println(api.envelope(new EnvelopeRequest().substance("R410A.mix")).getCritical().get("T"));
    System.out.println(new CatalogueApi(client).getMixture("R410A", null, null).getCritical().getT());
    System.out.println(new CatalogueApi(client).listMixtures().getMixtures().size());
}}
"""


@pytest.fixture(scope="module")
def server(own_folder):
    with serving("--store", str(own_folder)) as live:
        yield live.url


@pytest.fixture
def models(schema, examples):
    """Models of every family that the schema knows, as substance/model."""
    known = {"/".join(name): family for name, family in examples.items() if family in families(schema)}
    assert set(known.values()) == families(schema), "store a set of the new family, or add one to version_1/"
    return list(known)


def run(folder, *command):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    result = subprocess.run(
        command, cwd=folder, env=os.environ | {"PATH": path}, capture_output=True, text=True, timeout=600
    )
    assert result.returncode == 0, result.stdout[-5000:] + result.stderr[-5000:]
    return result.stdout


def sample(language, server):
    """The manual's code in that language."""
    page = (HERE.parents[1] / "docs" / "clients.md").read_text("utf-8")
    return page.partition(f"```{language}\n")[2].partition("```")[0].replace("http://127.0.0.1:8000", server)


def assert_densities(output):
    expected = [PropsSI("D", "T", T, "P", 5e6, "CO2") for T in (280, 320)]
    assert list(map(float, re.findall(r"\d+\.\d+", output))) == pytest.approx(expected, rel=1e-8)


def assert_right(output):
    liquid, gas = (PropsSI("D", "T", T, "P", 5e6, "CO2") for T in (280, 320))
    seen = json.loads(output)
    assert seen["rho"] == [pytest.approx(liquid, rel=1e-8), pytest.approx(gas, rel=1e-8), None]
    assert seen["phase"] == ["liquid", "gas", None]
    assert seen["boiling"] == pytest.approx(PropsSI("T", "P", 101325, "Q", 0, "Water"), rel=1e-8)
    assert seen["dew"] == pytest.approx(510_913, rel=3e-5)
    assert seen["inline"] == pytest.approx(liquid, rel=1e-8)
    assert "did you mean 'CO2'" in seen["problem"]


def assert_mixtures(output):
    ethane, *critical, count = map(float, output.split())
    assert ethane == pytest.approx(0.0660983, rel=1e-4)  # by CoolProp
    assert critical == pytest.approx([344.494] * 2, abs=0.02)
    assert count >= 110


def without_nulls(value):
    """Generated code does not tell a null from an absent field."""
    if isinstance(value, dict):
        return {key: without_nulls(entry) for key, entry in value.items() if entry is not None}
    return list(map(without_nulls, value)) if isinstance(value, list) else value


def assert_read_whole(output, server, models):
    """The client's objects, written out again, hold what the server sends."""
    seen = without_nulls(json.loads(output))
    with httpx.Client(base_url=f"{server}/v1/", timeout=300, trust_env=False) as client:
        listed = client.get("substances").json()["substances"]
        origins = [client.get(f"substances/{entry['id']}").json()["source"]["origin"] for entry in listed]
        assert seen["substances"] == {
            entry["id"]: [origin, *entry["models"]] for entry, origin in zip(listed, origins, strict=True)
        }
        for name in models:
            sent = without_nulls(client.get("substances/" + name.replace("/", "/models/")).json())
            for field in "coefficients", "critical", "outputs", "pairs", "has_saturation":
                assert seen["models"][name][field] == sent[field], name
        states = {"substance": "N2", "T": [150, 200, 300] * 3, "rho": [50] * 3 + [150] * 3 + [300] * 3}
        P = client.post("evaluate", json=states).json()["values"]["P"]
        fitted = client.post("fit", json=states | {"family": "kaplun-3", "P": P}).json()
        assert seen["fit"] == without_nulls(fitted)


@every_schema
def test_python(tmp_path, server, schema, models):
    shutil.copy(HERE / "python" / "main.py", tmp_path)
    options = ["--path", OPENAPI / schema, "--meta", "none", "--output-path", "isochore_client"]
    run(tmp_path, "openapi-python-client", "generate", *options)
    output = run(tmp_path, sys.executable, "main.py", server, *models)
    assert_right(output)
    assert_read_whole(output, server, models)
    assert_densities(run(tmp_path, sys.executable, "-c", sample("py", server)))
    if schema not in RELEASED:
        assert_mixtures(run(tmp_path, sys.executable, "-c", PYTHON_MIXTURES, server))


def test_typescript(tmp_path, server):
    shutil.copytree(HERE / "typescript", tmp_path, dirs_exist_ok=True)
    run(tmp_path, "npm", "ci", "--ignore-scripts", "--no-audit", "--no-fund")
    run(tmp_path, "npx", "--no", "--", "openapi-typescript", SCHEMA, "--output", "isochore.d.ts")
    (tmp_path / "sample.ts").write_text(sample("ts", server))
    run(tmp_path, "npx", "--no", "--", "tsc")
    assert_densities(run(tmp_path, "node", "sample.js"))
    assert_right(run(tmp_path, "node", "main.js", server))


@every_schema
def test_java(tmp_path, server, schema, models):
    generator = str(importlib.resources.files("openapi_generator_cli") / "openapi-generator.jar")
    options = ["-i", OPENAPI / schema, "-c", OPENAPI / "java.yaml", "-o", "."]
    run(tmp_path, "java", "-jar", generator, "generate", *options)
    classes = os.pathsep.join(["classes", generator, *JARS])
    (tmp_path / "Sample.java").write_text(
        "import isochore.*; import isochore.api.*; import isochore.model.*; import java.util.List;"
        "class Sample { public static void main(String[] arguments) throws Exception {"
        + sample("java", server)
        + "}}"
    )
    sources = [HERE / "java" / "Main.java", "Sample.java", *(tmp_path / "src" / "main").rglob("*.java")]
    if schema not in RELEASED:
        sources.append(tmp_path / "Mixtures.java")
        sources[-1].write_text(JAVA_MIXTURES)
    run(tmp_path, "javac", "-proc:none", "-encoding", "UTF-8", "-d", "classes", "-cp", classes, *sources)
    output = run(tmp_path, "java", "-cp", classes, "Main", server, *models)
    assert_right(output)
    assert_read_whole(output, server, models)
    assert_densities(run(tmp_path, "java", "-cp", classes, "Sample"))
    if schema not in RELEASED:
        assert_mixtures(run(tmp_path, "java", "-cp", classes, "Mixtures", server))
