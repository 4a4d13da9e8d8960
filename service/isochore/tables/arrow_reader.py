"""Reads Arrow IPC, in the stream or the file format."""

import io
import itertools
import struct
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import nanoarrow
import numpy as np
from nanoarrow.ipc import InputStream
from numpy.typing import NDArray

from isochore.errors import InputError, IsochoreError
from isochore.numerics.memory import Array
from isochore.tables import arrow_labels, arrow_messages
from isochore.tables.arrow_messages import Node
from isochore.tables.headers import Column, quoted, recognise, same
from isochore.tables.table import SLICE_CHARACTERS, Admit, Format, slice_rows

# Keys are the format strings of Arrow's C data interface, and values are NumPy's.
_NUMBERS = dict(zip("cCsSiIlLefg", "bBhHiIqQefd", strict=True))
_OFFSETS = {"u": "i4", "U": "i8"}
_TIMES = {"tdD": "D", "tdm": "ms", "tss": "s", "tsm": "ms", "tsu": "us", "tsn": "ns"}


def is_arrow(data: bytes) -> bool:
    """Whether `data` starts as an Arrow stream or file does."""
    return data.startswith((arrow_messages.CONTINUATION, arrow_messages.MAGIC))


@contextmanager
def _reporting_damage() -> Iterator[None]:
    try:
        yield
    except IsochoreError:
        raise
    except (struct.error, RuntimeError, ValueError, IndexError, OverflowError) as error:
        cause = str(error).rpartition("): ")[2][:200]
        raise InputError(f"the body is damaged or is not Arrow IPC: {cause}") from None


def _header(field: Any) -> str:
    unit = dict(field.metadata.items()).get(b"unit", b"").decode() if field.metadata else ""
    name = str(field.name or "")
    column = recognise(name)
    return f"{name} [{unit}]" if unit and not (column and same(column.unit or "", unit)) else name


def _bits(buffer: bytes | memoryview, rows: range) -> NDArray[np.bool_]:
    packed = np.frombuffer(buffer, np.uint8)[rows.start // 8 : (rows.stop + 7) // 8]
    return np.unpackbits(packed, bitorder="little")[rows.start % 8 :][: len(rows)].astype(bool)


def _node(view: Any) -> Node:
    buffers = [np.frombuffer(buffer, np.uint8).data if buffer.size_bytes else b"" for buffer in view.buffers]
    return Node(view.null_count if buffers else view.length, buffers)


def _text(kind: str, node: Node, rows: range) -> list[str]:
    """The cells of `rows` in one column."""
    span = slice(rows.start, rows.stop)
    if node.nulls and not node.buffers:
        return [""] * len(rows)
    if kind in _OFFSETS:
        ends = np.frombuffer(node.buffers[1], _OFFSETS[kind], rows.stop + 1)[rows.start :].tolist()
        cells = [
            str(node.buffers[2][start:end], "utf-8", "replace") for start, end in itertools.pairwise(ends)
        ]
    elif kind == "b":
        cells = np.where(_bits(node.buffers[1], rows), "true", "false").tolist()
    elif kind in _NUMBERS:
        cells = np.frombuffer(node.buffers[1], _NUMBERS[kind], rows.stop)[span].astype(str).tolist()
    else:
        ticks = np.frombuffer(node.buffers[1], "i4" if kind == "tdD" else "i8", rows.stop)[span]
        zone = "Z" if kind[4:] else ""
        cells = [time + zone for time in ticks.astype(f"M8[{_TIMES[kind[:3]]}]").astype(str).tolist()]
    if node.nulls:
        return [
            cell * valid for cell, valid in zip(cells, _bits(node.buffers[0], rows).tolist(), strict=True)
        ]
    return cells


class ArrowTable:
    """An Arrow table with flat columns. A column's unit is in its name, or in its metadata as `unit`."""

    def __init__(self, data: bytes, max_points: int | None, admit: Admit | None = None) -> None:
        self.format: Format = "arrow_file" if data.startswith(arrow_messages.MAGIC) else "arrow"
        with _reporting_damage():
            stream, rows, size = arrow_messages.checked_stream(data, max_points)

        def reserve(more: int) -> None:
            nonlocal size
            arrow_messages.check_size(size := size + more, data)
            if admit:
                admit(rows, size)

        reserve(0)
        with _reporting_damage():
            stream = arrow_labels.plain_stream(stream, self.format == "arrow_file", reserve)
        source = InputStream.from_readable(io.BytesIO(stream))
        with _reporting_damage(), nanoarrow.c_array_stream(source) as batches:
            self.schema = batches.get_schema()
            self.headers = [_header(field) for field in self.schema.children]
            self._kinds = [str(field.format) for field in self.schema.children]
            self.batches = [
                (int(batch.length), [_node(column.view()) for column in batch.children]) for batch in batches
            ]

    def _numbers(self, column: Column) -> Array:
        kind = self._kinds[column.position]
        if kind not in _NUMBERS and kind != "n":
            raise InputError(f"Arrow column {quoted([column.header])} must hold floats or integers")
        parts = [np.empty(0)]
        for rows, nodes in self.batches:
            node = nodes[column.position]
            if node.nulls == rows:
                parts.append(np.full(rows, np.nan))
                continue
            with np.errstate(invalid="ignore"):  # a signalling NaN
                values = np.frombuffer(node.buffers[1], _NUMBERS[kind], rows).astype(np.float64, copy=False)
            parts.append(
                np.where(_bits(node.buffers[0], range(rows)), values, np.nan) if node.nulls else values
            )
        return parts[1] if len(parts) == 2 else np.concatenate(parts)

    def numbers(self, columns: Sequence[Column]) -> list[Array]:
        """The numbers of `columns`, with NaN for null. A float64 column in one batch is not copied."""
        return [self._numbers(column) for column in columns]

    def check_text(self) -> None:
        """Raise an `InputError` if a column cannot be written as text."""
        for header, kind in zip(self.headers, self._kinds, strict=True):
            if kind not in {*_NUMBERS, *_OFFSETS, "b", "n"} and kind[:3] not in _TIMES:
                raise InputError(
                    f"Arrow column {quoted([header])} cannot be written as text; cast it to strings, "
                    "or ask for Arrow in return"
                )

    def slices(self) -> Iterator[list[Sequence[str]]]:
        """The columns as text, a few rows at a time."""
        for count, nodes in self.batches:
            size = sum(len(buffer) for node in nodes for buffer in node.buffers)
            step = min(slice_rows(len(nodes)), 1 + SLICE_CHARACTERS * count // (size + 1))
            for start in range(0, count, step):
                rows = range(start, min(start + step, count))
                yield [_text(kind, node, rows) for kind, node in zip(self._kinds, nodes, strict=True)]

    def place(self, row: int) -> str:
        """Where a user finds the row of that index."""
        return f"row {row + 1}"
