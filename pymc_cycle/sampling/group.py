"""Independent tempered chains on threads, and the sample that they have taken."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import xarray as xr
from numpy.random import Generator

from pymc_cycle.sampling.chain import TemperedChain, rates
from pymc_cycle.sampling.progress import Update
from pymc_cycle.sampling.search import SCOUT_SWEEPS
from pymc_cycle.sampling.sweeps import Draws
from pymc_cycle.sampling.target import Density, make_target

_FIRST_ROUND = 100
_DATES_PER_CALL = 400_000


class ChainGroup:
    """Each chain has its own generator, so threads change nothing.

    ``taken`` has each chain's draws, after one that marks the start for the counters' sake.
    """

    def __init__(
        self, density: Density, chains: int, seed: int, pool: ThreadPoolExecutor, update: Update
    ) -> None:
        self.target, self.pool, self.update = make_target(density), pool, update
        self.rngs = np.random.default_rng(seed).spawn(chains)
        self.chains = [
            TemperedChain(make_target(density, rng), rng, density.remedy) for rng in self.rngs
        ]
        self.taken: list[Draws] = []
        self.spacing, self.scouts, self.head = 0, 0, density.kernel.head
        self.cancelled = threading.Event()
        # Short calls keep the bar moving and Ctrl-C prompt.
        self.chunk = max(_DATES_PER_CALL // density.dates, 1)

    @property
    def sweeps(self) -> int:
        return self.chains[0].sweeps + self.scouts * SCOUT_SWEEPS

    @property
    def length(self) -> int:
        """The sweeps that the sample spans."""
        return (len(self.taken[0].z) - 1) * self.spacing

    def sample(
        self, description: str, draws: int, spacing: int, tuning: int, scouts: int = 0
    ) -> None:
        """Tune for some more sweeps, adapt to all since the last adaptation, and sample anew.

        Each chain's ``scouts`` report in time for it to try their modes while it tunes.
        """
        again = bool(self.taken)

        def work(chain: TemperedChain, rng: Generator) -> Draws:
            rounds = [0, tuning] if again else _rounds(tuning)
            for i, length in enumerate(rounds):
                for part in _parts(length, self.chunk):
                    self._advance(chain, 1, part, rng)
                if self.head and scouts and i == max(len(rounds) - 4, 0):
                    chain.send_scouts(scouts, self.head, rng, self._report)
                if self.head and (again or (scouts and i >= len(rounds) - 2)):
                    chain.remember_sticky_modes(rng)
                chain.adapt(rng)
            return self._continued(chain, rng, self._advance(chain, 1, 0, rng), draws)

        self.spacing, self.scouts = spacing, self.scouts + scouts
        self._run(description, tuning + scouts * SCOUT_SWEEPS + draws * spacing, work)

    def share_modes(self) -> bool:
        """Let each chain propose jumps to the modes that only others know. False if there is none.

        This is all that chains ever share, and only a sample that has failed is used for it. The
        jumps are accepted or refused like any other move, so chains can still fail to agree.
        """
        pairs = zip(self.chains, self.rngs, strict=True)
        learnt = [x.learn_from([y for y in self.chains if y is not x], rng) for x, rng in pairs]
        return any(learnt)

    def extend(self, description: str, sweeps: int, least_draws: int) -> None:
        """Add to the sample, and thin it by half whenever that leaves enough draws."""

        def work(chain: TemperedChain, rng: Generator, taken: Draws) -> Draws:
            return self._continued(chain, rng, taken, sweeps // self.spacing)

        self._run(description, sweeps, work, self.taken)
        if len(self.taken[0].z) > 2 * least_draws:
            self.taken = [Draws(*(field[::2] for field in taken)) for taken in self.taken]
            self.spacing *= 2

    def _run(self, description: str, sweeps: int, work: Callable, *more: list) -> None:
        self.update(description=description, total=sweeps * len(self.chains), completed=0)
        try:
            self.taken = list(self.pool.map(work, self.chains, self.rngs, *more))
        except BaseException:
            self.cancelled.set()
            raise

    def _continued(self, chain: TemperedChain, rng: Generator, taken: Draws, draws: int) -> Draws:
        parts = _parts(draws, self.chunk // self.spacing + 1)
        more = [self._advance(chain, part, self.spacing, rng) for part in parts]
        return Draws(*map(np.concatenate, zip(taken, *more, strict=True)))

    def _advance(self, chain: TemperedChain, count: int, sweeps: int, rng: Generator) -> Draws:
        draws = chain.advance(count, sweeps, rng)
        self._report(count * sweeps)
        return draws

    def _report(self, sweeps: int) -> None:
        if self.cancelled.is_set():
            raise KeyboardInterrupt
        self.update(advance=sweeps)

    def _spread(self, count: int) -> np.ndarray:
        return np.linspace(0, len(self.taken[0].z) - 1, count + 1).round().astype(int)

    def coordinates(self, count: int) -> np.ndarray:
        """So many draws of each chain, spread evenly over the sample."""
        return np.stack([taken.z[self._spread(count)[1:]] for taken in self.taken])

    def statistics(self, posterior: xr.Dataset) -> xr.Dataset:
        kept = self._spread(posterior.sizes["draw"])
        steps = np.diff([taken.counters[kept] for taken in self.taken], axis=1)
        stats = xr.Dataset(
            {name: (("chain", "draw"), x) for name, x in rates(steps).items()},
            {dim: posterior[dim] for dim in ("chain", "draw")},
        )
        # A chain with a shorter ladder repeats its last rung, which adds nothing to the evidence.
        rungs = np.arange(max(len(chain.tuning.powers) for chain in self.chains))
        fits = [taken.log_likelihoods[kept[1:]].take(rungs, 1, mode="clip") for taken in self.taken]
        powers = [[chain.tuning.powers.take(rungs, mode="clip")] for chain in self.chains]
        stats["ladder_loglik"] = ("chain", "draw", "rung"), np.array(fits)
        stats["inverse_temperature"] = (
            ("chain", "draw", "rung"),
            np.repeat(powers, len(kept) - 1, 1),
        )
        return stats


def _parts(total: int, size: int) -> list[int]:
    return [min(size, total - done) for done in range(0, total, size)]


def _rounds(sweeps: int) -> list[int]:
    """Tuning rounds that double in length and add up to ``sweeps``."""
    return [sweeps] if sweeps < 2 * _FIRST_ROUND else [*_rounds(sweeps // 2), sweeps - sweeps // 2]
