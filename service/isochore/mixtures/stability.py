"""Michelsen's test (Fluid Phase Equilib. 9 (1982) 1): does any phase lie below the tangent plane?

Each trial phase descends to a minimum of tm = 1 + Σ Wi (ln Wi + ln(fi/xi) − ln fi° − 1), by successive
substitution while that is fast, and then by Newton's method.
"""

import math

from isochore.mixtures.density import outer_roots, reduced_pressure, settle
from isochore.mixtures.layout import (
    LN_F_BEND,
    LN_F_CRITICAL,
    LN_F_SLOPE,
    MAX_KNOWN,
    R0,
    STRIDE,
    T_CRITICAL,
    V_LIQUID,
    N,
    Phase,
    Work,
)
from isochore.mixtures.linear import row_of, solve_descent
from isochore.mixtures.phases import at_constant_pressure, compose, set_fractions, set_hessian
from isochore.mixtures.selection import column
from isochore.mixtures.volatility import CRITICAL_PHI
from isochore.numerics.compiler import inlined, inner
from isochore.numerics.memory import Pointer, offset, scratch
from isochore.numerics.structs import copy_struct, short_loops
from isochore.quantities.vocabulary import EQUILIBRIUM, GAS_BRANCH, LIQUID_BRANCH

ROUNDING = 2e-13  # of tm
_MAX_STEPS = 60
_LEAST_ACTIVITY = math.log(0.1)  # A phase is not rich in a component whose activity is lower.
_SOFT = 0.6  # A phase of lower stiffness may be near a critical point.


@inlined
def _liquid_fugacity(w: Work, i: int, T: float) -> tuple[float, float]:
    """An estimate of ln f of the saturated liquid, and of its slope in ln T."""
    y = column(w, T_CRITICAL)[i] / T - 1.0
    slope, bend = column(w, LN_F_SLOPE)[i], column(w, LN_F_BEND)[i] * max(y, 0.0)
    return column(w, LN_F_CRITICAL)[i] - y * (slope + bend), (y + 1.0) * (slope + 2.0 * bend)


@inner
def vapour_pressure(w: Work, i: int, T: float) -> tuple[float, float]:
    """An estimate of its logarithm, which goes on above Tc as Wilson's does, and of the slope in ln T."""
    ln_f, slope = _liquid_fugacity(w, i, T)
    nearness = 1.0 / (1.0 + 0.35 * max(column(w, LN_F_CRITICAL)[i] - ln_f, 0.0)) ** 3
    return ln_f - math.log(CRITICAL_PHI) * nearness, slope


@inner
def _remember(w: Work, p: Phase, distance: float) -> None:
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
def _descend(w: Work, T: float, P: float, ln_x: Pointer, branch: int) -> None:
    """From amounts exp(`ln_x`). Keeps the phase as `rival` if it is the lowest yet."""
    short_loops()
    p, n, memory = w.trial, w.n, scratch()
    amounts, excess, step, base = memory, offset(memory, N), offset(memory, 2 * N), offset(memory, 3 * N)
    last, last_error, share, is_newton = math.inf, math.inf, 1.0, False
    distance = math.inf
    for count in range(_MAX_STEPS):
        top = ln_x[0]
        for i in range(n):
            top = max(top, ln_x[i])
        for i in range(n):
            amounts[i] = math.exp(max(ln_x[i] - top, -320.0))
        top += math.log(set_fractions(w, p, amounts))
        distance = error = worst = 0.0
        if settle(w, p, T, P, branch, count > 0 and last < math.inf and share == 1.0):
            for i in range(n):
                ln_x[i] -= top
                excess[i] = ln_x[i] + p.q[i] - w.ln_f[i]
                distance += p.x[i] * excess[i]
        else:
            distance, p.stiffness = math.inf, 0.0
        if not distance <= last + ROUNDING or distance == math.inf:
            share *= 0.3
            if count == 0 or share < 0.005:
                break
            for i in range(n):
                ln_x[i] = base[i] + share * step[i]
            continue
        if distance > -ROUNDING and _nears_known(w, ln_x, excess, distance):
            return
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
        enough = 0.02 if is_newton else 0.02 * min(abs(distance), 0.1) if count else 0.0
        if (is_convex and fall < enough * abs(distance) and worst < 1.0) or (fall < 1e-15 and worst < 1e-6):
            break
        last, last_error, share = distance, error, 1.0
        for i in range(n):
            ln_x[i] += step[i]
    if distance < math.inf:
        _remember(w, p, distance)
        if distance < w.least_distance:
            w.least_distance = distance
            copy_struct(p, w.rival)


