"""Parallel tempering in compiled code: one walker per rung, the coldest first.

The ladder's rungs come in blocks of ``WIDTH``, so that walkers are (block, row, lane) tables.
"""

import math
from typing import NamedTuple

import numpy as np

from pymc_cycle.compiled.elementary import log
from pymc_cycle.compiled.jit import compiled
from pymc_cycle.compiled.lanes import (
    WIDTH,
    gather,
    if_above,
    lane_table,
    load,
    splat,
    store,
    uniform,
)
from pymc_cycle.sampling.moves import MOVE, difference_move, mixture_move
from pymc_cycle.sampling.target import LIKELIHOOD_SCORE, PRIOR_SCORE, SCORES, Target, score

COUNTERS = 5
SWEEPS, ACCEPTED, SWAPS_TRIED, SWAPPED, ROUND_TRIPS = range(COUNTERS)  # ACCEPTED: by the coldest
ELAPSED, SPACING = range(2)
_UNSEEN, _WARMING, _COOLING = range(3)
NOTES = 4
_DICE, _MARGINS, _LIKELIHOODS, _SOURCES = range(NOTES)


class Tuning(NamedTuple):
    """What is learnt while tuning and frozen afterwards."""

    powers: np.ndarray  # of the likelihood: inverse temperatures, from 1 down to 0
    circular: np.ndarray
    history: np.ndarray  # (block, record, row, lane)
    mixture: np.ndarray
    thin: bool = False  # whether to favour short steps, which alone move a walker in a thin mode
    swaps: bool = True


class Ladder(NamedTuple):
    """What the sweeps change."""

    walkers: np.ndarray
    headings: np.ndarray  # of each walker on its round trip
    counters: np.ndarray
    refusals: np.ndarray  # summed probabilities of refusing a swap, per pair of neighbours

    @classmethod
    def of(cls, walkers: np.ndarray, counters: np.ndarray | None = None) -> "Ladder":
        rungs, table = len(walkers) * WIDTH, lane_table(*walkers.shape[:-1])
        table[:] = walkers
        counters = np.zeros(COUNTERS, int) if counters is None else counters
        return cls(table, np.zeros(rungs, int), counters, np.zeros(rungs - 1))


class Buffers(NamedTuple):
    moved: np.ndarray
    notes: np.ndarray  # (note, rung)
    work: np.ndarray
    table: np.ndarray


class Trail(NamedTuple):
    """Evenly spaced copies of the walkers since the last adaptation."""

    records: np.ndarray
    marks: np.ndarray  # ELAPSED sweeps, and the SPACING between records


class Draws(NamedTuple):
    """A cold walker, with the counters so far and every rung's log-likelihood."""

    z: np.ndarray
    counters: np.ndarray
    log_likelihoods: np.ndarray

    @classmethod
    def empty(cls, count: int, size: int, rungs: int) -> "Draws":
        counters = np.empty((count, COUNTERS), int)
        return cls(np.empty((count, size)), counters, np.empty((count, rungs)))


@compiled(allocates=False)
def run_sweeps(
    target: Target,
    tuning: Tuning,
    ladder: Ladder,
    buffers: Buffers,
    trail: Trail,
    sweeps: int,
    draws: Draws,
    stream: np.ndarray,
) -> None:
    """Fill ``draws``, ``sweeps`` apart. A sweep moves every walker, and then tries swaps."""
    circular, notes, counters = tuning.circular, buffers.notes, ladder.counters
    dice, size = notes[_DICE], len(circular)
    for i in range(len(draws.z)):
        for _ in range(sweeps):
            for block in range(len(ladder.walkers)):
                walkers, moved = ladder.walkers[block], buffers.moved[block]
                mixture = tuning.mixture[block]
                store(dice, 0, uniform(stream))
                if len(mixture) > 0 and dice[MOVE] < (0.35 if tuning.thin else 0.6):
                    margin = mixture_move(
                        circular, mixture, walkers, moved, buffers.work, dice, stream
                    )
                else:
                    difference_move(
                        circular, tuning.history[block], walkers, moved, dice, stream, tuning.thin
                    )
                    margin = splat(0.0)
                score(target, moved, buffers.table)
                prior, fit = size + SCORES + PRIOR_SCORE, size + SCORES + LIKELIHOOD_SCORE
                margin += load(tuning.powers, block) * (load(moved, fit) - load(walkers, fit))
                margin += load(moved, prior) - load(walkers, prior) - log(uniform(stream))
                for row in range(len(walkers)):
                    store(moved, row, if_above(margin, 0.0, load(moved, row), load(walkers, row)))
                store(notes[_MARGINS], block, margin)
                store(notes[_LIKELIHOODS], block, load(moved, fit))
            counters[ACCEPTED] += notes[_MARGINS, 0] > 0
            _swap(tuning, ladder, buffers.moved, notes, stream)
            _record(ladder.walkers, trail.records, trail.marks)
            counters[SWEEPS] += 1
        store(dice, 0, uniform(stream))
        _take(tuning.powers, ladder, draws, i, dice[0])


