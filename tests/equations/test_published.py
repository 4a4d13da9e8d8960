"""The published sets against separately computed values, the papers' derived constants, and CoolProp."""

import csv
from pathlib import Path

import CoolProp
import numpy as np
import pytest

import isochore
from isochore.store.files import read_file
from isochore.store.schema import Accuracy
from tests.equations.samples import parse
from tools.published_sets import all_sets, write

# Computed from the papers' formulas in 30-digit arithmetic, by a separate program.
with Path(__file__).with_name("check_values.csv").open(encoding="utf-8") as file:
    CHECK_VALUES = [(row[0], row[1], *map(float, row[2:])) for row in list(csv.reader(file))[1:]]


@pytest.mark.parametrize(("substance", "model", "T", "rho", "P", "Cv"), CHECK_VALUES)
def test_check_values(store, substance, model, T, rho, P, Cv):
    states = {"T": T, "rho": [rho, 1e-100], "phase": "homogeneous"}
    values = isochore.evaluate(substance, model, **states, outputs=["P", "Cv"], store=store).values
    assert values["P"][0] == pytest.approx(P, rel=1e-8)
    assert values["Cv"][0] - values["Cv"][1] == pytest.approx(Cv, rel=1e-6)


@pytest.mark.parametrize(
    ("substance", "Pc", "expected"),
    [
        ("helium", 227195, (0.6088561927, 1.4001117852, 0.8858883602)),
        ("SF6", 3755000, (0.4454278120, 1.6014673151, 0.8037317908)),
    ],
)
def test_saturation_of_the_joint_sets(store, substance, Pc, expected):
    """Equal areas between the outermost branches, at 0.97 Tc, solved in mpmath from `exact.joint`."""
    critical = store.coefficients(substance, "joint-km7").reducing
    found = isochore.saturation(substance, "joint-km7", T=0.97 * critical.T, store=store)
    densities = [side["rho"][0] / critical.rho for side in (found.gas, found.liquid)]
    assert densities == pytest.approx(expected[:2], abs=1e-8)
    assert found.values["P"][0] / Pc == pytest.approx(expected[2], abs=1e-9)


def test_every_published_set_has_check_values(store):
    published = {(x.substance, x.model) for x in all_sets(store) if x.source.origin == "published"}
    assert published == {row[:2] for row in CHECK_VALUES}


# a, c and d, or C4, C5 and C6, from tables 3 and 4 of Bezverkhy, Martynets and Matizen.
@pytest.mark.parametrize(
    ("substance", "model", "printed"),
    [
        ("helium", "joint-cubic-narrow", (1.50322, 0.12953, 0.4478)),
        ("helium", "joint-cubic", (1.49409, 0.147667, 0.40299)),
        ("SF6", "joint-cubic-narrow", (1.83126, 0.15128, 0.84072)),
        ("SF6", "joint-cubic", (1.8509, 0.14560, 0.88520)),
        ("helium", "joint-km7-narrow", (1.22996, -2.12554, 0.110365)),
        ("helium", "joint-km7", (1.29379, -1.80734, 0.16492)),
        ("SF6", "joint-km7-narrow", (3.2711, -0.66058, 0.09438)),
        ("SF6", "joint-km7", (3.1997, -0.35376, 0.04121)),
    ],
)
def test_printed_derived_constants(store, substance, model, printed):
    equation = store.coefficients(substance, model).equation
    solved = equation.pinned() if "cubic" in model else tuple(equation.regular_constants()[4:7])
    assert solved == pytest.approx(printed, abs=1e-4)


def test_pinned_constants_of_kaplun_s_helium(store):
    c = store.coefficients("helium", "kaplun-critical-pinned").equation.constants()
    assert c[[2, 4, 6]] == pytest.approx([79.79179, 1.919307, -0.006394949], rel=5e-7)


def test_printed_c0_of_the_joint_helium_set_is_a_misprint(store):
    fields = store.coefficients("helium", "joint-km7").equation.model_dump()
    assert abs(parse(fields | {"C0": 0.51881}).regular_constants()[4] - 1.29379) > 0.1


@pytest.mark.parametrize("model", ["kaplun-critical", "kaplun-critical-narrow"])
def test_printed_sign_of_kaplun_s_c0_is_a_misprint(store, model):
    stored = store.coefficients("helium", model).equation
    printed = parse(stored.model_dump() | {"c0": -stored.c0})
    ours, theirs = (1 + x.formula.evaluate(x.constants(), 1, 1)[1] for x in (stored, printed))
    assert ours == pytest.approx(stored.zc, rel=0.01)
    assert theirs != pytest.approx(stored.zc, rel=0.1)


@pytest.mark.parametrize("model", ["van-der-waals", "peng-robinson", "patel-teja"])
def test_cubics_have_the_substance_s_critical_point(store, model):
    for name in set(store.substance_ids()) - {"lennard-jones"}:
        stored, critical = store.coefficients(name, model), store.substance(name).critical
        equation, omega = stored.equation, np.array([0.999, 1, 1.001])
        Z = 1 + equation.formula.evaluate(equation.constants(), critical.T / stored.reducing.T, omega)[1]
        P = Z * omega * stored.reducing.rho * stored.gas_constant / stored.molar_mass * critical.T
        assert P[1] == pytest.approx(critical.P, rel=1e-12), name
        assert P == pytest.approx(critical.P, rel=5e-9), name  # flat up to the third order


@pytest.mark.parametrize("name", ["Methane", "CarbonDioxide", "Water", "Helium", "n-Decane"])
def test_peng_robinson_against_coolprop(store, name):
    theirs = CoolProp.AbstractState("PR", name)
    theirs.specify_phase(CoolProp.iphase_gas)
    # CoolProp's cubic backend has its own critical constants, so both sides are given those.
    Tc, Pc, R = theirs.T_critical(), theirs.p_critical(), theirs.gas_constant()
    ours = parse({"family": "peng-robinson", "acentric_factor": theirs.acentric_factor()})
    for t, omega in np.random.default_rng(1).uniform((0.5, 0.001), (3, 3.5), (50, 2)):
        theirs.update(CoolProp.DmolarT_INPUTS, omega * Pc / (ours.zc * R * Tc), t * Tc)
        value, d, slope, _, _, curvature = ours.formula.evaluate(ours.constants(), t, omega)
        expected = (
            theirs.alphar(),
            theirs.delta() * theirs.dalphar_dDelta(),
            theirs.tau() ** 2 * theirs.d2alphar_dTau2(),
        )
        assert (value, d, 2 * slope + curvature) == pytest.approx(expected, rel=1e-11, abs=1e-13)


def test_stored_sets_are_what_the_tool_writes(store):
    for written in all_sets(store):
        stored = store.coefficients(written.substance, written.model)
        assert stored.model_copy(update={"accuracy": None}) == written, "run python -m tools.published_sets"


def test_the_tool_keeps_an_accuracy_card_only_while_it_holds(store, tmp_path):
    bare = store.coefficients("argon", "fogelson").model_copy(update={"accuracy": None})
    card, path = Accuracy(note="measured"), tmp_path / "argon" / "fogelson.json"
    write(tmp_path, bare.model_copy(update={"accuracy": card}))
    write(tmp_path, bare)
    assert read_file(path).accuracy == card
    write(tmp_path, bare.model_copy(update={"equation": bare.equation.model_copy(update={"k": 2.0})}))
    assert read_file(path).accuracy is None
