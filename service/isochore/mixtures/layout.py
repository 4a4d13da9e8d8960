"""A mixture as compiled code sees it, and the memory in which one state is solved. Units are SI, per mole.

Each equation has a gas constant of its own, and a mixture takes R = Σ xi Ri. The solvers instead use R0 and
the density ρ R/R0, which gives the same pressure. Only so do the fugacities obey the Gibbs–Duhem equation,
without which the two phases would never meet in a critical point.
"""

from typing import Annotated

from isochore.equations.contract import GAS_CONSTANT
from isochore.numerics.lanes import WIDTH
from isochore.numerics.memory import IntegerPointer, Pointer
from isochore.numerics.structs import at_address, on_stack

R0 = GAS_CONSTANT
N = 3 * WIDTH  # room for the components, in whole vectors
STRIDE = 4 * WIDTH  # and for the unknowns of two phases, with three right-hand sides
MAX_FUNCTIONS = 96  # equations and distinct departure functions
MAX_SHAPES = 1024  # distinct factors in τ, and in δ
MAX_PAIRS = 210
MAX_KNOWN = 8

Vector = Annotated[Pointer, N]
Matrix = Annotated[Pointer, N * N]
Unknowns = Annotated[Pointer, STRIDE]
Shapes = Annotated[Pointer, MAX_SHAPES]
PerFunction = Annotated[Pointer, MAX_FUNCTIONS]

# The columns of a component's row, and of a pair's.
(
    GAS_R, MASS, T_REDUCING, V_REDUCING, LN_RHO_IDEAL, T_MIN, T_MAX, P_MAX, TERM_SIZE,
    T_CRITICAL, LN_F_CRITICAL, LN_F_SLOPE, LN_F_BEND, T_TRIPLE, LN_F_TRIPLE, HEAT_TRIPLE, V_LIQUID,
    COMPONENT_COLUMNS,
) = range(18)  # fmt: skip
BETA2_T, CROSS_T, BETA2_V, CROSS_V, WEIGHT, FUNCTION, UNFIT_IN_FIRST, PAIR_COLUMNS = range(8)


class Table:
    """The constants. A function is a component's αr or a departure function, and a sum of terms."""

    count: int
    functions: int
    components: int  # the address of a row for each component,
    pairs: int  # and of one for each ordered pair
    coefficients: int  # of each term's n,
    places: int  # and of the places of its factors in τ and in δ
    # The distinct factors, in blocks as `equations/reference.py` reads them.
    tau_shapes: int
    tau_blocks: int
    tau_plain_blocks: int
    delta_shapes: int
    delta_blocks: int
    delta_rows: int  # Before those blocks comes a grid of δ^d exp(−δ^l), with a row for each d.
    first_term: Annotated[IntegerPointer, MAX_FUNCTIONS + 1]
    critical: Annotated[IntegerPointer, MAX_FUNCTIONS]  # its constants, if it has critical terms
    ideal_gas: Annotated[IntegerPointer, N]


class Phase:
    """One homogeneous phase. `a` is αr, and L and t mark its derivatives in ln δ and ln τ."""

    T: float
    delta: float
    R: float
    T_reducing: float
    v_reducing: float  # over R/R0
    rho: float  # times R/R0
    a: float
    a_L: float
    a_t: float
    a_dd: float  # δ² ∂²αr/∂δ²
    a_Lt: float
    a_tt: float
    stiffness: float  # ∂P/∂ρ over that of the ideal gas
    departure: float  # its share of `a`
    P: float  # at which its density was solved
    drift: float  # the change in P/(ρRT) at constant δ that new fractions bring
    doubt: float  # a bound on the error of q, if the density is only rough
    x: Vector
    # Derivatives n ∂/∂ni at constant T and V: of ln δ, ln τ and ln R, and of a, a_L and a_t through x alone.
    L: Vector
    t: Vector
    r: Vector
    X: Vector
    X_L: Vector
    X_t: Vector
    X_departure: Vector
    q: Vector  # ln(fi/xi)
    q_rho: Vector  # ∂q/∂ln ρ, which is also ∂P/∂ρi over R0 T
    q_T: Vector  # ∂q/∂ln T
    values: PerFunction


class Tie:
    """Two phases: ln K of each component, and then the unknowns that `ties.py` names."""

    X: Unknowns


class Work:
    """Components of zero fraction are left out of all but `index`."""

    table: int
    n: int
    blocks: int
    index: Annotated[IntegerPointer, N]
    constants: Annotated[Pointer, N * COMPONENT_COLUMNS]  # a vector for each column
    reducing: Annotated[Pointer, 4 * N * N]  # a matrix for each of a pair's first four columns
    departures: int
    departure_places: Annotated[IntegerPointer, 3 * MAX_PAIRS]  # i, j and the function
    departure_weights: Annotated[Pointer, MAX_PAIRS]
    used: int
    functions: Annotated[IntegerPointer, MAX_FUNCTIONS]
    singular: int
    singular_functions: Annotated[IntegerPointer, MAX_FUNCTIONS]
    z: Vector
    ln_z: Vector
    molar_mass: float

    # The isotherm of the phase that was last composed.
    tau: float
    merged: int
    weights: PerFunction
    F: Shapes
    F_t: Shapes
    F_tt: Shapes
    G: Shapes
    G_L: Shapes
    G_dd: Shapes
    sums: Shapes  # the coefficient of each factor in δ
    parts_L: PerFunction
    parts_t: PerFunction

    # Each component's ideal gas.
    T_ideal: float
    with_entropy: int
    u_ideal: Vector
    s_ideal: Vector
    Cv_ideal: Vector

    # The answer: `feed` alone, or `liquid` and `gas` with their shares of the moles.
    split: int
    P: float
    liquid_share: float
    gas_share: float
    feed: Phase
    liquid: Phase
    gas: Phase
    tie: Tie

    # The test of stability, and the nearest other phase that it found.
    trial: Phase
    ln_f: Vector
    least_distance: float
    is_frozen: int  # A component would condense where its equation has no liquid.
    flashes: int  # at given T and P, so far for this state
    rival: Phase
    known: int
    known_x: Annotated[Pointer, MAX_KNOWN * N]
    known_ln_x: Annotated[Pointer, MAX_KNOWN * N]
    known_phase: Annotated[Pointer, MAX_KNOWN * 3]  # δ, stiffness and distance from the tangent plane

    hessian: Matrix
    system: Annotated[Pointer, STRIDE * STRIDE]
    normal_equations: Annotated[Pointer, STRIDE * STRIDE]


as_table = at_address(Table)
new_work, new_phase, new_tie = on_stack(Work), on_stack(Phase), on_stack(Tie)
