"""Mixtures on one thread: flashes beside CoolProp, and GERG-2008's gas beside pyaga8."""

import statistics
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

import CoolProp
import numpy as np
import pyaga8

import isochore
from benchmarks.mixture_states import SEVEN, Case
from benchmarks.rivals import update_arguments
from benchmarks.timing import STORE, in_turns, report
from isochore.numerics.memory import Array
from isochore.quantities.vocabulary import OK, TWO_PHASE, Pair

COUNT = 200
RIVAL_STATES = 25  # CoolProp takes up to seconds for each
OUTPUTS = ("T", "P", "rho", "h", "s")
GAS_STATES = 10_000
ROUNDS = 7
AGA8_NAMES = {
    id: id.replace("-", "_").removeprefix("" if id in ("n-butane", "n-pentane") else "n_")
    for id in STORE.substance_ids()
    if "gerg-2008" in STORE.model_ids(id)
}
RICH_GAS = dict.fromkeys(AGA8_NAMES, 0.0005) | {"methane": 0.99}


def aga8(composition: dict[str, float]) -> pyaga8.Gerg2008:
    """pyaga8's state, which works in K, kPa and mol/dm3."""
    fractions, state = pyaga8.Composition(), pyaga8.Gerg2008()
    for id, fraction in composition.items():
        setattr(fractions, AGA8_NAMES[id], fraction)
    state.set_composition(fractions)
    return state


def _states(case: Case, two_phase: bool) -> dict[str, Array]:
    """Seeded. One phase is even over 0.7–1.3 Tc and 0.02–2 Pc, and two over 0.7–0.99 Tc and the quality."""
    (Tc, Pc, _), random = case.model.envelope(case.z, []).critical, np.random.default_rng(0)
    if two_phase:
        t, second = random.uniform((0.7, 0.02), (0.99, 0.98), (4 * COUNT, 2)).T
    else:
        t, second = random.uniform((0.7, 0.02 * Pc), (1.3, 2 * Pc), (4 * COUNT, 2)).T
    pair, names = ("T", "quality" if two_phase else "P"), ("T", "P", "h", "quality")
    found = case.model.evaluate(case.z, pair, t * Tc, second, names, basis="molar")
    keep = (found.status == OK) & ((found.phase == TWO_PHASE) == two_phase) & (t * Tc > case.T_min)
    return dict(zip(names, found.values[:, keep][:, :COUNT], strict=True))


def _ours(
    case: Case, inputs: dict[str, Array], model: str | None = None, **options: object
) -> tuple[Callable[[], object], int]:
    composition = dict(zip(case.model.names, case.z.tolist(), strict=True))
    options = {"model": model, "composition": composition, "store": STORE, "threads": 1} | options
    return lambda: isochore.evaluate(**inputs, **options), len(next(iter(inputs.values())))


def _coolprop(case: Case, pair: Pair, columns: dict[str, Array], with_envelope: bool) -> float:
    """The median time of the states that it answers, rightly or not. NaN unless that is most of them."""
    code, first, second = update_arguments(pair, {name: columns[name][:RIVAL_STATES] for name in pair})
    state, times = CoolProp.AbstractState("HEOS", "&".join(case.coolprop_names)), []
    state.set_mole_fractions(case.z.tolist())
    with suppress(ValueError):
        if with_envelope:
            state.build_phase_envelope("")
        for a, b in zip(first, second, strict=True):
            with suppress(ValueError):
                start = time.perf_counter()
                state.update(code, a, b)
                state.T(), state.p(), state.rhomass(), state.hmass(), state.smass()
                times.append(time.perf_counter() - start)
    return statistics.median(times) if 2 * len(times) > len(first) else np.nan


def _flashes(pair: Pair) -> Iterator[Sequence[object]]:
    options = {"outputs": OUTPUTS, "basis": "molar" if "quality" in pair else "mass"}
    for name, mixture in SEVEN.items():
        case, times = Case.of(mixture), []
        for two_phase in (True,) if "quality" in pair else (False, True):
            columns = _states(case, two_phase)
            call = _ours(case, {key: columns[key] for key in pair}, **options)
            rounds = [
                [*in_turns(2, call), *(_coolprop(case, pair, columns, each) for each in (False, True))]
                for _ in range(ROUNDS)
            ]
            ours, *theirs = np.min(rounds, axis=0)
            times.append([1e6 * ours, *(each / ours for each in theirs)])
        micros, *leads = np.array(times).T
        ratios = (
            " / ".join("–" if np.isnan(x) else f"{x:,.{int(x < 10)}f} ×" for x in each) for each in leads
        )
        yield name, " / ".join(f"{t:,.1f}" for t in micros), *ratios


def _gases() -> Iterator[Sequence[object]]:
    T, P = np.random.default_rng(0).uniform((280, 0.1e6), (350, 12e6), (GAS_STATES, 2)).T
    points = list(zip(T.tolist(), (P / 1e3).tolist(), strict=True))
    for mixture in (SEVEN["gas of 5"], SEVEN["Amarillo gas"], RICH_GAS):
        case = Case.of(mixture, "gerg-2008")
        state = aga8(dict(zip(case.model.names, case.z.tolist(), strict=True)))

        def densities(state: pyaga8.Gerg2008 = state) -> None:
            for state.temperature, state.pressure in points:
                state.calc_density(0)
                _ = state.d

        def properties(state: pyaga8.Gerg2008 = state) -> None:
            for state.temperature, state.pressure in points:
                state.calc_density(0)
                state.calc_properties()
                _ = state.d, state.z, state.h, state.s, state.cp, state.w

        cells = []
        for rival, outputs in ((densities, ["rho"]), (properties, ["rho", "Z", "h", "s", "Cp", "w"])):
            call = _ours(case, {"T": T, "P": P}, "gerg-2008", phase="gas", outputs=outputs)
            ours, theirs = in_turns(ROUNDS, call, (rival, GAS_STATES))
            cells += f"{1e6 * ours:.2f}", f"{theirs / ours:.1f} ×"
        yield len(case.z), *cells


def run() -> None:
    header = ("mixture", "µs", "against CoolProp", "with its envelope built first")
    for pair in (("T", "P"), ("P", "h"), ("P", "quality")):
        report(
            f"({', '.join(pair)}){'' if 'quality' in pair else ': one phase / two'}", header, _flashes(pair)
        )
    header = ("components", "density", "against pyaga8", "six outputs", "against")
    report("GERG-2008 with the gas imposed, µs a state", header, _gases())


if __name__ == "__main__":
    run()
