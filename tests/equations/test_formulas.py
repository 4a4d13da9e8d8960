"""Each compiled formula against its source's own form, differentiated and integrated in mpmath."""

import mpmath
import pytest
from mpmath import diff, mpf, quad

from tests.equations import exact
from tests.equations.samples import EXAMPLES, every_equation

STORED = [
    "argon/van-der-waals",
    "water/peng-robinson",
    "water/patel-teja",
    "helium/patel-teja",  # its attraction integral is an arctangent
    "sulfur-hexafluoride/cubic-5",
    "sulfur-hexafluoride/km7",
    "helium/kaplun-critical",
    "helium/kaplun-critical-pinned",
    "carbon-monoxide/fogelson",
    "heavy-water/fogelson",  # b is negative
    "helium/joint-cubic",
    "sulfur-hexafluoride/joint-km7",
    "carbon-dioxide/reference",
]
STATES = [(mpf(0.95), mpf(1.9)), (mpf(0.9), mpf(0.2)), (mpf(1.02), mpf(0.8))]


def names(forms):
    return [name for name in [*STORED, *EXAMPLES] if every_equation()[name].family in forms]


def compiled(equation, t, omega):
    return equation.formula.evaluate(equation.constants(), float(t), float(omega))


def close(expected, tolerance=1e-12):
    return pytest.approx([float(value) for value in expected], rel=tolerance, abs=tolerance)


def kinks(equation, t, omega):
    """The ends of the stretches of density over which Z is smooth."""
    if not hasattr(equation, "q"):
        return [0, omega]
    cusp = (abs(t - 1) / (4.0015 * equation.q)) ** exact.BETA
    return [0, *sorted(x for x in (0.3, 1 - cusp, 1, 1 + cusp) if 0 < x < omega), omega]


@pytest.fixture(autouse=True)
def precision():
    with mpmath.workdps(20):
        yield


@pytest.mark.parametrize("name", names(exact.HELMHOLTZ))
def test_formula_given_as_an_energy(name):
    equation = every_equation()[name]
    alphar = exact.HELMHOLTZ[equation.family](equation)
    for t, omega in STATES:
        assert compiled(equation, t, omega) == close(exact.parts_of(alphar, t, omega))


@pytest.mark.parametrize("name", names(exact.COMPRESSIBILITY))
def test_formula_given_as_a_pressure(name):
    equation = every_equation()[name]
    Z = exact.COMPRESSIBILITY[equation.family](equation)
    for t, omega in STATES:
        _, d, _, dd, dt, _ = compiled(equation, t, omega)
        assert [1 + d, d + dd] == close([Z(t, omega), omega * diff(Z, (t, omega), (0, 1))])
        if not equation.approximate_caloric:
            assert [dt] == close([t * diff(Z, (t, omega), (1, 0))])


@pytest.mark.parametrize("name", names(exact.COMPRESSIBILITY))
def test_energy_is_the_integral_of_the_pressure(name):
    equation = every_equation()[name]
    Z, (t, omega) = exact.COMPRESSIBILITY[equation.family](equation), STATES[0]
    with mpmath.workdps(14):
        integral = quad(lambda x: (Z(t, x) - 1) / x, kinks(equation, t, omega), maxdegree=4)
    assert [compiled(equation, t, omega)[0]] == close([integral], 1e-10)


@pytest.mark.parametrize("name", ["helium/joint-cubic", "sulfur-hexafluoride/joint-km7"])
def test_joint_temperature_derivatives_are_the_regular_part_s(name):
    equation = every_equation()[name]
    Z = (exact.km7 if equation.family == "joint-km7" else exact.cubic_5)(equation)
    t, omega = STATES[2]
    _, _, slope, _, cross, curvature = compiled(equation, t, omega)
    first, second = (quad(lambda x, n=n: t**n * diff(Z, (t, x), (n, 0)) / x, [0, omega]) for n in (1, 2))
    assert [slope, cross, curvature] == close([first, t * diff(Z, (t, omega), (1, 0)), second])
