"""Warnings about a series that are worth having before the wait for a fit."""

import warnings
from statistics import NormalDist

import numpy as np

from pymc_cycle.data.series import MIN_OBSERVATIONS, Observations
from pymc_cycle.errors import CycleWarning

# In robust standard deviations of the changes. In GDP growth, 2020 often passes it.
_SHOCK = 10


def warn_if_shocked(observations: Observations) -> None:
    """Warn of jumps so large that they would decide the fit, and slow it down."""
    changes = np.diff(observations.values, prepend=np.nan)
    if np.isfinite(changes).sum() < MIN_OBSERVATIONS:
        return
    sizes = np.abs(changes - np.nanmedian(changes))
    usual = np.nanmedian(sizes) / NormalDist().inv_cdf(0.75)
    largest = int(np.nanargmax(sizes))
    if not sizes[largest] > _SHOCK * usual > 1e-9 * sizes[largest]:
        return
    jumps = np.flatnonzero(sizes > _SHOCK / 2 * usual)
    jumps = jumps[np.abs(jumps - largest) <= 2 * observations.per_year]
    # The last jump is the one back to normal.
    first, last = observations.index[[jumps[0], max(jumps[-1] - 1, largest)]]
    span = f'"{first}:{last}"' if observations.dated else f"({first}, {last})"
    warnings.warn(
        f"{observations.name!r} jumps by {sizes[largest] / usual:.0f} times its usual change at "
        f"{observations.index[largest]}. Such a shock can decide the fit, and makes sampling "
        f"slow. If it is no part of the cycle, add exclude={span}.",
        CycleWarning,
        stacklevel=3,
    )


def warn_if_trending(observations: Observations) -> None:
    """Warn if the series looks like a trending level rather than a growth rate."""
    if _is_trending(observations.values, observations.per_year):
        warnings.warn(
            f"{observations.name!r} looks like a trending level, and the model describes "
            "fluctuations around a stable mean. Turn it into growth rates: read the file with "
            'growth="yoy" (--growth yoy), or use 100 * (y / y.shift('
            f"{observations.per_year}) - 1).",
            CycleWarning,
            stacklevel=3,
        )


def _is_trending(values: np.ndarray, per_year: int) -> bool:
    known = ~np.isnan(values)
    if known.sum() < MIN_OBSERVATIONS or values[known].min() <= 0:
        return False
    logs = np.log(values)
    # Changes over a year are free of seasonality.
    changes = logs[per_year:] - logs[:-per_year]
    changes = changes[~np.isnan(changes)]
    if len(changes) < 4 or np.ptp(logs[known]) < 1e-9:
        return False
    if abs(np.corrcoef(np.flatnonzero(known), logs[known])[0, 1]) < 0.7:
        return False
    # A persistent series can wander far from zero, but not in steps of one sign, nor in steps
    # that are tiny against a size that no growth rate has.
    steady = abs(changes.mean()) * np.sqrt(len(changes) / per_year) > 5 * changes.std()
    smooth = np.median(np.abs(changes - np.median(changes))) < 0.05
    return bool(steady or (smooth and np.median(values[known]) > 40))
