"""Where the kernel keeps things: its settings, and the rows of its table."""

from typing import NamedTuple

import numpy as np

from pymc_cycle.compiled.jit import compiled
from pymc_cycle.compiled.kernel import FREE_ROW

# The scalar parameters' rows. The four that a fit gives relative to SIGMA come first.
SIGMA_LEVEL, SIGMA_SLOW, SIGMA_NOISE, SIGMA_SEASONAL, SIGMA = range(FREE_ROW, FREE_ROW + 5)
DRIFT, SIGMA_START, PHI_SLOW, SIGMA_PATTERN = range(SIGMA + 1, SIGMA + 5)
NU, ALPHA_H, PHI_H, NOISE_SHARE, LASTING_SHARE, _VECTORS = range(SIGMA + 5, SIGMA + 11)
# Entries of the settings: the form, how to run, and then the constants of a fit.
CYCLES, ORDER, TRENDING, SEASONS, ROBUST, LASTING, UNIT, RECORD, KNOWN, FREE = range(10)
TURN, FIXED_START, FIXED_SIGMA_START, FIXED_PHI_SLOW, FIXED_PATTERN, SETTINGS = range(10, 16)
# A date's record starts with these. The gain follows, and each cycle's covariance with the states.
PREDICTION, ERROR, VARIANCE, VOLATILITY, EXTRA, LARGE, GAIN = range(7)


class Rows(NamedTuple):
    """The counts of states, as in `Form`, and the first row of each vector in the table."""

    cycles: int
    first_season: int
    heads: int
    slopes: int
    states: int
    lam: int
    rho: int
    sigma_cycle: int
    turn: int  # the cosine and sine of each lam
    loading: int  # the same of lam times the date, at the places of the cycles' heads
    damping: int
    shock: int
    state: int
    reach: int  # each state's covariance with the error
    gain: int
    covariance: int  # only the lower triangle is kept
    mean: int


@compiled(inline=True)
def rows_of(settings: np.ndarray) -> Rows:
    cycles = int(settings[CYCLES])
    first_season = 1 + 2 * cycles
    heads = first_season + int(settings[SEASONS])
    slopes = first_season if settings[ORDER] == 2 else 1
    states, loading = heads + slopes, _VECTORS + 5 * cycles
    return Rows(
        cycles=cycles,
        first_season=first_season,
        heads=heads,
        slopes=slopes,
        states=states,
        lam=_VECTORS,
        rho=_VECTORS + cycles,
        sigma_cycle=_VECTORS + 2 * cycles,
        turn=_VECTORS + 3 * cycles,
        loading=loading,
        damping=loading + states,
        shock=loading + 2 * states,
        state=loading + 3 * states,
        reach=loading + 4 * states,
        gain=loading + 5 * states,
        covariance=loading + 6 * states,
        mean=loading + (6 + states) * states,
    )
