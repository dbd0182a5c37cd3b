"""The compiled filter: the log-likelihood and the gain for ``WIDTH`` walkers at once."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pymc_cycle.compiled.elementary import log, sincos
from pymc_cycle.compiled.jit import compiled
from pymc_cycle.compiled.kernel import FREE_ROW, LOG_LIKELIHOOD, LOG_PRIOR, Kernel
from pymc_cycle.compiled.lanes import Lanes, align_stack, if_above, load, maximum, splat, store
from pymc_cycle.models.families import Gamma

# Rows of the table: two results, and the scalar parameters. The vectors follow; see `Rows`.
SQUARES, GAIN_SQUARED = FREE_ROW, FREE_ROW + 1
_A, _ALPHA_A, _ALPHA_P, _PHI_L, _ALPHA_L, _L0, _OMEGA, _VECTORS = range(FREE_ROW + 2, FREE_ROW + 10)
# Entries of the settings.
_CYCLES, _ORDER, _LEVEL, _SCALE, _LIMIT, _ANGLES, _PARTIAL, _SHAPE, _RATE, _CONSTANT = range(10)


class Rows(NamedTuple):
    """The first row of each vector in the table: the parameters, and then the filter's states."""

    q: int
    lam: int
    angle: int
    phi: int
    A0: int
    lags: int
    S: int
    mean: int


@compiled(inline=True)
def _rows(cycles: int, order: int) -> Rows:
    phi = _VECTORS + 3 * cycles
    return Rows(
        q=_VECTORS,
        lam=_VECTORS + cycles,
        angle=_VECTORS + 2 * cycles,
        phi=phi,
        A0=phi + order,
        lags=phi + 2 * order,
        S=phi + 3 * order,
        mean=phi + 3 * order + (order + 2) ** 2,
    )


def make_kernel(
    y: np.ndarray,
    design: np.ndarray | None,
    *,
    cycles: int,
    ar_order: int,
    level: bool,
    scale: float,
    gain_limit: float | None,
    omega: Gamma | None = None,
    angles: bool = False,
    trend: int = 0,
) -> Kernel:
    """The kernel on a series. ``scale`` is the unit of A and L in the gain.

    Without ``omega`` its inputs are the distribution's, with ``mu`` as coefficients of the
    ``design``, or as a value for each date if there is none. With that prior, omega is integrated
    out, and the inputs are the free parameters: ``angle`` in place of ``p`` if ``angles``.
    """
    rows, half_n = _rows(cycles, ar_order), np.isfinite(y).sum() / 2
    settings = np.zeros(_CONSTANT + 1)
    settings[[_CYCLES, _ORDER, _LEVEL, _SCALE]] = cycles, ar_order, level, scale
    settings[[_LIMIT, _ANGLES, _SHAPE]] = gain_limit or math.inf, angles, half_n
    settings[_CONSTANT] = -half_n * math.log(2 * math.pi)
    inputs = {"a": _A, "alpha_A": _ALPHA_A, "alpha_P": _ALPHA_P, "phi_L": _PHI_L}
    inputs |= {"alpha_L": _ALPHA_L, "L0": _L0, "lam": rows.lam, "A0": rows.A0}
    inputs["angle" if angles else "p"] = rows.angle
    if omega is None:
        inputs |= {"q": rows.q, "phi": rows.phi, "mu": rows.mean, "omega": _OMEGA}
    else:
        inputs |= {"q_later": rows.q + 1, "rho": rows.phi}
        inputs |= {"beta": rows.mean, "gamma": rows.mean + trend + 1}
        settings[[_PARTIAL, _SHAPE, _RATE]] = True, omega.shape + half_n, 1 / omega.scale
        settings[_CONSTANT] += math.lgamma(omega.shape + half_n) - math.lgamma(omega.shape)
        settings[_CONSTANT] -= omega.shape * math.log(omega.scale)

    def head(share: float) -> Kernel:
        dates = min(math.ceil(share * len(y)) + 3, len(y))
        first = make_kernel(
            y[:dates],
            None if design is None else design[:dates],
            cycles=cycles,
            ar_order=ar_order,
            level=level,
            scale=scale,
            gain_limit=gain_limit,
            omega=omega,
            angles=angles,
            trend=trend,
        )
        return replace(first, rows=whole.rows)

    whole = Kernel(
        function=log_likelihood,
        settings=settings,
        data=y[:, None] if design is None else np.column_stack([y, design]),
        rows=rows.mean + (len(y) if design is None else design.shape[1]),
        inputs=inputs,
        narrow_modes=cycles > 0,
        head=head if cycles else None,
    )
    return whole


