"""Finding slips such as a misplaced decimal point, of which one is enough to ruin a least-squares fit.

A first fit gives little say to large deviations. Where the family is at fault, it then misses a whole
neighbourhood of rows; a slip stands alone.
"""

from itertools import islice

import numpy as np
from pydantic import ValidationError

from isochore.errors import ModelError
from isochore.fitting.objective import Objective
from isochore.fitting.observations import Observations
from isochore.fitting.schema import Outlier
from isochore.fitting.search import Function, Search, descend
from isochore.numerics.memory import Array

_SMALLEST = 0.02
"""No relative deviation below this makes an outlier."""
_SMALLEST_NEAR_CRITICAL = 0.5
"""There a classical equation can be far off at the one point that is nearest the tip."""
_OVER_MEDIAN = 20.0
_OVER_NEIGHBOURS = 8.0
_NEIGHBOURS = 8
_SHARE = 0.05
"""More outliers than this share of a column are not slips, and all stay in the fit."""
_MOST = 200
_STARTS = 3
_SAMPLE = 200


def find(search: Search) -> tuple[Outlier, ...]:
    """The values that lie far from a fit that describes the rows around them."""
    data, weights = search.data.unweighted(), search.weights.equalised()
    sample = Objective(data.thinned(_SAMPLE), search.scales, weights)
    function = _residuals(search, sample)
    guesses = (x for x in islice(search.unknowns.guesses(), 40 * _STARTS) if function(x) is not None)
    minima = [descend(function, x, 40, _SMALLEST) for x in islice(guesses, _STARTS)]
    if not minima:
        return ()
    x = min(minima, key=lambda minimum: minimum.cost).x
    sample.refresh(search.unknowns.equation(x))
    equation = search.unknowns.equation(descend(function, x, 40, _SMALLEST / 4).x)

    whole = Objective(data, search.scales, weights)
    whole.refresh(equation)
    found = []
    for (name, column), misses in whole.misses_by_row(equation).items():
        table = getattr(data, name)
        measured = np.flatnonzero(np.isfinite(table[column]))
        t = table["T"][measured] / search.scales.critical.T
        omega = table.get("rho", 0 * table["T"])[measured] / search.scales.critical.rho
        for index in _lone(t, omega, _bounded(abs(misses[measured])), classical=not equation.singular):
            row = measured[index]
            found.append(Outlier(table=name, row=int(table["row"][row]), column=column, T=table["T"][row]))
    return tuple(found)


def without(data: Observations, outliers: tuple[Outlier, ...]) -> Observations:
    """Whole rows go, since the slip may as well be in T or rho."""
    return data.keeping(
        lambda name, table: ~np.isin(table["row"], [each.row for each in outliers if each.table == name])
    )


def _bounded(values: Array) -> Array:
    """A slip may lie past the equation's pole, and must not forbid the constants that suit all other rows."""
    return np.asarray(np.clip(np.nan_to_num(values, nan=10.0), -10.0, 10.0))


def _residuals(search: Search, objective: Objective) -> Function:
    def function(x: Array) -> Array | None:
        search.clock.check()
        try:
            values = objective(search.unknowns.equation(x))
        except (ValidationError, ModelError, ArithmeticError):
            return None
        return _bounded(np.append(values, objective.total_weight * search.unknowns.strain(x)))

    return function


def _lone(t: Array, omega: Array, misses: Array, classical: bool) -> list[int]:
    if len(misses) <= _NEIGHBOURS:
        return []
    places = np.column_stack([3 * np.log(t), omega])  # equal distances change a fluid about equally
    near_critical = (abs(t - 1.05) < 0.1) & (abs(omega - 1.1) < 0.7)
    smallest = np.where(classical & near_critical, _SMALLEST_NEAR_CRITICAL, _SMALLEST)
    suspects = np.flatnonzero(misses > np.maximum(smallest, _OVER_MEDIAN * np.median(misses)))
    lone = []
    for index in suspects[np.argsort(-misses[suspects])[:_MOST]]:
        distances = np.linalg.norm(places - places[index], axis=1)
        distances[index] = np.inf
        # The second largest, so that two slips side by side do not hide each other.
        around = np.sort(misses[np.argpartition(distances, _NEIGHBOURS)[:_NEIGHBOURS]])[-2]
        if misses[index] > _OVER_NEIGHBOURS * around:
            lone.append(int(index))
    return sorted(lone) if len(lone) <= max(1, _SHARE * len(misses)) else []
