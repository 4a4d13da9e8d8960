"""Equilibrium at a given T and P: the test of stability, and a descent of the Gibbs energy if it fails."""

import math

from isochore.mixtures.density import has_loop, is_outermost, outer_roots, reduced_pressure, settle
from isochore.mixtures.layout import STRIDE, N, Phase, Work, new_phase
from isochore.mixtures.linear import row_of, solve_descent
from isochore.mixtures.phases import at_constant_pressure, complete, compose, set_fractions, set_hessian
from isochore.mixtures.stability import feed_is_stable, split_is_stable
from isochore.numerics.compiler import inlined, inner
from isochore.numerics.memory import Pointer, offset, scratch
from isochore.numerics.structs import copy_struct, short_loops
from isochore.quantities.vocabulary import (
    EQUILIBRIUM,
    GAS_BRANCH,
    LIQUID_BRANCH,
    NO_SOLUTION,
    OK,
    OUTSIDE_MODEL,
)

_MAX_STEPS = 150
_EXACT, _CLOSE = 3e-13, 1e-10  # in ln f; the second will do once rounding has stalled the steps


@inner
def rachford_rice(w: Work, ln_K: Pointer) -> float:
    """ln(gas/liquid), in moles, at which the fractions of both sum to 1. Infinite if there is only one."""
    short_loops()
    K, bubble, dew = scratch(), 0.0, 0.0
    for i in range(w.n):
        K[i] = math.exp(min(max(ln_K[i], -300.0), 300.0))
        bubble, dew = bubble + w.z[i] * (K[i] - 1.0), dew + w.z[i] * (1.0 / K[i] - 1.0)
    if not (bubble > 0.0 and dew > 0.0):
        return math.inf if bubble > 0.0 else -math.inf
    # The gains and losses are summed apart; the logarithm of their ratio is nearly linear in u.
    u, low, high = 0.0, -400.0, 400.0
    for _ in range(_MAX_STEPS):
        ratio, gain, loss, gain_slope, loss_slope = math.exp(u), 0.0, 0.0, 0.0, 0.0
        for i in range(w.n):
            inverse = 1.0 / (1.0 + ratio * K[i])
            term = w.z[i] * (K[i] - 1.0) * inverse
            if term > 0.0:
                gain, gain_slope = gain + term, gain_slope + term * inverse
            else:
                loss, loss_slope = loss - term, loss_slope - term * inverse
        excess = math.log(gain / loss)
        low, high = (u, high) if excess > 0.0 else (low, u)
        step = min(max(excess / (loss_slope / loss - gain_slope / gain), -8.0), 8.0)
        if abs(step) < 1e-8 or abs(excess) < 1e-15:
            return u + step if abs(step) < 1e-8 else u
        u = u + step if low < u + step < high else 0.5 * (max(low, u - 16.0) + min(high, u + 16.0))
    return u


@inner
def _newton_step(w: Work, excess: Pointer, step: Pointer) -> None:
    """In the logarithm of each component's ratio of gas to liquid, which keeps all amounts positive."""
    short_loops()
    n, scales, longest = w.n, scratch(), 0.0
    for i in range(n):
        scales[i] = math.sqrt(w.liquid.x[i] * w.gas.x[i] / w.z[i])
    for side in range(2):
        p, share = (w.gas, w.liquid_share) if side else (w.liquid, w.gas_share)
        set_hessian(w, p)
        for i in range(n):
            row = row_of(w.system, i)
            for j in range(i, n):
                entry = share * scales[i] * scales[j] * (at_constant_pressure(w, p, i, j) - 1.0)
                row[j] = entry + (row[j] if side else 1.0 if i == j else 0.0)
            row[n] = -scales[i] * excess[i]
    solve_descent(w.system, n)
    for i in range(n):
        step[i] = w.system[i * STRIDE + n] / scales[i]
        longest = max(longest, abs(step[i]))
    # A small phase grows in proportion to the step, and not to its exponential.
    for i in range(n):
        change, in_gas = step[i], w.gas_share * w.gas.x[i] / w.z[i]
        up, down = 1.0 + change * (1.0 - in_gas), 1.0 - change * in_gas
        step[i] = math.log(up / down) if min(up, down) > 0.1 else change * min(1.0, 2.5 / longest)


