"""Follow a line of constant quality, step by step, as Michelsen does (Fluid Phase Equilib. 4 (1980) 1).

Each step holds the unknown that changes fastest. Next to a critical point the equations are singular, so the
line leaps over it, and a cubic joins the two sides.
"""

import math

from isochore.mixtures.density import is_outermost
from isochore.mixtures.guesses import guess_tie, molar_share, raoult
from isochore.mixtures.layout import T_CRITICAL, TERM_SIZE, Tie, Work
from isochore.mixtures.newton import converge
from isochore.mixtures.selection import mean
from isochore.mixtures.ties import (
    EXTRA,
    GAP,
    GAS_DELTA,
    GAS_SHARE,
    LIQUID_DELTA,
    LIQUID_SHARE,
    LN_P,
    LN_T,
    UNKNOWN,
    differentiate,
    gap,
    slope_in,
)
from isochore.numerics.compiler import inlined, inner
from isochore.numerics.memory import Pointer, scratch
from isochore.numerics.structs import copy_struct, on_stack, short_loops
from isochore.quantities.vocabulary import PRESSURE, TEMPERATURE

MAX_NODES = 400
HIGHEST_P = 1e9  # Pa; a line that rises without end is left here
_LEAP = 0.012  # the widest gap from which a line leaps; rounding grows as its inverse cube
_SHORTEST = 1e-4


class Line:
    """Two nodes, with tangents that point ahead. `held` is the condition that led from one to the other."""

    quality_kind: int
    quality: float
    held: int
    step: float
    longest: float
    behind: Tie
    behind_tangent: Tie
    ahead: Tie
    ahead_tangent: Tie
    tangent: Tie  # at the point that `move_to` last found


new_line = on_stack(Line)


@inlined
def held_value(w: Work, held: int, X: Pointer) -> float:
    return gap(w, X) if held == GAP else X[held - UNKNOWN]


@inlined
def _weight(w: Work, X: Pointer, place: int) -> float:
    """Makes a unit step in any unknown about as hard as in any other."""
    if place < w.n:
        return 1.0 / (1.0 + 0.3 * abs(X[place]))
    if place == w.n + LN_T:
        return 10.0
    if place == w.n + LIQUID_DELTA or place == w.n + GAS_DELTA:
        return 3.0 / (1.0 + 2.0 * abs(min(X[place], 0.0)))
    return 0.6


@inner
def set_tangent(w: Work, line: Line, held: int, direction: float, tangent: Tie) -> None:
    """At the present unknowns, of unit length, and such that what is held changes as `direction` does."""
    short_loops()
    value = math.exp(w.tie.X[w.n + LN_T + held]) if held <= PRESSURE else 0.0
    differentiate(w, (held, value), (line.quality_kind, line.quality), scratch())
    length = 0.0
    for i in range(w.n + EXTRA):
        length = max(length, abs(slope_in(w, 0, i)) * _weight(w, w.tie.X, i))
    for i in range(w.n + EXTRA):
        tangent.X[i] = slope_in(w, 0, i) / math.copysign(length, direction)
    tangent.X[w.n + LIQUID_SHARE] = -tangent.X[w.n + GAS_SHARE]


@inner
def begin_here(w: Work, line: Line, held: int, direction: float) -> None:
    """From the present unknowns, toward higher or lower values of what is held."""
    copy_struct(w.tie, line.ahead)
    set_tangent(w, line, held, direction, line.ahead_tangent)
    line.step = 0.5 * line.longest


@inner
def find_anchor(w: Work, line: Line) -> bool:
    """Solve for a point far from any critical one, at about one bar if that is not too cold."""
    quality, Tc = (line.quality_kind, line.quality), mean(w, T_CRITICAL, w.z)
    T_boiling = raoult(w, (PRESSURE, 1e5), molar_share(w, (PRESSURE, 1e5), quality))[0]
    for attempt in range(7):
        given = (TEMPERATURE, Tc * (0.6 + 0.1 * (attempt - 1) if attempt < 5 else 0.9 - 0.08 * attempt))
        if attempt == 0:
            given = (PRESSURE, 1e5)
        if (attempt > 0 or T_boiling > 0.55 * Tc) and guess_tie(w, given, molar_share(w, given, quality)):
            is_found = converge(w, given, quality, 25) > 0 and gap(w, w.tie.X) > 0.3
            if is_found and is_outermost(w, w.liquid, w.P) and is_outermost(w, w.gas, w.P):
                return True
    return False


