"""Rewrites categorical and string-view columns of an Arrow stream as plain ones.

pandas and Polars write their labels in these forms, and nanoarrow's decoder does not take them all.
"""

import io
import itertools
import struct
from collections.abc import Callable, Iterator
from typing import NamedTuple

import nanoarrow
import numpy as np
from nanoarrow.ipc import InputStream
from numpy.typing import NDArray

from isochore.errors import InputError
from isochore.tables import arrow_messages
from isochore.tables.arrow_messages import (
    DICTIONARY_BATCH,
    FLOAT,
    INTEGER,
    OFFSET_TYPES,
    VIEW_TYPES,
    Node,
    Record,
)

_NULL_TYPE = 1
_VIEW_SIZE, _LONGEST_INLINE = 16, 12  # bytes
_BYTE_COLUMN = arrow_messages.schema_message([nanoarrow.uint8()], None)


class _Field(NamedTuple):
    """The type of a column's values and, if it is categorical, its dictionary's ID and its codes' type."""

    kind: int
    dictionary: int | None = None
    code_type: str = ""
    size: int = 0  # bytes of each category, if they are numbers


class _Text(NamedTuple):
    """Cell i is `data[starts[i]:ends[i]]`, or null if it is not `valid`."""

    data: memoryview
    starts: NDArray[np.int64]
    ends: NDArray[np.int64]
    valid: NDArray[np.bool_]


def _field(field: Record) -> _Field:
    if not field.position(4):
        return _Field(field.number(2, "B"))
    encoding, code_type = field.record(4), "i4"
    if encoding.position(1):
        bits, signed = encoding.record(1).number(0, "i"), encoding.record(1).number(1, "B")
        if bits not in (8, 16, 32, 64):
            raise struct.error("a dictionary's codes have no valid width")
        code_type = f"{'i' if signed else 'u'}{bits // 8}"
    kind, size = field.number(2, "B"), 0
    if kind in (INTEGER, FLOAT):
        size = field.record(3).number(0, "I") // 8 if kind == INTEGER else 2 << field.record(3).number(0, "B")
        if size not in (1, 2, 4, 8):
            raise struct.error("a dictionary's numbers have no valid width")
    return _Field(kind, encoding.number(0, "q"), code_type, size)


@arrow_messages.remembered
def _fields(metadata: bytes) -> list[_Field]:
    return [_field(field) for field in arrow_messages.root(memoryview(metadata)).record(2).records(1)]


def _plain_schema(message: Record) -> bytes:
    """A categorical field has the type of its values already, so it only loses its dictionary."""
    patched = bytearray(message.data)
    for field in message.record(2).records(1):
        if (kind := field.number(2, "B")) in VIEW_TYPES:
            struct.pack_into("B", patched, field.position(2) or 0, VIEW_TYPES[kind])
        if field.position(4):
            struct.pack_into("H", patched, field.slot(4), 0)
    plain = arrow_messages.CONTINUATION + struct.pack("<I", len(patched)) + patched
    # In a damaged schema, other parts may share the bytes that have changed.
    return arrow_messages.checked_stream(plain, None)[0]


def _unpacked(buffer: memoryview, codec: int) -> memoryview:
    """nanoarrow decompresses only whole batches, so the buffer is given to it as a column of bytes."""
    size = struct.unpack_from("<q", buffer)[0] if buffer else 0
    if size <= 0:
        return buffer[8:] if size else buffer[:0]
    stream = b"".join([_BYTE_COLUMN, *arrow_messages.batch_message(size, [Node(0, [b"", buffer])], codec)])
    with nanoarrow.c_array_stream(InputStream.from_readable(io.BytesIO(stream))) as batches:
        return np.frombuffer(batches.get_next().child(0).view().buffer(1), np.uint8).data


def _nodes(batch: Record, body: memoryview, fields: list[_Field]) -> Iterator[Node]:
    spans = (struct.unpack_from("<QQ", batch.data, position) for position in batch.vector(2, 16))
    buffers = (body[offset : offset + length] for offset, length in spans)
    if batch.position(3):
        buffers = (_unpacked(buffer, batch.record(3).number(0, "B")) for buffer in buffers)
    further = (struct.unpack_from("<I", batch.data, position)[0] for position in batch.vector(4, 8))
    for field, position in zip(fields, batch.vector(1, 16), strict=True):
        if field.dictionary is not None:
            count = 2
        elif field.kind in VIEW_TYPES:
            count = 2 + next(further, 0)
        else:
            count = 0 if field.kind == _NULL_TYPE else 3 if field.kind in OFFSET_TYPES else 2
        if len(own := list(itertools.islice(buffers, count))) < count:
            raise struct.error("a batch does not match the schema")
        yield Node(struct.unpack_from("<Q", batch.data, position + 8)[0], own)


