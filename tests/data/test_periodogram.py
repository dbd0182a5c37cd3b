from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from pymc_cycle.data.periodogram import periodogram, periodogram_peaks, suggest_periods
from pymc_cycle.errors import InputError


def test_power_is_the_fourier_sum_with_gaps_as_zeros():
    y = np.random.default_rng(1).normal(3, 1, 50)
    y[[7, 8]] = np.nan
    table = periodogram(y).iloc[::37]
    angles = np.outer(table["frequency"], np.arange(50))
    x = y - np.nanmean(y)
    sums = np.nansum(x * np.cos(angles), 1) ** 2 + np.nansum(x * np.sin(angles), 1) ** 2
    np.testing.assert_allclose(table["power"], sums / 48)


def test_the_papers_peaks(poland):
    peaks = periodogram_peaks(poland, 2)
    np.testing.assert_allclose(peaks["frequency"], [0.42616, 0.13895], atol=2e-5, rtol=0)


def test_bands_hold_the_true_periods_in_years():
    years = np.arange(600) / 12
    y = np.sin(2 * np.pi * years / 3) + 2 * np.sin(2 * np.pi * years / 9)
    y = pd.Series(y, pd.period_range("1970-01", periods=600, freq="M"))
    np.testing.assert_allclose(periodogram_peaks(y, 2)["period"], [9, 3], rtol=0.02)
    short, long = suggest_periods(y)
    assert short[0] < 3 < short[1] <= long[0] < 9 < long[1]


@pytest.mark.parametrize("cycles", [1, 2, 3, 4])
@pytest.mark.parametrize(("freq", "per_year"), [("M", 12), ("Q", 4), ("Y", 1)])
def test_bands_are_ordered_apart_and_within_nyquist(cycles, freq, per_year):
    y = np.random.default_rng(cycles).normal(size=40) + (-1) ** np.arange(40)
    bands = suggest_periods(pd.Series(y, pd.period_range("1970", periods=40, freq=freq)), cycles)
    assert len(bands) == cycles
    assert all(2 / per_year <= low < high for low, high in bands)
    assert all(a[1] <= b[0] for a, b in pairwise(bands))


@pytest.mark.parametrize(("cycles", "message"), [(0, "at least 1"), (9, "too few")])
def test_impossible_counts(cycles, message):
    with pytest.raises(InputError, match=message):
        suggest_periods(np.sin(np.arange(12)), cycles)
