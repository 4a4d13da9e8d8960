"""Two phases in equilibrium under any two conditions, as one system of equations with its Jacobian.

The unknowns are ln K of each component, ln δ of each phase, ln T, ln P and the gas's share of the moles. With
the densities among them, the system stays regular for an azeotrope or a nearly pure fluid.
"""

import math

from isochore.mixtures.energies import extensive
from isochore.mixtures.layout import MASS, R0, STRIDE, TERM_SIZE, N, Work
from isochore.mixtures.linear import row_of, solve_general
from isochore.mixtures.phases import complete, compose, set_fractions, set_hessian
from isochore.mixtures.selection import column, mean
from isochore.numerics.compiler import inlined, inner
from isochore.numerics.lanes import WIDTH, fill, store
from isochore.numerics.memory import Pointer, offset, scratch
from isochore.numerics.structs import short_loops
from isochore.quantities.vocabulary import DENSITY, ENTROPY, INPUTS, PRESSURE, QUALITY, TEMPERATURE

# Places after ln K. The liquid's share is no unknown, but is kept apart so that it can be tiny.
LIQUID_DELTA, GAS_DELTA, LN_T, LN_P, GAS_SHARE, LIQUID_SHARE = range(6)
EXTRA = LIQUID_SHARE
# A condition is on an input, with the molar volume for `DENSITY` and `QUALITY` by mass, or on one of these.
MOLAR_QUALITY, GAP, UNKNOWN = range(len(INPUTS), len(INPUTS) + 3)  # the last plus an unknown's place
Condition = tuple[int, float]
_SHARP_GAP = 0.012


@inlined
def gap(w: Work, X: Pointer) -> float:
    """ln of the liquid's δ over the gas's. It passes zero at a critical point."""
    return X[w.n + LIQUID_DELTA] - X[w.n + GAS_DELTA]


@inner
def least_sharp_gap(w: Work) -> float:
    """Rounding grows as the inverse cube of the gap. Below this one, it can move a density by 1e-6."""
    return _SHARP_GAP * min(max(mean(w, TERM_SIZE, w.z) / 10.0, 1.0), 100.0) ** 0.3


@inner
def take_phases(w: Work) -> None:
    """Start from `liquid`, `gas`, their shares and `P`."""
    short_loops()
    X, rest = w.tie.X, offset(w.tie.X, w.n)
    for i in range(w.n):
        X[i] = w.liquid.q[i] - w.gas.q[i]
    rest[LIQUID_DELTA], rest[GAS_DELTA] = math.log(w.liquid.delta), math.log(w.gas.delta)
    rest[LN_T], rest[LN_P] = math.log(w.liquid.T), math.log(w.P)
    rest[GAS_SHARE], rest[LIQUID_SHARE] = w.gas_share, w.liquid_share


@inner
def distribute(w: Work, slopes: Pointer) -> None:
    """Both compositions, from the unknowns. `slopes` gets ∂ln x/∂ln K, ∂ln x/∂share and the two sums."""
    short_loops()
    X, memory = w.tie.X, scratch()
    w.gas_share, w.liquid_share = X[w.n + GAS_SHARE], X[w.n + LIQUID_SHARE]
    for i in range(w.n):
        K = math.exp(min(max(X[i], -300.0), 300.0))
        inverse = 1.0 / (w.liquid_share + w.gas_share * K)
        memory[i], memory[N + i] = w.z[i] * inverse, w.z[i] * K * inverse
        slopes[i], slopes[N + i] = -w.gas_share * K * inverse, w.liquid_share * inverse
        slopes[2 * N + i] = (1.0 - K) * inverse
    slopes[3 * N] = set_fractions(w, w.liquid, memory)
    slopes[3 * N + 1] = set_fractions(w, w.gas, offset(memory, N))


@inner
def _add_amounts(
    w: Work, side: int, slopes: Pointer, by_amount: Pointer, factor: float, row: Pointer
) -> None:
    """Carry derivatives in one phase's amounts over to ln K and the share."""
    short_loops()
    x, by_share = w.gas.x if side else w.liquid.x, 0.0
    for j in range(w.n):
        change = factor * by_amount[j] * x[j]
        row[j] += change * slopes[side * N + j]
        by_share += change * slopes[2 * N + j]
    row[w.n + GAS_SHARE] += by_share


