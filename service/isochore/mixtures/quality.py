"""States of a given quality at a given T or P.

Along a line of constant quality, T and P mostly rise toward the critical point. Root 0 is the state at which
the given one first rises through its value; retrograde states, where it falls back, come after.
"""

import math

from isochore.mixtures.crossings import Crossings, add_crossings, new_crossings
from isochore.mixtures.density import is_outermost
from isochore.mixtures.guesses import guess_tie, molar_share, raoult
from isochore.mixtures.layout import STRIDE, Work
from isochore.mixtures.lines import (
    MAX_NODES,
    Line,
    advance,
    begin_here,
    critical_share,
    find_anchor,
    has_leapt,
    is_lost,
    new_line,
)
from isochore.mixtures.newton import converge, polish
from isochore.mixtures.searching import search
from isochore.mixtures.splitting import kind_of_split
from isochore.mixtures.stability import split_is_stable
from isochore.mixtures.ties import (
    EXTRA,
    GAS_DELTA,
    GAS_SHARE,
    LIQUID_DELTA,
    LIQUID_SHARE,
    LN_T,
    Condition,
    differentiate,
    gap,
    slope_in,
    take_phases,
)
from isochore.numerics.compiler import inner
from isochore.numerics.memory import offset, scratch
from isochore.numerics.structs import copy_struct, short_loops
from isochore.quantities.vocabulary import LAST_ROOT, NO_SOLUTION, OK, OUTSIDE_MODEL, TEMPERATURE


@inner
def _vouch(w: Work, given: Condition, quality: Condition) -> int:
    """Judge a solved tie. If another phase would form first, that takes the place of one of the two."""
    for attempt in range(3):
        if not (is_outermost(w, w.liquid, w.P) and is_outermost(w, w.gas, w.P)):
            return OUTSIDE_MODEL if attempt else NO_SOLUTION
        if split_is_stable(w):
            return kind_of_split(w)
        if w.is_frozen:
            break
        shares = w.liquid_share, w.gas_share
        replaces_gas = quality[1] == 0.0 or (quality[1] < 1.0 and w.rival.delta < w.gas.delta)
        if w.rival.delta > w.liquid.delta if replaces_gas else w.rival.delta < w.gas.delta:
            break
        copy_struct(w.rival, w.gas if replaces_gas else w.liquid)
        w.liquid_share, w.gas_share = shares
        take_phases(w)
        if not (converge(w, given, quality, 40) and gap(w, w.tie.X) > 0.02):
            break
    return OUTSIDE_MODEL


@inner
def _from_anchor(w: Work, line: Line, found: Crossings, root: int) -> bool:
    """Follow the line to the critical point, and if need be the other way. Returns whether it got there."""
    is_whole = False
    for side in range(2):
        if not find_anchor(w, line):
            break
        found.direction = 1.0 - 2.0 * side
        begin_here(w, line, TEMPERATURE, found.direction)
        if side and found.place == w.n + LN_T and found.target > line.ahead.X[found.place]:
            break
        for _ in range(MAX_NODES):
            if not advance(w, line):
                break
            is_leap = has_leapt(w, line)
            add_crossings(w, line, found, 0.0, critical_share(w, line) if is_leap else 1.0)
            is_whole = is_whole or is_leap
            if found.first_rising >= 0 and 0 <= root < found.count - found.first_rising:
                return True
            if is_leap or is_lost(w, line):
                break
    return is_whole


@inner
def _from_critical_point(w: Work, line: Line, found: Crossings) -> bool:
    """Where the cold end is lost among liquids, come over the top: the line of 1 − quality runs on into it.

    Returns whether the given value lies above that of the critical point.
    """
    line.quality, found.direction, critical = 1.0 - line.quality, -1.0, math.nan
    if find_anchor(w, line):
        begin_here(w, line, TEMPERATURE, 1.0)
        for _ in range(MAX_NODES):
            if not advance(w, line) or is_lost(w, line):
                break
            start = 0.0
            if has_leapt(w, line):
                if critical == critical:
                    break
                start, critical = critical_share(w, line), line.ahead.X[found.place]
            if critical == critical:
                add_crossings(w, line, found, start, 1.0)
    return found.target > critical


@inner
def _trace(w: Work, given: Condition, quality: Condition, root: int) -> int:
    short_loops()
    line, found, n = new_line(), new_crossings(), w.n
    line.quality_kind, line.quality, line.longest = quality[0], quality[1], 1.0
    found.place, found.target, found.count, found.first_rising = (
        n + LN_T + given[0],
        math.log(given[1]),
        0,
        -1,
    )
    is_known, is_mirrored = _from_anchor(w, line, found, root), False
    if not is_known and found.first_rising < 0:
        count, found.count = found.count, 0
        is_known = _from_critical_point(w, line, found)
        is_mirrored, found.count = found.count > 0, found.count if found.count else count
    chosen = found.count - 1 if root == LAST_ROOT else root
    if not 0 <= chosen < found.count:
        # A line that breaks off before a critical point has met a second liquid.
        return NO_SOLUTION if is_known or found.count else OUTSIDE_MODEL
    place = (max(found.first_rising, 0) + (-chosen if is_mirrored else chosen)) % found.count
    X, crossing = w.tie.X, offset(found.unknowns, place * STRIDE)
    for i in range(n + EXTRA + 1):
        X[i] = -crossing[i] if is_mirrored and i < n else crossing[i]
    if is_mirrored:
        X[n + LIQUID_DELTA], X[n + GAS_DELTA] = X[n + GAS_DELTA], X[n + LIQUID_DELTA]
        X[n + GAS_SHARE], X[n + LIQUID_SHARE] = X[n + LIQUID_SHARE], X[n + GAS_SHARE]
    if not polish(w, given, quality):
        return NO_SOLUTION
    return _vouch(w, given, quality) if gap(w, X) > 0.0 else NO_SOLUTION


@inner
def at_quality(w: Work, given: Condition, quality: Condition, root: int) -> int:
    w.split = True
    is_found = (
        root == 0
        and guess_tie(w, given, molar_share(w, given, quality))
        and converge(w, given, quality, 14) > 0
    )
    if is_found and gap(w, w.tie.X) > 0.4:  # Nearer the critical point, a line may rise twice.
        closing = -1.0
        if w.gas.delta > 0.02:
            differentiate(w, given, quality, scratch())
            closing = slope_in(w, 0, w.n + LIQUID_DELTA) - slope_in(w, 0, w.n + GAS_DELTA)
        status = _vouch(w, given, quality) if closing < 0.0 else NO_SOLUTION
        if status != NO_SOLUTION:
            return status
    status = _trace(w, given, quality, root)
    if status == OUTSIDE_MODEL and root == 0 and 0.0 < quality[1] < 1.0:  # The line may be in pieces.
        T, P = raoult(w, given, molar_share(w, given, quality))
        return OK if search(w, given, quality, P if given[0] == TEMPERATURE else T) == OK else status
    return status
