"""The top of a smooth posterior and its curvature there, by differences on lanes."""

from typing import NamedTuple

import numpy as np
import scipy  # which loads its slow parts on first use

from pymc_cycle.sampling.target import SCORES, Target, scored

_NUDGE, _MOST_STEPS = 1e-4, 150
# The search ends once ten steps have gained less than this in the log density.
_LEAST_GAIN = 0.05


class Mode(NamedTuple):
    point: np.ndarray
    height: float
    widths: np.ndarray  # of each coordinate, with the others fixed


def log_density(target: Target, points: np.ndarray) -> np.ndarray:
    return scored(target, points)[:, -SCORES:].sum(axis=1)


def _widths(target: Target, point: np.ndarray, guess: np.ndarray, widest: np.ndarray) -> np.ndarray:
    steps = np.diag(guess)
    heights = log_density(target, point + np.vstack([0 * point, steps, -steps]))
    with np.errstate(invalid="ignore"):
        falls = 2 * heights[0] - heights[1:].reshape(2, -1).sum(axis=0)
    return np.minimum(guess / np.sqrt(np.nan_to_num(falls, nan=100).clip(1e-6, 100)), widest)


def climb(target: Target, start: np.ndarray, spread: np.ndarray) -> Mode:
    """The nearest mode, by BFGS. ``spread`` is each coordinate's sd under the prior."""
    widths = _widths(target, start, spread / 5, spread)
    nudges = np.vstack([0 * start, np.diag(_NUDGE * widths)])
    depths: list[float] = []

    def depth(x: np.ndarray) -> tuple[float, np.ndarray]:
        heights = log_density(target, start + widths * x + nudges)
        if not np.isfinite(heights).all():
            return 1e100, 0 * x
        return -heights[0], (heights[0] - heights[1:]) / _NUDGE

    def stop_when_flat(intermediate_result: scipy.optimize.OptimizeResult) -> None:
        depths.append(intermediate_result.fun)
        if len(depths) > 10 and depths[-11] - depths[-1] < _LEAST_GAIN:
            raise StopIteration

    options = {"maxiter": _MOST_STEPS, "maxcor": 40}
    found = scipy.optimize.minimize(
        depth, 0 * start, jac=True, method="L-BFGS-B", callback=stop_when_flat, options=options
    )
    point = start + widths * found.x
    return Mode(point, -found.fun, _widths(target, point, widths, spread))


def covariance_at(target: Target, mode: Mode, spread: np.ndarray) -> np.ndarray:
    """That of the Normal with the same curvature, but in no direction wider than the prior.

    The differences are over about one sd, so that kinks in the density do not mislead them.
    """
    size, steps = len(mode.point), np.diag(mode.widths / 2)
    i, j = np.triu_indices(size)
    pairs = steps[i] + steps[j] * (i != j)[:, None]
    heights = log_density(target, mode.point + np.vstack([pairs, -pairs])).reshape(2, -1)
    falls = np.zeros((size, size))
    falls[i, j] = falls[j, i] = np.minimum(2 * mode.height - heights.sum(axis=0), 100)
    own = np.diag(falls).copy()
    curvature = (falls - own - own[:, None]) / 2
    np.fill_diagonal(curvature, own)
    units = 2 * spread / mode.widths
    values, vectors = np.linalg.eigh(curvature * np.outer(units, units))
    return (vectors / np.maximum(values, 1)) @ vectors.T * np.outer(spread, spread)
