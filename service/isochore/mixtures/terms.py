"""The sums of terms at one τ and δ. Each distinct factor is computed once, eight at a time."""

import math

import numpy as np

from isochore.equations.reference import block_at, critical_lanes, in_delta, in_tau, near_critical, powers_of
from isochore.mixtures.layout import Phase, Work, as_table
from isochore.numerics.compiler import inlined, inner
from isochore.numerics.dual import Dual, exp
from isochore.numerics.lanes import WIDTH, Lanes, fill, if_less, load, store, total
from isochore.numerics.memory import Pointer, integer_pointer, pointer
from isochore.numerics.structs import short_loops

_LANE_NUMBERS = np.arange(float(WIDTH))


@inner
def set_tau(w: Work, tau: float) -> None:
    """The factors in τ, and their derivatives in ln τ."""
    table = as_table(w.table)
    c, log_tau = pointer(table.tau_shapes), math.log(tau)
    w.tau, w.merged = tau, False
    for index in range(table.tau_blocks):
        f, f1, f2 = in_tau(c, block_at(c, index), index < table.tau_plain_blocks, tau, log_tau)
        F = exp(f)
        store(w.F, index, F)
        store(w.F_t, index, F * f1)
        store(w.F_tt, index, F * (f1 * f1 + f2))


@inner
def _merge(w: Work) -> None:
    """Along an isotherm of fixed composition, all functions are one sum over the factors in δ."""
    short_loops()
    table = as_table(w.table)
    n, places = pointer(table.coefficients), integer_pointer(table.places)
    for row in range(table.delta_rows + table.delta_blocks):
        store(w.sums, row, fill(0.0))
    for used in range(w.used):
        k = w.functions[used]
        weight = w.weights[k]
        for term in range(table.first_term[k], table.first_term[k + 1]):
            w.sums[places[2 * term + 1]] += weight * n[term] * w.F[places[2 * term]]
    w.merged = True


@inlined
def _decay(powers: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """exp(−δ^l) in lane l, but 1 in lane 0; and its scaled derivatives over itself."""
    l = load(pointer(_LANE_NUMBERS.ctypes.data), 0)
    slope = -l * powers
    return exp(if_less(0.0, l, -powers, 0.0)), slope, slope * (slope + (l - 1.0))


@inner
def _critical_sum(c: Pointer, tau: float, delta: float) -> Dual:
    if not near_critical(c, tau, delta):
        return Dual(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    a = critical_lanes(c, tau, delta)
    return Dual(total(a.v), total(a.d), total(a.t), total(a.dd), total(a.dt), total(a.tt))


@inner
def pressure(w: Work, delta: float) -> tuple[float, float]:
    """δ Z and its slope in δ, on the current isotherm."""
    if not w.merged:
        _merge(w)
    table = as_table(w.table)
    c = pointer(table.delta_shapes)
    powers = powers_of(c, delta)
    decay, slope, bend = _decay(powers)
    p0 = p1 = p2 = fill(0.0)
    power, d = 1.0, 0.0
    for row in range(table.delta_rows):
        sums = load(w.sums, row)
        p0 += sums * power
        p1 += sums * (power * d)
        p2 += sums * (power * (d * (d - 1.0)))
        power, d = power * delta, d + 1.0
    first, second = decay * (p1 + slope * p0), decay * (p2 + 2.0 * slope * p1 + bend * p0)
    for index in range(table.delta_blocks):
        factor, exponent, g1, g2 = in_delta(block_at(c, index), False, delta, powers)
        term = load(w.sums, table.delta_rows + index) * factor * exp(exponent)
        first += term * g1
        second += term * g2
    a_L, a_dd = total(first), total(second)
    for singular in range(w.singular):
        k = w.singular_functions[singular]
        a = _critical_sum(pointer(table.critical[k]), w.tau, delta)
        a_L, a_dd = a_L + w.weights[k] * a.d, a_dd + w.weights[k] * a.dd
    return delta * (1.0 + a_L), 1.0 + 2.0 * a_L + a_dd


@inlined
def _set_delta(w: Work, delta: float) -> None:
    table = as_table(w.table)
    c = pointer(table.delta_shapes)
    powers = powers_of(c, delta)
    G, slope, bend = _decay(powers)
    d = 0.0
    for row in range(table.delta_rows):
        store(w.G, row, G)
        store(w.G_L, row, G * (d + slope))
        store(w.G_dd, row, G * (d * (d - 1.0) + (2.0 * d) * slope + bend))
        G, d = G * delta, d + 1.0
    for index in range(table.delta_blocks):
        factor, exponent, g1, g2 = in_delta(block_at(c, index), False, delta, powers)
        G = factor * exp(exponent)
        store(w.G, table.delta_rows + index, G)
        store(w.G_L, table.delta_rows + index, G * g1)
        store(w.G_dd, table.delta_rows + index, G * g2)


@inner
def sum_functions(w: Work, p: Phase, delta: float) -> None:
    """Each function's value and first derivatives, and the second derivatives of their weighted sum."""
    short_loops()
    _set_delta(w, delta)
    table = as_table(w.table)
    n, places = pointer(table.coefficients), integer_pointer(table.places)
    p.a = p.a_L = p.a_t = p.a_dd = p.a_Lt = p.a_tt = 0.0
    for used in range(w.used):
        k = w.functions[used]
        a = a_L = a_t = a_dd = a_Lt = a_tt = 0.0
        if table.critical[k]:
            part = _critical_sum(pointer(table.critical[k]), w.tau, delta)
            a, a_L, a_t, a_dd, a_Lt, a_tt = part.v, part.d, -part.t, part.dd, -part.dt, part.tt + part.t
        for term in range(table.first_term[k], table.first_term[k + 1]):
            i, j = places[2 * term], places[2 * term + 1]
            F, F_t, G, G_L = n[term] * w.F[i], n[term] * w.F_t[i], w.G[j], w.G_L[j]
            a, a_L, a_t = a + F * G, a_L + F * G_L, a_t + F_t * G
            a_dd, a_Lt, a_tt = a_dd + F * w.G_dd[j], a_Lt + F_t * G_L, a_tt + n[term] * w.F_tt[i] * G
        p.values[k], w.parts_L[k], w.parts_t[k] = a, a_L, a_t
        weight = w.weights[k]
        p.a, p.a_L, p.a_t = p.a + weight * a, p.a_L + weight * a_L, p.a_t + weight * a_t
        p.a_dd, p.a_Lt, p.a_tt = p.a_dd + weight * a_dd, p.a_Lt + weight * a_Lt, p.a_tt + weight * a_tt
