"""What Isochore lacks: an error that says so or, if the caller asked for that, a real CoolProp's answer."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from enum import IntEnum
from typing import Any

from isochore.errors import InputError


class UnsupportedError(InputError):
    """CoolProp may offer this, and Isochore does not."""

    def __init__(self, what: str, remedy: str = "") -> None:
        super().__init__(what, remedy)
        self.what, self._remedy = what, remedy

    def __str__(self) -> str:
        remedy = self._remedy or "isochore.coolprop.install(fallback=True) hands it to a real CoolProp"
        return f"Isochore does not offer {self.what}; {remedy}"


OTHER_MODEL = (
    "a real CoolProp can answer only for the reference model (HEOS) and GERG-2008, which are the same in both"
)

real: Any = None
"""The real `CoolProp.CoolProp`, while the fallback is on."""
fallbacks: Counter[str] = Counter()
"""How many calls a real CoolProp has answered, by what was lacking."""


class GuessesStructure:
    """For `AbstractState.update_with_guesses`. Isochore needs none, and a real CoolProp gets them."""

    T = p = rhomolar = hmolar = smolar = rhomolar_liq = rhomolar_vap = math.inf
    x: Sequence[float] = ()
    y: Sequence[float] = ()

    def clear(self) -> None:
        vars(self).clear()


def _for_real(argument: Any) -> Any:
    if isinstance(argument, IntEnum):  # By name, since the values differ between CoolProp's versions.
        return getattr(real, argument.name)
    if isinstance(argument, GuessesStructure):
        guesses = real.PyGuessesStructure()
        for name, value in vars(argument).items():
            setattr(guesses, name, value)
        return guesses
    return argument


def call_real(function: Callable[..., Any], *arguments: Any, **named: Any) -> Any:
    return function(*map(_for_real, arguments), **{name: _for_real(value) for name, value in named.items()})


def hand_over(lack: UnsupportedError, name: str, *arguments: Any) -> Any:
    """The answer of the real function `name`. Raises `lack` if the fallback is off."""
    if real is None:
        raise lack from None
    answer = call_real(getattr(real, name), *arguments)
    fallbacks[lack.what] += 1
    return answer


def lacking(name: str, what: str) -> Callable[..., Any]:
    """A function that only a real CoolProp has."""

    def function(*arguments: Any) -> Any:
        return hand_over(UnsupportedError(what), name, *arguments)

    function.__name__ = function.__qualname__ = name
    function.__doc__ = f"Isochore does not offer {what}. With the fallback on, a real CoolProp answers."
    return function
