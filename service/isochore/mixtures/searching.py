"""Match a quantity along an isobar or isotherm, by Brent's method over flashes at given T and P.

Each pair of phases that the search meets is also offered to Newton's method, which mostly ends it early.
"""

import math

from isochore.mixtures.density import is_outermost
from isochore.mixtures.energies import extensive
from isochore.mixtures.guesses import take_rival
from isochore.mixtures.layout import Work
from isochore.mixtures.lines import HIGHEST_P
from isochore.mixtures.newton import converge
from isochore.mixtures.properties import gas_fraction
from isochore.mixtures.single import MATCH, temperature_bounds
from isochore.mixtures.splitting import flash, kind_of_split, order_phases
from isochore.mixtures.stability import split_is_stable
from isochore.mixtures.ties import Condition, gap, scale_of, take_phases
from isochore.numerics.brent import find_root
from isochore.numerics.compiler import inner
from isochore.numerics.memory import scratch
from isochore.numerics.structs import on_stack
from isochore.quantities.vocabulary import NO_SOLUTION, OK, OUTSIDE_MODEL, PRESSURE, QUALITY, TEMPERATURE

MAX_FLASHES = 250  # for one state
_MAX_OFFERS = 16
_SHIFT = 200.0  # keeps ln P positive, since the search's tolerance is relative
_BELOW, _ABOVE = 1, 2


class Search:
    held: int
    level: float
    matched: int
    target: float
    offers: int
    status: int  # of the answer, once there is one
    third_phase: int  # Bits: on which sides of the target one is forming.
    has_left_model: int


new_search = on_stack(Search)


@inner
def begin(search: Search, held: Condition, wanted: Condition) -> None:
    (search.held, search.level), (search.matched, search.target) = held, wanted
    search.offers = search.third_phase = search.has_left_model = 0
    search.status = NO_SOLUTION


@inner
def finish_tie(w: Work, held: Condition, wanted: Condition) -> int:
    """Newton's method from the present unknowns. `NO_SOLUTION` unless it ends in a stable pair of phases."""
    start = abs(gap(w, w.tie.X))
    w.split = True
    if not converge(w, held, wanted, 20) or not abs(gap(w, w.tie.X)) > min(0.05, 0.5 * start):
        return NO_SOLUTION
    if not min(w.gas_share, w.liquid_share) > -1e-11:
        return NO_SOLUTION
    w.gas_share, w.liquid_share = min(max(w.gas_share, 0.0), 1.0), min(max(w.liquid_share, 0.0), 1.0)
    order_phases(w)
    if is_outermost(w, w.liquid, w.P) and is_outermost(w, w.gas, w.P) and split_is_stable(w):
        return kind_of_split(w)
    return NO_SOLUTION


@inner
def _excess(w: Work, wanted: Condition) -> float:
    """Of the present answer, in relative terms."""
    kind, target = wanted
    if kind >= QUALITY:
        return (gas_fraction(w, kind) if w.split else 1.0 * (w.feed.delta < 1.0)) - target
    value = extensive(w, w.liquid if w.split else w.feed, kind, scratch())[0]
    if w.split:
        value = w.liquid_share * value + w.gas_share * extensive(w, w.gas, kind, scratch())[0]
    return (value - target) / scale_of(kind, target, w.liquid.T if w.split else w.feed.T)


@inner
def judge(w: Work, search: Search, status: int) -> float:
    """The excess of the flash that has just been made. It is zero if the search is over."""
    if status == NO_SOLUTION:
        return math.nan
    held, wanted = (search.held, search.level), (search.matched, search.target)
    excess, is_frozen = _excess(w, wanted), w.is_frozen
    search.has_left_model |= status == OUTSIDE_MODEL
    if abs(excess) < 0.01 * MATCH and not is_frozen and (w.split or search.matched < QUALITY):
        search.status = status
        return 0.0
    if is_frozen and search.held != TEMPERATURE:  # The heat of freezing is missing, so it is too cold.
        return -math.inf
    # Three phases of a binary are a jump between two kinds of split, each of them barely stable.
    is_wide = w.split and w.liquid.delta > 1.3 * w.gas.delta
    if (status == OUTSIDE_MODEL and abs(excess) < 0.02) or (is_wide and abs(w.least_distance) < 1e-5):
        search.third_phase |= _ABOVE if excess > 0.0 else _BELOW
    is_near = w.split or w.least_distance < 0.3
    if is_near and (search.offers < _MAX_OFFERS or abs(excess) < 1e-6 or w.flashes % 4 == 0):
        search.offers += 1
        if w.split:
            take_phases(w)
        else:
            take_rival(w, w.feed)
        search.status = finish_tie(w, held, wanted)
    if search.status == NO_SOLUTION and search.third_phase == _BELOW | _ABOVE:
        search.status = OUTSIDE_MODEL
    return excess if search.status == NO_SOLUTION else 0.0


@inner
def _flash_at(w: Work, search: Search, x: float) -> int:
    """`x` is T on an isobar, and the shifted ln P on an isotherm."""
    if search.held == PRESSURE:
        return flash(w, x, search.level)
    return flash(w, search.level, math.exp(x - _SHIFT))


@inner
def _rising(x: float, arguments: tuple[Work, Search]) -> tuple[float, float]:
    w, search = arguments
    if w.flashes >= MAX_FLASHES:
        return 0.0, math.nan
    excess = judge(w, search, _flash_at(w, search, x))
    if search.held == PRESSURE:
        return excess if excess == excess else -math.inf, math.nan
    return -math.log1p(excess) if excess == excess else math.inf, math.nan


@inner
def search(w: Work, held: Condition, wanted: Condition, guess: float) -> int:
    """Bracket the answer by growing steps from a guess of T or P, and close in."""
    state, on_isobar = new_search(), held[0] == PRESSURE
    begin(state, held, wanted)
    low, high = temperature_bounds(w) if on_isobar else (0.5 * _SHIFT, _SHIFT + math.log(10.0 * HIGHEST_P))
    x = min(max(guess if on_isobar else _SHIFT + math.log(guess), low), high)
    step, side, behind = 0.02 * x if on_isobar else 0.2, 0.0, x
    while low <= x <= high:
        excess = _rising(x, (w, state))[0]
        if excess == 0.0 or x == (low if excess > 0.0 else high):
            break
        if side * excess < 0.0:
            x = find_root(_rising, (w, state), min(x, behind), max(x, behind), math.nan, 2e-16, 1e-4)
            break
        side, behind = math.copysign(1.0, excess), x
        x, step = min(max(x - side * step, low), high), 2.0 * step
    if state.status != NO_SOLUTION:
        return state.status
    if not low < x < high:
        return NO_SOLUTION
    # Next to a critical point, the last digit of T or P moves the answer by more than was asked for.
    if _flash_at(w, state, x) == OK and abs(_excess(w, wanted)) < 1e-7 and (w.split or wanted[0] < QUALITY):
        return OK
    return OUTSIDE_MODEL if state.has_left_model else NO_SOLUTION
