"""Close guesses of T and ρ for (T, P), (P, h), (P, s) and (P, u), from a table for each pair.

The held input, T or P, picks a row, and the matched one a column. A table has four sheets: below the critical
value of the held input and above it, and for each a dense side and a dilute one. Rows go as the square root
of the distance from the critical value, and columns as that of the distance from the edge between the two
sides. That crowds the nodes where the surface bends most, and straightens the top of the dome.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from isochore.numerics.compiler import inlined
from isochore.numerics.lanes import WIDTH, Lanes, fill, load, store, total
from isochore.numerics.memory import Array, Pointer, offset
from isochore.quantities.vocabulary import ENTROPY, Pair
from isochore.thermo.record import Record

# The head has, below the critical point and then above it: where the rows start, and 1/ln of their span.
_SIZE, _SLOPE, _START, _PER_LOG, _HEAD = 0, 1, 2, 4, 8
_EDGES = 4  # for each row: the inner and the outer edge of the dense side, and of the dilute one
_BEND, _HIGHEST = 4.0, 50.0  # of Pc: where the dense columns of (T, P) begin to spread out, and end
_STRETCH = 1.0 + _BEND / _HIGHEST
_THINNEST = 1e-5  # of Pc; below it a gas is all but ideal, and a liquid's rows would be wasted
_SIZES = (10, 40)  # The coarse table is there to solve for the fine one quickly.
_PLACES = np.arange(WIDTH, dtype=float)
_BARYCENTRIC = np.array([(-1.0) ** k * math.comb(WIDTH - 1, k) for k in range(WIDTH)])


@inlined
def _stencil(table: Pointer, share: float) -> tuple[int, Lanes]:
    """The first of the eight nearest nodes, and Lagrange's weights of them. `share` is from 0 to 1."""
    x = table[_SIZE] * math.sqrt(share) - 0.5 + 1e-13  # A weight is infinite right on a node.
    first = int(min(max(x - 3.0, 0.0), table[_SIZE] - WIDTH))
    weights = load(table, 2) / ((x - first) - load(table, 1))
    return first, weights * (1.0 / total(weights))


@inlined
def _row_share(table: Pointer, is_above: int, level: float) -> float:
    return math.log(level / table[_START + is_above]) * table[_PER_LOG + is_above]


@inlined
def _edges(table: Pointer, index: int) -> Pointer:
    return offset(table, 3 * _HEAD + index * int(table[_SIZE]))


@inlined
def _look_up(table: Pointer, sheet: int, rows: Pointer, row: int, column: int, columns: Lanes) -> float:
    size = int(table[_SIZE])
    start, found = offset(_edges(table, 2 * _EDGES), (sheet * size + row) * size + column), fill(0.0)
    for k in range(WIDTH):
        found += rows[k] * load(offset(start, k * size), 0)
    return total(found * columns)


@inlined
def density_guess(m: Record, table: Pointer, work: Pointer, T: float, P: float, P_saturated: float) -> float:
    """NaN off the table."""
    is_above = int(T >= m.Tc)
    edge = m.Pc + table[_SLOPE] * (T - m.Tc) if is_above else P_saturated
    is_dilute, row_share = int(P < edge), _row_share(table, is_above, T)
    share = (P - edge) * (-1.0 if is_dilute else _STRETCH) / (edge if is_dilute else P - edge + _BEND * m.Pc)
    if not (share <= 1.0 and row_share <= 1.0):
        return math.nan
    (row, rows), (column, columns) = _stencil(table, row_share), _stencil(table, share)
    store(work, 0, rows)
    found = _look_up(table, 2 * is_above + is_dilute, work, row, column, columns)
    return P / found if is_dilute else found


@inlined
def state_guess(
    m: Record, table: Pointer, work: Pointer, P: float, matched: int, target: float
) -> tuple[float, float]:
    """T and ρ. NaN off the table, and between the edges of the dome."""
    is_above = int(P >= m.Pc)
    row_share = _row_share(table, is_above, P)
    is_thin = row_share > 1.0 and not is_above
    if is_thin and matched == ENTROPY:  # The last row stands in, as it does exactly for an ideal gas.
        target += m.R * (row_share - 1.0) / table[_PER_LOG]
    if not (0.0 <= row_share <= 1.0 or is_thin):
        return math.nan, math.nan
    row, rows = _stencil(table, min(row_share, 1.0))
    store(work, 0, rows)
    dense, dilute = _edges(table, _EDGES * is_above), _edges(table, _EDGES * is_above + 2)
    dense_edge, dilute_edge = (
        total(rows * load(offset(dense, row), 0)),
        total(rows * load(offset(dilute, row), 0)),
    )
    is_dilute = int(target > dilute_edge)
    edge = dilute_edge if is_dilute else dense_edge
    outer = total(rows * load(offset(_edges(table, _EDGES * is_above + 2 * is_dilute + 1), row), 0))
    share = (target - edge) / (outer - edge)
    if not 0.0 <= share <= 1.0:
        return math.nan, math.nan
    (column, columns), sheet = _stencil(table, share), 2 * is_above + is_dilute
    found = _look_up(table, sheet, work, row, column, columns)
    return _look_up(table, 4 + sheet, work, row, column, columns), P / found if is_dilute else found


