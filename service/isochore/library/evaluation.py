"""The library's two questions: the properties of states, and the saturation curve."""

from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np

from isochore.errors import InputError
from isochore.library.arguments import (
    AnySubstance,
    Coefficients,
    Numbers,
    checked_threads,
    choose,
    columns_of,
    pair_of,
)
from isochore.library.composition import Composition, recipe_of
from isochore.library.conventions import conventions_for
from isochore.library.mixing import Mixed, mixture_for
from isochore.library.phases import boundary_fields, solve_boundaries, solve_states, state_fields
from isochore.library.reference_states import ReferenceState
from isochore.library.results import Evaluation, Saturation
from isochore.mixtures.results import MixtureSaturation, MixtureStates
from isochore.quantities.outputs import DEFAULT_OUTPUTS, Output
from isochore.quantities.units import Basis
from isochore.quantities.vocabulary import OK, PhaseChoice
from isochore.store.catalogue import Store
from isochore.thermo.model import Saturation as Curve
from isochore.thermo.model import States


def evaluate(
    substance: AnySubstance | None = None,
    model: str | None = None,
    *,
    coefficients: Coefficients | None = None,
    composition: Composition | None = None,
    composition_basis: Basis = "molar",
    estimate_pairs: bool = False,
    T: Numbers | None = None,
    P: Numbers | None = None,
    rho: Numbers | None = None,
    h: Numbers | None = None,
    s: Numbers | None = None,
    u: Numbers | None = None,
    quality: Numbers | None = None,
    outputs: Sequence[Output] = DEFAULT_OUTPUTS,
    phase: PhaseChoice = "equilibrium",
    root: int = 0,
    phases: bool = False,
    fugacity_coefficients: bool = False,
    basis: Basis = "mass",
    units: Mapping[str, str] | None = None,
    reference_state: ReferenceState = "default",
    store: Store | None = None,
    threads: int | None = None,
    max_points: int | None = None,
    time_limit: float | None = None,
) -> Evaluation:
    """The properties of the states that two of T, P, rho, h, s, u and quality give.

    Each input is a one-dimensional array, or a lone number that is repeated. A point that cannot be
    solved gets a status and NaN; only a fault of the whole call raises an `IsochoreError`.
    Where several states fit, `root` counts them from the hottest, or with T given from the least dense;
    −1 is the last. A big batch uses `threads` threads, by default one a core.

    A mixture is named in `substance`, or given by `composition`, whose fractions may be arrays too.
    `phases` adds each phase's outputs and composition. `time_limit`, in seconds, holds for mixtures alone.

    >>> evaluate("CO2", T=[280, 320], P=50, units={"P": "bar"}).phase.tolist()
    ['liquid', 'gas']
    """
    inputs = {"T": T, "P": P, "rho": rho, "h": h, "s": s, "u": u, "quality": quality}
    given = {name: values for name, values in inputs.items() if values is not None}
    recipe = recipe_of(composition, composition_basis, estimate_pairs)
    details = phases or fugacity_coefficients
    choice = mixture_for(substance, model, coefficients, store, recipe, details, max_points)
    choice = choice or choose(substance, model, coefficients, store)
    first, second = pair = pair_of(given)
    if isinstance(choice, Mixed):
        columns, ratios = choice.columns_of(given, max_points), choice.ratios
    else:
        columns, ratios = columns_of(given, max_points), None
    conventions = conventions_for(choice, outputs, basis, units, reference_state)
    a = conventions.to_si(first, columns[first], ratios)
    b = conventions.to_si(second, columns[second], ratios)
    threads, extras = checked_threads(threads), None
    states: States | MixtureStates
    if isinstance(choice, Mixed):
        options = {"root": root, "phases": details}
        states = solve_states(choice, pair, a, b, conventions, phase, time_limit, threads, **options)
        extras = state_fields(choice, states, recipe, conventions, phases, fugacity_coefficients)
    else:
        states = choice.model.evaluate(pair, a, b, conventions.computed, phase, root=root, threads=threads)
    values = conventions.from_si(states.values, ratios)
    all_solved = not np.count_nonzero(states.status)
    for name in pair:
        if name == "quality" and name in values:  # The critical point is solved from any, but has none.
            np.copyto(values[name], columns[name], where=np.isfinite(values[name]))
        elif name in values and all_solved:
            values[name][...] = columns[name]
        elif name in values:
            np.copyto(values[name], columns[name], where=states.status == OK)
    result = Evaluation(
        choice.substance,
        choice.model_id,
        len(states.status),
        conventions.unit_names.copy(),
        values,
        states.status,
        states.flags,
        states.phase,
    )
    return result.including(extras) if extras else result


