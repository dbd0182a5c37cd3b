"""Finding narrow modes by tempering on the length of the sample.

A mode narrows as the series grows, so it is easily found on the first dates, and can be followed
from there. A scout is a population that does so, by resampling and short walks. It favours high
likelihoods and is no sample of the posterior: all that it leaves is proposals for a chain.
"""

from collections.abc import Callable, Iterator

import numpy as np

from pymc_cycle.compiled.kernel import Kernel
from pymc_cycle.compiled.lanes import WIDTH, lane_table, random_stream
from pymc_cycle.sampling import sweeps as rows
from pymc_cycle.sampling.mixture import Components, components_of, workspace
from pymc_cycle.sampling.sweeps import Buffers, Draws, Ladder, Trail, Tuning, run_sweeps
from pymc_cycle.sampling.target import (
    ANGLE,
    LIKELIHOOD_SCORE,
    PRIOR_SCORE,
    SCORES,
    Target,
    draw_coordinates,
    scored,
)

Head = Callable[[float], Kernel]  # see `Kernel.head`

_WALKERS, _STEPS, _NEIGHBOURS, _KEPT = 128, 80, 16, 5
# Each stage's share of the dates, and its power of the likelihood. Above 1 a narrow mode outweighs
# a broad one. The warm stages then let the population pass between modes that lie close together.
_STAGES = (
    *((share, 1.4) for share in np.linspace(0.1, 1, 26) ** 2),
    *((1.0, power) for power in (1, 0.8, 0.7, 0.7, 0.7, 0.7, 0.7, 0.8, 0.9, 1, 1.2, 1.2)),
    *[(1.0, 1.0)] * _KEPT,
)
# What a scout costs, in sweeps of one block on the whole series.
SCOUT_SWEEPS = round(sum(share for share, _ in _STAGES) * _STEPS * _WALKERS / WIDTH)


def scout(
    target: Target,
    head: Head,
    rng: np.random.Generator,
    report: Callable[[int], None],
) -> Components:
    """The shape of the modes in which one population ends. ``report`` hears of the sweeps spent."""
    points = list(_populations(target, head, rng, report))[-_KEPT:]
    return components_of(target.kind == ANGLE, np.vstack(points), 3, rng)


def _populations(
    target: Target,
    head: Head,
    rng: np.random.Generator,
    report: Callable[[int], None],
) -> Iterator[np.ndarray]:
    z, counted = draw_coordinates(target, rng, _WALKERS), np.zeros(_WALKERS)
    for share, power in _STAGES:
        stage = target if share == 1 else target._replace(kernel=head(share).link())
        walkers = scored(stage, z)
        allowed = np.isfinite(walkers[:, PRIOR_SCORE])
        if allowed.any():
            gains = (power * walkers[:, LIKELIHOOD_SCORE] - counted)[allowed]
            chosen, owed = _resample(gains - gains.max(), rng)
            walkers = _walk(stage, walkers[allowed][chosen], power, rng)
            z, counted = walkers[:, :-SCORES], power * walkers[:, LIKELIHOOD_SCORE] - owed
        report(round(share * _STEPS * _WALKERS / WIDTH))
        yield z


def _resample(log_weights: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Survivors in order, and the part of their log weights that is put off to the next stage.

    Without that, one date such as 2020Q2 would leave a single survivor.
    """
    part, weights = 1.0, np.exp(log_weights)
    while weights.sum() ** 2 < 0.5 * len(weights) * (weights**2).sum():
        part *= 0.8
        weights = np.exp(part * log_weights)
    comb = (np.arange(_WALKERS) + rng.random()) / _WALKERS
    chosen = np.searchsorted(weights.cumsum()[:-1], comb * weights.sum())
    return chosen, (1 - part) * log_weights[chosen]


def _walk(
    target: Target, walkers: np.ndarray, power: float, rng: np.random.Generator
) -> np.ndarray:
    """Move by differences. Walkers that lie close in the order are kin, and so share a mode."""
    blocks, size = _WALKERS // WIDTH, len(target.kind)
    reach = _WALKERS * (8 / _WALKERS) ** rng.random((_NEIGHBOURS, 1))
    offsets = np.rint(reach * (rng.random((_NEIGHBOURS, _WALKERS)) - 0.5)).astype(int)
    kin = walkers[(np.arange(_WALKERS) + offsets) % _WALKERS]
    kin[0, :, :size] = draw_coordinates(target, rng, _WALKERS)  # for long jumps
    tuning = Tuning(
        powers=np.full(_WALKERS, float(power)),
        circular=target.kind == ANGLE,
        history=kin.reshape(_NEIGHBOURS, blocks, WIDTH, -1).transpose(1, 0, 3, 2).copy(),
        mixture=lane_table(blocks, 0, 0),
        swaps=False,
    )
    ladder = Ladder.of(walkers.reshape(blocks, WIDTH, -1).swapaxes(1, 2))
    buffers = Buffers(
        moved=lane_table(blocks, size + SCORES),
        notes=np.zeros((rows.NOTES, _WALKERS)),
        work=workspace(0, size),
        table=lane_table(target.table_rows),
    )
    trail = Trail(records=np.empty((2, *ladder.walkers.shape)), marks=np.array([0, 2 * _STEPS]))
    draws = Draws.empty(1, size, _WALKERS)
    run_sweeps(target, tuning, ladder, buffers, trail, _STEPS, draws, random_stream(rng))
    return ladder.walkers.swapaxes(1, 2).reshape(_WALKERS, -1)
