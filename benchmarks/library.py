"""The library on one thread, beside CoolProp and teqp."""

import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence

import isochore
from benchmarks import rivals
from benchmarks.counting import evaluations
from benchmarks.timing import COMPARED, FLUIDS, HEADLINE, STORE, Timing, report, states, timed
from isochore.numerics.lanes import ACROSS, WIDTH
from isochore.quantities.vocabulary import Pair

PAIRS: tuple[Pair, ...] = (("T", "rho"), ("T", "P"), ("P", "h"))
HEADLINE_PAIRS: tuple[Pair, ...] = (*PAIRS, ("P", "s"))
SIZES = (1, 100, 10_000, HEADLINE, 1_000_000)
Rows = Iterator[Sequence[object]]


def ours(fluid: str, pair: Pair, count: int, model: str = "reference", threads: int | None = 1) -> Timing:
    columns = states(fluid, count, model)
    inputs = {name: columns[name] for name in pair}
    return timed(lambda: isochore.evaluate(fluid, model, **inputs, store=STORE, threads=threads), count)


def _name(pair: Pair) -> str:
    return f"({', '.join(pair)})"


def _without_avx512() -> dict[str, list[float]]:
    """Our times from a process that compiles for AVX2. Empty if that is all this CPU has."""
    if ACROSS < WIDTH:
        return {}
    environment = {**os.environ, "NUMBA_CPU_NAME": "x86-64-v3", "NUMBA_CPU_FEATURES": ""}
    found = subprocess.run([sys.executable, "-m", __name__], env=environment, capture_output=True, check=True)
    return dict(json.loads(found.stdout))


def _headline() -> Rows:
    narrow = _without_avx512()
    for pair in HEADLINE_PAIRS:
        for fluid in COMPARED:
            theirs, one = rivals.coolprop(fluid, pair, HEADLINE), ours(fluid, pair, HEADLINE)
            avx2 = Timing(*narrow[_name(pair) + fluid]) if narrow else one
            ratios = (each.against(theirs) for each in (one, avx2, ours(fluid, pair, HEADLINE, threads=None)))
            yield _name(pair), fluid, theirs, one, *ratios, evaluations(fluid, pair, states(fluid, 10_000))


def _sizes() -> Rows:
    for pair in PAIRS:
        for fluid in FLUIDS:
            cells = []
            for count in SIZES:
                timing = ours(fluid, pair, count)
                ratio = timing.against(rivals.coolprop(fluid, pair, min(count, HEADLINE)))
                cells.append(f"{timing} ({ratio})")
            yield _name(pair), fluid, *cells


def _others() -> Rows:
    for fluid in FLUIDS:
        columns, equation = states(fluid, 10_000), STORE.model(fluid).fluid
        reduced = columns["T"] / equation.T_reducing, columns["rho"] / equation.rho_reducing
        constants, formula = equation.equation.constants(), equation.equation.formula
        kernel = timed(lambda: formula.evaluate(constants, *reduced), 10_000)  # noqa: B023
        teqp = timed(rivals.teqp_derivatives(fluid, columns), 10_000, 3)
        yield fluid, kernel, teqp, kernel.against(teqp)


def first_use(fluid: str, model: str = "reference") -> str:
    """In ms, by (P, s) if the model offers it, since that pair's guesses take the longest to make."""
    pair = ("P", "s") if ("P", "s") in STORE.model(fluid, model).pairs else ("T", "P")
    inputs = isochore.evaluate(fluid, model, T=400, P=1e5, outputs=pair, store=STORE).values

    def once() -> float:
        store = isochore.Store()
        store.substance(fluid)
        start = time.perf_counter()
        isochore.evaluate(fluid, model, **inputs, store=store)
        return time.perf_counter() - start

    return f"{1e3 * statistics.median(once() for _ in range(5)):.0f}"


def _families() -> Rows:
    """Every model of the three fluids that are timed, or of SF6, once; and `crossover` for each."""
    seen = set()
    for fluid in ("CO2", "Nitrogen", "Water", "SF6"):
        for model in STORE.model_ids(fluid):
            if (model in seen and model not in ("crossover", "reference")) or model.endswith("-narrow"):
                continue
            seen.add(model)
            by_density, by_pressure = (ours(fluid, pair, HEADLINE, model) for pair in PAIRS[:2])
            ratio = by_pressure.against(rivals.coolprop(fluid, ("T", "P"), HEADLINE))
            yield f"`{model}`", fluid, by_density, by_pressure, ratio, first_use(fluid, model)


def run() -> None:
    header = ("pair", "fluid", "CoolProp", "one thread", "ratio", "with AVX2", "all cores", "evaluations")
    report("Reference equations, 100,000 states", header, _headline())
    report("Batch sizes, one thread", ("pair", "fluid", *(f"{size:,}" for size in SIZES)), _sizes())
    report("Raw derivatives", ("fluid", "our αr", "teqp's αr", "ratio"), _others())
    header = ("model", "fluid", "(T, rho)", "(T, P)", "against CoolProp's reference", "first use, ms")
    report("Every family, 100,000 states, one thread", header, _families())


if __name__ == "__main__":
    print(json.dumps({_name(p) + f: ours(f, p, HEADLINE) for p in HEADLINE_PAIRS for f in COMPARED}))
