"""The zeros of h and s, against CoolProp and against their definitions."""

import numpy as np
import pytest
from CoolProp import CoolProp

import isochore

KEYS = {"h": "H", "s": "S", "u": "U", "g": "G"}
ANCHORS = {"IIR": ({"T": 273.15}, 200e3, 1e3), "ASHRAE": ({"T": 233.15}, 0, 0), "NBP": ({"P": 101325}, 0, 0)}


@pytest.mark.parametrize(
    ("fluid", "state"),
    [
        *(
            (fluid, state)
            for fluid in ("R134a", "Ammonia", "Propane", "R410A")
            for state in ("default", *ANCHORS)
        ),
        ("CO2", "IIR"),
        ("CO2", "ASHRAE"),
        ("Water", "NBP"),
        ("Nitrogen", "NBP"),
        ("Air", "NBP"),
    ],
)
def test_a_reference_state_agrees_with_coolprop(fluid, state):
    CoolProp.set_reference_state(fluid, state.replace("default", "DEF"))
    try:
        expected = {name: CoolProp.PropsSI(key, "T", 400, "P", 1e6, fluid) for name, key in KEYS.items()}
    finally:
        CoolProp.set_reference_state(fluid, "DEF")
    for name in KEYS:
        values = isochore.evaluate(fluid, T=400, P=1e6, outputs=[name], reference_state=state).values
        assert values == {name: pytest.approx([expected[name]], rel=1e-8)}


@pytest.mark.parametrize("state", ANCHORS)
def test_a_model_with_a_liquid_meets_the_definition_itself(state):
    where, h, s = ANCHORS[state]
    liquid = isochore.saturation(
        "propane", "peng-robinson", **where, outputs=["h", "s"], reference_state=state
    ).liquid
    assert (liquid["h"][0], liquid["s"][0]) == pytest.approx((h, s), abs=1e-6)


def test_a_gas_only_model_shares_the_reference_equation_s_zeros():
    question = {"T": 400, "P": 1, "outputs": ["h"], "reference_state": "IIR"}
    ours, theirs = (
        isochore.evaluate("ammonia", model, **question).values["h"] for model in ("fogelson", None)
    )
    np.testing.assert_allclose(ours, theirs, rtol=1e-5, equal_nan=False)


@pytest.mark.parametrize(
    ("substance", "model", "state"),
    [
        ("CO2", "reference", "NBP"),
        ("CO2", "van-der-waals", "NBP"),
        ("water", "reference", "IIR"),
        ("water", "peng-robinson", "ASHRAE"),
        ("nitrogen", "reference", "IIR"),
        ("nitrogen", "fogelson", "ASHRAE"),
        ("air", "reference", "IIR"),
    ],
)
def test_a_fluid_with_no_such_liquid_is_refused(substance, model, state):
    with pytest.raises(isochore.InputError, match=f"{state} is set at the saturated liquid"):
        isochore.evaluate(substance, model, T=400, P=1e5, reference_state=state)
