"""The equations as their sources write them, in mpmath, with nothing shared with the service's code.

A function here takes a family's coefficients, and returns Z(t, ω) or, where that is the source's form, αr.
"""

from mpmath import diff, erfc, exp, findroot, hyp2f1, log, lu_solve, matrix, mpf, quad, sign, sqrt

BETA, GAMMA = mpf(0.3255), mpf(1.239)
ALPHA, DELTA = 2 - GAMMA - 2 * BETA, (GAMMA + BETA) / BETA
ONE = mpf(1)


def critical_conditions(Z, zc):
    return [diff(lambda w: w * Z(ONE, w) / zc - 1, 1, order) for order in range(3)]


def pinned_values(form, zc):
    """`form(x, y, z)` gives Z, and is linear in its three arguments."""
    base = matrix(critical_conditions(form(0, 0, 0), zc))
    columns = [critical_conditions(form(*unit), zc) for unit in ((1, 0, 0), (0, 1, 0), (0, 0, 1))]
    return list(lu_solve(matrix([list(matrix(column) - base) for column in columns]).T, -base))


def pinned(form, zc):
    return form(*pinned_values(form, zc))


def cubic(a, b, c, d, k1, k2):
    def Z(t, w):
        a0 = (1 + (k1 + k2 * (1 + sqrt(t)) * (0.7 - t)) * (1 - sqrt(t))) ** 2
        return 1 + c * w / (1 - b * w) - a * a0 * w / (t * (1 + b * w + d * w * (1 - b * w)))

    return Z


def pinned_cubic(form, zc, start):
    return form(*findroot(lambda *unknown: critical_conditions(form(*unknown), zc), start))


def patel_teja(e):
    return pinned_cubic(lambda a, b, d: cubic(a, b, b, d, e.k1, e.k2), e.zc, (1.5, 0.25, 0.3))


def peng_robinson(e):
    k1 = 0.37464 + 1.54226 * e.acentric_factor - 0.26992 * e.acentric_factor**2
    a, b, _ = findroot(lambda a, b, zc: critical_conditions(cubic(a, b, b, b, 0, 0), zc), (1.5, 0.25, 0.3))
    return cubic(a, b, b, b, k1, 0)


def cubic_5(e):
    w = e.acentric_factor
    k1 = 0.378893 + 1.4897153 * w - 0.17131848 * w**2 + 0.0196554 * w**3
    return pinned_cubic(lambda a, c, d: cubic(a, e.b, c, d, k1, e.k2), e.zc, (1.7, 0.15, 0.7))


def kaplun_3(e):
    return lambda t, w: 1 + getattr(e, "c", e.b) * w / (1 - e.b * w) - e.a * w / t


def phi(w, zc, c0):
    return 1 - 2 * w + 3 * (ONE / 2 - zc) * w**2 + 4 * (zc - ONE / 6 - zc**2) * w**3 - c0 * w**5


def kaplun(e):
    def form(c2, c4, c6):
        def Z(t, w):
            f, p = exp(-1 / t) - 1, phi(w, e.zc, e.c0)
            X = (f * w) ** 2 if e.family == "kaplun-wide" else (t * w) ** 3 * exp(-3 * w - 3 * t)
            rest = -e.c3 * (exp(1 / t) - 1) * p - c4 / t + e.c5 * p / t + c6 * exp(e.c7 * w)
            return 1 - e.c1 * f * w - c2 * X + rest * w

        return Z

    return pinned(form, e.zc) if e.c2 is None else form(e.c2, e.c4, e.c6)


def km7(e):
    def form(C4, C5, C6):
        def Z(t, w):
            f, p = exp(-1 / t) - 1, phi(w, e.zc, e.C0)
            return 1 + w * (-e.C1 * f - e.C3 * f * p - C4 / t + C5 * p / t + C6 * exp(e.C7 * w))

        return Z

    return pinned(form, e.zc)


