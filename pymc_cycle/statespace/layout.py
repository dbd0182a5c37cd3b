"""Where the compiled passes find things: the plan in their settings, and the rows of their table.

The plan is a header, a program that works out the matrices' entries from the inputs, and numbered
sparse vectors. A vector is a run of pairs: a state, and the table's row that holds its weight.
"""

from typing import NamedTuple

import numpy as np

from pymc_cycle.compiled.jit import compiled

# The kinds of shock, beside the numbers of the series.
START, ORDINARY, LARGE = -3, -2, -1
OPERATIONS = ("number", "add", "sub", "mul", "div", "exp", "log", "sqrt", "sin", "cos")
NUMBER, ADD, SUB, MUL, DIV, EXP, LOG, SQRT, SIN, COS = range(len(OPERATIONS))
STATES, SERIES, SHOCKS, READINGS, PERIOD, ROBUST, RECORD, FIRST_TERM, TERMS, HEADER = range(10)
# The entries of vector 0. Each series' noise variance follows, with its share of a large shock.
NU, ALPHA_H, PHI_H, THRESHOLD, NOISES = range(5)
# A date's rows start with these, and with the smoother's sum of its shocks.
DENSITY, SQUARE, VOLATILITY, EXCESS, SHOCK = range(5)
# Then come these for each series. The first two are given the date's later series, before any
# large shock. REACH is the error's covariance with each state, and then minus the error.
PREDICTION, VARIANCE, OWN_VARIANCE, VALUE, OFFSET, NOISE, PRECISION, SURPRISE, REACH = range(9)


class Layout(NamedTuple):
    states: int
    series: int
    shocks: int
    readings: int
    period: int
    pointers: int  # in the settings: where each vector starts
    # The number of the first vector of each sort. Those that vary go phase by phase.
    offsets: int
    directions: int  # each starts with a pair for its kind and variance
    loadings: int
    steps: int
    outputs: int
    # Rows of the table.
    constants: int  # of the density, by the count of values
    covariance: int  # its lower triangle, with the states' means as one more row
    dates: int
    per_series: int
    per_date: int  # zero unless a record is kept


@compiled(inline=True)
def layout_of(settings: np.ndarray) -> Layout:
    states, series, shocks = int(settings[STATES]), int(settings[SERIES]), int(settings[SHOCKS])
    period, loadings = int(settings[PERIOD]), 1 + series + shocks
    constants = int(settings[FIRST_TERM] + settings[TERMS])
    per_series = REACH + states + 1
    return Layout(
        states=states,
        series=series,
        shocks=shocks,
        readings=int(settings[READINGS]),
        period=period,
        pointers=HEADER + 3 * int(settings[TERMS]),
        offsets=1,
        directions=1 + series,
        loadings=loadings,
        steps=loadings + period * series,
        outputs=loadings + period * (series + states),
        constants=constants,
        covariance=constants + series + 1,
        dates=constants + series + 1 + (states + 1) * (states + 2) // 2,
        per_series=per_series,
        per_date=int(settings[RECORD]) * (SHOCK + states + series * per_series),
    )


@compiled(inline=True)
def series_rows(at: Layout, date: int, i: int) -> int:
    """The first row of series ``i`` among those that start at ``date``."""
    return date + SHOCK + at.states + i * at.per_series
