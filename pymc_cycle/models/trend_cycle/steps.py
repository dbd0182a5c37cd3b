"""The steps of the Kalman filter, on lanes.

Each cycle's states are kept in a frame that turns with it, and the seasonals as one effect for
each season. So nothing rotates but the loadings: a state is only damped, and gains its slope.
"""

import numpy as np

from pymc_cycle.compiled.elementary import sincos
from pymc_cycle.compiled.jit import compiled
from pymc_cycle.compiled.lanes import Lanes, load, splat, store
from pymc_cycle.models.trend_cycle import layout
from pymc_cycle.models.trend_cycle.layout import Rows


@compiled(inline=True)
def _at(rows: Rows, i: int, j: int) -> int:
    return rows.covariance + max(i, j) * rows.states + min(i, j)


@compiled(inline=True)
def add(table: np.ndarray, row: int, value: Lanes) -> None:
    store(table, row, load(table, row) + value)


@compiled
def start(settings: np.ndarray, table: np.ndarray, rows: Rows) -> None:
    """Each state's damping and shock variance, and the states' law at the first date."""
    table[rows.loading : rows.mean] = 0.0
    heads, seasons = rows.heads, rows.heads - rows.first_season
    for w in range(table.shape[1]):
        column = table[:, w]
        slow = heads if settings[layout.TRENDING] else 0
        memory, shock = column[layout.PHI_SLOW], column[layout.SIGMA_SLOW] ** 2
        column[rows.damping + slow], column[rows.shock + slow] = memory, shock
        column[_at(rows, slow, slow)] = shock / (1 - memory**2)
        if settings[layout.TRENDING]:
            column[rows.damping], column[rows.shock] = 1.0, column[layout.SIGMA_LEVEL] ** 2
            column[rows.covariance] = column[layout.SIGMA_START] ** 2
        for i in range(1, rows.first_season):
            rho = column[rows.rho + (i - 1) // 2]
            variance, kept = column[rows.sigma_cycle + (i - 1) // 2] ** 2, 1 - rho**2
            column[rows.damping + i], column[_at(rows, i, i)] = rho, variance
            if i >= rows.slopes:
                column[rows.shock + i] = variance * kept
                continue
            shock = variance * kept**3 / (1 + rho**2)
            column[rows.damping + heads + i], column[rows.shock + heads + i] = rho, shock
            column[_at(rows, heads + i, heads + i)] = shock / kept
            column[_at(rows, heads + i, i)] = shock * rho / kept**2
        for i in range(rows.first_season, heads):
            column[rows.damping + i] = 1.0
            column[rows.shock + i] = column[layout.SIGMA_SEASONAL] ** 2
            for j in range(rows.first_season, i + 1):
                column[_at(rows, i, j)] = ((i == j) - 1 / seasons) * column[
                    layout.SIGMA_PATTERN
                ] ** 2
    for j in range(rows.cycles):
        sine, cosine = sincos(load(table, rows.lam + j))
        store(table, rows.turn + 2 * j, cosine)
        store(table, rows.turn + 2 * j + 1, sine)
        store(table, rows.loading + 1 + 2 * j, splat(1.0))


@compiled(inline=True)
def observed_part(table: np.ndarray, rows: Rows, vector: int, season: int) -> Lanes:
    """The loadings times a vector of states. ``season`` is the date's head, or zero."""
    total = load(table, vector)
    for i in range(1, rows.first_season):
        total += load(table, rows.loading + i) * load(table, vector + i)
    return total + load(table, vector + season) if season else total


@compiled(inline=True)
def covariance_with_cycle(table: np.ndarray, rows: Rows, i: int, cycle: int) -> Lanes:
    first = 1 + 2 * cycle
    along = load(table, rows.loading + first) * load(table, _at(rows, i, first))
    return along + load(table, rows.loading + first + 1) * load(table, _at(rows, i, first + 1))


@compiled(inline=True)
def find_reach(table: np.ndarray, rows: Rows, season: int) -> None:
    for i in range(rows.states):
        source = _at(rows, i, 0)
        for cycle in range(rows.cycles):
            total = load(table, source) + covariance_with_cycle(table, rows, i, cycle)
            source = rows.reach + i
            store(table, source, total)
        if season:
            store(table, rows.reach + i, load(table, source) + load(table, _at(rows, i, season)))
        elif not rows.cycles:
            store(table, rows.reach + i, load(table, source))


@compiled(inline=True)
def add_large_shock(table: np.ndarray, rows: Rows, variance: Lanes, in_slump: Lanes) -> None:
    """More variance for the trend and the longest cycle; `large_shocks.py` has the shares."""
    lasting = variance * load(table, layout.LASTING_SHARE)
    passing = (variance - lasting) * (1.0 - load(table, layout.NOISE_SHARE))
    slump = lasting * in_slump
    trend = lasting - slump if rows.cycles else lasting + passing
    add(table, rows.reach, trend)
    add(table, rows.covariance, trend)
    first = rows.first_season - 2
    for i in range(first, first + 2 if rows.cycles else first):
        loading = load(table, rows.loading + i)
        along, lift = (passing + slump) * loading, 1.0 - load(table, rows.damping + i)
        add(table, rows.reach + i, along)
        for j in range(first, i + 1):
            add(table, _at(rows, i, j), along * load(table, rows.loading + j))
        if rows.slopes > 1:
            slope, along = rows.heads + i, slump * lift * loading
            add(table, rows.reach + slope, along)
            for j in range(first, first + 2):
                add(table, _at(rows, slope, j), along * load(table, rows.loading + j))
            for j in range(first, i + 1):
                both = along * lift * load(table, rows.loading + j)
                add(table, _at(rows, slope, rows.heads + j), both)


@compiled(inline=True)
def advance_states(table: np.ndarray, rows: Rows, error: Lanes) -> None:
    """From this date's prediction to the next one's, and the loadings with it."""
    for i in range(rows.heads):
        head = load(table, rows.state + i) + load(table, rows.gain + i) * error
        head *= load(table, rows.damping + i)
        if i < rows.slopes:
            j = rows.heads + i
            slope = load(table, rows.state + j) + load(table, rows.gain + j) * error
            head += slope
            store(table, rows.state + j, load(table, rows.damping + j) * slope)
        store(table, rows.state + i, head)
    for i in range(0, 2 * rows.cycles, 2):
        cosine, sine = load(table, rows.loading + 1 + i), load(table, rows.loading + 2 + i)
        near, far = load(table, rows.turn + i), load(table, rows.turn + i + 1)
        store(table, rows.loading + 1 + i, cosine * near - sine * far)
        store(table, rows.loading + 2 + i, sine * near + cosine * far)


@compiled(inline=True)
def _updated(table: np.ndarray, rows: Rows, i: int, j: int) -> Lanes:
    return load(table, _at(rows, i, j)) - load(table, rows.gain + i) * load(table, rows.reach + j)


@compiled(inline=True)
def advance_covariance(table: np.ndarray, rows: Rows, volatility: Lanes) -> None:
    """The same for the covariance, in one pass over pairs of heads with their slopes."""
    damping, seasons = rows.damping, rows.heads - rows.first_season
    for i in range(rows.heads):
        k = rows.heads + i
        for j in range(min(i + 1, rows.slopes)):
            m = rows.heads + j
            cross = _updated(table, rows, i, m) * load(table, damping + i)
            heads = _updated(table, rows, i, j) * load(table, damping + i)
            if i < rows.slopes:
                slopes, other = _updated(table, rows, k, m), _updated(table, rows, k, j)
                cross += slopes
                heads += other
                other = other * load(table, damping + j) + slopes
                store(table, _at(rows, k, j), other * load(table, damping + k))
                slopes *= load(table, damping + k)
                store(table, _at(rows, k, m), slopes * load(table, damping + m))
            store(table, _at(rows, i, j), heads * load(table, damping + j) + cross)
            store(table, _at(rows, i, m), cross * load(table, damping + m))
        for j in range(rows.slopes, min(i + 1, rows.first_season)):
            both = load(table, damping + i) * load(table, damping + j)
            store(table, _at(rows, i, j), both * _updated(table, rows, i, j))
        if i >= rows.first_season:
            # The seasons' shocks sum to zero.
            shared = load(table, rows.shock + i) * volatility * (1 / seasons)
            for j in range(rows.first_season, i + 1):
                store(table, _at(rows, i, j), _updated(table, rows, i, j) - shared)
    for i in range(rows.states):
        add(table, _at(rows, i, i), load(table, rows.shock + i) * volatility)
