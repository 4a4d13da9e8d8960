"""Writes a table and its results as CSV or TSV, for the program that saved the table."""

import codecs
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import orjson

from isochore.numerics.memory import Array
from isochore.tables.numbers import MARKS, Decimal
from isochore.tables.table import Labels, Numbers, Table

# A spreadsheet runs a cell that starts with one of these signs. A signed number is left as it is.
_FORMULA = re.compile(r"\s*(?:[=@]|[-+](?![\d.,'\s]*+(?:[eE][-+]?\d+)?\s*\Z))")
_ANY_FORMULA = re.compile(r"\0\s*[-+=@]")


class Dialect(NamedTuple):
    """How the text is written. It is UTF-8, apart from bytes of the input that were not."""

    separator: str = ","
    decimal: Decimal = "point"
    byte_order_mark: bool = False


def _inert(cells: Sequence[str]) -> Sequence[str]:
    """`cells`, with an apostrophe before any that a spreadsheet would take for a formula."""
    if not _ANY_FORMULA.search("\0" + "\0".join(cells)):
        return cells
    return [f"'{cell}" if _FORMULA.match(cell) else cell for cell in cells]


def _quoted(cells: Sequence[str], separator: str) -> Sequence[str]:
    """Most columns need no quotes. Finding that at once is several times as fast as the csv module."""
    marks, joined = f'{separator}"\r\n', "".join(cells)
    if not any(mark in joined for mark in marks):
        return cells
    special = re.compile(f"[{marks}]").search
    return ['"' + cell.replace('"', '""') + '"' if special(cell) else cell for cell in cells]


def _numbers(values: Array, decimal: Decimal) -> list[str]:
    """The shortest text that reads back as each number, and an empty one for NaN."""
    text = orjson.dumps(np.ascontiguousarray(values), option=orjson.OPT_SERIALIZE_NUMPY).decode()
    return text[1:-1].replace("null", "").replace(",", " ").replace(".", MARKS[decimal]).split(" ")


def _cells(result: Numbers | Labels, rows: slice, decimal: Decimal) -> list[str]:
    if isinstance(result, Numbers):
        return _numbers(result.values[rows], decimal)
    return [result.words[code] or "" for code in result.codes[rows].tolist()]


def _header(result: Numbers | Labels) -> str:
    if isinstance(result, Numbers) and result.unit != "1":
        return f"{result.name} [{result.unit}]"
    return result.name


def _encode(rows: Iterable[Iterable[str]], dialect: Dialect) -> bytes:
    text = "\r\n".join(map(dialect.separator.join, rows)) + "\r\n"
    return text.encode("utf-8", "surrogateescape")


def write(table: Table, results: Sequence[Numbers | Labels], dialect: Dialect) -> Iterator[bytes]:
    """The columns of `table`, then `results`."""
    headers = _quoted(_inert([*table.headers, *map(_header, results)]), dialect.separator)
    yield codecs.BOM_UTF8 * dialect.byte_order_mark + _encode([headers], dialect)
    start = 0
    for columns in table.slices():
        rows = slice(start, start := start + len(columns[0]))
        given = [_quoted(_inert(cells), dialect.separator) for cells in columns]
        added = [_quoted(_cells(result, rows, dialect.decimal), dialect.separator) for result in results]
        yield _encode(zip(*given, *added, strict=True), dialect)
