"""What the defaults take from a series: whether it trends, and the usual size of its moves."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pymc_cycle.advice import Option, Phrase
from pymc_cycle.data.screening import is_trending
from pymc_cycle.data.series import Observations
from pymc_cycle.errors import InputError

# The 5% point of the Dickey-Fuller statistic, with a constant.
_UNIT_ROOT = -2.86


def in_logs(data: Observations) -> Observations:
    """100 times the logarithm, so that differences are in per cent."""
    if len(low := np.flatnonzero(data.values <= 0)):
        cause = f"{data.name!r} is {data.values[low[0]]:g} at {data.index[low[0]]}, and "
        advice = " needs positive levels. Leave it out for growth rates, logarithms and balances."
        raise InputError(Phrase(cause, Option("log", True), advice))
    return replace(data, series=100 * np.log(data.series.where(data.series > 0)))


def filled(data: Observations) -> np.ndarray:
    """The values from the first known to the last, with straight lines across the gaps."""
    return pd.Series(data.values).interpolate(limit_area="inside").dropna().to_numpy()


def has_trend(data: Observations, log: bool, logged: bool = False) -> bool:
    """A steady rise or fall; or levels, or a drifting series, that do not return to a mean."""
    if is_trending(data):
        return True
    y = filled(in_logs(data) if log else data)
    drifts = abs(np.corrcoef(np.arange(len(y)), y)[0, 1]) > 0.7
    return bool(
        (log or logged or drifts) and _dickey_fuller(y, min(data.year, len(y) // 6)) > _UNIT_ROOT
    )


def _dickey_fuller(y: np.ndarray, lags: int) -> float:
    y = (y - y.mean()) / y.std()
    changes = np.lib.stride_tricks.sliding_window_view(np.diff(y), lags + 1)
    design = np.column_stack([y[lags:-1], np.ones(len(changes)), changes[:, :-1]])
    inverse = np.linalg.pinv(design)
    coefficients = inverse @ changes[:, -1]
    variance = np.var(changes[:, -1] - design @ coefficients, ddof=design.shape[1])
    return float(coefficients[0] / np.sqrt(variance * inverse[0] @ inverse[0] + 1e-20))


def usual_size(data: Observations, trending: bool, seasonal: bool) -> float:
    """The sd of a quarter's change, or else of the series, without seasons or its few extremes."""
    y, lag = filled(data), max(data.year // 4, 1)
    moves = pd.Series((y[lag:] - y[:-lag]) * min(data.year / 4, 1) ** 0.5 if trending else y)
    if seasonal:
        moves -= moves.groupby(moves.index % data.per_year).transform("mean")
    size = float(moves.clip(*moves.quantile([0.02, 0.98])).std())
    least = 1e-10 * np.abs(y).max()
    if not moves.std() > least:
        raise InputError(
            f"{data.name!r} follows a straight line or a fixed pattern exactly, so it has no "
            "cycle. Check that you chose the right column."
        )
    return size if size > least else float(moves.std())
