"""Where a CSV or TSV table starts: its separator, its header and any row of units."""

import csv
import re
from collections.abc import Sequence
from typing import NamedTuple

from isochore.errors import InputError
from isochore.quantities import units
from isochore.tables import headers
from isochore.tables.headers import Column, Sought
from isochore.tables.numbers import is_number
from isochore.tables.table import MOST_COLUMNS

# A comma comes last because headers hold it too, as in `T, K;P, MPa`.
SEPARATORS = ("\t", ";", "|", ",")
OPENING_LINES = 200
_HEADER_LINES = 8
_LONGEST_TITLE = 5000
_UNIT_WORD = re.compile(r"°\s?[CF]|(?<=[(\[])[CF](?=[)\]])|[A-Za-z][\w/*]{2,}")
_NO_VALUE = re.compile(r"|[-–—?]+|#.*|[-+]?(n/?a|nan|null|none|inf\w*|undefined|missing|error)", re.I)


class Layout(NamedTuple):
    """The separator, the headers, the number of lines up to their end, and the text above them."""

    separator: str
    headers: list[str]
    lines: int
    title: str


def _record(lines: Sequence[str], separator: str) -> tuple[list[str], int]:
    """The first row in `lines`, and the number of lines it takes. A title need not be valid CSV."""
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        return next(reader, []), reader.line_num
    except csv.Error:
        return [], 1


def find_header(lines: Sequence[str], sought: Sought, separators: Sequence[str] = SEPARATORS) -> Layout:
    """The line that names the columns."""
    found: Layout | None = None
    for start in range(len(lines)):
        rest = lines[start : start + _HEADER_LINES]
        if found and start < found.lines:
            continue
        if found and any(map(is_number, _record(rest, found.separator)[0][:MOST_COLUMNS])):
            break
        for separator in separators:
            cells, length = _record(rest, separator)
            if len(cells) > 1 and sought.is_header(cells[:MOST_COLUMNS]):
                # A comment or a row of groups may look like a header, so the last one counts.
                found = Layout(separator, cells, start + length, "".join(lines[:start]))
                break
    if found:
        return found
    rows = [max((line.strip().split(mark, 9) for mark in separators), key=len) for line in lines]
    widest = max(rows, key=len, default=[""])
    if widest == [""] and not any(line.strip() for line in lines):
        raise InputError("the file is empty, or starts with hundreds of empty lines")
    if len(widest) == 1:
        raise InputError("the file has no columns; separate them with commas, semicolons or tabs")
    raise InputError(
        f"no line names two of {', '.join(sought.quantities)}; the columns seem to be "
        f"{headers.quoted(widest)}. Add a header such as 'T [K],P [bar]', or name the columns in "
        "'inputs', such as T=HEADER,P=HEADER"
    )


def _holds_units(cells: Sequence[str]) -> bool:
    stated = [headers.without_brackets(cell) for cell in cells if not _NO_VALUE.fullmatch(cell)]
    return any(units.is_unit_of(quantity, cell) for cell in stated for quantity in ("T", "P", "rho", "h"))


def with_units(layout: Layout, lines: Sequence[str], sought: Sought) -> Layout:
    """`layout` with a row of units below the header, if there is one, merged into the headers."""
    width = len(layout.headers)
    above_numbers: list[tuple[list[str], int]] = []
    end = layout.lines
    for _ in range(_HEADER_LINES):
        row, length = _record(lines[end : end + _HEADER_LINES], layout.separator)
        cells, end = [headers.tidy(cell) for cell in (row + [""] * width)[:width]], end + length
        if any(map(is_number, cells)):
            break
        if any(cells):
            above_numbers.append((cells, end))

    columns = headers.recognise_all(layout.headers, sought.quantities)
    unitless = [column.position for column in columns if column.unit is None]

    def may_hold_units(cells: Sequence[str]) -> bool:
        # Words under headers that lack a unit are units, even unknown ones: to skip them would assume SI.
        words = [cells[position] for position in unitless]
        unknown = words and not any(_NO_VALUE.fullmatch(word) or word[0].isdigit() for word in words)
        return bool(unknown) or set(cells) <= {"", "-"}

    rows = [row for row in above_numbers if _holds_units(row[0])]
    for cells, end in rows or [row for row in above_numbers[:1] if may_hold_units(row[0])]:
        return layout._replace(headers=list(map(_merge, layout.headers, cells)), lines=end)
    return layout


def _merge(header: str, cell: str) -> str:
    unit = headers.without_brackets(cell)
    column = headers.recognise(header)
    if unit in ("", "-") or (column and column.unit and headers.same(column.unit, unit)):
        return header
    return f"{header.strip()} [{unit}]"


def check_title(title: str, column: Column) -> None:
    """Refuse to assume SI for a column without a unit, if the lines above the header mention another."""
    quantity = headers.kind_of(column.quantity)
    if quantity in ("quality", "weight"):
        return
    for line in title[-_LONGEST_TITLE:].splitlines():
        for word in _UNIT_WORD.findall(headers.tidy(line)):
            # Any molar mass but 1 tells a molar unit from the SI one.
            if units.is_unit_of(quantity, word) and units.resolve(quantity, word, "mass", 2.0)[1:] != (1, 0):
                raise InputError(
                    f"column {headers.quoted([column.header])} has no unit, but {word!r} stands above the "
                    "header; write the unit in the header, or give it in 'units'"
                )
