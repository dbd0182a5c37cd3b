"""The compiled filter for any lags, states of each cycle's own, and regressors in the states.

A vector of states holds the lags of each amplitude, then each phase, and then the level.
"""

import math

import numpy as np

from pymc_cycle.compiled.elementary import sincos
from pymc_cycle.compiled.jit import compiled
from pymc_cycle.compiled.lanes import Lanes, align_stack, load, maximum, splat, store
from pymc_cycle.models.paper import layout as at


@compiled(allocates=False)
def log_likelihood(settings: np.ndarray, data: np.ndarray, table: np.ndarray) -> None:
    align_stack()
    at.begin(settings, table)
    _start(settings, table)
    cycles, pairs, order = (
        int(settings[at.CYCLES]),
        int(settings[at.PAIRS]),
        int(settings[at.ORDER]),
    )
    qs, lams, angles = int(settings[at.Q]), int(settings[at.LAM]), int(settings[at.ANGLE])
    state, slopes, mean = int(settings[at.STATE]), int(settings[at.SLOPES]), int(settings[at.MEAN])
    in_mean, in_A = int(settings[at.MEAN_COLUMNS]), int(settings[at.A_COLUMNS])
    in_P, first_A = int(settings[at.P_COLUMNS]), 1 + max(in_mean, 0)
    delta_A, delta_P = int(settings[at.DELTA_A]), int(settings[at.DELTA_P])
    rows = int(settings[at.PHI]), int(settings[at.ALPHA_A]), int(settings[at.ALPHA_P])
    phases, squares, worst = state + pairs * order, splat(0.0), splat(0.0)

    for t in range(len(data)):
        # A gap has no innovation, so nothing feeds back through it.
        eps, present = splat(0.0), not math.isnan(data[t, 0])
        for i in range(2 * pairs):
            store(table, slopes + i, eps)
        if present:
            eps = data[t, 0] - load(table, phases + pairs)
            eps -= _term(data, table, t, 1, in_mean, mean, 0, 1)
            for j in range(cycles):
                g, q, lam = min(j, pairs - 1), load(table, qs + j), load(table, lams + j)
                time = load(table, phases + g) + (t + 1)
                sine, cosine = sincos(lam * time + load(table, angles + j))
                amplitude = q * (load(table, at.A) + load(table, state + g * order))
                eps -= amplitude * sine
                _add(table, slopes + g, q * sine)
                _add(table, slopes + pairs + g, amplitude * lam * cosine)
        squares += eps * eps
        _update(table, rows, pairs, order, True, state, 1, eps)
        for g in range(pairs):
            _add(table, state + g * order, _term(data, table, t, first_A, in_A, delta_A, g, pairs))
            _add(table, phases + g, _term(data, table, t, first_A + in_A, in_P, delta_P, g, pairs))
        if settings[at.LIMIT] < math.inf:
            worst = maximum(worst, _spread(settings, table, rows, present) * (1 / (t + 1)))

    at.finish(settings, table, squares, worst)


@compiled(inline=True)
def _add(table: np.ndarray, row: int, value: Lanes) -> None:
    store(table, row, load(table, row) + value)


@compiled(inline=True)
def _term(
    data: np.ndarray, table: np.ndarray, t: int, first: int, columns: int, row: int, g: int, of: int
) -> Lanes:
    """What regressors add at a date, to equation ``g`` of so many."""
    if columns == at.BY_DATE:
        return load(table, row + t * of + g)
    total = splat(0.0)
    for i in range(columns):
        total += data[t, first + i] * load(table, row + g * columns + i)
    return total


@compiled(inline=True)
def _start(settings: np.ndarray, table: np.ndarray) -> None:
    """The AR coefficients, the first states, and their units in the gain with their inverses."""
    pairs, order, lams = int(settings[at.PAIRS]), int(settings[at.ORDER]), int(settings[at.LAM])
    state, units, size = int(settings[at.STATE]), int(settings[at.UNITS]), pairs * (order + 1) + 1
    for g in range(pairs if settings[at.PARTIAL] else 0):
        phi = int(settings[at.PHI]) + g * order
        for lag in range(1, order):  # from partial autocorrelations, in place
            rho = load(table, phi + lag)
            for i in range((lag + 1) // 2):
                near, far = load(table, phi + i), load(table, phi + lag - 1 - i)
                store(table, phi + i, near - rho * far)
                store(table, phi + lag - 1 - i, far - rho * near)
    fastest = splat(0.0)
    for j in range(int(settings[at.CYCLES])):
        fastest = maximum(fastest, load(table, lams + j))
    for i in range(size):
        g, unit = i - pairs * order, splat(settings[at.SCALE])
        if g < 0:
            store(table, state + i, load(table, int(settings[at.A0]) + i))
        elif g < pairs:
            store(table, state + i, splat(0.0))
            unit = 1.0 / (load(table, lams + g) if pairs > 1 else fastest)
        else:
            store(table, state + i, load(table, at.L0))
        store(table, units + 2 * i, unit * unit)
        store(table, units + 2 * i + 1, 1.0 / (unit * unit))
    for i in range(size * size):
        store(table, int(settings[at.S]) + i, splat(0.0))


@compiled(inline=True)
def _update(
    table: np.ndarray,
    rows: tuple[int, int, int],
    pairs: int,
    order: int,
    level: bool,
    first: int,
    stride: int,
    eps: Lanes,
) -> None:
    """One step of the states at ``first``, ``first + stride``, .. It serves for changes too."""
    phi, alpha_A, alpha_P = rows
    for g in range(pairs):
        lags, newest = first + g * order * stride, load(table, alpha_A + g) * eps
        for i in range(order - 1, 0, -1):
            newest += load(table, phi + g * order + i) * load(table, lags + i * stride)
            store(table, lags + i * stride, load(table, lags + (i - 1) * stride))
        store(table, lags, newest + load(table, phi + g * order) * load(table, lags))
        _add(table, first + (pairs * order + g) * stride, load(table, alpha_P + g) * eps)
    if level:
        L = first + pairs * (order + 1) * stride
        store(table, L, load(table, at.PHI_L) * load(table, L) + load(table, at.ALPHA_L) * eps)


@compiled(inline=True)
def _spread(
    settings: np.ndarray, table: np.ndarray, rows: tuple[int, int, int], present: bool
) -> Lanes:
    """Replace S by J S J' + I, one side of J at a time, and return the mean of its diagonal."""
    pairs, order, level = int(settings[at.PAIRS]), int(settings[at.ORDER]), settings[at.LEVEL] > 0
    S, slopes, units = int(settings[at.S]), int(settings[at.SLOPES]), int(settings[at.UNITS])
    size = pairs * (order + 1) + level
    for stride, step in ((size, 1), (1, size)):
        for line in range(size):
            first, change = S + line * step, splat(0.0)
            for g in range(pairs):
                phase = first + (pairs * order + g) * stride
                change -= load(table, slopes + g) * load(table, first + g * order * stride)
                change -= load(table, slopes + pairs + g) * load(table, phase)
            if level and present:
                change -= load(table, first + (size - 1) * stride)
            _update(table, rows, pairs, order, level, first, stride, change)
    trace = splat(0.0)
    for i in range(size):
        _add(table, S + i * (size + 1), load(table, units + 2 * i))
        trace += load(table, S + i * (size + 1)) * load(table, units + 2 * i + 1)
    return trace * (1 / size)