def fogelson(e):
    k, nu, Tc, Vc = map(mpf, (e.k, e.nu, e.tc, e.vc))
    a = (k + 1) ** 2 / (4 * k) * (1 + nu) ** (k - 1) * Tc ** (e.m + 1) * Vc ** (k - 1)
    b, c = Vc * (k - 1 - 2 * nu) / (k + 1), nu * Vc
    return lambda T, w: (T / (1 / w - b) - a / ((1 / w + c) ** k * T**e.m)) / (w * T)


def second_virial(e):
    def bracket(t):
        return e.c2 * (exp(-e.beta / t) - 1) + e.c1 * (exp(e.epsilon / t) - 1) - e.b

    A = e.A if e.t_boyle is None else bracket(mpf(e.t_boyle)) * e.t_boyle**e.n
    return lambda t: A / t**e.n - bracket(t)


def nedostup(e):
    return lambda t, w: w * second_virial(e)(t / (1 - w / e.omega0)) / (1 - w / e.omega0)


def regular(e):
    def form(A3, A5, A7):
        def Z(t, w):
            s, wt = w / (1 - e.zc * w), e.omega_t
            first = e.A1 * (exp(1 / t) - 1 - 1 / t) * w * (w - wt) ** 2 * (4 * w - wt)
            last = e.A8 * (exp(5 / t) - 1 - 5 / t) * w**2 * (wt - w) ** 3 * (wt - 3 * w)
            middle = e.A4 * s + A5 * s**2 + e.A6 * s**3 + A7 * (t * w) ** 3 * exp(-3 * t - 3 * w)
            return 1 + first - e.A2 * (exp(-1 / t) - 1) * w - A3 * w / t + middle - last

        return Z

    return pinned(form, e.zc)


def signed(x, power):
    return sign(x) * abs(x) ** power


def potential(e, tau, drho):
    qp = mpf(4.0015) * e.q
    u = qp * abs(drho) ** (1 / BETA)
    if tau + u > 0:
        J = u ** (2 - ALPHA) / (2 - ALPHA) * hyp2f1(-GAMMA, ALPHA - 2, ALPHA - 1, -tau / u)
    else:
        J = abs(tau) ** (2 - ALPHA) * hyp2f1(-GAMMA, ALPHA - 2, ALPHA - 1, 1) / (2 - ALPHA)
        # ∫ y^(2β−1) (|τ| − y)^γ dy from u to |τ|, as an incomplete beta function.
        z = 1 + u / tau
        part = z ** (GAMMA + 1) / (GAMMA + 1) * hyp2f1(GAMMA + 1, 1 - 2 * BETA, GAMMA + 2, z)
        J += abs(tau) ** (2 - ALPHA) * part
    return e.k * (BETA * qp ** (-2 * BETA) * J - (qp - e.q) ** GAMMA * abs(drho) ** (DELTA + 1) / (DELTA + 1))


def exact_pressure(e, tau, drho):
    qp = mpf(4.0015) * e.q
    u = qp * abs(drho) ** (1 / BETA)
    h = e.k * drho * (signed(tau + u, GAMMA) - (qp - e.q) ** GAMMA * abs(drho) ** (DELTA - 1))
    return 1 + e.M * tau + e.C * tau**2 + (1 + drho) * h - potential(e, tau, drho)


def approximate_pressure(e, tau, drho):
    qp = mpf(4.0015) * e.q
    u = qp * abs(drho) ** (1 / BETA)
    first = (qp - e.q) ** GAMMA * signed(drho, DELTA) * (1 + DELTA * drho / (1 + DELTA))
    last = drho**2 * (signed(tau, GAMMA) / 2 + GAMMA * BETA / (1 + 2 * BETA) * u * abs(tau) ** (GAMMA - 1))
    return 1 + e.M * tau + e.k * (signed(tau + u, GAMMA) * (drho + drho**2) - first - last)


def blend_of_pressures(e, Z_regular, pressure, weight):
    def Z(t, w):
        x = min(w / 0.3, 1)
        Y = weight(t - 1, w) * exp(-e.mu * (w - 1) ** 2) * x**3 * (10 - 15 * x + 6 * x**2)
        return (1 - Y) * Z_regular(t, w) + Y * pressure(e, t - 1, w - 1) * e.zc / (w * t)

    return Z


