"""Measure every set of the built-in store against `reference`, and write the result into its file.

python -m tools.accuracy_cards [SUBSTANCE ...]
"""

import argparse

import numpy as np

from isochore.equations.limits import Range
from isochore.fitting.deviations import at_density, at_pressure, summarise
from isochore.fitting.observations import Table
from isochore.store.catalogue import BUILT_IN, Store
from isochore.store.files import write_file
from isochore.store.schema import Accuracy, Region
from isochore.thermo.model import Model
from tools import reference_states as states

STATES = 200
"""In each region."""
YARDSTICK = (
    "This is the equation that the substance's other models are measured against. "
    "Its own uncertainty is stated in its source."
)
NO_REFERENCE = "There is no reference equation for this substance here, so its deviations were not measured."
METHOD = (
    "Percent from the reference equation, on drawn states within both ranges that were not used in fitting. "
    "P, Cv and w are at the same T and rho; rho is at the same T and P, on the same branch."
)


def _shared_range(own: Range, reference: Range) -> Range:
    return own.model_copy(
        update={
            "T_min": max(own.T_min, reference.T_min),
            "T_max": min(own.T_max, reference.T_max),
            "P_max": min(own.P_max or np.inf, reference.P_max),
        }
    )


def _dew_and_bubble(reference: Model, T):
    if reference.fluid.blend:
        dew, bubble = reference.fluid.blend.pressures(T)
    else:
        dew = bubble = reference.saturation("T", T).P
    return (np.where(T < reference.critical.T, P, reference.critical.P) for P in (dew, bubble))


def draw(reference: Model, limits: Range, region: Region, random: np.random.Generator) -> Table:
    """Even in ln T and in P; near the critical point, even in T and density."""
    T_c, _, rho_c = reference.critical
    count = 4 * STATES
    if region == "near_critical":
        T, rho = T_c * random.uniform(0.99, 1.01, count), rho_c * random.uniform(0.7, 1.3, count)
        return states.rows(states.single_phase(reference, limits, T, rho), slice(STATES))

    low = max(limits.T_min, T_c) if region == "supercritical" else limits.T_min
    high = min(limits.T_max, T_c) if region == "liquid" else limits.T_max
    T = np.exp(np.log(low) + np.log(high / low) * random.random(count if low < high else 0))
    top = np.full(len(T), limits.P_max)
    if limits.rho_max:
        top = np.fmin(
            top, reference.evaluate(("T", "rho"), T, np.full(len(T), limits.rho_max), ("P",)).values[0]
        )
    dew, bubble = _dew_and_bubble(reference, T)
    bottom, top = (0.0, np.minimum(dew, top)) if region == "gas" else (bubble, top)
    P = np.where(top > bottom * (1 + 1e-6), bottom + (top - bottom) * random.random(len(T)), np.nan)
    table = states.single_phase(reference, limits, T, P, "P")
    far = (abs(table["T"] / T_c - 1) > 0.01) | (abs(table["rho"] / rho_c - 1) > 0.3)
    return states.rows(table, np.flatnonzero(far)[:STATES])


def card(store: Store, name: str, model_id: str) -> Accuracy:
    if model_id == "reference":
        return Accuracy(note=YARDSTICK)
    if "reference" not in store.model_ids(name):
        return Accuracy(note=NO_REFERENCE)
    reference, model = store.model(name, "reference"), store.model(name, model_id)
    limits = _shared_range(model.fluid.range, reference.fluid.range)
    regions, total, misplaced, unanswered = {}, 0, 0, 0
    for region in ("gas", "liquid", "supercritical", "near_critical"):
        table = draw(reference, limits, region, states.seeded("card", name, region))
        if model.fluid.equation.gas_only:
            table = states.rows(
                table, (table["T"] >= reference.critical.T) | (table["rho"] < reference.critical.rho)
            )
        if not len(table["T"]):
            continue
        relative = at_density(model.fluid, table) | {"rho": at_pressure(model, table)}
        regions[region] = summarise({key: relative[key] for key in ("P", "rho", "Cv", "w")})
        stable = model.evaluate(("T", "P"), table["T"], table["P"], ("rho",)).values[0]
        total += len(stable)
        misplaced += np.sum(abs(stable / table["rho"] - 1 - relative["rho"]) > 1e-6)
        unanswered += np.sum(np.isnan(list(relative.values())).any(axis=0))

    note = METHOD
    if misplaced:
        note += f" At {misplaced} of the {total} states the model takes the other phase as the stable one."
    if unanswered:
        note += (
            f" At {unanswered} of the {total} states it has no value for some property, which is not counted."
        )
    return Accuracy(note=note, regions=regions)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("substances", nargs="*", help="default: all")
    store, count = Store(), 0
    for name in parser.parse_args().substances or store.substance_ids():
        for model_id in store.model_ids(name):
            stored = store.coefficients(name, model_id)
            measured = stored.model_copy(update={"accuracy": card(store, name, model_id)})
            write_file(BUILT_IN / stored.substance / f"{model_id}.json", measured)
            count += 1
    print(f"wrote {count} cards to {BUILT_IN}")


if __name__ == "__main__":
    main()
