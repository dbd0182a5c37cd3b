"""Gaussian mixtures that approximate each temperature's density, for proposals.

Neighbouring temperatures share a mixture. Each component measures angles from its own mean.
"""

from typing import NamedTuple

import numpy as np

from pymc_cycle.compiled.elementary import exp, log, wrap
from pymc_cycle.compiled.jit import compiled
from pymc_cycle.compiled.lanes import WIDTH, lane_table, load, maximum, splat, store

GROUP = 8  # temperatures that share a mixture
MAX_COMPONENTS = 24
_ITERATIONS = 12


class Mixture(NamedTuple):
    """``weights`` and ``factors`` are by group and component; the rest are lane tables."""

    circular: np.ndarray
    weights: np.ndarray
    factors: np.ndarray
    means: np.ndarray
    whitening: np.ndarray  # lower triangles of the inverse factors
    log_heights: np.ndarray


def _lanes(by_group: np.ndarray) -> np.ndarray:
    columns = by_group.reshape(len(by_group), -1).T
    table = lane_table(len(columns))
    table[:] = np.repeat(columns, GROUP, axis=1)
    return table


def make_mixture(
    circular: np.ndarray, weights: np.ndarray, means: np.ndarray, covariances: np.ndarray
) -> Mixture:
    """Lay out arrays whose first two axes are group and component."""
    factors = np.linalg.cholesky(covariances)
    whitening = np.linalg.inv(factors)[..., *np.tril_indices(len(circular))]
    log_heights = np.log(weights) - np.log(np.diagonal(factors, axis1=2, axis2=3)).sum(axis=2)
    tables = map(_lanes, (means, whitening, log_heights))
    return Mixture(circular, np.ascontiguousarray(weights), factors, *tables)


def no_mixture(circular: np.ndarray) -> Mixture:
    shape = WIDTH // GROUP, 0, len(circular)
    empty = lane_table(0)
    return Mixture(circular, np.empty(shape[:2]), np.empty((*shape, shape[2])), empty, empty, empty)


def shares_table(mixture: Mixture) -> np.ndarray:
    """Room for `weigh`: a row per component, one for the density, and one per coordinate."""
    return lane_table(len(mixture.log_heights) + 1 + len(mixture.circular))


@compiled(inline=True)
def _centre(mixture: Mixture, component: int, walkers: np.ndarray, shares: np.ndarray) -> None:
    size, first = len(mixture.circular), len(mixture.log_heights) + 1
    for i in range(size):
        offset = load(walkers, i) - load(mixture.means, component * size + i)
        store(shares, first + i, wrap(offset) if mixture.circular[i] else offset)


@compiled
def weigh(mixture: Mixture, walkers: np.ndarray, shares: np.ndarray) -> None:
    """Each component's share of the density at the walkers, and then the log density."""
    components, size = len(mixture.log_heights), len(mixture.circular)
    highest, entry = splat(-1e300), 0
    for c in range(components):
        _centre(mixture, c, walkers, shares)
        log_density = load(mixture.log_heights, c)
        for i in range(size):
            white = splat(0.0)
            for j in range(i + 1):
                white += load(mixture.whitening, entry) * load(shares, components + 1 + j)
                entry += 1
            log_density -= 0.5 * white * white
        store(shares, c, log_density)
        highest = maximum(highest, log_density)
    total = splat(0.0)
    for c in range(components):
        # The floor keeps clear of subnormal numbers, which are slow.
        store(shares, c, exp(maximum(-60.0, load(shares, c) - highest)))
        total += load(shares, c)
    for c in range(components):
        store(shares, c, load(shares, c) / total)
    store(shares, components, highest + log(total))


@compiled
def _accumulate(
    mixture: Mixture, history: np.ndarray, shares: np.ndarray, sums: np.ndarray
) -> None:
    """Per component: its total share, and the first and second moments about its mean."""
    components, size = len(mixture.log_heights), len(mixture.circular)
    for record in range(len(history)):
        walkers = history[record]
        weigh(mixture, walkers, shares)
        row = 0
        for c in range(components):
            _centre(mixture, c, walkers, shares)
            share = load(shares, c)
            store(sums, row, load(sums, row) + share)
            row += 1
            for i in range(size):
                weighted = share * load(shares, components + 1 + i)
                store(sums, row, load(sums, row) + weighted)
                row += 1
                for j in range(i + 1):
                    product = weighted * load(shares, components + 1 + j)
                    store(sums, row, load(sums, row) + product)
                    row += 1


def fit_mixture(
    circular: np.ndarray, history: np.ndarray, components: int, rng: np.random.Generator
) -> Mixture:
    """Fit by expectation-maximisation to a (record, row, temperature) history."""
    size, groups = len(circular), WIDTH // GROUP
    grouped = history[:, :size].reshape(-1, size, groups, GROUP).transpose(2, 0, 3, 1)
    points = grouped.reshape(groups, -1, size)
    spread = (points.var(axis=1) + 1e-12)[:, None, None] * np.eye(size)
    means = points[:, rng.choice(points.shape[1], components, replace=False)]
    weights = np.full((groups, components), 1 / components)
    covariances = np.repeat(spread / 2, components, axis=1)
    # Sums are the lower triangle of the moments of (1, offsets).
    rows, columns = np.tril_indices(size + 1)
    for _ in range(_ITERATIONS):
        mixture = make_mixture(circular, weights, means, covariances)
        sums = lane_table(components * len(rows))
        _accumulate(mixture, history, shares_table(mixture), sums)
        packed = sums.reshape(components, -1, groups, GROUP).sum(axis=3).transpose(2, 0, 1)
        moments = np.empty((groups, components, size + 1, size + 1))
        moments[..., rows, columns] = moments[..., columns, rows] = packed
        count = moments[..., :1, :1] + 1  # one made-up point keeps an empty component proper
        shift = moments[..., 1:, :1] / count
        scatter = moments[..., 1:, 1:] - count * shift * shift.swapaxes(2, 3)
        covariances = (scatter * (1 + np.eye(size) * 3 / count) + 0.01 * spread) / count
        means = means + shift[..., 0]
        weights = count[..., 0, 0] / count.sum(axis=1)[..., 0]
    return make_mixture(circular, weights, means, covariances)
