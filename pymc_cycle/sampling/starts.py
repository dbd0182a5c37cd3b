"""Dispersed starting points for the samplers that PyMC runs."""

import numpy as np

from pymc_cycle.models.contract import Specification, Values
from pymc_cycle.sampling.chain import admissible_prior_draws
from pymc_cycle.sampling.problem import density_of
from pymc_cycle.sampling.target import SCORES, make_target, scored, to_coordinates, to_parameters


def dispersed_starts(spec: Specification, chains: int, rng: np.random.Generator) -> list[Values]:
    """For each chain, the likeliest of its own prior draws.

    Half of the candidates are moved to where the model expects a mode. Chains share no draws, so
    that R-hat can show when they stay in different modes.
    """
    density = density_of(spec)
    target, starts = make_target(density), []
    for _ in range(chains):
        prior = admissible_prior_draws(target, rng, density.remedy)[:100, :-SCORES]
        moved = density.joined(spec.likely_starts(density.named(to_parameters(target, prior))))
        candidates = np.vstack([prior, to_coordinates(target, moved)])
        best = scored(target, candidates)[:, -SCORES:].sum(axis=1).argmax()
        values = spec.complete(density.named(to_parameters(target, candidates[[best]])), rng)
        starts.append({name: np.asarray(x[0]) for name, x in values.items()})
    return starts
