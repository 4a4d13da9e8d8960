"""What the rough fugacities of the pure liquids tell. They choose where to look, and enter no answer."""

import math

from isochore.mixtures.layout import (
    LN_F_BEND,
    LN_F_CRITICAL,
    LN_F_SLOPE,
    R0,
    T_CRITICAL,
    T_TRIPLE,
    V_LIQUID,
    Phase,
    Work,
)
from isochore.mixtures.selection import column
from isochore.mixtures.volatility import CRITICAL_PHI
from isochore.numerics.compiler import inlined, inner
from isochore.numerics.structs import short_loops

SLIGHT = 1e-4  # If less than this share freezes out, the rest hardly changes, and a flag will do.
_FAR_BELOW = 0.87  # Water's equation loses its liquid at 0.85 of its triple point.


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
def ln_activity(w: Work, i: int, T: float) -> float:
    """Of a component on the tangent plane, against its pure liquid. Compression counts only so far."""
    return w.ln_f[i] - _liquid_fugacity(w, i, T)[0] - min(column(w, V_LIQUID)[i] * w.P / (R0 * T), 3.0)


@inner
def is_nearly_ideal(w: Work, p: Phase) -> bool:
    """Whether it is a liquid whose activity coefficients are under half of those at which one splits.

    For a symmetric pair that is ln γ = 2 (1 − x)². The estimates of the pure liquids may be off by 0.1.
    """
    short_loops()
    if not (p.delta > 1.5 and p.stiffness > 1.0):
        return False
    for i in range(w.n):
        ln_gamma = p.q[i] - _liquid_fugacity(w, i, p.T)[0] - column(w, V_LIQUID)[i] * w.P / (R0 * p.T)
        if not -0.7 < ln_gamma < 0.1 + 0.9 * (1.0 - p.x[i]) ** 2:
            return False
    return True


@inner
def frozen_share(w: Work, p: Phase) -> float:
    """If the phase is mostly one component far below its triple point, that one's fraction of the feed."""
    short_loops()
    for i in range(w.n):
        if p.x[i] > 0.5 and p.delta > 1.5 and p.T < _FAR_BELOW * column(w, T_TRIPLE)[i]:
            return w.z[i]
    return math.nan
