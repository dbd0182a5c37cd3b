"""Predictions within the sample and beyond it, and responses to a shock."""

from dataclasses import dataclass
from math import isfinite
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from pymc_cycle.analysis.bands import Label, bands, labelled_bands
from pymc_cycle.analysis.clock import quadrant_shares
from pymc_cycle.analysis.components import by_cycle, named
from pymc_cycle.analysis.posterior import MAX_PATH_SIZE, Posterior
from pymc_cycle.checks import whole_number
from pymc_cycle.data.regressors import align
from pymc_cycle.errors import InputError

SERIES = "series"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Projection:
    """The tables of a forecast; `Forecast` describes them."""

    series: pd.DataFrame
    cycles: pd.DataFrame
    phase_probabilities: pd.DataFrame
    draws: pd.DataFrame
    cycle_draws: dict[Label, pd.DataFrame]
    prob: float
    _origin: dict[Label, np.ndarray]  # the same draws at the sample's last date


def one_step(posterior: Posterior, prob: float, rng: np.random.Generator) -> pd.DataFrame:
    mean = posterior.process.one_step.mean
    table = bands(mean + posterior.process.noise(rng), posterior.spec.data.index, prob)
    return table.assign(mean=mean.mean(axis=0))


def free_running(posterior: Posterior, prob: float, rng: np.random.Generator) -> pd.DataFrame:
    return bands(posterior.process.replicate(rng), posterior.spec.data.index, prob)


def forecast(
    posterior: Posterior, h: int, regressors: Any, prob: float, rng: np.random.Generator
) -> Projection:
    data = posterior.spec.data
    n, index = data.n, data.future_index(_horizon(posterior, h))
    whole = posterior.process.extend(_future_regressors(posterior, regressors, index), rng)
    cycles = by_cycle(whole.cycles[:, n:])
    numbers = pd.RangeIndex(len(whole.series), name="draw")
    return Projection(
        series=bands(whole.series[:, n:], index, prob),
        cycles=labelled_bands(cycles, index, prob),
        phase_probabilities=quadrant_shares(whole.cycles[:, n - 1 :], index),
        draws=pd.DataFrame(whole.series[:, n:].T, index, numbers),
        cycle_draws={label: pd.DataFrame(x.T, index, numbers) for label, x in cycles.items()},
        prob=prob,
        _origin=by_cycle(whole.cycles[:, n - 1].copy()) | {SERIES: whole.series[:, n - 1].copy()},
    )


def _future_regressors(posterior: Posterior, regressors: Any, index: pd.Index) -> np.ndarray:
    names = list(posterior.spec.regressors.columns)
    if regressors is None and names:
        raise InputError(
            f"The model has regressors ({', '.join(names)}), so a forecast needs their "
            f"values for {index[0]} to {index[-1]}. Pass them as regressors=."
        )
    if regressors is None:
        return np.empty((len(index), 0))
    if not names:
        raise InputError("The model was fitted without regressors. Leave out regressors=.")
    future = align(regressors, posterior.spec.data, horizon=len(index))
    if list(future.columns) == [f"x{i}" for i in range(len(names))]:
        future.columns = pd.Index(names)
    if not set(names) <= set(future.columns):
        raise InputError(f"Future regressors need the columns {names}, got {list(future)}.")
    return future[names].to_numpy()


def fan(forecast: Projection, posterior: Posterior, label: Label) -> dict[float, pd.DataFrame]:
    """Nested bands of the series or of a cycle, opening from the sample's last date."""
    future = forecast.draws if label == SERIES else forecast.cycle_draws[label]
    draws = np.column_stack([forecast._origin[label], future.to_numpy().T])
    index = posterior.spec.data.index[-1:].append(future.index)
    probs = [prob for prob in (0.5, 0.8) if prob < forecast.prob] + [forecast.prob]
    return {prob: bands(draws, index, prob) for prob in probs}


def impulse_response(
    posterior: Posterior, date: Any, h: int | None, size: float, prob: float
) -> pd.DataFrame:
    """The expected path after an error of ``size`` sds at ``date``, less that after none."""
    data = posterior.spec.data
    h = _horizon(posterior, 5 * data.year if h is None else h)
    if not isinstance(size, Real) or not isfinite(size):
        raise InputError(f"size must be a finite number of standard deviations, got {size!r}.")
    at = data.position(date)
    response = posterior.process.response(at, h, size)
    paths: dict[Label, np.ndarray] = {SERIES: response.series, **named(response)}
    return labelled_bands(paths, data.index.append(data.future_index(h))[at : at + h + 1], prob)


def _horizon(posterior: Posterior, h: int) -> int:
    h, most = whole_number("h", h, 1), 5 * MAX_PATH_SIZE // len(posterior.paths.series)
    if h > most:
        raise InputError(f"h={h} is too far ahead to hold every draw's path. Use {most} or less.")
    return h
