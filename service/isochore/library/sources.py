"""Where a handle's answers come from. This is the source that computes them; `remote.py` asks a server."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple, Protocol

from pydantic import BaseModel, ConfigDict, ValidationError, field_validator

from isochore.equations.limits import MeltingLine
from isochore.library.arguments import AnySubstance, Coefficients, Numbers, choose
from isochore.library.conventions import conventions_for
from isochore.library.description import Description, describe
from isochore.library.evaluation import evaluate
from isochore.library.reference_states import ReferenceState
from isochore.library.results import Evaluation
from isochore.quantities.outputs import Output
from isochore.quantities.units import Basis
from isochore.quantities.vocabulary import ROW_WIDTH, Pair, PhaseChoice, Solver
from isochore.store.catalogue import Store
from isochore.store.files import parse_coefficients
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


class Source(Protocol):
    """One model, under one caller's customs. Any thread may use it, and the solvers that it makes."""

    @property
    def description(self) -> Description: ...
    @property
    def identity(self) -> Identity: ...
    @property
    def coefficients(self) -> CoefficientSet: ...

    def solver(self, pair: Pair, outputs: Sequence[Output], phase: PhaseChoice, root: int) -> Solver:
        """For one state at a time, with at most `MOST_OUTPUTS` outputs."""

    def evaluate(
        self, inputs: Mapping[str, Numbers], outputs: Sequence[Output], phase: PhaseChoice, root: int
    ) -> Evaluation:
        """For a batch."""

    def close(self) -> None:
        """Close idle connections."""


class LocalSource:
    """Computes in this process."""

    def __init__(
        self,
        substance: AnySubstance | None,
        model: str | None,
        customs: Customs,
        store: Store | None = None,
        coefficients: Coefficients | None = None,
    ) -> None:
        self._choice, self._customs = choose(substance, model, coefficients, store), customs
        if not isinstance(coefficients, CoefficientSet | None):  # The caller may go on to change a mapping.
            coefficients = parse_coefficients(coefficients)
        self._named: dict[str, Any] = {
            "substance": self._choice.entry.substance if isinstance(substance, Mapping) else substance,
            "model": model,
            "coefficients": coefficients,
            "store": store,
        }

    @cached_property
    def description(self) -> Description:
        return describe(**self._named)

    @cached_property
    def identity(self) -> Identity:
        return Identity.model_validate(self._choice.entry.substance)

    @cached_property
    def coefficients(self) -> CoefficientSet:
        return self._named["coefficients"] or self._choice.entry.coefficients(self._named["model"])

    def solver(self, pair: Pair, outputs: Sequence[Output], phase: PhaseChoice, root: int) -> Solver:
        conventions = conventions_for(self._choice, outputs, *self._customs)
        return conventions.around(lambda names: self._choice.model.solver(pair, names, phase, root), pair)

    def evaluate(
        self, inputs: Mapping[str, Numbers], outputs: Sequence[Output], phase: PhaseChoice, root: int
    ) -> Evaluation:
        options: dict[str, Any] = self._named | self._customs._asdict() | dict(inputs)
        return evaluate(**options, outputs=outputs, phase=phase, root=root)

    def close(self) -> None:
        """It has none."""
