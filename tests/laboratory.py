"""Files such as a laboratory has of n-hexane, computed with CoolProp."""

import numpy as np
from CoolProp.CoolProp import PropsSI

MOLAR_MASS, TC, PC = 86.175, 507.82, 3.0441  # g/mol, K and MPa
SLIP_LINE = 12


def liquid_table():
    """Densities of the compressed liquid, of which the one at `SLIP_LINE` is 6 % too high."""
    T, P = (grid.ravel() for grid in np.meshgrid(np.arange(280, 381, 20), [1, 5, 10, 20, 30]))
    rho = PropsSI("D", "T", T, "P", 1e6 * P, "n-Hexane")
    rho[SLIP_LINE - 2] *= 1.06
    return "T/K,p/MPa,ρ/(kg m⁻³),Run\n" + "".join(
        f"{a},{b},{c:.2f},A\n" for a, b, c in zip(T, P, rho, strict=True)
    )


def vapour_pressure_table():
    return "T/K,p/kPa\n" + "".join(
        f"{T},{PropsSI('P', 'T', T, 'Q', 0, 'n-Hexane') / 1e3:.4f}\n" for T in range(280, 381, 10)
    )
