"""From a pair of inputs in SI units per kilogram to a solved mixture."""

import math

from isochore.mixtures.density import is_outermost
from isochore.mixtures.flashes import at_pressure_and_energy, at_temperature_and_volume, at_volume_and_energy
from isochore.mixtures.layout import T_CRITICAL, Work
from isochore.mixtures.quality import at_quality
from isochore.mixtures.selection import mean
from isochore.mixtures.single import at_pressure, at_volume, is_on, on_isobar, on_isochore
from isochore.mixtures.splitting import flash
from isochore.mixtures.ties import MOLAR_QUALITY, Condition
from isochore.numerics.compiler import inlined, inner
from isochore.quantities.vocabulary import (
    DENSITY,
    EQUILIBRIUM,
    GAS_BRANCH,
    HOMOGENEOUS,
    INVALID_INPUT,
    NO_SOLUTION,
    OK,
    PRESSURE,
    QUALITY,
    TEMPERATURE,
)


@inlined
def _is_valid(kind: int, value: float) -> bool:
    if kind == QUALITY:
        return 0.0 <= value <= 1.0
    return abs(value) < math.inf and (value > 0.0 or kind > DENSITY)


@inlined
def _molar(w: Work, kind: int, value: float) -> Condition:
    if kind == DENSITY:
        return kind, w.molar_mass / value
    return kind, value if kind <= PRESSURE else value * w.molar_mass


@inner
def _imposed(w: Work, first: Condition, second: Condition, branch: int) -> bool:
    if second[0] == PRESSURE:
        return at_pressure(w, first[1], second[1], branch)
    if first[0] == PRESSURE:
        guess = mean(w, T_CRITICAL, w.z) * (1.2 if branch == GAS_BRANCH else 0.7)
        return on_isobar(w, first[1], second, branch, True, guess)
    if first[0] == TEMPERATURE:
        at_volume(w, first[1], second[1])
    elif not on_isochore(w, first[1], second[1], 1e-7):
        return False
    if branch == HOMOGENEOUS:
        return abs(w.P) < math.inf
    return is_outermost(w, w.feed, w.P) and is_on(w, branch)


@inner
def solve(w: Work, first: Condition, second: Condition, choice: int, root: int, basis: int) -> int:
    """Returns a status. `basis` is the kind of condition that a quality is."""
    if not (_is_valid(first[0], first[1]) and _is_valid(second[0], second[1])):
        return INVALID_INPUT
    w.least_distance, w.flashes, w.is_frozen = math.inf, 0, False
    if second[0] == QUALITY:
        return at_quality(w, first, (basis if 0.0 < second[1] < 1.0 else MOLAR_QUALITY, second[1]), root)
    if root > 0:
        return NO_SOLUTION
    first, second = _molar(w, first[0], first[1]), _molar(w, second[0], second[1])
    if choice != EQUILIBRIUM:
        return OK if _imposed(w, first, second, choice) else NO_SOLUTION
    if second[0] == PRESSURE:
        return flash(w, first[1], second[1])
    if first[0] == PRESSURE:
        return at_pressure_and_energy(w, first[1], second)
    if first[0] == TEMPERATURE:
        return at_temperature_and_volume(w, first[1], second[1])
    return at_volume_and_energy(w, first[1], second[1])