@inner
def _minimise(w: Work, T: float, ln_K: Pointer, liquid_branch: int, gas_branch: int) -> float:
    """Returns the Gibbs energy of two distinct phases of equal fugacities over RT, or NaN."""
    short_loops()
    n, liquid, gas, memory = w.n, w.liquid, w.gas, scratch()
    ratios, base, step, excess = memory, offset(memory, N), offset(memory, 2 * N), offset(memory, 3 * N)
    in_liquid, in_gas = offset(memory, 4 * N), offset(memory, 5 * N)
    u = rachford_rice(w, ln_K)
    for i in range(n):
        ratios[i] = ln_K[i] + (u if abs(u) < math.inf else math.copysign(12.0, u))
    last, last_error, share, is_newton = math.inf, math.inf, 1.0, False
    for count in range(_MAX_STEPS):
        for i in range(n):
            ratio = math.exp(min(max(ratios[i], -300.0), 300.0))
            in_liquid[i] = w.z[i] / (1.0 + ratio)
            in_gas[i] = ratio * in_liquid[i]
        w.liquid_share, w.gas_share = set_fractions(w, liquid, in_liquid), set_fractions(w, gas, in_gas)
        warm, energy, error = count > 0 and share == 1.0, math.inf, 0.0
        if settle(w, liquid, T, w.P, liquid_branch, warm) and settle(w, gas, T, w.P, gas_branch, warm):
            energy = 0.0
            for i in range(n):
                in_one, in_other = math.log(liquid.x[i]) + liquid.q[i], math.log(gas.x[i]) + gas.q[i]
                excess[i] = in_other - in_one
                energy += in_liquid[i] * in_one + in_gas[i] * in_other
                error = max(error, abs(excess[i]))
        if not energy < last + 2e-13:
            share *= 0.3
            if count == 0 or share < 1e-4:
                break
            for i in range(n):
                ratios[i] = base[i] + share * step[i]
            continue
        if error < _EXACT or _CLOSE > error > 0.9 * last_error:
            apart = abs(math.log(liquid.delta / gas.delta))
            for i in range(n):
                apart = max(apart, abs(liquid.q[i] - gas.q[i]))
            return energy if apart > 1e-5 else math.nan
        if min(w.liquid_share, w.gas_share) < 1e-200:
            break
        is_newton = (is_newton or count > 1 or error > 0.1 * last_error) and (error < 1.0 or count > 8)
        u = math.inf
        if not is_newton:
            for i in range(n):
                step[i] = liquid.q[i] - gas.q[i]
            u = rachford_rice(w, step)
            for i in range(n):
                step[i] += u - ratios[i]
        if abs(u) == math.inf:
            _newton_step(w, excess, step)
        for i in range(n):
            base[i] = ratios[i]
            ratios[i] += step[i]
        last, last_error, share = energy, error, 1.0
    return math.nan


@inner
def order_phases(w: Work) -> None:
    """The gas is the phase of lower reduced density."""
    if w.gas.delta > w.liquid.delta:
        copy_struct(w.gas, w.trial)
        copy_struct(w.liquid, w.gas)
        copy_struct(w.trial, w.liquid)
        w.liquid_share, w.gas_share = w.gas_share, w.liquid_share


@inner
def _split_between(w: Work, one: Phase, other: Phase) -> float:
    """From two phases that need not be in equilibrium. As `_minimise`."""
    short_loops()
    ln_K = scratch()
    liquid, gas = (one, other) if one.delta > other.delta else (other, one)
    for i in range(w.n):
        ln_K[i] = liquid.q[i] - gas.q[i]
    if abs(rachford_rice(w, ln_K)) == math.inf:
        for i in range(w.n):
            ln_K[i] = math.log(gas.x[i] / liquid.x[i])
    # Near a critical point either may cross δ = 1, but then each has only one root.
    is_gas = gas.delta < 1.0 or liquid.delta < 1.3
    energy = _minimise(w, one.T, ln_K, LIQUID_BRANCH, GAS_BRANCH if is_gas else LIQUID_BRANCH)
    if energy != energy or not (is_outermost(w, w.liquid, w.P) and is_outermost(w, w.gas, w.P)):
        return math.nan
    order_phases(w)
    return energy


@inner
def kind_of_split(w: Work) -> int:
    """`OUTSIDE_MODEL` for two liquids: the lighter phase too lies past a loop of its own isotherm."""
    if w.gas.delta < 1.0:
        return OK
    compose(w, w.gas, w.gas.T)
    return OUTSIDE_MODEL if has_loop(w, w.gas.delta) else OK


@inner
def split_feed(w: Work) -> int:
    """Split an unstable feed. A split that is itself unstable gives way to a lower one, if there is one."""
    w.split = True
    energy = _split_between(w, w.feed, w.rival)
    if energy != energy:
        return NO_SOLUTION
    liquid, gas, rival = new_phase(), new_phase(), new_phase()
    for _ in range(4):
        if split_is_stable(w):
            return kind_of_split(w)
        copy_struct(w.liquid, liquid)
        copy_struct(w.gas, gas)
        copy_struct(w.rival, rival)
        shares, lower = (w.liquid_share, w.gas_share), math.nan
        for side in range(2):
            if not lower < energy - 1e-13:
                lower = _split_between(w, liquid if side else gas, rival)
        if not lower < energy - 1e-13:
            copy_struct(liquid, w.liquid)
            copy_struct(gas, w.gas)
            w.liquid_share, w.gas_share = shares
            break
        energy = lower
    return OUTSIDE_MODEL


@inlined
def gibbs_energy(p: Phase) -> float:
    """Over RT, less what depends on T and x alone."""
    return p.a + p.a_L + math.log(p.delta)


@inner
def flash(w: Work, T: float, P: float) -> int:
    """With `OUTSIDE_MODEL`, the best two phases are left in place."""
    p, w.split, w.P, w.least_distance = w.feed, False, P, math.inf
    set_fractions(w, p, w.z)
    compose(w, p, T)
    root, other = outer_roots(w, reduced_pressure(p, P), EQUILIBRIUM)
    if root != root:
        return NO_SOLUTION
    complete(w, p, root)
    if other == other:
        energy = gibbs_energy(p)
        complete(w, p, other)
        if energy < gibbs_energy(p):
            complete(w, p, root)
    if not p.stiffness > 0.0:
        return NO_SOLUTION
    return OK if feed_is_stable(w, P, other) else split_feed(w)
