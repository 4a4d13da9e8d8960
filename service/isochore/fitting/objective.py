"""The weighted deviations whose squares a fit minimises. They need nothing of a family but its formula."""

import numpy as np

from isochore.equations.contract import Equation
from isochore.fitting.observations import Observations, Scales
from isochore.fitting.schema import FitWeights
from isochore.fitting.surface import DILUTE, Surface, surface, virial_deviations
from isochore.numerics.memory import Array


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
        weights = self._weights
        yielding = weights.P / weights.rho if weights.rho else 0.0
        parts = self._deviations(equation, yielding).items()
        return np.concatenate([getattr(weights, name) * weight * values for name, (values, weight) in parts])

    def typical_misses(self, equation: Equation) -> dict[str, float]:
        """The median relative deviation in each kind of data that counts. Dense states go by density."""
        parts = self._deviations(equation, yielding=(self._omega > 1).astype(float)).items()
        counted = {
            name: values for name, (values, _) in parts if getattr(self._weights, name) and values.size
        }
        return {name: float(np.median(abs(values))) for name, values in counted.items()}

    def refresh(self, equation: Equation) -> None:
        """Take the stiffness, and the coexisting densities that were not measured, from `equation`."""
        model = self._surface(equation)
        for _ in range(12 if self._unknown.any() else 0):
            step = (self._ideal_omega / self._omega - model.Z) / model.stiffness
            step = np.where(self._unknown & (model.stiffness > 0), np.clip(step, -0.03, 0.03), 0.0)
            self._omega = self._omega * (1 + np.nan_to_num(step))
            model = self._surface(equation)
        self._stiffness = np.fmax(model.stiffness, 0.2 * self._typical_stiffness())

    def between_points(self) -> tuple[Array, Array]:
        """t and ω of states between pairs of the data's, but for those that are likely inside the dome."""
        random = np.random.default_rng(0)
        first, second = random.integers(len(self._t), size=(2, 1000))
        t, omega = (x[first] + random.random(1000) * (x[second] - x[first]) for x in (self._t, self._omega))
        liquid = _saturated_liquid(t)
        gas = np.maximum(2 + 1.5 * (1 - t) - liquid, 0)
        kept = (t >= 1) | (omega > liquid) | (omega < gas)
        return np.append(t[kept], self._t[0]), np.append(omega[kept], self._omega[0])

    def _surface(self, equation: Equation) -> Surface:
        return surface(equation, self._t, self._omega, self._mechanical)

    def _deviations(self, equation: Equation, yielding: float | Array) -> dict[str, tuple[Array, Array]]:
        """For each kind of data, the relative deviations and their rows' weights."""
        points, virial, R = self._data.points, self._data.virial, self._scales.R
        model, Z = self._surface(equation), self._ideal_omega / self._omega
        here = model.rows(self._points)
        cv = self._ideal_cv + here.heat
        # The floor keeps a pole out of the way of trials that are still far off.
        sound = here.sound(np.maximum(cv, 0.1 * self._ideal_cv)) * R * points["T"]
        by_point = {
            "P": ((model.Z - Z) / np.hypot(Z, yielding * self._stiffness))[self._points],
            "Cv": cv * R / points["Cv"] - 1,
            "w": (sound / points["w"] ** 2 - 1) / 2,
        }
        result = {}
        for name, values in by_point.items():
            measured = np.isfinite(points[name])
            result[name] = values[measured], points["weight"][measured]
        B = virial["B"] * self._scales.critical.rho
        result["B"] = virial_deviations(model.rows(self._virial), B), virial["weight"]
        return result | {"saturation": self._saturation(model, Z)}

    def _saturation(self, model: Surface, Z: Array) -> tuple[Array, Array]:
        liquid, gas, weight = self._liquid, self._gas, self._data.saturation["weight"]
        # g/(RT) at the measured pressure is stationary in density, so rough densities are enough here.
        # Its gap between the phases, over that in Z, is the relative error of the vapour pressure.
        g = model.alphar + np.log(self._omega) + Z
        pressure = (g[liquid] - g[gas]) / (Z[gas] - Z[liquid])
        # A relative error in density, but for a floor where the isotherms turn flat near the critical point.
        density = (model.Z - Z) / np.hypot(self._stiffness, 0.05 * Z)
        measured = np.concatenate([np.ones(len(weight), bool), ~self._unknown[liquid], ~self._unknown[gas]])
        return np.concatenate([pressure, density[liquid], density[gas]])[measured], np.tile(weight, 3)[
            measured
        ]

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


def _saturated_liquid(t: Array) -> Array:
    """Guggenheim's law for the reduced density of a simple fluid."""
    below = np.maximum(1 - t, 0)
    return np.asarray(1 + 0.75 * below + 1.75 * np.cbrt(below))
