"""The files of deploy/, against the published schemas of Compose and Kubernetes."""

import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.deploy

DEPLOY = Path(__file__).parents[2] / "deploy"
COMPOSE = ["check-jsonschema", "--builtin-schema", "vendor.compose-spec"]
KUBERNETES = ["kubernetes-validate", "--strict"]


def validate(validator, path):
    program, *options = validator
    return subprocess.run([Path(sys.executable).with_name(program), *options, path], capture_output=True)


@pytest.mark.parametrize(
    ("validator", "path", "key"),
    [
        (COMPOSE, "compose.yaml", "read_only"),
        (KUBERNETES, "kubernetes/deployment.yaml", "readOnlyRootFilesystem"),
        (KUBERNETES, "kubernetes/service.yaml", "targetPort"),
        (KUBERNETES, "kubernetes/autoscaler.yaml", "minReplicas"),
        (KUBERNETES, "kubernetes/disruption-budget.yaml", "maxUnavailable"),
    ],
)
def test_a_manifest_is_valid_and_a_misspelt_copy_is_not(tmp_path, validator, path, key):
    result = validate(validator, DEPLOY / path)
    assert result.returncode == 0, result.stdout + result.stderr
    misspelt = tmp_path / "misspelt.yaml"
    misspelt.write_text((DEPLOY / path).read_text().replace(key, key + "x"))
    assert validate(validator, misspelt).returncode != 0
