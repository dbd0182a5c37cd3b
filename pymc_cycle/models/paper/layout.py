"""What the two compiled filters share: settings, a table, and their first and last steps."""

import math

import numpy as np

from pymc_cycle.compiled.elementary import log
from pymc_cycle.compiled.jit import compiled
from pymc_cycle.compiled.kernel import FREE_ROW, LOG_LIKELIHOOD, LOG_PRIOR
from pymc_cycle.compiled.lanes import Lanes, if_above, load, splat, store

# Rows of the table: two results, and the scalar parameters. The vectors follow.
SQUARES, GAIN_SQUARED, A, PHI_L, ALPHA_L, L0, OMEGA, VECTORS = range(FREE_ROW, FREE_ROW + 8)
# Entries of the settings. PAIRS counts the pairs of an amplitude and a phase: 1, or one a cycle.
CYCLES, PAIRS, ORDER, LEVEL, SCALE, LIMIT, ANGLES, PARTIAL, SHAPE, RATE, CONSTANT = range(11)
# The columns of the data that enter the mean, the amplitude and the phase, or BY_DATE if the table
# has the whole term for each date.
MEAN_COLUMNS, A_COLUMNS, P_COLUMNS, BY_DATE = 11, 12, 13, -1
# These hold the first row of each vector: the parameters, and then the filter's own.
Q, LAM, ANGLE, PHI, A0, ALPHA_A, ALPHA_P, MEAN, DELTA_A, DELTA_P = range(14, 24)
STATE, SLOPES, UNITS, S, SETTINGS = range(24, 29)


@compiled(inline=True)
def begin(settings: np.ndarray, table: np.ndarray) -> None:
    """Make angles of phase shifts, and fix the first q if the inputs are the free parameters."""
    angle, lam = int(settings[ANGLE]), int(settings[LAM])
    if not settings[ANGLES]:
        for j in range(int(settings[CYCLES])):
            store(table, angle + j, load(table, angle + j) * load(table, lam + j))
    if settings[PARTIAL] and settings[CYCLES]:
        store(table, int(settings[Q]), splat(1.0))


@compiled(inline=True)
def finish(settings: np.ndarray, table: np.ndarray, squares: Lanes, gain_squared: Lanes) -> None:
    store(table, SQUARES, squares)
    store(table, GAIN_SQUARED, gain_squared)
    wall = if_above(settings[LIMIT] * settings[LIMIT], gain_squared, 0.0, -math.inf)
    wall += if_above(1e300, squares, 0.0, -math.inf)
    if settings[PARTIAL]:
        fit = -settings[SHAPE] * log(settings[RATE] + 0.5 * squares)
    else:
        omega = load(table, OMEGA)
        fit = settings[SHAPE] * log(omega) - omega * (0.5 * squares)
        wall += if_above(omega, 0.0, 0.0, -math.inf)
    store(table, LOG_LIKELIHOOD, settings[CONSTANT] + fit)
    store(table, LOG_PRIOR, wall)
