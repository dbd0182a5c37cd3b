"""A quick Bayes factor of a model against the same model without cycles, whatever the sampler."""

import math

import numpy as np
from scipy.special import logsumexp, softmax

from pymc_cycle.models.contract import CYCLE_EVIDENCE, Specification
from pymc_cycle.sampling.problem import density_of
from pymc_cycle.sampling.target import (
    LIKELIHOOD_SCORE,
    PRIOR_SCORE,
    SCORES,
    Target,
    draw_coordinates,
    make_target,
    scored,
)

_PARTICLES, _MOVES, _PROPOSAL_DF = 1024, 4, 8


def cycle_evidence(spec: Specification, seed: int) -> dict[str, float]:
    """The attribute of a fit's statistics that holds it; none if the model has no use for it."""
    if (plain := spec.without_cycles()) is None:
        return {}
    rng = np.random.default_rng(seed)
    own, other = (anneal(make_target(density_of(model)), rng)[0] for model in (spec, plain))
    return {CYCLE_EVIDENCE: own - other}


def anneal(
    target: Target, rng: np.random.Generator, size: int = _PARTICLES
) -> tuple[float, np.ndarray]:
    """The kernel's log evidence and scored posterior draws, by sequential Monte Carlo.

    Its proposals have one mode and know no angles, so it suits only simple posteriors.
    """
    walkers, power, evidence = scored(target, draw_coordinates(target, rng, size)), 0.0, 0.0
    while power < 1:
        fit = np.where(np.isfinite(walkers[:, PRIOR_SCORE]), walkers[:, LIKELIHOOD_SCORE], -np.inf)
        if not np.isfinite(fit).any():
            return math.nan, walkers
        step = 1 - power
        # The longest step after which the weights are worth half of the walkers.
        while (softmax(step * fit) ** 2).sum() > 2 / np.isfinite(fit).sum():
            step *= 0.8
        power = 1.0 if step == 1 - power else power + step
        evidence += logsumexp(step * fit) - math.log(size)
        bounds = np.cumsum(softmax(step * fit))[:-1]
        walkers = walkers[np.searchsorted(bounds, (np.arange(size) + rng.random()) / size)]
        for _ in range(_MOVES):
            _move(target, walkers, power, rng)
    return float(evidence), walkers


def _move(target: Target, walkers: np.ndarray, power: float, rng: np.random.Generator) -> None:
    """An independence Metropolis step, from a Student t with the walkers' mean and covariance."""
    z, (size, d) = walkers[:, :-SCORES], walkers[:, :-SCORES].shape
    centre, root = z.mean(axis=0), np.linalg.cholesky(np.cov(z.T) + 1e-12 * np.eye(d))
    widths = np.sqrt(_PROPOSAL_DF / rng.chisquare(_PROPOSAL_DF, (size, 1)))
    proposed = scored(target, centre + widths * rng.standard_normal((size, d)) @ root.T)

    def log_weight(points: np.ndarray) -> np.ndarray:
        distance = (((points[:, :-SCORES] - centre) @ np.linalg.inv(root).T) ** 2).sum(axis=1)
        density = points[:, PRIOR_SCORE] + power * points[:, LIKELIHOOD_SCORE]
        return density + (_PROPOSAL_DF + d) / 2 * np.log1p(distance / _PROPOSAL_DF)

    accepted = log_weight(proposed) - log_weight(walkers) > -rng.exponential(size=size)
    walkers[accepted] = proposed[accepted]
