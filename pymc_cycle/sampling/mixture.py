"""Mixtures of Student t laws that approximate each temperature's density, for proposals.

Neighbouring temperatures share a mixture. Each component measures angles from its own mean.
A mixture is a lane table for each block of the ladder and each component.
"""

from typing import NamedTuple

import numpy as np

from pymc_cycle.compiled.elementary import exp, log, wrap
from pymc_cycle.compiled.jit import compiled
from pymc_cycle.compiled.lanes import WIDTH, Lanes, lane_table, load, maximum, splat, store

GROUP = 4  # temperatures that share a mixture
FREEDOM = 8  # Tails heavier than the posterior's keep a walker from sticking in them.
# A component's rows. After the means come the lower triangles of the inverse of its scale's
# Cholesky factor, and of that factor.
WEIGHT, LOG_HEIGHT, MEANS = range(3)
# The tables of `workspace`: the first two by component, and the others by coordinate.
SHARES, DISTANCES, OFFSETS, NOISE = range(4)
# Each step of the fit sees at least this many records for each component, if there are as many.
_RECORDS = (40,) * 6 + (100,) * 2 + (250,)
_ANCHOR_POINTS = 30  # what an anchor's own shape counts for


class Components(NamedTuple):
    """Student t laws. Each array has the component first, or the group and then the component."""

    weights: np.ndarray
    means: np.ndarray
    scales: np.ndarray


