"""What the parameters imply in calm times: the headline's moments, and each indicator's role."""

from collections.abc import Mapping

import numpy as np

from pymc_cycle.models.joint.system import (
    BY_SERIES,
    CYCLE,
    STABLE,
    Form,
    add_cycle,
    cyclical,
)
from pymc_cycle.statespace import terms
from pymc_cycle.statespace.layout import START
from pymc_cycle.statespace.matrices import matrices
from pymc_cycle.statespace.system import System, always

Draws = Mapping[str, np.ndarray]
LONGEST_LEAD = 24  # months


def difference(form: Form) -> int:
    """The lag of the headline's changes that are stationary; zero if the series itself is."""
    return form.members[0].seasons or int(form.members[0].trend != STABLE)


def _cycle_covariances(form: Form, x: Draws, lags: int) -> tuple[np.ndarray, ...]:
    """As (draw, series, lag): each one's cyclical part with its own past, and with the cycle's.

    The third has the cycle with each part's past.
    """
    system, inputs = System(), terms.inputs(form.sizes)
    growth = add_cycle(system, inputs["lam"][0], inputs["rho"][0], form.order)
    for i in range(len(form.members)):
        own = {name: inputs[name][i] for name in BY_SERIES}
        system.readings[str(i)] = always(cyclical(own, growth))
    dense, cycle = matrices(system, x), system.states.index(CYCLE)
    rows, moved = dense.readings[:, 0], dense.covariance(START)
    found = np.empty((3, *rows.shape[:2], lags + 1))
    for lag in range(lags + 1):
        later = rows @ moved
        found[0, ..., lag], found[1, ..., lag] = (later * rows).sum(axis=2), later[..., cycle]
        found[2, ..., lag] = (rows * moved[:, None, cycle]).sum(axis=2)
        moved = dense.transition[:, 0] @ moved
    return tuple(found)


def _trend_covariance(form: Form, x: Draws, i: int, k: np.ndarray) -> np.ndarray:
    """At ``k`` steps. A trend has none, and gives minus half the variance of its change."""
    memory = x["phi_slow"][:, [i]]
    slow = x["sigma_slow"][:, [i]] ** 2 / (1 - memory**2)
    if form.members[i].trend == STABLE:
        return slow * memory**k
    sums = (k * (1 - memory**2) - 2 * memory * (1 - memory**k)) / (1 - memory) ** 2
    steps = k if i else -2 * x["phi_level"] ** k / (1 - x["phi_level"] ** 2)
    return -(steps * x["sigma_level"][:, [i]] ** 2 + slow * sums) / 2


def _by_period(by_step: np.ndarray, span: int, lags: np.ndarray) -> np.ndarray:
    """The covariances of means over ``span`` steps."""
    shifts = range(1 - span, span)
    return np.sum([(span - abs(j)) * by_step[:, abs(lags * span + j)] for j in shifts], 0) / span**2


def autocovariance(form: Form, x: Draws, lags: int) -> np.ndarray:
    """Of the headline in its stationary form, as (draw, lag)."""
    headline, lag, k = form.members[0], difference(form), np.arange(lags + 1)
    steps, rho = np.arange((lags + lag + 1) * headline.span), x["rho"]
    smoothness = 1 + (form.order - 1) * steps * (1 - rho**2) / (1 + rho**2)
    by_step = x["loading"][:, :1] ** 2 * rho**steps * np.cos(steps * x["lam"]) * smoothness
    by_step += _trend_covariance(form, x, 0, steps)

    def at(k: np.ndarray) -> np.ndarray:
        return _by_period(by_step, headline.span, k) + (k == 0) * x["sigma_noise"][:, :1] ** 2

    if not lag:
        return at(k)
    # Two yearly changes that are k apart share the seasonal shocks of the dates in both.
    shared = np.maximum(headline.seasons - k, 0) * ((k == 0) - 1 / max(headline.seasons, 1))
    seasonal = headline.span * x["sigma_seasonal"][:, :1] ** 2 * shared
    return 2 * at(k) - at(k - lag) - at(k + lag) + seasonal


def roles(form: Form, x: Draws, months: int) -> dict[str, np.ndarray]:
    """Each series' ``loading``, ``lead`` in months and ``share``, as (draw, series).

    The lead is the shift at which the half-yearly changes of its cyclical part are most like the
    cycle's; levels would stress slow swings, whose timing the data hardly show. The loading is
    their slope on the headline's at that shift. The share is of the variance of its yearly changes.
    """
    year, reach = 12 // months, LONGEST_LEAD // months
    half = max(year // 2, 1)
    own, behind, ahead = _cycle_covariances(form, x, reach + half)
    levels = np.concatenate([behind[..., :0:-1], ahead], axis=2)
    shifted = 2 * levels[..., half:-half] - levels[..., : -2 * half] - levels[..., 2 * half :]
    # All draws take the sign of the mean's peak, or their leads would lie half a cycle apart.
    usual = np.abs(shifted.mean(axis=0, keepdims=True)).argmax(axis=2, keepdims=True)
    slope = np.take_along_axis(shifted, usual, 2)
    best = (shifted * slope.mean(axis=0)).argmax(axis=2, keepdims=True).clip(1, 2 * reach - 1)
    left, peak, right = (np.take_along_axis(shifted, best + j, 2)[..., 0] for j in (-1, 0, 1))
    with np.errstate(all="ignore"):  # the top of a parabola through the three
        between = np.nan_to_num((left - right) / (2 * (left - 2 * peak + right))).clip(-1, 1)
    shares = []
    for i, member in enumerate(form.members):
        lags, trend = (
            np.array([0, year // member.span]),
            _trend_covariance(form, x, i, np.arange(reach + 1)),
        )
        cycle, rest = (-np.diff(_by_period(c, member.span, lags))[:, 0] for c in (own[:, i], trend))
        shares.append(cycle / (cycle + rest + x["sigma_noise"][:, i] ** 2))
    return {
        "loading": slope[..., 0] / shifted[:, :1, reach],
        "lead": months * (best[..., 0] + between - reach),
        "share": np.column_stack(shares),
    }
