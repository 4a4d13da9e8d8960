"""States of a given quality at a given T or P.

Along a line of constant quality, T and P mostly rise toward the critical point. Root 0 is the state at which
the given one first rises through its value; retrograde states, where it falls back, come after.
"""

import math

from isochore.mixtures.density import is_outermost
from isochore.mixtures.guesses import guess_tie
from isochore.mixtures.layout import STRIDE, Work
from isochore.mixtures.lines import (
    MAX_NODES,
    Line,
    advance,
    begin_here,
    find_anchor,
    has_leapt,
    is_lost,
    locate,
    new_line,
    turns,
)
from isochore.mixtures.splitting import kind_of_split
from isochore.mixtures.stability import split_is_stable
from isochore.mixtures.ties import (
    EXTRA,
    GAS_DELTA,
    LIQUID_DELTA,
    LN_T,
    Condition,
    converge,
    differentiate,
    gap,
    slope_in,
    take_phases,
)
from isochore.numerics.compiler import inner
from isochore.numerics.memory import Pointer, scratch
from isochore.numerics.structs import copy_struct, short_loops
from isochore.quantities.vocabulary import LAST_ROOT, NO_SOLUTION, OUTSIDE_MODEL, TEMPERATURE

_MAX_CROSSINGS = 6
_RISES = STRIDE - 1  # after a crossing's unknowns


@inner
def _vouch(w: Work, given: Condition, quality: Condition) -> int:
    """Judge a solved tie. If another phase would form first, that takes the place of one of the two."""
    for attempt in range(3):
        if not (is_outermost(w, w.liquid, w.P) and is_outermost(w, w.gas, w.P)):
            return OUTSIDE_MODEL if attempt else NO_SOLUTION
        if split_is_stable(w):
            return kind_of_split(w)
        shares = w.liquid_share, w.gas_share
        replaces_gas = quality[1] == 0.0 or (quality[1] < 1.0 and w.rival.delta < w.gas.delta)
        if w.rival.delta > w.liquid.delta if replaces_gas else w.rival.delta < w.gas.delta:
            break
        copy_struct(w.rival, w.gas if replaces_gas else w.liquid)
        w.liquid_share, w.gas_share = shares
        take_phases(w)
        if not (converge(w, given, quality, 40, math.inf) and gap(w, w.tie.X) > 0.02):
            break
    return OUTSIDE_MODEL


@inner
def _cross(w: Work, line: Line, given: Condition, crossings: Pointer, count: int, onward: float) -> int:
    """Add the crossings within the last step. Returns the new count."""
    short_loops()
    place, target = w.n + LN_T + given[0], math.log(given[1])
    start, before, turn, at_turn = 0.0, line.behind.X[place], math.nan, math.nan
    # Only a turn that bulges toward the target can hide crossings.
    if (
        turns(line, place)
        and max(
            (target - before) * line.behind_tangent.X[place],
            (line.ahead.X[place] - target) * line.ahead_tangent.X[place],
        )
        > 0.0
    ):
        turn = locate(w, line, place, math.nan, math.copysign(1.0, line.ahead_tangent.X[place]), 0.0, 1.0)
        at_turn = w.tie.X[place]
    for part in range(0 if turn == turn else 1, 2):
        end, after = (1.0, line.ahead.X[place]) if part else (turn, at_turn)
        if (before < target) != (after < target) and count < _MAX_CROSSINGS:
            sign = math.copysign(1.0, after - before)
            is_found = locate(w, line, place, target, sign, start, end) >= 0.0
            if is_found and not (has_leapt(w, line) and gap(w, w.tie.X) * gap(w, line.behind.X) <= 0.0):
                for i in range(w.n + EXTRA + 1):
                    crossings[count * STRIDE + i] = w.tie.X[i]
                crossings[count * STRIDE + _RISES] = sign * onward
                count += 1
        start, before = end, after
    return count


@inner
def _trace(w: Work, given: Condition, quality: Condition, root: int) -> int:
    """Follow the line from its anchor to the critical point, and if need be the other way."""
    short_loops()
    line, crossings, count, first, is_whole = new_line(), scratch(), 0, -1, False
    line.quality_kind, line.quality, line.longest = quality[0], quality[1], 1.0
    for side in range(2):
        if not find_anchor(w, line):
            return OUTSIDE_MODEL
        onward, place = 1.0 - 2.0 * side, w.n + LN_T + given[0]
        begin_here(w, line, TEMPERATURE, onward)
        if side and (line.ahead.X[place] - math.log(given[1])) * line.ahead_tangent.X[place] > 0.0:
            break
        for _ in range(MAX_NODES):
            if not advance(w, line):
                break
            before, count = count, _cross(w, line, given, crossings, count, onward)
            for k in range(before, count):
                first = k if first < 0 and crossings[k * STRIDE + _RISES] > 0.0 else first
            is_whole = is_whole or has_leapt(w, line)
            if has_leapt(w, line) or is_lost(w, line) or (first >= 0 and (root == 0 or side)):
                break
        if first >= 0:
            break
    chosen = count - 1 if root == LAST_ROOT else root
    if not 0 <= chosen < count:
        # A line that breaks off before a critical point has met a second liquid.
        return NO_SOLUTION if is_whole or count else OUTSIDE_MODEL
    for i in range(w.n + EXTRA + 1):
        w.tie.X[i] = crossings[(chosen + max(first, 0)) % count * STRIDE + i]
    if not converge(w, given, quality, 8, 0.0):
        return NO_SOLUTION
    return _vouch(w, given, quality) if gap(w, w.tie.X) > 0.0 else NO_SOLUTION


@inner
def at_quality(w: Work, given: Condition, quality: Condition, root: int) -> int:
    w.split = True
    is_found = root == 0 and guess_tie(w, given, quality[1]) and converge(w, given, quality, 14, math.inf) > 0
    if is_found and gap(w, w.tie.X) > 0.1:
        closing = -1.0
        if w.gas.delta > 0.02:
            differentiate(w, given, quality, scratch())
            closing = slope_in(w, 0, w.n + LIQUID_DELTA) - slope_in(w, 0, w.n + GAS_DELTA)
        status = _vouch(w, given, quality) if closing < 0.0 else NO_SOLUTION
        if status != NO_SOLUTION:
            return status
    return _trace(w, given, quality, root)
