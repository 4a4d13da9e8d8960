"""All that the thermodynamics needs to know of a set of components. Their fractions come with each state."""

from dataclasses import dataclass
from itertools import combinations

from isochore.equations.limits import Range
from isochore.equations.reference import Reference
from isochore.errors import InputError, ModelError
from isochore.thermo.fluid import Fluid

MAX_COMPONENTS = 21


@dataclass(frozen=True)
class Component:
    """A pure fluid with an equation of the `reference` family. Its name is for messages."""

    name: str
    fluid: Fluid


@dataclass(frozen=True)
class Interaction:
    """The parameters of two components, given by position. Swapping them turns each β into 1/β."""

    first: int
    second: int
    beta_T: float = 1.0
    gamma_T: float = 1.0
    beta_v: float = 1.0
    gamma_v: float = 1.0
    F: float = 0.0
    departure: Reference | None = None
    estimated: bool = False
    unfit_in: tuple[bool, bool] = (False, False)
    """For each of the two, whether the parameters fail in a liquid that is mostly it."""


@dataclass(frozen=True)
class Mixture:
    """Components, and one interaction for each two of them."""

    components: tuple[Component, ...]
    interactions: tuple[Interaction, ...]
    range: Range | None = None
    """The model's stated range. Without one, it is the mean of the components' by their fractions."""

    def __post_init__(self) -> None:
        count = len(self.components)
        if not 1 <= count <= MAX_COMPONENTS:
            raise InputError(f"a mixture has from 1 to {MAX_COMPONENTS} components, not {count}")
        for component in self.components:
            if component.fluid.blend:
                raise ModelError(f"{component.name} is itself a blend, and cannot be a component")
            if not isinstance(component.fluid.equation, Reference):
                raise ModelError(f"{component.name} needs an equation of the reference family to be mixed")
        pairs = sorted((min(p.first, p.second), max(p.first, p.second)) for p in self.interactions)
        if pairs != list(combinations(range(count), 2)):
            raise ModelError("a mixture needs exactly one interaction for each two of its components")
