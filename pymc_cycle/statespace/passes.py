"""Filtering, smoothing and simulating a `System` at any number of parameter draws."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from pymc_cycle.compiled.lanes import WIDTH, lane_table, random_stream
from pymc_cycle.statespace import layout
from pymc_cycle.statespace.plan import make_kernel
from pymc_cycle.statespace.smoother import draw_readings
from pymc_cycle.statespace.system import System

# In place of a value in the data: draw it, given the earlier dates.
SIMULATED = np.inf


class Record(NamedTuple):
    """What the filter met, as (draw, date) or (draw, date, series), and the states' readings.

    A series' ``prediction`` and ``variance`` are given the date's later series too. ``value`` has
    the simulated values beside the data.
    """

    density: np.ndarray
    square: np.ndarray  # Q
    volatility: np.ndarray
    excess: np.ndarray
    prediction: np.ndarray
    variance: np.ndarray
    value: np.ndarray
    readings: dict[str, np.ndarray]


def standard_errors(
    data: np.ndarray, nu: np.ndarray | None, draws: int, rng: np.random.Generator
) -> np.ndarray:
    """Errors for the `SIMULATED` cells of (date, series) ``data``, as (draw, cell)."""
    dates, which = np.unique(np.nonzero(data == SIMULATED)[0], return_inverse=True)
    errors = rng.standard_normal((draws, len(which)))
    return errors * t_scales(nu, (draws, len(dates)), rng)[:, which]


def t_scales(nu: np.ndarray | None, shape: tuple[int, int], rng: np.random.Generator) -> np.ndarray:
    """What turns Normal vectors into Student t ones, for each draw's ``nu``."""
    if nu is None:
        return np.ones(shape)
    return np.sqrt(nu.reshape(-1, 1) / rng.chisquare(nu.reshape(-1, 1), shape))


def run(
    system: System,
    draws: Mapping[str, np.ndarray],
    data: np.ndarray,
    *,
    errors: np.ndarray | None = None,
    readings: Sequence[str] = (),
    scales: np.ndarray | None = None,
    rng: np.random.Generator | None = None,
    one_sided: bool = False,
    series: int = 1,
) -> Record:
    """One pass for each of the (draw, element) values of the system's inputs.

    ``errors`` are those of the `SIMULATED` cells. The named ``readings`` are means, or with
    ``scales`` and ``rng`` draws, whose distance from the mean is multiplied by their scale. The
    record covers the first ``series``.
    """
    sizes = {name: x.shape[1] for name, x in draws.items()}
    kernel = make_kernel(system, sizes, data, [system.readings[name] for name in readings])
    _, settings, data = kernel.link()
    at, walkers = layout.layout_of(settings), np.hstack(list(draws.values())).T
    count, first = walkers.shape[1], min(kernel.inputs.values())
    dates = at.dates + at.per_date * np.arange(len(data))
    own = layout.series_rows(at, dates[:, None], np.arange(at.series))
    wanted = [dates + row for row in range(layout.SHOCK)]
    wanted += [own[:, :series] + row for row in (layout.PREDICTION, layout.VARIANCE, layout.VALUE)]
    simulated = own[data[:, : at.series] == SIMULATED] + layout.VALUE

    table, scale = lane_table(kernel.rows), lane_table(1)
    read, stream = lane_table(len(data) * len(readings)), random_stream(np.random.default_rng(rng))
    kept = [np.empty((count, *rows.shape)) for rows in wanted]
    paths = np.empty((len(readings), count, len(data)))
    for start in range(0, count, WIDTH):
        batch, width = slice(start, start + WIDTH), min(WIDTH, count - start)
        lanes = np.minimum(start + np.arange(WIDTH), count - 1)
        table[first : first + len(walkers)] = walkers[:, lanes]
        table[simulated] = 0.0 if errors is None else errors[lanes].T
        kernel.function(settings, data, table)
        for result, rows in zip(kept, wanted, strict=True):
            result[batch] = np.moveaxis(table[rows, :width], -1, 0)
        if readings:
            scale[0] = 0.0 if scales is None else scales[lanes]
            draw_readings(settings, data, table, stream, scale, one_sided, read)
            paths[:, batch] = read.reshape(len(data), -1, WIDTH)[..., :width].transpose(1, 2, 0)
    density, square, volatility, excess, prediction, variance, value = kept
    found = dict(zip(readings, paths, strict=True))
    return Record(density, square, volatility, excess, prediction, variance, value, found)
