"""Checks of whether the model suits the series. docs/diagnostics.md explains the thresholds."""

from collections.abc import Iterator

import numpy as np
from scipy import stats

from pymc_cycle.analysis.components import standardized_residuals
from pymc_cycle.analysis.dependence import ljung_box, sample_acf
from pymc_cycle.analysis.findings import Finding
from pymc_cycle.analysis.posterior import Posterior
from pymc_cycle.model.priors import elements

# How often each test may raise a false alarm on a series that the model suits.
SIGNIFICANCE = 0.01
_LISTED_DATES = 8


def check_model(posterior: Posterior) -> Iterator[Finding]:
    if posterior.spec.cycles:
        yield from _phase_speed(posterior)
    residuals = standardized_residuals(posterior)
    yield from _autocorrelation(posterior, residuals)
    yield from _outliers(posterior, residuals)
    for j in range(posterior.spec.cycles):
        # The frequency of a cycle that is not there says nothing about its band.
        yield from list(_weak_cycle(posterior, j)) or _band_edge(posterior, j)
    if posterior.spec.cycles:
        yield from _gain_limit(posterior)


def rotation(posterior: Posterior) -> np.ndarray:
    """Each draw's (n + P_n)/n: how far its cycles turned, relative to their frequencies."""
    return 1 + posterior.paths.final.P / posterior.spec.data.n


def _phase_speed(posterior: Posterior) -> Iterator[Finding]:
    x, n, speed = posterior.parameters, posterior.spec.data.n, rotation(posterior)
    # Under a quarter matters little, and over a half voids the period even if it is chance.
    allowed = np.clip(3 * np.abs(x.alpha_P) / np.sqrt(x.omega * n), 0.25, 0.5)
    if np.mean(np.abs(speed - 1) > allowed) <= 0.5:
        return
    slow = np.mean(speed < 1) > 0.5
    typical = np.median(speed[(speed < 1) == slow])
    yield Finding(
        "stalled_phase" if slow else "racing_phase",
        f"The phase {'stalls' if slow else 'races'}: the cycles turn at {typical:.0%} of the "
        "speed that their periods imply. They are tracking the series, so their lengths and "
        "phases mean little.",
        "Try other bands in periods=, a trend=, or exclude= for extreme dates."
        if posterior.spec.level
        else "Use CycleModel(..., level=True), which gives persistent movements their own state.",
    )