Solve = Callable[[Pair, Array, Array, Sequence[str], Array | None], Array]
"""Gives a row for each output, at a pair of columns. The last argument is a table to guess from."""


class Extent(NamedTuple):
    """What a model's tables cover."""

    Tc: float
    Pc: float
    rhoc: float
    P_dome: float
    """The highest pressure at which there are two sound phases."""
    T_min: float
    T_max: float
    P_max: float
    coldest: Callable[[Array], Array]
    """The cold end of the range, at each pressure."""


def _shares(size: int) -> Array:
    return ((np.arange(size) + 0.5) / size) ** 2


def _levels(size: int, starts: Array, ends: Array) -> Array:
    """Of the rows below the critical point, and of those above it."""
    return starts[:, None] * (ends / starts)[:, None] ** _shares(size)  # type: ignore[no-any-return]


def _pack(slope: float, starts: Array, ends: Array, edges: Array, P: Array, found: Array) -> Array:
    """`found` has ρ, and perhaps T, by level, side, row and column. A dilute side keeps P/ρ."""
    found[0, :, 1] = P[:, 1] / found[0, :, 1]
    head = [P.shape[-1], slope, *starts, *1 / np.log(ends / starts), 0.0, 0.0]
    return np.concatenate([head, _PLACES, _BARYCENTRIC, edges.ravel(), found.ravel()])


def _by_temperature(solve: Solve, extent: Extent, size: int, coarser: Array | None) -> Array:
    Tc, Pc, share = extent.Tc, extent.Pc, _shares(size)
    starts, ends = np.array([Tc, Tc]), np.array([min(extent.T_min, 0.9 * Tc), max(extent.T_max, 1.5 * Tc)])
    T = _levels(size, starts, ends)
    slope = solve(("T", "rho"), np.array([1.001 * Tc]), np.array([extent.rhoc]), ["dP_dT"], None)[0, 0]
    edge = np.array([solve(("T", "quality"), T[0], 0 * share, ["P"], None)[0], Pc + slope * (T[1] - Tc)])
    edge = edge[:, :, None]
    P = np.stack([edge + _BEND * Pc * share / (_STRETCH - share), edge * (1 - share)], axis=1)
    found = solve(("T", "P"), np.broadcast_to(T[:, None, :, None], P.shape), P, ["rho"], coarser)
    return _pack(slope, starts, ends, np.zeros(2 * _EDGES * size), P, found.reshape(1, *P.shape))


def _by_pressure(solve: Solve, extent: Extent, name: str, size: int, coarser: Array | None) -> Array:
    Tc, Pc, zeros = extent.Tc, extent.Pc, np.zeros(size)
    lowest = solve(("T", "quality"), np.array([1.005 * extent.T_min]), zeros[:1], ["P"], None)[0, 0]
    starts = np.array([extent.P_dome, Pc])
    ends = np.array([np.clip(lowest, _THINNEST * Pc, 0.5 * Pc), np.clip(extent.P_max, 2 * Pc, 100 * Pc)])
    below, above = levels = _levels(size, starts, ends)
    # Above the dome, the two sides meet on the isentrope through its top.
    s = solve(("T", "rho"), np.array([Tc]), np.array([extent.rhoc]), ["s"], None)[0, 0]
    T, middle = solve(("P", "s"), above, zeros + s, ["T", name], None)
    edges = np.empty((2, 2, 2, size))
    edges[0, :, 0] = [solve(("P", "quality"), below, zeros + side, [name], None)[0] for side in (0, 1)]
    edges[1, :, 0] = middle
    for level, P in enumerate(levels):
        hottest = max(extent.T_max, 1.2 * (np.nanmax(T, initial=Tc) if level else Tc))
        for side, end in enumerate((extent.coldest(P), zeros + hottest)):
            edges[level, side, 1] = solve(("T", "P"), end, P, [name], None)[0]
    targets = edges[:, :, 0, :, None] + np.diff(edges, axis=2)[:, :, 0, :, None] * _shares(size)
    P = np.broadcast_to(levels[:, None, :, None], targets.shape)
    found = solve(("P", name), P, targets, ["rho", "T"], coarser)  # type: ignore[arg-type]
    return _pack(0.0, starts, ends, edges, P, found.reshape(2, *P.shape))


def tabulate_sheets(solve: Solve, extent: Extent, pair: Pair) -> Array:
    """A node that has no state is NaN, and so are the guesses around it."""
    coarse, fine = _SIZES
    if pair[0] == "T":
        return _by_temperature(solve, extent, fine, _by_temperature(solve, extent, coarse, None))
    return _by_pressure(solve, extent, pair[1], fine, _by_pressure(solve, extent, pair[1], coarse, None))
