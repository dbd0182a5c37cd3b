"""Predictions within the sample, and responses to a shock."""

from math import isfinite
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from pymc_cycle.analysis.bands import Label, labelled_bands
from pymc_cycle.analysis.components import named
from pymc_cycle.analysis.posterior import MAX_PATH_SIZE, Posterior
from pymc_cycle.analysis.units import in_data_units
from pymc_cycle.checks import whole_number
from pymc_cycle.errors import InputError

SERIES = "series"


def one_step(posterior: Posterior, prob: float, rng: np.random.Generator) -> pd.DataFrame:
    spec, mean = posterior.spec, posterior.process.one_step.mean
    table = in_data_units(spec, mean + posterior.process.noise(rng), spec.data.index).bands(prob)
    return table.assign(mean=in_data_units(spec, mean, spec.data.index).bands(prob)["mean"])


def free_running(posterior: Posterior, prob: float, rng: np.random.Generator) -> pd.DataFrame:
    spec = posterior.spec
    return in_data_units(spec, posterior.process.replicate(rng), spec.data.index).bands(prob)


def impulse_response(
    posterior: Posterior, date: Any, h: int | None, size: float, prob: float
) -> pd.DataFrame:
    """The expected path after an error of ``size`` sds at ``date``, less that after none."""
    data = posterior.spec.data
    h = checked_horizon(posterior, 5 * data.year if h is None else h)
    if not isinstance(size, Real) or not isfinite(size):
        raise InputError(f"size must be a finite number of standard deviations, got {size!r}.")
    at = data.position(date)
    response = posterior.process.response(at, h, size)
    paths: dict[Label, np.ndarray] = {SERIES: response.series, **named(response)}
    return labelled_bands(paths, data.index.append(data.future_index(h))[at : at + h + 1], prob)


def checked_horizon(posterior: Posterior, h: int) -> int:
    h, most = whole_number("h", h, 1), 5 * MAX_PATH_SIZE // posterior.path_draws
    if h > most:
        raise InputError(f"h={h} is too far ahead to hold every draw's path. Use {most} or less.")
    return h