def saturation(
    substance: AnySubstance | None = None,
    model: str | None = None,
    *,
    coefficients: Coefficients | None = None,
    composition: Composition | None = None,
    composition_basis: Basis = "molar",
    estimate_pairs: bool = False,
    T: Numbers | None = None,
    P: Numbers | None = None,
    outputs: Sequence[Output] = DEFAULT_OUTPUTS,
    spinodals: bool = False,
    phases: bool = False,
    basis: Basis = "mass",
    units: Mapping[str, str] | None = None,
    reference_state: ReferenceState = "default",
    store: Store | None = None,
    threads: int | None = None,
    max_points: int | None = None,
    time_limit: float | None = None,
) -> Saturation:
    """The saturated liquid and gas at each T or P and, with `spinodals`, the limits of their stability.

    Those of a mixture are its bubble and dew points, and `phases` adds the first bubble and the first drop.

    >>> saturation("water", P=1, units={"P": "atm", "T": "degC"}).values["T"].round(3)
    array([99.974])
    """
    recipe = recipe_of(composition, composition_basis, estimate_pairs)
    choice = mixture_for(substance, model, coefficients, store, recipe, phases, max_points)
    choice = choice or choose(substance, model, coefficients, store)
    name: Literal["T", "P"] = "P" if T is None else "T"
    given = P if T is None else T
    if given is None or (T is not None and P is not None):
        raise InputError("give T or P, and not both")
    if isinstance(choice, Mixed):
        column, ratios = choice.columns_of({name: given}, max_points)[name], choice.ratios
    else:
        column, ratios = columns_of({name: given}, max_points)[name], None
    conventions = conventions_for(choice, outputs, basis, units, reference_state)
    if isinstance(choice, Mixed) or choice.model.fluid.blend:  # Its two sides differ in T or in P.
        conventions = conventions_for(choice, (*conventions.outputs, "T", "P"), basis, units, reference_state)
    levels, threads, extras = conventions.to_si(name, column), checked_threads(threads), {}
    curve: Curve | MixtureSaturation
    if isinstance(choice, Mixed):
        curve = solve_boundaries(choice, name, levels, conventions, spinodals, time_limit, threads)
        extras = boundary_fields(choice, curve, recipe, conventions, phases)
    else:
        curve = choice.model.saturation(name, levels, conventions.computed, spinodals, threads=threads)
    values = {"T": curve.T, "P": curve.P, "dP_dT": curve.dP_dT, "latent_heat": curve.latent_heat}
    for quantity, array in values.items():
        values[quantity] = array.copy() if extras else array  # A mixture's may be rows of a side's.
        conventions.convert(quantity, values[quantity])
    values["latent_heat"] = conventions.rescaled("latent_heat", values["latent_heat"], ratios, -1)
    liquid, gas = (conventions.from_si(side.values, ratios) for side in (curve.liquid, curve.gas))
    for side in (values, liquid, gas):
        if name in side:
            np.copyto(side[name], column, where=np.isfinite(side[name]) if extras else curve.status == OK)
    return Saturation(
        choice.substance,
        choice.model_id,
        len(column),
        {quantity: conventions.units[quantity].name for quantity in values} | conventions.unit_names,
        values,
        curve.status,
        curve.liquid.flags | curve.gas.flags,
        liquid,
        gas,
        curve.liquid_spinodal and conventions.from_si(curve.liquid_spinodal.values),
        curve.gas_spinodal and conventions.from_si(curve.gas_spinodal.values),
    ).including(extras)
