"""Piecewise Chebyshev expansions of up to eight functions of one variable, evaluated together."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from isochore.numerics.compiler import inlined
from isochore.numerics.lanes import WIDTH, Lanes, fill, load
from isochore.numerics.memory import Array, Pointer, offset

ORDER = 16
# Lobatto nodes include both ends, so neighbouring pieces meet.
_NODES = chebyshev.chebpts2(ORDER)
_TRANSFORM = np.linalg.inv(chebyshev.chebvander(_NODES, ORDER - 1))
_DERIVATIVE = np.vstack([chebyshev.chebder(np.eye(ORDER)), np.zeros(ORDER)])


class Piece(NamedTuple):
    low: float
    high: float
    coefficients: Array
    """A row for each order and a column for each function."""

    def error(self) -> Array:
        """An estimate of each function's largest error."""
        return np.abs(self.coefficients[-2:]).max(axis=0)  # type: ignore[no-any-return]

    def with_slope_of(self, column: int) -> "Piece":
        """This piece, with the derivative of one function as a further one."""
        slope = _DERIVATIVE @ self.coefficients[:, column] * (2 / (self.high - self.low))
        return self._replace(coefficients=np.column_stack([self.coefficients, slope]))


def nodes(start: float, end: float) -> Array:
    """Where to sample a piece, in order from `start` to `end`."""
    return start + (end - start) * 0.5 * (1 + _NODES)


def interpolate(start: float, end: float, samples: Array) -> Piece:
    """The piece through `samples`, which has a row for each of `nodes(start, end)`."""
    rising = samples if start < end else samples[::-1]
    coefficients = _TRANSFORM @ (rising - rising[0])  # the shift keeps rounding out of the high orders
    coefficients[0] += rising[0]
    return Piece(min(start, end), max(start, end), coefficients)


def pack(pieces: Sequence[Piece]) -> Array:
    """The table that `evaluate` reads, from adjoining pieces in rising order."""
    blocks = np.zeros((len(pieces), ORDER, WIDTH))
    blocks[:, :, : pieces[0].coefficients.shape[1]] = [piece.coefficients for piece in pieces]
    edges = [piece.low for piece in pieces] + [pieces[-1].high]
    return np.concatenate([[len(pieces)], edges, blocks.ravel()])


@inlined
def evaluate(table: Pointer, x: float) -> Lanes:
    """All the functions at x, by Clenshaw's recurrence."""
    count = int(table[0])
    piece, remaining = 0, count
    while remaining > 1:
        half = remaining // 2
        piece += half * (table[1 + piece + half] <= x)
        remaining -= half
    low, high = table[1 + piece], table[2 + piece]
    block = offset(table, count + 2 + piece * ORDER * WIDTH)
    y = ((x - low) - (high - x)) / (high - low)
    b1 = b2 = fill(0.0)
    for order in range(ORDER - 1, 0, -1):
        b1, b2 = (load(block, order) - b2) + (2.0 * y) * b1, b1
    return (load(block, 0) - b2) + y * b1
