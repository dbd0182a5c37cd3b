"""Dispersed starting points for the samplers that PyMC runs."""

import numpy as np

from pymc_cycle.data.periodogram import periodogram_peaks
from pymc_cycle.model.specification import Specification
from pymc_cycle.sampling import target as compiled
from pymc_cycle.sampling.chain import admissible_prior_draws
from pymc_cycle.sampling.variables import free_variables


def dispersed_starts(
    spec: Specification, chains: int, rng: np.random.Generator
) -> list[dict[str, np.ndarray]]:
    """For each chain, the likeliest of its own prior draws.

    Half of the candidates have their frequencies near the periodogram's strongest peak in each
    band. Chains share no draws, so that R-hat can show when they stay in different modes.
    """
    target = compiled.make_target(spec)
    size = len(target.kind)
    peaks = periodogram_peaks(spec.data, count=20)["frequency"].to_numpy()
    starts = []
    for _ in range(chains):
        prior = admissible_prior_draws(target, rng)[:100, :size]
        values = compiled.to_parameters(target, prior)
        for j in range(spec.cycles):
            i = compiled.positions(spec)["lam"].start + j
            low, high = target.offset[i], target.offset[i] + target.width[i]
            for peak in peaks[(low < peaks) & (peaks < high)][:1]:
                values[:, i] = 0.9 * peak + 0.1 * values[:, i]
        candidates = np.vstack([prior, compiled.to_coordinates(target, values)])
        walkers = compiled.scored(target, candidates)
        best = walkers[
            np.argmax(walkers[:, compiled.LOG_PRIOR] + walkers[:, compiled.LOG_LIKELIHOOD])
        ]
        omega = target.omega_shape / (target.omega_rate + best[compiled.SQUARES] / 2)
        starts.append(free_variables(spec, target, best[:size]) | {"omega": np.asarray(omega)})
    return starts
