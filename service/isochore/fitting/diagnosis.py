"""Reasons to refuse a fit, each of which could otherwise end in a set that only looks good."""

from dataclasses import replace

import numpy as np

from isochore.equations.contract import Equation
from isochore.errors import InputError
from isochore.fitting.objective import Objective
from isochore.fitting.schema import FitError
from isochore.fitting.search import Search, jacobian
from isochore.fitting.surface import DILUTE, surface
from isochore.numerics.memory import Array

_AMPLIFICATION = 8.0
"""The most by which a change in the constants may show more between the points than at them.

Well-spread data give about 1, and two isotherms or one isobar give hundreds for an eight-constant equation.
"""
_MISS = 0.15
"""The typical relative deviation past which an equation does not describe the data at all."""


def before_fitting(search: Search) -> None:
    data, unknowns = search.data, search.unknowns
    if not unknowns.fitted:
        raise InputError("every constant is held or pinned, so there is nothing to fit")
    if unknowns.kind.gas_only and len(data.saturation["T"]):
        raise InputError("saturation: a gas-only equation has no saturation curve to fit")
    # With as many values as constants, any equation would pass through them all.
    constants = len(unknowns.fitted)
    needed = f"{constants} constants need at least {2 * constants}; add data or hold some constants"
    if (count := data.count(search.weights)) < 2 * constants:
        raise FitError("too_few_points", f"there are {count} measured values, and {needed}")
    if (count := data.count(search.weights, distinct=True)) < 2 * constants:
        raise FitError("degenerate_data", f"without repeated states there are {count} values, and {needed}")
    rho = data.points["rho"]
    if len(rho) and np.ptp(rho) == 0 and not len(data.virial["T"]) + len(data.saturation["T"]):
        raise FitError("degenerate_data", f"every point is at {rho[0]:g} kg/m3; add other densities")


def after_fitting(search: Search, x: Array, objective: Objective) -> None:
    equation = search.unknowns.equation(x)
    if len(search.data.virial["T"]):
        _require_second_virial(equation)
    for name, miss in objective.typical_misses(equation).items():
        if miss > _MISS:
            advice = "check that the data are SI on a mass basis, and that the family suits these states"
            raise FitError("no_convergence", f"the best fit misses {name} by {miss:.0%} or more; {advice}")
    _require_determined(search, x)


def _require_second_virial(equation: Equation) -> None:
    omega = np.array([DILUTE, 10 * DILUTE])
    B = (surface(equation, np.ones(2), omega).Z - 1) / omega
    if abs(B[0] - B[1]) > 1e-3:
        raise InputError("virial: this equation has no finite second virial coefficient to fit")


def _require_determined(search: Search, x: Array) -> None:
    """Refuse constants that the data leave free, if they move Z between the data.

    The rank of the Jacobian alone would not do: many families have constants that trade off against each
    other everywhere, which is harmless.
    """
    unknowns = replace(search.unknowns, restraint=0.0)
    search = replace(search, unknowns=unknowns)
    # What matters is where the points lie, not how the user weighs them.
    objective = Objective(search.data.thinned(2000).unweighted(), search.scales, search.weights.equalised())
    objective.refresh(unknowns.equation(x))
    t, omega = objective.between_points(unknowns.equation(x))
    fitted = surface(unknowns.equation(x), t, omega, mechanical=True)
    scale = np.hypot(fitted.Z, fitted.stiffness) * np.sqrt(len(t))

    def between(x: Array) -> Array | None:
        search.clock.check()
        if unknowns.faults(x):
            return None
        Z: Array = surface(unknowns.equation(x), t, omega, mechanical=True).Z / scale
        return np.nan_to_num(Z)

    at_data = jacobian(search.residuals(objective), x, central=True) / objective.total_weight
    elsewhere = jacobian(between, x, central=True)
    size = np.linalg.norm(np.vstack([at_data, elsewhere]), axis=0)
    size[size == 0] = 1.0
    # The added rows stand for the rounding noise of the differences.
    _, seen, axes = np.linalg.svd(np.vstack([at_data / size, 1e-8 * np.eye(len(x))]), full_matrices=False)
    _, gain, mixes = np.linalg.svd(elsewhere / size @ axes.T / seen, full_matrices=False)
    if gain[0] > _AMPLIFICATION:
        share = abs(mixes[0] / seen @ axes)
        names = [name for name, part in zip(unknowns.start, share, strict=True) if part > 0.2 * share.max()]
        advice = "add other temperatures and densities, hold some constants, or take a family with fewer"
        raise FitError("degenerate_data", f"the data do not determine {', '.join(names)}; {advice}")
