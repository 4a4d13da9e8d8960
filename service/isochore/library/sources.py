"""Where a handle's answers come from. This is the source that computes them; `remote.py` asks a server."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple, Protocol

from pydantic import BaseModel, ConfigDict, ValidationError, field_validator

from isochore.equations.limits import MeltingLine
from isochore.errors import InputError
from isochore.library.arguments import AnySubstance, Choice, Coefficients, Numbers, choose
from isochore.library.composition import PLAIN, Recipe
from isochore.library.conventions import conventions_for
from isochore.library.description import Description, describe
from isochore.library.envelopes import envelope
from isochore.library.evaluation import evaluate
from isochore.library.mixing import Mixed, mixture_for, require_fixed
from isochore.library.reference_states import ReferenceState
from isochore.library.results import Envelope, Evaluation
from isochore.quantities.outputs import Output
from isochore.quantities.units import Basis
from isochore.quantities.vocabulary import ROW_WIDTH, Pair, PhaseChoice, Solver
from isochore.store.catalogue import Store
from isochore.store.files import parse_coefficients, parse_substance
from isochore.store.schema import CoefficientSet, CriticalPoint

MOST_OUTPUTS = ROW_WIDTH - 2
"""Of one solver. A shift of g or a may need T besides, as given and as solved."""


class Customs(NamedTuple):
    """How the caller states numbers, under the names of the request's fields."""

    basis: Basis = "mass"
    units: Mapping[str, str] | None = None
    reference_state: ReferenceState = "default"


class Identity(BaseModel):
    """What both a store and a server tell of a substance."""

    model_config = ConfigDict(from_attributes=True, frozen=True)

    id: str
    name: str
    formula: str | None
    cas: str | None
    aliases: tuple[str, ...]
    critical: CriticalPoint
    acentric_factor: float | None
    T_triple: float | None
    melting_line: MeltingLine | None = None

    @field_validator("melting_line", mode="wrap")
    @staticmethod
    def _if_known(line: object, validate: Callable[[object], MeltingLine | None]) -> MeltingLine | None:
        try:
            return validate(line)
        except ValidationError:  # A later server may have other forms.
            return None


class Makeup(NamedTuple):
    """What is known of a mixture without its envelope, which its description needs."""

    substance: str
    model: str
    molar_mass: float
    composition: dict[str, float]
    mass_composition: dict[str, float]
    outputs: tuple[Output, ...]
    pairs: tuple[Pair, ...]
    estimated_pairs: tuple[tuple[str, ...], ...]


class Source(Protocol):
    """One model, under one caller's customs. Any thread may use it, and the solvers that it makes.

    A mixture has a `makeup`, and neither `identity` nor `coefficients`.
    """

    @property
    def makeup(self) -> Makeup | None: ...
    @property
    def description(self) -> Description: ...
    @property
    def identity(self) -> Identity: ...
    @property
    def coefficients(self) -> CoefficientSet: ...

    def solver(self, pair: Pair, outputs: Sequence[Output], phase: PhaseChoice, root: int) -> Solver:
        """For one state at a time, with at most `MOST_OUTPUTS` outputs."""

    def evaluate(
        self,
        inputs: Mapping[str, Numbers],
        outputs: Sequence[Output],
        phase: PhaseChoice,
        root: int,
        **details: bool,
    ) -> Evaluation:
        """For a batch. `details` are `phases` and `fugacity_coefficients`."""

    def envelope(self, outputs: Sequence[Output], phases: bool) -> Envelope: ...

    def close(self) -> None:
        """Close idle connections."""


def _makeup(mixed: Mixed) -> Makeup:
    require_fixed(mixed)
    shares = mixed.shares("molar"), mixed.shares("mass")
    named = mixed.substance, mixed.model_id, mixed.molar_mass
    return Makeup(*named, *shares, mixed.model.outputs, mixed.model.pairs, mixed.estimated_pairs)


class LocalSource:
    """Computes in this process."""

    def __init__(
        self,
        substance: AnySubstance | None,
        model: str | None,
        customs: Customs,
        store: Store | None = None,
        coefficients: Coefficients | None = None,
        recipe: Recipe = PLAIN,
    ) -> None:
        mixed = mixture_for(substance, model, coefficients, store, recipe)
        self._choice, self._customs = mixed or choose(substance, model, coefficients, store), customs
        self.makeup = _makeup(mixed) if isinstance(mixed, Mixed) else None
        if not isinstance(coefficients, CoefficientSet | None):  # The caller may go on to change a mapping.
            coefficients = parse_coefficients(coefficients)
        self._named: dict[str, Any] = {
            "substance": parse_substance(substance) if isinstance(substance, Mapping) else substance,
            "model": model,
            "coefficients": coefficients,
            "store": store,
        } | recipe._asdict()

    @property
    def _pure(self) -> Choice:
        assert isinstance(self._choice, Choice)
        return self._choice

    @cached_property
    def description(self) -> Description:
        return describe(**self._named)

    @cached_property
    def identity(self) -> Identity:
        return Identity.model_validate(self._pure.entry.substance)

    @cached_property
    def coefficients(self) -> CoefficientSet:
        return self._named["coefficients"] or self._pure.entry.coefficients(self._named["model"])

    def solver(self, pair: Pair, outputs: Sequence[Output], phase: PhaseChoice, root: int) -> Solver:
        choice = self._choice
        conventions = conventions_for(choice, outputs, *self._customs)

        def solver_of(names: Sequence[Output]) -> Solver:
            if isinstance(choice, Mixed):
                return choice.model.solver(
                    choice.fractions, pair, names, phase, root, conventions.quality_basis
                )
            return choice.model.solver(pair, names, phase, root)

        return conventions.around(solver_of, pair)

    def evaluate(
        self,
        inputs: Mapping[str, Numbers],
        outputs: Sequence[Output],
        phase: PhaseChoice,
        root: int,
        **details: bool,
    ) -> Evaluation:
        options: dict[str, Any] = self._named | self._customs._asdict() | dict(inputs) | details
        return evaluate(**options, outputs=outputs, phase=phase, root=root)

    def envelope(self, outputs: Sequence[Output], phases: bool) -> Envelope:
        options: dict[str, Any] = self._named | self._customs._asdict()
        if options.pop("coefficients") is not None:
            raise InputError("coefficients describe a pure fluid; `saturation` gives its curve")
        return envelope(**options, outputs=outputs, phases=phases)

    def close(self) -> None:
        """It has none."""
