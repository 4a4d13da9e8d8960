"""Compiles the solvers, every family's formula and the transport properties, or loads them from the cache.

The solvers of mixtures are apart, so that a pure fluid never waits for them.
"""

import atexit
import os
import subprocess
import sys

import numpy as np

from isochore.equations import FAMILIES
from isochore.fitting.branches import coexistence, density
from isochore.fitting.surface import surface
from isochore.mixtures import model as mixtures
from isochore.numerics.cache import is_cached
from isochore.store.catalogue import Store
from isochore.thermo import model
from isochore.transport import model as transport

_MIXTURES = "mixtures"


def is_complete() -> bool:
    """Whether `load` will find everything in the cache."""
    return model.is_compiled() and _formulas_are_cached()


def mixtures_are_complete() -> bool:
    """Whether the first mixture will find its solvers in the cache."""
    return mixtures.is_compiled()


def _formulas_are_cached() -> bool:
    return all(is_cached(family.formula.alphar) for family in FAMILIES) and transport.is_compiled()


def _start_helper(*arguments: str) -> subprocess.Popen[bytes]:
    """A second process, since Numba compiles one thing at a time. What it leaves undone is done here."""
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    quiet = subprocess.DEVNULL
    helper = subprocess.Popen(
        [sys.executable, "-P", "-m", __name__, *arguments], env=environment, stdout=quiet, stderr=quiet
    )
    atexit.register(helper.kill)
    return helper


def _load_fitting_kernels() -> None:
    """By using each once, so that the first fit does not spend its time limit on compiling."""
    store, one = Store(), np.ones(1)
    nitrogen = store.fluid(store.coefficients("nitrogen", "reference"))
    nitrogen.ideal_gas.isochoric_heat_capacity(300 * one, nitrogen.molar_mass)
    for mechanical in (False, True):
        surface(nitrogen.equation, one, one, mechanical)
    density(nitrogen.equation, one, one, one, one)
    coexistence(nitrogen.equation, 0.9 * one, 0.1 * one, 2 * one, 1.0)


def load() -> None:
    """Make all compiled code ready to run in this process, but for that of mixtures."""
    helper = None if model.cores() < 2 or _formulas_are_cached() else _start_helper()
    model.warm_up()
    for family in reversed(FAMILIES):
        family.formula.addresses()
    _load_fitting_kernels()
    if helper:
        helper.wait()
    transport.compile_all()


def compile_mixtures() -> None:
    """Fill the cache in another process, which leaves this one's GIL and memory to its requests."""
    _start_helper(_MIXTURES).wait()


def load_all() -> None:
    """As `load`, and the solvers of mixtures too."""
    helper = None if model.cores() < 2 or mixtures_are_complete() else _start_helper(_MIXTURES)
    load()
    if helper:
        helper.wait()
    mixtures.warm_up()


if __name__ == "__main__" and sys.argv[1:] == [_MIXTURES]:
    mixtures.warm_up()
elif __name__ == "__main__":
    for each in FAMILIES:
        each.formula.addresses()
    transport.compile_all()
    _load_fitting_kernels()
