"""A few lines of our own stand in for libraries that are slow to import. They must agree."""

import arviz as az
import numpy as np
import pytest
import scipy
import xarray as xr
from statsmodels.tsa.stattools import acovf, q_stat

from pymc_cycle.analysis import bands, dependence, summary
from pymc_cycle.compat import ARVIZ_1


@pytest.fixture(params=range(3))
def values(request):
    return np.random.default_rng(request.param).gamma(2, size=97 + request.param)


@pytest.mark.parametrize("prob", [0.5, 0.95])
def test_hdi_is_arvizs(values, prob):
    draws = xr.Dataset({"x": (("chain", "draw"), values[None])})
    expected = az.hdi(draws, **{"prob" if ARVIZ_1 else "hdi_prob": prob})["x"]
    np.testing.assert_allclose(summary.hdi(values, prob), expected)


@pytest.mark.parametrize("least", [0.1, 3, 50])
def test_peaks_are_scipys(values, least):
    expected = scipy.signal.find_peaks(values, prominence=least)[0]
    np.testing.assert_array_equal(summary.prominent_peaks(values, least), expected)


def test_quantiles_are_numpys(values):
    rows, levels = np.array([values, -values, np.r_[np.nan, values[1:]]]), [0, 0.025, 0.5, 1]
    np.testing.assert_allclose(bands.quantiles(rows, levels), np.quantile(rows, levels, axis=1))


def test_residual_checks_are_those_of_statsmodels_and_scipy(values):
    values[[5, 40]] = np.nan
    known = values[np.isfinite(values)]
    covariance = acovf(values, missing="conservative")[:9]
    acf = covariance / covariance[0]
    np.testing.assert_allclose(dependence.sample_acf(values, 8), acf)
    assert dependence.ljung_box(values, 8) == pytest.approx(q_stat(acf[1:], len(known))[1][-1])
    found = dependence.normal_quantiles(values)
    np.testing.assert_allclose([found.index, found], scipy.stats.probplot(known, fit=False))
