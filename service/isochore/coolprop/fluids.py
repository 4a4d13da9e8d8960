"""From a fluid string such as 'PR::CO2' to a model, here or on the server that `ISOCHORE_URL` names."""

import functools
import os
import re
from collections.abc import Callable
from typing import NamedTuple, cast

from isochore.coolprop import fallback
from isochore.coolprop.backend import Backend
from isochore.coolprop.fallback import UnsupportedError
from isochore.coolprop.mixture_backend import MixtureBackend
from isochore.errors import InputError, NotFoundError
from isochore.library.arguments import built_in_store
from isochore.library.composition import PLAIN, Recipe, normalised
from isochore.library.connection import client_for
from isochore.library.handle import RETRIES, TIMEOUT
from isochore.library.reference_states import ReferenceState, Shift
from isochore.library.remote import RemoteSource, identities, mixture_names
from isochore.library.sources import Customs, Identity, LocalSource, Source
from isochore.quantities.units import SI, Basis
from isochore.store.catalogue import Store

_MODELS = {
    **dict.fromkeys(("", "?")),
    # The last of each is what `backend_name` gives, from which callers build further states.
    **dict.fromkeys(("HEOS", "HelmholtzEOSMixtureBackend", "HelmholtzEOSBackend"), "reference"),
    **dict.fromkeys(("GERG2008", "GERG2008Backend"), "gerg-2008"),
    **dict.fromkeys(("PR", "Peng-Robinson", "PengRobinsonBackend"), "peng-robinson"),
}
_LACKING = {
    "INCOMP": "incompressible liquids and brines (INCOMP::)",
    "REFPROP": "REFPROP (REFPROP::)",
    "IF97": "the industrial formulation for water (IF97::)",
    "SRK": "the Soave-Redlich-Kwong equation (SRK::)",
    "VTPR": "the volume-translated Peng-Robinson equation (VTPR::)",
    "PCSAFT": "PC-SAFT (PCSAFT::)",
    **dict.fromkeys(("TTSE", "BICUBIC", "SVDSBTL"), "tabular back ends (TTSE, BICUBIC, SVDSBTL)"),
}
SPIN_ISOMERS = {
    f"{kind}{element}": f"{number}{kind[0]}"
    for element, number in (("hydrogen", "1333-74-0"), ("deuterium", "7782-39-0"))
    for kind in ("ortho", "para")
}
"""They have no CAS numbers, and CoolProp makes these up."""
# CoolProp's quality is molar. Every other quantity stays per kilogram, as for a pure fluid.
_MOLAR_QUALITY = Customs("molar", {name: unit for name, unit in SI.items() if "kg" in unit})
_NO_SHIFT = Shift(0.0, 0.0)
_FRACTION = re.compile(r"([^\[\]]+)\[([^\[\]]+)\]")
_SOLUTION = re.compile(r"(.+)-([0-9.]+)%")


class Place(NamedTuple):
    """A server, or else this process with these folders of the user's."""

    url: str | None
    token: str | None = None
    folders: str = ""


def place_for(url: str | None = None, token: str | None = None) -> Place:
    """The environment's, unless the caller names a server. The environment's token goes to its URL alone."""
    if url:
        return Place(url, token)
    if url := os.environ.get("ISOCHORE_URL", "").strip():
        return Place(url, token or os.environ.get("ISOCHORE_TOKEN", "").strip() or None)
    return Place(None, None, os.environ.get("ISOCHORE_STORE", "").strip())


@functools.cache
def _store(folders: str) -> Store:
    return Store(*filter(None, map(str.strip, folders.split(os.pathsep)))) if folders else built_in_store()


def _source_at(place: Place, name: str | None, model: str | None, customs: Customs, recipe: Recipe) -> Source:
    if place.url:
        client = client_for(place.url, place.token, TIMEOUT, RETRIES)
        return RemoteSource(name, model, customs, client, recipe)
    return LocalSource(name, model, customs, _store(place.folders), recipe=recipe)


def source_at(place: Place, name: str, model: str | None, zeros: ReferenceState = "default") -> Source:
    return _source_at(place, name, model, Customs(reference_state=zeros), PLAIN)


def mixtures_at(place: Place) -> list[str]:
    if place.url:
        return mixture_names(client_for(place.url, place.token, TIMEOUT, RETRIES))
    mixtures = _store(place.folders).mixtures
    return [mixtures.named(id).name for id in mixtures.ids()]


@functools.lru_cache(maxsize=8)
def identities_at(place: Place) -> list[Identity]:
    if place.url:
        return identities(client_for(place.url, place.token, TIMEOUT, RETRIES))
    store = _store(place.folders)
    return [Identity.model_validate(store.substance(id)) for id in store.substance_ids()]


def extract_backend(text: str) -> tuple[str, str]:
    """The back end of a fluid string, or '?', and the rest."""
    backend, mark, rest = re.sub(r"^REFPROP-(MIX:)?", "REFPROP::", text).partition("::")
    return (backend, rest) if mark else ("?", text)


def extract_fractions(text: str) -> tuple[list[str], list[float]]:
    """The names in a string such as 'R32[0.7]&R125[0.3]', and their fractions if it has them."""
    if solution := _SOLUTION.fullmatch(text):
        return [solution[1]], [float(solution[2]) / 100]
    if "[" not in text:
        return text.split("&"), []
    parts = [_FRACTION.fullmatch(part) for part in text.split("&")]
    if not all(parts):
        raise ValueError(f"{text!r:.80}: give each fluid a fraction, as in 'R32[0.7]&R125[0.3]'")
    return [part[1] for part in parts if part], [float(part[2]) for part in parts if part]


