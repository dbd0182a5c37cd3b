"""A skewed Student t fitted to a posterior, and steps that would leave it exactly as it is.

The steps are Crank-Nicolson ones (Cotter et al. 2013). Only the posterior's departure from the fit
can get one rejected, so they stay long in many dimensions, where a random walk's must shrink.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

_FREEDOM = 12.0
_MOST_SKEW = 0.7
_TAIL = 1.645  # the Normal quantile at which skewness is measured


@dataclass(frozen=True, eq=False)
class Proposal:
    """A point is ``centre + width * bend(mean + root @ x)``, for a spherical Student t ``x``."""

    centre: np.ndarray
    width: np.ndarray
    skew: np.ndarray
    mean: np.ndarray
    root: np.ndarray

    @classmethod
    def about(cls, centre: np.ndarray, covariance: np.ndarray) -> Self:
        zeros = np.zeros_like(centre)
        return cls(centre, zeros + 1, zeros, zeros, np.linalg.cholesky(covariance))

    @classmethod
    def fitted(cls, points: np.ndarray, doubt: float) -> Self:
        """To (point, coordinate) values, with their correlations shrunk by the share ``doubt``."""
        low, centre, high = np.quantile(points, [0.05, 0.5, 0.95], axis=0)
        width = np.maximum((high - low) / (2 * _TAIL), 1e-9)
        skew = ((high + low) / 2 - centre) / width / (np.hypot(1, _TAIL) - 1)
        skew = skew.clip(-_MOST_SKEW, _MOST_SKEW)
        straight = _straighten((points - centre) / width, skew)
        covariance = np.cov(straight.T)
        covariance += doubt * (np.diag(np.diag(covariance) + 1e-9) - covariance)
        return cls(centre, width, skew, straight.mean(axis=0), np.linalg.cholesky(covariance))

    @cached_property
    def _inverse(self) -> np.ndarray:
        return np.linalg.inv(self.root)

    def spherical(self, points: np.ndarray) -> np.ndarray:
        straight = _straighten((points - self.centre) / self.width, self.skew)
        return (straight - self.mean) @ self._inverse.T

    def place(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The points of spherical values, and their log density but for a constant."""
        straight = self.mean + x @ self.root.T
        radius = np.sqrt(1 + straight**2)
        density = -(_FREEDOM + x.shape[1]) / 2 * np.log1p((x**2).sum(axis=1) / _FREEDOM)
        density -= np.log1p(self.skew * straight / radius).sum(axis=1)
        return self.centre + self.width * (straight + self.skew * (radius - 1)), density


def _straighten(bent: np.ndarray, skew: np.ndarray) -> np.ndarray:
    shifted, room = bent + skew, 1 - skew**2
    return (shifted - skew * np.sqrt(shifted**2 + room)) / room


def stepped(x: np.ndarray, lengths: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Spherical values after steps of the given lengths; a length of one forgets the start."""
    scales = (_FREEDOM + (x**2).sum(axis=1)) / rng.chisquare(_FREEDOM + x.shape[1], len(x))
    fresh = np.sqrt(scales)[:, None] * rng.standard_normal(x.shape)
    return np.sqrt(1 - lengths**2) * x + lengths * fresh
