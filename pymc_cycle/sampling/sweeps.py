"""Parallel tempering in compiled code: one walker per temperature, the coldest first."""

import math
from typing import NamedTuple

import numpy as np

from pymc_cycle.compiled.jit import compiled
from pymc_cycle.compiled.lanes import WIDTH, load, store
from pymc_cycle.sampling.mixture import Mixture
from pymc_cycle.sampling.moves import difference_move, mixture_move
from pymc_cycle.sampling.target import LIKELIHOOD_SCORE, PRIOR_SCORE, Target, score

SWEEPS, ACCEPTED, SWAPPED, ROUND_TRIPS = range(4)  # counters; ACCEPTED is of the coldest walker
ELAPSED, SPACING = range(2)
_UNSEEN, _WARMING, _COOLING = range(3)


class Tuning(NamedTuple):
    """What is learnt while tuning and frozen afterwards."""

    powers: np.ndarray  # of the likelihood: inverse temperatures, from 1 down to 0
    history: np.ndarray
    mixture: Mixture


class Ladder(NamedTuple):
    """What the sweeps change."""

    walkers: np.ndarray
    headings: np.ndarray  # of each walker on its round trip
    counters: np.ndarray
    refusals: np.ndarray  # summed probabilities of refusing a swap, per pair of neighbours


class Buffers(NamedTuple):
    proposal: np.ndarray
    shares: np.ndarray
    table: np.ndarray


class Trail(NamedTuple):
    """Evenly spaced copies of the walkers since the last adaptation."""

    records: np.ndarray
    marks: np.ndarray  # ELAPSED sweeps, and the SPACING between records


class Draws(NamedTuple):
    """The coldest walker, with the counters so far and every temperature's log-likelihood."""

    z: np.ndarray
    counters: np.ndarray
    log_likelihoods: np.ndarray


@compiled
def run_sweeps(
    target: Target,
    tuning: Tuning,
    ladder: Ladder,
    buffers: Buffers,
    trail: Trail,
    sweeps: int,
    draws: Draws,
    rng: np.random.Generator,
) -> None:
    """Fill ``draws``, ``sweeps`` apart. A sweep moves every walker, and then tries swaps."""
    walkers, proposal, mixture = ladder.walkers, buffers.proposal, tuning.mixture
    log_ratio = np.empty(WIDTH)
    for i in range(len(draws.z)):
        for _ in range(sweeps):
            if len(mixture.log_heights) and rng.random() < 0.6:
                mixture_move(mixture, walkers, proposal, buffers.shares, log_ratio, rng)
            else:
                difference_move(mixture.circular, tuning.history, walkers, proposal, rng)
                log_ratio.fill(0.0)
            score(target, proposal, buffers.table)
            _accept(tuning.powers, ladder, proposal, log_ratio, rng)
            _swap(tuning.powers, ladder, rng)
            _record(walkers, trail)
            ladder.counters[SWEEPS] += 1
        for row in range(len(target.kind)):
            draws.z[i, row] = walkers[row, 0]
        for row in range(len(ladder.counters)):
            draws.counters[i, row] = ladder.counters[row]
        store(draws.log_likelihoods, i, load(walkers, len(walkers) + LIKELIHOOD_SCORE))


@compiled(inline=True)
def _copy(source: np.ndarray, destination: np.ndarray) -> None:
    for row in range(len(source)):
        store(destination, row, load(source, row))


@compiled(inline=True)
def _record(walkers: np.ndarray, trail: Trail) -> None:
    records, marks = trail
    marks[ELAPSED] += 1
    count, rest = divmod(marks[ELAPSED], marks[SPACING])
    if rest == 0:
        _copy(walkers, records[count - 1])
    if count == len(records):
        for i in range(count // 2):
            _copy(records[2 * i + 1], records[i])
        marks[SPACING] *= 2


@compiled(inline=True)
def _accept(
    powers: np.ndarray,
    ladder: Ladder,
    proposal: np.ndarray,
    log_ratio: np.ndarray,
    rng: np.random.Generator,
) -> None:
    walkers = ladder.walkers
    for w in range(WIDTH):
        change = powers[w] * (proposal[LIKELIHOOD_SCORE, w] - walkers[LIKELIHOOD_SCORE, w])
        change += proposal[PRIOR_SCORE, w] - walkers[PRIOR_SCORE, w] + log_ratio[w]
        if change > -rng.standard_exponential():
            ladder.counters[ACCEPTED] += w == 0
            for row in range(len(walkers)):
                walkers[row, w] = proposal[row, w]


@compiled(inline=True)
def _swap(powers: np.ndarray, ladder: Ladder, rng: np.random.Generator) -> None:
    # Even and odd pairs take turns, so walkers cross the ladder instead of diffusing along it.
    walkers, headings, counters, refusals = ladder
    for w in range(counters[SWEEPS] % 2, WIDTH - 1, 2):
        gap = walkers[LIKELIHOOD_SCORE, w + 1] - walkers[LIKELIHOOD_SCORE, w]
        chance = math.exp(min(0.0, (powers[w] - powers[w + 1]) * gap))
        refusals[w] += 1 - chance
        if rng.random() < chance:
            counters[SWAPPED] += 1
            headings[w], headings[w + 1] = headings[w + 1], headings[w]
            for row in range(len(walkers)):
                walkers[row, w], walkers[row, w + 1] = walkers[row, w + 1], walkers[row, w]
    counters[ROUND_TRIPS] += headings[0] == _COOLING
    headings[0] = _WARMING
    if headings[-1] != _UNSEEN:
        headings[-1] = _COOLING
