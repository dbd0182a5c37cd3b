"""Doubts about a series that are worth having before the wait for a fit."""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np
import pandas as pd

from pymc_cycle.advice import Either, Option, Phrase
from pymc_cycle.data.series import MIN_OBSERVATIONS, Observations

# In robust standard deviations of the changes. In GDP growth, 2020 often passes it.
_SHOCK = 10
# A usual size above this is that of an index or an amount, and not of a rate.
LEAST_LEVEL = 40


class Message(NamedTuple):
    """What a check found, and what to do about it."""

    found: str
    advice: Phrase
    caveat: str


def shock_message(observations: Observations) -> Message | None:
    """The jump that is large enough to decide a fit, if there is one."""
    changes = np.diff(observations.values, prepend=np.nan)
    if np.isfinite(changes).sum() < MIN_OBSERVATIONS:
        return None
    sizes = np.abs(changes - np.nanmedian(changes))
    usual = np.nanmedian(sizes) / NormalDist().inv_cdf(0.75)
    largest = int(np.nanargmax(sizes))
    if not sizes[largest] > _SHOCK * usual > 1e-9 * sizes[largest]:
        return None
    jumps = np.flatnonzero(sizes > _SHOCK / 2 * usual)
    jumps = jumps[np.abs(jumps - largest) <= 2 * observations.per_year]
    # The last jump is the one back to normal.
    first, last = observations.index[[jumps[0], max(jumps[-1] - 1, largest)]]
    span = f"{first}:{last}" if observations.dated else (int(first), int(last))
    return Message(
        found=f"{observations.name!r} jumps by {sizes[largest] / usual:.0f} times its usual change "
        f"at {observations.index[largest]}. Such a shock can decide the fit, and makes sampling "
        "slow.",
        advice=Phrase("If it is no part of the cycle, add ", Option("exclude", span), "."),
        caveat=f"one shock, at {observations.index[largest]}, may decide the fit",
    )


def trending_message(observations: Observations) -> Message | None:
    """What to tell the user of a model for growth rates, if the series is a trending level."""
    if not is_trending(observations):
        return None
    growth = Option("growth", "yoy")
    by_hand = f", or use 100 * (y / y.shift({observations.per_year}) - 1)"
    return Message(
        found=f"{observations.name!r} looks like a trending level, and the model describes "
        "fluctuations around a stable mean.",
        advice=Phrase(
            "Turn it into growth rates: ",
            Either(Phrase("read the file with ", growth, by_hand), Phrase("add ", growth)),
            ".",
        ),
        caveat="the series has a trend",
    )


def is_trending(observations: Observations) -> bool:
    """Whether the series looks like a trending level rather than a growth rate."""
    values, per_year = observations.values, observations.per_year
    known = ~np.isnan(values)
    if known.sum() < MIN_OBSERVATIONS or values[known].min() <= 0:
        return False
    logs = np.log(values)
    # Changes over a year are free of seasonality.
    changes = logs[per_year:] - logs[:-per_year]
    changes = changes[~np.isnan(changes)]
    if len(changes) < 4:
        return False
    # So are deviations from each season's mean. Large seasons would otherwise hide a trend.
    seasons = pd.Series(logs).groupby(np.arange(len(logs)) % per_year).transform("mean")
    adjusted = (logs - seasons)[known]
    with_time = np.ptp(adjusted) > 1e-9 and abs(np.corrcoef(adjusted.index, adjusted)[0, 1])
    if with_time < 0.7:
        return False
    # A persistent series can wander far from zero, but not in steps of one sign, nor in tiny
    # steps or along a line at a size that no growth rate has.
    steady = abs(changes.mean()) * np.sqrt(len(changes) / per_year) > 5 * changes.std()
    smooth = np.median(np.abs(changes - np.median(changes))) < 0.05
    return bool(steady or ((smooth or with_time > 0.9) and np.median(values[known]) > LEAST_LEVEL))


def _climbs(values: pd.Series) -> bool:
    return bool(np.ptp(values.dropna()) and values.corr(values.index.to_series()) > 0.85)


def is_level(observations: Observations) -> bool:
    """Whether the series is a positive index or amount that wanders, whether or not it grew."""
    values, per_year = pd.Series(observations.values), observations.per_year
    if is_trending(observations):
        return True
    if values.count() < MIN_OBSERVATIONS or values.min() <= 0:
        return False
    # An index is small long before its base year, but unlike a rate it then climbs.
    if values.max() <= LEAST_LEVEL and not (values.min() > 10 and _climbs(values)):
        return False
    # In ranks and without seasons, so that neither 2020 nor a large pattern hides the memory.
    values -= values.groupby(values.index % per_year).transform("median")
    with np.errstate(invalid="ignore", divide="ignore"):
        return bool(values.rank().autocorr(max(per_year // 4, 1)) > 0.7)
