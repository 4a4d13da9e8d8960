"""A trial phase descends to a minimum of its distance from the tangent plane, Σ xi (ln fi − ln fi°).

It does so by successive substitution while that is fast, and then by Newton's method.
"""

import math

from isochore.mixtures.density import approach, refine
from isochore.mixtures.estimates import SLIGHT, frozen_share
from isochore.mixtures.layout import (
    MAX_KNOWN,
    STRIDE,
    N,
    Phase,
    Work,
)
from isochore.mixtures.linear import row_of, solve_descent
from isochore.mixtures.phases import at_constant_pressure, set_fractions, set_hessian
from isochore.numerics.compiler import inner
from isochore.numerics.memory import Pointer, offset, scratch
from isochore.numerics.structs import copy_struct, short_loops

ROUNDING = 2e-13  # of a distance
_ROUGHNESS = 1e-3  # the share of a distance that a rough density may cost
_MAX_STEPS = 60


@inner
def remember(w: Work, p: Phase, distance: float) -> None:
    short_loops()
    k = min(w.known, MAX_KNOWN - 1)
    w.known = k + 1
    for i in range(w.n):
        w.known_x[k * N + i], w.known_ln_x[k * N + i] = p.x[i], math.log(p.x[i])
    w.known_phase[3 * k], w.known_phase[3 * k + 1], w.known_phase[3 * k + 2] = p.delta, p.stiffness, distance


@inner
def _nears_known(w: Work, ln_x: Pointer, excess: Pointer, distance: float) -> bool:
    """Whether the trial is plainly on its way to a minimum that has been found before."""
    short_loops()
    p = w.trial
    for k in range(w.known):
        delta, stiffness, height = w.known_phase[3 * k], w.known_phase[3 * k + 1], w.known_phase[3 * k + 2]
        if abs(p.delta - delta) > delta * max(0.3 * min(stiffness, p.stiffness, 1.0), 0.01):
            continue
        apart = slope = rest = 0.0
        for i in range(w.n):
            x, away = w.known_x[k * N + i], ln_x[i] - w.known_ln_x[k * N + i]
            apart += (p.x[i] - x) * away
            slope += (p.x[i] - x) * (excess[i] - distance)
            rest += max(p.x[i], x) * (away - (excess[i] - distance)) ** 2
        # Either the next substitution all but lands on it, or the way there is a parabola.
        if apart < 1e-14 or rest < 0.02 * min(apart, 1.0):
            return True
        if apart < 0.1 and abs(2.0 * (distance - height) - slope) < 0.1 * slope:
            return True
    return False


@inner
def _newton_step(w: Work, excess: Pointer, step: Pointer) -> bool:
    """In ln W. Returns whether the surface is convex here."""
    short_loops()
    p, n, roots = w.trial, w.n, scratch()
    set_hessian(w, p)
    for i in range(n):
        roots[i] = math.sqrt(p.x[i])
    for i in range(n):
        row = row_of(w.system, i)
        for j in range(i, n):
            row[j] = roots[i] * roots[j] * at_constant_pressure(w, p, i, j)
        row[i] += 1.0
        row[n] = -roots[i] * excess[i]
    is_convex, length = solve_descent(w.system, n), 0.0
    for i in range(n):
        length += w.system[i * STRIDE + n] ** 2
    for i in range(n):
        step[i] = w.system[i * STRIDE + n] / roots[i] * min(1.0, 0.5 / math.sqrt(length))
    return is_convex


@inner
def _distance(w: Work, ln_x: Pointer, excess: Pointer) -> float:
    short_loops()
    distance = 0.0
    for i in range(w.n):
        excess[i] = ln_x[i] + w.trial.q[i] - w.ln_f[i]
        distance += w.trial.x[i] * excess[i]
    return distance


@inner
def _evaluate(w: Work, T: float, ln_x: Pointer, branch: int, warm: bool, excess: Pointer) -> float:
    """Scale the amounts to a sum of 1, and return their distance from the plane, or infinity."""
    short_loops()
    p, top = w.trial, ln_x[0]
    for i in range(w.n):
        top = max(top, ln_x[i])
    for i in range(w.n):
        excess[i] = math.exp(max(ln_x[i] - top, -320.0))
    top += math.log(set_fractions(w, p, excess))
    for i in range(w.n):
        ln_x[i] -= top
    if not approach(w, p, T, w.P, branch, warm):
        return math.inf
    distance = _distance(w, ln_x, excess)
    if p.doubt < _ROUGHNESS * abs(distance) + 1e-16:
        return distance
    return _distance(w, ln_x, excess) if refine(w, p, branch) else math.inf


@inner
def descend(w: Work, T: float, ln_x: Pointer, branch: int, is_solved: bool) -> float:
    """From amounts exp(`ln_x`), which `trial` may hold already. Returns the first δ, or 0 if there is none.

    The phase in which it ends is kept as `rival`, if it is the lowest yet.
    """
    short_loops()
    p, n, memory = w.trial, w.n, scratch()
    excess, step, base = memory, offset(memory, N), offset(memory, 2 * N)
    last, last_error, share, is_newton = math.inf, math.inf, 1.0, False
    distance, first = math.inf, 0.0
    for count in range(_MAX_STEPS):
        if is_solved and count == 0:
            distance = _distance(w, ln_x, excess)
        else:
            distance = _evaluate(w, T, ln_x, branch, count > 0 and share == 1.0, excess)
        error = worst = 0.0
        first = p.delta if count == 0 and distance < math.inf else first
        if not distance <= last + ROUNDING + 2.0 * _ROUGHNESS * abs(last) or distance == math.inf:
            share *= 0.3
            if count == 0:
                break
            if share < 0.005:  # The branch ends here, but what was found so far still counts.
                distance = _evaluate(w, T, base, branch, False, excess)
                break
            for i in range(n):
                ln_x[i] = base[i] + share * step[i]
            continue
        if distance > -ROUNDING and _nears_known(w, ln_x, excess, distance):
            return first
        for i in range(n):
            base[i], step[i] = ln_x[i], distance - excess[i]
            error += p.x[i] * step[i] ** 2
            worst = max(worst, abs(step[i]))
        is_newton = is_newton or error > 0.03 * last_error or share < 1.0
        is_newton, fall, is_convex = is_newton and worst < 2.0, error, True
        for i in range(n):  # A trace that is about to grow counts as what it will be.
            fall += min(p.x[i] * math.exp(step[i]), 1.0) if step[i] > 1.0 else 0.0
            excess[i] -= distance
        if is_newton:
            is_convex, fall = _newton_step(w, excess, step), 0.0
            for i in range(n):
                fall -= p.x[i] * excess[i] * step[i]
        # What is left to gain cannot change the sign. A mere substitution may understate it by far.
        enough = 0.02 if is_newton else min(0.1 * abs(distance), 0.05)
        if (is_convex and fall < enough * abs(distance) and worst < 1.0) or (fall < 1e-15 and worst < 1e-6):
            break
        last, last_error, share = distance, error, 1.0
        for i in range(n):
            ln_x[i] += step[i]
    if distance < math.inf and not frozen_share(w, p) <= SLIGHT:
        remember(w, p, distance)
        if distance < w.least_distance:
            w.least_distance = distance
            copy_struct(p, w.rival)
    return first
