"""Fit the sets of the built-in store that are neither published nor a correlation.

    python -m tools.fit_sets [--released] [--substance ID] [MODEL ...]

The data are states computed from `reference`, drawn with fixed seeds. Run `tools.accuracy_cards` afterwards.
"""

import argparse
import json
from collections.abc import Callable, Iterator

from isochore.fitting.fitter import fit
from isochore.fitting.schema import FitRequest
from isochore.store.catalogue import BUILT_IN, Store
from isochore.store.files import parse_coefficients
from isochore.store.schema import CoefficientSet
from tools import crossover_sets, recipes
from tools import reference_states as states
from tools.deserved_range import deserved
from tools.narrowed_ranges import narrowed
from tools.published_sets import write
from tools.recipes import CORE, POLAR, Recipe


def plan(store: Store) -> Iterator[tuple[str, str, Callable[..., Recipe]]]:
    """The model ID, substance and recipe of each set."""
    gases = [
        name for name in store.substance_ids() if {"fogelson", "reference"} <= set(store.model_ids(name))
    ]
    for model, names, recipe in (
        ("crossover", crossover_sets.pure_fluids(store), crossover_sets.recipe),
        ("combined", CORE[:1], recipes.combined),
        ("kaplun-wide", CORE, recipes.kaplun("kaplun-wide", 0.3)),
        ("kaplun-critical", CORE, recipes.kaplun("kaplun-critical", 0.3)),
        ("kaplun-3", CORE, recipes.kaplun("kaplun-3", 0.3)),
        ("cubic-5", ("helium",), recipes.helium_regular("cubic-5")),
        ("km7", ("helium",), recipes.helium_regular("km7")),
        ("kaplun-virial", (*CORE, "helium", *POLAR), recipes.kaplun_virial),
        ("nedostup", (*CORE, "lennard-jones"), recipes.nedostup),
        ("fogelson-refit", gases, recipes.fogelson),
    ):
        for name in names:
            yield model, name, recipe


def is_released(model: str, name: str) -> bool:
    """Whether version 0.2.0 has the set. Its fitter was another, so a refit would move the constants."""
    return model != "crossover" or name in crossover_sets.RELEASED


def make(store: Store, model: str, name: str, recipe: Callable[..., Recipe]) -> CoefficientSet:
    if name == "lennard-jones":
        request, notes, corrections = recipes.lennard_jones(store)
    else:
        reference = store.model(name, "reference")
        request, notes, corrections = recipe(store, name, reference, states.seeded("fit", model, name))
        request["critical"] = reference.critical._asdict()
        notes = ("Fitted to states computed from the reference equation, not to measurements.", *notes)
        if request["range"].T_max > (T_max := reference.fluid.range.T_max):
            notes += (f"Above {T_max:g} K those states are extrapolations of the reference equation.",)
    request |= {"keep_outliers": True, "similar_fluids": False, "phase": "homogeneous"}
    # Data this complete lead `crossover` from its typical values to the minimum that more starts find too.
    result = fit(
        FitRequest(substance=name, model=model, **request), store, starts=1 if model == "crossover" else None
    )
    figures = ", ".join(f"{key} {deviation.rms:.2g}" for key, deviation in result.deviations.items())
    print(f"{model:16}{name:22}rms %: {figures}", flush=True)
    if not result.stability.passed:
        raise SystemExit(f"{name}/{model} is not stable: {'; '.join(result.stability.problems)}")

    stored = json.loads(
        result.coefficients.model_dump_json(), parse_float=lambda text: float(f"{float(text):.11g}")
    )
    source = stored["source"]
    source |= {"notes": [*notes, *source["notes"]], "corrections": corrections}
    source["origin"] = "reconstruction" if model == "combined" else "fitted"
    coefficients = parse_coefficients(stored)
    return narrowed(coefficients) if is_released(model, name) else deserved(store, coefficients)


def main() -> None:
    store = Store()
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("models", nargs="*", help="model IDs; default: all")
    parser.add_argument("--substance", action="append", default=[], metavar="ID", help="default: all")
    parser.add_argument("--released", action="store_true", help="refit released sets too, which changes them")
    options, sets = parser.parse_args(), list(plan(store))
    for column, wanted in enumerate((options.models, options.substance)):
        if unknown := set(wanted) - {entry[column] for entry in sets}:
            parser.error(f"there is no such fitted set for {min(unknown)}")
        sets = [entry for entry in sets if entry[column] in wanted or not wanted]
    chosen = [entry for entry in sets if options.released or not is_released(*entry[:2])]
    for model, name, recipe in chosen:
        write(BUILT_IN, make(store, model, name, recipe))
    print(f"wrote {len(chosen)} sets, and left {len(sets) - len(chosen)} released ones as they are")


if __name__ == "__main__":
    main()
