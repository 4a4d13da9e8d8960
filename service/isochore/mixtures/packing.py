"""Fill a mixture's `Table`. All its functions share one τ and δ, so each distinct factor is listed once."""

import functools
import math
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from isochore.equations.reference import Reference, Term
from isochore.errors import ModelError
from isochore.mixtures.definition import Mixture
from isochore.mixtures.layout import MAX_FUNCTIONS, MAX_SHAPES, PAIR_COLUMNS, Table
from isochore.mixtures.volatility import volatility
from isochore.numerics.lanes import WIDTH
from isochore.numerics.memory import Array
from isochore.numerics.structs import layout_of
from isochore.thermo.fluid import Fluid

_Shape = tuple[float, ...]
_IN_TAU, _IN_DELTA = ("t", "beta", "gamma", "h", "m", "b", "beta_b"), ("i", "g", "l", "eta", "epsilon")


def _shapes(term: Term) -> tuple[_Shape, _Shape]:
    return tuple(getattr(term, name) for name in _IN_TAU), tuple(getattr(term, name) for name in _IN_DELTA)


def _grid_place(shape: _Shape) -> int | None:
    i, g, l, eta, _ = shape
    if eta or (g and (g != 1 or not l)):
        return None
    return int(i * WIDTH + (l if g else 0))


@functools.lru_cache(4096)
def _unit_term(names: tuple[str, ...], shape: _Shape) -> Term:
    return Term.model_validate({"n": 1.0, "i": 0, "t": 0.0, **dict(zip(names, shape, strict=True))})


def _blocks(names: tuple[str, ...], shapes: list[_Shape]) -> Array:
    """Plain shapes must come first, as `Reference.constants` puts them."""
    terms = tuple(_unit_term(names, shape) for shape in shapes)
    return Reference.model_construct(family="reference", terms=terms).constants()


def _is_plain_in_tau(shape: _Shape) -> bool:
    _, beta, _, h, _, b, _ = shape
    return not (beta or h or b)


def _term_size(fluid: Fluid) -> float:
    """Σ |term| at τ = δ = 1. R22's terms cancel to a thousandth of that, and it rounds as much worse."""
    terms = cast(Reference, fluid.equation).terms
    exponents = (-t.g - t.h - t.eta * (1 - t.epsilon) ** 2 - t.beta * (1 - t.gamma) ** 2 for t in terms)
    return sum(abs(t.n) * math.exp(min(exponent, 0.0)) for t, exponent in zip(terms, exponents, strict=True))


