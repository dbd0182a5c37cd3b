"""Marginal likelihoods and Bayes factors with their errors, from a ladder of temperatures."""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy.special import logsumexp

from pymc_cycle.models.contract import CYCLE_EVIDENCE, CYCLE_EVIDENCE_ERROR, Specification
from pymc_cycle.sampling.convergence import MIN_CHAINS, error_of_mean
from pymc_cycle.sampling.group import ChainGroup
from pymc_cycle.sampling.problem import density_of, prior_draws
from pymc_cycle.sampling.target import Density

PRIOR_DRAWS = 4000
_DRAWS = 500
# With a larger error than this the walkers have not mixed, and the estimate is too high as well.
_SETTLED = 0.2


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
    gaps = -np.diff(stats["inverse_temperature"].to_numpy(), axis=2)
    log_weights = gaps * stats["ladder_loglik"].to_numpy()[..., 1:]
    steps = logsumexp(log_weights, axis=1, keepdims=True) - math.log(stats.sizes["draw"])
    # To first order each chain's estimate is the mean of this series.
    series = (steps + np.exp(log_weights - steps) - 1).sum(axis=2)
    # Chains that have not mixed differ by more than their autocorrelation says.
    between = series.mean(axis=1).std(ddof=1) / math.sqrt(len(series)) if len(series) > 1 else 0
    return Estimate(float(series.mean()), float(np.maximum(error_of_mean(series), between)))


def ladder_of(density: Density, seed: int, cores: int = 1) -> Estimate:
    """The kernel's log evidence, from runs that double until it has settled."""
    draws = xr.Dataset(coords={"chain": range(MIN_CHAINS), "draw": range(_DRAWS)})
    with ThreadPoolExecutor(cores) as pool:
        group = ChainGroup(density, MIN_CHAINS, seed, pool, lambda **_: None)
        for spacing in 2 ** np.arange(1, 8):  # each run tunes the next
            group.sample("", _DRAWS, int(spacing), tuning=2 * _DRAWS if spacing == 2 else 0)
            if not (found := stepping_stones(group.statistics(draws))).error > _SETTLED:
                break
    return found


def cycle_evidence(
    spec: Specification, seed: int, stats: xr.Dataset | None = None, cores: int = 1
) -> dict[str, float]:
    """The log Bayes factor for the cycles and its error, as attributes of a fit's statistics.

    ``stats`` are those of a tempered run of ``spec`` itself, if there was one.
    """
    if (plain := spec.without_cycles()) is None:
        return {}
    other = ladder_of(density_of(plain), seed + 1, cores)
    if stats is None or not (own := stepping_stones(stats)).error <= 2 * _SETTLED:
        own = ladder_of(density_of(spec), seed, cores)
    return {
        CYCLE_EVIDENCE: own.value - other.value,
        CYCLE_EVIDENCE_ERROR: math.hypot(own.error, other.error),
    }