@inner
def gradient(w: Work, kind: int, slopes: Pointer, row: Pointer) -> float:
    """What a condition is on, with logarithms for T and P. Its derivatives go to `row`."""
    short_loops()
    n, X, partial = w.n, w.tie.X, scratch()
    for block in range(STRIDE // WIDTH):
        store(row, block, fill(0.0))
    if kind == GAP:
        row[n + LIQUID_DELTA], row[n + GAS_DELTA] = 1.0, -1.0
        return gap(w, X)
    if kind >= MOLAR_QUALITY or kind <= PRESSURE:
        place = kind - UNKNOWN if kind >= UNKNOWN else n + (LN_T + kind if kind <= PRESSURE else GAS_SHARE)
        row[place] = 1.0
        return X[place]
    whole = 0.0
    for side in range(1 if kind == QUALITY else 0, 2):
        p, share = (w.gas, w.gas_share) if side else (w.liquid, w.liquid_share)
        value = by_volume = by_T = 0.0
        if kind == QUALITY:
            for j in range(n):
                partial[j] = column(w, MASS)[j] / w.molar_mass
                value += p.x[j] * partial[j]
        else:
            value, by_volume, by_T = extensive(w, p, kind, partial)
        for j in range(n):
            partial[j] += by_volume * p.L[j]
        amount = share * slopes[3 * N + side]
        _add_amounts(w, side, slopes, partial, amount, row)
        row[n + side] -= amount * by_volume
        row[n + LN_T] += amount * by_T
        row[n + GAS_SHARE] += slopes[3 * N + side] * (value if side else -value)
        whole += amount * value
    return whole


@inlined
def scale_of(kind: int, value: float, T: float) -> float:
    """The size against which an error in the volume, u, h or s is measured."""
    return value if kind == DENSITY else abs(value) + (R0 if kind == ENTROPY else R0 * T)


@inner
def residuals(w: Work, first: Condition, second: Condition, slopes: Pointer) -> float:
    """Evaluate both phases, and fill all of the system but its slopes of equilibrium. Returns the worst."""
    short_loops()
    n, X, size = w.n, w.tie.X, w.n + EXTRA
    T = first[1] if first[0] == TEMPERATURE else math.exp(X[n + LN_T])
    w.P = first[1] if first[0] == PRESSURE else math.exp(X[n + LN_P])
    distribute(w, slopes)
    for i in range(n + 3):
        for block in range((size + 3 + WIDTH - 1) // WIDTH):
            store(row_of(w.system, i), block, fill(0.0))
    for side in range(2):
        p = w.gas if side else w.liquid
        compose(w, p, T)
        complete(w, p, math.exp(X[n + side]))
        row_of(w.system, n + side)[size] = (w.P / (p.rho * R0 * T) - 1.0 - p.a_L) / max(p.stiffness, 1.0)
    for side in range(2):
        (kind, target), row = second if side else first, row_of(w.system, n + 3 + side)
        value = gradient(w, kind, slopes, row)
        scale = scale_of(kind, target, T) if PRESSURE < kind < QUALITY else 1.0
        for j in range(size):
            row[j] /= scale
        row[size] = ((math.log(target) if kind <= PRESSURE else target) - value) / scale
        row[size + 1 + side] = 1.0 / scale
    for i in range(n):
        row_of(w.system, i)[size] = w.liquid.q[i] - w.gas.q[i] - X[i]
    row_of(w.system, n + 2)[size] = slopes[3 * N] - slopes[3 * N + 1]
    worst = 0.0
    for i in range(size):
        residual = abs(w.system[i * STRIDE + size])
        worst = max(worst, residual if residual == residual else math.inf)
    return worst


@inner
def linearise(w: Work, slopes: Pointer) -> None:
    """After `residuals`: the rest of the Jacobian."""
    short_loops()
    n, by_amount = w.n, scratch()
    for side in range(2):
        p, sign = (w.gas, 1.0) if side else (w.liquid, -1.0)
        set_hessian(w, p)
        for i in range(n):
            row = row_of(w.system, i)
            for j in range(n):
                by_amount[j] = 1.0 + w.hessian[i * N + j] - p.q_rho[i] * p.L[j]
            _add_amounts(w, side, slopes, by_amount, sign, row)
            row[i] += 0.5
            row[n + side] = sign * p.q_rho[i]
            row[n + LN_T] += sign * p.q_T[i]
        row, scale = row_of(w.system, n + side), 1.0 / max(p.stiffness, 1.0)
        for j in range(n):
            by_amount[j], by_amount[N + j] = p.q_rho[j] - p.stiffness * p.L[j], slopes[3 * N + side]
        _add_amounts(w, side, slopes, by_amount, scale, row)
        # Those of Z − P/(ρRT), with the slope of ρ T at the given P: it is linear for a gas and a liquid.
        Z, given = 1.0 + p.a_L, w.P / (p.rho * R0 * p.T)
        row[n + side], row[n + LN_P] = scale * (p.stiffness - Z + given), -scale * given
        row[n + LN_T] = scale * (given - p.a_Lt)
        for j in range(n):
            by_amount[j] = 1.0 - p.L[j]
        _add_amounts(w, side, slopes, by_amount, scale * (given - Z), row)
        _add_amounts(w, side, slopes, offset(by_amount, N), sign, row_of(w.system, n + 2))


@inlined
def slope_in(w: Work, condition: int, place: int) -> float:
    """After `differentiate`: the slope of an unknown in the first condition, 0, or in the second, 1."""
    return w.system[place * STRIDE + w.n + EXTRA + 1 + condition]


@inner
def differentiate(w: Work, first: Condition, second: Condition, slopes: Pointer) -> None:
    """At the present unknowns. Only a first condition on T or P needs its true value."""
    residuals(w, first, second, slopes)
    linearise(w, slopes)
    solve_general(w.system, w.n + EXTRA, 3)
