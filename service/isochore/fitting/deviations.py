"""How far a model lies from data. A fit's report and the accuracy cards both come from here."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from isochore.fitting.observations import Observations, Table
from isochore.fitting.schema import Measured
from isochore.fitting.surface import DILUTE, surface, virial_deviations
from isochore.numerics.memory import Array
from isochore.store.schema import Deviation
from isochore.thermo.fluid import Fluid

if TYPE_CHECKING:
    from isochore.thermo.model import Model

Name = TypeVar("Name", bound=str)

_PHASE_MARGIN = 1.03
"""A point within this factor of the vapour pressure may fall on either side of it."""


def summarise(relative: Mapping[Name, Array]) -> dict[Name, Deviation]:
    """Percent, to four digits. States where the data or the model have no value are not counted."""
    result = {}
    for name, values in relative.items():
        if (size := 100 * abs(values[np.isfinite(values)])).size:
            mean, rms, largest = (
                float(f"{x:.4g}") for x in (size.mean(), np.mean(size**2) ** 0.5, size.max())
            )
            result[name] = Deviation(count=size.size, mean=mean, rms=rms, max=largest)
    return result


def at_density(fluid: Fluid, points: Table) -> dict[Measured, Array]:
    """Relative deviations in P, Cv and w of the raw equation, at each point's T and rho."""
    T, rho, R = points["T"], points["rho"], fluid.gas_constant / fluid.molar_mass
    here = surface(fluid.equation, T / fluid.T_reducing, rho / fluid.rho_reducing)
    Cv = fluid.ideal_gas.isochoric_heat_capacity(T, fluid.molar_mass) + R * here.heat
    with np.errstate(all="ignore"):
        w = np.sqrt(R * T * here.sound(Cv / R))
    return {
        "P": here.Z * rho * R * T / points["P"] - 1,
        "Cv": Cv / points["Cv"] - 1,
        "w": w / points["w"] - 1,
    }


def at_pressure(model: "Model", points: Table) -> Array:
    """Relative deviations in the density at each point's T and P, on the branch that the point is on."""
    T, P, rho = points["T"], points["P"], points["rho"]
    gas = model.evaluate(("T", "P"), T, P, ("rho",), "gas", threads=1).values[0]
    liquid = model.evaluate(("T", "P"), T, P, ("rho",), "liquid", threads=1).values[0]
    own, other = np.where(rho < model.critical.rho, (gas, liquid), (liquid, gas))
    return np.asarray(np.where(np.isnan(own), other, own) / rho - 1)


def in_other_phase(model: "Model", points: Table) -> Table:
    """The points at whose T and P the model does not give their own phase, which `at_pressure` overlooks."""
    T, liquid = points["T"], points["rho"] > model.critical.rho
    P = points["P"] * np.where(liquid, _PHASE_MARGIN, 1 / _PHASE_MARGIN)
    rho = model.evaluate(("T", "P"), T, P, ("rho",), threads=1).values[0]
    same = np.where(liquid, rho > model.critical.rho, rho <= model.critical.rho)
    return {name: column[~same & np.isfinite(P) & (T < model.critical.T)] for name, column in points.items()}


def from_data(fluid: Fluid, model: "Model | None", data: Observations) -> dict[Measured, Deviation]:
    """All that the data measure. With no model, only what needs no phase boundary."""
    relative = at_density(fluid, data.points)
    t = data.virial["T"] / fluid.T_reducing
    dilute = surface(fluid.equation, t, np.full(len(t), DILUTE))
    relative["B"] = virial_deviations(dilute, data.virial["B"] * fluid.rho_reducing)
    if model:
        relative["rho"] = at_pressure(model, data.points)
    if model and model.has_dome:
        dome = model.saturation("T", data.saturation["T"], ("rho",))
        relative["saturation_P"] = dome.P / data.saturation["P"] - 1
        relative["rho_liquid"] = dome.liquid.values[0] / data.saturation["rho_liquid"] - 1
        relative["rho_gas"] = dome.gas.values[0] / data.saturation["rho_gas"] - 1
    return summarise(relative)
