"""The multi-fluid model of one phase, with its derivatives in the amounts of the components.

    αr = Σ xi αr_i(τ, δ) + Σ xi xj Fij αr_ij(τ, δ)        τ = Tr(x)/T        δ = ρ vr(x)
    Y = ½ ΣΣ xi xj cij (xi + xj)/(βij² xi + xj)           for Y = Tr and vr

The forms are those of Kunz and Wagner, J. Chem. Eng. Data 57 (2012) 3032. Y is homogeneous in x, of
degree 2, which makes its derivatives in the amounts short.
"""

import math

from isochore.mixtures.layout import BETA2_T, BETA2_V, GAS_R, R0, N, Phase, Work
from isochore.mixtures.selection import TRACE, column
from isochore.mixtures.terms import set_tau, sum_functions
from isochore.numerics.compiler import inlined, inner
from isochore.numerics.lanes import WIDTH, Lanes, fill, load, store, total
from isochore.numerics.memory import Pointer, offset
from isochore.numerics.structs import short_loops


@inner
def set_fractions(w: Work, p: Phase, amounts: Pointer) -> float:
    """Returns their sum."""
    short_loops()
    whole = drift = 0.0
    for i in range(w.n):
        whole += amounts[i]
    for i in range(w.n):
        x = max(amounts[i] / whole, TRACE)
        drift += (x - p.x[i]) * (p.q_rho[i] - p.stiffness * p.L[i])
        p.x[i] = x
    p.drift = drift
    for i in range(w.n, w.blocks * WIDTH):
        p.x[i] = 0.0
    return whole


@inlined
def _cross(w: Work, which: int, x: Pointer, i: int, block: int) -> tuple[Lanes, Lanes, Lanes, Lanes, Lanes]:
    """For component i and eight others: c, β², (xi + xj)/D, xi/D and xj/D, where D = β² xi + xj."""
    beta2 = load(offset(w.reducing, (which * N + i) * N), block)
    c, x_j = load(offset(w.reducing, ((which + 1) * N + i) * N), block), load(x, block)
    inverse = 1.0 / (beta2 * x[i] + x_j)
    return c, beta2, (x[i] + x_j) * inverse, x[i] * inverse, x_j * inverse


@inlined
def _reduce(w: Work, which: int, x: Pointer, gradient: Pointer) -> float:
    """Y, and ∂Y/∂xj in `gradient`."""
    twice = fill(0.0)
    for block in range(w.blocks):
        slope = fill(0.0)
        for i in range(w.n):
            c, _, q, _, b = _cross(w, which, x, i, block)
            slope += c * x[i] * (q + b * (1.0 - q))
        store(gradient, block, slope)
        twice += slope * load(x, block)
    return 0.5 * total(twice)


@inner
def compose(w: Work, p: Phase, T: float) -> None:
    """Make the isotherm of `p.x` at T the current one."""
    short_loops()
    x, gas_R, R = p.x, column(w, GAS_R), 0.0
    T_reducing, v_reducing = _reduce(w, BETA2_T, x, p.t), _reduce(w, BETA2_V, x, p.L)
    set_tau(w, T_reducing / T)
    for used in range(w.used):
        w.weights[w.functions[used]] = 0.0
    for i in range(w.n):
        w.weights[w.index[i]] = x[i]
        R += x[i] * gas_R[i]
    for k in range(w.departures):
        i, j, function = (
            w.departure_places[3 * k],
            w.departure_places[3 * k + 1],
            w.departure_places[3 * k + 2],
        )
        w.weights[function] += x[i] * x[j] * w.departure_weights[k]
    for block in range(w.blocks):
        r = load(gas_R, block) * (1.0 / R) - 1.0
        store(p.r, block, r)
        store(p.t, block, load(p.t, block) * (1.0 / T_reducing) - 2.0)
        store(p.L, block, load(p.L, block) * (1.0 / v_reducing) - 1.0 - r)
    p.T, p.R, p.T_reducing, p.v_reducing = T, R, T_reducing, v_reducing * R0 / R