@compiled(allocates=False)
def log_likelihood(settings: np.ndarray, data: np.ndarray, table: np.ndarray) -> None:
    cycles, order = int(settings[_CYCLES]), int(settings[_ORDER])
    rows = _rows(cycles, order)
    if not settings[_ANGLES]:
        for j in range(cycles):
            store(table, rows.angle + j, load(table, rows.angle + j) * load(table, rows.lam + j))
    if settings[_PARTIAL] and cycles:
        store(table, rows.q, splat(1.0))
        # Partial autocorrelations become AR coefficients, in place.
        for lag in range(1, order):
            rho = load(table, rows.phi + lag)
            for i in range((lag + 1) // 2):
                near, far = load(table, rows.phi + i), load(table, rows.phi + lag - 1 - i)
                store(table, rows.phi + i, near - rho * far)
                store(table, rows.phi + lag - 1 - i, far - rho * near)

    _filter(settings, data, table, rows)
    half_squares, omega = 0.5 * load(table, SQUARES), load(table, _OMEGA)
    if settings[_PARTIAL]:
        fit = -settings[_SHAPE] * log(settings[_RATE] + half_squares)
    else:
        fit = settings[_SHAPE] * log(omega) - omega * half_squares
    store(table, LOG_LIKELIHOOD, settings[_CONSTANT] + fit)
    wall = if_above(settings[_LIMIT] ** 2, load(table, GAIN_SQUARED), 0.0, -math.inf)
    wall += if_above(1e300, load(table, SQUARES), 0.0, -math.inf)
    if not settings[_PARTIAL]:
        wall += if_above(omega, 0.0, 0.0, -math.inf)
    store(table, LOG_PRIOR, wall)


@compiled(inline=True)
def _advance(table: np.ndarray, phi: int, order: int, first: int, stride: int, push: Lanes) -> None:
    """One autoregressive step of the lags stored at ``first``, ``first + stride``, ..."""
    for i in range(order - 1, 0, -1):
        push += load(table, phi + i) * load(table, first + i * stride)
        store(table, first + i * stride, load(table, first + (i - 1) * stride))
    store(table, first, push + load(table, phi) * load(table, first))


@compiled(inline=True)
def _filter(settings: np.ndarray, data: np.ndarray, table: np.ndarray, rows: Rows) -> None:
    """Fill the ``SQUARES`` and ``GAIN_SQUARED`` rows.

    The gain follows S_t = J_t S_{t-1} J_t' + I, with J_t the Jacobian of the state update.
    Here S is kept in the states' own units, so the units appear in I and in the trace.
    """
    align_stack()
    cycles, order, level = int(settings[_CYCLES]), int(settings[_ORDER]), int(settings[_LEVEL])
    a, alpha_A, alpha_P = load(table, _A), load(table, _ALPHA_A), load(table, _ALPHA_P)
    phi_L, alpha_L = load(table, _PHI_L), load(table, _ALPHA_L)
    with_gain = settings[_LIMIT] < math.inf and cycles > 0
    states, columns = order + 1 + level, data.shape[1] - 1
    fastest = splat(0.0)
    for j in range(cycles):
        fastest = maximum(fastest, load(table, rows.lam + j))
    weight_P = fastest * fastest
    unit_P, unit_A = 1.0 / weight_P, settings[_SCALE] ** 2
    for i in range(order):
        store(table, rows.lags + i, load(table, rows.A0 + i))
    for i in range(states * states):
        store(table, rows.S + i, splat(0.0))
    P, L, squares, worst = splat(0.0), load(table, _L0), splat(0.0), splat(0.0)

    for t in range(len(data)):
        # A gap has no innovation, so nothing feeds back through it.
        eps, slope_A, slope_P, slope_L = splat(0.0), splat(0.0), splat(0.0), 0.0
        if not math.isnan(data[t, 0]):
            eps = data[t, 0] - L
            if not columns:
                eps -= load(table, rows.mean + t)
            for i in range(columns):
                eps -= data[t, 1 + i] * load(table, rows.mean + i)
            for j in range(cycles):
                q, lam = load(table, rows.q + j), load(table, rows.lam + j)
                sine, cosine = sincos(lam * (P + (t + 1)) + load(table, rows.angle + j))
                slope_A += q * sine
                slope_P += q * lam * cosine
            amplitude = a + load(table, rows.lags)
            eps -= amplitude * slope_A
            slope_P *= amplitude
            slope_L = 1.0
        squares += eps * eps
        _advance(table, rows.phi, order, rows.lags, 1, alpha_A * eps)
        P += alpha_P * eps
        L = phi_L * L + alpha_L * eps
        if not with_gain:
            continue

        if order == 1:
            _spread_one_lag(table, rows, level, slope_A, slope_P, slope_L)
        else:
            _spread(table, rows, order, level, slope_A, slope_P, slope_L)
        trace = splat(0.0)
        for i in range(states):
            diagonal = rows.S + i * (states + 1)
            value = load(table, diagonal) + (unit_P if i == order else splat(unit_A))
            store(table, diagonal, value)
            trace += value * (weight_P if i == order else splat(1 / unit_A))
        worst = maximum(worst, trace * (1 / (states * (t + 1))))

    store(table, SQUARES, squares)
    store(table, GAIN_SQUARED, worst)


@compiled(inline=True)
def _spread(
    table: np.ndarray,
    rows: Rows,
    order: int,
    level: int,
    slope_A: Lanes,
    slope_P: Lanes,
    slope_L: float,
) -> None:
    """Replace S by J S J': apply J to each column, and then to each row."""
    states = order + 1 + level
    for stride, step in ((states, 1), (1, states)):
        for line in range(states):
            at_A = rows.S + line * step
            at_P = at_A + order * stride
            change = -slope_A * load(table, at_A) - slope_P * load(table, at_P)
            if level:
                old = load(table, at_P + stride)
                change -= slope_L * old
                new = load(table, _PHI_L) * old + load(table, _ALPHA_L) * change
                store(table, at_P + stride, new)
            store(table, at_P, load(table, at_P) + load(table, _ALPHA_P) * change)
            _advance(table, rows.phi, order, at_A, stride, load(table, _ALPHA_A) * change)


@compiled(inline=True)
def _spread_one_lag(
    table: np.ndarray, rows: Rows, level: int, slope_A: Lanes, slope_P: Lanes, slope_L: float
) -> None:
    """`_spread` for the usual model, on the upper triangle alone.

    J = F - k h', with the persistences on the diagonal of F, the alphas in k and the slopes in h.
    So J S J' = F S F + k m' + m k', where m = (h' S h / 2) k - F S h.
    """
    at_A, at_P, at_L = rows.S, rows.S + 3 + level, rows.S + 8  # on the diagonal
    phi, alpha_A, alpha_P = load(table, rows.phi), load(table, _ALPHA_A), load(table, _ALPHA_P)
    AA, AP, PP = load(table, at_A), load(table, at_A + 1), load(table, at_P)
    Sh_A, Sh_P = AA * slope_A + AP * slope_P, AP * slope_A + PP * slope_P
    if level:
        AL, PL, LL = load(table, at_A + 2), load(table, at_P + 1), load(table, at_L)
        Sh_A += AL * slope_L
        Sh_P += PL * slope_L
        Sh_L = AL * slope_A + PL * slope_P + LL * slope_L
        half = 0.5 * (Sh_A * slope_A + Sh_P * slope_P + Sh_L * slope_L)
        phi_L, alpha_L = load(table, _PHI_L), load(table, _ALPHA_L)
        m_A, m_P = half * alpha_A - phi * Sh_A, half * alpha_P - Sh_P
        m_L = half * alpha_L - phi_L * Sh_L
        store(table, at_A + 2, phi * phi_L * AL + alpha_A * m_L + alpha_L * m_A)
        store(table, at_P + 1, phi_L * PL + alpha_P * m_L + alpha_L * m_P)
        store(table, at_L, phi_L * phi_L * LL + 2.0 * alpha_L * m_L)
    else:
        half = 0.5 * (Sh_A * slope_A + Sh_P * slope_P)
        m_A, m_P = half * alpha_A - phi * Sh_A, half * alpha_P - Sh_P
    store(table, at_A, phi * phi * AA + 2.0 * alpha_A * m_A)
    store(table, at_A + 1, phi * AP + alpha_A * m_P + alpha_P * m_A)
    store(table, at_P, PP + 2.0 * alpha_P * m_P)
