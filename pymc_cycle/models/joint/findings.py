"""Checks of the indicators, before a fit and after it."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from pymc_cycle.advice import Either, Option, Phrase, percent
from pymc_cycle.data.seasonality import seasonal_p_value
from pymc_cycle.models.findings import Finding

# The share of a series' yearly changes, below which the cycle hardly shows in it.
_LEAST_SHARE = 0.15
_SAME = 0.98  # the correlation of two series' changes
_LEAST_LIKENESS = 0.4  # of the cycle's yearly changes to the headline's
_SEASONAL_SIGNIFICANCE = 1e-5
_LEAST_PAIRS = 8
_SEASONAL = Either("pc.Indicator(..., seasonal=True)", "seasonal=yes after --indicator")
# Below 1, as errors in the sample flatter the model with more parameters.
_USEFUL = 0.97
# A correlation of quarterly changes, and its standard errors, that random series seldom pass.
_CLEAR_TIE, _CLEAR_ERRORS = 0.33, 3.3


def _changes(spec: Any, i: int, span: int, lag: int, last: int) -> pd.Series:
    """Of the means of series ``i`` over ``span`` steps that end as one does at ``last``."""
    member = spec.form.members[i]
    means = pd.Series(spec.values[:, i]).rolling(span, min_periods=span // member.span).mean()
    changes = means.diff(lag).iloc[last % span :: span]
    if member.seasons:  # a pattern would hide a tie, or feign one
        changes -= changes.groupby(changes.index % spec.calendar.per_year).transform("median")
    return changes


def _correlation(spec: Any, i: int, j: int, lag: int | None, method: str) -> float:
    """Of two series' changes over ``lag`` steps, or else over a period of the slower one."""
    slower = max((spec.form.members[k] for k in (i, j)), key=lambda member: member.span)
    one, other = (_changes(spec, k, slower.span, lag or slower.span, slower.last) for k in (i, j))
    both = pd.concat([one, other], axis=1)
    return float(np.nan_to_num(both.corr(method, min_periods=_LEAST_PAIRS).iloc[0, 1]))


def comovements(spec: Any) -> np.ndarray:
    """The rank correlation of each indicator's yearly changes with the headline's."""
    others = range(1, len(spec.form.members))
    return np.array([_correlation(spec, 0, i, spec.calendar.per_year, "spearman") for i in others])


