"""Tables whose columns are parted by spaces, as they are when copied from a PDF."""

import re
from collections.abc import Iterable, Iterator, Sequence

from isochore.errors import InputError
from isochore.tables import headers
from isochore.tables.headers import Sought
from isochore.tables.numbers import is_number

# A word with what it holds in brackets, then any bracket or slash that follows: `rho / (kg m-3)`.
_WORD = r"(?:[^\s(\[]|[(\[](?:[^()\[\]]|\([^()]*\))*[)\]])++"
_HEADER = re.compile(rf"(?:1[0⁰¹²³⁴⁵⁶⁷⁸⁹⁻^\d-]+ )?{_WORD}(?:(?: (?=[(\[/])|(?<=[/,]) ){_WORD})*")
_CELL = re.compile(r"\S+(?: (?:±|\+/-) ?\S+)?")


def _names(line: str) -> list[list[str]]:
    """The ways to part a header: at wide gaps, or else at every space that no unit follows."""
    line = line.strip().lstrip("#").strip()
    return [re.split(r"\s{2,}", line), _HEADER.findall(line[: 10 * headers.LONGEST_HEADER])]


def header_of(lines: Sequence[str], sought: Sought) -> tuple[int, list[str]] | None:
    """The index and cells of the last line that names as many columns as the first row of numbers has."""
    first = next((i for i, line in enumerate(lines) if sum(map(is_number, line.split()[:2])) == 2), None)
    if first is not None:
        width = len(_CELL.findall(lines[first]))
        for index in reversed(range(first)):
            for names in _names(lines[index]):
                if len(names) == width and sought.is_header(names):
                    return index, names
    return None


def tabbed(lines: Iterable[str], start: int, names: Sequence[str], longest: int) -> Iterator[str]:
    """`lines` with tabs between the cells, from the header at `start` on. One too long is left as it is."""
    for index, line in enumerate(lines):
        cells = _CELL.findall(line)
        if index < start or len(line) > longest:
            yield line
        elif index == start:
            yield "\t".join(names) + "\n"
        elif "=" in line or line.lstrip().startswith("#") or not any(map(is_number, cells)):
            parted = (cells for cells in _names(line) if len(cells) == len(names) and "=" not in line)
            yield "\t".join(next(parted, [" ".join(cells)])) + "\n"
        elif len(cells) == len(names):
            yield "\t".join(cells) + "\n"
        else:
            raise InputError(
                f"line {index + 1} has {len(cells)} cells but the header has {len(names)}, and spaces do not "
                "show which is which; write - for an empty cell, or separate the columns with tabs"
            )
