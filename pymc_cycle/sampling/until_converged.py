"""Running tempered chains for as long as they need, within a budget."""

import math
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import xarray as xr
from numpy.random import Generator

from pymc_cycle.errors import InputError
from pymc_cycle.model.specification import Specification
from pymc_cycle.sampling.chain import TemperedChain, rates
from pymc_cycle.sampling.convergence import MIN_CHAINS, convergence_table, is_converged
from pymc_cycle.sampling.progress import Update, progress_bar
from pymc_cycle.sampling.sweeps import Draws
from pymc_cycle.sampling.symmetry import identify
from pymc_cycle.sampling.target import make_target
from pymc_cycle.sampling.variables import free_variables, posterior_dataset

# Longer series have narrower modes, which short chains could all miss alike.
_FIRST_SWEEPS_PER_DATE = 200
# Beyond this the chains have found different modes, so their proposals are worth learning again.
_RETUNE_RHAT = 1.03
_FIRST_ROUND = 200
_DATES_PER_CALL = 400_000


def default_budget(n: int) -> int:
    """Sweeps per chain. A sweep's cost grows with n, so the longest wait stays about the same."""
    return max(400_000_000 // max(n, 100), 100_000)


class _Chains:
    """Independent chains on threads; each has its own generator, so threads change nothing."""

    def __init__(
        self, spec: Specification, chains: int, seed: int, pool: ThreadPoolExecutor, update: Update
    ) -> None:
        self.spec, self.target, self.pool, self.update = spec, make_target(spec), pool, update
        self.rngs = np.random.default_rng(seed).spawn(chains)
        self.chains = [TemperedChain(self.target, rng) for rng in self.rngs]
        self.cancelled = threading.Event()

    def run(self, description: str, rounds: list[int], draws: int, sweeps: int) -> Draws:
        """Adapt after each round of sweeps, and then take ``draws``, ``sweeps`` apart.

        The result is by chain and draw. It starts one draw early, for the counters' sake.
        """
        total = (sum(rounds) + draws * sweeps) * len(self.chains)
        self.update(description=description, total=total, completed=0)
        # Short calls keep the bar moving and Ctrl-C prompt.
        chunk = max(_DATES_PER_CALL // self.spec.data.n, 1)

        def advance(chain: TemperedChain, count: int, sweeps: int, rng: Generator) -> Draws:
            if self.cancelled.is_set():
                raise KeyboardInterrupt
            self.update(advance=count * sweeps)
            return chain.advance(count, sweeps, rng)

        def work(chain: TemperedChain, rng: Generator) -> Draws:
            for length in rounds:
                for part in _parts(length, chunk):
                    advance(chain, 1, part, rng)
                chain.adapt(rng)
            taken = [advance(chain, 1, 0, rng)]
            taken += [
                advance(chain, part, sweeps, rng) for part in _parts(draws, chunk // sweeps + 1)
            ]
            return Draws(*map(np.concatenate, zip(*taken, strict=True)))

        try:
            return Draws(
                *map(np.stack, zip(*self.pool.map(work, self.chains, self.rngs), strict=True))
            )
        except BaseException:
            self.cancelled.set()
            raise

    def datasets(self, taken: Draws) -> tuple[xr.Dataset, xr.Dataset]:
        z, omega, counters, ladder = taken
        free = free_variables(self.spec, self.target, z[:, 1:]) | {"omega": omega[:, 1:]}
        posterior = identify(self.spec, posterior_dataset(self.spec, free))
        stats = xr.Dataset(
            {name: (("chain", "draw"), x) for name, x in rates(np.diff(counters, axis=1)).items()},
            {dim: posterior[dim] for dim in ("chain", "draw")},
        )
        powers = np.array([[chain.tuning.powers] for chain in self.chains])
        for name, values in (("ladder_loglik", ladder[:, 1:]), ("inverse_temperature", powers)):
            stats[name] = ("chain", "draw", "rung"), np.broadcast_to(values, ladder[:, 1:].shape)
        return posterior, stats.copy(deep=True)


def sample_tempered(
    spec: Specification,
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
    spacing = math.ceil(_FIRST_SWEEPS_PER_DATE * max(spec.data.n, 100) / max(draws, 1000))
    spacing = min(spacing, max_sweeps // (tune + draws))
    if spacing < 1:
        raise InputError(
            f"max_sweeps={max_sweeps} is too few for {tune} tuning steps and {draws} draws. "
            "Raise it, or ask for fewer draws."
        )
    with (
        progress_bar("Starting (the first run also compiles)", None, progressbar) as update,
        ThreadPoolExecutor(cores) as pool,
    ):
        group = _Chains(spec, chains, seed, pool, update)
        taken = group.run(f"{label}Sampling", _rounds(tune * spacing), draws, spacing)
        while True:
            posterior, stats = group.datasets(taken)
            table = convergence_table(posterior)
            used = group.chains[0].sweeps
            room, worst = (max_sweeps - used) // draws, table["r_hat"].max()
            # Fewer chains are never called converged, but more sweeps would not change that.
            if is_converged(table, MIN_CHAINS) or room < spacing / 4 or math.isnan(worst):
                return posterior, stats, used
            description = f"{label}R-hat {worst:.3f}: sampling longer"
            if worst > _RETUNE_RHAT and room >= 2 * spacing:
                spacing = 2 * spacing if room >= 4 * spacing else room
                taken = group.run(description, [0], draws, spacing)
            else:
                more = draws * min(room, spacing) // spacing
                added = group.run(description, [], more, spacing)
                # Keep the same number of draws, spread over the longer run.
                kept = np.linspace(0, draws + more, draws + 1).round().astype(int)
                pairs = zip(taken, added, strict=True)
                taken = Draws(*(np.hstack([old, new[:, 1:]])[:, kept] for old, new in pairs))
                spacing = spacing * (draws + more) // draws


def _parts(total: int, size: int) -> list[int]:
    return [min(size, total - done) for done in range(0, total, size)]


def _rounds(sweeps: int) -> list[int]:
    """Tuning rounds that double in length and add up to ``sweeps``."""
    return [sweeps] if sweeps < 2 * _FIRST_ROUND else [*_rounds(sweeps // 2), sweeps - sweeps // 2]