def unrelated(spec: Any) -> bool:
    """Whether no indicator's changes go with the headline's, up to three quarters either way.

    A correlation must be both small and within chance, so a short sample gets the benefit of the
    doubt. So does a user who has set a prior for a loading.
    """
    if spec.priors.loading or any("loading" in x.priors for x in spec.indicators):
        return False
    year = spec.calendar.per_year
    for i, member in enumerate(spec.form.members[1:], 1):
        slower = max(spec.form.members[0], member, key=lambda member: member.span)
        span = max(slower.span, year // 4)
        one, other = (_changes(spec, k, span, span, slower.last).rank() for k in (0, i))
        if (count := (one + other).count()) < _LEAST_PAIRS:
            return False
        reach = max(3 * year // 4 // span, 1)
        with np.errstate(all="ignore"):
            largest = np.nanmax(
                np.abs([one.corr(other.shift(k)) for k in range(-reach, reach + 1)])
            )
            # Bartlett's allowance for series that are both persistent.
            inflation = 1 + 2 * np.nansum(
                [one.autocorr(k) * other.autocorr(k) for k in range(1, 5)]
            )
        if not largest < min(_CLEAR_TIE, _CLEAR_ERRORS * np.sqrt(max(inflation, 1) / count)):
            return False
    return True


def cautions(spec: Any) -> Iterator[Finding]:
    names = list(spec.observed)
    for i, j in combinations(range(len(names)), 2):
        # By ranks, so that logarithms do not hide a copy, nor one collapse feign it.
        if abs(_correlation(spec, i, j, None, "spearman")) > _SAME:
            yield Finding(
                code="duplicate_indicator",
                message=f"{names[i]!r} and {names[j]!r} move as one, so they look like the same "
                "series, which would count twice.",
                advice=f"Leave out {names[j]!r}.",
                caveat=f"{names[j]} repeats {names[i]}",
                indicators=(names[i], names[j]),
                grave=True,
            )
    if spec.begun > spec.data.per_year + 1:
        latest = max(spec.indicators, key=lambda x: x.series.index[-1].end_time)
        yield Finding(
            code="stale_headline",
            message=f"{spec.data.name!r} ends in {spec.data.index[-1]}, and {latest.name!r} runs "
            f"on to {latest.series.index[-1]}. All that lies between is treated as unpublished.",
            advice="Give a later release of the series, or end the indicators when it ends.",
            caveat=f"the indicators run on for over a year after {spec.data.index[-1]}",
            indicators=(latest.name,),
        )
    for x in spec.indicators:
        if not x.seasonal and seasonal_p_value(x.modelled) < _SEASONAL_SIGNIFICANCE:
            yield Finding(
                code="seasonal_indicator",
                message=f"The changes in {x.name!r} depend on the time of year, and it has no "
                "seasonals.",
                advice=Phrase("Use ", _SEASONAL, ", or an adjusted series."),
                caveat=f"{x.name} is seasonal",
                indicators=(x.name,),
            )


def check_indicators(process: Any) -> Iterator[Finding]:
    spec, shares = process.spec, np.median(process.roles["share"], axis=0)
    names = [x.name for x in spec.indicators]
    idle = [name for name, share in zip(names, shares[1:], strict=True) if share < _LEAST_SHARE]
    for name in idle:
        yield Finding(
            code="idle_indicator",
            message=f"{name!r} carries next to nothing: the cycle explains "
            f"{percent(shares[1 + names.index(name)])} of its yearly changes.",
            advice="Leave it out, for a quicker fit with much the same answer.",
            indicators=(name,),
        )
    if idle == names:
        yield Finding(
            code="weak_cycle",
            message="No indicator shares the cycle, so the gap rests on the headline alone.",
            advice="Fit the headline alone, which weighs the evidence that it has a cycle.",
            cycle=1,
            caveat="a description only: no indicator shares the cycle",
            grave=True,
        )
    else:
        yield from _check_owner(process, names[int(shares[1:].argmax())], shares)
    yield from _check_predictions(process)


def _check_owner(process: Any, strongest: str, shares: np.ndarray) -> Iterator[Finding]:
    """Whether the cycle is still the headline's."""
    spec, year = process.spec, process.spec.data.per_year
    gap = pd.Series(process.shared_cycle()).diff(year)
    likeness = gap.corr(pd.Series(spec.unbroken.values).diff(year), "spearman")
    if likeness < 0:
        yield Finding(
            code="inverted_cycle",
            message=f"The cycle is upside down: it follows {strongest!r}, and tends to fall when "
            f"{spec.data.name!r} rises (correlation {likeness:.2f}).",
            advice=f"Leave out {strongest!r}, or give its loading a prior of the right sign.",
            caveat=f"{strongest} has turned the cycle upside down",
            indicators=(strongest,),
            grave=True,
        )
    elif likeness < _LEAST_LIKENESS or shares[0] < _LEAST_SHARE:
        yield Finding(
            code="captured_cycle",
            message=f"{strongest!r} has captured the cycle, which explains "
            f"{percent(shares[1:].max())} of its yearly changes and only {percent(shares[0])} of "
            f"those of {spec.data.name!r}.",
            advice=f"Leave out {strongest!r}, or check its kind of trend.",
            caveat=f"the cycle is that of {strongest}, and explains little of the series itself",
            indicators=(strongest,),
            grave=True,
        )


def _check_predictions(process: Any) -> Iterator[Finding]:
    """The one-step errors against those of an AR(2), each with parameters of the whole sample."""
    spec = process.spec
    y, errors = process.stationary_sample(), process.one_step.errors.mean(axis=0)
    table = pd.DataFrame({"y": y, 1: y.shift(1), 2: y.shift(2), "one": 1.0, "ours": errors})
    if spec.seasonal:
        table[3], table[4] = y.shift(spec.data.per_year), y.shift(spec.data.per_year + 1)
    first = np.isfinite(spec.values[:, 1:]).any(axis=1).argmax() // process.span
    table = table.iloc[first + spec.data.per_year :].dropna()
    if len(table) < 3 * _LEAST_PAIRS:
        return
    ours, target = table.pop("ours").to_numpy(), table.pop("y").to_numpy()
    # Least absolute errors, so that one collapse decides neither the rival nor the verdict.
    design, weights = table.to_numpy(), np.ones(len(table))
    for _ in range(30):
        rival = target - design @ np.linalg.lstsq(design * weights[:, None], target * weights)[0]
        weights = 1 / np.sqrt(np.abs(rival) + 0.01 * np.abs(rival).mean() + 1e-300)
    if (ratio := np.abs(ours).mean() / np.abs(rival).mean()) > _USEFUL:
        yield Finding(
            code="indicators_do_not_help",
            message=f"With the indicators, {spec.data.name!r} is predicted "
            f"{'hardly' if round(ratio, 2) < 1 else 'no'} better than from its own past: the "
            f"errors are {ratio:.2f} times those of an autoregression.",
            advice="Give the nowcast little weight, or add an indicator that is closer to the "
            "headline, such as production.",
            caveat="the indicators do not improve the nowcast",
        )


def remedy(spec: Any, code: str) -> str:
    """What to try after a general finding, where the advice for one series would not do."""
    if code == "autocorrelated_residuals":
        return Phrase("Try another band in ", Option("periods"), ", or other indicators.")
    if code == "chains_disagree":
        return "Or leave out an indicator: two that tell different stories make two modes."
    return ""
