"""A set of components under one model, evaluated on columns of SI values per kilogram."""

from collections.abc import Callable, Sequence
from typing import Literal

import numpy as np

from isochore.mixtures.definition import Mixture
from isochore.mixtures.results import Envelope, MixtureSaturation, MixtureStates
from isochore.numerics.memory import Array
from isochore.quantities.outputs import DEFAULT_OUTPUTS, ROWS, TRANSPORT, Output
from isochore.quantities.vocabulary import PAIRS, Pair, PhaseChoice, Solver
from isochore.thermo.model import Model

Basis = Literal["mass", "molar"]


class MixtureModel:
    """Cheap to build, immutable and thread-safe. `pure(i)` gives the model of component i alone."""

    pairs: tuple[Pair, ...] = (*PAIRS[:4], ("rho", "u"), ("T", "quality"), ("P", "quality"))
    outputs: tuple[Output, ...] = tuple(row.name for row in ROWS if not row.needs & TRANSPORT)

    def __init__(self, mixture: Mixture, pure: Callable[[int], Model] | None = None) -> None:
        self.mixture = mixture
        self.names = tuple(component.name for component in mixture.components)
        self.molar_masses = np.array([component.fluid.molar_mass for component in mixture.components])

    def evaluate(
        self,
        composition: Array,
        pair: Pair,
        first: Array,
        second: Array,
        outputs: Sequence[Output] = DEFAULT_OUTPUTS,
        phase: PhaseChoice = "equilibrium",
        *,
        root: int = 0,
        basis: Basis = "mass",
        phases: bool = False,
        threads: int | None = None,
    ) -> MixtureStates:
        raise NotImplementedError

    def solver(
        self,
        composition: Array,
        pair: Pair,
        outputs: Sequence[Output],
        phase: PhaseChoice,
        root: int,
        basis: Basis = "mass",
    ) -> Solver:
        raise NotImplementedError

    def saturation(
        self,
        composition: Array,
        given: Literal["T", "P"],
        values: Array,
        outputs: Sequence[Output] = DEFAULT_OUTPUTS,
        *,
        threads: int | None = None,
    ) -> MixtureSaturation:
        raise NotImplementedError

    def envelope(self, composition: Array, outputs: Sequence[Output] = DEFAULT_OUTPUTS) -> Envelope:
        raise NotImplementedError

    def cost(self, pair: Pair, phase: PhaseChoice = "equilibrium", varying: bool = False) -> float:
        raise NotImplementedError
