"""Jumps in a series: slipped decimals, breaks in the statistics, and shocks."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from pymc_cycle.data.series import MIN_OBSERVATIONS, Observations

# All in usual changes. US payrolls fell by about 110 of theirs in April 2020.
_IMPOSSIBLE, _SLIP, _BREAK = 300, 15, 7
_SD_PER_MAD = 1.4826


class Changes(NamedTuple):
    """Each known value's change on the last known one, beyond what is usual at that time of year.

    ``excess`` is in the units of the values, and ``size`` in robust standard deviations.
    """

    excess: pd.Series
    size: pd.Series


def changes_of(data: Observations, logs: bool) -> Changes:
    """Indexed by position."""
    values = pd.Series(np.log(data.values) if logs else data.values)
    steps = values.diff()
    usual = pd.Series(steps.median(), steps.index)
    if steps.count() >= 5 * data.per_year:
        usual = steps.groupby(steps.index % data.per_year).transform("median").fillna(usual)
    known = (values - usual.fillna(0).cumsum()).dropna()
    excess = known.diff().iloc[1:]
    spread = excess.abs() / np.sqrt(np.diff(known.index))
    # Rounded data have many equal changes, and old data are often rougher than new.
    whole = max(spread.median(), spread.clip(upper=spread.quantile(0.9)).mean())
    near = spread.rolling(max(6 * data.year, 12) + 1, center=True, min_periods=1).median()
    scale = _SD_PER_MAD * near.clip(lower=whole) * np.sqrt(np.diff(known.index))
    return Changes(excess, excess / scale.where(scale > 1e-12 * values.abs().max(), np.inf))


def spliced(data: Observations, positions: list[int], logs: bool) -> Observations:
    """The series without its jumps at these positions, on the basis that holds after the last."""
    if not positions:
        return data
    excess, shift = changes_of(data, logs).excess, np.zeros(data.n)
    for first_known, position in {excess.loc[at:].index[0]: at for at in positions}.items():
        shift[:position] += excess[first_known]
    return replace(data, series=data.series * np.exp(shift) if logs else data.series + shift)


def slips(data: Observations) -> list[int]:
    """Where the series jumps as no economy does: tenfold, or by hundreds of its usual changes."""
    if np.isfinite(data.values).sum() < MIN_OBSERVATIONS:
        return []
    positive = bool(np.nanmin(data.values) > 0)
    excess, size = changes_of(data, logs=positive)
    wrong = size.abs() > _IMPOSSIBLE
    if positive:
        scale, tens = (excess / size).abs(), (excess / np.log(10)).round()
        tenfold = (tens != 0) & ((excess - tens * np.log(10)).abs() < (4 * scale).clip(0.12))
        doubled = (excess.abs() > np.log(1.9)) & (scale < 0.02)
        # A real collapse or surge goes on moving. A slip stays, or is undone at once.
        after = excess.shift(-1).fillna(0)
        settled = np.minimum(after.abs(), (after + excess).abs()) < (6 * scale).clip(0.15)
        wrong |= (tenfold | doubled) & settled & (size.abs() > _SLIP)
    undoes = wrong.shift(fill_value=False) & (excess * excess.shift() < 0)
    found = list(excess.index[wrong & ~undoes])
    if found and found[0] == excess.index[0] and not undoes.iloc[1]:  # the first value is odd
        found[0] = int(np.isfinite(data.values).argmax())
    return found


def lasting_jumps(data: Observations, logs: bool) -> list[int]:
    """Where the series jumps between calm dates, and is not back a year later."""
    if np.isfinite(data.values).sum() < MIN_OBSERVATIONS:
        return []
    (excess, size), found = changes_of(data, logs), []
    for i in np.flatnonzero(size.abs() > _BREAK):
        share = excess / excess.iloc[i]
        before, after = share.iloc[max(i - data.year, 0) : i], share.iloc[i + 1 :][: data.year]
        # Recessions and recoveries take more than one date.
        calm = pd.concat([before, after]).abs().max() < 1 / 3
        beside = size.iloc[max(i - 1, 0) : i + 2].drop(size.index[i])
        calm &= beside.abs().max() < _BREAK * 2 / 3
        if calm and len(after) > 1 and min(after.sum(), before.sum()) > -1 / 3:
            found.append(int(excess.index[i]))
    return found
