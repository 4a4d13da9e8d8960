"""Computed stand-ins for a laboratory's tables: CoolProp's states, with seeded noise."""

import numpy as np
from CoolProp.CoolProp import PropsSI


def identity(name):
    """All that a fit is told of a new fluid."""
    return {"molar_mass": PropsSI("M", name), "Tc": PropsSI("Tcrit", name), "Pc": PropsSI("pcrit", name)}


def noisy(values, size, seed=0):
    return values * np.random.default_rng(seed).normal(1, size, len(values))


def liquid(name, noise=1e-4, t=(0.55, 0.75), top=40e6):
    T, P = np.meshgrid(PropsSI("Tcrit", name) * np.linspace(*t, 6), np.linspace(3e6, top, 5))
    T, P = T.ravel(), P.ravel()
    return {"T": T, "P": P, "rho": noisy(PropsSI("D", "T", T, "P", P, name), noise)}


def vapour_pressures(name, noise=2e-3, t=(0.55, 0.72), count=10):
    T = PropsSI("Tcrit", name) * np.linspace(*t, count)
    return {"T": T, "P": noisy(PropsSI("P", "T", T, "Q", 0, name), noise)}


def isochores(name, t=(0.94, 0.96, 0.975, 0.985, 0.993, 0.998, 1.003, 1.02, 1.06, 1.12)):
    """P and Cv, through the dome, and which rows have two phases. There Cv is the slope of u."""
    T, rho = np.meshgrid(
        PropsSI("Tcrit", name) * np.array(t), PropsSI("rhocrit", name) * np.linspace(0.4, 1.8, 6)
    )
    T, rho = T.ravel(), rho.ravel()
    P, quality = (PropsSI(output, "T", T, "D", rho, name) for output in ("P", "Q"))
    Cv = (PropsSI("U", "T", T + 1e-3, "D", rho, name) - PropsSI("U", "T", T - 1e-3, "D", rho, name)) / 2e-3
    return {"T": T, "rho": rho, "P": noisy(P, 1e-3), "Cv": noisy(Cv, 0.01, 1)}, (quality > 0) & (quality < 1)


def ideal_polynomial(name, unit="J/(mol K)"):
    T = PropsSI("Tcrit", name) * np.linspace(0.5, 1.3, 20)
    Cp = PropsSI("Cp0molar", "T", T, "D", 1e-3, name)
    return {"coefficients": np.polynomial.polynomial.polyfit(T, Cp, 3).tolist(), "unit": unit}
