"""Look-up in a table of two variables."""

from isochore.numerics.compiler import inlined
from isochore.numerics.memory import Pointer


@inlined
def _cell(x: float, count: int) -> tuple[int, float]:
    """The first of the two nearest entries, and the distance past it. Any x, NaN too, gives a valid one."""
    index = int(min(x - 0.5, count - 2.0)) if x > 0.5 else 0
    return index, x - 0.5 - index


@inlined
def bilinear(table: Pointer, rows: int, columns: int, x: float, y: float) -> float:
    """Entry (i, j) holds the value at (i + ½, j + ½). Past the edges the nearest cell is extended."""
    (i, down), (j, across) = _cell(x, rows), _cell(y, columns)
    k = i * columns + j
    near = table[k] + across * (table[k + 1] - table[k])
    far = table[k + columns] + across * (table[k + columns + 1] - table[k + columns])
    return near + down * (far - near)
