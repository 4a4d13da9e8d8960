"""Equilibrium from (P, h), (P, s), (T, ρ) and (ρ, u).

There is only one such state, so any candidate that passes the test of stability is the answer. Quick
candidates come first: one phase, or two by Newton's method. Then comes a search by Brent's method over
simpler flashes, which offers each pair of phases that it meets to Newton's method as well.
"""

import math

from isochore.mixtures.density import is_outermost, settle
from isochore.mixtures.energies import extensive
from isochore.mixtures.guesses import guess_tie, raoult, take_rival
from isochore.mixtures.layout import LN_F_CRITICAL, R0, T_CRITICAL, Work
from isochore.mixtures.lines import HIGHEST_P
from isochore.mixtures.phases import set_fractions
from isochore.mixtures.selection import column, mean
from isochore.mixtures.single import MATCH, at_volume, mismatch, on_isobar, on_isochore, temperature_bounds
from isochore.mixtures.splitting import flash, kind_of_split, order_phases
from isochore.mixtures.stability import feed_is_stable, split_is_stable
from isochore.mixtures.ties import Condition, converge, gap, scale_of, take_phases
from isochore.numerics.brent import find_root
from isochore.numerics.compiler import inlined, inner
from isochore.numerics.memory import scratch
from isochore.numerics.structs import on_stack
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

_MAX_FLASHES = 70  # in one search
_MAX_OFFERS = 16


class _Search:
    held: int
    level: float
    matched: int
    target: float
    flashes: int
    offers: int
    status: int  # of the answer, once there is one
    met_third_phase: int


_new_search = on_stack(_Search)


@inner
def _finish_tie(w: Work, held: Condition, wanted: Condition) -> int:
    """Newton's method from the present unknowns. `NO_SOLUTION` unless it ends in a stable pair of phases."""
    start = abs(gap(w, w.tie.X))
    w.split = True
    if not converge(w, held, wanted, 20, math.inf) or not abs(gap(w, w.tie.X)) > min(0.05, 0.5 * start):
        return NO_SOLUTION
    if not min(w.gas_share, w.liquid_share) > -1e-11:
        return NO_SOLUTION
    w.gas_share, w.liquid_share = min(max(w.gas_share, 0.0), 1.0), min(max(w.liquid_share, 0.0), 1.0)
    order_phases(w)
    if is_outermost(w, w.liquid, w.P) and is_outermost(w, w.gas, w.P) and split_is_stable(w):
        return kind_of_split(w)
    return NO_SOLUTION


@inner
def _finish_feed(w: Work, held: Condition, wanted: Condition) -> int:
    """For a feed that meets both conditions. If it is unstable, the phase that shows it is a start."""
    if feed_is_stable(w, w.P, 0.0):
        return OK
    take_rival(w, w.feed)
    return _finish_tie(w, held, wanted)


@inner
def whole(w: Work, kind: int) -> float:
    """The volume, u, h or s of the present answer."""
    if not w.split:
        return extensive(w, w.feed, kind, scratch())[0]
    liquid, gas = extensive(w, w.liquid, kind, scratch())[0], extensive(w, w.gas, kind, scratch())[0]
    return w.liquid_share * liquid + w.gas_share * gas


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
    return _finish_tie(w, held, wanted) if 0.0 < share < 1.0 else NO_SOLUTION, share


@inner
def _offer(search: _Search, status: int, w: Work) -> float:
    """Judge the flash that a search has just made. Returns its excess, which is zero if the search is over."""
    search.flashes += 1
    if status == NO_SOLUTION:
        return math.nan
    held, wanted = (search.held, search.level), (search.matched, search.target)
    T = w.liquid.T if w.split else w.feed.T
    excess = (whole(w, search.matched) - search.target) / scale_of(search.matched, search.target, T)
    search.met_third_phase |= status == OUTSIDE_MODEL
    if abs(excess) < (1e-6 if status == OUTSIDE_MODEL else 0.01 * MATCH):
        search.status = status
        return 0.0
    if (w.split or w.least_distance < 0.3) and (search.offers < _MAX_OFFERS or abs(excess) < 1e-6):
        search.offers += 1
        if w.split:
            take_phases(w)
        else:
            take_rival(w, w.feed)
        search.status = _finish_tie(w, held, wanted)
    return excess if search.status == NO_SOLUTION else 0.0


