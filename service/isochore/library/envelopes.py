"""The phase envelope of a mixture."""

from collections.abc import Mapping, Sequence

import numpy as np

from isochore.errors import InputError
from isochore.library.composition import Composition, Recipe, recipe_of
from isochore.library.conventions import Conventions, conventions_for
from isochore.library.mixing import Mixed, mixture_for, require_fixed
from isochore.library.phases import common_fields, side_fields
from isochore.library.reference_states import ReferenceState
from isochore.library.results import Envelope
from isochore.quantities.outputs import DEFAULT_OUTPUTS, Output
from isochore.quantities.units import Basis
from isochore.store.catalogue import Store
from isochore.thermo.fluid import Critical

_BRANCHES = np.array(["bubble", "dew"], object)


def fixed_mixture(substance: str | None, model: str | None, store: Store | None, recipe: Recipe) -> Mixed:
    """One composition. A pure fluid is a mixture of one."""
    mixed = mixture_for(substance, model, None, store, recipe)
    if not isinstance(mixed, Mixed):
        mixed = mixture_for(substance, model, None, store, recipe, details=True)
    if not isinstance(mixed, Mixed):
        raise InputError("substance: name a mixture, such as 'R454B', or give composition")
    require_fixed(mixed)
    return mixed


def _landmark(mixed: Mixed, point: Critical | None, conventions: Conventions) -> dict[str, float] | None:
    if point is None:
        return None
    inputs = np.array([point.T]), np.array([point.rho])
    rows = mixed.model.evaluate(
        mixed.fractions, ("T", "rho"), *inputs, conventions.computed, "homogeneous"
    ).values
    rows[conventions.computed.index("P")] = point.P
    return {name: float(column[0]) for name, column in conventions.from_si(rows).items()}


def envelope(
    substance: str | None = None,
    model: str | None = None,
    *,
    composition: Composition | None = None,
    composition_basis: Basis = "molar",
    estimate_pairs: bool = False,
    outputs: Sequence[Output] = DEFAULT_OUTPUTS,
    phases: bool = False,
    basis: Basis = "mass",
    units: Mapping[str, str] | None = None,
    reference_state: ReferenceState = "default",
    store: Store | None = None,
) -> Envelope:
    """The dew and bubble lines of one composition, with its critical point, cricondenbar and cricondentherm.

    >>> round(envelope("R407C.mix").critical["T"])
    359
    """
    recipe = recipe_of(composition, composition_basis, estimate_pairs)
    mixed = fixed_mixture(substance, model, store, recipe)
    customs = basis, units, reference_state
    asked = conventions_for(mixed, outputs, *customs).outputs
    conventions = conventions_for(mixed, ("T", "P", *asked), *customs)
    curve = mixed.model.envelope(mixed.fractions, conventions.computed)
    count = len(curve.T)
    fields = common_fields(mixed, recipe, np.full(count, curve.estimated))
    if phases:
        fields |= side_fields("incipient", curve.incipient, mixed, recipe, conventions)
    landmarks = curve.critical, curve.cricondenbar, curve.cricondentherm
    critical, cricondenbar, cricondentherm = (_landmark(mixed, point, conventions) for point in landmarks)
    return Envelope(
        mixed.substance,
        mixed.model_id,
        count,
        conventions.unit_names.copy(),
        conventions.from_si(np.array(curve.states.values)),
        curve.states.status,
        curve.states.flags,
        _BRANCHES[curve.quality.astype(int)],
        bool(curve.closed),
        critical,
        cricondenbar,
        cricondentherm,
        curve.second_piece,
    ).including(fields)
