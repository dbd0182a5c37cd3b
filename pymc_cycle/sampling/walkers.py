"""The default sampler for a smooth posterior of many parameters, where a ladder would be wasted.

Each chain climbs to a mode from its own draw of the prior, and spreads ``WIDTH`` walkers about it.
The chains learn one proposal together but never trade walkers, so R-hat fails if they stay in
different modes. A chain's draws are those of one walker after another, so the effective sample
size fails if its walkers do not mix.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import xarray as xr

from pymc_cycle.advice import Option, Phrase
from pymc_cycle.compiled.lanes import WIDTH, lane_table
from pymc_cycle.errors import InputError
from pymc_cycle.sampling import modes
from pymc_cycle.sampling.convergence import (
    CONVERGED_UNTHINNED,
    MIN_CHAINS,
    MIN_ESS,
    has_settled,
    least_ess,
)
from pymc_cycle.sampling.cores import one_blas_thread
from pymc_cycle.sampling.progress import Update, progress_bar
from pymc_cycle.sampling.proposal import Proposal
from pymc_cycle.sampling.target import (
    SCORES,
    Density,
    Target,
    draw_coordinates,
    make_target,
    score,
    to_coordinates,
    to_parameters,
)
from pymc_cycle.sampling.until_converged import Judge

# A mode this far below the highest, in log density, has no weight; its chain searches again.
_NEGLIGIBLE, _SEARCHES = 8.0, 3
_ACCEPTANCE, _STEPS = 0.2, 1000
_DRAWS_FOR_A_PART, _MOST_PARTS = 3, 8  # independent draws, for each parameter
_SWEEPS_PER_PARAMETER = 600  # the most that is tried, unless the user allows a number
Mover = Callable[[dict[str, np.ndarray]], dict[str, np.ndarray]]


def most_sweeps(density: Density) -> int:
    return _SWEEPS_PER_PARAMETER * len(make_target(density).kind)


def starting_mode(density: Density, likely: Mover, rng: np.random.Generator) -> modes.Mode:
    """From a draw of the prior, pulled half way in, and moved to where the model expects a mode."""
    target = make_target(density)
    prior = draw_coordinates(target, rng, 1000)
    halved = (prior[:WIDTH] + np.median(prior, axis=0)) / 2
    moved = density.joined(likely(density.named(to_parameters(target, halved))))
    with np.errstate(all="ignore"):  # a user's prior may rule the move out
        starts = np.where(np.isfinite(z := to_coordinates(target, moved)), z, halved)
    heights = modes.log_density(target, starts)
    if not np.isfinite(heights).any():
        raise InputError(
            "The likelihood cannot be worked out at draws from the priors. Check that they are in "
            f"the units of the data. {density.remedy}".strip()
        )
    return modes.climb(target, starts[heights.argmax()], prior.std(axis=0))


class Walkers:
    """``WIDTH`` for each chain, as (walker, coordinate) ``points``."""

    def __init__(
        self, target: Target, points: np.ndarray, rng: np.random.Generator, spread: Callable
    ) -> None:
        self.target, self.rng, self.spread = target, rng, spread
        chains = len(points) // WIDTH
        self.lanes = [lane_table(points.shape[1] + SCORES) for _ in range(chains)]
        self.tables = [lane_table(target.table_rows) for _ in range(chains)]
        self.points, self.heights = points, self._log_density(points)
        self.length, self.sweeps = 0.3, 0

    def _log_density(self, points: np.ndarray) -> np.ndarray:
        def of_chain(chain: int) -> np.ndarray:
            lanes = self.lanes[chain]
            lanes[:-SCORES] = points[chain * WIDTH : (chain + 1) * WIDTH].T
            score(self.target, lanes, self.tables[chain])
            return lanes[-SCORES:].sum(axis=0)

        return np.concatenate(list(self.spread(of_chain, range(len(self.lanes)))))

    def walk(
        self, proposal: Proposal, sweeps: int, spacing: int, update: Update, *, tuning: bool
    ) -> np.ndarray:
        """As (draw, walker, coordinate), with the acceptance since the last draw as one more."""
        count = len(self.points)
        moves, taken = np.zeros(count), []
        for sweep in range(1, sweeps + 1):
            # Short steps get a walker out of a corner, and long ones across to another mode.
            lengths = np.minimum(self.length * np.exp(self.rng.normal(0, 0.5, (count, 1))), 1)
            points, odds = proposal.step(self.points, lengths, self.rng)
            heights = self._log_density(points)
            with np.errstate(invalid="ignore"):
                odds += heights - self.heights
            good = odds > -self.rng.exponential(size=count)
            self.points[good], self.heights[good] = points[good], heights[good]
            moves += good
            if tuning:
                self.length = min(self.length * np.exp(0.3 * (good.mean() - _ACCEPTANCE)), 1.0)
            if sweep % spacing == 0:
                taken.append(np.column_stack([self.points, moves / spacing]))
                moves[:] = 0
            update(advance=1)
        self.sweeps += sweeps
        return np.array(taken)

    def learn(self, taken: np.ndarray, sweeps: int) -> Proposal:
        """From the draws of so many sweeps, with as many parts as they can tell apart."""
        _, count, columns = taken.shape
        each = count * (1 + sweeps * self.length**2 * _ACCEPTANCE / 4) / columns
        parts = int(np.clip(each // _DRAWS_FOR_A_PART, 1, _MOST_PARTS))
        with one_blas_thread():
            return Proposal.fitted(taken[..., :-1], min(0.2 / each, 0.5), parts, self.rng)

    def gather_strays(self) -> None:
        """While tuning, move any walker that is far below its chain's others to one of them."""
        for chain in np.arange(len(self.points)).reshape(-1, WIDTH):
            heights = self.heights[chain]
            stray = heights < np.median(heights) - 3.5 * np.sqrt(self.points.shape[1] / 2)
            stray |= ~np.isfinite(heights)
            if not stray.all():
                others = self.rng.choice(chain[~stray], stray.sum())
                self.points[chain[stray]] = self.points[others]
                self.heights[chain[stray]] = self.heights[others]


