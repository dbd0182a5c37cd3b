"""The compiled filter: squared errors and gain for ``WIDTH`` walkers at once.

Walkers are the columns of a table whose rows are, in order: a, alpha_A, alpha_P, phi_L,
alpha_L, q, lam, the angles lam * p, phi, A0 and the coefficients of the mean.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from pymc_cycle.process.elementary import sincos
from pymc_cycle.process.lanes import WIDTH, Lanes, align_stack, load, maximum, splat, store
from pymc_cycle.process.parameters import Parameters

SCALARS = ("a", "alpha_A", "alpha_P", "phi_L", "alpha_L")
SQUARES, GAIN_SQUARED, _LAGS = 0, 1, 2  # rows of the workspace


class KernelData(NamedTuple):
    """What the filter needs besides parameters. ``scale`` is the unit of A and L in the gain."""

    y: np.ndarray
    design: np.ndarray
    cycles: int
    ar_order: int
    level: bool
    scale: float


class Rows(NamedTuple):
    """The first row of each vector in the walker table, and the table's length."""

    q: int
    lam: int
    angle: int
    phi: int
    A0: int
    mean: int
    end: int


@njit(cache=True)
def table_rows(cycles: int, ar_order: int, columns: int) -> Rows:
    q = len(SCALARS)
    phi = q + 3 * cycles
    mean = phi + 2 * ar_order
    return Rows(q, q + cycles, q + 2 * cycles, phi, phi + ar_order, mean, mean + columns)


def lane_table(rows: int) -> np.ndarray:
    """Zeros of shape (rows, WIDTH) on a cache-line boundary, where vector loads are fastest."""
    buffer = np.zeros(rows * WIDTH + 8)
    start = -buffer.ctypes.data % 64 // 8
    return buffer[start : start + rows * WIDTH].reshape(rows, WIDTH)


def workspace(data: KernelData) -> np.ndarray:
    return lane_table(_LAGS + data.ar_order + (data.ar_order + 2) ** 2)


@njit(forceinline=True)
def _advance(
    table: np.ndarray, phi: int, order: int, work: np.ndarray, first: int, stride: int, push: Lanes
) -> None:
    """One autoregressive step of the lags stored at ``first``, ``first + stride``, ..."""
    for i in range(order - 1, 0, -1):
        push += load(table, phi + i) * load(work, first + i * stride)
        store(work, first + i * stride, load(work, first + (i - 1) * stride))
    store(work, first, push + load(table, phi) * load(work, first))


@njit(cache=True, nogil=True, error_model="numpy")
def run_filter(data: KernelData, table: np.ndarray, work: np.ndarray, with_gain: bool) -> None:
    """Fill the ``SQUARES`` and ``GAIN_SQUARED`` rows of ``work``.

    The gain follows S_t = J_t S_{t-1} J_t' + I, with J_t the Jacobian of the state update.
    Here S is kept in the states' own units, so the units appear in I and in the trace.
    """
    align_stack()
    y, design, cycles, order, level, scale = data
    rows = table_rows(cycles, order, design.shape[1])
    a, alpha_A, alpha_P = load(table, 0), load(table, 1), load(table, 2)
    phi_L, alpha_L = load(table, 3), load(table, 4)
    with_gain = with_gain and cycles > 0
    states = order + 1 + level
    S = _LAGS + order
    fastest = splat(0.0)
    for j in range(cycles):
        fastest = maximum(fastest, load(table, rows.lam + j))
    weight_P = fastest * fastest
    unit_P, unit_A = 1.0 / weight_P, scale * scale
    for i in range(order):
        store(work, _LAGS + i, load(table, rows.A0 + i))
    for i in range(states * states):
        store(work, S + i, splat(0.0))
    P, L, squares, worst = splat(0.0), splat(0.0), splat(0.0), splat(0.0)

    for t in range(len(y)):
        # A gap has no innovation, so nothing feeds back through it.
        eps, slope_A, slope_P, slope_L = splat(0.0), splat(0.0), splat(0.0), 0.0
        if not math.isnan(y[t]):
            eps = y[t] - L
            for i in range(design.shape[1]):
                eps -= design[t, i] * load(table, rows.mean + i)
            for j in range(cycles):
                q, lam = load(table, rows.q + j), load(table, rows.lam + j)
                sine, cosine = sincos(lam * (P + (t + 1)) + load(table, rows.angle + j))
                slope_A += q * sine
                slope_P += q * lam * cosine
            amplitude = a + load(work, _LAGS)
            eps -= amplitude * slope_A
            slope_P *= amplitude
            slope_L = 1.0
        squares += eps * eps
        _advance(table, rows.phi, order, work, _LAGS, 1, alpha_A * eps)
        P += alpha_P * eps
        L = phi_L * L + alpha_L * eps
        if not with_gain:
            continue

        # Apply J to each column of S, and then to each row.
        for stride, step in ((states, 1), (1, states)):
            for line in range(states):
                at_A = S + line * step
                at_P = at_A + order * stride
                change = splat(0.0) - slope_A * load(work, at_A) - slope_P * load(work, at_P)
                if level:
                    old = load(work, at_P + stride)
                    change -= slope_L * old
                    store(work, at_P + stride, phi_L * old + alpha_L * change)
                store(work, at_P, load(work, at_P) + alpha_P * change)
                _advance(table, rows.phi, order, work, at_A, stride, alpha_A * change)
        trace = splat(0.0)
        for i in range(states):
            diagonal = S + i * (states + 1)
            value = load(work, diagonal) + (unit_P if i == order else splat(unit_A))
            store(work, diagonal, value)
            trace += value * (weight_P if i == order else splat(1 / unit_A))
        worst = maximum(worst, trace * (1 / (states * (t + 1))))

    store(work, SQUARES, squares)
    store(work, GAIN_SQUARED, worst)


def evaluate(parameters: Parameters, coefficients: np.ndarray, data: KernelData) -> np.ndarray:
    """The ``SQUARES`` and ``GAIN_SQUARED`` of any number of draws, as (2, draw)."""
    vectors = parameters.q, parameters.lam, parameters.lam * parameters.p
    scalars = (getattr(parameters, name) for name in SCALARS)
    walkers = np.column_stack([*scalars, *vectors, parameters.phi, parameters.A0, coefficients]).T
    table = lane_table(table_rows(data.cycles, data.ar_order, data.design.shape[1]).end)
    work = workspace(data)
    result = np.empty((2, len(parameters)))
    for start in range(0, len(parameters), WIDTH):
        block = walkers[:, start : start + WIDTH]
        table[:, : block.shape[1]] = block
        run_filter(data, table, work, True)
        result[:, start : start + WIDTH] = work[:2, : block.shape[1]]
    return result


def filter_gain(parameters: Parameters, coefficients: np.ndarray, data: KernelData) -> np.ndarray:
    """Each draw's gain: infinite where the filter overflows, and zero without a cycle."""
    squared = evaluate(parameters, coefficients, data)[GAIN_SQUARED]
    return np.sqrt(np.where(squared >= 0, squared, np.inf))
