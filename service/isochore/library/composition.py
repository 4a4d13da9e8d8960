"""A caller's fractions: read from text, checked, and normalised."""

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from isochore.errors import InputError
from isochore.library.arguments import Numbers, columns_of
from isochore.mixtures.definition import MAX_COMPONENTS
from isochore.numerics.memory import Array
from isochore.quantities.units import BASES, Basis

Composition = Mapping[str, Numbers]

# A chromatograph's raw total is accepted within 1 %. The rest is for the rounding of 0.33 + 0.33 + 0.33.
_SLACK = 0.01 + 1e-12
_ENTRY = re.compile(r"([^:=;&]+)[:=]\s*([-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+ ]?\d+)?)\s*(?:[,;&]|$)")


class Recipe(NamedTuple):
    """How a caller gives a mixture, under the names of the request's fields."""

    composition: Composition | None = None
    composition_basis: Basis = "molar"
    estimate_pairs: bool = False


def check(recipe: Recipe) -> None:
    """Raise an `InputError` for a fault that shows without the numbers."""
    composition, basis, estimate = recipe
    if not isinstance(basis, str) or basis not in BASES:
        raise InputError(f"composition_basis: use {' or '.join(BASES)}")
    if not isinstance(estimate, bool):
        raise InputError("estimate_pairs: give true or false")
    if composition is None:
        return
    if not (isinstance(composition, Mapping) and all(isinstance(name, str) for name in composition)):
        raise InputError("composition: give each component's fraction, as in {'methane': 0.9, 'ethane': 0.1}")
    if not 1 <= len(composition) <= MAX_COMPONENTS:
        raise InputError(f"composition: give from 1 to {MAX_COMPONENTS} components, not {len(composition)}")


def fractions_of(
    composition: Composition, max_points: int | None = None, place: Callable[[int], str] = "point {}".format
) -> Array:
    """Fractions that sum to 1: a row of them, or one for each point if any was an array.

    Such a row is NaN if it has a null or a negative fraction, so that only its own point is spoilt.
    """
    given = {f"composition: {name[:40]}": values for name, values in composition.items()}
    columns = columns_of(given, max_points)
    varies = False
    for name, values in given.items():
        if np.asarray(values).ndim:
            varies = True
        elif not 0 <= columns_of({name: values})[name][0] < np.inf:
            raise InputError(f"{name}: give a fraction of zero or more")
    rows = np.column_stack(list(columns.values()))
    rows[~((rows >= 0) & (rows < np.inf)).all(axis=1)] = np.nan
    with np.errstate(over="ignore"):
        totals = sum(rows.T, np.zeros(len(rows)))
    if len(wrong := np.flatnonzero((abs(totals - 1) > _SLACK) & (abs(totals / 100 - 1) > _SLACK))):
        where = f" at {place(wrong[0])}" if varies else ""
        raise InputError(
            f"composition: the fractions{where} sum to {totals[wrong[0]]:.6g}; "
            "they must sum to 1 or to 100, within 1 %"
        )
    rows /= totals[:, None]
    return rows if varies else np.array(rows[0])


def weighted(fractions: Array, weights: Array) -> Array:
    """Fractions on the other basis, along the last axis: weigh moles by M, and masses by 1/M."""
    parts = fractions * weights
    return np.asarray(parts / parts.sum(axis=-1, keepdims=True))


def read_composition(text: str) -> dict[str, float]:
    """From a query or a command line: `methane:0.9,ethane:0.1`. Semicolons may part the entries too."""
    fractions: dict[str, float] = {}
    text, position = text.strip(), 0
    while position < len(text) or not fractions:
        if not (entry := _ENTRY.match(text, position)):
            raise InputError(
                f"composition: cannot read {text[position:][:40]!r}; write it like methane:0.9,ethane:0.1"
            )
        name, position = entry[1].strip(), entry.end()
        if name in fractions:
            raise InputError(f"composition: {name[:40]!r} is there twice; give it one fraction")
        # A plus in a URL stands for a space.
        fractions[name] = float(entry[2].replace(",", ".").replace(" ", "+"))
    return fractions
