"""Regressors, checked and lined up with the dates that need them."""

from typing import Any

import numpy as np
import pandas as pd

from pymc_cycle.errors import InputError


def align(regressors: Any, index: pd.Index) -> pd.DataFrame:
    """The rows for ``index``: by date where both sides have dates, and otherwise by position."""
    try:
        frame = pd.DataFrame(regressors)
    except (TypeError, ValueError):
        raise InputError("regressors must be a DataFrame, a Series or an array.") from None
    frame = frame.rename(columns=lambda name: name if isinstance(name, str) else f"x{name}")
    if frame.columns.has_duplicates:
        raise InputError("Two regressors share a name. Give each column its own.")
    if isinstance(index, pd.PeriodIndex) and not pd.api.types.is_numeric_dtype(frame.index):
        frame = _on_periods(frame, index).reindex(index)
    elif len(frame) == len(index):
        frame = frame.set_axis(index)
    elif not isinstance(index, pd.PeriodIndex) and index.isin(frame.index).all():
        frame = frame.loc[index]
    else:
        raise InputError(
            f"regressors has {len(frame)} rows, but {len(index)} are needed, for {index[0]} to "
            f"{index[-1]}. Give one row for each, or index them by date."
        )
    try:
        frame = frame.astype(float)
    except (TypeError, ValueError):
        raise InputError("regressors must be numeric. Turn categories into dummies.") from None
    rows, columns = np.nonzero(~np.isfinite(frame.to_numpy()))
    if len(rows):
        raise InputError(
            f"The regressor {frame.columns[columns[0]]!r} has no finite value for "
            f"{index[rows[0]]}. Give values for every date from {index[0]} to {index[-1]}."
        )
    return frame


def _on_periods(frame: pd.DataFrame, index: pd.PeriodIndex) -> pd.DataFrame:
    dates = frame.index
    try:
        if isinstance(dates, pd.DatetimeIndex):
            dates = dates.tz_localize(None)
        dates = pd.PeriodIndex(dates, freq=index.freq)
    except (TypeError, ValueError):
        raise InputError(
            f"The regressors' index cannot be read as dates like {index[0]}. "
            "Give them the same kind of index as the series."
        ) from None
    if dates.has_duplicates:
        raise InputError(
            f"The regressors have several rows for {dates[dates.duplicated()][0]}. "
            "Bring them to the series' frequency first."
        )
    return frame.set_axis(dates)
