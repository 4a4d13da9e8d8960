"""The multiparameter Helmholtz equations of the literature, in δ = ρ/ρr and τ = Tr/T.

Every analytic term of those equations is a case of

    n δ^i τ^t exp(−g δ^l − η (δ − ε)² − β (τ − γ)² − h τ^m + 1/(b + β_b (τ − γ)²))

which is a factor in τ times a factor in δ. Terms are evaluated eight at a time, with derivatives
written out, because nearly all of the service's time is spent here.
"""

import math
from collections.abc import Sequence
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from isochore.equations.contract import Equation, Formula, Positive, Schema
from isochore.numerics.compiler import inlined, inner
from isochore.numerics.dual import Dual, exp, log
from isochore.numerics.lanes import WIDTH, Lanes, fill, if_less, load, store, total
from isochore.numerics.memory import Array, Pointer, offset

MAX_TERMS = 200


# Client generators fail on a field named d, and on fields that differ only in case.
class Term(Schema):
    """One analytic term. A part whose constants are left out is absent."""

    n: float
    i: Annotated[int, Field(ge=0, le=15, description="The power of δ, which papers call d.")]
    t: float
    g: float = 0.0
    l: Annotated[int, Field(ge=0, le=7)] = 0
    eta: float = 0.0
    epsilon: float = 0.0
    beta: float = 0.0
    gamma: float = 0.0
    h: float = 0.0
    m: float = 0.0
    b: float = 0.0
    beta_b: float = 0.0


class CriticalTerm(Schema):
    """n Δ^b_power δ exp(−C (δ−1)² − D (τ−1)²); Δ = (1 − τ + A |δ−1|^(1/β))² + B |δ−1|^(2 a_power)."""

    n: float
    a_power: Positive
    b_power: Positive
    beta: Positive
    A: float
    B: Positive
    C: Positive
    D: Positive


# `c` starts with one row of settings, then the critical terms' rows, then a block of rows for each
# eight analytic terms. The bits of d and l have rows of their own, to build integer powers from.
_BLOCKS, _RARE, _CRITICAL_WIDTH = range(3)
_FIRST_BLOCK = 1 + len(CriticalTerm.model_fields)
_N, _D, _T, _G, _L, _ETA, _EPSILON, _BETA, _GAMMA, _H, _M, _B, _BETA_B, _D_BITS = range(14)
_L_BITS = _D_BITS + 4
_ROWS = _L_BITS + 3


@inlined
def _block(c: Pointer, index: int) -> Pointer:
    return offset(c, (_FIRST_BLOCK + index * _ROWS) * WIDTH)


@inlined
def _power(block: Pointer, bits: int, x: float) -> Lanes:
    """x to each lane's exponent, from the exponent's three lowest bits."""
    low = if_less(0.0, load(block, bits), x, 1.0) * if_less(0.0, load(block, bits + 1), x * x, 1.0)
    return low * if_less(0.0, load(block, bits + 2), (x * x) * (x * x), 1.0)


@inlined
def _in_delta(block: Pointer, delta: float) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """The factor in δ as power·exp(exponent), and its scaled derivatives over itself."""
    fourth = (delta * delta) * (delta * delta)
    power = _power(block, _D_BITS, delta) * if_less(0.0, load(block, _D_BITS + 3), fourth * fourth, 1.0)
    l, decay = load(block, _L), load(block, _G) * _power(block, _L_BITS, delta)
    eta, distance = load(block, _ETA), delta - load(block, _EPSILON)
    slope = load(block, _D) - l * decay - 2.0 * delta * eta * distance
    bend = l * l * decay + 2.0 * delta * eta * (distance + delta)
    return power, -decay - eta * distance * distance, slope, slope * (slope - 1.0) - bend


@inlined
def _in_tau(c: Pointer, block: Pointer, tau: float, log_tau: float) -> tuple[Lanes, Lanes, Lanes]:
    """The logarithm of the factor in τ, and its first two derivatives in ln τ."""
    t, beta, distance = load(block, _T), load(block, _BETA), tau - load(block, _GAMMA)
    square, square_1, square_2 = distance * distance, 2.0 * tau * distance, 2.0 * tau * (distance + tau)
    f, f1, f2 = t * log_tau - beta * square, t - beta * square_1, -beta * square_2
    if c[_RARE]:
        m, beta_b, b = load(block, _M), load(block, _BETA_B), load(block, _B)
        decay = load(block, _H) * exp(m * log_tau)
        r = if_less(0.0, b * b, 1.0 / (b + beta_b * square), 0.0)
        f += r - decay
        f1 -= m * decay + r * r * beta_b * square_1
        f2 += r * r * beta_b * (2.0 * r * beta_b * square_1 * square_1 - square_2) - m * m * decay
    return f, f1, f2


@inlined
def _near_critical(c: Pointer, tau: float, delta: float) -> bool:
    """Whether the critical terms can reach the last digit of the sum."""
    return c[_CRITICAL_WIDTH] * (delta - 1.0) ** 2 + c[_CRITICAL_WIDTH + 1] * (tau - 1.0) ** 2 < 50.0


