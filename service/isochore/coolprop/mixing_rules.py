"""The functions by which CoolProp's callers change its mixtures, for the whole process."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from isochore.coolprop import blends, fallback
from isochore.coolprop.fallback import UnsupportedError, hand_over

_OWN_FILE = (
    "pairs and mixtures of your own go in the store; or install(fallback=True) hands them to a real CoolProp"
)


def _altering(name: str) -> Callable[..., Any]:
    def function(*arguments: Any) -> Any:
        answer = hand_over(UnsupportedError("changes to CoolProp's mixtures", _OWN_FILE), name, *arguments)
        blends.note_altered()
        return answer

    function.__name__ = function.__qualname__ = name
    function.__doc__ = "Only a real CoolProp takes this, and it then answers for every mixture."
    return function


set_mixture_binary_pair_data = _altering("set_mixture_binary_pair_data")
set_departure_functions = _altering("set_departure_functions")
set_interaction_parameters = _altering("set_interaction_parameters")
set_predefined_mixtures = _altering("set_predefined_mixtures")


def apply_simple_mixing_rule(first: str, second: str, rule: str) -> None:
    """Lets two fluids that have no parameters mix by the rule `linear`, which is a rough estimate."""
    with suppress(UnsupportedError):
        pair = blends.backend_for("?", first), blends.backend_for("?", second)
        if rule == "linear" and blends.lacks_parameters(*pair):
            blends.allow_estimate(*pair)
            if fallback.real:  # It may yet be asked for this mixture's viscosity.
                with suppress(ValueError):
                    fallback.real.apply_simple_mixing_rule(first, second, rule)
            return
    _altering("apply_simple_mixing_rule")(first, second, rule)
