"""One phase of the feed's composition, from any pair. Nothing here asks whether it is stable."""

import math

from isochore.mixtures.density import has_loop, is_outermost, settle
from isochore.mixtures.energies import extensive
from isochore.mixtures.layout import R0, T_CRITICAL, T_MAX, Work
from isochore.mixtures.phases import complete, compose, pressure_of, set_fractions
from isochore.mixtures.selection import mean
from isochore.mixtures.ties import Condition, scale_of
from isochore.numerics.brent import find_root
from isochore.numerics.compiler import inner
from isochore.numerics.memory import scratch
from isochore.quantities.vocabulary import ENERGY, GAS_BRANCH

MATCH = 1e-10  # of an input, relative to `scale_of`


@inner
def temperature_bounds(w: Work) -> tuple[float, float]:
    """Of any search."""
    return 0.15 * mean(w, T_CRITICAL, w.z), max(4.0 * mean(w, T_MAX, w.z), 10.0 * mean(w, T_CRITICAL, w.z))


@inner
def at_volume(w: Work, T: float, v: float) -> None:
    p = w.feed
    set_fractions(w, p, w.z)
    compose(w, p, T)
    complete(w, p, p.v_reducing * p.R / (R0 * v))
    w.split, w.P = False, pressure_of(p)


@inner
def is_on(w: Work, branch: int) -> bool:
    """Whether the feed, which is on an outermost branch of the current isotherm, is on this one."""
    delta = w.feed.delta
    if branch == GAS_BRANCH:
        return delta < 0.3 or not has_loop(w, delta)
    return delta > 1.3 or has_loop(w, delta) or not has_loop(w, 2.0)


@inner
def at_pressure(w: Work, T: float, P: float, branch: int) -> bool:
    set_fractions(w, w.feed, w.z)
    w.split, w.P = False, P
    return settle(w, w.feed, T, P, branch, False) and is_on(w, branch)


@inner
def mismatch(w: Work, wanted: Condition) -> tuple[float, float]:
    """The feed's excess of a quantity, and its slope in ln T at constant P."""
    p = w.feed
    value, by_volume, by_T = extensive(w, p, wanted[0], scratch())
    return value - wanted[1], by_T + by_volume * (1.0 + p.a_L - p.a_Lt) / p.stiffness


@inner
def _along_isobar(T: float, arguments: tuple[Work, Condition, int, bool]) -> tuple[float, float]:
    w, wanted, branch, strictly = arguments
    p = w.feed
    if not settle(w, p, T, w.P, branch, p.stiffness > 0.0):
        p.stiffness = 0.0
        return -math.inf, math.nan
    # Past its spinodal a branch ends, and a search that is free to choose soon gives up.
    if (p.delta > 1.0) == (branch == GAS_BRANCH) and (strictly or w.tau > 1.03) and not is_on(w, branch):
        p.stiffness = 0.0
        return -math.inf if branch == GAS_BRANCH else math.inf, math.nan
    excess, slope = mismatch(w, wanted)
    return excess, slope / T


@inner
def on_isobar(w: Work, P: float, wanted: Condition, branch: int, strictly: bool, guess: float) -> bool:
    """Match h or s. Unless `strictly`, the branch is only preferred."""
    p, w.split, w.P = w.feed, False, P
    set_fractions(w, p, w.z)
    p.stiffness = 0.0
    low, high = temperature_bounds(w)
    arguments = (w, wanted, branch, strictly)
    T = find_root(_along_isobar, arguments, low, high, guess, 1e-14, 1e-7 if strictly else 3e-2)
    if not settle(w, p, T, P, branch, False) or (strictly and not is_on(w, branch)):
        return False
    excess, slope = mismatch(w, wanted)
    return abs(excess) < MATCH * scale_of(wanted[0], wanted[1], T) + 1e-14 * slope and slope > 0.0


@inner
def _along_isochore(T: float, arguments: tuple[Work, float, float]) -> tuple[float, float]:
    w, v, u = arguments
    at_volume(w, T, v)
    value, _, by_T = extensive(w, w.feed, ENERGY, scratch())
    # Deep in the dome u means nothing, but the way out is up.
    if not (w.feed.stiffness > 0.0 and by_T > 0.0) or (
        w.tau > 1.0 and 0.4 < w.feed.delta < 2.0 and not is_outermost(w, w.feed, w.P)
    ):
        return -math.inf, math.nan
    return value - u, by_T / T


@inner
def on_isochore(w: Work, v: float, u: float, jump: float) -> bool:
    """Match u. `jump` is the share of T to which the end of the branch is located."""
    low, high = temperature_bounds(w)
    T = find_root(_along_isochore, (w, v, u), low, high, 1.1 * mean(w, T_CRITICAL, w.z), 1e-14, jump)
    at_volume(w, T, v)
    return abs(extensive(w, w.feed, ENERGY, scratch())[0] - u) < MATCH * scale_of(ENERGY, u, T)
