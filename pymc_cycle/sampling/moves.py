"""The proposals of the tempered sampler. Each moves a block of the ladder's walkers at once."""

import math

import numpy as np

from pymc_cycle.compiled.elementary import log, sincos, wrap
from pymc_cycle.compiled.jit import compiled
from pymc_cycle.compiled.lanes import (
    WIDTH,
    Lanes,
    absolute,
    gather,
    if_above,
    lane_numbers,
    load,
    splat,
    sqrt,
    store,
    uniform,
)
from pymc_cycle.sampling.mixture import DISTANCES, FREEDOM, MEANS, NOISE, SHARES, WEIGHT, weigh

# What each of a block's ``dice`` decides. They are uniform numbers, thrown anew for each move.
MOVE, _KIND, _LENGTH, _FIRST, _SECOND, _CERTAIN = range(6)


@compiled(inline=True)
def difference_move(
    circular: np.ndarray,
    history: np.ndarray,
    walkers: np.ndarray,
    proposal: np.ndarray,
    dice: np.ndarray,
    stream: np.ndarray,
    thin: bool,
) -> None:
    """Add a multiple of the difference between two past walkers: a symmetric move."""
    if dice[_KIND] < 0.3:
        moving, length = 1.0, 0.5 * 0.04 ** dice[_LENGTH]
    else:
        moving = 0.2 if dice[_KIND] < (0.9 if thin else 0.7) else 0.0
        length = 1.5 * (0.03 if thin else 0.13) ** dice[_LENGTH]
    # Temperatures share the pair of records, so each needs a sign of its own to stay reversible.
    lengths = if_above(uniform(stream), 0.5, length, -length)
    first = history[int(dice[_FIRST] * len(history))]
    second = history[int(dice[_SECOND] * len(history))]
    certain = int(dice[_CERTAIN] * len(circular))
    for i in range(len(circular)):
        z, difference = load(walkers, i), load(first, i) - load(second, i)
        moved = wrap(z + lengths * wrap(difference)) if circular[i] else z + lengths * difference
        store(proposal, i, if_above(1.0 if i == certain else moving, uniform(stream), moved, z))


@compiled(inline=True)
def mixture_move(
    circular: np.ndarray,
    mixture: np.ndarray,
    walkers: np.ndarray,
    proposal: np.ndarray,
    work: np.ndarray,
    dice: np.ndarray,
    stream: np.ndarray,
) -> Lanes:
    """A move that is reversible under the mixture. Returns its Hastings term.

    It is a fresh draw, which jumps between modes, or an autoregressive step that follows the local
    shape. A Student t is a Normal with a random spread, so that step first draws the component
    and the spread given the walker.
    """
    size, noise, jump = len(circular), work[NOISE], dice[_KIND] < 0.35
    step = 1.0 if jump else 0.9 * 0.22 ** dice[_LENGTH]
    log_ratio = weigh(circular, mixture, walkers, work)
    chance, chosen = uniform(stream), splat(0.0)
    for c in range(len(mixture) - 1):
        chance -= load(mixture[c], WEIGHT) if jump else load(work[SHARES], c)
        chosen += if_above(chance, 0.0, 1.0, 0.0)

    for i in range(0, size, 2):  # Normals, by Box and Muller's method
        radius = sqrt(-2.0 * log(uniform(stream)))
        sine, cosine = sincos(2 * math.pi * uniform(stream))
        store(noise, i, radius * sine)
        store(noise, i + 1, radius * cosine)
    freedom, product = FREEDOM + (0 if jump else size), splat(1.0)
    for _ in range(freedom // 2):
        product *= uniform(stream)
    # An odd number of coordinates leaves a Normal over.
    chi_squared = freedom % 2 * load(noise, size) * load(noise, size) - 2.0 * log(product)
    distance = splat(0.0) if jump else gather(work[DISTANCES], 0, chosen * WIDTH + lane_numbers())
    spread = step * sqrt((FREEDOM + distance) / chi_squared)

    places = chosen * (mixture.shape[1] * WIDTH) + lane_numbers()
    kept, entry = math.sqrt(1 - step * step), MEANS + size + size * (size + 1) // 2
    for i in range(size):
        mean, push = gather(mixture, MEANS + i, places), splat(0.0)
        for j in range(i + 1):
            push += gather(mixture, entry + j, places) * load(noise, j)
        entry += i + 1
        if circular[i]:
            offset = kept * wrap(load(walkers, i) - mean) + spread * push
            # A component is cut off half a turn from its mean.
            log_ratio = if_above(absolute(offset), math.pi, -math.inf, log_ratio)
            store(proposal, i, wrap(mean + offset))
        else:
            store(proposal, i, mean + kept * (load(walkers, i) - mean) + spread * push)
    return log_ratio - weigh(circular, mixture, proposal, work)
