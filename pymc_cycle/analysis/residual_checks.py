"""Checks of the residuals, in any model."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
import scipy  # which loads its slow parts on first use

from pymc_cycle.advice import Option, Phrase
from pymc_cycle.analysis.components import standardized_residuals
from pymc_cycle.analysis.dependence import ljung_box, sample_acf
from pymc_cycle.analysis.posterior import Posterior
from pymc_cycle.models.findings import SIGNIFICANCE, Finding

_LISTED_DATES = 8


def check_residuals(posterior: Posterior) -> Iterator[Finding]:
    residuals = standardized_residuals(posterior)
    yield from _autocorrelation(posterior, residuals)
    yield from _outliers(posterior, residuals)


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
        advice = spec.remedy("seasonal") or Phrase(
            "The series may be seasonal. Use an adjusted one, or ", Option("growth", "yoy"), "."
        )
    elif yearly and not spec.has_trend:
        advice = Phrase(
            "That is typical of year-on-year rates, where a shock drops out a year later; ",
            Option("growth", "period"),
            " on seasonally adjusted levels avoids it.",
        )
    else:
        advice = spec.remedy("autocorrelated_residuals") or "Try a richer model."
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
        t = -scipy.special.stdtrit(m - 2, SIGNIFICANCE / (2 * m))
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
    listed = ", ".join(f"{data.index[i]} ({residuals[i]:+.1f} sd)" for i in shown)
    more = f" and {len(positions) - len(shown)} more" if len(positions) > len(shown) else ""
    excluded = np.flatnonzero(data.excluded).tolist()
    yield Finding(
        code="outliers",
        message=f"The residuals are larger than the model expects at {listed}{more}. Such shocks "
        "can bend the fit, and widen its intervals.",
        advice=posterior.spec.remedy("outliers")
        or Phrase(
            "If they are no part of the cycle, use ",
            Option(
                "exclude", date_spans(data.index, [*excluded, *_episodes(posterior, positions)])
            ),
            ".",
        ),
        dates=tuple(str(data.index[i]) for i in shown),
    )


def _episodes(posterior: Posterior, outliers: list[int]) -> list[int]:
    """The outliers, and the dates that would take their place once they were excluded."""
    spec, dates = posterior.spec, list(outliers)
    few = posterior.draws.thin(draw=-(-posterior.draws.sizes["draw"] // 50))
    while outliers and len(dates) < spec.data.n / 5:
        data = replace(spec.data, excluded=spec.data.excluded | np.isin(range(spec.data.n), dates))
        without = replace(posterior, spec=replace(spec, data=data), draws=few)
        outliers = outlier_positions(standardized_residuals(without))
        dates += outliers
    return dates


def date_spans(index: pd.Index, positions: list[int]) -> list[str]:
    ordered = np.unique(positions)
    runs = np.split(ordered, np.flatnonzero(np.diff(ordered) > 1) + 1)
    return [":".join(dict.fromkeys(map(str, index[run[[0, -1]]]))) for run in runs]
