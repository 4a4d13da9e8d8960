"""Least squares from many starting values: a quick look at each on part of the data, then a polish."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import NamedTuple, Self

import numpy as np
from pydantic import ValidationError

from isochore.errors import InputError, ModelError
from isochore.fitting.objective import Objective
from isochore.fitting.observations import Observations, Scales
from isochore.fitting.schema import FitError, FitWeights
from isochore.fitting.surface import critical_conditions, surface
from isochore.fitting.unknowns import Unknowns
from isochore.numerics.memory import Array

_STARTS = 16
_AGREEING = 4
"""The search ends early once this many starts have reached the lowest minimum."""
_SAMPLE = 150
_PASSES = 12
_PIN_WEIGHT = 30.0
"""What a condition at the critical point counts for, against all the data together."""

_MARGINS = np.array([[0.004], [0.2]])
"""The least (∂P/∂ρ)/(RT) and Cv/R at a guarded state."""

Function = Callable[[Array], Array | None]
"""Of the fitted constants; None where they make no equation."""


class Minimum(NamedTuple):
    cost: float
    x: Array


class Clock:
    """Reports progress, and ends a fit whose time is up."""

    def __init__(self, time_limit: float | None, progress: Callable[[float], None] | None) -> None:
        self._limit = math.inf if time_limit is None else time_limit
        self._end = time.monotonic() + self._limit
        self._progress, self._done = progress, 0.0

    def check(self) -> None:
        if time.monotonic() >= self._end:
            remedy = "use fewer points, hold some constants or give starting values"
            raise FitError("time_limit", f"the fit did not finish in {self._limit:g} s; {remedy}")

    def report(self, done: float) -> None:
        self._done = max(self._done, done)
        if self._progress:
            self._progress(self._done)


def jacobian(function: Function, x: Array, central: bool = False) -> Array:
    """By differences. SciPy's own would not step back from values that a family forbids."""
    here = function(x)
    assert here is not None
    columns = []
    for step in np.diag((1e-5 if central else 1e-7) * np.maximum(abs(x), 1e-2)):
        ahead = function(x + step)
        behind = function(x - step) if central or ahead is None else None
        width = step.sum() * max(1, (ahead is not None) + (behind is not None))
        columns.append(((here if ahead is None else ahead) - (here if behind is None else behind)) / width)
    return np.transpose(columns)


@dataclass(frozen=True)
class Search:
    """One fit's unknowns and data."""

    unknowns: Unknowns
    data: Observations
    scales: Scales
    weights: FitWeights
    clock: Clock
    guarded: Array = field(default_factory=lambda: np.empty((0, 2)))
    """Reduced temperatures and densities at which the equation is held stable, by a penalty."""

    def guarding(self, states: Array) -> Self:
        """This search with a sample of `states` guarded too."""
        return replace(self, guarded=np.vstack([self.guarded, states[:: len(states) // _SAMPLE + 1]]))

    def residuals(self, objective: Objective) -> Function:
        t, omega = self.guarded.T
        ideal_cv = self.scales.ideal_cv(t * self.scales.critical.T)

        def function(x: Array) -> Array | None:
            self.clock.check()
            try:
                equation = self.unknowns.equation(x)
                if equation.density_limit() <= objective.densest:
                    return None
                values = np.append(objective(equation), objective.total_weight * self.unknowns.strain(x))
                if self.unknowns.pinned:
                    weight = _PIN_WEIGHT * objective.total_weight
                    values = np.append(values, weight * critical_conditions(equation, self.scales.zc))
                if len(t):
                    here = surface(equation, t, omega)
                    shortfall = np.minimum([here.stiffness, ideal_cv + here.heat] - _MARGINS, 0)
                    values = np.append(values, objective.total_weight * shortfall)
            except (ValidationError, ModelError, ArithmeticError):
                return None
            return values if abs(values).max() < 1e30 else None

        return function

    def candidates(self) -> list[Array]:
        """Rough minima that differ from each other, the lowest first."""
        function = self.residuals(Objective(self.data.thinned(_SAMPLE), self.scales, self.weights))
        usable = (x for x in islice(self.unknowns.guesses(), 40 * _STARTS) if function(x) is not None)
        found: list[Minimum] = []
        for x in islice(usable, _STARTS):
            found = sorted([*found, descend(function, x, steps=60)], key=lambda minimum: minimum.cost)
            self.clock.report(0.6 * len(found) / _STARTS)
            if len(found) >= _AGREEING and _alike(found[0], found[_AGREEING - 1]):
                break
        if not found:
            if faults := self.unknowns.faults(self.unknowns.start.values()):
                raise InputError(f"the held and starting values make no equation: {faults}")
            raise FitError("no_convergence", "no starting values give finite results at every point")
        return [found[i].x for i in range(len(found)) if i == 0 or not _alike(found[i - 1], found[i])]

    def polish(self, x: Array) -> tuple[Minimum, Objective] | None:
        """The minimum near `x` for all the data, or None if the descent does not settle."""
        objective = Objective(self.data, self.scales, self.weights)
        function = self.residuals(objective)
        for done in range(_PASSES):
            if function(x) is not None:
                objective.refresh(self.unknowns.equation(x))
            if (before := function(x)) is None:
                return None
            cost, x = descend(function, x, steps=100)
            self.clock.report(0.9 - 0.3 / (done + 2))
            if done and cost > 0.995 * (before @ before) - 1e-18 * objective.total_weight**2:
                pinned = self._pin(x)
                return None if pinned is None else (Minimum(cost, pinned), objective)
        return None

    def _pin(self, x: Array) -> Array | None:
        """Meet exactly, by Newton's method in the pinned constants, what the fit met as a penalty."""
        if not self.unknowns.pinned:
            return x
        chosen = np.eye(len(x))[np.isin(list(self.unknowns.start), self.unknowns.pinned)]

        def conditions(values: Array) -> Array | None:
            trial = x + (values - chosen @ x) @ chosen
            if self.unknowns.faults(trial):
                return None
            return critical_conditions(self.unknowns.equation(trial), self.scales.zc)

        values = chosen @ x
        for _ in range(20):
            if (miss := conditions(values)) is None or not np.isfinite(miss).all():
                break
            if abs(miss).max() < 1e-10:
                return np.asarray(x + (values - chosen @ x) @ chosen)
            values = values - np.linalg.lstsq(jacobian(conditions, values, central=True), miss, rcond=1e-7)[0]
        names = ", ".join(self.unknowns.pinned)
        raise FitError("no_convergence", f"no values of {names} meet the conditions at the critical point")


def _alike(lower: Minimum, higher: Minimum) -> bool:
    return higher.cost <= 1.02 * lower.cost + 1e-20


def descend(function: Function, x: Array, steps: int, doubt: float | None = None) -> Minimum:
    """With `doubt`, a residual well above that size hardly pulls on the constants."""
    from scipy.optimize import least_squares

    first = function(x)
    assert first is not None
    forbidden = np.full(len(first), np.inf)  # SciPy then shortens its step
    result = least_squares(
        lambda x: forbidden if (values := function(x)) is None else values,
        x,
        lambda x: jacobian(function, x),
        x_scale="jac",
        loss="cauchy" if doubt else "linear",
        f_scale=doubt or 1.0,
        ftol=1e-4 if doubt else 1e-7,
        xtol=1e-12,
        gtol=None,
        max_nfev=steps,
    )
    return Minimum(2 * float(result.cost), result.x)
