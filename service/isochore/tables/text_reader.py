"""Reads CSV and TSV as people save them.

The file is read twice, once for its numbers and once to copy its rows, so that no more than a few rows
are ever held as text.
"""

import csv
import itertools
import math
from array import array
from collections.abc import Iterator, Sequence

import numpy as np

from isochore.errors import InputError, LimitError
from isochore.numerics.memory import Array
from isochore.tables import encoding, headers, spaced, text_layout
from isochore.tables.headers import Column, Sought
from isochore.tables.numbers import Decimal, NumberColumn, marks_in
from isochore.tables.table import SLICE_CHARACTERS, Admit, Format, check_count, check_width, slice_rows

LONGEST_ROW = 100_000  # characters; under the csv module's limit for one cell
# A spreadsheet may pad a table with empty rows up to the size of its sheet.
_SHEET_ROWS = 1 << 20
_OPENING_CHARACTERS = 1 << 18
_SAMPLE_CELLS = 5000
_TOTALS = {"total", "totals", "grand total", "sum", "summe"}


class TextTable:
    """A CSV or TSV file."""

    def __init__(
        self,
        data: bytes,
        sought: Sought,
        declared_encoding: str | None,
        decimal: Decimal | None,
        max_points: int | None,
        admit: Admit | None = None,
    ) -> None:
        self._data, self._given_units, self._max_points = data, sought.units, max_points
        self.encoding = encoding.detect(data, declared_encoding)
        self.decimal, self._admit = decimal, admit
        self._spaced: tuple[int, list[str]] | None = None
        opening = self._opening()
        try:
            layout = text_layout.find_header(opening, sought)
        except InputError:
            if not (header := spaced.header_of(opening, sought)):
                raise
            self._spaced = header
            opening = self._opening()
            layout = text_layout.find_header(opening, sought)
        check_width(len(layout.headers))
        layout = text_layout.with_units(layout, opening, sought)
        self.separator, self.headers, self._header_lines, self.title = layout
        self.format: Format = "tsv" if self.separator == "\t" else "csv"
        self._width = len(self.headers)
        self._lines = array("q")

    def _text(self) -> Iterator[str]:
        """The lines, each cut just past the limit. Tabs take the place of spaces that part the columns."""
        text = self.encoding.open(self._data)
        lines = iter(lambda: text.readline(LONGEST_ROW + 1), "")
        return spaced.tabbed(lines, *self._spaced, LONGEST_ROW) if self._spaced else lines

    def _opening(self) -> list[str]:
        text, size = self._text(), 0
        lines: list[str] = []
        while len(lines) < text_layout.OPENING_LINES and size < _OPENING_CHARACTERS:
            if not (line := next(text, "")):
                break
            if len(line) > LONGEST_ROW:
                raise LimitError(f"line {len(lines) + 1} is longer than {LONGEST_ROW:,} characters")
            lines.append(line)
            size += len(line)
        return lines

    def _records(self) -> Iterator[tuple[int, int, list[str]]]:
        """Each row below the header that is not empty, after the number of its first line and its length."""
        text = self._text()
        most_lines = math.inf if self._max_points is None else 2 * self._max_points + _SHEET_ROWS
        first, size = self._header_lines + 1, 0

        def lines() -> Iterator[str]:
            nonlocal size
            for number in itertools.count(1):
                if not (line := next(text, "")):
                    return
                if number > most_lines:
                    raise LimitError(f"the file has more than {most_lines:,} lines; send it in parts")
                if number > self._header_lines:
                    if (size := size + len(line)) > LONGEST_ROW:
                        raise LimitError(
                            f"the row at line {first} is longer than {LONGEST_ROW:,} characters; "
                            "is a quotation mark left open?"
                        )
                    yield line

        reader = csv.reader(lines(), delimiter=self.separator, skipinitialspace=True, strict=True)
        try:
            for cells in reader:
                # Besides blanks: a Markdown fence, and the end-of-file mark of DOS.
                if "".join(cells).strip().strip("`\x1a\0"):
                    yield first, size, cells
                first, size = self._header_lines + reader.line_num + 1, 0
        except csv.Error:
            raise InputError(
                f"line {first}: a cell opens with a quotation mark but does not end with one; "
                'close it, and write a mark within it as ""'
            ) from None

    def _check_surplus(self, line: int, cells: list[str]) -> None:
        if "".join(cells[self._width :]).strip() and not cells[0].startswith("#"):
            raise InputError(
                f"line {line} has {len(cells)} cells but the header has {self._width}; put quotation "
                f"marks round any text or number that holds {self.separator!r}, or add the missing header"
            )

    def numbers(self, columns: Sequence[Column]) -> list[Array]:
        """The numbers of `columns` as they are written, with NaN for any other cell."""
        for column in columns:
            if column.unit is None and headers.kind_of(column.quantity) not in self._given_units:
                text_layout.check_title(self.title, column)
        collected = [NumberColumn(column.header) for column in columns]
        adders = [(numbers.add, column.position) for numbers, column in zip(collected, columns, strict=True)]
        used = max(position for position, header in enumerate(self.headers) if header.strip()) + 1
        stems = tuple(headers.stem(column.header) or column.header for column in columns)
        sample: list[str] = []
        cells: list[str] = []
        for line, _, cells in self._records():
            self._lines.append(line)
            check_count(len(self._lines), self._max_points)
            if len(cells) > self._width:
                self._check_surplus(line, cells)
            else:
                cells += [""] * (self._width - len(cells))
            if len(self._lines) * self._width > len(self._data) + 10 * _SHEET_ROWS:
                raise LimitError("most rows are far shorter than the header; leave out the unused columns")
            while used < self._width and "".join(cells[used : self._width]).strip():
                used += 1
            if not sum([add(cells[position]) for add, position in adders]):
                _check_heading(line, cells, columns, stems)
            if len(self._lines) * self._width <= _SAMPLE_CELLS:
                sample += [cell for cell in cells if len(cell) < 30]
        if self._admit:
            self._admit(len(self._lines), 0)
        del self.headers[used:]
        values = self._read(collected, sample)
        if _is_total(cells, values):
            for numbers in values:
                numbers[-1] = np.nan
        return values

    def _read(self, collected: list[NumberColumn], sample: list[str]) -> list[Array]:
        if self.decimal:
            return [numbers.read(self.decimal) for numbers in collected]
        marks = set[Decimal]().union(*(numbers.marks for numbers in collected)) or marks_in(sample)
        values = [numbers.infer(marks, self.separator == ",", self._lines) for numbers in collected]
        # Spreadsheets write semicolons where the decimal mark is a comma.
        self.decimal = "comma" if marks == {"comma"} or (not marks and self.separator == ";") else "point"
        return values

    def slices(self) -> Iterator[list[Sequence[str]]]:
        """The columns as text, a few rows at a time."""
        width, most = len(self.headers), slice_rows(len(self.headers))
        rows: list[list[str]] = []
        size = 0
        for _, length, cells in self._records():
            if len(cells) > self._width and cells[0].startswith("#"):
                cells = [self.separator.join(cells)]
            rows.append(cells if len(cells) == width else (cells + [""] * width)[:width])
            size += length
            if len(rows) == most or size > SLICE_CHARACTERS:
                yield list(zip(*rows, strict=True))
                rows, size = [], 0
        if rows:
            yield list(zip(*rows, strict=True))

    def place(self, row: int) -> str:
        """Where a user finds the row of that index."""
        return f"line {self._lines[row]}"


def _check_heading(line: int, cells: list[str], columns: Sequence[Column], stems: tuple[str, ...]) -> None:
    """Below another header, units or order may differ. A plain repeat is only a bad row."""
    chosen = [cells[column.position].strip() for column in columns]
    named = sum(
        headers.starts_with_name(cell) or cell.startswith(stems) for cell in chosen if "=" not in cell
    )
    if named >= 2 and chosen != [column.header.strip() for column in columns]:
        raise InputError(
            f"line {line} starts another table, headed {headers.quoted(chosen)}; keep one to a file"
        )


def _is_total(last_row: list[str], values: list[Array]) -> bool:
    """Whether the last row is labelled as a total, and holds the sums of the rows above it."""
    if not any(cell.strip(" :").lower() in _TOTALS for cell in last_row):
        return False
    with np.errstate(all="ignore"):
        return any(bool(np.isclose(np.nansum(numbers[:-1]), numbers[-1], rtol=1e-3)) for numbers in values)
