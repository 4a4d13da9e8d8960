"""The conventional zeros of enthalpy and entropy, each set at a saturated liquid."""

from typing import Literal, NamedTuple, get_args
from weakref import WeakKeyDictionary

import numpy as np

from isochore.errors import InputError
from isochore.library.arguments import Choice
from isochore.library.mixing import Mixed
from isochore.quantities.vocabulary import EXTRAPOLATED, OK
from isochore.thermo.model import Model

ReferenceState = Literal["default", "IIR", "ASHRAE", "NBP"]


class Shift(NamedTuple):
    """What is added to h and u, in J/kg, and to s, in J/(kg K)."""

    h: float
    s: float


class _Anchor(NamedTuple):
    given: Literal["T", "P"]
    value: float
    h: float
    s: float
    words: str


_ANCHORS = {
    "IIR": _Anchor("T", 273.15, 200e3, 1e3, "0 degC"),
    "ASHRAE": _Anchor("T", 233.15, 0.0, 0.0, "-40 degC"),
    "NBP": _Anchor("P", 101325.0, 0.0, 0.0, "1 atm"),
}
_shifts: WeakKeyDictionary[Model, dict[str, Shift]] = WeakKeyDictionary()


def _shift_under(model: Model, anchor: _Anchor, T_triple: float) -> Shift | None:
    """The shift, if the model has the anchor's liquid within its range."""
    if not (model.has_saturation and "h" in model.outputs):
        return None
    states = model.evaluate((anchor.given, "quality"), np.array([anchor.value]), np.zeros(1), ("T", "h", "s"))
    T, h, s = states.values[:, 0].tolist()
    if states.status[0] != OK or states.flags[0] & EXTRAPOLATED or T < T_triple or not np.isfinite(h + s):
        return None
    return Shift(anchor.h - h, anchor.s - s)


def _at_bubble_point(name: str, mixed: Mixed) -> Shift:
    """Both phases move by the same amount for each kilogram, so balances between them still close."""
    if mixed.varies:
        raise InputError(
            f"reference_state: {name} is set at the bubble point of one composition; "
            "give one number for each component, or use 'default'"
        )
    anchor = _ANCHORS[name]
    inputs = np.array([anchor.value]), np.zeros(1)
    states = mixed.model.evaluate(mixed.fractions, (anchor.given, "quality"), *inputs, ("h", "s"))
    if states.status[0] != OK or (states.flags[0] & EXTRAPOLATED and not states.estimated[0]):
        raise InputError(
            f"reference_state: {name} is set at the bubble point at {anchor.words}, "
            f"and {mixed.substance} has none within its range; use another, or 'default'"
        )
    h, s = states.values[:, 0].tolist()
    return Shift(anchor.h - h, anchor.s - s)


def shift_to(name: str, choice: Choice | Mixed) -> Shift:
    """The shift from the default zeros to those of the reference state `name`."""
    if name not in _ANCHORS:
        raise InputError(f"reference_state: use one of {', '.join(get_args(ReferenceState))}")
    if isinstance(choice, Mixed):
        found: Shift = choice.shifts.get(name) or _at_bubble_point(name, choice)
        choice.shifts[name] = found
        return found
    if isinstance(choice, Choice) and not choice.model.has_heat:
        raise InputError(
            f"reference_state: {choice.entry.substance.id} has no h or s, for want of its ideal gas"
        )
    known = _shifts.setdefault(choice.model, {})
    if name not in known:
        anchor, substance = _ANCHORS[name], choice.entry.substance
        T_triple = substance.T_triple or 0.0
        shift = _shift_under(choice.model, anchor, T_triple)
        # A model with no such liquid takes the shift of another that has the same ideal gas.
        for lender in (substance.boundary_model, substance.default_model):
            if shift is None and lender:
                other = choice.entry.model(lender, native=True)
                if other.fluid.ideal_gas == choice.model.fluid.ideal_gas:
                    shift = _shift_under(other, anchor, T_triple)
        if shift is None:
            raise InputError(
                f"reference_state: {name} is set at the saturated liquid at {anchor.words}, "
                f"and {substance.id} has none; use another, or 'default'"
            )
        known[name] = shift
    return known[name]
