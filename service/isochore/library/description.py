"""What a model offers, and where it holds."""

from dataclasses import dataclass

import numpy as np

from isochore.equations.limits import Range
from isochore.library.arguments import AnySubstance, Coefficients, choose
from isochore.quantities.outputs import Output
from isochore.quantities.vocabulary import Pair
from isochore.store.catalogue import Store
from isochore.store.entry import Entry
from isochore.store.schema import CriticalPoint
from isochore.thermo.model import Model


@dataclass(frozen=True)
class TriplePoint:
    """The substance's T, and the model's saturated phases there, in K, Pa and kg/m3. P is the liquid's."""

    T: float
    P: float | None
    rho_liquid: float | None
    rho_gas: float | None


@dataclass(frozen=True)
class Limits:
    """The stated range, and the part of the saturation curve within its temperatures, in K, Pa and kg/m3."""

    T_min: float
    T_max: float
    P_max: float | None
    rho_min: float | None
    rho_max: float | None
    saturation_T_min: float | None
    saturation_T_max: float | None
    saturation_P_min: float | None
    saturation_P_max: float | None


@dataclass(frozen=True)
class Correlation:
    """Where a transport property comes from.

    `method` is `correlation` if fitted to this fluid, `corresponding_states`, or a rough `estimate`.
    `model` is the equation at whose density it is evaluated.
    """

    method: str
    model: str
    citation: str
    notes: tuple[str, ...]
    range: Range


@dataclass(frozen=True)
class Description:
    """A model's constants, and what can be asked of it. What is not known or not offered is None."""

    substance: str
    model: str
    molar_mass: float
    critical: CriticalPoint
    triple: TriplePoint | None
    limits: Limits
    outputs: tuple[Output, ...]
    pairs: tuple[Pair, ...]
    has_saturation: bool
    is_blend: bool
    transport: dict[str, Correlation]


def correlations_of(entry: Entry) -> dict[str, Correlation]:
    """Those of viscosity, conductivity and surface_tension that a substance has."""
    if not (file := entry.transport_file):
        return {}
    return {
        name: Correlation(
            each.method,
            file.model,
            each.source.citation,
            each.source.notes + each.source.corrections,
            each.range,
        )
        for name, each in file.properties.items()
    }


def _saturated(model: Model, given: str, level: float, quality: float, *names: Output) -> list[float | None]:
    pair: Pair = ("T" if given == "T" else "P", "quality")
    if pair not in model.pairs:
        return [None] * len(names)
    values = model.evaluate(pair, np.array([level]), np.array([quality]), names).values[:, 0]
    return [None if np.isnan(value) else float(value) for value in values]


def _triple_point(entry: Entry, model: Model) -> TriplePoint | None:
    T, lender = entry.substance.T_triple, entry.substance.boundary_model
    if T is None:
        return None
    if not model.has_saturation and lender:
        model = entry.model(lender, native=True)
    P, liquid = _saturated(model, "T", T, 0.0, "P", "rho")
    return TriplePoint(T, P, liquid, *_saturated(model, "T", T, 1.0, "rho"))


def _limits(model: Model) -> Limits:
    stated, blend = model.fluid.range, model.fluid.blend
    T_min, T_top = max(stated.T_min, model.T_low), blend.T0 if blend else model.critical.T
    curve: tuple[float | None, ...] = (None,) * 4
    if model.has_saturation and T_min < min(T_top, stated.T_max):
        (P_min,), (P_max,) = (_saturated(model, "T", T, 0.0, "P") for T in (T_min, stated.T_max))
        curve = (T_min, min(T_top, stated.T_max), P_min, P_max if stated.T_max < T_top else model.P_top)
    return Limits(stated.T_min, stated.T_max, stated.P_max, stated.rho_min, stated.rho_max, *curve)


def describe(
    substance: AnySubstance | None = None,
    model: str | None = None,
    *,
    coefficients: Coefficients | None = None,
    store: Store | None = None,
) -> Description:
    """The critical point, triple point and limits of a model, and the pairs and outputs that it offers.

    >>> round(describe("water").triple.P, 2)
    611.65
    """
    entry, model_id, built = choose(substance, model, coefficients, store)
    return Description(
        entry.substance.id,
        model_id,
        built.fluid.molar_mass,
        CriticalPoint(**built.critical._asdict()),
        _triple_point(entry, built),
        _limits(built),
        built.outputs,
        built.pairs,
        built.has_saturation,
        built.fluid.blend is not None,
        correlations_of(entry),
    )
