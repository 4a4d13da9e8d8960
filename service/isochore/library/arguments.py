"""Checks a caller's arguments, and turns them into a model and columns of numbers."""

import functools
import numbers
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from isochore.errors import InputError, LimitError
from isochore.numerics.memory import Array
from isochore.quantities.outputs import DEFAULT_OUTPUTS, Output
from isochore.quantities.vocabulary import PAIRS, Pair
from isochore.store.catalogue import Store
from isochore.store.entry import Entry
from isochore.store.files import parse_coefficients, parse_substance
from isochore.store.schema import CoefficientSet, Substance
from isochore.thermo.model import Model

Numbers = float | Sequence[float | None] | np.ndarray[Any, Any]
Coefficients = CoefficientSet | Mapping[str, Any]
AnySubstance = str | Substance | Mapping[str, Any]
"""A name in the store, or a new fluid as a fit returns it."""

_FLOAT = np.dtype(float)
_PAIRS: dict[frozenset[str], Pair] = {frozenset(pair): pair for pair in PAIRS}


@functools.cache
def built_in_store() -> Store:
    """The store that answers when the caller names none."""
    return Store()


class Choice(NamedTuple):
    """The model that a request names, and where it came from."""

    entry: Entry
    model_id: str
    model: Model

    @property
    def substance(self) -> str:
        return self.entry.substance.id

    @property
    def molar_mass(self) -> float:
        return self.model.fluid.molar_mass


@functools.lru_cache(maxsize=256)
def _stored(store: Store, substance: str, model: str | None) -> Choice:
    entry = store.entry(substance)
    return Choice(entry, entry.coefficients(model).model, entry.model(model))


def choose(
    substance: AnySubstance | None, model: str | None, coefficients: Coefficients | None, store: Store | None
) -> Choice:
    """Find or build the model."""
    if store is None:
        store = built_in_store()
    if coefficients is None:
        if substance is None:
            raise InputError("substance: name one, such as 'CO2', or give coefficients or a composition")
        if isinstance(substance, Substance | Mapping):
            raise InputError(
                "coefficients: a substance that is given inline needs its set inline too; "
                "the fractions of a mixture go in `composition`"
            )
        if not isinstance(substance, str) or not (model is None or isinstance(model, str)):
            raise InputError("substance and model are names, such as 'CO2' and 'reference'")
        return _stored(store, substance, model)
    if model is not None:
        raise InputError("give model or coefficients, not both")
    if not isinstance(coefficients, CoefficientSet):
        coefficients = parse_coefficients(coefficients)
    if isinstance(substance, Mapping):
        substance = parse_substance(substance)
    if isinstance(substance, Substance):
        entry = store.stranger(substance, coefficients)
        return Choice(entry, coefficients.model, entry.model())
    built = store.build(coefficients, substance)
    return Choice(store.owner(coefficients, substance), coefficients.model, built)


def unless_caloric(choice: Choice, outputs: Sequence[Output]) -> Sequence[Output]:
    """`outputs`; but the default ones lose Cv and w if the substance has no heat capacity."""
    if choice.model.has_heat or tuple(outputs) != DEFAULT_OUTPUTS:
        return outputs
    return [name for name in outputs if name in choice.model.outputs]


def pair_of(given: Mapping[str, object]) -> Pair:
    """The input pair that the keys of `given` make, in its usual order."""
    if pair := _PAIRS.get(frozenset(given)):
        return pair
    pairs = ", ".join(f"({first}, {second})" for first, second in PAIRS)
    raise InputError(f"give one of the pairs {pairs}; found {', '.join(given) or 'no input'}")


def _array(name: str, given: Numbers) -> Array:
    if type(given) is np.ndarray and given.dtype is _FLOAT and given.ndim < 2:
        return given
    try:
        array = np.asarray(given)
        if array.dtype == object and all(isinstance(x, numbers.Number | None) for x in array.flat):
            array = array.astype(float)
    except (TypeError, ValueError, OverflowError):
        array = np.asarray(None)
    if array.dtype.kind not in "fiu":
        raise InputError(f"{name}: give a number or an array of numbers")
    if array.ndim > 1:
        raise InputError(f"{name}: the array has {array.ndim} dimensions; flatten it with ravel()")
    array = array.astype(float, copy=False)
    if isinstance(given, np.ndarray) and hasattr(given, "mask"):
        array = np.where(given.mask, np.nan, array)
    return array


def columns_of(given: Mapping[str, Numbers], max_points: int | None = None) -> dict[str, Array]:
    """Arrays of one length, with a lone number repeated and NaN for None."""
    columns, count = {}, None
    for name, values in given.items():
        array = columns[name] = _array(name, values)
        if array.ndim and count not in (None, len(array)):
            lengths = [f"{name} has {len(array)}" for name, array in columns.items() if array.ndim]
            found = f"{lengths[0]} and {lengths[-1]}"
            raise InputError(f"{found} values; give arrays of one length, or a lone number")
        count = len(array) if array.ndim else count
    if max_points is not None and count and count > max_points:
        raise LimitError(f"{count:,} points are more than the limit of {max_points:,}; split the batch")
    for name, array in columns.items():
        if not array.ndim:
            columns[name] = array.repeat(1 if count is None else count)
    return columns


def checked_threads(threads: int | None) -> int | None:
    """`threads`, if it is a number of threads or None."""
    if threads is not None and not (isinstance(threads, int) and threads > 0):
        raise InputError("threads: give a whole number from 1 up, or None for one a core")
    return threads
