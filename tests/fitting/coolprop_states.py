"""Single-phase and saturated states from CoolProp, which shares no code with what is tested."""

import numpy as np
from CoolProp import CoolProp

CORE = ("carbon-dioxide", "nitrogen", "argon", "oxygen", "methane")


def fluid(store, name):
    return CoolProp.AbstractState("HEOS", store.substance(name).cas or name)


def single_phase(state, T, rho, P_max=np.inf):
    rows = []
    for temperature, density in zip(T, rho, strict=True):
        try:
            state.update(CoolProp.DmassT_INPUTS, density, temperature)
        except ValueError:  # below the triple point
            continue
        if state.phase() != CoolProp.iphase_twophase and state.p() <= P_max:
            rows.append((temperature, density, state.p(), state.cvmass(), state.speed_sound()))
    return dict(zip(("T", "rho", "P", "Cv", "w"), np.transpose(rows), strict=True))


def even(state, t, omega, P_max=np.inf, count=1200, near_critical=0, seed=1):
    """Drawn evenly from a range of reduced temperature, and up to a reduced density."""
    random = np.random.default_rng(seed)
    T = state.T_critical() * np.append(random.uniform(*t, count), random.uniform(0.97, 1.05, near_critical))
    return single_phase(state, T, state.rhomass_critical() * random.uniform(0.005, omega, len(T)), P_max)


def around_the_critical_point(state, seed=1):
    """The draw on which `crossover` and `combined` are scored."""
    if state.name() == "Helium":
        return even(state, np.array([4.2, 8]) / state.T_critical(), 1.9, 2e6, near_critical=600, seed=seed)
    return even(state, (0.715, 1.414), 2, 3.4 * state.p_critical(), near_critical=600, seed=seed)


def saturated(state, T):
    rows = []
    for temperature in T:
        state.update(CoolProp.QT_INPUTS, 0, temperature)
        gas = state.saturated_vapor_keyed_output(CoolProp.iDmass)
        rows.append((temperature, state.p(), state.rhomass(), gas))
    return dict(zip(("T", "P", "rho_liquid", "rho_gas"), np.transpose(rows), strict=True))


def scores(model, states):
    """Percent: rms in P, and mean in P, Cv and w. A state with no answer makes its score NaN."""
    values = model.evaluate(("T", "rho"), states["T"], states["rho"], ("P", "Cv", "w"), "homogeneous").values
    P, Cv, w = 100 * abs(values / [states["P"], states["Cv"], states["w"]] - 1)
    return {"P rms": np.sqrt(np.mean(P**2)), "P": P.mean(), "Cv": Cv.mean(), "w": w.mean()}