@inner
def complete(w: Work, p: Phase, delta: float) -> None:
    """The fugacities and their slopes in ρ and T, for the phase that was last composed."""
    short_loops()
    sum_functions(w, p, delta)
    p.delta, p.rho, p.stiffness = delta, delta / p.v_reducing, 1.0 + 2.0 * p.a_L + p.a_dd
    x = p.x
    for i in range(w.n):
        k = w.index[i]
        p.X[i], p.X_L[i], p.X_t[i], p.X_departure[i] = p.values[k], w.parts_L[k], w.parts_t[k], 0.0
    a2 = a2_L = a2_t = 0.0
    for pair in range(w.departures):
        i, j, k = (
            w.departure_places[3 * pair],
            w.departure_places[3 * pair + 1],
            w.departure_places[3 * pair + 2],
        )
        F, x_i, x_j = w.departure_weights[pair], x[i], x[j]
        a, a_L, a_t = F * p.values[k], F * w.parts_L[k], F * w.parts_t[k]
        p.X_departure[i], p.X_L[i], p.X_t[i] = (
            p.X_departure[i] + x_j * a,
            p.X_L[i] + x_j * a_L,
            p.X_t[i] + x_j * a_t,
        )
        p.X_departure[j], p.X_L[j], p.X_t[j] = (
            p.X_departure[j] + x_i * a,
            p.X_L[j] + x_i * a_L,
            p.X_t[j] + x_i * a_t,
        )
        a2, a2_L, a2_t = a2 + x_i * x_j * a, a2_L + x_i * x_j * a_L, a2_t + x_i * x_j * a_t
    p.departure, p.drift, p.doubt = a2, 0.0, 0.0
    a, a_L, a_t, a_LL, a_Lt, a_tt = p.a, p.a_L, p.a_t, p.a_L + p.a_dd, p.a_Lt, p.a_tt
    level = math.log(p.rho * R0 * p.T) + a
    for i in range(w.n):
        L, t = p.L[i], p.t[i]
        X, X_L, X_t = p.X[i] + p.X_departure[i] - (a + a2), p.X_L[i] - (a_L + a2_L), p.X_t[i] - (a_t + a2_t)
        p.X[i], p.X_L[i], p.X_t[i] = X, X_L, X_t
        p.X_departure[i] -= 2.0 * a2
        p.q[i] = level + a_L * L + a_t * t + X
        p.q_rho[i] = 1.0 + a_L + a_LL * L + a_Lt * t + X_L
        p.q_T[i] = 1.0 - (a_t + a_Lt * L + a_tt * t + X_t)
    for i in range(w.n, w.blocks * WIDTH):  # Rubbish in spare lanes might be subnormal, and slow.
        p.X_L[i] = p.X_t[i] = p.X_departure[i] = p.q_rho[i] = 0.0


@inlined
def pressure_of(p: Phase) -> float:
    return p.rho * R0 * p.T * (1.0 + p.a_L)


@inlined
def _add_reducing(w: Work, which: int, x: Pointer, factor: float) -> None:
    """Add `factor` times ∂²Y/∂xi∂xj."""
    for i in range(w.n):
        row, diagonal = offset(w.hessian, i * N), fill(0.0)
        for block in range(w.blocks):
            c, beta2, q, a, b = _cross(w, which, x, i, block)
            c, u, v = c * factor, 1.0 - beta2 * q, 1.0 - q
            store(row, block, load(row, block) + c * (q + a * u + b * v - a * b * (beta2 * v + u)))
            diagonal += c * b * u * (1.0 - beta2 * a)
        row[i] += 2.0 * total(diagonal)


@inner
def set_hessian(w: Work, p: Phase) -> None:
    """n ∂²(n αr)/∂ni∂nj at constant T and V, in `w.hessian`."""
    short_loops()
    a_L, a_t, a_LL, a_Lt, a_tt = p.a_L, p.a_t, p.a_L + p.a_dd, p.a_Lt, p.a_tt
    shared = -(a_L + 2.0 * a_t + 2.0 * p.departure)
    for i in range(w.n):
        L_i, t_i, r_i = p.L[i], p.t[i], p.r[i]
        v_i = L_i - 1.0 + r_i  # n ∂ln vr/∂ni
        own = shared - a_L * v_i - a_t * t_i - p.X_departure[i]
        with_L, with_t = a_LL * L_i + a_Lt * t_i + p.X_L[i], a_Lt * L_i + (a_tt - a_t) * t_i + p.X_t[i] - a_t
        for block in range(w.blocks):
            L, t, r = load(p.L, block), load(p.t, block), load(p.r, block)
            entries = own + with_L * L + with_t * t + L_i * load(p.X_L, block) + t_i * load(p.X_t, block)
            entries += a_L * (r_i * r - (1.0 + v_i) * (L - 1.0 + r)) - load(p.X_departure, block)
            store(offset(w.hessian, i * N), block, entries)
    _add_reducing(w, BETA2_T, p.x, a_t / p.T_reducing)
    _add_reducing(w, BETA2_V, p.x, a_L * R0 / (p.v_reducing * p.R))
    for pair in range(w.departures):
        i, j, k = (
            w.departure_places[3 * pair],
            w.departure_places[3 * pair + 1],
            w.departure_places[3 * pair + 2],
        )
        w.hessian[i * N + j] += w.departure_weights[pair] * p.values[k]
        w.hessian[j * N + i] += w.departure_weights[pair] * p.values[k]


@inlined
def at_constant_pressure(w: Work, p: Phase, i: int, j: int) -> float:
    """n ∂ln φi/∂nj, once `set_hessian` has run."""
    return w.hessian[i * N + j] + 1.0 - p.q_rho[i] * p.q_rho[j] / p.stiffness