def sample_from_modes(
    density: Density,
    judge: Judge,
    likely: Mover,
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
    """As `sample_tempered`. A sweep moves each walker once."""
    each = -(-max(draws, _STEPS) // WIDTH)  # the draws of a walker, on which convergence is judged
    if max_sweeps < 2 * each:
        cause = f" is too few for {draws} draws. Raise it to {2 * each} or more."
        raise InputError(Phrase(Option("max_sweeps", max_sweeps), cause))
    target, rng = make_target(density), np.random.default_rng(seed)
    size = len(target.kind)
    with (
        progress_bar(
            f"{label}Finding the mode (the first run compiles)", None, progressbar
        ) as update,
        ThreadPoolExecutor(cores) as pool,
    ):
        spread = pool.map if cores > 1 else map
        walkers, proposal = _set_out(density, likely, chains, rng, spread)
        rounds = np.array([1, 2, 4, 8]) * size * tune // _STEPS
        rounds = rounds * min(rounds.sum(), max_sweeps // 2) // max(rounds.sum(), 1)
        update(description=f"{label}Tuning", total=int(rounds.sum()), completed=0)
        for sweeps in rounds[rounds >= 8]:
            taken = walkers.walk(proposal, sweeps, max(sweeps // 80, 1), update, tuning=True)
            walkers.gather_strays()
            proposal = walkers.learn(taken[len(taken) // 4 :], sweeps)

        def judged(count: int) -> tuple[xr.Dataset, pd.DataFrame, np.ndarray]:
            in_turn = taken.swapaxes(0, 1).reshape(chains, -1, size + 1)
            kept = in_turn[:, np.linspace(0, in_turn.shape[1] - 1, count).round().astype(int)]
            return *judge(density.named(to_parameters(target, kept[..., :-1]))), kept[..., -1]

        spacing = max(min(round(2.5 / walkers.length**2), (max_sweeps - walkers.sweeps) // each), 1)
        taken, sweeps, description = (
            np.empty((0, chains * WIDTH, size + 1)),
            each * spacing,
            "Sampling",
        )
        while True:
            update(description=label + description, total=sweeps, completed=0)
            taken = np.concatenate(
                [taken, walkers.walk(proposal, sweeps, spacing, update, tuning=False)]
            )
            posterior, table, acceptance = judged(max(draws, _STEPS))
            settled = has_settled(table, chains)
            room, length = max_sweeps - walkers.sweeps, len(taken) * spacing
            if settled or room < max(length // 4, spacing):
                break
            ess = least_ess(table)
            description = (
                f"Sampling longer (R-hat {table['r_hat'].max():.3f}, ESS {ess:.0f} of {MIN_ESS})"
            )
            proposal, sweeps = walkers.learn(taken, length), max(min(length // 2, room), spacing)
            if ess < MIN_ESS * 0.5 * chains / MIN_CHAINS and room >= length:  # count it as tuning
                taken, sweeps = taken[:0], min(2 * length, room)
            elif len(taken) >= 4 * each:
                taken, spacing = taken[1::2], 2 * spacing
        if draws < _STEPS:
            posterior, _, acceptance = judged(draws)
        coords = {dim: posterior[dim] for dim in ("chain", "draw")}
        stats = xr.Dataset({"acceptance": (("chain", "draw"), acceptance)}, coords)
        if settled and draws < _STEPS:
            stats.attrs[CONVERGED_UNTHINNED] = 1
        return posterior, stats, int(walkers.sweeps)


def _set_out(
    density: Density, likely: Mover, chains: int, rng: np.random.Generator, spread: Callable
) -> tuple[Walkers, Proposal]:
    def search(own: np.random.Generator) -> modes.Mode:
        return starting_mode(density, likely, own)

    target, found = make_target(density), list(spread(search, rng.spawn(chains)))
    for attempt in range(_SEARCHES + 1):
        best = max(found, key=lambda mode: mode.height)
        low = [i for i, mode in enumerate(found) if mode.height < best.height - _NEGLIGIBLE]
        again = spread(search, rng.spawn(len(low))) if attempt < _SEARCHES else [best] * len(low)
        for i, mode in zip(low, again, strict=True):
            found[i] = mode
    covariance = modes.covariance_at(target, best, draw_coordinates(target, rng, 1000).std(axis=0))
    proposal = Proposal.about(best.point, covariance)
    centres = np.repeat([mode.point for mode in found], WIDTH, axis=0)
    points = centres + 0.7 * rng.standard_normal(centres.shape) @ proposal.roots[0].T
    return Walkers(target, points, rng, spread), proposal
