"""The samples in docs/files.md, run against a real server."""

import re
import subprocess
import sys

import pytest

from tests.api.serving import ROOT, serving
from tools.live_server import environment

NUMBER = re.compile(r"\d+\.\d+")


def test_the_samples_print_what_the_page_says(tmp_path):
    with serving(tmp_path) as server:
        page = (ROOT / "docs/files.md").read_text("utf-8").replace(":8000", f":{server.port}")
        samples = dict(re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL))
        variables = environment() | {"no_proxy": "127.0.0.1"}

        def run(*command):
            return subprocess.check_output(command, cwd=tmp_path, env=variables, encoding="utf-8")

        printed = run(
            "sh", "-ec", f'isochore() {{ "$0" -m isochore "$@"; }}\n{samples["sh"]}', sys.executable
        )
        assert samples["python"].endswith("# " + run(sys.executable, "-c", samples["python"]))
    expected = samples["csv"] * 2
    assert NUMBER.split(printed) == NUMBER.split(expected)
    numbers = [list(map(float, NUMBER.findall(text))) for text in (printed, expected)]
    assert numbers[0] == pytest.approx(numbers[1], rel=1e-10)
