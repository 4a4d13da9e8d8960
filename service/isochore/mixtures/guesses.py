"""First guesses of two phases, from the components' vapour pressures and a few substitutions."""

import math

from isochore.mixtures.density import approach
from isochore.mixtures.estimates import vapour_pressure
from isochore.mixtures.layout import MASS, T_CRITICAL, Phase, Work
from isochore.mixtures.selection import column, mean
from isochore.mixtures.ties import GAS_SHARE, LIQUID_SHARE, Condition, distribute, take_phases
from isochore.numerics.compiler import inner
from isochore.numerics.memory import Pointer, scratch
from isochore.numerics.structs import copy_struct, short_loops
from isochore.quantities.vocabulary import GAS_BRANCH, LIQUID_BRANCH, QUALITY, TEMPERATURE


@inner
def _balance(w: Work, ln_K: Pointer, slopes: Pointer, share: float) -> float:
    """Newton's step toward equal sums of x and y, in a variable in which ln K has the given slopes."""
    short_loops()
    liquid = gas = liquid_slope = gas_slope = 0.0
    for i in range(w.n):
        K = math.exp(min(max(ln_K[i], -300.0), 300.0))
        inverse = 1.0 / (1.0 - share + share * K)
        x, y = w.z[i] * inverse, w.z[i] * K * inverse
        liquid, liquid_slope = liquid + x, liquid_slope + slopes[i] * x * share * K * inverse
        gas, gas_slope = gas + y, gas_slope + slopes[i] * y * (1.0 - share) * inverse
    return math.log(liquid / gas) / (liquid_slope / liquid + gas_slope / gas)


@inner
def raoult(w: Work, given: Condition, share: float) -> tuple[float, float]:
    """T and P of an ideal solution with that share of gas, one of them given. It sets ln K."""
    short_loops()
    X, slopes, at_T = w.tie.X, scratch(), given[0] == TEMPERATURE
    T = given[1] if at_T else 0.75 * mean(w, T_CRITICAL, w.z)
    ln_P = 13.0 if at_T else math.log(given[1])
    for _ in range(40):
        for i in range(w.n):
            ln_saturated, slope = vapour_pressure(w, i, T)
            X[i], slopes[i] = ln_saturated - ln_P, -1.0 if at_T else slope
        step = _balance(w, X, slopes, share)
        if not abs(step) > (0.01 if at_T else 0.001):
            break
        if at_T:
            ln_P += step if share * (1.0 - share) == 0.0 else min(max(step, -3.0), 3.0)
        else:
            T /= 1.0 - min(max(step, -0.3), 0.2)
    return T, math.exp(ln_P)


@inner
def molar_share(w: Work, given: Condition, quality: Condition) -> float:
    """The share of the moles in the gas at which an ideal solution has a quality, roughly."""
    short_loops()
    share, low, high = quality[1], 0.0, 1.0
    for count in range(14 if quality[0] == QUALITY else 0):
        raoult(w, given, share)
        liquid = gas = liquid_mass = gas_mass = 0.0
        for i in range(w.n):
            K = math.exp(min(max(w.tie.X[i], -300.0), 300.0))
            x, M = w.z[i] / (1.0 - share + share * K), column(w, MASS)[i]
            liquid, gas, liquid_mass, gas_mass = (
                liquid + x,
                gas + K * x,
                liquid_mass + x * M,
                gas_mass + K * x * M,
            )
        in_gas, in_liquid = quality[1] * gas / gas_mass, (1.0 - quality[1]) * liquid / liquid_mass
        better = in_gas / (in_gas + in_liquid)
        if not abs(better - share) > 0.01 * min(share, 1.0 - share):
            break
        low, high = (share, high) if better > share else (low, share)
        share = better if count < 2 and low < better < high else 0.5 * (low + high)
    return share


@inner
def guess_tie(w: Work, given: Condition, share: float) -> bool:
    """Set the unknowns for a given T or P and share of gas. False if only one phase can be found."""
    short_loops()
    n, X, slopes, liquid, gas = w.n, w.tie.X, scratch(), w.liquid, w.gas
    T, P = raoult(w, given, share)
    X[n + GAS_SHARE], X[n + LIQUID_SHARE] = share, 1.0 - share
    found = 0
    for _ in range(10):
        distribute(w, slopes)
        w.P = P
        if not (
            approach(w, liquid, T, P, LIQUID_BRANCH, found > 0)
            and approach(w, gas, T, P, GAS_BRANCH, found > 0)
        ):
            return False
        if liquid.delta < 1.15 * gas.delta:  # One branch is missing; move toward it.
            move = (0.01 if gas.delta > 1.0 else -0.01) * (1.0 + 3.0 * abs(1.0 - gas.delta))
            T, P = (T, P * math.exp(-6.0 * move)) if given[0] == TEMPERATURE else (T * math.exp(move), P)
            found = 0
            continue
        found += 1
        take_phases(w)
        change = 0.0
        for i in range(n):
            change = max(change, abs(math.log(gas.x[i] / liquid.x[i]) - X[i]) * max(gas.x[i], liquid.x[i]))
            slopes[i] = _ln_phi_slope(liquid, i, given[0]) - _ln_phi_slope(gas, i, given[0])
        if change < 0.15 or found == 4:
            return True
        limit = 1.5 if given[0] == TEMPERATURE else 0.05
        step = min(max(_balance(w, X, slopes, share), -limit), limit)
        for i in range(n):
            X[i] += slopes[i] * step
        T, P = (T, P * math.exp(step)) if given[0] == TEMPERATURE else (T * math.exp(step), P)
    return False


@inner
def _ln_phi_slope(p: Phase, i: int, held: int) -> float:
    """Of ln f, in ln P at a held T, or the other way round."""
    Z = 1.0 + p.a_L
    if held == TEMPERATURE:
        return p.q_rho[i] * Z / p.stiffness
    return p.q_T[i] - p.q_rho[i] * (Z - p.a_Lt) / p.stiffness


@inner
def take_rival(w: Work, present: Phase) -> None:
    """Start from a phase, and a first trace of the one that the test of stability found."""
    is_gas = present.delta < w.rival.delta
    copy_struct(present, w.trial)
    copy_struct(w.trial, w.gas if is_gas else w.liquid)
    copy_struct(w.rival, w.liquid if is_gas else w.gas)
    w.gas_share, w.liquid_share = (1.0, 0.0) if is_gas else (0.0, 1.0)
    take_phases(w)
