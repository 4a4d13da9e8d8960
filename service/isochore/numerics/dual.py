"""A number that carries its first and second derivatives in two variables, `d` and `t`.

Compiled code can use + - * / between duals and floats, `**` with a float or integer exponent, and
the functions below, which also take plain floats. The parts may be `Lanes` instead of floats.
"""

import math
import operator
from collections import namedtuple
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

from numba import types
from numba.extending import overload

from isochore.numerics.compiler import INLINED, inlined
from isochore.numerics.lanes import LanesType, vector_exp, vector_expm1, vector_log, vector_log1p

if TYPE_CHECKING:  # A type checker would otherwise give + and * their meaning for tuples.

    @dataclass(frozen=True)
    class Dual:
        v: float
        d: float
        t: float
        dd: float
        dt: float
        tt: float

        def __getitem__(self, index: int) -> float: ...
        def __add__(self, other: "Dual | float") -> "Dual": ...
        def __radd__(self, other: float) -> "Dual": ...
        def __sub__(self, other: "Dual | float") -> "Dual": ...
        def __rsub__(self, other: float) -> "Dual": ...
        def __mul__(self, other: "Dual | float") -> "Dual": ...
        def __rmul__(self, other: float) -> "Dual": ...
        def __truediv__(self, other: "Dual | float") -> "Dual": ...
        def __rtruediv__(self, other: float) -> "Dual": ...
        def __pow__(self, exponent: float) -> "Dual": ...
        def __neg__(self) -> "Dual": ...

else:
    Dual = namedtuple("Dual", "v d t dd dt tt")

DUAL = types.NamedUniTuple(types.float64, 6, Dual)
Number = TypeVar("Number", Dual, float)


@inlined
def constant(value: float) -> Dual:
    return Dual(value, 0.0, 0.0, 0.0, 0.0, 0.0)


@inlined
def chain(x: Dual, f: float, slope: float, curvature: float) -> Dual:
    """f(x), given the function's value and its first two derivatives at `x.v`."""
    return Dual(
        f,
        slope * x.d,
        slope * x.t,
        slope * x.dd + curvature * x.d * x.d,
        slope * x.dt + curvature * x.d * x.t,
        slope * x.tt + curvature * x.t * x.t,
    )


def _is_dual(kind: Any) -> bool:
    return isinstance(kind, types.BaseNamedTuple) and kind.instance_class is Dual


def _add(a: Any, b: Any) -> Any:
    return Dual(a.v + b.v, a.d + b.d, a.t + b.t, a.dd + b.dd, a.dt + b.dt, a.tt + b.tt)


def _shift(a: Any, b: Any) -> Any:
    return Dual(a.v + b, a.d, a.t, a.dd, a.dt, a.tt)


def _scale(a: Any, b: Any) -> Any:
    return Dual(a.v * b, a.d * b, a.t * b, a.dd * b, a.dt * b, a.tt * b)


def _multiply(a: Any, b: Any) -> Any:
    return Dual(
        a.v * b.v,
        a.d * b.v + a.v * b.d,
        a.t * b.v + a.v * b.t,
        a.dd * b.v + 2.0 * a.d * b.d + a.v * b.dd,
        a.dt * b.v + a.d * b.t + a.t * b.d + a.v * b.dt,
        a.tt * b.v + 2.0 * a.t * b.t + a.v * b.tt,
    )


def _subtract(a: Any, b: Any) -> Any:
    return a + (-b)


def _divide(a: Any, b: Any) -> Any:
    r = 1.0 / b.v
    return a * chain(b, r, -r * r, 2.0 * r * r * r)


def _define(name: str, both: Any, dual_first: Any, dual_second: Any) -> None:
    def choose(a: Any, b: Any) -> Any:
        if _is_dual(a):
            return both if _is_dual(b) else dual_first
        return dual_second if _is_dual(b) else None

    for operation in (getattr(operator, name), getattr(operator, "i" + name)):
        overload(operation, jit_options=INLINED, strict=False)(choose)


_define("add", _add, _shift, lambda a, b: b + a)
_define("sub", _subtract, _subtract, _subtract)
_define("mul", _multiply, _scale, lambda a, b: b * a)
_define("truediv", _divide, lambda a, b: a * (1.0 / b), _divide)


@overload(operator.neg, jit_options=INLINED, strict=False)
def _negate(a: Any) -> Any:
    return (lambda a: Dual(-a.v, -a.d, -a.t, -a.dd, -a.dt, -a.tt)) if _is_dual(a) else None


def _integer_power(x: Any, n: Any) -> Any:
    lower = x.v ** (n - 2)  # exact at x = 0 for n >= 2
    return chain(x, lower * x.v * x.v, n * lower * x.v, n * (n - 1) * lower)


def _real_power(x: Any, n: Any) -> Any:
    f = exp(n * log(x.v))
    r = 1.0 / x.v
    return chain(x, f, n * f * r, n * (n - 1.0) * f * r * r)


@overload(operator.pow, jit_options=INLINED, strict=False)
def _power(x: Any, n: Any) -> Any:
    if not _is_dual(x):
        return None
    return _integer_power if isinstance(n, types.Integer) else _real_power


def _function(of_float: Any, of_dual: Any, of_lanes: Any = None) -> Callable[[Number], Number]:
    def function(x: Any) -> Any:
        return of_float(x)

    @overload(function, jit_options=INLINED, strict=False)
    def choose(x: Any) -> Any:
        if _is_dual(x):
            return of_dual
        return (lambda x: of_lanes(x)) if isinstance(x, LanesType) else (lambda x: of_float(x))

    return function


def _exp(x: Any) -> Any:
    f = exp(x.v)
    return chain(x, f, f, f)


def _expm1(x: Any) -> Any:
    f = math.expm1(x.v)
    return chain(x, f, f + 1.0, f + 1.0)


def _log(x: Any) -> Any:
    r = 1.0 / x.v
    return chain(x, log(x.v), r, -r * r)


def _log1p(x: Any) -> Any:
    r = 1.0 / (1.0 + x.v)
    return chain(x, math.log1p(x.v), r, -r * r)


def _sqrt(x: Any) -> Any:
    f = math.sqrt(x.v)
    return chain(x, f, 0.5 / f, -0.25 / (f * x.v))


exp = _function(math.exp, _exp, vector_exp)
log = _function(math.log, _log, vector_log)
expm1 = _function(math.expm1, _expm1, vector_expm1)
log1p = _function(math.log1p, _log1p, vector_log1p)
sqrt = _function(math.sqrt, _sqrt)
