"""What every stored set must satisfy, whatever its family."""

import math

import numpy as np
import pytest

from isochore.equations import FAMILIES
from isochore.equations.contract import call_along, call_isotherm
from isochore.numerics.compiler import entry
from isochore.numerics.memory import pointer, scratch
from tests.equations.samples import every_equation, families, of_family

# Clear of the critical isotherm and isochore and of the dome, where some equations are not smooth.
T = np.array([0.9, 0.9, 1.05, 1.05, 1.05, 1.3, 1.3, 2.5])
OMEGA = np.array([0.02, 2.2, 0.15, 0.7, 1.4, 0.5, 2.0, 1.2])
DILUTE_T, DILUTE_OMEGA = np.array([[0.7], [1.0], [1.7]]), np.array([1e-14, 1e-25, 1e-100, 1e-300])
# A central difference of the eighth order, in the logarithm of either variable.
STEP = 5e-4
FACTORS = np.exp(STEP * np.arange(-4, 5))[:, None]
WEIGHTS = np.array([3, -32, 168, -672, 0, 672, -168, 32, -3]) / (840 * STEP)

each_family = pytest.mark.parametrize("family", families())


def states(equation):
    inside = OMEGA < 0.9 * equation.density_limit()
    return T[inside], OMEGA[inside]


def test_every_family_has_a_set_to_be_tested_with():
    assert {type(equation) for equation in every_equation().values()} == set(FAMILIES)


@each_family
def test_derivatives_match_differences(family):
    for name, equation in of_family(family).items():
        constants, (t, omega) = equation.constants(), states(equation)
        parts = equation.formula.evaluate(constants, t, omega)
        by_density = WEIGHTS @ equation.formula.evaluate(constants, t, omega * FACTORS)
        by_temperature = WEIGHTS @ equation.formula.evaluate(constants, t * FACTORS, omega)
        _, d, slope, dd, cross, curvature = parts
        errors = [by_density[0] - d, by_density[1] - d - dd]
        if not equation.approximate_caloric:
            errors += [by_temperature[0] - slope, by_temperature[1] - cross]
            errors += [by_temperature[2] - slope - curvature, by_density[2] - cross]
        assert np.max(np.abs(errors) / np.abs(parts).max(axis=0)) < 1e-9, name


@pytest.mark.parametrize("family", [family for family in families() if family != "fogelson"])
def test_ideal_gas_limit(family):
    """Z − 1 and αr both tend to Bω, and keep their digits on the way."""
    # Some reference equations have terms that cancel at zero density, and leave rounding in αr.
    rounding = 1e-13 if family == "reference" else 0
    for name, equation in of_family(family).items():
        value, d, *_ = parts = equation.formula.evaluate(equation.constants(), DILUTE_T, DILUTE_OMEGA)
        assert np.abs(parts).max() < 1e-9, name
        np.testing.assert_allclose(d, d[:, -1:] / DILUTE_OMEGA[-1] * DILUTE_OMEGA, rtol=1e-9, err_msg=name)
        np.testing.assert_allclose(value, d, rtol=1e-9, atol=rounding, err_msg=name)


@each_family
def test_zero_density_can_end_a_bracket(family):
    for name, equation in of_family(family).items():
        parts = equation.formula.evaluate(equation.constants(), DILUTE_T, [0, 5e-324])
        assert np.abs(parts[[1, 3]]).max() < 1e-200, name


def test_ideal_gas_limit_without_a_second_virial_coefficient():
    """Fogel'son's attraction vanishes as ω^(k − 1), and the repulsion as ω."""
    for name, equation in of_family("fogelson").items():
        parts = equation.formula.evaluate(equation.constants(), DILUTE_T, DILUTE_OMEGA)
        assert (np.abs(parts) < 1e3 * DILUTE_OMEGA ** min(equation.k - 1, 1)).all(), name
        assert parts[:2].all(), name


@pytest.mark.parametrize("family", [family for family in families() if family != "reference"])
def test_finite_on_the_critical_isotherm_and_isochore(family):
    near = 1 + np.array([-0.1, -1e-9, -2e-16, 0, 3e-16, 1e-9, 0.1])
    for name, equation in of_family(family).items():
        assert np.isfinite(equation.formula.evaluate(equation.constants(), near, near[:, None])).all(), name


@each_family
def test_nothing_plausible_past_a_pole(family):
    for name, equation in of_family(family).items():
        limit = equation.density_limit()
        before, after = equation.formula.evaluate(equation.constants(), 1.1, [0.999 * limit, 1.001 * limit])[
            1
        ]
        assert math.isfinite(before), name
        if limit < 29:  # a formula with no pole reports 30
            assert not math.isfinite(after), name


@entry
def along_isotherm(along, isotherm, constants, t, omega):
    work = scratch()
    if isotherm:
        call_isotherm(isotherm, (pointer(constants), t, work))
    return call_along(along, (pointer(constants), work, t, omega))


@pytest.mark.parametrize("family", [f for f in families() if next(iter(of_family(f).values())).formula.along])
def test_density_solves_see_the_same_equation(family):
    for name, equation in of_family(family).items():
        constants, (_, along, isotherm, _) = equation.constants(), equation.formula.addresses()
        for t, omega in [*zip(*states(equation), strict=True), (1.0, 1.1), (0.99, 1.0), (1.1, 1e-250)]:
            parts = equation.formula.evaluate(constants, t, omega)
            short = along_isotherm(along, isotherm, constants.ctypes.data, t, omega)
            assert short == pytest.approx(parts[[1, 3]], rel=1e-11, abs=1e-12 * omega), name
