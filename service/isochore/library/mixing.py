"""The mixture that a request names: its model and its mole fractions."""

import functools
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import compress
from typing import Any

import numpy as np

from isochore.errors import InputError, NotFoundError
from isochore.library.arguments import (
    AnySubstance,
    Choice,
    Coefficients,
    Numbers,
    built_in_store,
    choose,
    columns_of,
)
from isochore.library.composition import (
    PLAIN,
    Composition,
    Recipe,
    lone_numbers,
    normalised,
    normalised_rows,
    weighted,
)
from isochore.mixtures.model import MixtureModel
from isochore.numerics.memory import Array
from isochore.quantities.units import Basis
from isochore.store.catalogue import Store
from isochore.store.mixture_schema import MODELS
from isochore.store.names import key, quoted


@dataclass(frozen=True, eq=False)
class Mixed:
    """What a `Choice` is to a pure fluid. The model may leave out components that are nowhere present."""

    substance: str
    model_id: str
    model: MixtureModel
    components: tuple[str, ...]
    fractions: Array
    """Molar, of the model's components: one row, or one for each point."""
    count: int | None = None
    """Of the points, if the fractions came as arrays."""
    shifts: dict[str, Any] = field(default_factory=dict)
    """To the reference states that have been asked for."""

    @property
    def varies(self) -> bool:
        return self.fractions.ndim > 1

    @functools.cached_property
    def molar_mass(self) -> float:
        """That by which units are resolved. If it varies, each point is then rescaled from 1 kg/mol."""
        return 1.0 if self.varies else float(self.fractions @ self.model.molar_masses)

    @functools.cached_property
    def ratios(self) -> Array | None:
        """Each point's molar mass over `molar_mass`."""
        return (self.fractions * self.model.molar_masses).sum(axis=1) if self.varies else None

    @functools.cached_property
    def estimated_pairs(self) -> tuple[tuple[str, str], ...]:
        names, pairs = self.model.names, self.model.mixture.interactions
        return tuple((names[pair.first], names[pair.second]) for pair in pairs if pair.estimated)

    def shares(self, basis: Basis) -> dict[str, float]:
        """A fixed composition, on either basis."""
        fractions = self.fractions if basis == "molar" else weighted(self.fractions, self.model.molar_masses)
        return dict.fromkeys(self.components, 0.0) | dict(
            zip(self.model.names, fractions.tolist(), strict=True)
        )

    def columns_of(self, given: Mapping[str, Numbers], max_points: int | None) -> dict[str, Array]:
        """As long as the arrays of fractions, if there are any."""
        if self.count is not None:
            given = {**given, "composition": np.broadcast_to(0.0, self.count)}
        return columns_of(given, max_points)

    def by_component(self, rows: Array, absent: float) -> dict[str, Array]:
        """The model's rows, and for a component that it leaves out, `absent` wherever they have a number."""
        known = dict(zip(self.model.names, rows, strict=True))
        return {
            id: known[id] if id in known else np.where(np.isnan(rows[0]), np.nan, absent)
            for id in self.components
        }


def _model_id(model: str | None) -> str:
    """Of a model that the store has built."""
    return next(id for id in MODELS if model is None or key(id) == key(model))


@functools.lru_cache(maxsize=256)
def _built(
    store: Store,
    names: tuple[str, ...],
    present: tuple[bool, ...],
    model: str | None,
    estimate: bool,
    whole: bool,
) -> tuple[tuple[str, ...], MixtureModel]:
    """A pair is needed only if both its components are present. `whole` keeps the others where it can."""
    ids = store.mixtures.components(names)
    if whole:
        with suppress(InputError, NotFoundError):
            return ids, store.mixtures.model(ids, model, estimate)
    return ids, store.mixtures.model(list(compress(ids, present)) or ids[:1], model, estimate)