@compiled(inline=True)
def _take(powers: np.ndarray, ladder: Ladder, draws: Draws, i: int, chance: float) -> None:
    """Draw ``i`` is a cold walker picked at random, and is reported as on the first rung."""
    walkers, fits, cold = ladder.walkers, draws.log_likelihoods[i], 1
    while cold < len(powers) and powers[cold] == 1:
        cold += 1
    picked = int(chance * cold)
    for row in range(walkers.shape[1] - SCORES):
        draws.z[i, row] = walkers[picked // WIDTH, row, picked % WIDTH]
    for row in range(COUNTERS):
        draws.counters[i, row] = ladder.counters[row]
    for block in range(len(walkers)):
        store(fits, block, load(walkers[block], walkers.shape[1] + LIKELIHOOD_SCORE))
    fits[0], fits[picked] = fits[picked], fits[0]


@compiled(inline=True)
def _record(walkers: np.ndarray, records: np.ndarray, marks: np.ndarray) -> None:
    marks[ELAPSED] += 1
    count, rows = marks[ELAPSED] // marks[SPACING], walkers.size // WIDTH
    if marks[ELAPSED] == count * marks[SPACING]:
        for row in range(rows):
            store(records, (count - 1) * rows + row, load(walkers, row))
    if count == len(records):
        for i in range(count // 2):
            for row in range(rows):
                store(records, i * rows + row, load(records, (2 * i + 1) * rows + row))
        marks[SPACING] *= 2


@compiled(inline=True)
def _swap(
    tuning: Tuning, ladder: Ladder, moved: np.ndarray, notes: np.ndarray, stream: np.ndarray
) -> None:
    """Put the ``moved`` walkers back on the ladder, some of them on a neighbour's rung."""
    walkers, headings, counters = ladder.walkers, ladder.headings, ladder.counters
    powers = tuning.powers
    dice, fits, sources, rows = notes[_DICE], notes[_LIKELIHOODS], notes[_SOURCES], moved.shape[1]
    for block in range(len(walkers)):
        store(dice, block, uniform(stream))
    for rung in range(len(powers)):
        sources[rung] = rung // WIDTH * rows * WIDTH + rung % WIDTH
    # Even and odd pairs take turns, so walkers cross the ladder instead of diffusing along it.
    for cold in range(counters[SWEEPS] % 2, (len(powers) - 1) * tuning.swaps, 2):
        hot = cold + 1
        chance = math.exp(-max(0.0, (powers[cold] - powers[hot]) * (fits[cold] - fits[hot])))
        ladder.refusals[cold] += 1 - chance
        counted = powers[hot] < 1  # cold walkers always swap
        counters[SWAPS_TRIED] += counted
        if dice[cold] < chance:
            counters[SWAPPED] += counted
            headings[cold], headings[hot] = headings[hot], headings[cold]
            sources[cold], sources[hot] = sources[hot], sources[cold]
    for block in range(len(walkers)):
        places = load(sources, block)
        for row in range(rows):
            store(walkers, block * rows + row, gather(moved, row, places))
    counters[ROUND_TRIPS] += headings[0] == _COOLING
    headings[0] = _WARMING
    if headings[-1] != _UNSEEN:
        headings[-1] = _COOLING
