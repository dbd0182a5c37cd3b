"""Autocorrelations and spectra: the sample's, and those that the posterior implies."""

import numpy as np
import pandas as pd
import scipy  # which loads its slow parts on first use

from pymc_cycle.analysis.bands import bands
from pymc_cycle.analysis.posterior import Posterior
from pymc_cycle.checks import whole_number
from pymc_cycle.data.periodogram import periodogram
from pymc_cycle.data.series import Observations
from pymc_cycle.errors import InputError

_FREQUENCIES = 300


def sample_acf(values: np.ndarray, lags: int) -> np.ndarray:
    """Autocorrelations at lags 0..lags; pairs with a gap count as zero."""
    centred = np.nan_to_num(values - np.nanmean(values))
    covariance = np.correlate(centred, centred, "full")[len(values) - 1 :][: lags + 1]
    return covariance / covariance[0]


def ljung_box(values: np.ndarray, lags: int) -> float:
    """The p-value against white noise, over lags 1..lags."""
    n, acf = np.isfinite(values).sum(), sample_acf(values, lags)[1:]
    statistic = n * (n + 2) * np.sum(acf**2 / (n - np.arange(1, len(acf) + 1)))
    return float(scipy.special.chdtrc(len(acf), statistic))


def correlogram(values: np.ndarray, lags: int) -> pd.DataFrame:
    """The ``sample`` ACF, and the ``noise`` level that white noise stays within at 95%."""
    noise = scipy.special.ndtri(0.975) / np.sqrt(np.isfinite(values).sum())
    return pd.DataFrame({"sample": sample_acf(values, lags), "noise": noise}).rename_axis("lag")


def normal_quantiles(values: np.ndarray) -> pd.Series:
    """The sorted values, indexed by where a standard Normal would put them."""
    ordered = np.sort(values[np.isfinite(values)])
    # The medians of the order statistics, after Filliben (1975).
    levels = (np.arange(len(ordered)) + 0.6825) / (len(ordered) + 0.365)
    levels[[-1, 0]] = 0.5 ** (1 / len(ordered)), 1 - 0.5 ** (1 / len(ordered))
    return pd.Series(ordered, scipy.special.ndtri(levels))


def default_lags(data: Observations) -> int:
    """Ten years, or 40 undated observations, and at most half the sample."""
    return min(10 * data.year, data.n // 2)


def model_acf(posterior: Posterior, lags: int | None, prob: float) -> pd.DataFrame:
    """Bands of the model's ACF by lag, beside the detrended ``sample``'s."""
    data = posterior.spec.data
    lags = default_lags(data) if lags is None else whole_number("lags", lags, 1)
    if lags >= data.n:
        raise InputError(f"The series has {data.n} dates, so lags must be {data.n - 1} or less.")
    covariance = posterior.process.autocovariance(lags)
    table = bands(covariance / covariance[:, :1], pd.RangeIndex(lags + 1, name="lag"), prob)
    return table.assign(sample=sample_acf(_detrended(posterior).values, lags))


def model_spectrum(posterior: Posterior, prob: float) -> tuple[pd.DataFrame, pd.Series]:
    """Bands of the spectral density by period, and the detrended periodogram on its scale."""
    data = posterior.spec.data
    periods = np.geomspace(2, 2 * data.n, _FREQUENCIES)
    density = posterior.process.spectral_density(2 * np.pi / periods)
    table = bands(density, pd.Index(periods / data.per_year, name="period"), prob)
    return table, power_by_period(_detrended(posterior)) / (2 * np.pi)


def power_by_period(data: Observations) -> pd.Series:
    """The periodogram, up to periods of twice the sample's length."""
    power = periodogram(data).set_index("period")["power"].sort_index()
    return power[power.index <= 2 * data.n / data.per_year]


def _detrended(posterior: Posterior) -> Observations:
    data = posterior.spec.data
    return Observations(posterior.process.stationary_sample(), data.excluded)
