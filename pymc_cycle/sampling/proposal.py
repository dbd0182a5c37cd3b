"""Skewed Student t's fitted to a posterior, and steps that would leave them exactly as they are.

The steps are Crank-Nicolson ones (Cotter et al. 2013). Only the posterior's departure from the fit
can get one rejected, so they stay long in many dimensions, where a random walk's must shrink.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import scipy  # which loads its slow parts on first use

_FREEDOM = 14.0
_MOST_SKEW = 0.7
_TAIL = 1.645  # the Normal quantile at which skewness is measured
_JUMPS = 0.3  # the share of steps that may change the part
_BLUR = 0.35  # of the borders between parts, in sds
_REFINEMENTS, _POINTS_FOR_A_PART = 10, 1200
_POOLED = 0.3  # the share of a part's covariance that comes from the mean over all parts


@dataclass(frozen=True, eq=False)
class Proposal:
    """A point is ``centre + width * bend(mean + root @ x)``, for a spherical Student t ``x``.

    There is a mean and a root for each of several parts, which have equal weights.
    """

    centre: np.ndarray
    width: np.ndarray
    skew: np.ndarray
    means: np.ndarray
    roots: np.ndarray

    @classmethod
    def about(cls, centre: np.ndarray, covariance: np.ndarray) -> Self:
        zeros = np.zeros_like(centre)
        return cls(centre, zeros + 1, zeros, zeros[None], np.linalg.cholesky(covariance)[None])

    @classmethod
    def fitted(cls, walks: np.ndarray, doubt: float, parts: int, rng: np.random.Generator) -> Self:
        """To (draw, walker, coordinate) values, with correlations shrunk by the share ``doubt``.

        The parts start as slices across the direction in which the walkers have mixed least, which
        is where a second mode or a bent ridge lies. Expectation-maximisation then moves them.
        """
        low, centre, high = np.quantile(walks, [0.05, 0.5, 0.95], axis=(0, 1))
        width = np.maximum((high - low) / (2 * _TAIL), 1e-9)
        skew = ((high + low) / 2 - centre) / width / (np.hypot(1, _TAIL) - 1)
        skew = skew.clip(-_MOST_SKEW, _MOST_SKEW)
        straight = _straighten((walks - centre) / width, skew)
        points = straight.reshape(-1, len(centre))
        lag, centred = max(len(walks) // 16, 1), straight - points.mean(axis=0)
        lasting = np.tensordot(centred[lag:], centred[:-lag], ([0, 1], [0, 1]))
        slowest = scipy.linalg.eigh(lasting + lasting.T, _shrunk(np.cov(points.T), doubt))[1][:, -1]
        order = np.argsort(points @ slowest + rng.normal(0, _BLUR, len(points)))
        shares = (order.argsort() * parts // len(order) == np.arange(parts)[:, None]).astype(float)
        found = cls(centre, width, skew, *_moments(points, shares, doubt))
        some = rng.permutation(len(points))[: parts * _POINTS_FOR_A_PART]
        bent = walks.reshape(points.shape)
        for rows in [*[some] * _REFINEMENTS, order] if parts > 1 else []:
            means, roots = _moments(points[rows], found._shares(bent[rows]), doubt)
            found = replace(found, means=means, roots=roots)
        return found

    def _shares(self, points: np.ndarray) -> np.ndarray:
        """How far each part claims each point, scaled until all parts claim as much in all."""
        shares = scipy.special.softmax(self._by_part(points)[1], axis=0)
        for _ in range(20):
            shares /= shares.sum(axis=1, keepdims=True)
            shares /= shares.sum(axis=0)
        return shares

    @cached_property
    def _inverses(self) -> np.ndarray:
        return np.linalg.inv(self.roots).swapaxes(1, 2)

    def _by_part(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The spherical values and the log densities, but for a constant, as (part, point, ..)."""
        straight = _straighten((points - self.centre) / self.width, self.skew)
        x = (straight - self.means[:, None]) @ self._inverses
        density = -(_FREEDOM + x.shape[2]) / 2 * np.log1p((x**2).sum(axis=2) / _FREEDOM)
        density -= np.log(np.diagonal(self.roots, 0, 1, 2)).sum(axis=1, keepdims=True)
        return x, density - np.log1p(self.skew * straight / np.hypot(1, straight)).sum(axis=1)

    def step(
        self, points: np.ndarray, lengths: np.ndarray, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        """New points, and the log of the density at the old over that at the new.

        A step of length one forgets its start.
        """
        (x, densities), rows = self._by_part(points), np.arange(len(points))
        part = (densities + rng.gumbel(size=densities.shape)).argmax(axis=0)
        x = x[part, rows]
        scales = (_FREEDOM + (x**2).sum(axis=1)) / rng.chisquare(_FREEDOM + x.shape[1], len(x))
        x = np.sqrt(1 - lengths**2) * x + lengths * np.sqrt(scales)[:, None] * rng.normal(
            size=x.shape
        )
        part = np.where(
            rng.random(len(x)) < _JUMPS, rng.integers(len(self.means), size=len(x)), part
        )
        straight = self.means[part] + (x @ self.roots.swapaxes(1, 2))[part, rows]
        moved = self.centre + self.width * (straight + self.skew * (np.hypot(1, straight) - 1))
        return moved, np.logaddexp.reduce(densities) - np.logaddexp.reduce(self._by_part(moved)[1])


def _moments(points: np.ndarray, shares: np.ndarray, doubt: float) -> tuple[np.ndarray, np.ndarray]:
    """Each part's mean, and the root of its covariance."""
    weights = shares / shares.sum(axis=1, keepdims=True)
    covariances = np.array([_shrunk(np.cov(points.T, aweights=own), doubt) for own in weights])
    covariances += _POOLED * (covariances.mean(axis=0) - covariances)
    return weights @ points, np.linalg.cholesky(covariances)


def _shrunk(covariance: np.ndarray, doubt: float) -> np.ndarray:
    return covariance + doubt * (np.diag(np.diag(covariance) + 1e-9) - covariance)


def _straighten(bent: np.ndarray, skew: np.ndarray) -> np.ndarray:
    shifted, room = bent + skew, 1 - skew**2
    return (shifted - skew * np.sqrt(shifted**2 + room)) / room
