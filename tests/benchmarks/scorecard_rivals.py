"""The filters, the Markov-switching model and the autoregressions that the scorecard compares with.

All take 100 times the logarithm of quarterly levels.
"""

import itertools
import warnings

import numpy as np
from scipy import linalg, signal
from statsmodels.tsa.filters.cf_filter import cffilter
from statsmodels.tsa.filters.hp_filter import hpfilter
from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression
from statsmodels.tsa.stattools import acovf


def hamilton(y):
    """The error of a regression on four values two years earlier (Hamilton 2018)."""
    lags = np.column_stack([np.ones(len(y) - 11), *(y[i : len(y) - 11 + i] for i in range(4))])
    return np.r_[np.full(11, np.nan), y[11:] - lags @ np.linalg.lstsq(lags, y[11:])[0]]


FILTERS = {
    "Christiano-Fitzgerald": lambda y: cffilter(y, 6, 32)[0],
    "Hodrick-Prescott": lambda y: hpfilter(y, 1600)[0],
    "Hamilton": hamilton,
}


def markov_switching(y):
    """Smoothed probabilities of the low-growth regime, from each of several starts."""
    growth = np.diff(y)
    for low, stay in itertools.product((-1, -2, -3), (0.6, 0.85)):
        start = [stay, 0.05, growth.mean() + low * growth.std(), growth.mean(), growth.var() / 2]
        with warnings.catch_warnings(action="ignore"):
            fit = MarkovRegression(growth, 2).fit(start_params=start)
        yield np.r_[np.nan, fit.smoothed_marginal_probabilities[:, fit.params[2:4].argmin()]]


def _autoregression(x, h):
    """An AR(2) by Yule-Walker: its mean forecasts, and the weight of each shock in each."""
    covariances = acovf(x, nlag=2)
    weights = linalg.solve_toeplitz(covariances[:2], covariances[1:])
    sd = np.sqrt(covariances[0] - weights @ covariances[1:])
    path = list(x[-2:] - x.mean())
    for _ in range(h):
        path.append(weights[0] * path[-1] + weights[1] * path[-2])
    effects = signal.lfilter([sd], np.r_[1, -weights], np.eye(h), axis=0)
    return x.mean() + np.array(path[2:]), effects


def on_yearly_growth(y, h):
    """The mean and sd of year-on-year growth at each horizon."""
    mean, effects = _autoregression(y[4:] - y[:-4], h)
    return mean, np.linalg.norm(effects, axis=1)


def on_quarterly_growth(y, h):
    """The same, from an AR(2) of growth on the quarter before."""
    mean, effects = _autoregression(np.diff(y), h)
    levels = np.r_[y[-4:], y[-1] + mean.cumsum()]
    effects = np.vstack([np.zeros((4, h)), effects.cumsum(axis=0)])
    return levels[4:] - levels[:-4], np.linalg.norm(effects[4:] - effects[:-4], axis=1)


AUTOREGRESSIONS = {"yearly growth": on_yearly_growth, "quarterly growth": on_quarterly_growth}
