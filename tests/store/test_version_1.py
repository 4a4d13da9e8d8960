"""Files as users have saved them. Add to version_1/, but never edit what is there."""

import json
from pathlib import Path

import pytest

from isochore.store.files import read_file

FOLDER = Path(__file__).with_name("version_1")
# αr at t = 1.1 and ω = 0.7, as first released. It guards the defaults and the meaning of each constant.
RELEASED = json.loads(FOLDER.with_name("version_1_alphar.json").read_bytes())


@pytest.mark.parametrize("path", sorted(FOLDER.iterdir()), ids=lambda path: path.stem)
def test_a_file_loads_whole(path):
    assert read_file(path).model_dump(mode="json", exclude_unset=True) == json.loads(path.read_bytes())


@pytest.mark.parametrize("name", RELEASED)
def test_a_set_keeps_its_meaning(name):
    equation = read_file(FOLDER / f"{name}.json").equation
    alphar = equation.formula.evaluate(equation.constants(), 1.1, 0.7)[0]
    assert alphar == pytest.approx(RELEASED[name], rel=1e-9)
