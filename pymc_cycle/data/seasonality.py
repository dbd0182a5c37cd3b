"""Whether a series has a seasonal pattern."""

import numpy as np
import pandas as pd
import scipy

from pymc_cycle.data.series import Observations

_SIGNIFICANCE = 1e-3
_LEAST_YEARS = 3
# Of the usual change. Ranks would find a pattern in the mere curvature of a very smooth series.
_LEAST_SIZE = 0.02


def is_seasonal(observations: Observations) -> bool:
    """Whether the series' changes depend on the time of year."""
    return seasonal_p_value(observations) < _SIGNIFICANCE


def seasonal_p_value(observations: Observations) -> float:
    """Friedman's test on the changes, in the F form of Iman and Davenport (1980).

    The seasons are ranked within each year, so a year such as 2020 counts no more than any other.
    The answer is 1 for annual and undated series, with under three complete years of changes, and
    for a pattern too small to matter.
    """
    values, per_year = observations.values, observations.per_year
    if per_year == 1:
        return 1.0
    if np.nanmin(values) > 0:
        values = np.log(values)
    changes = pd.Series(np.diff(values))
    least = _LEAST_SIZE * changes.abs().median()
    # Growth that slows steadily would otherwise rank the seasons alike in every year.
    changes -= changes.rolling(per_year, center=True, min_periods=per_year // 2).mean()
    steps = changes.to_numpy()
    years = pd.DataFrame(steps[len(steps) % per_year :].reshape(-1, per_year))
    years = years.dropna(axis=1, how="all").dropna()
    count, seasons = years.shape
    if count < _LEAST_YEARS or seasons < 2 or np.ptp(years.median().to_numpy()) <= least:
        return 1.0
    ranks = years.rank(axis=1).to_numpy() - (seasons + 1) / 2
    between = count * (ranks.mean(axis=0) ** 2).sum()
    within = max((ranks**2).sum() - between, 1e-12)
    ratio = (count - 1) * between / within
    return float(scipy.special.fdtrc(seasons - 1, (count - 1) * (seasons - 1), ratio))