class Packed:
    """A `Table`, and the arrays that it points to. `address` is valid for as long as this object lives."""

    def __init__(self, mixture: Mixture) -> None:
        self._table = np.zeros(1, layout_of(Table))
        self._owned: list[NDArray[Any]] = []
        self.address: int = self._table.ctypes.data
        functions = [cast(Reference, component.fluid.equation) for component in mixture.components]
        self._pack_components(mixture)
        self._pack_pairs(mixture, functions)
        self._pack_terms(functions)

    def _keep(self, array: NDArray[Any]) -> int:
        """The address of a copy that starts on a cache line."""
        buffer = np.empty(array.size + WIDTH, array.dtype)
        start = -buffer.ctypes.data % 64 // 8
        buffer[start : start + array.size] = array.ravel()
        self._owned.append(buffer)
        return int(buffer.ctypes.data + 8 * start)

    def _set(self, **fields: int) -> None:
        for name, value in fields.items():
            self._table[name] = value

    def _pack_components(self, mixture: Mixture) -> None:
        rows = []
        for i, component in enumerate(mixture.components):
            fluid, stated = component.fluid, mixture.range or component.fluid.range
            M = fluid.molar_mass
            own = (fluid.gas_constant, M, fluid.T_reducing, M / fluid.rho_reducing)
            limits = (stated.T_min, stated.T_max, stated.P_max or math.inf, _term_size(fluid))
            rows.append((*own, math.log(fluid.ideal_gas.rho_reducing / M), *limits, *volatility(fluid)))
            self._table["ideal_gas"][0, i] = self._keep(fluid.ideal_gas.constants(1.0))
        self._set(count=len(rows), components=self._keep(np.array(rows, float)))

    def _pack_pairs(self, mixture: Mixture, functions: list[Reference]) -> None:
        """Appends the departure functions to `functions`."""
        fluids = [component.fluid for component in mixture.components]
        T, v = [f.T_reducing for f in fluids], [f.molar_mass / f.rho_reducing for f in fluids]
        table = np.zeros((len(fluids), len(fluids), PAIR_COLUMNS))
        for i in range(len(fluids)):
            table[i, i, :4] = 1.0, 2 * T[i], 1.0, 2 * v[i]
        departures: dict[Reference, int] = {}
        for pair in mixture.interactions:
            i, j, F, function = pair.first, pair.second, 0.0, 0
            if pair.departure and pair.F:
                F, function = pair.F, departures.setdefault(pair.departure, len(fluids) + len(departures))
            T_cross = 2 * pair.gamma_T * math.sqrt(T[i] * T[j])
            v_cross = 2 * pair.gamma_v * (v[i] ** (1 / 3) + v[j] ** (1 / 3)) ** 3 / 8
            for place, power, unfit in zip(((i, j), (j, i)), (1, -1), pair.unfit_in, strict=True):
                beta_T, beta_v = pair.beta_T**power, pair.beta_v**power
                table[place] = beta_T**2, beta_T * T_cross, beta_v**2, beta_v * v_cross, F, function, unfit
        functions += departures
        if len(functions) > MAX_FUNCTIONS:
            raise ModelError(f"a mixture has at most {MAX_FUNCTIONS} equations and departure functions")
        self._set(functions=len(functions), pairs=self._keep(table))

    def _pack_terms(self, functions: list[Reference]) -> None:
        terms = [term for function in functions for term in function.terms]
        shapes = list(map(_shapes, terms))
        in_tau = sorted({tau for tau, _ in shapes}, key=lambda shape: (not _is_plain_in_tau(shape), shape))
        grid = {delta: _grid_place(delta) for _, delta in shapes}
        delta_places = {delta: place for delta, place in grid.items() if place is not None}
        in_delta = sorted(grid.keys() - delta_places.keys(), key=lambda shape: (shape[3] != 0, shape))
        rows = max(delta_places.values(), default=0) // WIDTH + 1
        if max(len(in_tau), rows * WIDTH + len(in_delta)) > MAX_SHAPES:
            raise ModelError(f"the equations of a mixture have at most {MAX_SHAPES} distinct forms of term")
        delta_places |= {shape: rows * WIDTH + place for place, shape in enumerate(in_delta)}
        tau_places = {shape: place for place, shape in enumerate(in_tau)}
        places = np.array([(tau_places[tau], delta_places[delta]) for tau, delta in shapes], np.int64)
        plain = sum(map(_is_plain_in_tau, in_tau))
        self._set(
            coefficients=self._keep(np.array([term.n for term in terms])),
            places=self._keep(places),
            tau_shapes=self._keep(_blocks(_IN_TAU, in_tau)),
            tau_blocks=-(-len(in_tau) // WIDTH),
            tau_plain_blocks=-(-plain // WIDTH) if plain == len(in_tau) else plain // WIDTH,
            delta_shapes=self._keep(_blocks(_IN_DELTA, in_delta)),
            delta_blocks=-(-len(in_delta) // WIDTH),
            delta_rows=rows,
        )
        self._table["first_term"][0, 1 : len(functions) + 1] = np.cumsum([len(f.terms) for f in functions])
        for k, function in enumerate(functions):
            if function.critical_terms:
                self._table["critical"][0, k] = self._keep(function.constants())
