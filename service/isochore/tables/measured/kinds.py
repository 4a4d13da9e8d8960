"""Which kind of table a file holds, and which of its rows a fit can use."""

from collections.abc import Collection, Mapping

import numpy as np
from numpy.typing import NDArray

from isochore.numerics.memory import Array
from isochore.tables.measured.schema import MEASURED, Kind

SIDES = {"rho_liquid": "liquid", "rho_gas": "gas"}
_SAMPLE = 300
# One slip among five vapour pressures still leaves 6 of the 10 pairs in order; a grid of states leaves half.
_IN_ORDER = 0.6


def kind_of(roles: Collection[str]) -> Kind:
    """The kind that columns with these roles make."""
    if "rho" not in roles and any(side in roles for side in SIDES):
        return "saturation"
    if any(role in roles for role in ("Cv", "Cp", "w")) or ("rho" in roles and "P" in roles):
        return "states"
    if "B" in roles:
        return "virial"
    return "saturation" if "P" in roles else "states"


def rises_with(T: Array, P: Array) -> bool:
    """Whether P could be a vapour pressure: it rises with T, and by more than an ideal gas's would."""
    known = np.flatnonzero((T > 0) & (P > 0))
    T, P = (np.log(column[known[:: len(known) // _SAMPLE + 1]]) for column in (T, P))
    warmer, higher = T[:, None] - T, P[:, None] - P
    pairs = np.triu((abs(warmer) > 1e-3) | (abs(higher) > 0.05))
    return not pairs.any() or bool(np.mean((warmer * higher > 2 * warmer**2)[pairs]) >= _IN_ORDER)


def lack(kind: Kind, roles: Collection[str]) -> str | None:
    """What a table lacks to be of any use, and the remedy."""
    measured = [name for name in MEASURED[kind][1:] if name in roles]
    if "T" not in roles:
        return "no column holds T. Name one in 'inputs', as T=HEADER, or give one value, as T=298.15K"
    if kind != "states":
        wanted = MEASURED[kind][1:]
        return (
            None
            if measured
            else f"no column holds {' or '.join(wanted)}. Name one in 'inputs': {wanted[0]}=HEADER"
        )
    if len(measured) > 1 and ("P" in roles or "rho" in roles):
        return None
    if "P" in roles:
        return "no column holds rho, Cv, Cp or w. Name one in 'inputs', such as rho=HEADER"
    remedy = "no column holds P. Name one in 'inputs', as P=HEADER, or give one value, as P=101.325kPa"
    return remedy + (
        "; for coexisting densities write rho_liquid=HEADER or rho_gas=HEADER" * ("rho" in roles)
    )


def wants(kind: Kind, columns: Mapping[str, Array]) -> dict[str, NDArray[np.bool_]]:
    """The rows that cannot be used, by what they lack. An invalid value is NaN by now."""
    has = {name: np.isfinite(columns[name]) for name in (*MEASURED[kind], "weight") if name in columns}
    measured = [name for name in MEASURED[kind][1:] if name in has]
    count = np.sum([has[name] for name in measured], axis=0)
    lacking = {"T": ~has["T"]}
    if kind == "states":
        fixing = [name for name in ("P", "rho") if name in has]
        lacking[" or ".join(fixing)] = ~np.any([has[name] for name in fixing], axis=0)
        for name in measured:
            lacking[" or ".join(other for other in measured if other != name)] = (count == 1) & has[name]
    else:
        lacking[" or ".join(measured)] = count == 0
    return lacking | ({"weight": ~has["weight"]} if "weight" in has else {})
