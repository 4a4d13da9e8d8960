"""Joins the measurements of several files into the data of one fit."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from isochore.tables.measured.schema import KINDS, Measurements

_TABLES = {"points": "states", "saturation": "saturation", "virial": "virial"}


@dataclass(frozen=True)
class MergedMeasurements:
    """`fields` are arguments of `fit`. `origins` has each row's file and place in it, by kind of table."""

    fields: dict[str, Any]
    origins: dict[str, list[tuple[str, str]]]

    def origin(self, table: str, row: int) -> tuple[str, str] | None:
        """The file and place of a row that a fit's result names, if it came from these files."""
        rows = self.origins.get(_TABLES.get(table, table), [])
        return rows[row] if 0 <= row < len(rows) else None

    def place(self, table: str, row: int) -> str:
        """The same in words, such as `pvt.csv, line 12`."""
        return ", ".join(filter(None, self.origin(table, row) or (table, f"row {row}")))


def _joined(tables: Sequence[dict[str, Any]], sizes: Sequence[int]) -> dict[str, Any]:
    """The tables one below the other, with null where one lacks a column."""
    joined: dict[str, Any] = {}
    for name in dict.fromkeys(name for table in tables for name in table):
        if name == "uncertainty":
            joined[name] = _joined([table.get(name, {}) for table in tables], sizes)
        else:
            parts = (table.get(name, [None] * size) for table, size in zip(tables, sizes, strict=True))
            joined[name] = [value for part in parts for value in part]
    return joined


def merge_measurements(files: Iterable[Measurements]) -> MergedMeasurements:
    """The rows of all `files`, in their order, as the arguments of one fit."""
    files = list(files)
    fields: dict[str, Any] = {}
    origins = {}
    for kind in KINDS:
        if alike := [file for file in files if file.kind == kind]:
            tables = [file.fields if kind == "states" else file.fields[kind] for file in alike]
            table = _joined(tables, [len(file.places) for file in alike])
            fields |= table if kind == "states" else {kind: table}
            origins[str(kind)] = [(file.name, place) for file in alike for place in file.places]
    return MergedMeasurements(fields, origins)
