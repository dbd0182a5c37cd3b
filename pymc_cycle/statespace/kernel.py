"""The compiled filter: the log-likelihood of a `System` for ``WIDTH`` walkers at once.

The data have a column for each series and then the design. NaN is a gap. Infinity asks for a
simulated value, whose error in units of its scale waits in the record. A date's values are taken
from the last series to the first, so that the first is predicted from all the others.
"""

import math

import numpy as np

from pymc_cycle.compiled.elementary import exp, log
from pymc_cycle.compiled.jit import compiled
from pymc_cycle.compiled.kernel import LOG_LIKELIHOOD, LOG_PRIOR
from pymc_cycle.compiled.lanes import (
    WIDTH,
    Lanes,
    align_stack,
    if_above,
    load,
    maximum,
    splat,
    sqrt,
    store,
)
from pymc_cycle.statespace import layout
from pymc_cycle.statespace.layout import PRECISION, REACH, Layout, layout_of, series_rows
from pymc_cycle.statespace.vectors import (
    acts,
    add,
    any_positive,
    dot,
    ends,
    entry,
    run_program,
    scalar,
    shock_variance,
    weight,
)


@compiled(allocates=False)
def log_likelihood(settings: np.ndarray, data: np.ndarray, table: np.ndarray) -> None:
    align_stack()
    at, robust = layout_of(settings), settings[layout.ROBUST] > 0
    run_program(settings, table)
    _start(settings, table, at)
    nu, total, log_volatility = scalar(settings, table, at, layout.NU), splat(0.0), splat(0.0)
    for t in range(len(data)):
        date = at.dates + t * at.per_date
        store(table, date + layout.VOLATILITY, exp(log_volatility) if robust else splat(1.0))
        store(table, date + layout.EXCESS, splat(0.0))
        _add_shocks(settings, data, table, at, t, False)
        count = _errors(settings, data, table, at, t, False)
        square, density = _fit(data, table, at, t)
        store(table, date + layout.SQUARE, square)
        density += load(table, at.constants + count)
        log_volatility *= scalar(settings, table, at, layout.PHI_H)
        if robust and count:
            density -= 0.5 * (nu + count) * log(1.0 + square / nu)
            surprise = (nu + square) / (nu + count)
            score = square / (surprise * count) - 1.0
            log_volatility += scalar(settings, table, at, layout.ALPHA_H) * score
            excess = maximum(0.0, surprise - scalar(settings, table, at, layout.THRESHOLD))
            store(table, date + layout.EXCESS, excess)
            if any_positive(table, date + layout.EXCESS):
                _add_shocks(settings, data, table, at, t, True)
                _errors(settings, data, table, at, t, True)
        else:
            density -= 0.5 * square
        store(table, date + layout.DENSITY, density)
        total += density
        _update(data, table, at, t)
        _advance(settings, table, at, t)
    store(table, LOG_LIKELIHOOD, total)
    store(table, LOG_PRIOR, splat(0.0))


@compiled(inline=True)
def _cell(at: Layout, i: int, j: int) -> int:
    high = max(i, j)
    return at.covariance + (high * (high + 1) >> 1) + min(i, j)


@compiled(inline=True)
def _start(settings: np.ndarray, table: np.ndarray, at: Layout) -> None:
    for row in range(at.covariance, at.dates):
        store(table, row, splat(0.0))
    nu_row = entry(settings, entry(settings, at.pointers) + 2 * layout.NU + 1)
    for count in range(at.series + 1):
        for w in range(WIDTH):
            constant, half = -0.5 * count * math.log(2 * math.pi), table[nu_row, w] / 2
            if settings[layout.ROBUST]:
                constant += math.lgamma(half + count / 2) - math.lgamma(half)
                constant -= 0.5 * count * math.log(half)
            table[at.constants + count, w] = constant


@compiled(inline=True)
def _add_shocks(
    settings: np.ndarray, data: np.ndarray, table: np.ndarray, at: Layout, t: int, large: bool
) -> None:
    for k in range(at.shocks):
        first, last = ends(settings, at, at.directions + k)
        if not acts(entry(settings, first), data, t, not large, large):
            continue
        variance = shock_variance(settings, table, at, first, at.dates + t * at.per_date)
        for one in range(first + 2, last, 2):
            along = variance * weight(settings, table, one)
            for other in range(first + 2, one + 2, 2):
                cell = _cell(at, entry(settings, one), entry(settings, other))
                add(table, cell, along * weight(settings, table, other))


@compiled(inline=True)
def _combine(
    settings: np.ndarray, table: np.ndarray, at: Layout, first: int, last: int, to: int, state: int
) -> None:
    """A sparse vector times the covariance and the means: to the rows ``to``, or to a ``state``'s.

    It takes the weights three at a time, since so many stay in registers.
    """
    for pair in range(first, last, 6):
        second, third = min(pair + 2, last - 2), min(pair + 4, last - 2)
        i, k, m = entry(settings, pair), entry(settings, second), entry(settings, third)
        a, b = weight(settings, table, pair), weight(settings, table, second)
        c = weight(settings, table, third)
        x, y, z = _cell(at, i, 0), _cell(at, k, 0), _cell(at, m, 0)
        row = to if state < 0 else _cell(at, state, 0)
        turn = at.states + 1 if state < 0 else state
        for j in range(1, at.states + 2):
            total = a * load(table, x)
            if second > pair:
                total += b * load(table, y)
                y += 1 if j <= k else j  # along a row to the diagonal, and then down a column
            if third > second:
                total += c * load(table, z)
                z += 1 if j <= m else j
            if pair > first:
                total += load(table, row)
            store(table, row, total)
            x += 1 if j <= i else j
            row += 1 if j <= turn else j


