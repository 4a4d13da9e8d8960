"""Our Brent search, compiled, against SciPy's."""

import math

import numba
import numpy as np
import pytest
from scipy.optimize import brentq

from isochore.numerics.brent import find_root
from isochore.numerics.compiler import inner

TOLERANCE = 2e-15


@inner
def shape(kind, x):
    """Functions that rise on 0.1 to 10, and their slopes."""
    if kind == 0:
        return x**3, 3 * x * x
    if kind == 1:
        return math.exp(5 * x), 5 * math.exp(5 * x)
    if kind == 2:
        return math.atan(50 * (x - 3)) + 0.1 * x, 50 / (1 + 2500 * (x - 3) ** 2) + 0.1
    if kind == 3:  # a kink
        return (x, 1.0) if x < 4 else (100 * x - 396, 100.0)
    if kind == 4:  # as steep at one point as h(T) on the critical isobar
        return np.cbrt(x - 2), abs(x - 2) ** (-2 / 3) / 3
    return x + 0.9 * math.sin(x), 1 + 0.9 * math.cos(x)


@inner
def excess(x, arguments):
    kind, target, with_slope, calls = arguments
    calls[0] += 1
    value, slope = shape(kind, x)
    if kind == 0 and x > 8:
        return math.nan, math.nan
    return value - target, slope if with_slope else math.nan


@numba.njit(error_model="numpy")
def solve(kind, target, with_slope, guess):
    calls = np.zeros(1)
    return find_root(excess, (kind, target, with_slope, calls), 0.1, 10.0, guess, TOLERANCE), calls[0]


@pytest.mark.parametrize("with_slope", [False, True])
@pytest.mark.parametrize("kind", range(6))
def test_finds_scipys_root_with_no_more_work(kind, with_slope):
    random = np.random.default_rng(kind)
    ours = theirs = 0
    for root, guess in random.uniform(0.2, 7.9, (200, 2)):
        target = shape(kind, root)[0]
        expected, report = brentq(
            lambda x, target=target: shape(kind, x)[0] - target, 0.1, 10, xtol=1e-300, full_output=True
        )
        found, calls = solve(kind, target, with_slope, guess)
        assert found == pytest.approx(expected, rel=2e-14)
        ours, theirs = ours + calls, theirs + report.function_calls
    assert ours < (1.0 if with_slope else 1.25) * theirs


def test_a_good_guess_costs_two_evaluations():
    found, calls = solve(0, 8.0, True, 2.001)
    assert (found, calls) == (pytest.approx(2, rel=TOLERANCE), 2)


@pytest.mark.parametrize("with_slope", [False, True])
@pytest.mark.parametrize("guess", [math.nan, -5.0, 3.0, 50.0])
def test_with_no_root_it_returns_the_nearest_end(with_slope, guess):
    assert solve(5, -1.0, with_slope, guess)[0] == 0.1
    assert solve(5, 99.0, with_slope, guess)[0] == 10.0


def test_it_stops_where_the_function_ends():
    assert solve(0, 900.0, True, 1.0)[0] == pytest.approx(8, rel=1e-14)
