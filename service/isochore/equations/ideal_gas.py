"""The ideal-gas part of the Helmholtz energy, which all models of a substance share.

With τ = T_reducing/T and δ = ρ/ρ_reducing:

    α0 = ln δ + a1 + a2 τ + (log_tau + tau_log_tau·τ) ln τ + Σ n τ^t + Σ n ln(1 + c exp(−θ τ))
"""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from isochore.equations.contract import Positive, Schema
from isochore.numerics.compiler import entry, inlined
from isochore.numerics.dual import exp, log
from isochore.numerics.lanes import WIDTH, fill, load, total
from isochore.numerics.memory import Array, Pointer, pointer


class PowerTerm(Schema):
    """n τ^t."""

    n: float
    t: float


class EinsteinTerm(Schema):
    """n ln(1 + c exp(−θ τ)). With c = −1 it is the Planck–Einstein term of one vibration."""

    n: float
    theta: Positive
    c: Annotated[float, Field(ge=-1)] = -1.0


class IdealGas(Schema):
    """α0 = ln δ + a1 + a2 τ + (log_tau + tau_log_tau·τ) ln τ + the power and Einstein terms."""

    gas_constant: Annotated[Positive, Field(description="J/(mol K)")]
    T_reducing: Annotated[Positive, Field(description="K")]
    rho_reducing: Annotated[Positive, Field(description="kg/m3")]
    a1: float = 0.0
    a2: float = 0.0
    log_tau: float
    tau_log_tau: float = 0.0
    powers: Annotated[tuple[PowerTerm, ...], Field(max_length=64)] = ()
    einstein: Annotated[tuple[EinsteinTerm, ...], Field(max_length=64)] = ()

    def constants(self, molar_mass: float) -> Array:
        """The array that `thermal_part` reads; `molar_mass` is in kg/mol."""
        powers = _blocks([(term.n, term.t) for term in self.powers], spare=(0.0, 0.0))
        einstein = _blocks([(term.n, term.theta, term.c) for term in self.einstein], spare=(0.0, 1.0, 0.0))
        R = self.gas_constant / molar_mass
        head = [R, self.T_reducing, self.a1, self.a2, self.log_tau, self.tau_log_tau]
        return np.concatenate([head, [len(powers), len(einstein)], powers.ravel(), einstein.ravel()])

    def isochoric_heat_capacity(self, T: Array, molar_mass: float) -> Array:
        """Cv of the ideal gas in J/(kg K), at a one-dimensional array of temperatures."""
        constants, result = self.constants(molar_mass), np.empty(len(T))
        _heat_capacities(constants.ctypes.data, np.array(T, float), result)
        return result


def _blocks(terms: list[tuple[float, ...]], spare: tuple[float, ...]) -> Array:
    padded = terms + [spare] * (-len(terms) % WIDTH)
    return np.array(padded).reshape(-1, WIDTH, len(spare)).transpose(0, 2, 1)


@inlined
def thermal_part(c: Pointer, T: float, with_entropy: bool) -> tuple[float, float, float]:
    """u, s and Cv of the ideal gas at its reducing density, per kilogram. Only s needs logarithms."""
    R, tau = c[0], c[1] / T
    log_tau = math.log(tau) if with_entropy or c[5] or c[6] else 0.0
    a = a1 = a2 = fill(0.0)  # α0, τ ∂α0/∂τ and τ² ∂²α0/∂τ²
    row = 1
    for _ in range(int(c[6])):
        t = load(c, row + 1)
        term = load(c, row) * exp(t * log_tau)
        a += term
        a1 += term * t
        a2 += term * t * (t - 1.0)
        row += 2
    for _ in range(int(c[7])):
        n, x = load(c, row), load(c, row + 1) * tau
        e = load(c, row + 2) * exp(-x)
        r = x / (1.0 + e)
        if with_entropy:
            a += n * log(1.0 + e)
        a1 -= n * e * r
        a2 += n * e * r * r
        row += 3
    value = total(a) + c[2] + c[3] * tau + (c[4] + c[5] * tau) * log_tau
    slope = total(a1) + c[3] * tau + c[4] + c[5] * tau * (log_tau + 1.0)
    return (
        R * T * slope,
        R * (slope - value) if with_entropy else math.nan,
        R * (c[4] - c[5] * tau - total(a2)),
    )


@entry
def _heat_capacities(constants: int, T: Array, result: Array) -> None:
    for i in range(T.size):
        result[i] = thermal_part(pointer(constants), T[i], False)[2]
