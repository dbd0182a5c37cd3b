"""A backtest's forecasts of the first unpublished date, in the terms that a nowcast is given in."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pymc_cycle.analysis.news import usual_growth
from pymc_cycle.evaluation.baselines import REFERENCE
from pymc_cycle.evaluation.scores import score_table
from pymc_cycle.evaluation.tasks import Task
from pymc_cycle.models.contract import Specification

_GROUPS = "months", "series", "origin", "date"


def nowcast_row(task: Task, forecast: pd.Series, spec: Specification | None) -> dict[str, Any]:
    row, origin, date = forecast.to_dict(), task.case["origin"], forecast["date"]
    if growth := bool(spec and usual_growth(spec)):
        assert spec is not None
        last = task.data.values[-1]
        slope = spec.log_points(1.0) if spec.in_logs else 100 / last
        row |= {name: slope * (row[name] - last) for name in ("actual", "mean", "lower", "upper")}
        row["crps"] *= slope
    months = 0
    if isinstance(origin, pd.Period) and origin != task.data.index[-1]:
        first = date if isinstance(date, pd.Period) else pd.Period(ordinal=date - 1970, freq="Y")
        months = origin.asfreq("M", "end").ordinal - first.asfreq("M", "start").ordinal + 1
    return row | {"months": months, "growth": growth}


def nowcast_scores(nowcasts: pd.DataFrame, models: Sequence[str], by: Any) -> pd.DataFrame:
    table = score_table(nowcasts, models, REFERENCE, by, _GROUPS)
    reference = table["rmse"].where(table.index.get_level_values("model") == REFERENCE)
    groups = table.index.names[:-1]
    grouped = reference.groupby(level=groups) if groups else reference.groupby(np.zeros(len(table)))
    table.insert(1, "relative_rmse", table["rmse"] / grouped.transform("max"))
    return table


def lag_words(lags: Mapping[str, int]) -> str:
    if len(values := set(lags.values())) == 1:
        months = values.pop()
        return (
            f"Each value counts as published {months} month{'s' * (months != 1)} after its period."
        )
    listed = ", ".join(f"{name} {months}" for name, months in lags.items())
    return f"Months from the end of a period to its publication: {listed}."
