"""One tempered chain: its dispersed start, its sweeps and its adaptation."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import erfinv

from pymc_cycle.advice import Phrase
from pymc_cycle.compiled.lanes import WIDTH, lane_table, random_stream
from pymc_cycle.errors import InputError
from pymc_cycle.sampling import sweeps as rows
from pymc_cycle.sampling.convergence import convergence_table
from pymc_cycle.sampling.mixture import Components, make_mixture, workspace
from pymc_cycle.sampling.peaks import Peaks
from pymc_cycle.sampling.search import Head, scout
from pymc_cycle.sampling.sweeps import Buffers, Draws, Ladder, Trail, Tuning, run_sweeps
from pymc_cycle.sampling.target import ANGLE, PRIOR_SCORE, Target, draw_coordinates, scored

_TRAIL_LENGTH, _HISTORY_LENGTH = 4096, 256
_MAX_COMPONENTS = 24
LEAST_ROUND, _SWEEPS_FOR_A_MIXTURE = 100, 300
# Gaps between rungs are measured as erfinv of the share of swaps refused, which for a Normal
# log-likelihood is proportional to the difference in power. Rungs to spare are cold ones.
_USUAL_GAP, _MOST_COLD = erfinv(0.4), 0.625
# With wider gaps than this the ladder gains a block, once it has had time to settle.
_WIDEST_GAP, _SWEEPS_TO_SETTLE, _MAX_RUNGS = erfinv(0.55), 1000, 64
# In so long a run walkers stick in thin modes. Among more walkers, each such one counts for less.
_LONG_RUN = 100_000
_BEND = 4  # powers are spaced evenly in this root of theirs, until more is known


class TemperedChain:
    """Sweeps never adapt. They leave a trail, from which `adapt` makes a new `Tuning`."""

    def __init__(self, target: Target, rng: np.random.Generator, remedy: str = "") -> None:
        self.target, self.circular = target, target.kind == ANGLE
        self.gap, self.blocks = _USUAL_GAP, 1
        starts = admissible_prior_draws(target, rng, remedy)
        history = starts[rng.integers(len(starts), size=(100, 1, WIDTH))].swapaxes(2, 3)
        self.ladder = Ladder.of(history[0])
        self.peaks = Peaks(self.circular)
        self.cold: Components | None = None  # the mixture of the coldest rungs
        self._use(np.linspace(1, 0, WIDTH) ** _BEND, history, lane_table(1, 0, 0))

    def _use(self, powers: np.ndarray, history: np.ndarray, mixture: np.ndarray) -> None:
        recent = history[:: math.ceil(len(history) / _HISTORY_LENGTH)].swapaxes(0, 1).copy()
        self.tuning = Tuning(
            powers=powers,
            circular=self.circular,
            history=recent,
            mixture=mixture,
            thin=self.blocks > 1,
        )
        shape = self.ladder.walkers.shape
        self.buffers = Buffers(
            moved=lane_table(*shape[:-1]),
            notes=np.zeros((rows.NOTES, len(powers))),
            work=workspace(mixture.shape[1], len(self.circular)),
            table=lane_table(self.target.table_rows),
        )
        self.ladder.refusals[:] = 0
        self.trail = Trail(records=np.empty((_TRAIL_LENGTH, *shape)), marks=np.array([0, 4]))

    @property
    def sweeps(self) -> int:
        return int(self.ladder.counters[rows.SWEEPS])

    @property
    def sweeps_since_adapting(self) -> int:
        return int(self.trail.marks[rows.ELAPSED])

    def advance(self, count: int, sweeps: int, rng: np.random.Generator) -> Draws:
        """Take ``count`` draws, ``sweeps`` apart."""
        return self.advance_on(random_stream(rng), count, sweeps)

    def advance_on(self, stream: np.ndarray, count: int, sweeps: int) -> Draws:
        """`advance` for many short calls, which would spend their time on seeding streams."""
        draws = Draws.empty(count, len(self.circular), len(self.tuning.powers))
        state = self.tuning, self.ladder, self.buffers, self.trail
        run_sweeps(self.target, *state, sweeps, draws, stream)
        return draws

    def _history(self) -> np.ndarray:
        return self.trail.records[: self.sweeps_since_adapting // self.trail.marks[rows.SPACING]]

    def send_scouts(
        self, count: int, head: Head, rng: np.random.Generator, report: Callable[[int], None]
    ) -> None:
        """Search for narrow modes, and propose jumps to them from the next adaptation on."""
        for _ in range(count):
            self.peaks.add(scout(self.target, head, rng, report))
        self.blocks = max(self.blocks, 2)  # narrow modes have thin ones beside them

    def learn_from(self, others: Sequence["TemperedChain"], rng: np.random.Generator) -> bool:
        """Propose jumps to any modes in which others spent time, and this chain did not."""
        if not self.cold or self.sweeps_since_adapting < _SWEEPS_TO_SETTLE:
            return False
        theirs = [other._cold_walkers() for other in others]
        return self.peaks.add_lacking(self._cold_walkers(), theirs, self.cold, rng)

    def _cold_walkers(self) -> np.ndarray:
        """As (walker, row), since the last adaptation."""
        walkers = self._history().swapaxes(2, 3)[:, self.tuning.powers.reshape(-1, WIDTH) > 0.85]
        return walkers.reshape(-1, walkers.shape[2])

    def remember_sticky_modes(self, rng: np.random.Generator) -> None:
        """Keep in all later proposals the places where cold walkers have lately been stuck."""
        if self.cold and self.sweeps_since_adapting >= _SWEEPS_TO_SETTLE:
            self.peaks.add_sticky(self._cold_walkers(), self.cold, rng)

    def expect_thin_modes(self) -> None:
        """Take shorter steps from the next adaptation on, with a block more of cold walkers.

        A walker leaves a thin mode by diffusion, which warmth hardly hastens.
        """
        self.blocks += 1

    def search_harder(self) -> None:
        """Space the rungs twice as finely at the next adaptation: warm walkers find the modes."""
        self.gap = _USUAL_GAP / 2

    def adapt(self, rng: np.random.Generator) -> None:
        """Learn from the sweeps since the last call."""
        elapsed, powers = self.sweeps_since_adapting, self.tuning.powers
        if elapsed < LEAST_ROUND:
            return
        barrier = np.r_[
            0, np.cumsum(erfinv((2 * self.ladder.refusals / elapsed).clip(1e-4, 0.999)))
        ]
        rungs = len(powers)
        if barrier[-1] > _WIDEST_GAP * (rungs - 1) and elapsed >= _SWEEPS_TO_SETTLE:
            rungs += WIDTH
        blocks = max(1 + elapsed // _LONG_RUN, round(_USUAL_GAP / self.gap), self.blocks)
        rungs = min(max(rungs, blocks * WIDTH), _MAX_RUNGS)
        gaps = min(
            math.ceil(max(barrier[-1] / self.gap, (1 - _MOST_COLD) * min(rungs, 2 * WIDTH))),
            rungs - 1,
        )
        levels = np.r_[np.zeros(rungs - gaps - 1), np.linspace(0, barrier[-1], gaps + 1)]
        # Each new rung learns from the old one that was most like it.
        nearest = np.interp(levels, barrier, np.arange(len(powers))).round().astype(int)
        nearest[: rungs - gaps] = np.arange(rungs - gaps) % np.sum(powers == 1)
        history = self._history()
        if not np.array_equal(nearest, np.arange(len(powers))):
            history = _on_rungs(history, nearest)
        if rungs > len(powers):
            # From different times, so that a walker that is stuck is not simply copied.
            times = rng.integers(len(history), size=(len(nearest) // WIDTH, 1, WIDTH))
            walkers = np.take_along_axis(history, times[None], 0)[0]
            self.ladder = Ladder.of(walkers, self.ladder.counters)
        powers = np.interp(levels, barrier, powers ** (1 / _BEND)) ** _BEND
        mixture = self.tuning.mixture
        if elapsed >= _SWEEPS_FOR_A_MIXTURE:
            count = min(math.isqrt(elapsed // _SWEEPS_FOR_A_MIXTURE), _MAX_COMPONENTS)
            fitted = self.peaks.fit(powers, history, count, rng)
            mixture, self.cold = make_mixture(*fitted), Components(*(x[0] for x in fitted))
        self._use(powers, history, mixture)


def _on_rungs(walkers: np.ndarray, rungs: np.ndarray) -> np.ndarray:
    """A ladder of the (.., block, row, lane) walkers on the given rungs."""
    block, lane = np.divmod(rungs.reshape(-1, 1, WIDTH), WIDTH)
    size = walkers.shape[-2]
    places = (block * size + np.arange(size)[:, None]) * WIDTH + lane
    return walkers.reshape(*walkers.shape[:-3], -1).take(places, axis=-1)


def own_ess(z: np.ndarray, circular: np.ndarray) -> np.ndarray:
    """The bulk ESS of each coordinate, from one chain's (draw, coordinate) values."""
    scalars = np.where(circular, np.sin(z), z).T[:, None]
    return convergence_table({str(i): x for i, x in enumerate(scalars)})["ess_bulk"].to_numpy()


def rates(counts: np.ndarray) -> dict[str, np.ndarray]:
    """Sampler statistics from increments of the counters, which are on the last axis."""
    sweeps = counts[..., rows.SWEEPS]
    return {
        "acceptance": counts[..., rows.ACCEPTED] / sweeps,
        "swap_rate": counts[..., rows.SWAPPED] / counts[..., rows.SWAPS_TRIED],
        "round_trips": counts[..., rows.ROUND_TRIPS],
    }


def admissible_prior_draws(
    target: Target, rng: np.random.Generator, remedy: str = ""
) -> np.ndarray:
    found: list[np.ndarray] = []
    for _ in range(100):
        walkers = scored(target, draw_coordinates(target, rng, 1024))
        found.extend(walkers[np.isfinite(walkers[:, PRIOR_SCORE])])
        if len(found) >= 128:
            return np.array(found)
    raise InputError(
        Phrase("Almost none of the prior keeps the filter stable on this series. ", remedy)
    )