def joint(e):
    Z_regular = km7(e) if e.family == "joint-km7" else cubic_5(e)
    return blend_of_pressures(e, Z_regular, approximate_pressure, lambda tau, _: exp(-e.lam * tau**2))


def combined(e):
    return blend_of_pressures(e, regular(e), exact_pressure, lambda tau, w: w * erfc(sqrt(e.lam) * abs(tau)))


def blend_of_energies(e, Z, alphar_regular):
    M = diff(lambda t: t * Z(t, ONE) / e.zc, 1) if e.M is None else e.M

    def alphar(t, w):
        tau, a = t - 1, alphar_regular(t, w)
        mu1 = t * (alphar_regular(t, ONE) + Z(t, ONE)) / e.zc
        D = potential(e, tau, w - 1) - (1 + M * tau + e.C * tau**2) + w * (mu1 + e.m2 * tau**2)
        D -= w * t * (log(w) + a) / e.zc
        return a + exp(-e.lam * tau**2 - e.mu * (w - 1) ** 2 / w) * e.zc * D / (w * t)

    return alphar


def crossover_combined(e):
    Z = regular(e)
    return blend_of_energies(
        e, Z, lambda t, w: quad(lambda x: (Z(t, x) - 1) / x, [0, w], method="gauss-legendre", maxdegree=4)
    )


def crossover(e):
    def series(*solved):
        spare = iter(solved)
        terms = [(next(spare) if x.n is None else x.n, x) for x in e.terms]
        return lambda t, w: sum(n * w**x.i * t**-x.theta * exp(-(w**x.l) if x.l else 0) for n, x in terms)

    def form(*solved):
        return lambda t, w: 1 + w * diff(series(*solved), (t, w), (0, 1))

    solved = pinned_values(form, e.zc)
    return blend_of_energies(e, form(*solved), series(*solved))


def reference(e):
    def analytic(x, tau, delta):
        exponent = -x.g * delta**x.l - x.eta * (delta - x.epsilon) ** 2 - x.beta * (tau - x.gamma) ** 2
        exponent += -x.h * tau**x.m + (1 / (x.b + x.beta_b * (tau - x.gamma) ** 2) if x.b else 0)
        return x.n * delta**x.i * tau**x.t * exp(exponent)

    def critical(x, tau, delta):
        theta = 1 - tau + x.A * abs(delta - 1) ** (ONE / x.beta)
        distance = theta**2 + x.B * abs(delta - 1) ** (2 * x.a_power)
        return x.n * distance**x.b_power * delta * exp(-x.C * (delta - 1) ** 2 - x.D * (tau - 1) ** 2)

    return lambda t, w: (
        sum(analytic(x, 1 / t, w) for x in e.terms) + sum(critical(x, 1 / t, w) for x in e.critical_terms)
    )


COMPRESSIBILITY = {
    "van-der-waals": kaplun_3,
    "kaplun-3": kaplun_3,
    "peng-robinson": peng_robinson,
    "patel-teja": patel_teja,
    "cubic-5": cubic_5,
    "kaplun-wide": kaplun,
    "kaplun-critical": kaplun,
    "km7": km7,
    "fogelson": fogelson,
    "kaplun-virial": lambda e: lambda t, w: 1 + second_virial(e)(t) * w,
    "joint-cubic": joint,
    "joint-km7": joint,
    "combined": combined,
}
HELMHOLTZ = {
    "nedostup": nedostup,
    "crossover": crossover,
    "crossover-combined": crossover_combined,
    "reference": reference,
    "gerg-2008": reference,
}


def parts_of(alphar, t, w):
    """The six parts of a formula's result, by differences in high precision."""
    orders = ((0, 0), (0, 1), (1, 0), (0, 2), (1, 1), (2, 0))
    return [float(t**i * w**j * diff(alphar, (t, w), (i, j))) for i, j in orders]
