"""The substances and models on offer: the built-in store, and users' own folders."""

import functools
import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import orjson

from isochore.errors import InputError, NotFoundError, StoreError
from isochore.store.files import SUBSTANCE_FILE, Stored, json_files, read_file
from isochore.store.memo import Memo
from isochore.store.names import Names, key, quoted, suggestion
from isochore.store.schema import CoefficientSet, Substance
from isochore.thermo.fluid import Critical, Fluid

if TYPE_CHECKING:
    from isochore.thermo.model import Model

# A wheel carries the store inside the package; a source tree has it at the top.
_PACKAGE = Path(__file__).resolve().parents[1]
BUILT_IN = (_PACKAGE if (_PACKAGE / "models_store").is_dir() else _PACKAGE.parents[1]) / "models_store"

INLINE_MODELS = 64
"""How many models built from inline sets are kept."""


class Store:
    """The built-in substances and coefficient sets, plus those in `folders`.

    A built-in file is read when it is first needed. The files in `folders` are all read and checked at
    once, and a fault raises `StoreError` with its path and field. A store is safe to share between threads.
    """

    def __init__(self, *folders: str | os.PathLike[str]) -> None:
        # Every path comes from a listing such as this one; a caller's name only ever picks among them.
        self._built_in = {path.name: path for path in BUILT_IN.iterdir() if path.is_dir()}
        self._substances: dict[str, Substance] = {}
        self._sets: dict[tuple[str, str], CoefficientSet] = {}
        self._set_paths: dict[str, dict[str, Path]] = {}
        self._models: Memo[Model] = Memo()
        self._inline: Memo[Model] = Memo(INLINE_MODELS)
        self._add([Path(folder).expanduser() for folder in folders])

    def substance_ids(self) -> list[str]:
        """The ID of every substance, in alphabetical order."""
        return sorted({*self._built_in, *self._substances})

    def substance(self, name: str) -> Substance:
        """A substance by its ID, name, alias, CAS number or formula. Raises `NotFoundError`."""
        if not isinstance(name, str):
            raise InputError(f"substance: expected a name, not a {type(name).__name__}")
        if name not in self._substances and name not in self._built_in:
            name = self._names.resolve(name)
        if name not in self._substances:
            self._substances[name] = _read(Substance, self._built_in[name] / SUBSTANCE_FILE)
        return self._substances[name]

    def model_ids(self, name: str) -> list[str]:
        """The ID of every model of a substance, in alphabetical order."""
        return sorted(self._paths(self.substance(name).id))

    def coefficients(self, name: str, model: str | None = None) -> CoefficientSet:
        """A stored coefficient set; by default the substance's most accurate. Raises `NotFoundError`."""
        substance = self.substance(name)
        model = self._model_id(substance, model)
        if (substance.id, model) not in self._sets:
            self._sets[substance.id, model] = _read(CoefficientSet, self._paths(substance.id)[model])
        return self._sets[substance.id, model]

    def model(self, name: str, model: str | None = None) -> "Model":
        """The model of a stored set, with its phase boundary computed on first use."""
        stored = self.coefficients(name, model)
        return self._models.get((stored.substance, stored.model), lambda: self._make(stored))

    def build(self, coefficients: CoefficientSet, substance: str | None = None) -> "Model":
        """The model of a set that is not stored. `substance`, if given, must be the set's own."""
        owner = self._owner(coefficients)
        if substance is not None and (named := self.substance(substance)).id != owner.id:
            raise InputError(f"substance: the coefficient set is for {owner.id!r}, not {named.id!r}")
        physics = coefficients.model_dump_json(exclude={"model", "source", "accuracy"})
        return self._inline.get(hashlib.sha256(physics.encode()).digest(), lambda: self._make(coefficients))

    def fluid(self, coefficients: CoefficientSet) -> Fluid:
        """A set's equation, joined with what all models of its substance share."""
        substance = self._owner(coefficients)
        return Fluid(
            equation=coefficients.equation,
            molar_mass=coefficients.molar_mass,
            gas_constant=coefficients.gas_constant,
            T_reducing=coefficients.reducing.T,
            rho_reducing=coefficients.reducing.rho,
            range=coefficients.range,
            ideal_gas=substance.ideal_gas,
            critical=Critical(substance.critical.T, substance.critical.P, substance.critical.rho),
            melting_line=substance.melting_line,
            blend=substance.blend,
        )

    def _make(self, coefficients: CoefficientSet) -> "Model":
        from isochore.thermo.model import Model

        substance = self._owner(coefficients)
        lender = None
        if coefficients.equation.gas_only and substance.boundary_model:
            lender = self.model(substance.id, substance.boundary_model)
        return Model(self.fluid(coefficients), lender)

    @functools.cached_property
    def _names(self) -> Names:
        files = (folder / SUBSTANCE_FILE for folder in self._built_in.values())
        return Names(orjson.loads(file.read_bytes()) for file in files)

    def _paths(self, substance_id: str) -> dict[str, Path]:
        if substance_id not in self._set_paths:
            files = self._built_in[substance_id].glob("[!.]*.json") if substance_id in self._built_in else ()
            self._set_paths[substance_id] = {file.stem: file for file in files if file.name != SUBSTANCE_FILE}
        return self._set_paths[substance_id]

    def _model_id(self, substance: Substance, model: str | None) -> str:
        wanted, known = substance.default_model if model is None else model, self._paths(substance.id)
        if not isinstance(wanted, str):
            raise InputError(f"model: expected a model ID, not a {type(wanted).__name__}")
        if wanted in known:
            return wanted
        if found := _same_name(wanted, known):
            return found
        hint = suggestion(wanted, known) or f"; it has {', '.join(sorted(known)) or 'none'}"
        raise NotFoundError(f"{substance.id} has no model {quoted(wanted)}{hint}")

    def _owner(self, coefficients: CoefficientSet) -> Substance:
        try:
            substance = self.substance(coefficients.substance)
        except NotFoundError as error:
            raise NotFoundError(
                "a coefficient set needs its substance in the store, for the ideal-gas part "
                f"(add a {SUBSTANCE_FILE} for a new one with --store): {error}"
            ) from None
        if abs(coefficients.molar_mass / substance.molar_mass - 1) > 0.01:
            raise InputError(
                f"molar_mass: {coefficients.molar_mass:g} kg/mol is not that of {substance.id}, "
                f"{substance.molar_mass:g} kg/mol"
            )
        return substance

    def _add(self, folders: list[Path]) -> None:
        paths = {path.resolve(): path for folder in folders for path in json_files(folder)}
        files = {path: read_file(path) for path in paths.values()}
        substances = {path: stored for path, stored in files.items() if isinstance(stored, Substance)}
        for path, substance in substances.items():
            with _blaming(path):
                self._names.add(substance.model_dump())
            self._substances[substance.id] = substance
        for path, stored in files.items():
            if isinstance(stored, CoefficientSet):
                with _blaming(path):
                    self._add_set(path, stored)
        for path, substance in substances.items():
            if not self._paths(substance.id):  # it awaits its first fit
                continue
            with _blaming(path, "default_model"):
                self.coefficients(substance.id)
            with _blaming(path, "boundary_model"):
                lender = substance.boundary_model
                if lender and self.coefficients(substance.id, lender).equation.gas_only:
                    raise InputError(f"{lender!r} describes gas only, so it has no phase boundary to lend")

    def _add_set(self, path: Path, coefficients: CoefficientSet) -> None:
        substance_id = self._owner(coefficients).id
        known = self._paths(substance_id)
        if taken := _same_name(coefficients.model, known):
            raise InputError(f"model: {substance_id} already has a model {taken!r}, in {known[taken]}")
        coefficients.equation.constants()
        known[coefficients.model] = path
        self._sets[substance_id, coefficients.model] = coefficients.model_copy(
            update={"substance": substance_id}
        )


def _same_name(name: str, known: dict[str, Path]) -> str | None:
    wanted = key(name)
    return next((other for other in known if key(other) == wanted), None)


def _read(kind: type[Stored], path: Path) -> Stored:
    stored = read_file(path)
    if not isinstance(stored, kind):
        raise StoreError(f"{path}: only {SUBSTANCE_FILE} describes a substance, and it holds no equation")
    return stored


@contextmanager
def _blaming(*place: object) -> Iterator[None]:
    try:
        yield
    except (InputError, NotFoundError) as error:
        raise StoreError(": ".join(map(str, (*place, error)))) from None
