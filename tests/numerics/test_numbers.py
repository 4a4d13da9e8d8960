"""Duals against mpmath, lanes against NumPy, and Chebyshev tables against what they expand."""

import mpmath
import numba
import numpy as np
import pytest

from isochore.numerics import chebyshev, dual
from isochore.numerics.dual import Dual
from isochore.numerics.lanes import WIDTH, load, store, vector_exp, vector_log
from isochore.numerics.memory import pointer


@numba.njit(error_model="numpy")
def with_duals(d, t):
    x, y = Dual(d, 1.0, 0.0, 0.0, 0.0, 0.0), Dual(t, 0.0, 1.0, 0.0, 0.0, 0.0)
    first = dual.exp(-x * y) * dual.log(x + 2.0 / y) - dual.sqrt(x / y + 1.0)
    return first + dual.expm1(x - y) ** 3 + (2.0 - dual.log1p(x * x)) * y**1.7 / 3.0


def with_mpmath(x, y):
    first = mpmath.exp(-x * y) * mpmath.log(x + 2 / y) - mpmath.sqrt(x / y + 1)
    return first + mpmath.expm1(x - y) ** 3 + (2 - mpmath.log1p(x * x)) * y**1.7 / 3


def test_duals_carry_exact_derivatives():
    orders = ((0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2))
    for point in np.random.default_rng(0).uniform(0.2, 3, (10, 2)).tolist():
        with mpmath.workdps(30):
            expected = [float(mpmath.diff(with_mpmath, point, order)) for order in orders]
        assert list(with_duals(*point)) == pytest.approx(expected, rel=1e-12)


@numba.njit(error_model="numpy")
def in_place(address, rows, logarithm):
    for row in range(rows):
        x = load(pointer(address), row)
        store(pointer(address), row, vector_log(x) if logarithm else vector_exp(x))


def by_lanes(x, logarithm):
    result = np.array(x, float)
    in_place(result.ctypes.data, result.size // WIDTH, logarithm)
    return result


def test_exp_and_log_hold_the_last_digit():
    random = np.random.default_rng(0)
    x = np.r_[random.uniform(-700, 709, 4000), random.normal(0, 1, 4000)]
    np.testing.assert_array_max_ulp(by_lanes(x, False), np.exp(x), 2)
    np.testing.assert_array_max_ulp(by_lanes(np.exp(x), True), np.log(np.exp(x)), 2)


def test_exp_and_log_at_the_ends():
    x = [-np.inf, -1e300, -1.0, 0.0, 1.0, 1e300, np.inf, np.nan]
    np.testing.assert_allclose(by_lanes(x, False), [0, 0, 1 / np.e, 1, np.e, np.inf, np.inf, np.nan])
    np.testing.assert_allclose(by_lanes(x, True), [*[np.nan] * 4, 0, np.log(1e300), np.nan, np.nan])


@numba.njit(error_model="numpy")
def look_up(table, x, result):
    store(pointer(result), 0, chebyshev.evaluate(pointer(table), x))


def test_halving_pieces_hold_a_square_root_and_its_slope():
    pieces = []
    for power in range(-20, 0):
        start, end = 2.0 ** (power + 1), 2.0**power
        samples = np.sqrt(chebyshev.nodes(start, end))[:, None]
        pieces.append(chebyshev.interpolate(start, end, samples).with_slope_of(0))
    table, result = chebyshev.pack(pieces), np.empty(WIDTH)
    for x in np.geomspace(2.0**-20, 1, 333):
        look_up(table.ctypes.data, x, result.ctypes.data)
        assert result[0] == pytest.approx(np.sqrt(x), rel=1e-13)
        assert result[1] == pytest.approx(0.5 / np.sqrt(x), rel=1e-10)
