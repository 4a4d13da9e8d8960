"""Follows "Add an equation" of the manual, in a scratch copy of the project."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "extending.md").read_text(encoding="utf-8")
# Each block of the page, with the last path that the words before it name.
BLOCKS = [
    (re.findall(r"`([\w/-]+\.(?:py|json))`", words)[-1:], code)
    for words, code in re.findall(r"(.*?)```\w+\n(.*?)```", PAGE, re.DOTALL)
]
ASK = """
import isochore
print(isochore.evaluate("argon", "redlich-kwong", T=200, P=1e7).values["rho"][0])
"""


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    copy = tmp_path_factory.mktemp("project")
    for folder in ("service", "models_store", "tests", "tools", "benchmarks"):
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", copy)
    ([module], source), ([table], line), ([stored], coefficients), _ = BLOCKS
    (copy / module).write_text(source, encoding="utf-8")
    (copy / stored).write_text(coefficients, encoding="utf-8")
    text = (copy / table).read_text(encoding="utf-8")
    (copy / table).write_text(text.replace("_CLASSES = (\n", "_CLASSES = (\n" + line), encoding="utf-8")
    return copy


def run(project, *arguments):
    environment = os.environ | {"PYTHONPATH": str(project / "service"), "PYTEST_ADDOPTS": ""}
    done = subprocess.run(
        [sys.executable, *arguments], cwd=project, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_it_takes_one_short_file_and_one_line():
    assert len(BLOCKS[0][1].splitlines()) < 60
    assert len(BLOCKS[1][1].splitlines()) == 1


def test_the_new_family_passes_the_generic_tests(project):
    for command in BLOCKS[3][1].splitlines():
        program, *arguments = shlex.split(command)
        assert program == "python"
        assert int(re.search(r"(\d+) passed", run(project, *arguments))[1]) >= 3


def test_the_new_model_gives_the_textbook_equation(project):
    T, Tc, Pc, R = 200, 150.687, 4.863e6, 8.314462618
    v = 0.039948 / float(run(project, "-c", ASK))
    a, b = 0.42748023 * R**2 * Tc**2.5 / Pc, 0.08664035 * R * Tc / Pc
    assert R * T / (v - b) - a / (T**0.5 * v * (v + b)) == pytest.approx(1e7, rel=1e-6)
