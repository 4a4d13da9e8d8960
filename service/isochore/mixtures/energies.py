"""Volume, energy, enthalpy and entropy of a phase, per mole, with their derivatives."""

import math

from isochore.equations.ideal_gas import thermal_part
from isochore.mixtures.layout import GAS_R, LN_RHO_IDEAL, R0, Phase, Work, as_table
from isochore.mixtures.selection import column
from isochore.numerics.compiler import inner
from isochore.numerics.memory import Pointer, pointer
from isochore.numerics.structs import short_loops
from isochore.quantities.vocabulary import DENSITY, ENTHALPY, ENTROPY


@inner
def ideal_heat_capacity(w: Work, x: Pointer, T: float) -> float:
    """Cv. It also brings each component's ideal gas to T."""
    short_loops()
    if T != w.T_ideal:
        w.T_ideal = T
        for i in range(w.n):
            constants = pointer(as_table(w.table).ideal_gas[w.index[i]])
            w.u_ideal[i], w.s_ideal[i], w.Cv_ideal[i] = thermal_part(constants, T, w.with_entropy != 0)
    Cv = 0.0
    for i in range(w.n):
        Cv += x[i] * w.Cv_ideal[i]
    return Cv


@inner
def extensive(w: Work, p: Phase, kind: int, partial: Pointer) -> tuple[float, float, float]:
    """The volume, for `DENSITY`, or u, h or s; and its slopes in ln V and ln T.

    `partial` gets its derivatives in the amounts, at constant T and V.
    """
    short_loops()
    R, T, Z = p.R, p.T, 1.0 + p.a_L
    if kind == DENSITY:
        v = R / (R0 * p.rho)
        for i in range(w.n):
            partial[i] = v * p.r[i]
        return v, v, 0.0
    Cv, value = ideal_heat_capacity(w, p.x, T) - R * (p.a_tt - p.a_t), 0.0
    if kind == ENTROPY:
        level, gas_R, ln_rho_ideal = math.log(p.rho * R0 * T), column(w, GAS_R), column(w, LN_RHO_IDEAL)
        for i in range(w.n):
            ideal = w.s_ideal[i] - gas_R[i] * (math.log(p.x[i] * p.rho * R0 / R) - ln_rho_ideal[i])
            value += p.x[i] * ideal
            partial[i] = ideal + R * (level - p.q[i] - p.q_T[i] + p.r[i] * (p.a_t - p.a))
        return value + R * (p.a_t - p.a), R * (Z - p.a_Lt), Cv
    with_work = 1.0 if kind == ENTHALPY else 0.0
    for i in range(w.n):
        value += p.x[i] * w.u_ideal[i]
        work = with_work * (p.q_rho[i] + p.r[i] * Z)
        partial[i] = w.u_ideal[i] + R * T * (1.0 - p.q_T[i] + p.r[i] * p.a_t + work)
    by_volume = -R * T * (p.a_Lt + with_work * (p.a_L + p.a_dd))
    return value + R * T * (p.a_t + with_work * Z), by_volume, T * (Cv + with_work * R * (Z - p.a_Lt))
