"""Equilibrium at a given T and P: the test of stability, and a split if it fails."""

import math

from isochore.mixtures.density import (
    any_root,
    has_loop,
    is_outermost,
    outer_roots,
    reduced_pressure,
)
from isochore.mixtures.estimates import frozen_share
from isochore.mixtures.gibbs import minimise, rachford_rice
from isochore.mixtures.layout import TERM_SIZE, Phase, Work, new_phase
from isochore.mixtures.phases import complete, compose, set_fractions
from isochore.mixtures.selection import mean
from isochore.mixtures.stability import feed_is_stable, split_is_stable
from isochore.mixtures.trials import ROUNDING
from isochore.numerics.compiler import inlined, inner
from isochore.numerics.memory import Pointer, scratch
from isochore.numerics.structs import copy_struct, short_loops
from isochore.quantities.vocabulary import (
    EQUILIBRIUM,
    GAS_BRANCH,
    LIQUID_BRANCH,
    NO_SOLUTION,
    OK,
    OUTSIDE_MODEL,
)

_NOISE = 1e-10  # in ln f of a liquid whose terms cancel, as R22's do
_LEVEL = 2e-14  # Gibbs energies over RT that rounding cannot tell apart


@inner
def exchange(one: Phase, other: Phase) -> None:
    spare = new_phase()
    copy_struct(one, spare)
    copy_struct(other, one)
    copy_struct(spare, other)


@inner
def order_phases(w: Work) -> None:
    """The gas is the phase of lower reduced density."""
    if w.gas.delta > w.liquid.delta:
        exchange(w.gas, w.liquid)
        w.liquid_share, w.gas_share = w.gas_share, w.liquid_share


@inner
def _split_by(w: Work, T: float, ln_K: Pointer, lighter_branch: int) -> float:
    """As `minimise`, but NaN unless both phases are on outermost branches."""
    energy = minimise(w, T, ln_K, LIQUID_BRANCH, lighter_branch)
    if energy != energy or not (is_outermost(w, w.liquid, w.P) and is_outermost(w, w.gas, w.P)):
        return math.nan
    order_phases(w)
    return energy


@inner
def _split_between(w: Work, one: Phase, other: Phase) -> float:
    """From two phases that need not be in equilibrium. As `_split_by`."""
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
    return _split_by(w, one.T, ln_K, GAS_BRANCH if is_gas else LIQUID_BRANCH)


@inner
def kind_of_split(w: Work) -> int:
    """`OUTSIDE_MODEL` for two liquids: the lighter phase too lies past a loop of its own isotherm."""
    if w.gas.delta < 1.0:
        return OK
    compose(w, w.gas, w.gas.T)
    return OUTSIDE_MODEL if has_loop(w, w.gas.delta) else OK


@inner
def _split_evenly(w: Work, spread: float) -> float:
    """Near a critical point: from phases on either side of the feed's density. As `_split_by`."""
    ln_K = scratch()
    for i in range(w.n):
        ln_K[i] = spread * (w.feed.q_rho[i] - w.feed.stiffness)
    return _split_by(w, w.feed.T, ln_K, GAS_BRANCH)


@inner
def _first_split(w: Work) -> float:
    """Near a critical point the rival may be a mere ripple, or a trace of it may fail to grow."""
    energy = _split_between(w, w.feed, w.rival)
    is_trace = min(w.liquid_share, w.gas_share) < 0.01 and w.liquid.delta < 1.01 * w.gas.delta
    if (energy == energy and not is_trace) or not w.feed.stiffness < 0.2:
        return energy
    for attempt in range(3):
        even = _split_evenly(w, 0.1 * 3**attempt)
        if even == even and not even > energy + _LEVEL:
            return even
    return _split_between(w, w.feed, w.rival) if energy == energy else energy


@inner
def split_feed(w: Work) -> int:
    """Split an unstable feed. A split that is itself unstable gives way to a lower one, if there is one."""
    w.split = True
    energy = _first_split(w)
    if energy != energy:
        w.split, w.is_frozen = False, frozen_share(w, w.rival) > 0.0
        is_apart = abs(w.rival.delta - w.feed.delta) > 0.3
        if w.least_distance > -(_NOISE if is_apart else ROUNDING + 2e-15 * mean(w, TERM_SIZE, w.z)):
            return OK
        is_two_liquids = min(w.feed.delta, w.rival.delta) > 2.2
        return OUTSIDE_MODEL if w.is_frozen or is_two_liquids else NO_SOLUTION
    liquid, gas, rival = new_phase(), new_phase(), new_phase()
    for _ in range(4):
        if split_is_stable(w):
            return kind_of_split(w)
        if w.is_frozen:
            break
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
    """With `OUTSIDE_MODEL`, the best one or two phases are left in place."""
    p, w.split, w.P, w.least_distance = w.feed, False, P, math.inf
    w.flashes, w.is_frozen = w.flashes + 1, False
    set_fractions(w, p, w.z)
    compose(w, p, T)
    root, other = outer_roots(w, reduced_pressure(p, P), EQUILIBRIUM, False)
    # Between two loops, no outermost branch may reach P. The feed is then only a start for the split.
    is_inner = root != root
    root = any_root(w, reduced_pressure(p, P)) if is_inner else root
    if root != root:
        return NO_SOLUTION
    complete(w, p, root)
    p.P = P
    if other == other:
        copy_struct(p, w.trial)
        complete(w, w.trial, other)
        if gibbs_energy(w.trial) < gibbs_energy(p):
            exchange(p, w.trial)
    if not p.stiffness > 0.0:
        return NO_SOLUTION
    if feed_is_stable(w, other == other):
        return NO_SOLUTION if is_inner else OK
    return OUTSIDE_MODEL if w.is_frozen else split_feed(w)
