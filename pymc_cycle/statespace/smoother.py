"""Draws of the states from the filter's record, on lanes (Durbin and Koopman 2002).

They take as given the volatility and the large shocks that the filter found.
"""

import math

import numpy as np

from pymc_cycle.compiled.elementary import log, sincos
from pymc_cycle.compiled.jit import compiled
from pymc_cycle.compiled.lanes import Lanes, align_stack, load, splat, sqrt, store, uniform
from pymc_cycle.statespace import layout
from pymc_cycle.statespace.layout import PRECISION, REACH, SHOCK, Layout, layout_of, series_rows
from pymc_cycle.statespace.vectors import (
    acts,
    add,
    any_positive,
    dot,
    ends,
    entry,
    shock_variance,
    spread,
    weight,
)


@compiled(allocates=False)
def draw_readings(
    settings: np.ndarray,
    data: np.ndarray,
    table: np.ndarray,
    stream: np.ndarray,
    scale: np.ndarray,
    one_sided: bool,
    readings: np.ndarray,
) -> None:
    """Fill the (date and reading, lane) ``readings``, given all the data or those up to each date.

    ``scale`` has one row, which multiplies each draw's distance from the mean.
    """
    align_stack()
    at = layout_of(settings)
    state = at.covariance  # the filter is done with these rows
    _clear(table, state, at.states)
    for t in range(len(data)):
        _draw_shocks(settings, data, table, at, t, stream, scale)
        _take_shocks(table, at, t)
        _learn(settings, data, table, at, t, stream, scale)
        if one_sided:
            _read(settings, table, at, t, readings)
        _step(settings, table, at, t)
    if one_sided:
        return
    _clear(table, state, at.states)
    for t in range(len(data) - 1, -1, -1):
        _look_back(settings, data, table, at, t)
    _clear(table, state, at.states)
    for t in range(len(data)):
        _take_shocks(table, at, t)
        _read(settings, table, at, t, readings)
        _step(settings, table, at, t)


@compiled(inline=True)
def _clear(table: np.ndarray, first: int, count: int) -> None:
    for row in range(first, first + count):
        store(table, row, splat(0.0))


@compiled(inline=True)
def _normal(stream: np.ndarray, scale: np.ndarray, variance: Lanes) -> Lanes:
    radius = sqrt(-2.0 * log(uniform(stream)) * variance)
    return load(scale, 0) * radius * sincos(2 * math.pi * uniform(stream))[0]


@compiled(inline=True)
def _draw_shocks(
    settings: np.ndarray,
    data: np.ndarray,
    table: np.ndarray,
    at: Layout,
    t: int,
    stream: np.ndarray,
    scale: np.ndarray,
) -> None:
    date = at.dates + t * at.per_date
    large = any_positive(table, date + layout.EXCESS)
    _clear(table, date + SHOCK, at.states)
    for k in range(at.shocks):
        first, last = ends(settings, at, at.directions + k)
        if acts(entry(settings, first), data, t, True, large):
            size = _normal(stream, scale, shock_variance(settings, table, at, first, date))
            spread(settings, table, first + 2, last, date + SHOCK, size)


@compiled(inline=True)
def _take_shocks(table: np.ndarray, at: Layout, t: int) -> None:
    for j in range(at.states):
        add(table, at.covariance + j, load(table, at.dates + t * at.per_date + SHOCK + j))


@compiled(inline=True)
def _learn(
    settings: np.ndarray,
    data: np.ndarray,
    table: np.ndarray,
    at: Layout,
    t: int,
    stream: np.ndarray,
    scale: np.ndarray,
) -> None:
    """Move the drawn states towards the date's values, each with a drawn noise."""
    for i in range(at.series - 1, -1, -1):
        if math.isnan(data[t, i]):
            continue
        own = series_rows(at, at.dates + t * at.per_date, i)
        first, last = ends(settings, at, at.loadings + t % at.period * at.series + i)
        error = load(table, own + layout.VALUE) - load(table, own + layout.OFFSET)
        error -= dot(settings, table, first, last, at.covariance)
        error -= _normal(stream, scale, load(table, own + layout.NOISE))
        surprise = error * load(table, own + PRECISION)
        store(table, own + layout.SURPRISE, surprise)
        for j in range(at.states):
            add(table, at.covariance + j, surprise * load(table, own + REACH + j))


@compiled(inline=True)
def _look_back(
    settings: np.ndarray, data: np.ndarray, table: np.ndarray, at: Layout, t: int
) -> None:
    """Carry the later errors' pull on the states back to ``t``, and correct its shocks by that."""
    pull, date = at.covariance, at.dates + t * at.per_date
    for i in range(at.states - 1, -1, -1):
        first, last = ends(settings, at, at.steps + t % at.period * at.states + i)
        if first < last:
            size = load(table, pull + i)
            store(table, pull + i, size * weight(settings, table, first))
            spread(settings, table, first + 2, last, pull, size)
    for i in range(at.series):
        if math.isnan(data[t, i]):
            continue
        own, known = series_rows(at, date, i), splat(0.0)
        for j in range(at.states):
            known += load(table, own + REACH + j) * load(table, pull + j)
        size = load(table, own + layout.SURPRISE) - known * load(table, own + PRECISION)
        first, last = ends(settings, at, at.loadings + t % at.period * at.series + i)
        spread(settings, table, first, last, pull, size)
    large = any_positive(table, date + layout.EXCESS)
    for k in range(at.shocks):
        first, last = ends(settings, at, at.directions + k)
        if acts(entry(settings, first), data, t, True, large):
            size = dot(settings, table, first + 2, last, pull)
            size *= shock_variance(settings, table, at, first, date)
            spread(settings, table, first + 2, last, date + SHOCK, size)


@compiled(inline=True)
def _step(settings: np.ndarray, table: np.ndarray, at: Layout, t: int) -> None:
    for i in range(at.states):
        first, last = ends(settings, at, at.steps + t % at.period * at.states + i)
        if first < last:
            store(table, at.covariance + i, dot(settings, table, first, last, at.covariance))


@compiled(inline=True)
def _read(
    settings: np.ndarray, table: np.ndarray, at: Layout, t: int, readings: np.ndarray
) -> None:
    for k in range(at.readings):
        first, last = ends(settings, at, at.outputs + t % at.period * at.readings + k)
        store(readings, t * at.readings + k, dot(settings, table, first, last, at.covariance))
