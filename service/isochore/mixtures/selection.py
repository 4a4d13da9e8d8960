"""Take up the composition of one point. Components of zero fraction are left out, and cost nothing."""

import math

from isochore.mixtures.layout import (
    COMPONENT_COLUMNS,
    FUNCTION,
    MASS,
    PAIR_COLUMNS,
    WEIGHT,
    N,
    Work,
    as_table,
)
from isochore.numerics.compiler import inlined, inner
from isochore.numerics.lanes import WIDTH
from isochore.numerics.memory import Pointer, offset, pointer
from isochore.numerics.structs import short_loops

TRACE = 1e-140  # the least fraction in a phase; the product of two is still a normal number
ABSENT = 1e-100  # a given fraction below this is zero


@inlined
def column(w: Work, which: int) -> Pointer:
    """One constant of each component that is present."""
    return offset(w.constants, which * N)


@inner
def mean(w: Work, which: int, x: Pointer) -> float:
    short_loops()
    result = 0.0
    for i in range(w.n):
        result += x[i] * w.constants[which * N + i]
    return result


@inner
def highest(w: Work, which: int) -> float:
    short_loops()
    result = -math.inf
    for i in range(w.n):
        result = max(result, w.constants[which * N + i])
    return result


@inner
def _use(w: Work, function: int) -> None:
    short_loops()
    for k in range(w.used):
        if w.functions[k] == function:
            return
    w.functions[w.used] = function
    w.used += 1
    if as_table(w.table).critical[function]:
        w.singular_functions[w.singular] = function
        w.singular += 1


@inner
def gather(w: Work) -> None:
    """Copy the constants of the first `n` components of `index`. Spare lanes get harmless ones."""
    short_loops()
    table = as_table(w.table)
    components, pairs = pointer(table.components), pointer(table.pairs)
    w.blocks = (w.n + WIDTH - 1) // WIDTH
    w.used = w.singular = w.departures = 0
    w.T_ideal = math.nan
    for j in range(w.blocks * WIDTH):
        for which in range(COMPONENT_COLUMNS):
            w.constants[which * N + j] = components[w.index[min(j, w.n - 1)] * COMPONENT_COLUMNS + which]
    for i in range(w.n):
        _use(w, w.index[i])
        for j in range(w.blocks * WIDTH):
            pair = offset(pairs, (w.index[i] * table.count + w.index[min(j, w.n - 1)]) * PAIR_COLUMNS)
            for which in range(4):
                w.reducing[(which * N + i) * N + j] = pair[which]
            if j < i and pair[WEIGHT] != 0.0:
                k = 3 * w.departures
                w.departure_places[k], w.departure_places[k + 1] = i, j
                w.departure_places[k + 2] = int(pair[FUNCTION])
                w.departure_weights[w.departures] = pair[WEIGHT]
                w.departures += 1
                _use(w, int(pair[FUNCTION]))


@inner
def select(w: Work, fractions: Pointer) -> bool:
    """False unless they are fractions. They are scaled to a sum of 1."""
    short_loops()
    count, whole = as_table(w.table).count, 0.0
    for i in range(count):
        whole += fractions[i] if fractions[i] >= 0.0 else math.nan
    if not 0.0 < whole < math.inf:
        return False
    n, is_same = 0, True
    for i in range(count):
        if fractions[i] > ABSENT * whole:
            is_same = is_same and n < w.n and w.index[n] == i
            w.index[n], w.z[n] = i, fractions[i] / whole
            w.ln_z[n] = math.log(w.z[n])
            n += 1
    if not (is_same and n == w.n):
        w.n = n
        gather(w)
    w.molar_mass = mean(w, MASS, w.z)
    return True
