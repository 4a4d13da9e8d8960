"""The columns of a request as checked arrays, in the reduced variables that the fit works in."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self, get_args

import numpy as np

from isochore.equations.contract import GAS_CONSTANT
from isochore.equations.limits import Range
from isochore.errors import InputError
from isochore.fitting.schema import FitError, FitRequest, FitWeights, TableName
from isochore.numerics.memory import Array
from isochore.store.schema import CriticalPoint, Substance

Table = dict[str, Array]
"""Columns of one length, with NaN where a value was not measured. `row` is the index in the request."""

_NEAR_IDEAL = 0.25
"""Data that reach down to this reduced density vouch for the thinner gas too, whose limit is exact."""


@dataclass(frozen=True)
class Scales:
    """A substance, and the critical point by which its data are reduced."""

    substance: Substance
    critical: CriticalPoint

    @property
    def R(self) -> float:
        """J/(kg K)"""
        return GAS_CONSTANT / self.substance.molar_mass

    def ideal_cv(self, T: Array) -> Array:
        """Cv/R of the ideal gas."""
        return self.substance.ideal_gas.isochoric_heat_capacity(T, self.substance.molar_mass) / self.R

    @property
    def zc(self) -> float:
        return self.critical.P / (self.critical.rho * self.R * self.critical.T)

    def bounds(self, column: str) -> tuple[float, float, str]:
        """Limits far outside any measurement, and the unit. They catch wrong units and overflow."""
        T, P, rho, R = self.critical.T, self.critical.P, self.critical.rho, self.R
        return {
            "T": (0.05 * T, 1e4 * T, "K"),
            "rho": (1e-20 * rho, 20 * rho, "kg/m3"),
            "P": (1e-20 * P, 1e6 * P, "Pa"),
            "Cv": (0.05 * R, 1e4 * R, "J/(kg K)"),
            "w": (0.01 * (R * T) ** 0.5, 1e3 * (R * T) ** 0.5, "m/s"),
            "B": (-1e9 / rho, 20 / rho, "m3/kg"),
            "weight": (0.0, 1e6, ""),
        }[column.partition("_")[0]]


@dataclass(frozen=True)
class Observations:
    """All the data of a fit in SI units, without the rows that have no weight or no measured value."""

    points: Table
    virial: Table
    saturation: Table

    @classmethod
    def read(cls, request: FitRequest, scales: Scales) -> Self:
        """Raises `InputError`, naming the column and row, for a value that cannot be a measurement."""
        points = _table(request, "", ("T", "rho"), ("P", "Cv", "w"), scales)
        virial = _table(request.virial, "virial.", ("T", "B"), (), scales)
        saturation = _table(request.saturation, "saturation.", ("T", "P"), ("rho_liquid", "rho_gas"), scales)
        if np.any(saturation["T"] >= scales.critical.T):
            raise InputError(f"saturation.T: must be below the critical temperature, {scales.critical.T:g} K")
        rho_c = scales.critical.rho
        if np.any(saturation["rho_liquid"] <= rho_c) or np.any(saturation["rho_gas"] >= rho_c):
            raise InputError(f"saturation: rho_gas and rho_liquid must straddle the critical {rho_c:g} kg/m3")
        measured = np.isfinite(points["P"]) | np.isfinite(points["Cv"]) | np.isfinite(points["w"])
        return cls(_rows(points, measured), virial, saturation)

    def count(self, weights: FitWeights, *, distinct: bool = False) -> int:
        """The number of measured values that have weight. With `distinct`, repeats count once."""
        columns = [(self.points, name, getattr(weights, name)) for name in ("P", "Cv", "w")]
        columns += [(self.saturation, name, weights.saturation) for name in ("P", "rho_liquid", "rho_gas")]
        total = 0
        for table, name, weight in (*columns, (self.virial, "B", weights.B)):
            states = np.column_stack([table["T"], table.get("rho", table["T"])])
            measured = states[np.isfinite(table[name]) & (weight > 0)]
            total += len(np.unique(measured, axis=0) if distinct else measured)
        return total

    def extent(self, scales: Scales) -> Range:
        """The smallest range that holds the data. B(T) alone stands for the gas up to a tenth of ρc."""
        points, saturation = self.points, self.saturation
        T = np.concatenate([points["T"], self.virial["T"], saturation["T"]])
        if T.min() == T.max():
            raise FitError("degenerate_data", f"every point is at {T[0]:g} K; add other temperatures")
        if len(T) == len(self.virial["T"]):
            return Range(T_min=T.min(), T_max=T.max(), rho_max=0.1 * scales.critical.rho)
        P = np.concatenate([points["P"], saturation["P"]])
        rho = np.concatenate([points["rho"], saturation["rho_liquid"], saturation["rho_gas"]])
        P_max, rho_max = (np.nanmax(column, initial=0) or None for column in (P, rho))
        has_gas = len(T) > len(points["T"]) or points["rho"].min() <= _NEAR_IDEAL * scales.critical.rho
        rho_min = None if has_gas else points["rho"].min()
        return Range(T_min=T.min(), T_max=T.max(), P_max=P_max, rho_min=rho_min, rho_max=rho_max)

    def unweighted(self) -> Self:
        tables = (self.points, self.virial, self.saturation)
        return type(self)(*(table | {"weight": np.ones(len(table["T"]))} for table in tables))

    def thinned(self, size: int) -> Self:
        """At most `size` rows of each table, drawn at random but the same on every call."""
        order = np.random.default_rng(0).permutation
        return self.keeping(lambda _, table: order(len(table["T"]))[:size])

    def keeping(self, choose: Callable[[TableName, Table], np.ndarray]) -> Self:
        """The rows of each table that `choose` gives, as a mask or as indices."""
        tables = {name: getattr(self, name) for name in get_args(TableName)}
        return type(self)(**{name: _rows(table, choose(name, table)) for name, table in tables.items()})


def _rows(table: Table, chosen: np.ndarray) -> Table:
    return {name: column[chosen] for name, column in table.items()}


def _table(
    source: object, prefix: str, required: Sequence[str], optional: Sequence[str], scales: Scales
) -> Table:
    size = len(getattr(source, "T", ()))
    table = {"row": np.arange(size, dtype=float)}
    for name in (*required, *optional, "weight"):
        given = getattr(source, name, None)
        column = np.full(size, np.nan) if given is None else np.array(given, float)
        if len(column) != size:
            raise InputError(f"{prefix}{name}: has {len(column)} values, but {prefix}T has {size}")
        if name in required and np.isnan(column).any():
            raise InputError(f"{prefix}{name}[{np.isnan(column).argmax()}]: is null, but every row needs it")
        low, high, unit = scales.bounds(name)
        if (wrong := (column < low) | (column > high)).any():
            row = wrong.argmax()
            limits = f"{low:.3g} to {high:.3g} {unit}".rstrip()
            raise InputError(f"{prefix}{name}[{row}]: {column[row]:g} is not plausible; expected {limits}")
        table[name] = column
    table["weight"] = np.nan_to_num(table["weight"], nan=1.0)
    return _rows(table, table["weight"] > 0)
