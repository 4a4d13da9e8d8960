"""Small pieces that the compact families share."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Annotated, TypeVar

import numpy as np
from pydantic import Field

from isochore.errors import ModelError
from isochore.numerics.compiler import inlined
from isochore.numerics.dual import Dual, chain, expm1
from isochore.numerics.memory import Array

Family = TypeVar("Family")
CriticalZ = Annotated[float, Field(gt=0, lt=1, description="Pc/(ρc R Tc), the critical value of Z")]

UNDEFINED = Dual(math.nan, math.nan, math.nan, math.nan, math.nan, math.nan)
"""What a formula returns past its pole, where its derivatives alone would still look like a fluid's."""


def checked(method: Callable[[Family], Array | Sequence[float]]) -> Callable[[Family], Array]:
    """Make a `constants` method return a finite array, or raise `ModelError`."""

    @functools.wraps(method)
    def constants(self: Family) -> Array:
        message = "the equation's coefficients are so large or small that its derived constants overflow"
        try:
            with np.errstate(all="ignore"):
                result = np.array(method(self), float)
        except ArithmeticError:
            raise ModelError(message) from None
        if not np.isfinite(result).all():
            raise ModelError(message)
        return result

    return constants


@inlined
def separable(f: Dual, g: Dual) -> Dual:
    """f·g at a third of the cost, where f depends on temperature alone and g on density alone."""
    return Dual(f.v * g.v, f.v * g.d, f.t * g.v, f.v * g.dd, f.t * g.d, f.tt * g.v)


@inlined
def exponential_integral(a: float, omega: Dual) -> Dual:
    """∫ e^(aω) dω from 0."""
    rise = math.expm1(a * omega.v)
    return chain(omega, rise / a if a else omega.v, 1.0 + rise, a * (1.0 + rise))


@inlined
def bump_integral(omega: Dual) -> Dual:
    """∫ ω² e^(−3ω) dω from 0."""
    x = omega.v
    fall = expm1(-3.0 * x)
    e = 1.0 + fall
    return chain(
        omega, (-2.0 * fall - e * x * (6.0 + 9.0 * x)) * (1 / 27), x * x * e, x * (2.0 - 3.0 * x) * e
    )


@inlined
def polynomial_integral(coefficients: tuple[float, ...], omega: Dual) -> Dual:
    """∫ Σ aₙ ωⁿ dω from 0, with the coefficients in rising order."""
    x, integral, value, slope = omega.v, 0.0, 0.0, 0.0
    for n in range(len(coefficients) - 1, -1, -1):
        slope = slope * x + value
        value = value * x + coefficients[n]
        integral = (integral + coefficients[n] * (1.0 / (n + 1))) * x
    return chain(omega, integral, value, slope)
