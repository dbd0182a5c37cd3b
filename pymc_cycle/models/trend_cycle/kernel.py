"""The compiled filter: the log-likelihood for ``WIDTH`` walkers at once."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pymc_cycle.compiled.elementary import exp, log
from pymc_cycle.compiled.jit import compiled
from pymc_cycle.compiled.kernel import LOG_LIKELIHOOD, LOG_PRIOR, Kernel
from pymc_cycle.compiled.lanes import (
    WIDTH,
    absolute,
    align_stack,
    if_above,
    load,
    maximum,
    splat,
    sqrt,
    store,
)
from pymc_cycle.models.trend_cycle import layout, steps
from pymc_cycle.models.trend_cycle.large_shocks import AFTERSHOCK, SLUMP, THRESHOLD
from pymc_cycle.models.trend_cycle.layout import Rows, rows_of
from pymc_cycle.models.trend_cycle.values import Form, Parameters

LEAST_NU = 2.5
# Logarithms are slow, so the terms are multiplied over this many dates before one is taken.
_DATES_PER_LOG = 8


class Constants(NamedTuple):
    """The inputs that a fit holds fixed, and the ``turn``: 2 pi over the dates in a year."""

    turn: float
    start: float
    sigma_start: float
    phi_slow: float
    sigma_pattern: float


class Record(NamedTuple):
    """What the filter met, as (date, draw), (date, state, draw) or (date, cycle, state, draw).

    ``variance`` is the error's, before the ``extra`` of a large shock, and ``large`` is that extra
    with any aftershock. ``volatility`` multiplies every other shock's variance. ``with_cycles`` is
    each cycle's covariance with the updated states.
    """

    prediction: np.ndarray
    error: np.ndarray
    variance: np.ndarray
    volatility: np.ndarray
    extra: np.ndarray
    large: np.ndarray
    gain: np.ndarray
    with_cycles: np.ndarray


def make_kernel(
    y: np.ndarray, design: np.ndarray | None, form: Form, constants: Constants | None = None
) -> Kernel:
    """The kernel on a series.

    Without ``constants`` its inputs are the distribution's, with ``mu`` as coefficients of the
    ``design``, or as a value for each date if there is none. With them, its inputs are the free
    parameters of a `TrendCycleModel`, and the design is a column of ones and the regressors.
    """
    settings, changes = np.zeros(layout.SETTINGS), np.diff(y[np.isfinite(y)])
    settings[: len(form)] = form
    settings[layout.UNIT] = np.mean(changes**2) if changes.any() else 1.0
    settings[layout.KNOWN] = len(y)
    rows = rows_of(settings)
    inputs = {"rho": rows.rho, "drift": layout.DRIFT, "noise_share": layout.NOISE_SHARE}
    inputs |= {
        "alpha_h": layout.ALPHA_H,
        "phi_h": layout.PHI_H,
        "lasting_share": layout.LASTING_SHARE,
    }
    sizes = {"level": layout.SIGMA_LEVEL, "slow": layout.SIGMA_SLOW, "noise": layout.SIGMA_NOISE}
    sizes |= {"seasonal": layout.SIGMA_SEASONAL, "cycle": rows.sigma_cycle}
    if constants is None:
        inputs |= {f"sigma_{part}": row for part, row in sizes.items()}
        inputs |= {"lam": rows.lam, "nu": layout.NU, "mu": rows.mean, "phi_slow": layout.PHI_SLOW}
        inputs |= {"sigma_start": layout.SIGMA_START, "sigma_pattern": layout.SIGMA_PATTERN}
    else:
        inputs |= {f"{part}_ratio": row for part, row in sizes.items()}
        inputs |= {"sigma": layout.SIGMA, "log_wavelength": rows.lam, "nu_excess": layout.NU}
        inputs |= {"mean": rows.mean, "gamma": rows.mean + 1}
        settings[layout.FREE :] = True, *constants
    return Kernel(
        function=log_likelihood,
        settings=settings,
        data=y[:, None] if design is None else np.column_stack([y, design]),
        rows=rows.mean + (len(y) if design is None else design.shape[1]),
        inputs=inputs,
        narrow_modes=False,
    )


def run_filter(
    y: np.ndarray, form: Form, x: Parameters, mu: np.ndarray, later: np.ndarray
) -> Record:
    """Filter ``y``, and then go on through ``later``: (draw, date) errors in units of their scale.

    ``mu`` is (draw, date) over both.
    """
    n, each = mu.shape[1], layout.GAIN + form.states * (1 + form.cycles)
    kernel = make_kernel(np.r_[y, np.full(n - len(y), np.nan)], None, form)
    kernel.settings[[layout.RECORD, layout.KNOWN]] = each, len(y)
    first = kernel.rows + n
    inputs = {**kernel.inputs, "later": kernel.rows + len(y)}
    kernel = replace(kernel, rows=first + n * each, inputs=inputs)
    table = kernel.evaluate(vars(x) | {"mu": mu, "later": later}, list(range(first, kernel.rows)))
    table = table.reshape(n, each, len(x))
    vectors = table[:, layout.GAIN :].reshape(n, -1, form.states, len(x))
    return Record(
        prediction=table[:, layout.PREDICTION],
        error=table[:, layout.ERROR],
        variance=table[:, layout.VARIANCE],
        volatility=table[:, layout.VOLATILITY],
        extra=table[:, layout.EXTRA],
        large=table[:, layout.LARGE],
        gain=vectors[:, 0],
        with_cycles=vectors[:, 1:],
    )


@compiled(allocates=False)
def log_likelihood(settings: np.ndarray, data: np.ndarray, table: np.ndarray) -> None:
    rows = rows_of(settings)
    if settings[layout.FREE]:
        _from_free(settings, table, rows)
    steps.start(settings, table, rows)
    observed = _filter(settings, data, table, rows)
    for w in range(WIDTH):
        valid = abs(table[layout.PHI_SLOW, w]) < 1
        for j in range(rows.cycles):
            valid &= 0 <= table[rows.rho + j, w] < 1
        constant = -0.5 * math.log(2 * math.pi * settings[layout.UNIT])
        if settings[layout.ROBUST]:
            nu = table[layout.NU, w]
            valid &= nu > 0 and 0 <= table[layout.NOISE_SHARE, w] <= 1
            valid &= 0 <= table[layout.LASTING_SHARE, w] <= 1
            constant += math.lgamma(nu / 2 + 0.5) - math.lgamma(nu / 2) - 0.5 * math.log(nu / 2)
        table[LOG_LIKELIHOOD, w] += observed * constant
        table[LOG_PRIOR, w] = 0.0 if valid and table[LOG_PRIOR, w] < 0 else -math.inf


@compiled(inline=True)
def _from_free(settings: np.ndarray, table: np.ndarray, rows: Rows) -> None:
    """Turn a fit's free parameters into the distribution's inputs, in place."""
    for w in range(WIDTH):
        for row in range(layout.SIGMA_LEVEL, layout.SIGMA):
            table[row, w] *= table[layout.SIGMA, w]
        for j in range(rows.cycles):
            table[rows.sigma_cycle + j, w] *= table[layout.SIGMA, w]
            table[rows.lam + j, w] = settings[layout.TURN] * math.exp(-table[rows.lam + j, w])
        table[layout.NU, w] += LEAST_NU
        table[layout.SIGMA_START, w] = settings[layout.FIXED_SIGMA_START]
        table[layout.PHI_SLOW, w] = settings[layout.FIXED_PHI_SLOW]
        table[layout.SIGMA_PATTERN, w] = settings[layout.FIXED_PATTERN]
        if settings[layout.TRENDING]:
            table[rows.mean, w] = settings[layout.FIXED_START]


@compiled(inline=True)
def _filter(settings: np.ndarray, data: np.ndarray, table: np.ndarray, rows: Rows) -> int:
    """Count the observed dates, and sum their terms but for the constant.

    It leaves minus the smallest error variance in `LOG_PRIOR`, for the caller to check.
    """
    align_stack()
    n, columns, seasons = len(data), data.shape[1] - 1, rows.heads - rows.first_season
    robust, each, known = (
        settings[layout.ROBUST],
        int(settings[layout.RECORD]),
        settings[layout.KNOWN],
    )
    per_unit, observed = 1 / settings[layout.UNIT], 0
    threshold = THRESHOLD if settings[layout.LASTING] else 1.0
    level = absolute(load(table, layout.SIGMA_LEVEL)) * settings[layout.TRENDING]
    in_slump = if_above(level, 0.0, SLUMP, 1.0)
    nu, noise = load(table, layout.NU), load(table, layout.SIGMA_NOISE)
    noise, per_nu, per_next = noise * noise, 1.0 / nu, 1.0 / (nu + 1.0)
    log_volatility, volatility, smallest = splat(0.0), splat(1.0), splat(-math.inf)
    total, variances, tails, aftershock = splat(0.0), splat(1.0), splat(1.0), splat(0.0)

    for t in range(n):
        season = rows.first_season + t % seasons if seasons else 0
        prediction = steps.observed_part(table, rows, rows.state, season)
        if not columns:
            prediction += load(table, rows.mean + t)
        for i in range(columns):
            prediction += data[t, 1 + i] * load(table, rows.mean + i)
        steps.find_reach(table, rows, season)
        variance = steps.observed_part(table, rows, rows.reach, season) + noise * volatility
        variance += aftershock
        large, aftershock = aftershock, splat(0.0)
        smallest = maximum(smallest, 0.0 - variance)
        if robust:
            log_volatility *= load(table, layout.PHI_H)

        error, extra, precision = splat(0.0), splat(0.0), splat(0.0)
        if t >= known or not math.isnan(data[t, 0]):
            observed += 1
            if t < known:
                error = data[t, 0] - prediction
            else:
                error = load(table, rows.mean + n + t) * sqrt(variance)
            precision = 1.0 / variance
            square = error * error * precision
            variances *= variance * per_unit
            if robust:
                tails *= 1.0 + square * per_nu
                surprise = (nu + square) * per_next
                weight = 1.0 / surprise
                log_volatility += load(table, layout.ALPHA_H) * (square * weight - 1.0)
                extra = variance * maximum(0.0, surprise - threshold)
                precision = 1.0 / (variance + extra)
                large += extra
                if settings[layout.LASTING]:
                    shock = error * large * precision
                    aftershock = AFTERSHOCK * maximum(0.0, shock * shock - large)
            else:
                total += square
        if robust:
            steps.add_large_shock(table, rows, large, in_slump)
        for i in range(rows.states):
            store(table, rows.gain + i, load(table, rows.reach + i) * precision)

        if each:
            record = rows.mean + 2 * n + t * each
            store(table, record + layout.PREDICTION, prediction)
            store(table, record + layout.ERROR, error)
            store(table, record + layout.VARIANCE, variance)
            store(table, record + layout.VOLATILITY, volatility)
            store(table, record + layout.EXTRA, extra)
            store(table, record + layout.LARGE, large)
            _record_vectors(table, rows, record + layout.GAIN)
        steps.advance_states(table, rows, error)
        if settings[layout.TRENDING]:
            steps.add(table, rows.state, load(table, layout.DRIFT))
        if robust:
            volatility = exp(log_volatility)
        steps.advance_covariance(table, rows, volatility)
        if (n - 1 - t) % _DATES_PER_LOG == 0:
            total += log(variances)
            if robust:
                total += (nu + 1.0) * log(tails)
            variances, tails = splat(1.0), splat(1.0)

    store(table, LOG_LIKELIHOOD, -0.5 * total)
    store(table, LOG_PRIOR, smallest)
    return observed


@compiled(inline=True)
def _record_vectors(table: np.ndarray, rows: Rows, first: int) -> None:
    for i in range(rows.states):
        store(table, first + i, load(table, rows.gain + i))
        for cycle in range(rows.cycles):
            with_cycle = steps.covariance_with_cycle(table, rows, i, cycle)
            for j in range(1 + 2 * cycle, 3 + 2 * cycle):
                reach = load(table, rows.loading + j) * load(table, rows.reach + j)
                with_cycle -= load(table, rows.gain + i) * reach
            store(table, first + (1 + cycle) * rows.states + i, with_cycle)