def _mixed(
    store: Store, names: tuple[str, ...], given: Array, model: str | None, recipe: Recipe, whole: bool
) -> Mixed:
    count = len(given) if given.ndim > 1 else None
    if count and (given == given[0]).all():
        given = given[0]
    present = given > 0 if given.ndim == 1 else np.asarray((given > 0).any(axis=0))
    ids, built = _built(store, names, tuple(present.tolist()), model, recipe.estimate_pairs, whole)
    if built.names != ids:
        given = np.ascontiguousarray(given[..., [ids.index(name) for name in built.names]])
    if recipe.composition_basis == "mass":
        given = weighted(given, 1 / built.molar_masses)
    return Mixed("&".join(ids), _model_id(model), built, ids, given, count)


@functools.lru_cache(maxsize=256)
def _fixed(
    store: Store, entries: tuple[tuple[str, float], ...], model: str | None, recipe: Recipe, details: bool
) -> Choice | Mixed:
    names, fractions = tuple(name for name, _ in entries), normalised(dict(entries))
    if np.count_nonzero(fractions) > 1 or details:
        return _mixed(store, names, fractions, model, recipe, details)
    if len(names) > 1:
        store.mixtures.components(names)
    elif store.mixtures.find(names[0]):
        raise InputError(f"composition: {quoted(names[0])} is itself a mixture; give it as the substance")
    return choose(names[int(fractions.argmax())], model, None, store)


@functools.lru_cache(maxsize=256)
def _named(store: Store, name: str, model: str | None, estimate: bool) -> Mixed | None:
    if not (named := store.mixtures.find(name)):
        return None
    built = store.mixtures.model(named.components, model, estimate)
    return Mixed(named.id, _model_id(model), built, named.components, np.array(named.mole_fractions))


def _composed(
    store: Store, given: Composition, model: str | None, recipe: Recipe, details: bool, max_points: int | None
) -> Choice | Mixed:
    options = Recipe(None, recipe.composition_basis, recipe.estimate_pairs)
    if numbers := lone_numbers(given):
        is_plain = len(numbers) > 1 and all(numbers.values())  # Details then need no model of their own.
        return _fixed(store, tuple(numbers.items()), model, options, details and not is_plain)
    return _mixed(store, tuple(given), normalised_rows(given, max_points), model, options, details)


def _alone(store: Store, name: str, model: str | None) -> Choice | Mixed:
    """A pure fluid as a mixture of one."""
    if (substance := store.substance(name)).blend:
        true = f"{substance.name}.mix"
        remedy = f"; {true} is the true mixture" if store.mixtures.find(true) else ""
        raise InputError(f"{substance.name} is a pseudo-pure blend, which has no components{remedy}")
    return _fixed(store, ((name, 1.0),), model, PLAIN, True)


def require_fixed(mixed: Mixed) -> None:
    if mixed.count is not None:
        raise InputError("composition: give one number for each component, and not arrays")


def mixture_for(
    substance: AnySubstance | None,
    model: str | None,
    coefficients: Coefficients | None,
    store: Store | None,
    recipe: Recipe = PLAIN,
    details: bool = False,
    max_points: int | None = None,
) -> Choice | Mixed | None:
    """The mixture, or None if a substance is named. A lone component is that pure fluid.

    With `details`, such as the phases' compositions, a pure fluid is taken as a mixture of one.
    """
    if details is not False and details is not True:
        raise InputError("phases and fugacity_coefficients: give True or False")
    if not (model is None or isinstance(model, str)):
        raise InputError("substance and model are names, such as 'CO2' and 'reference'")
    if coefficients is not None:
        if recipe.composition is not None or details:
            raise InputError("coefficients describe a pure fluid, and a mixture takes only stored ones")
        return None
    store = store or built_in_store()
    if recipe.composition is not None:
        if substance is not None:
            raise InputError("give substance or composition, not both")
        return _composed(store, recipe.composition, model, recipe, details, max_points)
    if not isinstance(substance, str):
        return None
    named = _named(store, substance, model, recipe.estimate_pairs)
    return _alone(store, substance, model) if details and not named else named
