"""Solves the states of a mixture, and puts what they have beyond a pure fluid's in the caller's terms."""

from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from isochore.errors import InputError
from isochore.library.composition import Recipe, weighted
from isochore.library.conventions import Conventions
from isochore.library.mixing import Mixed
from isochore.library.rationing import rationed
from isochore.library.results import STATUS_NAMES
from isochore.mixtures.results import MixtureSaturation, MixtureStates, Side
from isochore.numerics.memory import Array
from isochore.quantities.vocabulary import Pair, PhaseChoice

Fields = dict[str, Any]


def _rows(mixed: Mixed, part: slice) -> Array:
    return mixed.fractions[part] if mixed.varies else mixed.fractions


def solve_states(
    mixed: Mixed,
    pair: Pair,
    first: Array,
    second: Array,
    conventions: Conventions,
    phase: PhaseChoice,
    time_limit: float | None,
    threads: int | None,
    **options: Any,
) -> MixtureStates:
    """`options` are those of the model's `evaluate`."""

    def solve(part: slice, threads: int | None) -> MixtureStates:
        question = _rows(mixed, part), pair, first[part], second[part], conventions.computed, phase
        return mixed.model.evaluate(*question, basis=conventions.quality_basis, threads=threads, **options)

    return rationed(solve, len(first), mixed.model.cost(pair, phase, mixed.varies), time_limit, threads)


def solve_boundaries(
    mixed: Mixed,
    given: Literal["T", "P"],
    levels: Array,
    conventions: Conventions,
    spinodals: bool,
    time_limit: float | None,
    threads: int | None,
) -> MixtureSaturation:
    if spinodals:
        raise InputError("spinodals: those of a mixture are not offered")

    def solve(part: slice, threads: int | None) -> MixtureSaturation:
        outputs = conventions.computed
        return mixed.model.saturation(_rows(mixed, part), given, levels[part], outputs, threads=threads)

    cost = 2 * mixed.model.cost((given, "quality"), "equilibrium", mixed.varies)
    return rationed(solve, len(levels), cost, time_limit, threads)


def common_fields(mixed: Mixed, recipe: Recipe, estimated: NDArray[np.bool_]) -> Fields:
    fields: Fields = {"components": mixed.components}
    if recipe.estimate_pairs:
        fields |= {"estimated_pairs": mixed.estimated_pairs, "estimated": estimated}
    return fields


def side_fields(name: str, side: Side, mixed: Mixed, recipe: Recipe, conventions: Conventions) -> Fields:
    """One phase's outputs, for a kilogram or a mole of itself, and its fractions."""
    fractions = side.composition
    if recipe.composition_basis == "mass":
        fractions = np.ascontiguousarray(weighted(fractions.T, mixed.model.molar_masses).T)
    return {
        name: conventions.from_si(np.array(side.values), side.molar_mass / mixed.molar_mass),
        f"{name}_composition": mixed.by_component(np.ascontiguousarray(fractions), 0.0),
    }


def _fugacity_fields(mixed: Mixed, states: MixtureStates) -> Fields:
    if states.ln_phi is None or not (states.liquid and states.gas):
        return {}
    with np.errstate(over="ignore"):
        liquid, gas = np.exp(states.ln_phi, order="C")
    for side in (liquid, gas):
        side[np.isinf(side)] = np.nan
    has_liquid, has_gas = states.liquid.fraction > 0, states.gas.fraction > 0
    own = np.where(has_liquid & has_gas, np.nan, np.where(has_liquid, liquid, gas))
    named = {"": own, "liquid_": liquid, "gas_": gas}
    return {f"{side}fugacity_coefficients": mixed.by_component(rows, np.nan) for side, rows in named.items()}


def state_fields(
    mixed: Mixed,
    states: MixtureStates,
    recipe: Recipe,
    conventions: Conventions,
    phases: bool,
    fugacity: bool,
) -> Fields:
    """Those of an `Evaluation` that only a mixture has."""
    fields = common_fields(mixed, recipe, states.estimated)
    if phases and states.liquid and states.gas:
        fields |= side_fields("liquid", states.liquid, mixed, recipe, conventions)
        fields |= side_fields("gas", states.gas, mixed, recipe, conventions)
    return fields | _fugacity_fields(mixed, states) if fugacity else fields


def boundary_fields(
    mixed: Mixed, curve: MixtureSaturation, recipe: Recipe, conventions: Conventions, phases: bool
) -> Fields:
    """Those of a `Saturation` that only a mixture has."""
    fields = common_fields(mixed, recipe, curve.estimated)
    fields["bubble_status"] = STATUS_NAMES[curve.liquid.status]
    fields["dew_status"] = STATUS_NAMES[curve.gas.status]
    if phases:
        fields |= side_fields("incipient_gas", curve.bubble.incipient, mixed, recipe, conventions)
        fields |= side_fields("incipient_liquid", curve.dew.incipient, mixed, recipe, conventions)
    return fields
