"""The marginal likelihood of a tempered fit."""

import math
from typing import NamedTuple

import arviz as az
import numpy as np
import xarray as xr
from scipy.special import logsumexp

from pymc_cycle.analysis.posterior import Posterior
from pymc_cycle.model.priors import elements
from pymc_cycle.model.specification import Specification
from pymc_cycle.process.kernel import filter_gain
from pymc_cycle.process.recursion import draw_innovations, propagate
from pymc_cycle.sampling.target import draw_coordinates, make_target
from pymc_cycle.sampling.variables import free_variables, posterior_dataset

PRIOR_DRAWS = 4000


class Estimate(NamedTuple):
    """A logarithm with its Monte Carlo standard error."""

    value: float
    error: float


def log_evidence(spec: Specification, stats: xr.Dataset, rng: np.random.Generator) -> Estimate:
    """log p(y), a density that integrates to one over series, so that models compare fairly.

    The ladder ends at the prior cut down to the gain limit on this series, so its result is
    multiplied by the share that is left. The limit also removes simulated pairs of parameters
    and series, so the result is divided by the share of those that is left.
    """
    ladder = stepping_stones(stats)
    if spec.priors.gain_limit is None or not spec.cycles:
        return ladder
    prior = prior_sample(spec, PRIOR_DRAWS, rng)
    here = _log_share(prior.gain <= spec.priors.gain_limit)
    anywhere = _log_share(simulate_pairs(prior, rng)[1])
    value = ladder.value + here.value - anywhere.value
    return Estimate(value, math.hypot(ladder.error, here.error, anywhere.error))


def stepping_stones(stats: xr.Dataset) -> Estimate:
    """The log ratio of the normalising constants at the ladder's two ends (Xie et al. 2011)."""
    gaps = -np.diff(stats["inverse_temperature"].to_numpy(), axis=2)
    log_weights = gaps * stats["ladder_loglik"].to_numpy()[..., 1:]
    steps = logsumexp(log_weights, axis=1, keepdims=True) - math.log(stats.sizes["draw"])
    # To first order each chain's estimate is the mean of this series, whose error ArviZ knows.
    series = (steps + np.exp(log_weights - steps) - 1).sum(axis=2)
    error = az.mcse(xr.Dataset({"x": (("chain", "draw"), series)}), method="mean")["x"]
    return Estimate(float(series.mean()), float(error))


def prior_sample(spec: Specification, size: int, rng: np.random.Generator) -> Posterior:
    """Draws from the prior, before the gain limit."""
    target = make_target(spec)
    free = free_variables(spec, target, draw_coordinates(target, rng, size)[None])
    (omega,) = elements(spec.priors, "omega")
    free["omega"] = rng.gamma(omega.shape, omega.scale, (1, size))
    return Posterior(spec, posterior_dataset(spec, free), xr.Dataset())


def simulate_pairs(prior: Posterior, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """A series with the data's gaps for each draw, and whether the pair keeps the gain limit."""
    data, parameters = prior.spec.kernel_data(), prior.parameters
    gaps = np.isnan(data.y)
    innovations = np.where(gaps, 0.0, draw_innovations(parameters, len(gaps), rng))
    series = np.where(gaps, np.nan, propagate(parameters, prior.mu, innovations).y).copy()
    gains = [
        filter_gain(parameters.take([i]), prior.coefficients[[i]], data._replace(y=y))[0]
        for i, y in enumerate(series)
    ]
    return series, np.array(gains) <= (prior.spec.priors.gain_limit or np.inf)


def _log_share(kept: np.ndarray) -> Estimate:
    count = kept.sum() + 0.5  # the half keeps the logarithm finite
    share = count / (len(kept) + 0.5)
    return Estimate(math.log(share), math.sqrt((1 - share) / count))