def make_mixture(weights: np.ndarray, means: np.ndarray, scales: np.ndarray) -> np.ndarray:
    """Lay out arrays whose first two axes are group and component."""
    factors, lower = np.linalg.cholesky(scales), np.tril_indices(means.shape[2])
    log_heights = np.log(weights) - np.log(np.diagonal(factors, axis1=2, axis2=3)).sum(axis=2)
    triangles = np.linalg.inv(factors)[..., *lower], factors[..., *lower]
    by_group = np.dstack([weights, log_heights, means, *triangles])
    by_block = by_group.reshape(-1, WIDTH // GROUP, *by_group.shape[1:]).transpose(0, 2, 3, 1)
    mixture = lane_table(*by_block.shape[:-1])
    mixture[:] = np.repeat(by_block, GROUP, axis=3)
    return mixture


def workspace(components: int, size: int) -> np.ndarray:
    return lane_table(NOISE + 1, max(components, size + 1))


@compiled(inline=True)
def _centre(
    circular: np.ndarray, component: np.ndarray, walkers: np.ndarray, offsets: np.ndarray
) -> None:
    for i in range(len(circular)):
        offset = load(walkers, i) - load(component, MEANS + i)
        store(offsets, i, wrap(offset) if circular[i] else offset)


@compiled(allocates=False)
def weigh(
    circular: np.ndarray, mixture: np.ndarray, walkers: np.ndarray, work: np.ndarray
) -> Lanes:
    """One block's log density. Leaves each component's share, and its squared distance."""
    size, shares, offsets = len(circular), work[SHARES], work[OFFSETS]
    for c in range(len(mixture)):
        component, entry, distance = mixture[c], MEANS + size, splat(0.0)
        _centre(circular, component, walkers, offsets)
        for i in range(size):
            white = splat(0.0)
            for j in range(i + 1):
                white += load(component, entry + j) * load(offsets, j)
            entry += i + 1
            distance += white * white
        store(work[DISTANCES], c, distance)
    highest, total = splat(-1e300), splat(0.0)
    for c in range(len(mixture)):
        fall = 0.5 * (FREEDOM + size) * log(FREEDOM + load(work[DISTANCES], c))
        store(shares, c, load(mixture[c], LOG_HEIGHT) - fall)
        highest = maximum(highest, load(shares, c))
    for c in range(len(mixture)):
        # The floor keeps clear of subnormal numbers, which are slow.
        store(shares, c, exp(maximum(-60.0, load(shares, c) - highest)))
        total += load(shares, c)
    inverse = 1.0 / total
    for c in range(len(mixture)):
        store(shares, c, load(shares, c) * inverse)
    return highest + log(total)


@compiled(allocates=False)
def _accumulate(
    circular: np.ndarray,
    mixture: np.ndarray,
    history: np.ndarray,
    work: np.ndarray,
    sums: np.ndarray,
) -> None:
    """For each component of one block, the weighted moments of (offsets, 1): a lower triangle."""
    size, offsets = len(circular), work[OFFSETS]
    store(offsets, size, splat(1.0))
    for record in range(len(history)):
        weigh(circular, mixture, history[record], work)
        for c in range(len(mixture)):
            _centre(circular, mixture[c], history[record], offsets)
            weight = load(work[SHARES], c) * (FREEDOM + size) / (FREEDOM + load(work[DISTANCES], c))
            moments, entry = sums[c], 0
            for i in range(size + 1):
                weighted = weight * load(offsets, i)
                for j in range(i + 1):
                    store(
                        moments, entry + j, load(moments, entry + j) + weighted * load(offsets, j)
                    )
                entry += i + 1


def _moments(circular: np.ndarray, mixture: np.ndarray, history: np.ndarray) -> np.ndarray:
    """The full matrices of `_accumulate`, by group and component."""
    (blocks, components), size = mixture.shape[:2], len(circular)
    rows, columns = np.tril_indices(size + 1)
    sums, work = lane_table(blocks, components, len(rows)), workspace(components, size)
    for block in range(blocks):
        records = np.ascontiguousarray(history[:, block])
        _accumulate(circular, mixture[block], records, work, sums[block])
    packed = sums.reshape(blocks, components, len(rows), -1, GROUP).sum(axis=4)
    packed = packed.transpose(0, 3, 1, 2).reshape(-1, components, len(rows))
    moments = np.empty((len(packed), components, size + 1, size + 1))
    moments[..., rows, columns] = moments[..., columns, rows] = packed
    return moments


def components_of(
    circular: np.ndarray, points: np.ndarray, count: int, rng: np.random.Generator
) -> Components:
    """Up to ``count`` components for (point, coordinate) values, without those that are slight."""
    records = rng.permutation(points).reshape(-1, 1, GROUP, len(circular)).swapaxes(2, 3)
    fitted = fit_components(circular, np.tile(records, WIDTH // GROUP), count, rng)
    return Components(*(x[0, fitted.weights[0] > 0.3 / count] for x in fitted))


def fit_components(
    circular: np.ndarray,
    history: np.ndarray,
    count: int,
    rng: np.random.Generator,
    anchors: Components | None = None,
) -> Components:
    """Fit by expectation-maximisation to a (record, block, row, lane) history.

    The ``anchors``, by group, come after the ``count`` new components. They are modes that the
    history may seldom visit, so they keep their shapes as far as it does not know better.
    """
    size = len(circular)

    def some(records: int) -> np.ndarray:
        stride = max(len(history) // records, 1)
        return history[rng.integers(stride) :: stride]

    records = some(200)[:, :, :size]
    grouped = records.reshape(*records.shape[:3], -1, GROUP).transpose(1, 3, 0, 4, 2)
    points = grouped.reshape(-1, len(records) * GROUP, size)
    spread = (points.var(axis=1) + 1e-12)[:, None, None] * np.eye(size)
    means = points[:, rng.choice(points.shape[1], count, replace=False)]
    weights = np.full((len(points), count), 1 / count)
    scales = np.repeat(spread / 2, count, axis=1)
    # One made-up point keeps an empty component proper.
    made_up, made_up_scatter = np.ones(count), np.repeat(0.01 * spread, count, axis=1)
    if anchors:
        weights, means, scales = map(np.hstack, zip((weights, means, scales), anchors, strict=True))
        made_up = np.r_[made_up, np.full(anchors.weights.shape[1], _ANCHOR_POINTS)]
        made_up_scatter = np.hstack([made_up_scatter, _ANCHOR_POINTS * anchors.scales])
    for least in _RECORDS if len(made_up) > 1 else _RECORDS[-3:]:
        mixture = make_mixture(weights, means, scales)
        moments = _moments(circular, mixture, some(least * (count + (len(made_up) - count) // 6)))
        total = moments[..., -1:, -1:] + made_up[:, None, None]
        shift = moments[..., :-1, -1:] / total
        scatter = moments[..., :-1, :-1] - total * shift * shift.swapaxes(2, 3)
        scales = (scatter * (1 + np.eye(size) * 3 / total) + made_up_scatter) / total
        means = means + shift[..., 0]
        weights = total[..., 0, 0] / total.sum(axis=1)[..., 0]
    return Components(weights, means, scales)
