"""Pressure along one isotherm: how far a mechanically stable branch runs, and the density on it."""

import math
from typing import NamedTuple

from isochore.equations.contract import call_along, call_isotherm, seeded
from isochore.numerics.brent import find_root
from isochore.numerics.compiler import inlined, inner
from isochore.numerics.memory import Pointer, pointer
from isochore.thermo.record import Record

STRIDE = 0.04
"""The step of a walk along a branch, over the critical density. A narrower loop can go unseen."""
_STEPS_ACROSS_DOME = 32


class Isotherm(NamedTuple):
    m: Record
    work: Pointer
    t: float
    RT: float


@inlined
def isotherm_at(m: Record, T: float, work: Pointer) -> Isotherm:
    """`work` is scratch memory that outlives the result."""
    t = T / m.T_reducing
    if m.isotherm:
        call_isotherm(m.isotherm, (pointer(m.constants), t, work))
    return Isotherm(m, work, t, m.R * T)


@inlined
def pressure(line: Isotherm, rho: float) -> tuple[float, float]:
    """P and ∂P/∂ρ."""
    m = line.m
    omega = rho / m.rho_reducing
    if m.along:
        d, dd = call_along(m.along, (pointer(m.constants), line.work, line.t, omega))
    else:
        alphar = seeded(m.alphar, m.constants, line.t, omega)
        d, dd = alphar.d, alphar.dd
    return rho * line.RT * (1.0 + d), line.RT * (1.0 + 2.0 * d + dd)


@inlined
def _excess_pressure(rho: float, arguments: tuple[Isotherm, float]) -> tuple[float, float]:
    P, slope = pressure(arguments[0], rho)
    return P - arguments[1], slope


@inner
def density_between(line: Isotherm, P: float, low: float, high: float, guess: float) -> float:
    """The density at P within a bracket on one branch, or the end nearest to it."""
    return find_root(_excess_pressure, (line, P), low, high, guess, 2e-15)


@inlined
def _instability(rho: float, arguments: tuple[Isotherm, float]) -> tuple[float, float]:
    slope, direction = pressure(arguments[0], rho)[1], arguments[1]
    return direction * (-slope if slope == slope else math.inf), math.nan


@inner
def walk(line: Isotherm, start: float, stride: float, P: float) -> float:
    """Follow the stable branch through `start` until its pressure has passed P, or until it ends.

    The sign of `stride` gives the direction. Returns the density reached.
    """
    m, direction = line.m, math.copysign(1.0, stride)
    rho = behind = start
    for _ in range(2000):
        reached, slope = pressure(line, rho)
        if not slope > 0.0:
            low, high = min(behind, rho), max(behind, rho)
            return find_root(_instability, (line, direction), low, high, math.nan, 1e-14)
        if direction * (reached - P) >= 0.0:
            break
        if stride < 0.0:
            step = max(stride, -0.25 * rho)
        elif rho > 2.5 * m.rhoc:
            step = max(stride, 0.03 * rho)
        else:  # A gas that is still nearly ideal is far from its spinodal.
            step = min(stride, rho * min(max(0.25, 0.05 / abs(slope / line.RT - 1.0)), 1e6))
        behind, rho = rho, rho + min(step, 0.5 * (m.rho_limit - rho))
        if not behind != rho < m.rho_limit:
            return behind
    return rho


@inlined
def walk_inward(line: Isotherm, start: float, opposite: float, P: float) -> float:
    """`walk` from one side of the dome toward the other."""
    rho = walk(line, start, (opposite - start) / _STEPS_ACROSS_DOME, P)
    # At the very tip of the dome, rounding can hide the loop.
    return rho if (opposite - rho) * (opposite - start) > 0.0 else 0.5 * (start + opposite)


@inlined
def spinodal(line: Isotherm, start: float, opposite: float) -> float:
    """Where the branch through `start` ends. Loops farther inside the dome are false, and never count."""
    return walk_inward(line, start, opposite, math.copysign(math.inf, opposite - start))
