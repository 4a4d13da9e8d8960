"""Every input pair on one thread, beside CoolProp."""

from collections.abc import Iterator, Sequence

import numpy as np

import isochore
from benchmarks import rivals
from benchmarks.timing import FLUIDS, HEADLINE, STORE, Timing, report, states, timed
from isochore.numerics.memory import Array
from isochore.quantities.vocabulary import PAIRS, Pair


def _columns(fluid: str, pair: Pair) -> dict[str, Array]:
    """The usual states; for a quality, ones that are even over 0.75 to 1 Tc and over the dome."""
    if "quality" not in pair:
        return states(fluid, HEADLINE)
    t, quality = np.random.default_rng(0).uniform((0.75, 0), (1, 1), (HEADLINE, 2)).T
    T = t * STORE.model(fluid).critical.T
    return isochore.evaluate(fluid, T=T, quality=quality, outputs=pair, store=STORE).values


def _ours(fluid: str, pair: Pair) -> Timing:
    columns = _columns(fluid, pair)
    inputs = {name: columns[name] for name in pair}
    return timed(lambda: isochore.evaluate(fluid, **inputs, store=STORE, threads=1), HEADLINE, 5)


def _rows() -> Iterator[Sequence[object]]:
    for pair in PAIRS:
        ours = {fluid: _ours(fluid, pair) for fluid in FLUIDS}
        is_compared = "quality" not in pair and rivals.offers(pair)
        leads = (ours[fluid].against(rivals.coolprop(fluid, pair, HEADLINE)) for fluid in FLUIDS)
        yield (
            f"({', '.join(pair)})",
            " / ".join(f"{1e9 * timing.median:,.0f}" for timing in ours.values()),
            " / ".join(leads) if is_compared else "–",
        )


def run() -> None:
    header = ("pair", "one thread", "against CoolProp")
    report(f"Every pair, 100,000 states: {' / '.join(FLUIDS)}", header, _rows())
