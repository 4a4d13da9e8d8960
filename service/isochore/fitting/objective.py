"""The weighted deviations whose squares a fit minimises. They need nothing of a family but its formula."""

import numpy as np
from numpy.typing import NDArray

from isochore.equations.contract import Equation
from isochore.fitting.observations import Observations, Scales
from isochore.fitting.schema import FitWeights, TableName
from isochore.fitting.surface import DILUTE, Surface, surface, virial_deviations
from isochore.numerics.memory import Array

Key = tuple[TableName, str]
"""A table of the data, and one of its columns."""


class Objective:
    """Maps an equation to its residuals.

    In a liquid, a tiny error in density is a huge one in pressure. A pressure deviation is therefore
    divided by the hypotenuse of P and ρ ∂P/∂ρ, each over its weight. That stiffness is frozen between
    calls of `refresh`, or a fit could improve its score by making the liquid stiffer.
    """

    def __init__(self, data: Observations, scales: Scales, weights: FitWeights) -> None:
        self._data, self._scales, self._weights = data, scales, weights
        points, virial, saturation = data.points, data.virial, data.saturation
        T_c, rho_c = scales.critical.T, scales.critical.rho
        # All states are evaluated in one call: the points, the dilute gas, and each side of the dome.
        ends = np.cumsum([0, len(points["T"]), len(virial["T"]), len(saturation["T"]), len(saturation["T"])])
        self._points, self._virial, self._liquid, self._gas = map(slice, ends[:-1], ends[1:])
        T = np.concatenate([points["T"], virial["T"], saturation["T"], saturation["T"]])
        P = np.concatenate([points["P"], np.nan * virial["T"], saturation["P"], saturation["P"]])
        dilute = np.full(len(virial["T"]), DILUTE * rho_c)
        rho = np.concatenate([points["rho"], dilute, saturation["rho_liquid"], saturation["rho_gas"]])

        self._t, self._ideal_omega = T / T_c, P / (scales.R * T * rho_c)
        self._unknown = np.isnan(rho)
        self._omega = np.where(self._unknown, self._coexisting(), rho / rho_c)
        self._stiffness = self._typical_stiffness()
        self._ideal_cv = scales.ideal_cv(points["T"])
        self._mechanical = not len(saturation["T"]) and bool(np.isnan([points["Cv"], points["w"]]).all())
        self.densest = float(self._omega[~self._unknown].max(initial=0))
        on_points = points["weight"] * max(weights.P, weights.Cv, weights.w)
        all_weights = [on_points, weights.B * virial["weight"], weights.saturation * saturation["weight"]]
        self.total_weight = float(np.linalg.norm(np.concatenate(all_weights)))

    def __call__(self, equation: Equation) -> Array:
        weights, parts = self._weights, []
        for key, values in self._by_row(equation, weights.P / weights.rho if weights.rho else 0.0).items():
            weight = getattr(weights, _kind(key)) * getattr(self._data, key[0])["weight"]
            parts.append((weight * values)[self._measured(key)])
        return np.concatenate(parts)

    def misses_by_row(self, equation: Equation) -> dict[Key, Array]:
        """The relative deviations in each column that counts. Dense states go by density."""
        parts = self._by_row(equation, yielding=(self._omega > 1).astype(float)).items()
        return {key: values for key, values in parts if getattr(self._weights, _kind(key))}

    def typical_misses(self, equation: Equation) -> dict[str, float]:
        """The median of `misses_by_row` for each kind of data."""
        kinds: dict[str, Array] = {}
        for key, values in self.misses_by_row(equation).items():
            kinds[_kind(key)] = np.append(kinds.get(_kind(key), []), abs(values[self._measured(key)]))
        return {kind: float(np.median(misses)) for kind, misses in kinds.items() if misses.size}

    def refresh(self, equation: Equation) -> None:
        """Take the stiffness, and the coexisting densities that were not measured, from `equation`."""
        model = self._surface(equation)
        for _ in range(12 if self._unknown.any() else 0):
            step = (self._ideal_omega / self._omega - model.Z) / model.stiffness
            step = np.where(self._unknown & (model.stiffness > 0), np.clip(step, -0.03, 0.03), 0.0)
            self._omega = self._omega * (1 + np.nan_to_num(step))
            model = self._surface(equation)
        self._stiffness = np.fmax(model.stiffness, 0.2 * self._typical_stiffness())

    def between_points(self, equation: Equation) -> tuple[Array, Array]:
        """t and ω of states between pairs of the data's: outside the dome, and up to the highest pressure."""
        random = np.random.default_rng(0)
        first, second = random.integers(len(self._t), size=(2, 1000))
        t, omega = (x[first] + random.random(1000) * (x[second] - x[first]) for x in (self._t, self._omega))
        liquid = _saturated_liquid(t)
        gas = np.maximum(2 + 1.5 * (1 - t) - liquid, 0)
        kept = (t >= 1) | (omega > liquid) | (omega < gas)
        highest = np.nanmax(self._ideal_omega * self._t, initial=0) or np.inf
        # A polar liquid is denser than that law says, and shows by its tension where its dome begins.
        P = surface(equation, t, omega, mechanical=True).Z * omega * t
        kept &= ~((P > highest) | (P < 0) & (t < 1) & (omega > liquid))
        return np.append(t[kept], self._t[0]), np.append(omega[kept], self._omega[0])

    def _surface(self, equation: Equation) -> Surface:
        return surface(equation, self._t, self._omega, self._mechanical)

    def _by_row(self, equation: Equation, yielding: float | Array) -> dict[Key, Array]:
        """The relative deviation in every row of each column, measured or not."""
        points, R = self._data.points, self._scales.R
        model, Z = self._surface(equation), self._ideal_omega / self._omega
        here, liquid, gas = model.rows(self._points), self._liquid, self._gas
        cv = self._ideal_cv + here.heat
        # The floor keeps a pole out of the way of trials that are still far off.
        sound = here.sound(np.maximum(cv, 0.1 * self._ideal_cv)) * R * points["T"]
        B = self._data.virial["B"] * self._scales.critical.rho
        # g/(RT) at the measured pressure is stationary in density, so rough densities are enough here.
        # Its gap between the phases, over that in Z, is the relative error of the vapour pressure.
        g = model.alphar + np.log(self._omega) + Z
        # A relative error in density, but for a floor where the isotherms turn flat near the critical point.
        density = (model.Z - Z) / np.hypot(self._stiffness, 0.05 * Z)
        return {
            ("points", "P"): ((model.Z - Z) / np.hypot(Z, yielding * self._stiffness))[self._points],
            ("points", "Cv"): cv * R / points["Cv"] - 1,
            ("points", "w"): (sound / points["w"] ** 2 - 1) / 2,
            ("virial", "B"): virial_deviations(model.rows(self._virial), B),
            ("saturation", "P"): (g[liquid] - g[gas]) / (Z[gas] - Z[liquid]),
            ("saturation", "rho_liquid"): density[liquid],
            ("saturation", "rho_gas"): density[gas],
        }

    def _measured(self, key: Key) -> NDArray[np.bool_]:
        return np.asarray(np.isfinite(getattr(self._data, key[0])[key[1]]))

    def _typical_stiffness(self) -> Array:
        """That of a simple fluid along its saturation curve, to within a factor of two or so."""
        return np.where(self._omega > 1, 4.0, 1.0) * abs(self._omega - 1) ** 3

    def _coexisting(self) -> Array:
        """First guesses. The gas follows from the liquid by Haggenmacher's estimate of the gap in Z."""
        omega, gas = _saturated_liquid(self._t), self._gas
        p = self._data.saturation["P"] / self._scales.critical.P
        gap = np.sqrt(np.clip(1 - p / self._t[gas] ** 3, 1e-4, 1))
        omega[gas] = 1 / (1 / omega[self._liquid] + gap / self._ideal_omega[gas])
        return omega


def _kind(key: Key) -> str:
    """The name of a column's weight."""
    return "saturation" if key[0] == "saturation" else key[1]


def _saturated_liquid(t: Array) -> Array:
    """Guggenheim's law for the reduced density of a simple fluid."""
    below = np.maximum(1 - t, 0)
    return np.asarray(1 + 0.75 * below + 1.75 * np.cbrt(below))
