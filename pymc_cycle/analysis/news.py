"""Which release or revision moved the nowcast and the gap, and by how much, in any model.

The later model is taken from the earlier data to its own, one change at a time: the revisions, and
then each release from its expected value to its actual one. So the effects add up, and in a linear
model they are the weights times the surprises of Bańbura and Modugno (2014).
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from pymc_cycle.analysis.posterior import Posterior
from pymc_cycle.analysis.units import growth_of, in_data_units
from pymc_cycle.models.contract import Specification, Values
from pymc_cycle.models.paths import Means, Process

TARGETS = ["nowcast", "gap"]
RELEASE, REVISION, PARAMETERS = "release", "revision", "parameters"
# A series with more changes of a kind gets one row for them all. A new base would otherwise show
# as vast effects that cancel.
_MOST_ROWS = {REVISION: 6, RELEASE: 12}
_DRAWS = 320
Observed = Mapping[str, pd.Series]


class News(NamedTuple):
    effects: pd.DataFrame
    totals: pd.DataFrame


class _Change(NamedTuple):
    series: str
    dates: pd.Index
    kind: str


def usual_growth(spec: Specification) -> str | None:
    """What a nowcast is of: the growth of a trending level, and otherwise the series itself."""
    return "period" if spec.has_trend and spec.has_growth else None


def news(later: Posterior, earlier: Posterior) -> News:
    spec, growth = later.spec, usual_growth(later.spec) and usual_growth(earlier.spec)
    ahead, draws = spec.data.future_index(1)[0], _few_draws(later)
    dates = ahead, ahead if spec.begun else spec.data.index[-1]
    now, new = _aligned(earlier.spec, spec)

    def outlook(observed: Observed) -> np.ndarray:
        return _outlook(draws, spec.with_observed(observed), dates, growth)

    before, last = _outlook(_few_draws(earlier), earlier.spec, dates, growth), outlook(now)
    of_model, rows = last - before, []
    for kind in (REVISION, RELEASE):
        changes, start, causes, effects = list(_changes(now, new, kind)), last, [], []
        if kind == RELEASE and changes:
            now = _with_expectations(draws, spec, now, changes)
            last = outlook(now)
        for name, where, _ in changes:
            if len(where) == 1:
                causes.append((name, where[0], kind, now[name][where[0]], new[name][where[0]]))
            else:
                causes.append((name, f"{where[0]} to {where[-1]}", kind, np.nan, np.nan))
            now = now | {name: now[name].mask(now[name].index.isin(where), new[name])}
            previous, last = last, outlook(now)
            effects.append(last - previous)
        shared = _scaled_to(np.reshape(effects, (-1, len(TARGETS))), last - start)
        rows += [(*cause, *effect) for cause, effect in zip(causes, shared, strict=True)]
    if not later.draws.equals(earlier.draws) or np.abs(np.nan_to_num(of_model)).max() > 1e-9:
        rows.append((PARAMETERS, None, PARAMETERS, np.nan, np.nan, *of_model))
    totals = {"date": dates, "before": before, "after": last, "change": last - before}
    return News(
        pd.DataFrame(rows, columns=["series", "date", "kind", "expected", "actual", *TARGETS]),
        pd.DataFrame(totals, TARGETS),
    )


def _aligned(earlier: Specification, later: Specification) -> tuple[dict, dict]:
    """The earlier and the later values, on the same dates.

    An indicator that only one of the models has is part of the change of model.
    """
    old, new = earlier.observed, later.observed
    old[later.data.name] = old[earlier.data.name]
    then = {
        name: _on_dates_of(x, old.get(name, x), name != later.data.name) for name, x in new.items()
    }
    return then, {name: x.reindex(then[name].index) for name, x in new.items()}


def _on_dates_of(new: pd.Series, old: pd.Series, may_be_longer: bool) -> pd.Series:
    if new.index.dtype != old.index.dtype:
        return new
    withdrawn = old.index[old.index > new.index[-1]] if may_be_longer else new.index[:0]
    return old.reindex(new.index.append(withdrawn))


def _changes(old: Observed, new: Observed, kind: str) -> Iterator[_Change]:
    for name, before in old.items():
        differs = ~np.isclose(before, new[name], 1e-12, 0, equal_nan=True)
        dates = before.index[differs & (before.isna() == (kind == RELEASE))]
        groups = (
            [dates] if len(dates) > _MOST_ROWS[kind] else [dates[[i]] for i in range(len(dates))]
        )
        yield from (_Change(name, group, kind) for group in groups)


def _few_draws(fit: Posterior) -> Values:
    names = map(str, fit.inputs or [parameter.name for parameter in fit.spec.parameters])
    pooled = {name: fit.pooled(name) for name in names}
    return {name: x[:: -(-len(x) // _DRAWS)] for name, x in pooled.items()}


def _process(draws: Values, spec: Specification) -> Process:
    return spec.process(draws, Means(np.random.PCG64(0)))


def _held(spec: Specification, h: int) -> np.ndarray:
    return spec.regressors.to_numpy(float)[-1:].repeat(h, axis=0)


def _outlook(draws: Values, spec: Specification, dates: tuple, growth: str | None) -> np.ndarray:
    """The expected nowcast and gap, at their two dates."""
    index = spec.data.index
    h = max(_distance(index[-1], dates[0]), 1)
    paths, index = (
        _process(draws, spec).expected(_held(spec, h)),
        index.append(spec.data.future_index(h)),
    )
    mean = paths.series.mean(axis=0, keepdims=True)
    series = growth_of(spec, mean, index, growth) if growth else in_data_units(spec, mean, index)
    gap = paths.cycles[:, index.get_loc(dates[1])].sum(axis=1).mean() if spec.cycles else np.nan
    return np.array([series.draws()[0][dates[0]], gap])


def _distance(first: object, last: object) -> int:
    return int(getattr(last, "ordinal", last)) - int(getattr(first, "ordinal", first))  # type: ignore[call-overload]


def _with_expectations(
    draws: Values, later: Specification, known: Observed, changes: list[_Change]
) -> dict[str, pd.Series]:
    spec = later.with_observed(known)
    process, wanted = _process(draws, spec), dict[str, pd.Index]()
    for name, dates, _ in changes:
        wanted[name] = wanted[name].append(dates) if name in wanted else dates
    mean = process.expected(_held(spec, 1)).series.mean(axis=0)[:-1]
    expected = {spec.data.name: pd.Series(spec.to_data(mean), spec.data.index)}
    expected |= process.expected_indicators(wanted)
    return {
        name: x.fillna(expected[name][wanted[name]]) if name in wanted else x
        for name, x in known.items()
    }


def _scaled_to(effects: np.ndarray, total: np.ndarray) -> np.ndarray:
    """Share out, by size, what even the expected values would have moved in a nonlinear model."""
    sizes = np.abs(effects) + 1e-300
    return effects + (total - effects.sum(axis=0)) * sizes / sizes.sum(axis=0)


def news_words(found: News, spec: Specification) -> list[str]:
    """The move of the nowcast, and its largest causes."""
    total, unit = found.totals.loc["nowcast"], "%" * bool(usual_growth(spec))
    form = "{:+.2f}" if unit else "{:.4g}"
    before, after = (form.format(total[when]) + unit for when in ("before", "after"))
    moved = f"stays at {after}" if before == after else f"moved from {before} to {after}"
    rows = found.effects.iloc[np.argsort(-found.effects["nowcast"].abs().to_numpy())[:3]]
    causes = [
        f"{_cause(row)} {row.nowcast:{'+.2f' if unit else '+.3g'}}"
        for row in rows.itertuples()
        if abs(row.nowcast) >= (0.005 if unit else 1e-12)
    ]
    text = f"The nowcast of {'growth in ' * bool(unit)}{total['date']} {moved}"
    return [f"{text}: {'; '.join(causes)}." if causes else f"{text}."]


def _cause(row: tuple) -> str:
    _, series, date, kind, *_ = row
    if kind == PARAMETERS:
        return "new parameters"
    return f"{'the revision of ' * (kind == REVISION)}{series} for {date}"
