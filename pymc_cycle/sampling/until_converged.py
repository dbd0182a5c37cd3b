"""Running tempered chains for as long as they need, within a budget."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from pymc_cycle.advice import Option, Phrase
from pymc_cycle.errors import InputError
from pymc_cycle.sampling.convergence import CONVERGED_UNTHINNED, MIN_ESS, has_settled, least_ess
from pymc_cycle.sampling.group import ChainGroup
from pymc_cycle.sampling.progress import progress_bar
from pymc_cycle.sampling.search import SCOUT_SWEEPS
from pymc_cycle.sampling.target import Density, to_parameters

# Longer series have narrower modes, which short chains could all miss alike.
_SEARCH_PER_DATE, _LEAST_SEARCH = 150, 4000
# From this length on, scouts take over the search: one for so many dates, up to a limit.
LONG, _DATES_PER_SCOUT, _MOST_SCOUTS = 150, 60, 6
# The default number of draws and of tuning steps. Convergence is never judged on fewer draws.
_STEPS = 1000
# Beyond these the chains have found different modes, so their proposals are worth learning again.
_RETUNE_RHAT, _RETUNE_ESS = 1.03, 150
# Beyond this some chain has missed a mode altogether, and more of the same sample cannot pass.
_MISSED_RHAT = 1.1
# Beyond this, in so long a sample, a chain may lack a lesser mode.
_LACKING_RHAT, _LONG_SAMPLE = 1.015, 30_000

# From (chain, draw) values of a density's parameters to the posterior and its convergence table.
Judge = Callable[[dict[str, np.ndarray]], tuple[xr.Dataset, pd.DataFrame]]


def default_budget(n: int) -> int:
    """Sweeps per chain. A sweep's cost grows with n, so the longest wait stays about the same."""
    return max(400_000_000 // max(n, 100), 100_000)


class Plan(NamedTuple):
    """The sweeps of tuning, and the first sample: its draws, and the sweeps between them."""

    tuning: int
    draws: int
    spacing: int
    scouts: int


def first_plan(density: Density, draws: int, tune: int, max_sweeps: int) -> Plan:
    if max_sweeps < tune + draws:
        cause = f" is too few for {tune} tuning steps and {draws} draws. "
        raise InputError(
            Phrase(Option("max_sweeps", max_sweeps), cause, "Raise it, or ask for fewer draws.")
        )
    scouts = scouts_for(density, max_sweeps - tune - draws) if tune and density.dates >= LONG else 0
    max_sweeps -= scouts * SCOUT_SWEEPS
    dates = 100 if scouts else max(density.dates, 100)
    search = _SEARCH_PER_DATE * dates if density.kernel.narrow_modes else _LEAST_SEARCH
    share = max_sweeps * tune // (tune + min(draws, _STEPS))
    tuning = min(tune * math.ceil(search / _STEPS), share, max_sweeps - draws)
    room = max_sweeps - tuning
    judged = min(max(draws, _STEPS), room)
    spacing = min(math.ceil(max(search / 2, _LEAST_SEARCH) / judged), room // judged)
    return Plan(tuning=tuning, draws=judged, spacing=spacing, scouts=scouts)


def scouts_for(density: Density, room: int = 10**9) -> int:
    """As many as suit the series' length, within half of the sweeps that are left."""
    wanted = min(math.ceil(density.dates / _DATES_PER_SCOUT), _MOST_SCOUTS)
    return min(wanted, max(room, 0) // (2 * SCOUT_SWEEPS)) if density.kernel.head else 0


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

    While the chains have not converged, the sample grows. If they disagree badly, all that
    came before counts as tuning. The draws returned always come from frozen proposals.
    """
    plan = first_plan(density, draws, tune, max_sweeps)
    with (
        progress_bar(f"{label}Starting (the first run also compiles)", None, progressbar) as update,
        ThreadPoolExecutor(cores) as pool,
    ):
        group = ChainGroup(density, chains, seed, pool, update)

        def judged(count: int) -> tuple[xr.Dataset, pd.DataFrame]:
            return judge(density.named(to_parameters(group.target, group.coordinates(count))))

        group.sample(f"{label}Sampling", plan.draws, plan.spacing, plan.tuning, plan.scouts)
        retuned = False
        while True:
            posterior, table = judged(plan.draws)
            finished = settled = has_settled(table, chains)
            ess = least_ess(table)
            if settled and draws < plan.draws:
                posterior, thinned = judged(draws)
                # Once the kept draws are all but independent, more sweeps cannot help them.
                finished = has_settled(thinned, chains) or ess >= 2 * chains * draws
            worst, room = table["r_hat"].max(), max_sweeps - group.sweeps
            undefined = table["r_hat" if chains > 1 else "ess_bulk"].isna().any()
            if finished or undefined or room < max(group.length / 4, group.spacing):
                break
            news = f"R-hat {worst:.3f}, " * (chains > 1) + f"ESS {ess:.0f} of {MIN_ESS}"
            spent = f"{group.sweeps / max_sweeps:.0%} of the budget used"
            description = f"{label}Sampling longer ({news}, {spent})"
            missed = worst > _MISSED_RHAT
            enough = room >= max((0.5 if missed else 2) * group.length, plan.draws)
            apart = worst > (_LACKING_RHAT if group.length >= _LONG_SAMPLE else _RETUNE_RHAT)
            shared = bool(group.head) and enough and apart and group.share_modes()
            if (shared or worst > _RETUNE_RHAT or ess < _RETUNE_ESS) and enough:
                scouts = scouts_for(density, room - 4 * group.length) * (
                    missed and not group.scouts
                )
                for chain in group.chains:
                    if missed and not scouts and (retuned or not shared):
                        chain.search_harder()
                    elif group.head and retuned and not shared:
                        chain.expect_thin_modes()
                # New modes are tried for a while, so that their proposals fit them.
                tuning = group.length // 2 if scouts or shared else 0
                _sample_anew(group, description, plan.draws, room, tuning, scouts)
                retuned = True
            else:
                growth = 1.0 if ess < 0.6 * MIN_ESS else 0.5
                group.extend(description, min(math.ceil(growth * group.length), room), plan.draws)
        if posterior.sizes["draw"] != draws:
            posterior = judged(draws)[0]
        stats = group.statistics(posterior)
        if settled and draws < plan.draws:
            stats.attrs[CONVERGED_UNTHINNED] = 1
        return posterior, stats, group.sweeps


def _sample_anew(
    group: ChainGroup, description: str, draws: int, room: int, tuning: int, scouts: int
) -> None:
    """Count the sample as tuning, and take one twice as long, or as long as there is room for."""
    room -= scouts * SCOUT_SWEEPS
    tuning = min(tuning, (room - draws) // 3)
    length = 2 * group.length if room - tuning >= 4 * group.length else room - tuning
    group.sample(description, draws, length // draws, tuning, scouts)
