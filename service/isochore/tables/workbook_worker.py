"""The program that takes the cells out of a workbook. It imports nothing of Isochore, so it starts at once.

calamine allocates the whole rectangle round a sheet's cells, and aborts where that fails. Two cells in
opposite corners are enough, so it gets a process of its own, with limits.

The input is a pickle of the arguments of `main`. The output is a pickle of a `dict`, with `fault` or with
the `sheets`, each a list of pickled blocks of (number, cells) for the rows that are not empty.
"""

import contextlib
import io
import itertools
import pickle
import re
import sys
import zipfile
from collections.abc import Iterator
from typing import Any

import python_calamine as calamine

_BLOCK_CELLS = 20_000
_PLACEHOLDER = re.compile(rb"</f><v>0</v>")
_UNSAVED = re.compile(rb"</f>(?:<v ?/>|<v>0?</v>)?</c>")


def _confine(memory: int, seconds: int) -> None:
    if sys.platform != "win32":
        import resource

        limits = {resource.RLIMIT_DATA: memory, resource.RLIMIT_CPU: seconds, resource.RLIMIT_CORE: 0}
        for kind, most in limits.items():
            with contextlib.suppress(ValueError, OSError):  # A lower limit is in force.
                resource.setrlimit(kind, (most, most))


def _part(archive: zipfile.ZipFile, name: str) -> bytes:
    if name not in archive.namelist():
        return b""
    with archive.open(name) as part:
        return part.read(archive.getinfo(name).file_size)


def _has_percentages(data: bytes, archive: zipfile.ZipFile | None) -> bool:
    """Whether any cell may be shown as a percentage. calamine does not tell a cell's format."""
    if archive is None:  # In .xls: a cell's XF record with format 9 or 10, or a FORMAT record that ends in %.
        return bool(
            re.search(rb"\xe0\0\x14\0..[\t\n]\0[\0-\x03]|\x1e\x04.\0.\0.\0[\0\x01][0#.,\0 ]+%", data, re.S)
        )
    styles = re.sub(rb"(?s)<cellStyleXfs.*</cellStyleXfs>", b"", _part(archive, "xl/styles.xml"), count=1)
    in_xlsx = re.search(rb'<xf [^<>]*numFmtId="(?:9|10)"|formatCode="[0#.,\\ ]+%', styles)
    return bool(in_xlsx) or b'value-type="percentage"' in _part(archive, "content.xml")


def _without_placeholders(archive: zipfile.ZipFile) -> bytes | None:
    """The workbook with no value for its formulas, if a script has written them and nothing has run them."""
    if not re.search(rb'fullCalcOnLoad="(?:1|true)"', _part(archive, "xl/workbook.xml")):
        return None
    if not any(_UNSAVED.search(_part(archive, name)) for name in archive.namelist()):
        return None
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in dict.fromkeys(archive.namelist()):
            copy.writestr(name, _PLACEHOLDER.sub(b"</f>", _part(archive, name)))
    return output.getvalue()


def _rows(sheet: calamine.CalamineSheet) -> Iterator[tuple[int, list[Any]]]:
    """A number that is merged over several rows stands in each of them."""
    if sheet.end is None:
        return
    width = sheet.end[1] + 1
    merged: dict[int, dict[int, int]] = {}
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        if bottom > top and left < width:
            merged.setdefault(top, {})[left] = bottom
    running: dict[int, tuple[int, float]] = {}
    for index, found in enumerate(sheet.iter_rows()):
        cells: list[Any] = [""] * (width - len(found)) + found
        for left, bottom in merged.get(index, {}).items():
            if type(cells[left]) in (int, float):
                running[left] = bottom, cells[left]
        if any(not isinstance(cell, str) or cell.strip() for cell in cells):
            running = {left: entry for left, entry in running.items() if entry[0] >= index}
            for left, (_, value) in running.items():
                cells[left] = value
            yield index + 1, cells


def _blocks(sheet: calamine.CalamineSheet) -> Iterator[bytes]:
    rows, count = _rows(sheet), 1 + _BLOCK_CELLS // (sheet.end[1] + 5 if sheet.end else 1)
    while block := list(itertools.islice(rows, count)):
        yield pickle.dumps(block)


def _chosen(names: list[str], wanted: str) -> list[str]:
    """The sheet of that name: exactly, else in any letter case; else that at a position from 1."""
    return (
        [name for name in names if name == wanted]
        or [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
        or [name for position, name in enumerate(names, 1) if str(position) == wanted]
    )


def _contents(data: bytes, wanted: str | None) -> dict[str, Any]:
    archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(b"PK") else None
    cleared = archive and _without_placeholders(archive)
    book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(cleared or data))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == calamine.SheetTypeEnum.WorkSheet]
    shown = [sheet.name for sheet in sheets if sheet.visible == calamine.SheetVisibleEnum.Visible]
    names = shown + [sheet.name for sheet in sheets if sheet.name not in shown]
    chosen = shown if wanted is None else _chosen(names, wanted)
    return {
        "names": names,
        "sheets": {name: list(_blocks(book.get_sheet_by_name(name))) for name in chosen},
        "has_percentages": _has_percentages(data, archive),
        "has_unsaved_formulas": bool(cleared),
    }


def main(data: bytes, wanted: str | None, memory: int, seconds: int) -> None:
    """Write the sheet that is `wanted`, or all that are not hidden. Past a limit, exit with a failure."""
    _confine(memory, seconds)
    try:
        contents = _contents(data, wanted)
    except MemoryError:
        raise
    except calamine.PasswordError:
        contents = {"fault": "the workbook has a password; save it without one"}
    except BaseException as error:  # A panic in Rust is no `Exception`.
        cause = str(error)[:100]
        contents = {"fault": f"the file is damaged, or is no .xlsx, .xls or .ods workbook: {cause}"}
    pickle.dump(contents, sys.stdout.buffer)


if __name__ == "__main__":
    main(*pickle.load(sys.stdin.buffer))
