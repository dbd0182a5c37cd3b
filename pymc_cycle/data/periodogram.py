"""The periodogram, its peaks, and period bands around them."""

from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from pymc_cycle.data.series import Observations, prepare
from pymc_cycle.errors import InputError

_OVERSAMPLING = 16


def periodogram(y: Any) -> pd.DataFrame:
    """The periodogram of the demeaned series, on a fine grid. Gaps count as zeros.

    Parameters
    ----------
    y : Series, list or array
        The series, as :class:`CycleModel` takes it.

    Returns
    -------
    pandas.DataFrame
        ``frequency`` in radians per observation, over (0, pi]; ``period`` in years, or in
        observations for an undated series; and ``power``, the squared modulus of the Fourier
        sum divided by the number of values.
    """
    observations = prepare(y)
    x = _centred(observations)
    size = 1 << max(11, (_OVERSAMPLING * len(x) - 1).bit_length())
    power = np.abs(np.fft.rfft(x, size)[1:]) ** 2
    return _table(observations, 2 * np.pi * np.fft.rfftfreq(size)[1:], power)


def periodogram_peaks(y: Any, count: int = 3) -> pd.DataFrame:
    """The highest local maxima of the periodogram, strongest first.

    Parameters
    ----------
    y : Series, list or array
        The series, as :class:`CycleModel` takes it.
    count : int
        How many peaks to return. A short series may have fewer.

    Returns
    -------
    pandas.DataFrame
        The columns of :func:`periodogram`, with each peak located exactly, off the grid.
    """
    from scipy.optimize import minimize_scalar  # Slow to import, and reading files needs none.

    _check_count("count", count)
    observations = prepare(y)
    grid = periodogram(observations)
    frequency, power = grid["frequency"].to_numpy(), grid["power"].to_numpy()
    # The power is zero at frequency 0 and mirrored about pi.
    padded = np.concatenate([[0.0], power, power[-2:-1]])
    tops = np.flatnonzero((power > padded[:-2]) & (power >= padded[2:]))
    # Refining can reorder near ties, so take a few more than asked.
    tops = tops[np.argsort(-power[tops], kind="stable")][: count + 3]
    x, time, step = _centred(observations), np.arange(observations.n), frequency[0]
    found = [
        minimize_scalar(
            lambda w: -(abs(x @ np.exp(-1j * w * time)) ** 2),
            bounds=(frequency[top] - step, min(frequency[top] + step, np.pi)),
            method="bounded",
            options={"xatol": 1e-10},
        )
        for top in tops
    ]
    peaks = _table(observations, np.array([f.x for f in found]), -np.array([f.fun for f in found]))
    return peaks.nlargest(count, "power").reset_index(drop=True)


def suggest_periods(y: Any, cycles: int = 2) -> list[tuple[float, float]]:
    """Period bands around the strongest peaks of the periodogram.

    A band runs from half to twice its peak's period, and stops halfway (in ratio) to a
    neighbouring peak. Peaks within a factor of 1.5 of a stronger one are passed over while
    others remain, since a cycle with a drifting phase spreads over several.

    Parameters
    ----------
    y : Series, list or array
        The series, as :class:`CycleModel` takes it.
    cycles : int
        How many bands to return.

    Returns
    -------
    list of (float, float)
        Bands that do not overlap, shortest first, for ``CycleModel(y, periods=...)``.
    """
    _check_count("cycles", cycles)
    observations = prepare(y)
    peaks = periodogram_peaks(observations, max(30, 4 * cycles))["period"].tolist()
    if len(peaks) < cycles:
        raise InputError(
            f"The periodogram has {len(peaks)} peaks, too few for {cycles} cycles. Ask for "
            "fewer cycles, or give the periods yourself."
        )
    chosen: list[float] = []
    for ratio in (1.5, 1.0):
        for peak in peaks:
            if len(chosen) < cycles and all(max(peak / c, c / peak) > ratio for c in chosen):
                chosen.append(peak)
    centres = np.sort(chosen)
    borders = np.sqrt(centres[:-1] * centres[1:])
    lows = np.maximum(centres / 2, [2 / observations.per_year, *borders])
    highs = np.minimum(centres * 2, [*borders, np.inf])
    exact = [(float(low), float(high)) for low, high in zip(lows, highs, strict=True)]
    # Rounding to nearest keeps the bands apart, and 2/12 rounds up, so stays within Nyquist.
    rounded = [(round(low, 2), round(high, 2)) for low, high in exact]
    return rounded if all(low < high for low, high in rounded) else exact


def _check_count(name: str, count: Any) -> None:
    if isinstance(count, bool) or not isinstance(count, Integral) or int(count) < 1:
        raise InputError(f"{name} must be a whole number of at least 1, not {count!r}.")


def _centred(observations: Observations) -> np.ndarray:
    values = observations.values
    return np.nan_to_num(values - np.nanmean(values))


def _table(observations: Observations, frequency: np.ndarray, squares: np.ndarray) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "frequency": frequency,
            "period": 2 * np.pi / frequency / observations.per_year,
            "power": squares / np.count_nonzero(~np.isnan(observations.values)),
        }
    )