def _valid(node: Node, rows: int) -> NDArray[np.bool_]:
    if not node.nulls:
        return np.ones(rows, bool)
    packed = np.frombuffer(node.buffers[0], np.uint8, (rows + 7) // 8)
    return np.unpackbits(packed, count=rows, bitorder="little").astype(bool)


def _text(field: _Field, node: Node, rows: int) -> _Text:
    kind = field.kind
    if field.size:
        data = np.frombuffer(node.buffers[1], np.uint8, rows * field.size).data
        bounds = field.size * np.arange(rows + 1)
        return _Text(data, bounds[:-1], bounds[1:], _valid(node, rows))
    if kind in VIEW_TYPES:
        # A view is a length, and then either the text itself or a prefix, a buffer's number and an offset.
        lengths, _, numbers, offsets = np.frombuffer(node.buffers[1], "u4", 4 * rows).reshape(rows, 4).T
        valid = _valid(node, rows)
        lengths = lengths * valid
        bounds = np.cumsum([len(buffer) for buffer in node.buffers[1:]])
        starts, far = _VIEW_SIZE * np.arange(rows) + 4, lengths > _LONGEST_INLINE
        starts[far] = bounds[numbers[far]] + offsets[far]
        if (starts[far] + lengths[far] > bounds[1:][numbers[far]]).any():
            raise struct.error("a string lies outside its buffer")
        return _Text(memoryview(b"".join(node.buffers[1:])), starts, starts + lengths, valid)
    ends = np.frombuffer(node.buffers[1] if rows else bytes(8), OFFSET_TYPES[kind], rows + 1).astype(np.int64)
    if ends[0] < 0 or (ends[1:] < ends[:-1]).any() or ends[-1] > len(node.buffers[2]):
        raise struct.error("a string lies outside its buffer")
    return _Text(memoryview(node.buffers[2]), ends[:-1], ends[1:], _valid(node, rows))


def _looked_up(words: _Text | None, code_type: str, node: Node, rows: int) -> _Text:
    codes, valid = np.frombuffer(node.buffers[1], code_type, rows), _valid(node, rows)
    starts, ends = np.zeros((2, rows), np.int64)
    if not len(codes := codes[valid]):
        return _Text(memoryview(b""), starts, ends, valid)
    if words is None or codes.min() < 0 or codes.max() >= len(words.valid):
        raise struct.error("a code is not in its dictionary")
    starts[valid], ends[valid] = words.starts[codes], words.ends[codes]
    valid[np.flatnonzero(valid)] = words.valid[codes]
    return _Text(words.data, starts, ends, valid)


def _plain(text: _Text, field: _Field, reserve: Callable[[int], None]) -> Node:
    nulls, kind = int(np.count_nonzero(~text.valid)), field.kind
    validity = np.packbits(text.valid, bitorder="little").tobytes()
    if field.size:
        reserve(len(text.valid) * field.size)
        numbers = np.zeros(len(text.valid), f"u{field.size}")
        numbers[text.valid] = np.frombuffer(text.data, numbers.dtype)[text.starts[text.valid] // field.size]
        return Node(nulls, [validity, numbers.tobytes()])
    offsets = np.concatenate([[0], np.cumsum(text.ends - text.starts)])
    reserve(int(offsets[-1]) + offsets.nbytes)
    data = bytearray()
    for start, end in zip(text.starts.data, text.ends.data, strict=True):
        data += text.data[start:end]
    packed = offsets.astype(OFFSET_TYPES[VIEW_TYPES.get(kind, kind)]).tobytes()
    return Node(nulls, [validity, packed, memoryview(data)])


def plain_stream(stream: bytes, from_file: bool, reserve: Callable[[int], None]) -> bytes:
    """A checked stream with plain columns only. `reserve` is told of each growth in bytes, and may raise.

    Damage raises `struct.error`, `ValueError`, `IndexError` or nanoarrow's `RuntimeError`.
    """
    messages = arrow_messages.messages(memoryview(stream))
    schema, _ = next(messages)
    fields = _fields(bytes(schema.data))
    if not any(field.dictionary is not None or field.kind in VIEW_TYPES for field in fields):
        return stream
    if from_file:  # A file's dictionaries hold for all of it, wherever they stand.
        messages = iter(sorted(messages, key=lambda entry: entry[0].number(1, "B") != DICTIONARY_BATCH))
    kinds = {field.dictionary: field._replace(dictionary=None) for field in fields}
    dictionaries: dict[int, _Text] = {}
    pieces: list[bytes | memoryview] = [_plain_schema(schema)]
    for message, body in messages:
        batch = message.record(2)
        if message.number(1, "B") == DICTIONARY_BATCH:
            if batch.number(2, "B"):
                raise InputError("Arrow dictionaries that grow by deltas are not read; write whole ones")
            if (number := batch.number(0, "q")) not in kinds:
                raise struct.error("a dictionary belongs to no column")
            (node,) = _nodes(batch.record(1), body, [kinds[number]])
            dictionaries[number] = _text(kinds[number], node, batch.record(1).number(0, "Q"))
            continue
        rows, nodes = batch.number(0, "Q"), []
        for field, node in zip(fields, _nodes(batch, body, fields), strict=True):
            if field.dictionary is not None:
                text = _looked_up(dictionaries.get(field.dictionary), field.code_type, node, rows)
                nodes.append(_plain(text, field, reserve))
            elif field.kind in VIEW_TYPES:
                nodes.append(_plain(_text(field, node, rows), field, reserve))
            else:
                nodes.append(node)
        pieces += arrow_messages.batch_message(rows, nodes)
    return b"".join(pieces)
