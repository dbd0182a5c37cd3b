"""The marginal likelihood of a tempered fit."""

import math
from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy.special import logsumexp

from pymc_cycle.models.contract import Specification
from pymc_cycle.sampling.problem import prior_draws

PRIOR_DRAWS = 4000


class Estimate(NamedTuple):
    """A logarithm with its Monte Carlo standard error."""

    value: float
    error: float


def log_evidence(spec: Specification, stats: xr.Dataset, rng: np.random.Generator) -> Estimate:
    """log p(y), a density that integrates to one over series, so that models compare fairly."""
    ladder = stepping_stones(stats)
    value, error = spec.evidence_correction(prior_draws(spec, PRIOR_DRAWS, rng), rng)
    return Estimate(ladder.value + value, math.hypot(ladder.error, error))


def stepping_stones(stats: xr.Dataset) -> Estimate:
    """The log ratio of the normalising constants at the ladder's two ends (Xie et al. 2011)."""
    import arviz as az  # slow to import

    gaps = -np.diff(stats["inverse_temperature"].to_numpy(), axis=2)
    log_weights = gaps * stats["ladder_loglik"].to_numpy()[..., 1:]
    steps = logsumexp(log_weights, axis=1, keepdims=True) - math.log(stats.sizes["draw"])
    # To first order each chain's estimate is the mean of this series, whose error ArviZ knows.
    series = (steps + np.exp(log_weights - steps) - 1).sum(axis=2)
    error = az.mcse(xr.Dataset({"x": (("chain", "draw"), series)}), method="mean")["x"]
    return Estimate(float(series.mean()), float(error))
