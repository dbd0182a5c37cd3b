"""Forecasts of the series or its growth, of the cycles and their phases, and of recession."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pymc_cycle.analysis import recessions
from pymc_cycle.analysis.bands import Label, labelled_bands
from pymc_cycle.analysis.clock import quadrant_shares
from pymc_cycle.analysis.components import by_cycle
from pymc_cycle.analysis.posterior import Posterior
from pymc_cycle.analysis.prediction import SERIES, checked_horizon
from pymc_cycle.analysis.units import Quantity, growth_of, in_data_units
from pymc_cycle.data.regressors import align
from pymc_cycle.errors import InputError
from pymc_cycle.models.contract import Specification


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Projection:
    """The tables of a forecast; `Forecast` describes them."""

    series: pd.DataFrame
    cycles: pd.DataFrame
    phase_probabilities: pd.DataFrame
    draws: pd.DataFrame
    cycle_draws: dict[Label, pd.DataFrame]
    prob: float
    growth: str | None
    probability_negative: pd.Series
    recession_probabilities: pd.Series | None
    recession_by: pd.Series | None
    _history: pd.Series  # the data in the form of ``series``
    _from_origin: dict[Label, Quantity]  # the same draws, from the last date that is no forecast


def forecast(
    posterior: Posterior,
    h: int,
    regressors: Any,
    prob: float,
    growth: str | None,
    rng: np.random.Generator,
) -> Projection:
    spec, data = posterior.spec, posterior.spec.data
    n, index = data.n, data.future_index(checked_horizon(posterior, h))
    end, dates = n + len(index), data.index.append(index)
    beyond = recessions.YEARS_AHEAD * data.year if spec.has_trend else 0
    whole = posterior.run_on(h + beyond, rng, _future_regressors(posterior, regressors, index))

    series, history = in_data_units(spec, whole.series[:, :end], dates), data.series
    if growth is not None:
        series = growth_of(spec, series.values, dates, growth)
        seen = growth_of(spec, np.full((1, n), np.nan), data.index, growth)
        history = seen.draws()[0]
    if len(series.index) == len(history):
        raise InputError(f"No year ends within h={h} dates. Use h={data.per_year} or more.")
    ahead = series.part(slice(len(history), None))
    cycles = {
        label: Quantity(x, dates[n - 1 :])
        for label, x in by_cycle(whole.cycles[:, n - 1 : end].copy()).items()
    }
    each = cumulative = None
    if spec.has_recessions:
        falls = recessions.in_recession(posterior, whole)[:, n:end]
        each = pd.Series(falls.mean(axis=0), index, name="recession")
        cumulative = pd.Series((falls.cumsum(axis=1) > 0).mean(axis=0), index, name="recession_by")
    return Projection(
        series=ahead.bands(prob),
        cycles=labelled_bands(by_cycle(whole.cycles[:, n:end]), index, prob),
        phase_probabilities=quadrant_shares(posterior.upright(whole.cycles[:, n - 1 : end]), index),
        draws=ahead.draws(),
        cycle_draws={label: x.draws().iloc[1:] for label, x in cycles.items()},
        prob=prob,
        growth=growth,
        probability_negative=(ahead.draws() < 0).mean(axis=1).rename("probability_negative"),
        recession_probabilities=each,
        recession_by=cumulative,
        _history=history,
        _from_origin=cycles | {SERIES: series.part(slice(max(len(history) - 1, 0), None))},
    )


def _future_regressors(posterior: Posterior, regressors: Any, index: pd.Index) -> np.ndarray:
    names = list(posterior.spec.given_regressors.columns)
    if regressors is None and names:
        raise InputError(
            f"The model has regressors ({', '.join(names)}), so a forecast needs their "
            f"values for {index[0]} to {index[-1]}. Pass them as regressors=. "
            f"{posterior.spec.remedy('future_regressors')}".strip()
        )
    if regressors is None:
        return np.zeros((len(index), posterior.spec.regressors.shape[1]))
    if not names:
        raise InputError("The model was fitted without regressors. Leave out regressors=.")
    future = align(regressors, posterior.spec.data, horizon=len(index))
    if list(future.columns) == [f"x{i}" for i in range(len(names))]:
        future.columns = pd.Index(names)
    if not set(names) <= set(future.columns):
        raise InputError(f"Future regressors need the columns {names}, got {list(future)}.")
    return (
        future[names]
        .reindex(columns=posterior.spec.regressors.columns, fill_value=0)
        .to_numpy(float)
    )


def out_of_range(spec: Specification, ahead: Projection) -> list[str]:
    """The doubt about an interval that goes below zero, for a series that may not be able to."""
    may_be_growth = spec.direction > 0 and not spec.has_trend
    if (
        ahead.growth
        or may_be_growth
        or not spec.data.series.min() > 0 > ahead.series["lower"].min()
    ):
        return []
    return [
        "the forecast's interval reaches below zero, where the series has never been; if it cannot "
        "go there, take logs"
    ]


def fan(forecast: Projection, label: Label) -> dict[float, pd.DataFrame]:
    """Nested bands of the series or of a cycle, opening from the sample's last date."""
    probs = [prob for prob in (0.5, 0.8) if prob < forecast.prob] + [forecast.prob]
    return {prob: forecast._from_origin[label].bands(prob) for prob in probs}
