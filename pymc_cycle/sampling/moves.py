"""The proposals of the tempered sampler. Each moves every temperature's walker at once."""

import math

import numpy as np

from pymc_cycle.compiled.elementary import wrap
from pymc_cycle.compiled.jit import compiled
from pymc_cycle.compiled.lanes import WIDTH, load, store
from pymc_cycle.sampling.mixture import GROUP, Mixture, weigh


@compiled(inline=True)
def _log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return low * (high / low) ** rng.random()


@compiled
def difference_move(
    circular: np.ndarray,
    history: np.ndarray,
    walkers: np.ndarray,
    proposal: np.ndarray,
    rng: np.random.Generator,
) -> None:
    """Add a multiple of the difference between two past walkers: a symmetric move."""
    size = len(circular)
    kind = rng.random()
    if kind < 0.3:
        moving, length = 1.0, _log_uniform(rng, 0.02, 0.5)
    else:
        moving, length = (0.2 if kind < 0.7 else 0.0), _log_uniform(rng, 0.2, 1.5)
    # Temperatures share the pair of records, so each needs a sign of its own to stay reversible.
    bits = int(rng.random() * 2.0**WIDTH)
    for w in range(WIDTH):
        proposal[0, w] = length if (bits >> w) & 1 else -length
    lengths = load(proposal, 0)
    first = history[int(rng.random() * len(history))]
    second = history[int(rng.random() * len(history))]
    certain = int(rng.random() * size)
    for i in range(size):
        z = load(walkers, i)
        if i == certain or rng.random() < moving:
            difference = load(first, i) - load(second, i)
            z = wrap(z + lengths * wrap(difference)) if circular[i] else z + lengths * difference
        store(proposal, i, z)


@compiled
def mixture_move(
    mixture: Mixture,
    walkers: np.ndarray,
    proposal: np.ndarray,
    shares: np.ndarray,
    log_ratio: np.ndarray,
    rng: np.random.Generator,
) -> None:
    """A move that is reversible under the mixture, with its Hastings term in ``log_ratio``.

    It is a fresh draw, which jumps between modes, or an autoregressive step within a component
    picked by its share at the walker, which follows the local shape.
    """
    components, size = len(mixture.log_heights), len(mixture.circular)
    jump = rng.random() < 0.35
    step = 1.0 if jump else _log_uniform(rng, 0.2, 0.9)
    kept = math.sqrt(1 - step * step)
    weigh(mixture, walkers, shares)
    noise = shares[components + 1 :]
    for w in range(WIDTH):
        group, c, chance = w // GROUP, 0, rng.random()
        while c < components - 1:
            chance -= mixture.weights[group, c] if jump else shares[c, w]
            if chance < 0:
                break
            c += 1
        log_ratio[w] = shares[components, w]
        for i in range(size):
            noise[i, w] = step * rng.standard_normal()
            mean = mixture.means[c * size + i, w]
            offset = walkers[i, w] - mean
            if mixture.circular[i]:
                offset -= 2 * math.pi * np.rint(offset / (2 * math.pi))
            offset *= kept
            for j in range(i + 1):
                offset += mixture.factors[group, c, i, j] * noise[j, w]
            # A component is cut off half a turn from its mean.
            if mixture.circular[i] and abs(offset) > math.pi:
                log_ratio[w] = -math.inf
            proposal[i, w] = mean + offset
    for i in range(size):
        if mixture.circular[i]:
            store(proposal, i, wrap(load(proposal, i)))
    weigh(mixture, proposal, shares)
    for w in range(WIDTH):
        log_ratio[w] -= shares[components, w]
