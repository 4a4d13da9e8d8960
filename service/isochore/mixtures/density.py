"""The density at a pressure, on the outermost branches of the current isotherm.

Inside the dome these equations have false loops, whose roots may have the lowest Gibbs energy of all. But the
gas branch is concave from zero up, and the liquid branch convex from above. So Newton's steps along either
never pass the root and only soften. A step that does otherwise has left the branch.
"""

import math

from isochore.mixtures.layout import R0, Phase, Work
from isochore.mixtures.phases import complete, compose
from isochore.mixtures.terms import pressure
from isochore.numerics.brent import find_root
from isochore.numerics.compiler import inlined, inner
from isochore.numerics.structs import short_loops
from isochore.quantities.vocabulary import EQUILIBRIUM, GAS_BRANCH, LIQUID_BRANCH

_NO_LOOPS = 0.7  # below this τ, an isotherm has none
_FEW_LOOPS = 0.85  # and below this, none that gives a liquid beside a gas
_ALWAYS_LOOPS = 1.5  # above it, an isotherm without one comes from an equation far out of its range
_GAS_TOP = 0.5  # no gas branch of an isotherm with a loop reaches this δ Z
_STRIDE = 0.15  # in δ; narrower than the way from a spinodal to the top of a false loop
_SLACK = 1.1  # ripples in the slope that are no loops
_DENSEST = 12.0
_MAX_STEPS = 80
_TOLERANCE = 1e-15


@inner
def _excess(delta: float, arguments: tuple[Work, float]) -> tuple[float, float]:
    reached, slope = pressure(arguments[0], delta)
    return reached - arguments[1], slope


@inner
def _between(w: Work, target: float, low: float, high: float, guess: float) -> float:
    """By Brent's method. NaN if the root is not strictly inside."""
    root = find_root(_excess, (w, target), low, high, guess, _TOLERANCE)
    return root if low * (1.0 + 4.0 * _TOLERANCE) < root < high * (1.0 - 4.0 * _TOLERANCE) else math.nan


@inner
def _follow(w: Work, target: float, delta: float, reached: float, slope: float, roughly: bool) -> float:
    """From a point on a branch inward, to the root, or NaN if the branch ends first."""
    for _ in range(_MAX_STEPS):
        step = (target - reached) / slope
        if abs(step) <= 1e-9 * delta:
            return delta + step
        step = min(max(step, -max(_STRIDE, 0.5 * (delta - 2.2)), -0.7 * delta), _STRIDE)
        ahead = delta + step
        reached_ahead, slope_ahead = pressure(w, ahead)
        chord = (reached_ahead - reached) / step
        if not 0.0 < slope_ahead < _SLACK * min(slope, chord) + 1e-9 or not chord < _SLACK * slope + 1e-9:
            return math.nan
        rest = (target - reached_ahead) / slope_ahead
        if abs(rest) <= 1e-9 * ahead:
            return ahead + rest
        # Once the slope has all but settled, the root is within twice the next step.
        bend = rest * (slope_ahead - slope) / (step * slope_ahead)
        if abs(bend) < 0.1 and abs(rest) < 0.3 * abs(step):
            far, guess = max(ahead + 2.0 * rest, 0.0), ahead + rest * (1.0 - 0.5 * bend)
            if roughly and abs(bend * rest) < 1e-3 * ahead:
                return guess
            root = _between(w, target, min(ahead, far), max(ahead, far), guess)
            if root == root:
                return root
        delta, reached, slope = ahead, reached_ahead, slope_ahead
    return math.nan


@inner
def _gas_root(w: Work, target: float, roughly: bool) -> float:
    return _follow(w, target, 0.0, 0.0, 1.0, roughly) if 0.0 < target < _GAS_TOP else math.nan


@inner
def _liquid_root(w: Work, target: float, roughly: bool) -> float:
    theta = max(1.0 - 1.0 / w.tau, 0.03)
    delta = 1.5 + 0.85 * theta + 1.85 * math.sqrt(theta)  # a little denser than any saturated liquid
    below = math.nan
    for _ in range(_MAX_STEPS):
        reached, slope = pressure(w, delta)
        if reached >= target and below == below:
            root = _between(w, target, below, delta * (1.0 + 1e-12), delta - (reached - target) / slope)
            return root if root == root else below
        if reached >= target and slope > 0.0:
            return _follow(w, target, delta, reached, slope, roughly)
        if not delta < _DENSEST or (below == below and not slope > 0.0):
            break
        below = delta if slope > 0.0 else math.nan
        delta += min(1.001 * (target - reached) / slope + 1e-9, 0.5) if slope > 0.0 else _STRIDE
    return math.nan


@inner
def has_loop(w: Work, top: float) -> bool:
    """Whether the pressure falls anywhere on the way from zero up to a δ."""
    delta, slope = 0.0, 1.0
    while w.tau > _NO_LOOPS and delta < min(top, _DENSEST):
        delta = min(delta + min(max(0.5 * slope, 0.02), _STRIDE), top)
        slope = pressure(w, delta)[1]
        if not slope > 0.0:
            return True
    return False


@inner
def any_root(w: Work, target: float) -> float:
    """It may lie on a false loop."""
    if not target > 0.0:
        return math.nan
    return _between(w, target, 0.0, _DENSEST, min(target, 1.0 + 0.2 * math.log1p(target)))


