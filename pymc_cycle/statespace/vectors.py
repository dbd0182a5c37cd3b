"""The plan's program and its sparse vectors, on lanes."""

import numpy as np

from pymc_cycle.compiled.elementary import exp, log, sincos
from pymc_cycle.compiled.jit import compiled
from pymc_cycle.compiled.lanes import Lanes, if_above, load, splat, sqrt, store
from pymc_cycle.statespace import layout
from pymc_cycle.statespace.layout import Layout, series_rows


@compiled(allocates=False)
def run_program(settings: np.ndarray, table: np.ndarray) -> None:
    for k in range(int(settings[layout.TERMS])):
        line = layout.HEADER + 3 * k
        operation, result = settings[line], splat(settings[line + 1])
        if operation != layout.NUMBER:
            x, y = load(table, entry(settings, line + 1)), load(table, entry(settings, line + 2))
            if operation == layout.ADD:
                result = x + y
            elif operation == layout.SUB:
                result = x - y
            elif operation == layout.MUL:
                result = x * y
            elif operation == layout.DIV:
                result = x / y
            elif operation == layout.EXP:
                result = exp(x)
            elif operation == layout.LOG:
                result = if_above(x, 0.0, log(x), np.nan)
            elif operation == layout.SQRT:
                result = sqrt(x)
            else:
                sine, cosine = sincos(x)
                result = sine if operation == layout.SIN else cosine
        store(table, int(settings[layout.FIRST_TERM]) + k, result)


@compiled(inline=True)
def entry(settings: np.ndarray, place: int) -> int:
    return int(settings[np.uintp(place)])  # unsigned, so that nothing checks for a negative index


@compiled(inline=True)
def ends(settings: np.ndarray, at: Layout, vector: int) -> tuple[int, int]:
    return entry(settings, at.pointers + vector), entry(settings, at.pointers + vector + 1)


@compiled(inline=True)
def weight(settings: np.ndarray, table: np.ndarray, pair: int) -> Lanes:
    return load(table, entry(settings, pair + 1))


@compiled(inline=True)
def scalar(settings: np.ndarray, table: np.ndarray, at: Layout, which: int) -> Lanes:
    return weight(settings, table, entry(settings, at.pointers) + 2 * which)


@compiled(inline=True)
def add(table: np.ndarray, row: int, value: Lanes) -> None:
    store(table, row, load(table, row) + value)


@compiled(inline=True)
def dot(settings: np.ndarray, table: np.ndarray, first: int, last: int, rows: int) -> Lanes:
    """A sparse vector times the dense one that starts at ``rows``."""
    total = splat(0.0)
    for pair in range(first, last, 2):
        total += weight(settings, table, pair) * load(table, rows + entry(settings, pair))
    return total


@compiled(inline=True)
def spread(
    settings: np.ndarray, table: np.ndarray, first: int, last: int, rows: int, size: Lanes
) -> None:
    """Add ``size`` times a sparse vector to the dense one that starts at ``rows``."""
    for pair in range(first, last, 2):
        add(table, rows + entry(settings, pair), size * weight(settings, table, pair))


@compiled(inline=True)
def any_positive(table: np.ndarray, row: int) -> bool:
    found = False
    for lane in range(table.shape[1]):
        found |= table[row, lane] > 0
    return found


@compiled(inline=True)
def shock_variance(
    settings: np.ndarray, table: np.ndarray, at: Layout, first: int, date: int
) -> Lanes:
    """At one date, of the shock whose vector starts at ``first``, given that it acts."""
    kind, variance = entry(settings, first), weight(settings, table, first)
    if kind >= 0:
        variance *= load(table, series_rows(at, date, kind) + layout.OWN_VARIANCE)
    else:
        variance *= load(table, date + layout.VOLATILITY)
    return variance * load(table, date + layout.EXCESS) if kind >= layout.LARGE else variance


@compiled(inline=True)
def acts(kind: int, data: np.ndarray, t: int, ordinary: bool, large: bool) -> bool:
    if kind < layout.LARGE:
        return ordinary and (kind == layout.START) == (t == 0)
    return large and (kind == layout.LARGE or not np.isnan(data[t, kind]))
