"""The columns of a table that hold fractions, and those that a mixture's answer adds."""

import re
from collections.abc import Iterable, Iterator, Sequence

from isochore.errors import InputError
from isochore.library.results import Evaluation
from isochore.quantities.units import Basis
from isochore.store.catalogue import Store
from isochore.store.names import key
from isochore.tables.headers import Column, quoted, tidy
from isochore.tables.table import Numbers

# Not before a digit and a hyphen, nor between digits, as in 1,2-dichloroethane.
_SEPARATOR = re.compile(r"[;&]|(?<!\d),|,(?!\d-)")
_MASS, _MOLAR = r"mass|wt|weight|w/w|kg ?/ ?kg", r"mole?|molar|mol ?/ ?mol"
_PREFIX = re.compile(r"^[wxyz][ _]")
_SUFFIX = re.compile(
    rf"\s*[\[{{].*$|\s+\(.*$|(?:[ _,(]+(?:{_MASS}|{_MOLAR}|frac(?:tion)?)\.?)*[ _,(]*%?\)?$", re.IGNORECASE
)
_BASES: dict[Basis, re.Pattern[str]] = {
    "mass": re.compile(rf"^w[ _]|(?<![a-z])(?:{_MASS})(?![a-z])", re.IGNORECASE),
    "molar": re.compile(rf"(?<![a-z])(?:{_MOLAR})(?![a-z])", re.IGNORECASE),
}
_BRACKETS = re.compile(r"[\[{]([^\]}]*)|\(([^)]*[/%][^)]*)")
_OTHER_UNIT = re.compile(r"(?i)pp[mb]|(?<![a-z])(?:[µμun]mol|[µμum]g|vol|v/v)(?![a-z])")
_SHARE = r"(?:s?(?:frac(?:tion)?|percent|pct|%))?"
# A unit of a fraction, in lower case and without spaces, dots or hyphens.
_UNITS: dict[Basis | None, re.Pattern[str]] = {
    None: re.compile(rf"1|{_SHARE}"),
    "molar": re.compile(rf"(?:%|%by)?(?:mol(?:e|ar)?|n/n|(k?mol|lbmol)/(?:100)?\1){_SHARE}"),
    "mass": re.compile(rf"(?:%|%by)?(?:mass|weight|wt|w|gew|w/w|m/m|(k?g|lb)/(?:100)?\1){_SHARE}"),
}
_PREFIXES = {
    "liquid_composition": "x",
    "gas_composition": "y",
    "fugacity_coefficients": "phi",
    "liquid_fugacity_coefficients": "phi_liquid",
    "gas_fugacity_coefficients": "phi_gas",
}


def sought_components(entries: Iterable[str]) -> dict[str, str | None]:
    """From entries such as `methane` and `ethane=C2`, the header that is named for each component, if any."""
    sought: dict[str, str | None] = {}
    for entry in (part for listed in entries for part in _SEPARATOR.split(listed)):
        name, _, header = (part.strip() for part in entry.partition("="))
        if name in sought:
            raise InputError(f"composition_columns: {quoted([name])} is named twice")
        sought[name] = header or None
    return sought


def _headed(headers: Sequence[str], names: Iterable[str | None]) -> list[int]:
    """The columns with one of these names: as it stands, or else beside the likes of `x_` and `[mol%]`."""
    keys, plain = {key(name) for name in names if name}, [tidy(header) for header in headers]
    cut = [_SUFFIX.sub("", text, count=1) for text in plain]
    for spellings in (plain, cut, [_PREFIX.sub("", text) for text in plain + cut]):
        if found := {place % len(plain) for place, text in enumerate(spellings) if key(text) in keys}:
            return sorted(found)
    return []


def _stated(header: str) -> tuple[Basis | None, bool | None]:
    """The basis of a column, and whether it is in percent, as far as its header says."""
    text = tidy(header)
    basis: Basis | None = next((name for name, words in _BASES.items() if words.search(text)), None)
    unit = (
        re.sub(r"[\s._-]", "", "".join(found.groups(""))).lower() if (found := _BRACKETS.search(text)) else ""
    )
    kinds = [name for name, form in _UNITS.items() if form.fullmatch(unit)]
    if not kinds or _OTHER_UNIT.search(text):
        raise InputError(
            f"column {quoted([header])}: give every fraction in the same unit, of 1 or of 100, "
            "by moles or by mass, such as mol% or kg/kg"
        )
    is_percent = bool(re.search(r"(?i)%|percent|pct|/ ?100", text))
    return kinds[0] or basis, is_percent if is_percent or unit else None


def fraction_columns(
    headers: Sequence[str], sought: dict[str, str | None], basis: Basis, taken: Iterable[Column], store: Store
) -> list[Column]:
    """The one column of each component. A header may call it by any of its names."""
    columns = list(taken)
    start = len(columns)
    scales: dict[bool | None, str] = {}
    for name, header in sought.items():
        known = store.substance(name)
        found = _headed(headers, [header or name])
        if not (found or header):
            found = _headed(headers, [known.id, known.name, known.formula, known.cas, *known.aliases])
        if len(found) != 1:
            fault = "several columns may hold" if found else "no column holds"
            raise InputError(
                f"{fault} {quoted([header or name])}: the headers are "
                f"{quoted([headers[place] for place in found] or headers)}. "
                f"Name one in 'composition_columns': {known.id}=HEADER"
            )
        text = headers[found[0]]
        if any(column.position == found[0] for column in columns):
            raise InputError(f"composition_columns: column {quoted([text])} is named twice")
        stated, is_percent = _stated(text)
        if stated not in (None, basis):
            raise InputError(f"column {quoted([text])} says {stated}; set 'composition_basis' to that")
        scales[is_percent] = text
        if True in scales and False in scales:
            raise InputError(
                f"columns {quoted([scales[True], scales[False]])}: give every fraction in the same unit"
            )
        columns.append(Column(found[0], text, name, "1"))
    return [column._replace(unit="%") if True in scales else column for column in columns[start:]]


def detail_columns(evaluation: Evaluation, outputs: Sequence[str]) -> Iterator[Numbers]:
    """Such as `liquid_rho`, `y_methane` and `phi_methane`, as far as they were asked for."""
    extras = evaluation.extras
    for side in ("liquid", "gas"):
        for name in outputs if side in extras else ():
            yield Numbers(f"{side}_{name}", evaluation.units[name], extras[side][name])
    for field, prefix in _PREFIXES.items():
        for component, values in extras.get(field, {}).items():
            yield Numbers(f"{prefix}_{component}", "1", values)
