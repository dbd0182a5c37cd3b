"""Autocovariances and spectra of the Gaussian model, in a form that is stationary."""

import numpy as np

from pymc_cycle.models.trend_cycle.values import Form, Parameters, shock_share


def difference(form: Form) -> int:
    """The lag of the changes that are stationary; zero if the series itself is."""
    return form.seasons or int(form.trending)


def autocovariance(form: Form, x: Parameters, lags: int) -> np.ndarray:
    """At lags 0..lags, as (draw, lag)."""
    k, lag = np.arange(lags + 1), difference(form)
    if not lag:
        return _covariance(form, x, k)
    at, below, above = (_covariance(form, x, np.abs(k + shift)) for shift in (0, -lag, lag))
    return 2 * at - below - above + _seasonal_changes(form, x, k)


def spectral_density(form: Form, x: Parameters, frequencies: np.ndarray) -> np.ndarray:
    """As (draw, frequency); its integral over (-pi, pi) is the variance."""
    lag = difference(form)
    trend = x.sigma_slow[:, None] ** 2 / _squared_gain(x.phi_slow[:, None], frequencies)
    rest = x.sigma_noise[:, None] ** 2 + np.zeros_like(frequencies)
    for lam, rho, size in zip(
        *(v.T[..., None] for v in (x.lam, x.rho, x.sigma_cycle)), strict=True
    ):
        sides = (_squared_gain(rho, frequencies + side) ** -form.order for side in (lam, -lam))
        rest += size**2 * shock_share(rho, form.order) * sum(sides) / 2
    if not lag:
        return (trend + rest) / (2 * np.pi)
    changes, k = _squared_gain(1.0, lag * frequencies), np.arange(lag)
    waves = np.cos(np.outer(k, frequencies)) * np.where(k, 2, 1)[:, None]
    if form.trending:  # the change over a lag is a sum of single changes
        trend = (trend + x.sigma_level[:, None] ** 2) * ((lag - k) @ waves)
    else:
        trend = trend * changes
    return (trend + rest * changes + _seasonal_changes(form, x, k) @ waves) / (2 * np.pi)


def _squared_gain(root: np.ndarray | float, frequencies: np.ndarray) -> np.ndarray:
    return 1 + root**2 - 2 * root * np.cos(frequencies)


def _covariance(form: Form, x: Parameters, k: np.ndarray) -> np.ndarray:
    """Without the seasonals. A trend has none, and adds minus half the variance of its change."""
    memory = x.phi_slow[:, None]
    slow = x.sigma_slow[:, None] ** 2 / (1 - memory**2)
    if form.trending:
        sums = (k * (1 - memory**2) - 2 * memory * (1 - memory**k)) / (1 - memory) ** 2
        total = -(k * x.sigma_level[:, None] ** 2 + slow * sums) / 2
    else:
        total = slow * memory**k
    for lam, rho, size in zip(
        *(v.T[..., None] for v in (x.lam, x.rho, x.sigma_cycle)), strict=True
    ):
        smoothness = 1 + (form.order - 1) * k * (1 - rho**2) / (1 + rho**2)
        total += size**2 * rho**k * np.cos(k * lam) * smoothness
    return total + (k == 0) * x.sigma_noise[:, None] ** 2


def _seasonal_changes(form: Form, x: Parameters, k: np.ndarray) -> np.ndarray:
    """Two yearly changes that are k apart share the shocks of the dates in both."""
    shared = np.maximum(form.seasons - k, 0) * ((k == 0) - 1 / max(form.seasons, 1))
    return x.sigma_seasonal[:, None] ** 2 * shared
