"""Pinning: solving for three constants, so that the critical point is exactly t = ω = p = 1.

The conditions there are Z = zc, ∂p/∂ω = 0 and ∂²p/∂ω² = 0.
"""

from collections.abc import Sequence

import numpy as np
from numpy.polynomial import chebyshev

from isochore.equations.contract import Formula
from isochore.errors import ModelError
from isochore.numerics.memory import Array

# A formula carries two derivatives of αr, and the last condition needs a third. It is the slope, at the
# middle one of these points, of a polynomial fitted to them; having many averages their rounding away.
_MIDDLE, _DEGREE, _REACH = 80, 18, 0.2
_OFFSETS = _REACH * np.sin(np.pi / 2 * np.arange(-_MIDDLE, _MIDDLE + 1) / _MIDDLE)
_FIT = np.linalg.pinv(chebyshev.chebvander(_OFFSETS / _REACH, _DEGREE))
_SLOPE = chebyshev.chebval(0.0, chebyshev.chebder(_FIT)) / _REACH


def _conditions(formula: Formula, constants: Array) -> Array:
    """What αr adds to Z, zc ∂p/∂ω and zc ∂²p/∂ω² at t = ω = 1."""
    _, d, _, dd, _, _ = formula.evaluate(constants, 1.0, 1.0 + _OFFSETS)
    stiffness = 2 * d + dd
    return np.array([d[_MIDDLE], stiffness[_MIDDLE], _SLOPE @ (stiffness - stiffness[_MIDDLE])])


def pin(formula: Formula, constants: Sequence[float | None], zc: float) -> Array:
    """`constants` with its three Nones solved for. The formula must be linear in those three."""
    unknown = [index for index, value in enumerate(constants) if value is None]
    result = np.array([value or 0.0 for value in constants])
    target = np.array([zc - 1, -1, 0])
    without = _conditions(formula, result)
    units = np.eye(len(result))[unknown]
    matrix = np.transpose([_conditions(formula, result + unit) - without for unit in units])
    if np.isfinite(matrix).all() and np.linalg.cond(matrix) < 1e10:
        for _ in range(2):  # the second pass removes what rounding left in the matrix
            result[unknown] += np.linalg.solve(matrix, target - _conditions(formula, result))
        if np.abs(target - _conditions(formula, result)).max() < 1e-9:
            return result
    raise ModelError("with these coefficients, no values of the pinned constants give a critical point")
