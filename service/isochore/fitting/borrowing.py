"""How a family with no stored sets to learn from takes what its data leave open: from the survey's equation."""

from collections.abc import Iterator

import numpy as np

from isochore.fitting import phases
from isochore.fitting.objective import Objective
from isochore.fitting.observations import Observations
from isochore.fitting.scales import Trial
from isochore.fitting.schema import FitRequest, FitWeights
from isochore.fitting.surface import surface
from isochore.fitting.survey import Survey
from isochore.fitting.unknowns import Unknowns
from isochore.numerics.memory import Array

_LIKENESS = 0.02
"""The standard deviation of the rms deviation from the survey's states."""
_HOTTEST_DOME = 0.9
"""In T/Tc. Nearer the tip, a classical family has a dome of its own."""


class Borrowed:
    """A `Prior` for any family: states of the survey's equation, over the temperatures of the data."""

    def __init__(self, survey: Survey, gas_only: bool) -> None:
        self.nearest = survey.nearest
        trial, measured = survey.trial, survey.data.temperatures
        T = np.linspace(measured.min(), measured.max(), 7)
        densest = np.nanmax(
            Objective(survey.data, trial.scales, survey.weights).densities(trial), initial=0.05
        )
        fields = _one_phase(trial, T, densest, gas_only)
        if not gas_only:
            fields["saturation"] = _saturated(trial, T[T < _HOTTEST_DOME * trial.scales.critical.T])
        states = Observations.read(FitRequest.model_validate(fields), trial.scales)
        self._objective = Objective(phases.first_guess(states, trial.scales), trial.scales, FitWeights())
        self._objective.refresh(trial)

    def __call__(self, x: Array, trial: Trial) -> Array:
        return self._objective(trial) / (_LIKENESS * self._objective.total_weight)

    def guesses(self, unknowns: Unknowns) -> Iterator[Array]:
        return unknowns.guesses()


def _one_phase(trial: Trial, T: Array, densest: float, gas_only: bool) -> dict[str, object]:
    """The gas and the supercritical fluid, up to the reduced density `densest`."""
    critical = trial.scales.critical
    gas = phases.dome_at(trial, np.minimum(T, 0.99 * critical.T)).gas
    top = np.where(T < critical.T, np.minimum(gas, densest if gas_only else 1), densest)
    T, omega = np.repeat(T, 5), np.outer(top, np.linspace(0.2, 1, 5)).ravel()
    rho = omega * critical.rho
    P = surface(trial.equation, T / critical.T, omega, mechanical=True).Z * rho * trial.scales.R * T
    columns = {
        name: column[P > 1e-15 * critical.P].tolist() for name, column in (("T", T), ("rho", rho), ("P", P))
    }
    return {"substance": "", "family": "", "phase": "homogeneous", **columns}


def _saturated(trial: Trial, T: Array) -> dict[str, list[float]]:
    critical, dome = trial.scales.critical, phases.dome_at(trial, T)
    P = dome.p * critical.rho * trial.scales.R * T
    columns = (("T", T), ("P", P), ("rho_liquid", dome.liquid * critical.rho))
    return {name: column[P > 1e-15 * critical.P].tolist() for name, column in columns}
