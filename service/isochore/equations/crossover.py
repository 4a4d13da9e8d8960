"""The crossover equation: a regular part and the scaling potential Φ, blended in the Helmholtz energy.

    αr = αr_reg + exp(−λτ² − μΔρ²/ω) · zc D/(ω t)
    D  = Φ − (1 + Mτ + Cτ²) + ω (μ1 + m2 τ²) − ω t (ln ω + αr_reg)/zc
    μ1 = t (αr_reg + Z_reg)/zc at ω = 1

It is thermodynamically consistent, has the ideal-gas limit, and keeps the Ising exponents.
"""

from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from isochore.equations import km7, regular, scaling
from isochore.equations.contract import Formula
from isochore.equations.km7 import Km7Part
from isochore.equations.regular import Factors, RegularPart, in_temperature
from isochore.equations.scaling import LAM, MU, M, ScalingPart, potential
from isochore.equations.terms import UNDEFINED, checked, separable
from isochore.numerics.compiler import entry, inner
from isochore.numerics.dual import Dual, constant, exp, log
from isochore.numerics.memory import Array, Pointer, offset, pointer

# `c` holds the scaling constants, these, each f(t)'s weight in αr_reg + Z_reg at ω = 1, and the regular part.
_C, _M2, _ZC, _POLE, _IS_KM7, _WEIGHTS = range(scaling.SIZE, scaling.SIZE + 6)
_REGULAR = _WEIGHTS + 6


@inner
def _in_density(c: Pointer, omega: Dual) -> Factors:
    if c[_IS_KM7]:
        g, zero = km7.in_density(offset(c, _REGULAR), omega), constant(0.0)
        return g[0], g[1], g[2], zero, zero, zero
    return regular.in_density(offset(c, _REGULAR), omega)


@inner
def alphar(c: Pointer, t: Dual, omega: Dual) -> Dual:
    if omega.v >= c[_POLE]:
        return UNDEFINED
    f, g = in_temperature(t), _in_density(c, omega)
    regular_part, at_critical_density = constant(0.0), constant(1.0)
    for i in range(6):
        regular_part += separable(f[i], g[i])
        at_critical_density += c[_WEIGHTS + i] * f[i]
    tau, drho = t - 1.0, omega - 1.0
    if c[LAM] * tau.v**2 + c[MU] * drho.v**2 / omega.v > 60.0:  # the blend is below the last digit
        return regular_part
    volume, square = 1.0 / omega, tau * tau
    singular = potential(c, t.v, omega.v) - (1.0 + c[M] * tau + c[_C] * square)
    difference = (
        c[_ZC] * f[1] * (singular * volume + c[_M2] * square)
        + at_critical_density
        - log(omega)
        - regular_part
    )
    return regular_part + exp(-c[LAM] * square - c[MU] * drho * drho * volume) * difference


@entry
def _set_weights(c: Array) -> None:
    g = _in_density(pointer(c.ctypes.data), Dual(1.0, 1.0, 0.0, 0.0, 0.0, 0.0))
    for i in range(6):
        c[_WEIGHTS + i] = g[i].v + g[i].d


class _Crossover(ScalingPart):
    M: Annotated[
        float | None,
        Field(description="Leave out to tie it to the regular part's ∂p/∂t at the critical point"),
    ] = None
    C: float
    m2: float

    formula: ClassVar[Formula] = Formula(alphar)
    singular: ClassVar[bool] = True

    def _layout(self, formula: Formula, constants: Array, zc: float) -> Array:
        _, d, _, _, dt, _ = formula.evaluate(constants, 1.0, 1.0)
        slope = (1 + d + dt) / zc if self.M is None else self.M
        head = [self.C, self.m2, zc, self.density_limit(), formula is km7.FORMULA]
        c = np.concatenate([self.scaling_constants(slope), head, np.zeros(6), constants])
        _set_weights(c)
        return c


class Crossover(_Crossover, RegularPart):
    """The scaling equation blended, in the Helmholtz energy, with the regular part of `combined`."""

    family: Literal["crossover"]

    @checked
    def constants(self) -> Array:
        return self._layout(regular.FORMULA, self.regular_constants(), self.zc)


class CrossoverKm7(_Crossover, Km7Part):
    """The scaling equation blended, in the Helmholtz energy, with `km7`, which suits helium."""

    family: Literal["crossover-km7"]

    @checked
    def constants(self) -> Array:
        return self._layout(km7.FORMULA, self.regular_constants(), self.zc)
