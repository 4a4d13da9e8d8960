"""From a solved state to what the caller sees: the flags that judge it, and each output."""

import math

from isochore.numerics.compiler import inlined
from isochore.thermo.boundaries import melting_temperature
from isochore.thermo.record import Record
from isochore.thermo.states import State, enthalpy, isobaric_heat_capacity
from isochore.thermo.vocabulary import (
    APPROXIMATE_CALORIC,
    EXTRAPOLATED,
    GAS,
    NEAR_CRITICAL,
    OUTPUTS,
    TWO_PHASE,
    UNSTABLE,
)

(_T, _RHO, _P, _Z, _CV, _W, _CP, _H, _S, _U, _G, _QUALITY, _LN_PHI, _DP_DT, _DP_DRHO, _DRHO_DH, _DRHO_DP,
 _COMPRESSIBILITY, _EXPANSIVITY, _JOULE_THOMSON) = range(len(OUTPUTS))  # fmt: skip
_EDGE = 1.0 + 1e-9  # A state that is solved for lands on the edge of a range only within rounding.


@inlined
def needs_value(code: int) -> bool:
    return code in (_S, _G, _LN_PHI)


@inlined
def _is_extrapolated(m: Record, state: State) -> bool:
    T, P, rho = state.T, state.P, state.rho
    if T * _EDGE < max(m.T_min, m.T_low) or T > m.T_max * _EDGE or P > m.P_max * _EDGE:
        return True
    if rho * _EDGE < m.rho_min or rho > m.rho_max * _EDGE:
        return True
    can_freeze = T < m.T_melting_max and state.phase != GAS and state.phase != TWO_PHASE
    return can_freeze and T * _EDGE < melting_temperature(m, P)


@inlined
def judge(m: Record, state: State) -> None:
    """Add the flags that depend on the state alone, and make exact what is zero or infinite there."""
    if abs(state.T - m.Tc) <= 0.01 * m.Tc and abs(state.rho - m.rhoc) <= 0.3 * m.rhoc:
        state.flags |= NEAR_CRITICAL
        if state.rho == m.rhoc and abs(state.T - m.Tc) < 4e-16 * m.Tc and not m.gas_only:
            state.P_rho = 0.0
            state.Cv = math.inf if m.singular else state.Cv
    if state.P_rho < 0.0 and not state.flags & (UNSTABLE | EXTRAPOLATED):
        state.P_rho = 0.0
    if _is_extrapolated(m, state):
        state.flags |= EXTRAPOLATED
    if m.approximate_caloric:
        state.flags |= APPROXIMATE_CALORIC
    if not state.Cv > 0.0:
        state.Cv = math.nan


@inlined
def _sound_speed_squared(state: State) -> float:
    square = state.P_rho + state.T * (state.P_T / state.rho) ** 2 / state.Cv
    # An unstable state has a sound speed only for a caller who asked for the raw equation.
    return square if square > 0.0 and (state.P_rho >= 0.0 or state.flags & UNSTABLE) else math.nan


@inlined
def _log_fugacity_coefficient(m: Record, state: State) -> float:
    if state.Z_excess > -0.9:
        return state.alphar + state.Z_excess - math.log1p(state.Z_excess)
    # A liquid's Z is a small difference, and is better known from its pressure.
    Z = state.P / (state.rho * m.R * state.T)
    return state.alphar + Z - 1.0 - math.log(Z)


@inlined
def _derived(m: Record, state: State, code: int) -> float:
    if code == _H:
        return enthalpy(state)
    if code == _S:
        return state.s
    if code == _U:
        return state.u
    if code == _G:
        return enthalpy(state) - state.T * state.s
    if code == _QUALITY:
        return state.quality
    if code == _LN_PHI:
        return _log_fugacity_coefficient(m, state)
    if code == _DP_DT:
        return state.P_T
    if code == _DP_DRHO:
        return state.P_rho
    jacobian = -state.Cv * _sound_speed_squared(state)  # ∂(P, h)/∂(T, ρ)
    if code == _DRHO_DH:
        return state.P_T / jacobian
    if code == _DRHO_DP:
        return -(state.Cv + state.P_T / state.rho) / jacobian
    if code == _JOULE_THOMSON:
        return state.h_rho / jacobian
    if not state.P_rho > 0.0:
        return math.nan
    if code == _CP:
        return isobaric_heat_capacity(state)
    return (1.0 if code == _COMPRESSIBILITY else state.P_T) / (state.rho * state.P_rho)


@inlined
def output(m: Record, state: State, code: int) -> float:
    """One output, or NaN where it is undefined, infinite or unphysical."""
    if code == _T:
        value = state.T
    elif code == _RHO:
        value = state.rho
    elif code == _P:
        value = state.P
    elif code == _Z:
        value = state.P / (state.rho * m.R * state.T)
    elif code == _CV:
        value = state.Cv
    elif code == _W:
        value = math.sqrt(_sound_speed_squared(state))
    else:
        value = _derived(m, state, code)
    return value if abs(value) < math.inf else math.nan
