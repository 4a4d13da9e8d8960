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
from isochore.numerics.lanes import WIDTH, Lanes, fill, fill_across, load, total
from isochore.numerics.memory import Array, Pointer, offset, pointer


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


Sums = tuple[Lanes, Lanes, Lanes]
"""Of α0, τ ∂α0/∂τ and τ² ∂²α0/∂τ²."""


@inlined
def _add_power(to: Sums, n: Lanes, t: Lanes, log_tau: Lanes) -> Sums:
    term = n * exp(t * log_tau)
    return to[0] + term, to[1] + term * t, to[2] + term * t * (t - 1.0)


@inlined
def _add_einstein(to: Sums, n: Lanes, x: Lanes, c: Lanes, with_value: bool) -> Sums:
    e = c * exp(-x)
    r = x / (1.0 + e)
    return to[0] + n * log(1.0 + e) if with_value else to[0], to[1] - n * e * r, to[2] + n * e * r * r


@inlined
def _properties(c: Pointer, sums: Sums, T: Lanes, tau: Lanes, log_tau: Lanes) -> Sums:
    R, value = c[0], sums[0] + c[2] + c[3] * tau + (c[4] + c[5] * tau) * log_tau
    slope = sums[1] + c[3] * tau + c[4] + c[5] * tau * (log_tau + 1.0)
    return R * T * slope, R * (slope - value), R * (c[4] - c[5] * tau - sums[2])


@inlined
def thermal_part(c: Pointer, T: float, with_entropy: bool) -> tuple[float, float, float]:
    """u, s and Cv of the ideal gas at its reducing density, per kilogram. Only s needs logarithms."""
    tau, sums, row = c[1] / T, (fill(0.0), fill(0.0), fill(0.0)), 1
    log_tau = math.log(tau) if with_entropy or c[5] or c[6] else 0.0
    for _ in range(int(c[6])):
        sums = _add_power(sums, load(c, row), load(c, row + 1), log_tau)
        row += 2
    for _ in range(int(c[7])):
        sums = _add_einstein(sums, load(c, row), load(c, row + 1) * tau, load(c, row + 2), with_entropy)
        row += 3
    u, s, Cv = _properties(c, (total(sums[0]), total(sums[1]), total(sums[2])), T, tau, log_tau)
    return u, s if with_entropy else math.nan, Cv


@inlined
def thermal_part_across(c: Pointer, T: Lanes, with_entropy: bool) -> Sums:
    """The same with a state in each lane. Unless it is asked for, s is meaningless."""
    tau, sums, block = c[1] / T, (fill_across(0.0), fill_across(0.0), fill_across(0.0)), offset(c, WIDTH)
    log_tau = log(tau) if with_entropy or c[5] or c[6] else fill_across(0.0)
    for _ in range(int(c[6])):
        for k in range(WIDTH):
            if block[k]:
                sums = _add_power(sums, block[k], block[WIDTH + k], log_tau)
        block = offset(block, 2 * WIDTH)
    for _ in range(int(c[7])):
        for k in range(WIDTH):
            if block[k]:
                sums = _add_einstein(
                    sums, block[k], block[WIDTH + k] * tau, block[2 * WIDTH + k], with_entropy
                )
        block = offset(block, 3 * WIDTH)
    return _properties(c, sums, T, tau, log_tau)


@entry
def _heat_capacities(constants: int, T: Array, result: Array) -> None:
    for i in range(T.size):
        result[i] = thermal_part(pointer(constants), T[i], False)[2]
