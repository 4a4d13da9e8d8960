"""The same work done by CoolProp and teqp."""

import functools
import json
from collections.abc import Callable
from contextlib import suppress

import CoolProp
import numpy as np
from CoolProp.CoolProp import PropsSImulti, generate_update_pair, get_fluid_param_string, get_parameter_index

import isochore
from benchmarks.timing import STORE, Timing, states, timed
from isochore.numerics.memory import Array
from isochore.quantities.vocabulary import Pair

KEYS = {"T": "T", "rho": "Dmass", "P": "P", "h": "Hmass", "s": "Smass", "u": "Umass", "quality": "Q"}


def update_arguments(pair: Pair, columns: dict[str, Array]) -> tuple[int, list[float], list[float]]:
    """CoolProp's code for a pair, and the two columns in its order."""
    first, second = (get_parameter_index(KEYS[name]) for name in pair)
    code, leading, _ = generate_update_pair(first, 1.0, second, 2.0)
    order = pair if leading == 1.0 else pair[::-1]
    return code, columns[order[0]].tolist(), columns[order[1]].tolist()


@functools.cache
def offers(pair: Pair) -> bool:
    """Whether CoolProp solves the pair for any of a few plain states of water."""
    states = isochore.evaluate("water", T=450, quality=[0, 0.5, 1], outputs=list(KEYS)).values
    state, solved = CoolProp.AbstractState("HEOS", "Water"), pair == ("T", "P")
    with suppress(ValueError):  # It has no code for some pairs, and no method for others.
        code, first, second = update_arguments(pair, states)
        for inputs in zip(first, second, strict=True):
            with suppress(ValueError):
                state.update(code, *inputs)
                solved = True
    return solved


def state_loop(fluid: str, pair: Pair, columns: dict[str, Array]) -> Callable[[], list]:
    """A loop that gives the default outputs."""
    state = CoolProp.AbstractState("HEOS", fluid)
    code, first, second = update_arguments(pair, columns)
    update, T, rho, P, Cv, w = state.update, state.T, state.rhomass, state.p, state.cvmass, state.speed_sound
    Z = state.compressibility_factor

    def run() -> list:
        rows = []
        for a, b in zip(first, second, strict=True):
            try:
                update(code, a, b)
                rows.append((T(), rho(), P(), Z(), Cv(), w()))
            except ValueError:
                rows.append((np.nan,) * 6)
        return rows

    return run


def multi_call(fluid: str, pair: Pair, columns: dict[str, Array]) -> Callable[[], object]:
    outputs = ["T", "Dmass", "P", "Z", "Cvmass", "A"]
    inputs = [item for name in pair for item in (KEYS[name], columns[name].tolist())]
    return lambda: PropsSImulti(outputs, *inputs, "HEOS", [fluid], [1.0])


WAYS = state_loop, multi_call
SAMPLE = 2000  # Its time for each state does not fall with more.


@functools.cache
def coolprop(fluid: str, pair: Pair, count: int) -> Timing:
    """HEOS by the faster of its two interfaces, on up to `SAMPLE` states."""
    count = min(count, SAMPLE)
    return min(timed(way(fluid, pair, states(fluid, count)), count, 5) for way in WAYS)


def teqp_derivatives(fluid: str, columns: dict[str, Array]) -> Callable[[], object]:
    """αr and its five derivatives, a state at a time."""
    import teqp

    description = json.loads(get_fluid_param_string(fluid, "JSON"))[0]
    model = teqp.make_model({"kind": "multifluid", "model": {"components": [description]}})
    molar = columns["rho"] / STORE.model(fluid).fluid.molar_mass
    points, pure = list(zip(columns["T"].tolist(), molar.tolist(), strict=True)), np.ones(1)
    return lambda: [model.get_deriv_mat2(T, rho, pure) for T, rho in points]