@inlined
def _over_flashes(x: float, arguments: tuple[Work, _Search]) -> tuple[float, float]:
    """`x` is T on an isobar, and 200 + ln P on an isotherm."""
    w, search = arguments
    if search.flashes >= _MAX_FLASHES:
        return 0.0, math.nan
    if search.held == PRESSURE:
        excess = _offer(search, flash(w, x, search.level), w)
        return excess if excess == excess else -math.inf, math.nan
    excess = _offer(search, flash(w, search.level, math.exp(x - 200.0)), w)
    return -math.log1p(max(excess, -1.0)), math.nan


@inner
def _begin(search: _Search, held: Condition, wanted: Condition) -> None:
    (search.held, search.level), (search.matched, search.target) = held, wanted
    search.flashes = search.offers = search.met_third_phase = 0
    search.status = NO_SOLUTION


@inner
def _search(w: Work, held: Condition, wanted: Condition, guess: float) -> int:
    """Bracket the answer by growing steps from a guess of T or P, and close in."""
    search, on_isobar = _new_search(), held[0] == PRESSURE
    _begin(search, held, wanted)
    low, high = temperature_bounds(w) if on_isobar else (100.0, 200.0 + math.log(10.0 * HIGHEST_P))
    x = min(max(guess if on_isobar else 200.0 + math.log(guess), low), high)
    step, side, behind = 0.02 * x if on_isobar else 0.2, 0.0, x
    while True:
        excess = _over_flashes(x, (w, search))[0]
        if excess == 0.0 or (x == low and excess > 0.0) or (x == high and not excess > 0.0):
            break
        if side * excess < 0.0 or excess != excess:
            x = find_root(_over_flashes, (w, search), min(x, behind), max(x, behind), math.nan, 2e-16, 1e-4)
            break
        side, behind = excess, x
        x, step = min(max(x - math.copysign(step, excess), low), high), 2.0 * step
    if search.status == NO_SOLUTION and low < x < high:
        # Next to a critical point, the last digit of T or P moves the answer by more than was asked for.
        status = flash(w, x, held[1]) if on_isobar else flash(w, held[1], math.exp(x - 200.0))
        T = x if on_isobar else held[1]
        if status == OK and abs(whole(w, wanted[0]) - wanted[1]) < 1e-7 * scale_of(wanted[0], wanted[1], T):
            return OK
        # Three phases of a binary are a jump between two kinds of split.
        if search.met_third_phase or status == OUTSIDE_MODEL or (w.split and w.least_distance < 1e-6):
            return OUTSIDE_MODEL
    return search.status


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
    return _search(w, held, wanted, T)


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
    return _search(w, held, wanted, P if is_fluid else min(raoult(w, held, 0.5)[1], R0 * T / v))


@inlined
def _over_isotherms(T: float, arguments: tuple[Work, _Search]) -> tuple[float, float]:
    w, search = arguments
    if search.flashes >= _MAX_FLASHES // 2:
        return 0.0, math.nan
    w.least_distance = math.inf
    excess = _offer(search, at_temperature_and_volume(w, T, search.level), w)
    return excess if excess == excess else -math.inf, math.nan


@inner
def at_volume_and_energy(w: Work, v: float, u: float) -> int:
    held, wanted, search = (DENSITY, v), (ENERGY, u), _new_search()
    low, high = temperature_bounds(w)
    T = 0.85 * mean(w, T_CRITICAL, w.z)
    if on_isochore(w, v, u, 3e-2) and w.P > 0.0 and is_outermost(w, w.feed, w.P):
        low = T = w.feed.T  # Condensing gives off heat, so two phases are warmer.
        status = _finish_feed(w, held, wanted)
        if status != NO_SOLUTION:
            return status
    _begin(search, held, wanted)
    high = min(high, 1.5 * max(T, _hottest_critical(w)))
    find_root(_over_isotherms, (w, search), low, high, T, 2e-16, 1e-3)
    return OUTSIDE_MODEL if search.status == NO_SOLUTION and search.met_third_phase else search.status


@inlined
def _hottest_critical(w: Work) -> float:
    T = 0.0
    for i in range(w.n):
        T = max(T, column(w, T_CRITICAL)[i])
    return T
