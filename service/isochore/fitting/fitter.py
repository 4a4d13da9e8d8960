"""From a request to a checked coefficient set."""

from collections.abc import Callable

import numpy as np

from isochore.equations.limits import Range
from isochore.errors import InputError, ModelError
from isochore.fitting import deviations, diagnosis, stability, variants
from isochore.fitting.observations import Observations, Scales
from isochore.fitting.schema import FitError, FitRequest, FitResult
from isochore.fitting.search import Clock, Search
from isochore.fitting.unknowns import Unknowns
from isochore.numerics.memory import Array
from isochore.store.catalogue import Store
from isochore.store.schema import CoefficientSet, CriticalPoint, Reducing, Source

_CANDIDATES = 3
"""How many of the lowest minima are polished, in search of one that is stable."""
_ROUNDS = 4
"""How often each is polished, every time with the states that were unstable guarded."""
_TOLERABLE = 10.0
"""A stable set is preferred to an unstable one while its sum of squares is within this factor."""


def fit(
    request: FitRequest,
    store: Store,
    *,
    time_limit: float | None = None,
    progress: Callable[[float], None] | None = None,
) -> FitResult:
    """Fit a family to data. The same request always gives the same set.

    `time_limit` is in seconds, and `progress` is called with the share done, from 0 to 1. Raises
    `FitError` when the data give no set, and `InputError` for a faulty request.
    """
    clock = Clock(time_limit, progress)
    variant = variants.find(request.family)
    scales = _scales(request, variant, store)
    # Trials far from the minimum overflow, and are then simply turned down.
    with np.errstate(all="ignore"):
        data = Observations.read(request, scales)
        search = Search(Unknowns.choose(variant, request, scales, data), data, scales, request.weights, clock)
        diagnosis.before_fitting(search)
        extent = data.extent(scales)
        result = _best(search, request, request.range or extent, store)
    clock.report(1.0)
    return result


def _scales(request: FitRequest, variant: variants.Variant, store: Store) -> Scales:
    substance = store.substance(request.substance)
    scales = Scales(substance, request.critical or substance.critical)
    for name, value in scales.critical:
        if not 0.5 < value / (known := getattr(substance.critical, name)) < 2:
            raise InputError(
                f"critical.{name}: {value:g} is far from that of {substance.id}, {known:g} in SI"
            )
    for name, value in request.range or ():
        low, high, unit = scales.bounds(name)
        if value is not None and not low <= value <= high:
            raise InputError(
                f"range.{name}: {value:g} is not plausible; expected {low:.3g} to {high:.3g} {unit}"
            )
    # An equation whose zc is not the fluid's keeps Tc and Pc, and so has a critical density of its own.
    zc = request.hold.get("zc") or getattr(variant.kind, "zc", 0.0)
    if 0.5 < zc / scales.zc < 2:
        rho = scales.critical.rho * scales.zc / zc
        return Scales(substance, scales.critical.model_copy(update={"rho": rho}))
    return scales


def _best(search: Search, request: FitRequest, limits: Range, store: Store) -> FitResult:
    """The lowest minimum that is stable or can be made so at a tolerable cost, or else the lowest."""
    lowest: tuple[float, FitResult] | None = None
    for x in search.candidates()[:_CANDIDATES]:
        attempt = search
        for _ in range(_ROUNDS):
            if (polished := attempt.polish(x)) is None:
                break
            (cost, x), objective = polished
            if lowest and cost > _TOLERABLE * lowest[0]:
                break
            diagnosis.after_fitting(search, x, objective)
            result, faults = _judged(_coefficients(x, attempt, request, limits), attempt, store)
            if result.stability.passed:
                return result
            lowest = lowest or (cost, result)
            if not len(faults):
                break
            attempt = attempt.guarding(faults)
    if lowest is None:
        raise FitError("no_convergence", "the constants did not settle; hold some, or give starting values")
    return lowest[1]


def _coefficients(x: Array, search: Search, request: FitRequest, limits: Range) -> CoefficientSet:
    substance, critical, unknowns = search.scales.substance, search.scales.critical, search.unknowns
    count = search.data.count(search.weights)
    notes = [f"Least-squares fit of {len(unknowns.fitted)} constants to {count} values."]
    if request.hold:
        notes.append(f"Held: {', '.join(request.hold)}.")
    if request.pin:
        notes.append(f"Pinned at the critical point: {', '.join(request.pin)}.")
    if len(search.guarded):
        notes.append("The closest fit is unstable; this one is constrained to be stable.")
    return CoefficientSet(
        format_version=1,
        substance=substance.id,
        model=request.model or f"{variants.spelling(request.family)}-fit",
        molar_mass=substance.molar_mass,
        reducing=Reducing(T=critical.T, rho=critical.rho),
        equation=unknowns.equation(x),
        range=limits,
        source=Source(
            origin="fitted", citation=request.citation or "The user's own data.", notes=tuple(notes)
        ),
    )


def _judged(coefficients: CoefficientSet, search: Search, store: Store) -> tuple[FitResult, Array]:
    """The result, and the states at which it is unstable."""
    search.clock.check()
    model = None
    try:
        model = store.build(coefficients)
    except ModelError as error:
        verdict, faults = stability.unusable(str(error)), np.empty((0, 2))
    else:
        verdict, faults = stability.examine(model)
    if not verdict.passed:
        # The warning has to travel with the set, which is often saved without the rest of the result.
        warning = f"Failed its stability check: {'; '.join(verdict.problems)}."
        source = coefficients.source.model_copy(update={"notes": (*coefficients.source.notes, warning)})
        coefficients = coefficients.model_copy(update={"source": source})
    result = FitResult(
        coefficients=coefficients,
        fitted=search.unknowns.fitted,
        deviations=deviations.from_data(store.fluid(coefficients), model, search.data),
        critical=CriticalPoint(**model.critical._asdict()) if model and model.has_dome else None,
        stability=verdict,
    )
    return result, faults
