"""What the library returns: columns of numbers, with compact codes that become names on demand."""

from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from isochore.numerics.memory import Array
from isochore.quantities.vocabulary import FLAGS, PHASES, STATUSES
from isochore.thermo.batch import Codes

Names = NDArray[np.object_]
Columns = dict[str, Array]
ESTIMATED = "estimated"
"""The flag of a mixture's point that rests on an estimated pair. It has no place among `flag_bits`."""

_PHASE_NAMES = np.array([*PHASES, None], object)
STATUS_NAMES = np.array(STATUSES, object)


@dataclass(eq=False)
class _Answer:
    substance: str
    model: str
    count: int
    units: dict[str, str]
    values: dict[str, Array]
    status_codes: Codes = field(repr=False)
    flag_bits: Codes = field(repr=False)

    # Only a mixture's answer sets these. They are no arguments, which would slow every pure fluid's.
    components: tuple[str, ...] | None = field(default=None, init=False, repr=False)
    estimated_pairs: tuple[tuple[str, str], ...] | None = field(default=None, init=False, repr=False)
    estimated: NDArray[np.bool_] | None = field(default=None, init=False, repr=False)

    def including(self, extras: dict[str, Any]) -> Self:
        """For use within the package."""
        vars(self).update(extras)
        return self

    @property
    def extras(self) -> dict[str, Any]:
        """The fields that only a mixture has, as far as they were asked for."""
        if self.components is None:
            return {}
        names = (each.name for each in fields(self) if not each.init and each.name != ESTIMATED)
        return {name: value for name in names if (value := getattr(self, name)) is not None}

    @cached_property
    def status(self) -> Names:
        """`ok`, `invalid_input`, `no_solution` or `outside_model`, for each point."""
        return STATUS_NAMES[self.status_codes]

    @cached_property
    def flags(self) -> dict[str, NDArray[np.intp]]:
        """For each flag, the indices of the points that it applies to."""
        flags = {str(name): np.flatnonzero(self.flag_bits & (1 << bit)) for bit, name in enumerate(FLAGS)}
        return flags if self.estimated is None else flags | {ESTIMATED: np.flatnonzero(self.estimated)}


@dataclass(eq=False)
class Evaluation(_Answer):
    """The properties of a batch of states, in input order. An undefined value is NaN."""

    phase_codes: Codes = field(repr=False)

    liquid: Columns | None = field(default=None, init=False, repr=False)
    gas: Columns | None = field(default=None, init=False, repr=False)
    liquid_composition: Columns | None = field(default=None, init=False, repr=False)
    gas_composition: Columns | None = field(default=None, init=False, repr=False)
    fugacity_coefficients: Columns | None = field(default=None, init=False, repr=False)
    liquid_fugacity_coefficients: Columns | None = field(default=None, init=False, repr=False)
    gas_fugacity_coefficients: Columns | None = field(default=None, init=False, repr=False)

    @cached_property
    def phase(self) -> Names:
        """`supercritical`, `liquid`, `gas`, `two_phase` or None, for each point."""
        return _PHASE_NAMES[self.phase_codes]


@dataclass(eq=False)
class Saturation(_Answer):
    """Points of a saturation curve. `values` holds T, P, dP_dT and latent_heat. An undefined value is NaN."""

    liquid: dict[str, Array]
    gas: dict[str, Array]
    liquid_spinodal: dict[str, Array] | None = None
    gas_spinodal: dict[str, Array] | None = None

    bubble_status: Names | None = field(default=None, init=False, repr=False)
    dew_status: Names | None = field(default=None, init=False, repr=False)
    incipient_gas: Columns | None = field(default=None, init=False, repr=False)
    incipient_liquid: Columns | None = field(default=None, init=False, repr=False)
    incipient_gas_composition: Columns | None = field(default=None, init=False, repr=False)
    incipient_liquid_composition: Columns | None = field(default=None, init=False, repr=False)


@dataclass(eq=False)
class Envelope(_Answer):
    """Points of a phase envelope: up the dew line from a low pressure, and down the bubble line.

    Each landmark has the outputs as numbers, and is None if the envelope has no such point.
    """

    branch: Names = field(repr=False)
    closed: bool
    critical: dict[str, float] | None
    cricondenbar: dict[str, float] | None
    cricondentherm: dict[str, float] | None
    second_piece: int | None
    """Where the bubble line starts, if it never meets the dew line."""

    incipient: Columns | None = field(default=None, init=False, repr=False)
    incipient_composition: Columns | None = field(default=None, init=False, repr=False)
