"""What a family of equations supplies: one formula, and the schema of its coefficients.

The formula is `alphar(c, t, omega)`: the residual Helmholtz energy a/(RT) at t = T/T_reducing and
omega = rho/rho_reducing, with the family's constants in `c`. It is written over `Dual` numbers, seeded
so that the parts of the result are the scaled derivatives that thermodynamics uses:

    v = αr    d = ρ ∂αr/∂ρ    t = T ∂αr/∂T    dd = ρ² ∂²αr/∂ρ²    dt = ρT ∂²αr/∂ρ∂T    tt = T² ∂²αr/∂T²
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, ClassVar, NamedTuple

import numpy as np
from numba import types
from numpy.typing import ArrayLike
from pydantic import BaseModel, ConfigDict, Field, PositiveFloat

from isochore.numerics.compiler import address_of, entry, inlined
from isochore.numerics.dual import DUAL, Dual
from isochore.numerics.memory import POINTER, Array, Pointer, caller, pointer

GAS_CONSTANT = 8.314462618  # J/(mol K)
# Not `Field(gt=0)`: before 2.12, Pydantic leaks one field's default to others that share a `Field`.
Positive = PositiveFloat
Identifier = Annotated[str, Field(pattern=r"^[a-z0-9]+(-[a-z0-9]+)*$", max_length=64)]

ALPHAR = DUAL(POINTER, DUAL, DUAL)
ISOTHERM = types.float64(POINTER, types.float64, POINTER)
ALONG = types.UniTuple(types.float64, 2)(POINTER, POINTER, types.float64, types.float64)
ACROSS = types.float64(POINTER, POINTER, POINTER)
call_across = caller(ACROSS)
call_alphar, call_isotherm, call_along = caller(ALPHAR), caller(ISOTHERM), caller(ALONG)


class Schema(BaseModel):
    """Base of every stored object: immutable, finite, and with no unknown field."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Addresses(NamedTuple):
    """Where a formula's functions are. `along` and `isotherm` are zero if it has none."""

    alphar: int
    along: int
    isotherm: int
    slopes: int


@dataclass(frozen=True)
class Formula:
    """A family's compiled functions. Only `alphar` is needed; the others save time."""

    alphar: Callable[[Pointer, Dual, Dual], Dual]
    along: Callable[[Pointer, Pointer, float, float], tuple[float, float]] | None = None
    """`along(c, work, t, omega)` gives the parts `d` and `dd` of `alphar` alone."""
    isotherm: Callable[[Pointer, float, Pointer], float] | None = None
    """`isotherm(c, t, work)` leaves factors of t alone in `work`, for `along`. Its result is unused."""
    slopes: Callable[[Pointer, Dual, Dual], Dual] | None = None
    """`alphar` without its part `v`, for a family in which only that costs an integral."""
    across: Callable[[Pointer, Pointer, Pointer], float] | None = None
    """`across(c, states, parts)` is `alphar` in `Lanes`, from a row of t and one of omega to a row for each
    part. Its `c` is the equation's `across_constants`, and its result is unused."""

    def addresses(self) -> Addresses:
        """Compiles the functions if need be."""
        return Addresses(
            address_of(self.alphar, ALPHAR),
            address_of(self.along, ALONG) if self.along else 0,
            address_of(self.isotherm, ISOTHERM) if self.isotherm else 0,
            address_of(self.slopes or self.alphar, ALPHAR),
        )

    def across_address(self) -> int:
        return address_of(self.across, ACROSS) if self.across else 0

    def evaluate(self, constants: Array, t: ArrayLike, omega: ArrayLike) -> Array:
        """The six parts of `alphar` along the first axis, at arrays of t and omega."""
        t, omega = np.broadcast_arrays(np.asarray(t, float), np.asarray(omega, float))
        constants = np.ascontiguousarray(constants, float)
        parts = np.empty((6, t.size))
        _evaluate(address_of(self.alphar, ALPHAR), constants.ctypes.data, t.flatten(), omega.flatten(), parts)
        return parts.reshape(6, *t.shape)


class Equation(Schema):
    """The coefficients of one family. A subclass narrows `family` to a `Literal`, and adds its fields."""

    family: str

    formula: ClassVar[Formula]
    gas_only: ClassVar[bool] = False
    """It describes no liquid, and borrows its phase boundary from the substance."""
    singular: ClassVar[bool] = False
    """Cv diverges at its critical point."""
    approximate_caloric: ClassVar[bool] = False
    """The temperature derivatives that `alphar` returns are not those of its value."""
    offers_energies: ClassVar[bool] = True
    """Its h, s, u and g are continuous, and so can be served."""

    has_virial_series: ClassVar[bool] = True
    """Z is a power series in the density, so that B and C exist."""

    def constants(self) -> Array:
        """The array that the formula reads as `c`. Raises `ModelError` if there is none."""
        raise NotImplementedError

    def across_constants(self) -> Array:
        return self.constants()

    def density_limit(self) -> float:
        """The reduced density of the formula's first pole, or one that no fluid reaches."""
        return 30.0


@inlined
def seeded(address: int, constants: int, t: float, omega: float) -> Dual:
    """Call the `alphar` at `address` with the seeds described above."""
    arguments = (pointer(constants), Dual(t, 0.0, t, 0.0, 0.0, 0.0), Dual(omega, omega, 0.0, 0.0, 0.0, 0.0))
    result: Dual = call_alphar(address, arguments)
    return result


@entry
def _evaluate(address: int, constants: int, t: Array, omega: Array, parts: Array) -> None:
    for i in range(t.size):
        result = seeded(address, constants, t[i], omega[i])
        for j in range(6):
            parts[j, i] = result[j]
