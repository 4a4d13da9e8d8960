"""Michelsen's test (Fluid Phase Equilib. 9 (1982) 1): does any phase lie below the tangent plane?"""

import math

from isochore.mixtures.estimates import SLIGHT, is_nearly_ideal, liquid_fugacity, vapour_pressure
from isochore.mixtures.layout import (
    R0,
    T_CRITICAL,
    T_TRIPLE,
    V_LIQUID,
    Phase,
    Work,
)
from isochore.mixtures.selection import column, highest
from isochore.mixtures.trials import ROUNDING, descend, remember
from isochore.numerics.compiler import inlined, inner
from isochore.numerics.memory import scratch
from isochore.numerics.structs import short_loops
from isochore.quantities.vocabulary import GAS_BRANCH, LIQUID_BRANCH

_LEAST_ACTIVITY = math.log(0.1)  # A phase is not rich in a component whose activity is lower.
_HOTTEST = 1.08  # Above this times every Tc, no gas condenses: HCl with dimethyl ether reaches 1.04.
_SOFT = 0.35  # A phase of lower stiffness may be near a critical point.


@inlined
def _is_settled(w: Work) -> bool:
    return w.least_distance < -ROUNDING


@inner
def _try_other_densities(w: Work, p: Phase, has_twin: bool, is_ideal: bool) -> None:
    """The gas and the liquid that a lone phase might give off."""
    short_loops()
    ln_x, T = scratch(), p.T
    for attempt in range(4):
        sign = 1.0 if (attempt % 2 == 0) == (p.delta > 1.0) else -1.0  # 1 for a gas
        is_twin = attempt == 0 and has_twin
        if attempt >= 2 and not (p.stiffness < _SOFT and 0.3 < p.delta < 2.2):
            return
        if p.delta < 0.3 if sign > 0.0 else is_ideal:
            continue
        for i in range(w.n):
            if attempt >= 2:  # the way in which a change of density sorts the components
                shift = 0.4 * (p.q_rho[i] - p.stiffness)
            else:
                shift = 0.0 if is_twin else vapour_pressure(w, i, T)[0]
            ln_x[i] = w.known_ln_x[i] + sign * shift
        descend(w, T, ln_x, GAS_BRANCH if sign > 0.0 else LIQUID_BRANCH, is_twin)
        if _is_settled(w):
            return


@inner
def _try_nearly_pure(w: Work, p: Phase) -> None:
    """Wilson's estimates miss a liquid such as water, which hardly dissolves the rest."""
    short_loops()
    ln_x, T = scratch(), p.T
    hottest = 1.2 if p.delta > 1.4 else 1.0  # over Tc; beside a liquid, what it dissolves raises that
    for i in range(w.n):
        compression = column(w, V_LIQUID)[i] * w.P / (R0 * T)
        activity = w.ln_f[i] - liquid_fugacity(w, i, T)[0] - min(compression, 3.0)
        if T < hottest * column(w, T_CRITICAL)[i] and activity > _LEAST_ACTIVITY and not _is_settled(w):
            for j in range(w.n):
                ln_x[j] = 0.0 if j == i else w.known_ln_x[j] - 7.0
            has_liquid = descend(w, T, ln_x, LIQUID_BRANCH, False) > 2.0
            if activity > 0.0 and T < column(w, T_TRIPLE)[i] and w.z[i] > SLIGHT and not _is_settled(w):
                w.is_frozen |= not has_liquid


@inner
def _begin(w: Work, p: Phase) -> None:
    short_loops()
    w.known, w.least_distance, w.is_frozen = 0, math.inf, False
    remember(w, p, 0.0)
    for i in range(w.n):
        w.ln_f[i] = w.known_ln_x[i] + p.q[i]


@inner
def feed_is_stable(w: Work, has_twin: bool) -> bool:
    """With `has_twin`, `trial` holds the feed on its other branch."""
    p = w.feed
    _begin(w, p)
    if p.delta < 0.7 and p.T > _HOTTEST * highest(w, T_CRITICAL):
        return True
    is_ideal = is_nearly_ideal(w, p)
    _try_other_densities(w, p, has_twin, is_ideal)
    if not (is_ideal or _is_settled(w) or (w.least_distance < math.inf and is_nearly_ideal(w, w.rival))):
        _try_nearly_pure(w, p)
    return not (_is_settled(w) or w.is_frozen)


@inner
def split_is_stable(w: Work) -> bool:
    """Whether no third phase would form. The two share their tangent plane only to about 1e-11."""
    short_loops()
    liquid, gas, ln_x = w.liquid, w.gas, scratch()
    _begin(w, liquid)
    remember(w, gas, 0.0)
    for i in range(w.n):
        w.ln_f[i] -= 1e-9
    w.known_phase[2] = w.known_phase[5] = 1e-9
    is_ideal = is_nearly_ideal(w, liquid)
    if not is_ideal:
        _try_nearly_pure(w, liquid)
    if gas.delta > 0.6 and not _is_settled(w):  # A dense gas may hide a lighter one,
        for i in range(w.n):
            ln_x[i] = w.ln_f[i]
        descend(w, liquid.T, ln_x, GAS_BRANCH, False)
    if gas.delta > 0.15 and not (is_ideal or _is_settled(w)):  # or a liquid between the two.
        for i in range(w.n):
            ln_x[i] = math.log(0.85 * gas.x[i] + 0.15 * liquid.x[i])
        descend(w, liquid.T, ln_x, LIQUID_BRANCH, False)
    return not (_is_settled(w) or w.is_frozen)
