"""Recessions: spans in which trend plus cycles falls, dated in each draw."""

import itertools

import numpy as np
import pandas as pd

from pymc_cycle.analysis.dating import PEAK, classical_turns, falling, shortest_phase
from pymc_cycle.analysis.posterior import Posterior
from pymc_cycle.errors import InputError
from pymc_cycle.models.paths import TREND, Paths

# Whether a date lies in a recession depends on what follows it, so each draw runs on this far.
YEARS_AHEAD = 2


def _activity(paths: Paths) -> np.ndarray:
    return paths.parts[TREND] + paths.cycles.sum(axis=2)


def in_recession(paths: Paths, year: int) -> np.ndarray:
    level = _activity(paths)
    # Lower dates go in front, so that a sample which opens with a fall has a peak to fall from.
    before = np.repeat(level.min(axis=1, keepdims=True) - 1, year, axis=1)
    marks = classical_turns(np.hstack([before, level]), year)
    return (falling(marks) & (marks == PEAK).cumsum(axis=1).astype(bool))[:, year:]


def _run_on(posterior: Posterior, h: int, rng: np.random.Generator) -> Paths:
    spec = posterior.spec
    if not spec.has_trend:
        raise InputError(
            "Recessions are falls in the level of a trending series, and this model has no such "
            "trend. Fit pc.TrendCycleModel to the levels, or see phase_probabilities()."
        )
    ahead = h + YEARS_AHEAD * spec.data.year
    return posterior.process.extend(np.zeros((ahead, spec.regressors.shape[1])), rng)


def probabilities(posterior: Posterior, h: int, rng: np.random.Generator) -> pd.Series:
    data = posterior.spec.data
    shares = in_recession(_run_on(posterior, h, rng), data.year).mean(axis=0)
    index = data.index.append(data.future_index(h)) if h else data.index
    return pd.Series(shares[: len(index)], index, name="recession")


def chronology(posterior: Posterior, rng: np.random.Generator) -> pd.DataFrame:
    """The recessions of the median path that are more likely than not."""
    data, paths = posterior.spec.data, _run_on(posterior, 0, rng)
    shares, level = in_recession(paths, data.year).mean(axis=0), np.median(_activity(paths), axis=0)
    (marks,) = classical_turns(level[None], data.year)
    confirmed = data.n - shortest_phase(data.year)  # a later trough rests on the forecast
    turns, rows = [*np.flatnonzero(marks), len(level)], []
    for peak, trough in itertools.pairwise(turns):
        end = min(trough, data.n - 1)
        if marks[peak] == PEAK and shares[peak + 1 : end + 1].max(initial=0) > 0.5:
            rows.append(
                {
                    "peak": data.index[peak],
                    "trough": data.index[trough] if trough < confirmed else None,
                    "length": (end - peak) / data.per_year,
                    "depth": level[end] - level[peak],
                    "probability": shares[peak + 1 : end + 1].max(),
                }
            )
    return pd.DataFrame(rows, columns=["peak", "trough", "length", "depth", "probability"])
