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
from isochore.library.conventions import conventions_for
from isochore.library.reference_states import ReferenceState
from isochore.library.results import Evaluation, Saturation
from isochore.quantities.outputs import DEFAULT_OUTPUTS, Output
from isochore.quantities.units import Basis
from isochore.quantities.vocabulary import OK, PhaseChoice
from isochore.store.catalogue import Store


def evaluate(
    substance: AnySubstance | None = None,
    model: str | None = None,
    *,
    coefficients: Coefficients | None = None,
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
    basis: Basis = "mass",
    units: Mapping[str, str] | None = None,
    reference_state: ReferenceState = "default",
    store: Store | None = None,
    threads: int | None = None,
    max_points: int | None = None,
) -> Evaluation:
    """The properties of the states that two of T, P, rho, h, s, u and quality give.

    Each input is a one-dimensional array, or a lone number that is repeated. A point that cannot be
    solved gets a status and NaN; only a fault of the whole call raises an `IsochoreError`.
    Where several states fit, `root` counts them from the hottest, or with T given from the least dense;
    −1 is the last. A big batch uses `threads` threads, by default one a core.

    >>> evaluate("CO2", T=[280, 320], P=50, units={"P": "bar"}).phase.tolist()
    ['liquid', 'gas']
    """
    inputs = {"T": T, "P": P, "rho": rho, "h": h, "s": s, "u": u, "quality": quality}
    given = {name: values for name, values in inputs.items() if values is not None}
    choice = choose(substance, model, coefficients, store)
    first, second = pair = pair_of(given)
    columns = columns_of(given, max_points)
    conventions = conventions_for(choice, outputs, basis, units, reference_state)
    states = choice.model.evaluate(
        pair,
        conventions.to_si(first, columns[first]),
        conventions.to_si(second, columns[second]),
        conventions.computed,
        phase,
        root=root,
        threads=checked_threads(threads),
    )
    values = conventions.from_si(states.values)
    all_solved = not np.count_nonzero(states.status)
    for name in pair:
        if name == "quality" and name in values:  # The critical point is solved from any, but has none.
            np.copyto(values[name], columns[name], where=np.isfinite(values[name]))
        elif name in values and all_solved:
            values[name][:] = columns[name]
        elif name in values:
            np.copyto(values[name], columns[name], where=states.status == OK)
    return Evaluation(
        choice.entry.substance.id,
        choice.model_id,
        len(states.status),
        conventions.unit_names.copy(),
        values,
        states.status,
        states.flags,
        states.phase,
    )


def saturation(
    substance: AnySubstance | None = None,
    model: str | None = None,
    *,
    coefficients: Coefficients | None = None,
    T: Numbers | None = None,
    P: Numbers | None = None,
    outputs: Sequence[Output] = DEFAULT_OUTPUTS,
    spinodals: bool = False,
    basis: Basis = "mass",
    units: Mapping[str, str] | None = None,
    reference_state: ReferenceState = "default",
    store: Store | None = None,
    threads: int | None = None,
    max_points: int | None = None,
) -> Saturation:
    """The saturated liquid and gas at each T or P and, with `spinodals`, the limits of their stability.

    >>> saturation("water", P=1, units={"P": "atm", "T": "degC"}).values["T"].round(3)
    array([99.974])
    """
    choice = choose(substance, model, coefficients, store)
    name: Literal["T", "P"] = "P" if T is None else "T"
    given = P if T is None else T
    if given is None or (T is not None and P is not None):
        raise InputError("give T or P, and not both")
    column = columns_of({name: given}, max_points)[name]
    conventions = conventions_for(choice, outputs, basis, units, reference_state)
    if choice.model.fluid.blend:  # Its two sides differ in T or in P.
        conventions = conventions_for(choice, (*conventions.outputs, "T", "P"), basis, units, reference_state)
    curve = choice.model.saturation(
        name,
        conventions.to_si(name, column),
        conventions.computed,
        spinodals,
        threads=checked_threads(threads),
    )
    values = {"T": curve.T, "P": curve.P, "dP_dT": curve.dP_dT, "latent_heat": curve.latent_heat}
    for quantity, array in values.items():
        conventions.convert(quantity, array)
    liquid, gas = conventions.from_si(curve.liquid.values), conventions.from_si(curve.gas.values)
    for side in (values, liquid, gas):
        if name in side:
            np.copyto(side[name], column, where=curve.status == OK)
    return Saturation(
        choice.entry.substance.id,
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
    )