@inner
def _only_root(w: Work, target: float) -> float:
    """Of an isotherm that rises all the way to it."""
    root = any_root(w, target) if w.tau < _ALWAYS_LOOPS else math.nan
    return math.nan if root != root or has_loop(w, root) else root


@inlined
def reduced_pressure(p: Phase, P: float) -> float:
    """δ Z."""
    return P * p.v_reducing / (R0 * p.T)


@inner
def outer_roots(w: Work, target: float, branch: int, roughly: bool) -> tuple[float, float]:
    """The root on `branch`, or else on the other; and, for `EQUILIBRIUM`, a second one if there is one."""
    gas = liquid = math.nan
    if w.tau < _NO_LOOPS:
        gas = _only_root(w, target)
        return gas if gas == gas else _liquid_root(w, target, roughly), math.nan
    is_liquid_first = branch == LIQUID_BRANCH and w.tau > _FEW_LOOPS
    if not is_liquid_first:
        gas = _gas_root(w, target, roughly)
    if gas != gas or (branch == EQUILIBRIUM and w.tau > _FEW_LOOPS):
        liquid = _liquid_root(w, target, roughly)
    if is_liquid_first and liquid != liquid:
        gas = _gas_root(w, target, roughly)
    if gas == gas:
        return gas, liquid if liquid > gas * (1.01 if roughly else 1.0 + 1e-7) else math.nan
    return liquid if liquid == liquid else _only_root(w, target), math.nan


@inner
def _predict(w: Work, p: Phase, T: float, P: float, warm: bool) -> float:
    """Compose the phase. Returns its δ to first order, if it was solved before and is much alike, or NaN."""
    if not (warm and p.stiffness > 0.05):
        compose(w, p, T)
        return math.nan
    tau, Z = p.T_reducing / p.T, 1.0 + p.a_L
    push = Z * math.log(P / p.P) - (Z - p.a_Lt) * math.log(T / p.T) if P != p.P or T != p.T else 0.0
    change = (push - p.drift) / p.stiffness
    compose(w, p, T)
    if abs(change) < 0.05 and abs(w.tau - tau) < 0.04 * tau:
        return p.delta * (1.0 + change * (1.0 + 0.5 * change))
    return math.nan


@inner
def _solve_near(w: Work, p: Phase, P: float, branch: int, guess: float) -> bool:
    target = reduced_pressure(p, P)
    root = _between(w, target, 0.95 * guess, 1.05 * guess, guess) if guess == guess else math.nan
    if root != root:
        root = outer_roots(w, target, branch, False)[0]
    if root != root:
        return False
    complete(w, p, root)
    p.P = P
    return p.stiffness > 0.0 and abs(p.a) < math.inf


@inner
def settle(w: Work, p: Phase, T: float, P: float, branch: int, warm: bool) -> bool:
    """Solve `p.x` at T and P, on `branch` if it has a root there, or else on the other.

    With `warm`, `p` holds a phase of that branch, and if it is much alike the search starts from it.
    """
    return _solve_near(w, p, P, branch, _predict(w, p, T, P, warm))


@inner
def approach(w: Work, p: Phase, T: float, P: float, branch: int, warm: bool) -> bool:
    """As `settle`, but from a rough density, whose error is taken out to first order. It sets `doubt`."""
    short_loops()
    delta = _predict(w, p, T, P, warm)
    target = reduced_pressure(p, P)
    if delta != delta:
        delta = outer_roots(w, target, branch, True)[0]
    if delta != delta:
        return False
    complete(w, p, delta)
    slip = (target / delta - 1.0 - p.a_L) / p.stiffness  # in ln δ
    if not (abs(slip) < 0.02 * min(p.stiffness, 1.0)):
        return _solve_near(w, p, P, branch, math.nan)
    for i in range(w.n):
        p.q[i] += p.q_rho[i] * slip
    p.P, p.delta, p.rho, p.doubt = (
        P,
        delta * (1.0 + slip),
        p.rho * (1.0 + slip),
        slip * slip * (3.0 + 5.0 * p.stiffness),
    )
    p.a, p.a_L, p.a_t = p.a + p.a_L * slip, p.a_L + (p.a_L + p.a_dd) * slip, p.a_t + p.a_Lt * slip
    return True


@inner
def refine(w: Work, p: Phase, branch: int) -> bool:
    """Make exact what `approach` found."""
    if p.doubt < 1e-22:
        return True
    compose(w, p, p.T)
    if p.doubt > 1e-15 * p.stiffness:
        return _solve_near(w, p, p.P, branch, p.delta)
    complete(w, p, p.delta)
    return True


@inner
def is_outermost(w: Work, p: Phase, P: float) -> bool:
    """Whether a phase that was found in some other way lies on one of those branches. P may be negative."""
    if not p.stiffness > 0.0:
        return False
    compose(w, p, p.T)
    target, roughly = reduced_pressure(p, P), p.stiffness > 0.2
    width = p.delta * (5e-3 if roughly else 1e-7 * (1.0 + 1e-3 / p.stiffness))
    if (
        abs(outer_roots(w, target, GAS_BRANCH if p.delta < 1.0 else LIQUID_BRANCH, roughly)[0] - p.delta)
        < width
    ):
        return True
    first, second = outer_roots(w, target, EQUILIBRIUM, False)
    return abs(first - p.delta) < width or abs(second - p.delta) < width
