"""Predictions within the sample and beyond it, and responses to a shock."""

from dataclasses import dataclass
from math import isfinite
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from pymc_cycle.analysis.bands import Label, bands, labelled_bands
from pymc_cycle.analysis.clock import quadrant_shares
from pymc_cycle.analysis.components import by_cycle
from pymc_cycle.analysis.posterior import MAX_PATH_SIZE, Posterior
from pymc_cycle.errors import InputError
from pymc_cycle.model.specification import whole_number
from pymc_cycle.process.moments import forecast_means
from pymc_cycle.process.recursion import Paths, draw_innovations, filter_series, propagate


@dataclass(frozen=True, eq=False, repr=False)
class Projection:
    """The tables of a forecast; `results.Forecast` describes them."""

    series: pd.DataFrame
    cycles: pd.DataFrame
    phase_probabilities: pd.DataFrame
    draws: pd.DataFrame
    cycle_draws: dict[Label, pd.DataFrame]
    prob: float


def one_step(posterior: Posterior, prob: float, rng: np.random.Generator) -> pd.DataFrame:
    data, mean = posterior.spec.data, posterior.paths.mean
    table = bands(mean + draw_innovations(posterior.parameters, data.n, rng), data.index, prob)
    return table.assign(mean=mean.mean(axis=0))


def free_running(posterior: Posterior, prob: float, rng: np.random.Generator) -> pd.DataFrame:
    data, x = posterior.spec.data, posterior.parameters
    return bands(propagate(x, posterior.mu, draw_innovations(x, data.n, rng)).y, data.index, prob)


def future_paths(posterior: Posterior, mu: np.ndarray, rng: np.random.Generator) -> Paths:
    """One continuation of each draw, as long as ``mu``."""
    x = posterior.parameters
    return propagate(x, mu, draw_innovations(x, mu.shape[-1], rng), posterior.paths.final)


def forecast(
    posterior: Posterior, h: int, regressors: Any, prob: float, rng: np.random.Generator
) -> Projection:
    spec, h = posterior.spec, _horizon(posterior, h)
    index = spec.data.future_index(h)
    future = future_paths(
        posterior, posterior.coefficients @ spec.future_design(h, regressors).T, rng
    )
    cycles = by_cycle(future.cycles)
    from_last_date = np.concatenate([posterior.paths.cycles[:, -1:], future.cycles], axis=1)
    numbers = pd.RangeIndex(len(future.mean), name="draw")
    return Projection(
        series=bands(future.y, index, prob),
        cycles=labelled_bands(cycles, index, prob),
        phase_probabilities=quadrant_shares(from_last_date, index),
        draws=pd.DataFrame(future.y.T, index, numbers),
        cycle_draws={label: pd.DataFrame(x.T, index, numbers) for label, x in cycles.items()},
        prob=prob,
    )


def fan(forecast: Projection, posterior: Posterior, label: Label) -> dict[float, pd.DataFrame]:
    """Nested bands of the "series" or of a cycle, opening from the sample's last date."""
    if label == "series":
        past, future = posterior.paths.y, forecast.draws
    else:
        past, future = by_cycle(posterior.paths.cycles)[label], forecast.cycle_draws[label]
    draws = np.column_stack([past[:, -1], future.to_numpy().T])
    index = posterior.spec.data.index[-1:].append(future.index)
    probs = [prob for prob in (0.5, 0.8) if prob < forecast.prob] + [forecast.prob]
    return {prob: bands(draws, index, prob) for prob in probs}


def impulse_response(
    posterior: Posterior, date: Any, h: int | None, size: float, prob: float
) -> pd.DataFrame:
    """The expected path after an innovation of ``size`` sds at ``date``, less that after none."""
    data, x = posterior.spec.data, posterior.parameters
    h = _horizon(posterior, (5 * data.per_year if data.dated else 20) if h is None else h)
    if not isinstance(size, Real) or not isfinite(size):
        raise InputError(f"size must be a finite number of standard deviations, got {size!r}.")
    at = data.position(date)
    before = filter_series(x, posterior.mu[:, :at], data.values[:at]).final
    shock = size / np.sqrt(x.omega)[:, None]
    shocked, calm = (
        forecast_means(x, propagate(x, np.zeros(1), innovation, before).final, h)
        for innovation in (shock, 0 * shock)
    )
    # The states move only after the shock's own date.
    cycles = np.pad(shocked[0] - calm[0], [(0, 0), (1, 0), (0, 0)])
    level = np.pad(shocked[1] - calm[1], [(0, 0), (1, 0)])
    series = cycles.sum(axis=2) + level
    series[:, :1] = shock
    paths: dict[Label, np.ndarray] = {"series": series, **by_cycle(cycles)}
    if posterior.spec.level:
        paths["level"] = level
    return labelled_bands(paths, data.index.append(data.future_index(h))[at : at + h + 1], prob)


def _horizon(posterior: Posterior, h: int) -> int:
    h, most = whole_number("h", h, 1), 5 * MAX_PATH_SIZE // len(posterior.parameters)
    if h > most:
        raise InputError(f"h={h} is too far ahead to hold every draw's path. Use {most} or less.")
    return h
