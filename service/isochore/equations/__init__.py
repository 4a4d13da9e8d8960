"""The families of equations. A new family is one module here and one line in `_CLASSES`."""

import importlib
from typing import TYPE_CHECKING, Annotated, Union

from pydantic import Field

from isochore.equations.contract import Equation

_CLASSES = (
    "reference.Reference",
    "gerg.Gerg2008",
    "cubic.VanDerWaals",
    "cubic.PengRobinson",
    "cubic.PatelTeja",
    "cubic.Cubic5",
    "cubic.Kaplun3",
    "kaplun.KaplunWide",
    "kaplun.KaplunCritical",
    "km7.Km7",
    "fogelson.Fogelson",
    "virial.KaplunVirial",
    "nedostup.Nedostup",
    "joint.JointCubic",
    "joint.JointKm7",
    "combined.Combined",
    "crossover.Crossover",
    "crossover_combined.CrossoverCombined",
)

FAMILIES: tuple[type[Equation], ...] = tuple(
    getattr(importlib.import_module(f"{__name__}.{module}"), name)
    for module, name in (path.split(".") for path in _CLASSES)
)

if TYPE_CHECKING:
    AnyEquation = Equation
else:
    AnyEquation = Annotated[Union[FAMILIES], Field(discriminator="family")]  # noqa: UP007
