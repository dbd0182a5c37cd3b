"""The same matrices in statsmodels, and the robust filter as its equations read."""

from typing import NamedTuple

import numpy as np
from scipy import stats
from statsmodels.tsa.statespace.mlemodel import MLEModel

from pymc_cycle.models.joint.system import make_system
from pymc_cycle.statespace import terms
from pymc_cycle.statespace.layout import LARGE, ORDINARY, START
from pymc_cycle.statespace.matrices import matrices


def system_of(spec, readings=True):
    return make_system(spec.form, terms.inputs(spec.form.sizes), readings=readings)


def dense(spec, inputs, readings=True):
    """At the first draw."""
    first = {name: x[0] for name, x in inputs.items()}
    return matrices(system_of(spec, readings), first, 2 + spec.form.regressors)


def in_statsmodels(x, data, shocks=None, noises=None):
    """With any (date, state, state) variances of the shocks, and (date, series) of the noises."""
    (period, series, states), n = x.loadings.shape, len(data)
    model, phases = MLEModel(data[:, :series], states), np.arange(n) % period
    if shocks is None:
        shocks = np.array([x.covariance(START), *[x.covariance(ORDINARY)] * (n - 1)])
        noises = np.tile(x.noise_variance, (n, 1))
    by_date = {
        "design": x.loadings[phases],
        "transition": x.transition[phases],
        "obs_intercept": data[:, series:] @ x.offsets.T,
        "obs_cov": noises[:, :, None] * np.eye(series),
        "state_cov": np.roll(shocks, -1, axis=0),
    }
    for name, values in by_date.items():
        model[name] = np.asfortranarray(np.moveaxis(values, 0, -1))
    model["selection"], model.ssm.tolerance = np.eye(states), 0
    model.initialize_known(np.zeros(states), shocks[0])
    return model.smooth([])


class Robust(NamedTuple):
    densities: np.ndarray
    shocks: np.ndarray
    noises: np.ndarray
    large: int


def robust_filter(x, data):
    (period, series, states), (nu, alpha, phi, threshold) = x.loadings.shape, x.tails
    mean, covariance, h = np.zeros(states), np.zeros((states, states)), 0.0
    densities, shocks, noises, large = [], [], [], 0
    for t, row in enumerate(data):
        seen, scale = np.flatnonzero(np.isfinite(row[:series])), np.exp(2 * h)
        shock, noise = scale * x.covariance(ORDINARY if t else START), scale * x.noise_variance
        z, n, density, h = x.loadings[t % period][seen], len(seen), 0.0, phi * h
        if n:
            error = (row[:series] - x.offsets @ row[series:])[seen] - z @ mean
            variance = z @ (covariance + shock) @ z.T + np.diag(noise[seen])
            density = stats.multivariate_t(np.zeros(n), variance, nu).logpdf(error)
            q = error @ np.linalg.solve(variance, error)
            h += alpha * ((nu + n) * q / (nu + q) - n) / (2 * n)
            excess = max((nu + q) / (nu + n) - threshold, 0)
            large += excess > 0
            shock = shock + excess * scale * x.covariance(LARGE)
            for i, own in zip(seen, np.diag(variance), strict=True):
                shock = shock + excess * own * x.covariance(i)
                noise[i] += excess * own * x.noise_share[i]
        covariance = covariance + shock
        if n:
            gain = covariance @ z.T @ np.linalg.inv(z @ covariance @ z.T + np.diag(noise[seen]))
            mean, covariance = mean + gain @ error, covariance - gain @ z @ covariance
        step = x.transition[t % period]
        mean, covariance = step @ mean, step @ covariance @ step.T
        densities.append(density), shocks.append(shock), noises.append(noise)
    return Robust(*map(np.array, (densities, shocks, noises)), large)
