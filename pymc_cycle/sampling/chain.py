"""One tempered chain: its dispersed start, its sweeps and its adaptation."""

import numpy as np

from pymc_cycle.advice import Phrase
from pymc_cycle.compiled.lanes import WIDTH, lane_table
from pymc_cycle.errors import InputError
from pymc_cycle.sampling import sweeps as rows
from pymc_cycle.sampling.mixture import MAX_COMPONENTS, fit_mixture, no_mixture, shares_table
from pymc_cycle.sampling.sweeps import Buffers, Draws, Ladder, Trail, Tuning, run_sweeps
from pymc_cycle.sampling.target import ANGLE, PRIOR_SCORE, Target, draw_coordinates, scored

_TRAIL_LENGTH = 3000
_SWEEPS_PER_COMPONENT = 2000


class TemperedChain:
    """Sweeps never adapt. They leave a trail, from which `adapt` makes a new `Tuning`."""

    def __init__(self, target: Target, rng: np.random.Generator, remedy: str = "") -> None:
        self.target = target
        starts = admissible_prior_draws(target, rng, remedy)
        history = starts[rng.integers(len(starts), size=(100, WIDTH))].swapaxes(1, 2).copy()
        walkers = lane_table(starts.shape[1])
        walkers[:] = history[0]
        self.ladder = Ladder(
            walkers=walkers,
            headings=np.zeros(WIDTH, int),
            counters=np.zeros(4, int),
            refusals=np.zeros(WIDTH - 1),
        )
        self._use(Tuning(np.linspace(1, 0, WIDTH) ** 3, history, no_mixture(target.kind == ANGLE)))

    def _use(self, tuning: Tuning) -> None:
        self.tuning = tuning
        proposal = lane_table(len(self.ladder.walkers))
        self.buffers = Buffers(
            proposal=proposal,
            shares=shares_table(tuning.mixture),
            table=lane_table(self.target.table_rows),
        )
        self.ladder.refusals[:] = 0
        self.trail = Trail(np.empty((_TRAIL_LENGTH, *proposal.shape)), np.array([0, 4]))

    @property
    def sweeps(self) -> int:
        return int(self.ladder.counters[rows.SWEEPS])

    @property
    def sweeps_since_adapting(self) -> int:
        return int(self.trail.marks[rows.ELAPSED])

    def advance(self, count: int, sweeps: int, rng: np.random.Generator) -> Draws:
        """Take ``count`` draws, ``sweeps`` apart."""
        z, counters = np.empty((count, len(self.target.kind))), np.empty((count, 4), int)
        draws = Draws(z=z, counters=counters, log_likelihoods=np.empty((count, WIDTH)))
        state = self.tuning, self.ladder, self.buffers, self.trail
        run_sweeps(self.target, *state, sweeps, draws, rng)
        return draws

    def adapt(self, rng: np.random.Generator) -> None:
        """Learn from the sweeps since the last call."""
        elapsed = self.sweeps_since_adapting
        if elapsed < 100:
            return
        # Space the temperatures so that every pair refuses swaps equally often.
        barrier = np.r_[0, np.cumsum(self.ladder.refusals / elapsed + 1e-4)]
        powers = np.interp(np.linspace(0, barrier[-1], WIDTH), barrier, self.tuning.powers)
        history = self.trail.records[: elapsed // self.trail.marks[rows.SPACING]]
        mixture = self.tuning.mixture
        if components := min(elapsed // _SWEEPS_PER_COMPONENT, MAX_COMPONENTS):
            mixture = fit_mixture(mixture.circular, history, components, rng)
        self._use(Tuning(powers, history, mixture))


def rates(counts: np.ndarray) -> dict[str, np.ndarray]:
    """Sampler statistics from increments of the counters, which are on the last axis."""
    sweeps = counts[..., rows.SWEEPS]
    return {
        "acceptance": counts[..., rows.ACCEPTED] / sweeps,
        "swap_rate": counts[..., rows.SWAPPED] / (sweeps * (WIDTH - 1) / 2),
        "round_trips": counts[..., rows.ROUND_TRIPS],
    }


def admissible_prior_draws(
    target: Target, rng: np.random.Generator, remedy: str = ""
) -> np.ndarray:
    found: list[np.ndarray] = []
    for _ in range(100):
        walkers = scored(target, draw_coordinates(target, rng, 1024))
        found.extend(walkers[np.isfinite(walkers[:, PRIOR_SCORE])])
        if len(found) >= 4 * WIDTH:
            return np.array(found)
    raise InputError(
        Phrase("Almost none of the prior keeps the filter stable on this series. ", remedy)
    )