@inlined
def _critical_terms(c: Pointer, tau: float, delta: float) -> Dual:
    n, a, b, beta = load(c, 1), load(c, 2), load(c, 3), load(c, 4)
    A, B, C, D = load(c, 5), load(c, 6), load(c, 7), load(c, 8)
    zero = fill(0.0)
    # The floor keeps 0·∞ out of the derivatives on the critical isochore.
    distance = max(abs(delta - 1.0), 1e-17)
    x = Dual(fill(distance), fill(math.copysign(delta, delta - 1.0)), zero, zero, zero, zero)
    y = Dual(fill(1.0 - tau), zero, fill(tau), zero, zero, fill(-2.0 * tau))
    theta = y + A * x ** (1.0 / beta)
    Delta = theta * theta + B * x ** (2.0 * a)
    factor = Dual(n * delta, n * delta, zero, zero, zero, zero)
    s = factor * exp(b * log(Delta) - C * (x * x) - D * (y * y))
    return Dual(total(s.v), total(s.d), total(s.t), total(s.dd), total(s.dt), total(s.tt))


@inner
def alphar(c: Pointer, t: Dual, omega: Dual) -> Dual:
    tau, delta = 1.0 / t.v, omega.v
    log_tau = math.log(tau)
    a = a_d = a_t = a_dd = a_dt = a_tt = fill(0.0)
    for index in range(int(c[_BLOCKS])):
        block = _block(c, index)
        power, exponent, g1, g2 = _in_delta(block, delta)
        f, f1, f2 = _in_tau(c, block, tau, log_tau)
        term = load(block, _N) * power * exp(f + exponent)
        a += term
        a_d += term * g1
        a_dd += term * g2
        a_t -= term * f1  # T ∂/∂T = −τ ∂/∂τ
        a_dt -= term * f1 * g1
        a_tt += term * (f1 * (f1 + 1.0) + f2)
    result = Dual(total(a), total(a_d), total(a_t), total(a_dd), total(a_dt), total(a_tt))
    return result + _critical_terms(c, tau, delta) if _near_critical(c, tau, delta) else result


@inner
def isotherm(c: Pointer, t: float, work: Pointer) -> float:
    tau = 1.0 / t
    log_tau = math.log(tau)
    for index in range(int(c[_BLOCKS])):
        store(work, index, _in_tau(c, _block(c, index), tau, log_tau)[0])
    return 0.0


@inner
def along(c: Pointer, work: Pointer, t: float, delta: float) -> tuple[float, float]:
    a_d = a_dd = fill(0.0)
    for index in range(int(c[_BLOCKS])):
        block = _block(c, index)
        power, exponent, g1, g2 = _in_delta(block, delta)
        term = load(block, _N) * power * exp(load(work, index) + exponent)
        a_d += term * g1
        a_dd += term * g2
    if _near_critical(c, 1.0 / t, delta):
        critical = _critical_terms(c, 1.0 / t, delta)
        return total(a_d) + critical.d, total(a_dd) + critical.dd
    return total(a_d), total(a_dd)


def _lanes(terms: Sequence[Schema]) -> Array:
    """A row for each field and a lane for each term; spare lanes repeat the last term with n = 0."""
    table = np.array([list(term.model_dump().values()) for term in terms], float).T
    table = np.pad(table, ((0, 0), (0, WIDTH - len(terms))), mode="edge")
    table[_N, len(terms) :] = 0.0
    return table


class Reference(Equation):
    """A multiparameter equation: analytic terms, and for CO2 and water non-analytic critical ones."""

    family: Literal["reference"]
    terms: Annotated[tuple[Term, ...], Field(min_length=1, max_length=MAX_TERMS)]
    critical_terms: Annotated[tuple[CriticalTerm, ...], Field(max_length=WIDTH)] = ()

    formula: ClassVar[Formula] = Formula(alphar, along, isotherm)

    @property
    def singular(self) -> bool:  # type: ignore[override]
        return bool(self.critical_terms)

    def constants(self) -> Array:
        head = np.zeros((_FIRST_BLOCK, WIDTH))
        head[0, _BLOCKS] = math.ceil(len(self.terms) / WIDTH)
        head[0, _RARE] = any(term.h or term.b for term in self.terms)
        head[0, _CRITICAL_WIDTH] = min((term.C for term in self.critical_terms), default=math.inf)
        head[0, _CRITICAL_WIDTH + 1] = min((term.D for term in self.critical_terms), default=math.inf)
        if self.critical_terms:
            head[1:] = _lanes(self.critical_terms)
        rows = [head]
        for start in range(0, len(self.terms), WIDTH):
            block = _lanes(self.terms[start : start + WIDTH])
            d, l = block[_D].astype(int), block[_L].astype(int)
            rows += [block, d >> np.arange(4)[:, None] & 1, l >> np.arange(3)[:, None] & 1]
        return np.concatenate(rows).ravel()
