"""Running tempered chains for as long as they need, within a budget."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import xarray as xr
from numpy.random import Generator

from pymc_cycle.advice import Option, Phrase
from pymc_cycle.errors import InputError
from pymc_cycle.sampling.chain import TemperedChain, rates
from pymc_cycle.sampling.convergence import MIN_CHAINS, is_converged
from pymc_cycle.sampling.progress import Update, progress_bar
from pymc_cycle.sampling.sweeps import Draws
from pymc_cycle.sampling.target import Density, make_target, to_parameters

# Longer series have narrower modes, which short chains could all miss alike.
_FIRST_SWEEPS_PER_DATE = 200
# Beyond this the chains have found different modes, so their proposals are worth learning again.
_RETUNE_RHAT = 1.03
_FIRST_ROUND = 200
_DATES_PER_CALL = 400_000

# From (chain, draw) values of a density's parameters to the posterior and its convergence table.
Judge = Callable[[dict[str, np.ndarray]], tuple[xr.Dataset, pd.DataFrame]]


def default_budget(n: int) -> int:
    """Sweeps per chain. A sweep's cost grows with n, so the longest wait stays about the same."""
    return max(400_000_000 // max(n, 100), 100_000)


class _Chains:
    """Independent chains on threads; each has its own generator, so threads change nothing."""

    def __init__(
        self, density: Density, chains: int, seed: int, pool: ThreadPoolExecutor, update: Update
    ) -> None:
        self.target, self.pool, self.update = make_target(density), pool, update
        self.rngs = np.random.default_rng(seed).spawn(chains)
        self.chains = [TemperedChain(self.target, rng, density.remedy) for rng in self.rngs]
        self.cancelled = threading.Event()
        # Short calls keep the bar moving and Ctrl-C prompt.
        self.chunk = max(_DATES_PER_CALL // len(density.kernel.data), 1)

    def begin(self, description: str, sweeps: int) -> None:
        self.update(description=description, total=sweeps * len(self.chains), completed=0)

    def tune(self, sweeps: int) -> None:
        """Run some more sweeps, and adapt to all since the last adaptation."""

        def work(chain: TemperedChain, rng: Generator) -> None:
            for part in _parts(sweeps, self.chunk):
                self._advance(chain, 1, part, rng)
            chain.adapt(rng)

        self._each(work)

    def sample(self, draws: int, spacing: int) -> Draws:
        """Draws by chain, after one that marks the start for the counters' sake."""

        def work(chain: TemperedChain, rng: Generator) -> Draws:
            taken = [self._advance(chain, 1, 0, rng)]
            for part in _parts(draws, self.chunk // spacing + 1):
                taken.append(self._advance(chain, part, spacing, rng))
            return Draws(*map(np.concatenate, zip(*taken, strict=True)))

        return Draws(*map(np.stack, zip(*self._each(work), strict=True)))

    def _each(self, work: Callable) -> list:
        try:
            return list(self.pool.map(work, self.chains, self.rngs))
        except BaseException:
            self.cancelled.set()
            raise

    def _advance(self, chain: TemperedChain, count: int, sweeps: int, rng: Generator) -> Draws:
        if self.cancelled.is_set():
            raise KeyboardInterrupt
        self.update(advance=count * sweeps)
        return chain.advance(count, sweeps, rng)

    def statistics(self, taken: Draws, posterior: xr.Dataset) -> xr.Dataset:
        steps, ladder = np.diff(taken.counters, axis=1), taken.log_likelihoods[:, 1:]
        stats = xr.Dataset(
            {name: (("chain", "draw"), x) for name, x in rates(steps).items()},
            {dim: posterior[dim] for dim in ("chain", "draw")},
        )
        powers = np.array([[chain.tuning.powers] for chain in self.chains])
        for name, values in (("ladder_loglik", ladder), ("inverse_temperature", powers)):
            stats[name] = ("chain", "draw", "rung"), np.broadcast_to(values, ladder.shape)
        return stats.copy(deep=True)


def sample_tempered(
    density: Density,
    judge: Judge,
    *,
    draws: int,
    tune: int,
    chains: int,
    cores: int,
    seed: int,
    max_sweeps: int,
    progressbar: bool,
    label: str = "",
) -> tuple[xr.Dataset, xr.Dataset, int]:
    """The posterior, the sampler's statistics and the sweeps that each chain took.

    While the chains have not converged, their length doubles. If they disagree badly, all that
    came before counts as tuning. The draws returned always come from frozen proposals.
    """
    first_sweeps = _FIRST_SWEEPS_PER_DATE * max(len(density.kernel.data), 100)
    spacing = min(math.ceil(first_sweeps / max(draws, 1000)), max_sweeps // (tune + draws))
    if spacing < 1:
        cause = f" is too few for {tune} tuning steps and {draws} draws. "
        raise InputError(
            Phrase(Option("max_sweeps", max_sweeps), cause, "Raise it, or ask for fewer draws.")
        )
    with (
        progress_bar("Starting (the first run also compiles)", None, progressbar) as update,
        ThreadPoolExecutor(cores) as pool,
    ):
        group = _Chains(density, chains, seed, pool, update)
        group.begin(f"{label}Sampling", (tune + draws) * spacing)
        for length in _rounds(tune * spacing):
            group.tune(length)
        taken = group.sample(draws, spacing)
        while True:
            posterior, table = judge(density.named(to_parameters(group.target, taken.z[:, 1:])))
            used = group.chains[0].sweeps
            room, worst = (max_sweeps - used) // draws, table["r_hat"].max()
            # Fewer chains are never called converged, but more sweeps would not change that.
            if is_converged(table, MIN_CHAINS) or room < spacing / 4 or math.isnan(worst):
                return posterior, group.statistics(taken, posterior), used
            description = f"{label}R-hat {worst:.3f}: sampling longer"
            if worst > _RETUNE_RHAT and room >= 2 * spacing:
                spacing = 2 * spacing if room >= 4 * spacing else room
                group.begin(description, draws * spacing)
                group.tune(sweeps=0)
                taken = group.sample(draws, spacing)
            else:
                more = draws * min(room, spacing) // spacing
                group.begin(description, more * spacing)
                taken = _thinned(taken, group.sample(more, spacing))
                spacing = spacing * (draws + more) // draws


def _thinned(old: Draws, new: Draws) -> Draws:
    """As many draws as before, spread over both runs."""
    joined = [np.hstack([before, after[:, 1:]]) for before, after in zip(old, new, strict=True)]
    kept = np.linspace(0, joined[0].shape[1] - 1, old.z.shape[1]).round().astype(int)
    return Draws(*(field[:, kept] for field in joined))


def _parts(total: int, size: int) -> list[int]:
    return [min(size, total - done) for done in range(0, total, size)]


def _rounds(sweeps: int) -> list[int]:
    """Tuning rounds that double in length and add up to ``sweeps``."""
    return [sweeps] if sweeps < 2 * _FIRST_ROUND else [*_rounds(sweeps // 2), sweeps - sweeps // 2]