@inlined
def _is_settled(w: Work) -> bool:
    return w.least_distance < -ROUNDING


@inner
def _try_other_densities(w: Work, p: Phase, P: float, other_root: float) -> None:
    """The gas and the liquid that a lone phase might give off."""
    short_loops()
    ln_x, T = scratch(), p.T
    for attempt in range(4):
        sign = 1.0 if (attempt % 2 == 0) == (p.delta > 1.0) else -1.0  # 1 for a gas
        if attempt >= 2 and not (p.stiffness < _SOFT and 0.3 < p.delta < 2.2):
            return
        if sign > 0.0 and p.delta < 0.3:
            continue
        for i in range(w.n):
            if attempt >= 2:  # the way in which a change of density sorts the components
                shift = 0.4 * (p.q_rho[i] - p.stiffness)
            elif attempt == 0 and other_root == other_root:
                shift = 0.0
            else:
                shift = vapour_pressure(w, i, T)[0]
            ln_x[i] = w.known_ln_x[i] + sign * shift
        _descend(w, T, P, ln_x, GAS_BRANCH if sign > 0.0 else LIQUID_BRANCH)
        if _is_settled(w):
            return


@inner
def _try_nearly_pure(w: Work, T: float, P: float) -> None:
    """Wilson's estimates miss a liquid such as water, which hardly dissolves the rest."""
    short_loops()
    ln_x = scratch()
    for i in range(w.n):
        compression = column(w, V_LIQUID)[i] * P / (R0 * T)
        activity = w.ln_f[i] - min(_liquid_fugacity(w, i, T)[0] + compression, math.log(P) + compression)
        if T < 1.2 * column(w, T_CRITICAL)[i] and activity > _LEAST_ACTIVITY and not _is_settled(w):
            for j in range(w.n):
                ln_x[j] = 0.0 if j == i else w.known_ln_x[j] - 7.0
            _descend(w, T, P, ln_x, LIQUID_BRANCH)


@inner
def _begin(w: Work, p: Phase) -> None:
    short_loops()
    w.known, w.least_distance = 0, math.inf
    _remember(w, p, 0.0)
    for i in range(w.n):
        w.ln_f[i] = w.known_ln_x[i] + p.q[i]


@inner
def feed_is_stable(w: Work, P: float, other_root: float) -> bool:
    """`other_root` is a second density of the feed: NaN if it has none, and 0 if that is not known yet."""
    p = w.feed
    if other_root == 0.0:
        compose(w, p, p.T)
        first, second = outer_roots(w, reduced_pressure(p, P), EQUILIBRIUM)
        other_root = first if second == second else math.nan
    _begin(w, p)
    _try_other_densities(w, p, P, other_root)
    _try_nearly_pure(w, p.T, P)
    return not _is_settled(w)


@inner
def split_is_stable(w: Work) -> bool:
    """Whether no third phase would form. The two share their tangent plane only to about 1e-11."""
    short_loops()
    liquid, gas, ln_x = w.liquid, w.gas, scratch()
    _begin(w, liquid)
    _remember(w, gas, 0.0)
    for i in range(w.n):
        w.ln_f[i] -= 1e-9
    w.known_phase[2] = w.known_phase[5] = 1e-9
    _try_nearly_pure(w, liquid.T, w.P)
    if gas.delta > 0.6 and not _is_settled(w):  # A dense gas may hide a lighter one,
        for i in range(w.n):
            ln_x[i] = w.ln_f[i]
        _descend(w, liquid.T, w.P, ln_x, GAS_BRANCH)
    if gas.delta > 0.15 and not _is_settled(w):  # or a liquid between the two.
        for i in range(w.n):
            ln_x[i] = math.log(0.85 * gas.x[i] + 0.15 * liquid.x[i])
        _descend(w, liquid.T, w.P, ln_x, LIQUID_BRANCH)
    return not _is_settled(w)