@inner
def _choose(w: Work, line: Line) -> float:
    """Set what the next step holds, and return its length."""
    short_loops()
    X, tangent, fastest = line.ahead.X, line.ahead_tangent.X, 0.0
    for i in range(w.n + GAS_SHARE):
        if abs(tangent[i]) * _weight(w, X, i) > fastest:
            fastest, line.held = abs(tangent[i]) * _weight(w, X, i), UNKNOWN + i
    apart, closing = gap(w, X), gap(w, tangent)
    if abs(apart) > 0.7 or abs(closing) < 0.05:
        return line.step
    line.held, to_zero, leap = (
        GAP,
        -apart / closing,
        _LEAP * min(max(mean(w, TERM_SIZE, w.z) / 30.0, 1.0), 30.0) ** 0.3,
    )
    if to_zero < 0.0:
        return min(line.step, max(-1.5 * to_zero, 0.02))
    if abs(apart) < leap and line.step > 2.0 * to_zero:
        return 2.0 * to_zero
    return min(
        line.step,
        0.65 * to_zero if abs(apart) > 2.5 * leap else to_zero * max(1.0 - 0.8 * leap / abs(apart), 0.2),
    )


@inner
def _may_turn_twice(w: Work, line: Line) -> bool:
    """Whether T or P has gained much less, from `ahead` to here, than its slopes at both ends promise."""
    span = held_value(w, line.held, w.tie.X) - held_value(w, line.held, line.ahead.X)
    for i in range(w.n + LN_T, w.n + LN_P + 1):
        start = span * line.ahead_tangent.X[i] / held_value(w, line.held, line.ahead_tangent.X)
        end = span * line.tangent.X[i] / held_value(w, line.held, line.tangent.X)
        if start * end > 0.0 and (w.tie.X[i] - line.ahead.X[i]) / (start + end) < 0.3:
            return gap(w, w.tie.X) * gap(w, line.ahead.X) > 0.0
    return False


@inner
def advance(w: Work, line: Line) -> bool:
    """Move on by one node, which is left in `w`. False if the line breaks off."""
    short_loops()
    X, size = w.tie.X, w.n + EXTRA + 1
    while line.step > _SHORTEST:
        step = _choose(w, line)
        for i in range(size):
            X[i] = line.ahead.X[i] + step * line.ahead_tangent.X[i]
        count = converge(w, (line.held, held_value(w, line.held, X)), (line.quality_kind, line.quality), 9)
        miss = 0.0
        for i in range(size - 1):
            miss = max(miss, abs(X[i] - line.ahead.X[i] - step * line.ahead_tangent.X[i]) * _weight(w, X, i))
        if count and miss < 0.35 * step:
            set_tangent(w, line, line.held, held_value(w, line.held, line.ahead_tangent.X), line.tangent)
        if count and miss < 0.35 * step and not (step > 0.01 and _may_turn_twice(w, line)):
            copy_struct(line.ahead, line.behind)
            copy_struct(line.ahead_tangent, line.behind_tangent)
            copy_struct(w.tie, line.ahead)
            copy_struct(line.tangent, line.ahead_tangent)
            line.step = min(line.longest, line.step * (1.6 if miss < 0.12 * step else 1.0))
            return True
        line.step = 0.5 * min(step, line.step)
    return False


@inner
def has_leapt(w: Work, line: Line) -> bool:
    """Whether the last step passed a critical point, at which all ln K change sign with the gap."""
    short_loops()
    overlap = 0.0
    for i in range(w.n):
        overlap += line.behind.X[i] * line.ahead.X[i]
    return overlap <= 0.0 and gap(w, line.behind.X) * gap(w, line.ahead.X) < 0.0


@inlined
def critical_share(w: Work, line: Line) -> float:
    """Of a leap, up to the critical point."""
    return gap(w, line.behind.X) / (gap(w, line.behind.X) - gap(w, line.ahead.X))


@inlined
def turns(line: Line, place: int) -> bool:
    """Whether an unknown has a maximum or minimum within the last step."""
    return line.behind_tangent.X[place] * line.ahead_tangent.X[place] < 0.0


@inner
def is_lost(w: Work, line: Line) -> bool:
    """Whether it has run far out of any equation's range."""
    T, P = math.exp(line.ahead.X[w.n + LN_T]), math.exp(line.ahead.X[w.n + LN_P])
    return not (T > 0.15 * mean(w, T_CRITICAL, w.z) and 1e-40 < P < HIGHEST_P)
