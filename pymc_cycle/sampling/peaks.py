"""The modes that a chain keeps in its proposals, however seldom its walkers are there.

A walker stays long in a mode that no proposal leads to, since none leads back from it either.
"""

import numpy as np
from scipy.special import logsumexp

from pymc_cycle.sampling.mixture import FREEDOM, GROUP, Components, components_of, fit_components
from pymc_cycle.sampling.target import SCORES

_MOST_KEPT, _WEIGHT = 12, 0.25
_INSPECTED, _STICKIEST, _OFTEN = 8000, 240, 0.15


class Peaks:
    """Each chain has its own. They come from scouts, stuck walkers and other chains' modes."""

    def __init__(self, circular: np.ndarray) -> None:
        self.circular = circular
        self.tried: list[Components] = []
        self.untried: list[Components] = []

    def add(self, found: Components) -> None:
        self.untried.append(found)

    def add_sticky(self, walkers: np.ndarray, cold: Components, rng: np.random.Generator) -> None:
        """Add the places where the ``cold`` proposals fell most short of the posterior."""
        z, shortfall = self._shortfall(walkers, cold, _INSPECTED)
        if len(z) >= 4 * _STICKIEST:
            self.add(components_of(self.circular, z[np.argsort(shortfall)[-_STICKIEST:]], 4, rng))

    def add_lacking(
        self, own: np.ndarray, others: list[np.ndarray], cold: Components, rng: np.random.Generator
    ) -> bool:
        """Add the places where ``others`` often were, and ``own`` walkers hardly ever."""
        usual = np.quantile(self._shortfall(own, cold, _INSPECTED // 4)[1], 0.99)
        lacking = []
        for walkers in others:
            z, shortfall = self._shortfall(walkers, cold, _INSPECTED // 4)
            if np.mean(shortfall > usual) > _OFTEN:
                lacking.append(z[shortfall > usual])
        if lacking:
            z = np.vstack(lacking)
            self.add(components_of(self.circular, z[len(z) % GROUP :], 1 + len(lacking), rng))
        return bool(lacking)

    def _shortfall(
        self, walkers: np.ndarray, cold: Components, most: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """Some of the walkers' places, and the log ratio of posterior to proposal at each."""
        z, scores = np.hsplit(walkers[:: len(walkers) // most + 1], [-SCORES])
        return z, scores.sum(axis=1) - _log_density(self.circular, cold, z)

    def fit(
        self, powers: np.ndarray, history: np.ndarray, count: int, rng: np.random.Generator
    ) -> Components:
        """For each group of rungs, ``count`` new components and then the peaks, refitted."""
        if not self.tried + self.untried:
            return fit_components(self.circular, history, count, rng)
        _, means, scales = map(np.concatenate, zip(*self.tried, *self.untried, strict=True))
        warmth = 1 / powers.reshape(-1, GROUP).mean(axis=1).clip(0.4)
        anchors = Components(
            weights=np.full((len(warmth), len(means)), 1 / len(means)),
            means=np.tile(means, (len(warmth), 1, 1)),
            scales=warmth[:, None, None, None] * scales,
        )
        fitted = fit_components(self.circular, history, count, rng, anchors)
        # Of the peaks that the walkers have had time to try, the least visited are forgotten.
        untried = count + sum(len(peaks.weights) for peaks in self.tried)
        visited = count + np.argsort(-fitted.weights[0, count:untried])[:_MOST_KEPT]
        kept = np.r_[visited, untried : count + len(means)]
        self.tried, self.untried = [Components(*(x[0, kept] for x in fitted))], []
        weights, means, scales = (x[:, np.r_[:count, kept]] for x in fitted)
        weights *= (1 - _WEIGHT) / weights.sum(axis=1, keepdims=True)
        weights[:, count:] += _WEIGHT / len(kept)
        return Components(weights, means, scales)


def _log_density(circular: np.ndarray, mixture: Components, z: np.ndarray) -> np.ndarray:
    """Up to a constant."""
    terms = []
    for weight, mean, scale in zip(*mixture, strict=True):
        offsets, factor = z - mean, np.linalg.cholesky(scale)
        offsets[:, circular] = (offsets[:, circular] + np.pi) % (2 * np.pi) - np.pi
        distances = ((offsets @ np.linalg.inv(factor).T) ** 2).sum(axis=1)
        height = np.log(weight) - np.log(factor.diagonal()).sum()
        terms.append(height - 0.5 * (FREEDOM + len(mean)) * np.log(FREEDOM + distances))
    return logsumexp(terms, axis=0)