_shifts: dict[tuple[str, str], Shift] = {}
version = 0
"""Counts changes of reference state and of mixing rules, for whoever keeps a `Backend` by its name."""


def set_shift(backend: Backend, shift: Shift) -> None:
    """For the states that are made from now on."""
    global version
    _shifts[backend.ids] = shift
    version += 1


class Blend(NamedTuple):
    """A mixture as a caller has named it. It has no `fractions` until they are set."""

    place: Place
    backend: str
    names: tuple[str, ...]
    fractions: tuple[float, ...] = ()
    basis: Basis = "molar"

    def component(self, index: int) -> Backend:
        return backend_for(self.backend, self.names[index], self.place)


_linear_pairs: set[frozenset[str]] = set()
_is_altered = False


def lacks_parameters(first: Backend, second: Backend) -> bool:
    makeup = _mixture_source(Blend(place_for(), "?", (first.ids[0], second.ids[0])), True).makeup
    return bool(makeup and makeup.estimated_pairs)


def allow_estimate(first: Backend, second: Backend) -> None:
    """Let these two mix by the linear rule."""
    global version
    _linear_pairs.add(frozenset((first.ids[0], second.ids[0])))
    version += 1


def note_altered() -> None:
    """A real CoolProp's mixtures are now other than ours, so it must answer for them all."""
    global version, _is_altered
    _is_altered = True
    version += 1


def _id_of(name: str) -> str:
    return next((id for id, number in SPIN_ISOMERS.items() if number == name), name)


def _lack(backend: str, fluid: str, error: Exception) -> UnsupportedError:
    shown = fluid if backend in ("", "?") else f"{backend}::{fluid}"
    return UnsupportedError(f"{shown!r:.80}", str(error))


@functools.lru_cache(maxsize=512)
def _source(place: Place, backend: str, fluid: str) -> Source:
    """Of a pure fluid, or of a named mixture whatever its pairs."""
    (name,), fractions = extract_fractions(fluid)
    if fractions not in ([], [1.0]):
        raise ValueError(f"{fluid!r:.80}: the fraction of a lone fluid is 1")
    model = _MODELS.get(backend, backend)
    try:
        try:
            return source_at(place, _id_of(name), model)
        except InputError:  # A server of an earlier release would refuse this field.
            return _source_at(place, name, model, Customs(), Recipe(estimate_pairs=True))
    except NotFoundError as error:
        raise _lack(backend, fluid, error) from None


@functools.lru_cache(maxsize=512)
def _mixture_source(blend: Blend, molar_quality: bool) -> Source:
    place, backend, names, fractions, basis = blend
    composition = dict(zip(map(_id_of, names), fractions or [1 / len(names)] * len(names), strict=True))
    if len(composition) < len(names):
        raise ValueError(f"{'&'.join(names)!r:.80} names a fluid twice")
    normalised(composition)  # A wrong sum is the caller's fault, and is not handed over.
    customs, model = _MOLAR_QUALITY if molar_quality else Customs(), _MODELS.get(backend, backend)
    try:
        return _source_at(place, None, model, customs, Recipe(composition, basis, True))
    except (NotFoundError, InputError) as error:
        raise _lack(backend, "&".join(names), error) from None


_shifted = cast(Callable[[Source, Shift], Backend], functools.lru_cache(maxsize=512)(Backend))


def _pure_backend(source: Source) -> Backend:
    plain = _shifted(source, _NO_SHIFT)
    return _shifted(source, _shifts[plain.ids]) if plain.ids in _shifts else plain


@functools.lru_cache(maxsize=512)
def _mixed(blend: Blend, shift: Shift) -> Backend:
    by_mass = functools.partial(_mixture_source, blend, False)
    return MixtureBackend(_mixture_source(blend, True), by_mass, shift, bool(blend.fractions))


def mixture_backend(blend: Blend) -> Backend:
    """A pure one, if only one fraction is above zero. As in CoolProp, its zeros are its components'."""
    if _is_altered and fallback.real:
        raise UnsupportedError("mixtures with altered parameters")
    source = _mixture_source(blend, True)
    if not (makeup := source.makeup):
        return _pure_backend(source)
    for pair in makeup.estimated_pairs:
        if frozenset(pair) not in _linear_pairs:
            remedy = "apply_simple_mixing_rule(first, second, 'linear') gives a rough estimate"
            raise UnsupportedError(f"parameters for {' + '.join(pair)}", remedy)
    shifts = [(w, _shifts.get((id, makeup.model), _NO_SHIFT)) for id, w in makeup.mass_composition.items()]
    return _mixed(blend, Shift(sum(w * each.h for w, each in shifts), sum(w * each.s for w, each in shifts)))


def find(backend: str, fluid: str, place: Place | None = None) -> Backend | Blend:
    """Raises `UnsupportedError` for what only CoolProp may have."""
    if not (isinstance(backend, str) and isinstance(fluid, str)):
        raise TypeError("a back end and a fluid are strings, such as 'HEOS' and 'Water'")
    if backend in ("", "?"):
        backend, fluid = extract_backend(fluid)
    if backend not in _MODELS and (what := _LACKING.get(re.split(r"[&?]", backend)[0])):
        raise UnsupportedError(what)
    place = place or place_for()
    if "&" in fluid:
        names, fractions = extract_fractions(fluid)
        return Blend(place, backend, tuple(names), tuple(fractions))
    source = _source(place, backend, fluid)
    if makeup := source.makeup:
        return Blend(place, backend, tuple(makeup.composition), tuple(makeup.composition.values()))
    return _pure_backend(source)


def backend_for(backend: str, fluid: str, place: Place | None = None) -> Backend:
    """As `find`, and the same for a mixture."""
    found = find(backend, fluid, place)
    return mixture_backend(found) if isinstance(found, Blend) else found
