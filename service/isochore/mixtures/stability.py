"""Michelsen's test (Fluid Phase Equilib. 9 (1982) 1): does any phase lie below the tangent plane?"""

import math

from isochore.mixtures.estimates import SLIGHT, is_nearly_ideal, ln_activity, vapour_pressure
from isochore.mixtures.layout import (
    LN_F_CRITICAL,
    T_CRITICAL,
    T_TRIPLE,
    Phase,
    Work,
)
from isochore.mixtures.selection import column, highest
from isochore.mixtures.trials import ROUNDING, descend, remember
from isochore.numerics.compiler import inlined, inner
from isochore.numerics.memory import scratch
from isochore.numerics.structs import short_loops
from isochore.quantities.vocabulary import GAS_BRANCH, LIQUID_BRANCH

# Where a trial starts: from the phase itself on its other branch; from an ideal gas or solution of the same
# fugacities; by Wilson's rule, either way; and as a change of density would sort the components, either way.
_TWIN, _IDEAL_GAS, _IDEAL_LIQUID, _VOLATILE, _HEAVY, _LIGHTER, _DENSER = range(7)
_LEAST_ACTIVITY = math.log(0.1)  # A phase is not rich in a component whose activity is lower.
# Over Tc: no gas condenses above the first (HCl with dimethyl ether reaches 1.04), and above the second not
# even helium drives one out of a gas.
_ABOVE, _FAR_ABOVE = 1.1, 1.5
_SOFT = 0.35  # A phase of lower stiffness may be near a critical point.


@inlined
def _is_settled(w: Work) -> bool:
    return w.least_distance < -ROUNDING


@inner
def _try(w: Work, p: Phase, start: int) -> None:
    """One of the starts above, from the first of the known phases. Nothing, once a lower phase is found."""
    short_loops()
    if _is_settled(w):
        return
    ln_x, is_gas = scratch(), p.delta > 1.0 if start == _TWIN else start in (_IDEAL_GAS, _VOLATILE, _LIGHTER)
    sign = 1.0 if is_gas else -1.0
    for i in range(w.n):
        ln_x[i] = w.known_ln_x[i]
        if start == _IDEAL_GAS:
            ln_x[i] = w.ln_f[i]
        elif start == _IDEAL_LIQUID:
            ln_x[i] = ln_activity(w, i, p.T)
        elif start in (_VOLATILE, _HEAVY):
            ln_x[i] += sign * vapour_pressure(w, i, p.T)[0]
        elif start != _TWIN:
            ln_x[i] += sign * 0.4 * (p.q_rho[i] - p.stiffness)
    descend(w, p.T, ln_x, GAS_BRANCH if is_gas else LIQUID_BRANCH, start == _TWIN)


@inner
def _try_nearly_pure(w: Work, p: Phase) -> None:
    """Wilson's estimates miss a liquid such as water, which hardly dissolves the rest."""
    short_loops()
    ln_x, T, heaviest = scratch(), p.T, highest(w, T_CRITICAL)
    for i in range(w.n):
        activity, Tc = ln_activity(w, i, T), column(w, T_CRITICAL)[i]
        # Above its Tc a component can still form a phase, if what it dissolves or repels allows.
        is_dense = p.delta > 0.8 or (Tc == heaviest and math.log(w.P) > column(w, LN_F_CRITICAL)[i])
        if T > (_FAR_ABOVE * Tc if is_dense else Tc) or activity < _LEAST_ACTIVITY or _is_settled(w):
            continue
        for j in range(w.n):
            ln_x[j] = 0.0 if j == i else w.known_ln_x[j] - 7.0
        delta = descend(w, T, ln_x, LIQUID_BRANCH, False)
        if delta < 2.0 and activity > 0.0 and T < column(w, T_TRIPLE)[i] and w.z[i] > SLIGHT:
            w.is_frozen = not _is_settled(w)
        if delta < 1.5 < p.delta and T < 1.2 * Tc and not _is_settled(w):  # It may need some of the rest.
            for j in range(w.n):
                ln_x[j] = 0.0 if j == i else w.known_ln_x[j] - 1.6
            descend(w, T, ln_x, LIQUID_BRANCH, False)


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
    is_plain = p.a_L < 0.0 and w.P < 1e7 and p.T > _ABOVE * p.T_reducing and p.stiffness > 0.5
    if p.delta < 0.7 and p.T > (_ABOVE if is_plain else _FAR_ABOVE) * highest(w, T_CRITICAL):
        return True
    if has_twin:
        _try(w, p, _TWIN)
    elif p.delta < 1.0:
        _try(w, p, _IDEAL_LIQUID)
    # Beside a liquid that is nearly ideal, there is no other to find.
    is_ideal = is_nearly_ideal(w, p) or (w.least_distance < math.inf and is_nearly_ideal(w, w.rival))
    if p.delta > 0.5 and not (has_twin and is_ideal):
        _try(w, p, _IDEAL_GAS)
    if p.stiffness < _SOFT and 0.3 < p.delta < 2.2:
        _try(w, p, _LIGHTER)
        _try(w, p, _DENSER)
    if not is_ideal:
        if has_twin or p.delta >= 1.0:
            _try(w, p, _IDEAL_LIQUID)
        if p.delta > 0.5:
            _try(w, p, _VOLATILE)
            _try(w, p, _HEAVY)
        _try_nearly_pure(w, p)
    w.is_frozen &= not _is_settled(w)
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
        _try(w, liquid, _IDEAL_LIQUID)
        _try_nearly_pure(w, liquid)
    if gas.delta > 0.6:  # A dense gas may hide a lighter one,
        _try(w, liquid, _IDEAL_GAS)
    if gas.delta > 0.15 and not (is_ideal or _is_settled(w)):  # or a liquid between the two.
        for i in range(w.n):
            ln_x[i] = math.log(0.85 * gas.x[i] + 0.15 * liquid.x[i])
        descend(w, liquid.T, ln_x, LIQUID_BRANCH, False)
    return not (_is_settled(w) or w.is_frozen)