def residual_lags(posterior: Posterior) -> int:
    """Two years of lags, at least 8, and at most a fifth of the sample."""
    data = posterior.spec.data
    return max(min(max(2 * int(data.per_year), 8), int(np.isfinite(data.values).sum()) // 5), 1)


def _autocorrelation(posterior: Posterior, residuals: np.ndarray) -> Iterator[Finding]:
    spec, lags = posterior.spec, residual_lags(posterior)
    acf, p_value = sample_acf(residuals, lags), ljung_box(residuals, lags)
    if not p_value < SIGNIFICANCE:
        return
    worst = int(np.abs(acf[1:]).argmax()) + 1
    yearly = spec.data.per_year > 1 and worst == spec.data.per_year
    if yearly and acf[worst] > 0:
        advice = 'The series may be seasonal. Use an adjusted one, or growth="yoy".'
    elif yearly:
        advice = (
            "That is typical of year-on-year rates, where a shock drops out a year later; "
            'growth="period" on seasonally adjusted levels avoids it.'
        )
    elif spec.level:
        advice = "Try one more cycle, a band of shorter periods=, or regressors=."
    else:
        advice = "Try CycleModel(..., level=True), or one more cycle."
    chance = "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"
    yield Finding(
        "autocorrelated_residuals",
        f"The residuals are autocorrelated, most at lag {worst} ({acf[worst]:+.2f}; Ljung-Box "
        f"{chance} over {lags} lags), so intervals may have the wrong width.",
        advice,
    )


def outlier_positions(residuals: np.ndarray) -> list[int]:
    """Rosner's generalised ESD test, in which a run of outliers cannot hide one another."""
    rest, removed, count = residuals.copy(), [], 0
    observed = int(np.isfinite(rest).sum())
    for m in range(observed, observed - observed // 10, -1):
        distance = np.abs(rest - np.nanmean(rest))
        removed.append(int(np.nanargmax(distance)))
        t = stats.t.isf(SIGNIFICANCE / (2 * m), m - 2)
        critical = (m - 1) * t / np.sqrt(m * (m - 2 + t**2))
        if distance[removed[-1]] > critical * np.nanstd(rest, ddof=1):
            count = len(removed)
        rest[removed[-1]] = np.nan
    return removed[:count]


def _outliers(posterior: Posterior, residuals: np.ndarray) -> Iterator[Finding]:
    positions, data = outlier_positions(residuals), posterior.spec.data
    if not positions:
        return
    shown = sorted(positions[:_LISTED_DATES])
    # The outliers inflate the fitted sd, so their size is told in that of the other dates.
    sizes = residuals / np.nanstd(np.delete(residuals, positions), ddof=1)
    listed = ", ".join(f"{data.index[i]} ({sizes[i]:+.1f} sd)" for i in shown)
    more = f" and {len(positions) - len(shown)} more" if len(positions) > len(shown) else ""
    labels = [str(data.index[i]) if data.dated else int(data.index[i]) for i in shown]
    yield Finding(
        "outliers",
        f"The residuals are too large for Normal noise at {listed}{more}. Such shocks move the "
        "amplitude and phase, and widen every interval.",
        f"If they are no part of the cycle, add {labels} to exclude=.",
    )


def _weak_cycle(posterior: Posterior, j: int) -> Iterator[Finding]:
    spec = posterior.spec
    path = posterior.paths.cycles[:, np.isfinite(spec.data.values), j]
    band = elements(spec.priors, "lam")[j]
    # A sine fitted to noise explains a chi-square(2) at each independent frequency of the band.
    frequencies = max(spec.data.n * (band.upper - band.lower) / (2 * np.pi), 1)
    explained = np.median((path**2).sum(axis=1) * posterior.parameters.omega)
    if explained < stats.chi2.isf(SIGNIFICANCE / frequencies, 2):
        reason = "it is no larger than a wave fitted to noise could be"
    elif path.var(axis=0).sum() > (path.mean(axis=0) ** 2).sum():
        reason = "the uncertainty of its path is larger than the path itself"
    elif np.median(_roughness(posterior, j)) > 0.5:
        reason = "its path jumps from date to date, more like noise than like a wave"
    else:
        return
    yield Finding(
        "weak_cycle",
        f"Cycle {j + 1} is too weak to tell from noise: {reason}. Do not rely on its period, "
        "phases or turning points.",
        f"Try cycles={spec.cycles - 1} or other bands in periods=, or compare with pc.select(y).",
        cycle=j + 1,
    )


def _roughness(posterior: Posterior, j: int) -> np.ndarray:
    """For each draw, 0 if the cycle is a sine of its own frequency, and 1 if it is white noise."""
    path, weight = posterior.paths.cycles[..., j], 2 * np.cos(posterior.parameters.lam[:, j])
    beyond_sine = path[:, 2:] - weight[:, None] * path[:, 1:-1] + path[:, :-2]
    return (beyond_sine**2).mean(axis=1) / ((2 + weight**2) * (path**2).mean(axis=1))


def _band_edge(posterior: Posterior, j: int) -> Iterator[Finding]:
    data, band = posterior.spec.data, elements(posterior.spec.priors, "lam")[j]
    prior = stats.beta(band.alpha, band.beta, band.lower, band.upper - band.lower)
    place = prior.cdf(posterior.parameters.lam[:, j])
    for distance, edge, end in ((place, band.lower, "long"), (1 - place, band.upper, "short")):
        quartile, median = np.quantile(distance, [0.25, 0.5])
        # A sharp posterior near an edge is harmless; one still rising at the edge is cut off.
        if median < 0.15 and quartile <= median / 2:
            period = f"{2 * np.pi / (data.per_year * edge):.3g} {data.unit}" if edge else "no limit"
            yield Finding(
                "band_edge",
                f"The period of cycle {j + 1} piles up at the {end} end of its band ({period}), "
                "so the band decides it, not the data.",
                f"Move that end in periods= to allow {end}er cycles"
                + (", or let trend= take up the slow movement." if end == "long" else "."),
                cycle=j + 1,
            )


def _gain_limit(posterior: Posterior) -> Iterator[Finding]:
    limit = posterior.spec.priors.gain_limit
    if limit is None:
        return
    # The gain is never below 1, so a flat density would put a tenth of the draws here.
    share = np.mean(posterior.gain > limit - (limit - 1) / 10)
    if share > 0.1:
        yield Finding(
            "gain_limit",
            f"The gain limit of {limit:g} shapes the posterior: {share:.0%} of the draws lie in "
            "the last tenth of its range, so the data would accept a less stable filter.",
            f"See whether your conclusions hold with priors=pc.Priors(gain_limit={2 * limit:g}), "
            "which samples more slowly" + ("." if posterior.spec.level else ", or level=True."),
        )