@compiled(allocates=False)
def _errors(
    settings: np.ndarray, data: np.ndarray, table: np.ndarray, at: Layout, t: int, again: bool
) -> int:
    """Make the date's errors independent, and count them; ``again`` after a large shock."""
    align_stack()
    date, count = at.dates + t * at.per_date, 0
    for i in range(at.series - 1, -1, -1):
        own, absent = series_rows(at, date, i), math.isnan(data[t, i])
        first, last = ends(settings, at, at.loadings + t % at.period * at.series + i)
        # A record has the first series' prediction at its gaps too.
        if absent and (i or not at.per_date or first == last):
            continue
        _combine(settings, table, at, first, last, own + REACH, -1)
        noise = scalar(settings, table, at, layout.NOISES + 2 * i)
        noise *= load(table, date + layout.VOLATILITY)
        if again:
            share = scalar(settings, table, at, layout.NOISES + 2 * i + 1)
            share *= load(table, date + layout.EXCESS)
            noise += share * load(table, own + layout.OWN_VARIANCE)
        else:
            raw = dot(settings, table, first, last, own + REACH) + noise
            store(table, own + layout.OWN_VARIANCE, raw)
        for k in range(at.series - 1, i, -1):
            if not math.isnan(data[t, k]):
                other = series_rows(at, date, k)
                shared = -dot(settings, table, first, last, other + REACH)
                shared *= load(table, other + PRECISION)
                for j in range(REACH, REACH + at.states + 1):
                    add(table, own + j, shared * load(table, other + j))
        variance = dot(settings, table, first, last, own + REACH) + noise
        mean = load(table, own + REACH + at.states) + _offset(settings, data, table, at, t, i)
        if not again:
            store(table, own + layout.PREDICTION, mean)
            store(table, own + layout.VARIANCE, variance)
            simulated = mean + load(table, own + layout.VALUE) * sqrt(variance)
            store(
                table,
                own + layout.VALUE,
                simulated if data[t, i] == math.inf else splat(data[t, i]),
            )
        store(table, own + REACH + at.states, mean - load(table, own + layout.VALUE))
        store(table, own + layout.NOISE, noise)
        store(table, own + PRECISION, 1.0 / variance)
        count += not absent
    return count


@compiled(inline=True)
def _offset(
    settings: np.ndarray, data: np.ndarray, table: np.ndarray, at: Layout, t: int, i: int
) -> Lanes:
    first, last = ends(settings, at, at.offsets + i)
    total = splat(0.0)
    for pair in range(first, last, 2):
        total += data[t, at.series + entry(settings, pair)] * weight(settings, table, pair)
    store(table, series_rows(at, at.dates + t * at.per_date, i) + layout.OFFSET, total)
    return total


@compiled(inline=True)
def _fit(data: np.ndarray, table: np.ndarray, at: Layout, t: int) -> tuple[Lanes, Lanes]:
    """Q, and minus half the log determinant of F; NaN if rounding has spoilt F."""
    square, product, half_log = splat(0.0), splat(1.0), splat(0.0)
    for i in range(at.series - 1, -1, -1):
        if not math.isnan(data[t, i]):
            own = series_rows(at, at.dates + t * at.per_date, i)
            error, precision = load(table, own + REACH + at.states), load(table, own + PRECISION)
            square += error * error * precision
            product *= if_above(precision, 0.0, precision, math.nan)
        if i % 4 == 0:  # logarithms are slow, and a longer product could overflow
            half_log += 0.5 * log(product)
            product = splat(1.0)
    return square, half_log


@compiled(inline=True)
def _next_present(data: np.ndarray, at: Layout, t: int, i: int) -> int:
    while i < at.series and math.isnan(data[t, i]):
        i += 1
    return i


@compiled(inline=True)
def _update(data: np.ndarray, table: np.ndarray, at: Layout, t: int) -> None:
    """Take the errors out of the covariance and into the means, up to three in one pass."""
    date, end = at.dates + t * at.per_date, at.series
    first = _next_present(data, at, t, 0)
    while first < end:
        second = _next_present(data, at, t, first + 1)
        third = _next_present(data, at, t, second + 1)
        x = series_rows(at, date, first)
        y = series_rows(at, date, second if second < end else first)
        z = series_rows(at, date, third if third < end else first)
        cell = at.covariance
        for i in range(REACH, REACH + at.states + 1):
            a = load(table, x + i) * load(table, x + PRECISION)
            b = load(table, y + i) * load(table, y + PRECISION)
            c = load(table, z + i) * load(table, z + PRECISION)
            for j in range(REACH, i + 1):
                total = load(table, cell) - a * load(table, x + j)
                if second < end:
                    total -= b * load(table, y + j)
                if third < end:
                    total -= c * load(table, z + j)
                store(table, cell, total)
                cell += 1
        first = _next_present(data, at, t, third + 1)


@compiled(inline=True)
def _advance(settings: np.ndarray, table: np.ndarray, at: Layout, t: int) -> None:
    """The transition, one state after another in place. A step reads its own state first."""
    steps = at.steps + t % at.period * at.states
    for i in range(at.states):
        first, last = ends(settings, at, steps + i)
        if first < last:
            half_way = _with_state(settings, table, at, first, last, i)
            _combine(settings, table, at, first, last, 0, i)
            store(table, _cell(at, i, i), half_way)
            store(table, _cell(at, i, i), _with_state(settings, table, at, first, last, i))


@compiled(inline=True)
def _with_state(
    settings: np.ndarray, table: np.ndarray, at: Layout, first: int, last: int, state: int
) -> Lanes:
    """The covariance of a sparse vector with one state."""
    total = splat(0.0)
    for pair in range(first, last, 2):
        total += weight(settings, table, pair) * load(
            table, _cell(at, state, entry(settings, pair))
        )
    return total
