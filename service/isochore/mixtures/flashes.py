"""Equilibrium from (P, h), (P, s), (T, ρ) and (ρ, u).

There is only one such state, so any candidate that passes the test of stability is the answer. Quick
candidates come first: one phase, or two by Newton's method. Then comes a search over simpler flashes.
"""

import math

from isochore.mixtures.density import is_outermost, outer_roots, reduced_pressure, settle
from isochore.mixtures.energies import extensive
from isochore.mixtures.guesses import guess_tie, raoult, take_rival
from isochore.mixtures.layout import LN_F_CRITICAL, R0, T_CRITICAL, Work
from isochore.mixtures.phases import complete, compose, set_fractions
from isochore.mixtures.searching import MAX_FLASHES, Search, begin, finish_tie, judge, new_search, search
from isochore.mixtures.selection import highest, mean
from isochore.mixtures.single import at_volume, mismatch, on_isobar, on_isochore, temperature_bounds
from isochore.mixtures.stability import feed_is_stable
from isochore.mixtures.ties import Condition
from isochore.numerics.brent import find_root
from isochore.numerics.compiler import inner
from isochore.numerics.memory import scratch
from isochore.numerics.structs import copy_struct
from isochore.quantities.vocabulary import (
    DENSITY,
    ENERGY,
    GAS_BRANCH,
    LIQUID_BRANCH,
    NO_SOLUTION,
    OK,
    OUTSIDE_MODEL,
    PRESSURE,
    TEMPERATURE,
)


@inner
def _finish_feed(w: Work, held: Condition, wanted: Condition) -> int:
    """For a feed that meets both conditions. If it is unstable, the phase that shows it is a start."""
    p, twin = w.feed, w.trial
    compose(w, p, p.T)
    root = outer_roots(w, reduced_pressure(p, w.P), GAS_BRANCH if p.delta > 1.0 else LIQUID_BRANCH, False)[0]
    has_twin = abs(root - p.delta) > 1e-4 * p.delta
    if has_twin:
        copy_struct(p, twin)
        complete(w, twin, root)
        twin.P = w.P
    if feed_is_stable(w, has_twin):
        return OK
    if w.is_frozen:
        return OUTSIDE_MODEL if held[0] == TEMPERATURE else NO_SOLUTION
    take_rival(w, w.feed)
    return finish_tie(w, held, wanted)


@inner
def _from_raoult(w: Work, held: Condition, wanted: Condition) -> tuple[int, float]:
    """Also returns the estimated share of gas, which may pass 0 or 1, or NaN."""
    if not guess_tie(w, held, 0.5):
        return NO_SOLUTION, math.nan
    liquid, gas = (
        extensive(w, w.liquid, wanted[0], scratch())[0],
        extensive(w, w.gas, wanted[0], scratch())[0],
    )
    share = (wanted[1] - liquid) / (gas - liquid)
    return finish_tie(w, held, wanted) if 0.0 < share < 1.0 else NO_SOLUTION, share


@inner
def at_pressure_and_energy(w: Work, P: float, wanted: Condition) -> int:
    """From P, and h or s."""
    held, T, share = (PRESSURE, P), mean(w, T_CRITICAL, w.z), math.nan
    if math.log(P) < mean(w, LN_F_CRITICAL, w.z) + 0.4:
        status, share = _from_raoult(w, held, wanted)
        if status != NO_SOLUTION:
            return status
        T = raoult(w, held, 0.5)[0]
    if share != share:
        set_fractions(w, w.feed, w.z)
        share = 1.0 if settle(w, w.feed, T, P, GAS_BRANCH, False) and mismatch(w, wanted)[0] < 0.0 else 0.0
    if on_isobar(w, P, wanted, GAS_BRANCH if share > 0.5 else LIQUID_BRANCH, False, T):
        T = w.feed.T
        status = _finish_feed(w, held, wanted)
        if status != NO_SOLUTION:
            return status
    return search(w, held, wanted, T)


@inner
def at_temperature_and_volume(w: Work, T: float, v: float) -> int:
    held, wanted = (TEMPERATURE, T), (DENSITY, v)
    at_volume(w, T, v)
    P = w.P
    if not abs(P) < math.inf:
        return NO_SOLUTION
    is_fluid = P > 0.0 and is_outermost(w, w.feed, P)
    status = _finish_feed(w, held, wanted) if is_fluid else NO_SOLUTION
    if status != NO_SOLUTION:
        return status
    if not is_fluid and w.feed.delta > 4.5:  # past where the isotherm turns over
        return NO_SOLUTION
    status = _from_raoult(w, held, wanted)[0]
    if status != NO_SOLUTION:
        return status
    return search(w, held, wanted, P if is_fluid else min(raoult(w, held, 0.5)[1], R0 * T / v))


@inner
def _over_isotherms(T: float, arguments: tuple[Work, Search]) -> tuple[float, float]:
    w, state = arguments
    w.flashes += 2
    if w.flashes >= MAX_FLASHES:
        return 0.0, math.nan
    w.least_distance = math.inf
    excess = judge(w, state, at_temperature_and_volume(w, T, state.level))
    return excess if excess == excess else -math.inf, math.nan


@inner
def at_volume_and_energy(w: Work, v: float, u: float) -> int:
    held, wanted, state = (DENSITY, v), (ENERGY, u), new_search()
    low, high = temperature_bounds(w)
    T = 0.85 * mean(w, T_CRITICAL, w.z)
    if on_isochore(w, v, u, 3e-2) and w.P > 0.0 and is_outermost(w, w.feed, w.P):
        low = T = w.feed.T  # Condensing gives off heat, so two phases are warmer.
        status = _finish_feed(w, held, wanted)
        if status != NO_SOLUTION:
            return status
    begin(state, held, wanted)
    high = min(high, 1.5 * max(T, highest(w, T_CRITICAL)))
    # By short steps down, since one needlessly cold isotherm among three phases can use up the flashes.
    excess = _over_isotherms(T, (w, state))[0]
    while excess > 0.0 and low < T:
        high, T = T, max(0.93 * T, low)
        excess = _over_isotherms(T, (w, state))[0]
    if excess < 0.0:
        find_root(_over_isotherms, (w, state), T, high, min(1.04 * T, 0.5 * (T + high)), 2e-16, 1e-3)
    return OUTSIDE_MODEL if state.status == NO_SOLUTION and state.has_left_model else state.status
