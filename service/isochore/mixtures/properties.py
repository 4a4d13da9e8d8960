"""Turn a solved mixture into a `State` per kilogram, to which the pure fluids' formulas apply."""

import math

from isochore.mixtures.energies import extensive, ideal_heat_capacity
from isochore.mixtures.layout import MASS, R0, Phase, Work
from isochore.mixtures.phases import complete, compose, set_fractions
from isochore.mixtures.selection import mean
from isochore.mixtures.ties import EXTRA, LN_P, LN_T, differentiate, gradient, slope_in, take_phases
from isochore.numerics.compiler import inner
from isochore.numerics.memory import Pointer, scratch
from isochore.numerics.structs import short_loops
from isochore.quantities.outputs import OUTPUTS
from isochore.quantities.vocabulary import DENSITY, ENERGY, ENTHALPY, ENTROPY, PRESSURE, QUALITY, TEMPERATURE
from isochore.thermo.outputs import output
from isochore.thermo.record import Record
from isochore.thermo.states import State

WITH_ENERGY, WITH_ENTROPY, WITH_SLOPES, WITH_SATURATION, WITH_PHASES = 1, 2, 4, 8, 16  # what is needed
_DILUTE = 1e-29  # as for a pure fluid's virial coefficients
_IDEAL_CP, _B, _C = (OUTPUTS.index(name) for name in ("Cp_ideal", "B", "C"))
# Unlike a pure fluid's, these are finite in two phases.
_OF_ANY_STATE = tuple(
    OUTPUTS.index(name) for name in ("Cp", "compressibility", "expansivity", "heat_capacity_ratio")
)


@inner
def set_phase(w: Work, p: Phase, state: State, needs: int) -> None:
    """One phase by itself."""
    M, T, partial = mean(w, MASS, p.x), p.T, scratch()
    R, rho = p.R / M, p.rho * R0 / p.R * M
    u, _, by_T = extensive(w, p, ENERGY, partial) if needs & WITH_ENERGY else (math.nan, math.nan, math.nan)
    state.T, state.rho, state.P, state.u = T, rho, w.P, u / M
    state.s = extensive(w, p, ENTROPY, partial)[0] / M if needs & WITH_ENTROPY else math.nan
    state.Cv = by_T / (T * M) if by_T > 0.0 else math.nan
    state.P_T, state.P_rho = rho * R * (1.0 + p.a_L - p.a_Lt), R * T * p.stiffness
    state.h_rho = R * T / rho * (p.a_L + p.a_dd + p.a_Lt)
    state.alphar, state.alphar_t, state.Z_excess = p.a, -p.a_t, p.a_L
    state.quality = state.T_P = state.v_P = state.h_P = state.s_P = math.nan
    state.flags = 0


@inner
def gas_fraction(w: Work, basis: int) -> float:
    if basis != QUALITY:
        return w.gas_share if w.gas_share < 0.5 else 1.0 - w.liquid_share
    gas, liquid = w.gas_share * mean(w, MASS, w.gas.x), w.liquid_share * mean(w, MASS, w.liquid.x)
    return gas / (gas + liquid)


@inner
def _slope(w: Work, kind: int, condition: int, slopes: Pointer) -> float:
    """Of the volume, u, h or s per kilogram, after `differentiate`."""
    short_loops()
    row, result = scratch(), 0.0
    gradient(w, kind, slopes, row)
    for j in range(w.n + EXTRA):
        result += row[j] * slope_in(w, condition, j)
    return result / w.molar_mass


@inner
def set_split(w: Work, state: State, liquid: State, gas: State, basis: int, needs: int) -> None:
    """Both together, with derivatives that keep them in equilibrium. A saturated phase keeps its own."""
    x, slopes = gas_fraction(w, QUALITY), scratch()
    y = w.liquid_share * mean(w, MASS, w.liquid.x) / w.molar_mass
    if min(w.liquid_share, w.gas_share) == 0.0:
        set_phase(w, w.gas if x else w.liquid, state, needs)
    else:
        state.T, state.P, state.rho, state.flags = gas.T, w.P, 1.0 / (x / gas.rho + y / liquid.rho), 0
        state.u, state.s = x * gas.u + y * liquid.u, x * gas.s + y * liquid.s
        state.alphar = state.alphar_t = state.Z_excess = math.nan
        if needs & WITH_SLOPES:
            v = w.molar_mass / state.rho
            take_phases(w)
            differentiate(w, (TEMPERATURE, state.T), (DENSITY, v), slopes)
            state.P_T = state.P * slope_in(w, 0, w.n + LN_P) / state.T
            state.P_rho = max(-state.P * slope_in(w, 1, w.n + LN_P) * v / state.rho, 0.0)
            state.Cv = _slope(w, ENERGY, 0, slopes) / state.T
            state.h_rho = -_slope(w, ENTHALPY, 1, slopes) * v / state.rho
            w.P = state.P
    state.quality = gas_fraction(w, basis)


@inner
def follow_quality(w: Work, state: State, basis: int) -> None:
    """The slopes in P at constant quality."""
    slopes = scratch()
    take_phases(w)
    differentiate(w, (PRESSURE, state.P), (basis, state.quality), slopes)
    state.T_P = state.T * slope_in(w, 0, w.n + LN_T) / state.P
    state.v_P, state.h_P = _slope(w, DENSITY, 0, slopes) / state.P, _slope(w, ENTHALPY, 0, slopes) / state.P
    state.s_P = _slope(w, ENTROPY, 0, slopes) / state.P


@inner
def output_of(w: Work, m: Record, M: float, x: Pointer, state: State, code: int) -> float:
    """One output of a state whose mole fractions are `x`. Of `m`, only R and `is_blend` are read."""
    if code == _IDEAL_CP:
        return ideal_heat_capacity(w, x, state.T) / M + m.R
    if code in (_B, _C):
        p = w.trial
        set_fractions(w, p, x)
        compose(w, p, state.T)
        complete(w, p, _DILUTE)
        rho = p.rho * R0 / p.R * M
        return p.a_L / rho if code == _B else p.a_dd / (rho * rho)
    quality = state.quality
    if code in _OF_ANY_STATE:
        state.quality = math.nan
    value = output(m, state, code)
    state.quality = quality
    return value
