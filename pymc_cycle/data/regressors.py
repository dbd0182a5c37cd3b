"""Regressors, checked and lined up with the dates that need them."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from pymc_cycle.data.calendar import settle
from pymc_cycle.data.frames import as_pandas, by_date
from pymc_cycle.data.labels import stamps_in
from pymc_cycle.data.series import Observations, Rows
from pymc_cycle.data.spans import period_of
from pymc_cycle.data.words import says
from pymc_cycle.errors import CycleWarning, InputError


def align(regressors: Any, data: Observations, horizon: int | None = None) -> pd.DataFrame:
    """One row for each date of the sample, or for each of the ``horizon`` dates after it.

    Rows are matched by date, or else by their pandas labels. Rows that have neither are in the
    order in which the user gave the series; future ones are oldest first.
    """
    index = data.index if horizon is None else data.future_index(horizon)
    rows = data.rows if horizon is None else None
    rows = rows or Rows(dates=index, labels=None if data.dated else index)
    frame = _as_frame(regressors)
    labelled = isinstance(regressors, pd.Series | pd.DataFrame | dict)
    if rows.labels is not None and frame.index.equals(rows.labels):
        frame = frame.set_axis(rows.dates)
    elif data.calendar and (dates := _dates(frame.index, data)) is not None:
        frame = frame.set_axis(dates)
    elif labelled and _share_labels(frame.index, rows, future=horizon is not None):
        frame = _by_label(frame, rows)
    else:
        frame = _by_position(frame, rows, index)
    return _finite(frame.reindex(index))


def _as_frame(regressors: Any) -> pd.DataFrame:
    try:
        frame = pd.DataFrame(as_pandas(regressors))
    except (TypeError, ValueError):
        raise InputError("regressors must be a DataFrame, a Series or an array.") from None
    dated = by_date(frame)
    # A column of years may be meant as a trend, so only its name can make it the dates.
    if dated.index.dtype.kind not in "iuf" or says(str(dated.index.name), "time"):
        frame = dated
    frame = frame.rename(columns=lambda name: name if isinstance(name, str) else f"x{name}")
    if frame.columns.has_duplicates:
        raise InputError("Two regressors share a name. Give each column its own.")
    return frame


def _dates(labels: pd.Index, data: Observations) -> pd.Index | None:
    """The labels as dates of the series' kind, or None if they are not dates."""
    if labels.empty or isinstance(labels, pd.MultiIndex):
        return None
    if labels.hasnans:
        raise InputError("Some regressors have missing dates. Give them dates, or drop those rows.")
    calendar = data.index if data.dated else pd.PeriodIndex([], freq="Y")
    if isinstance(labels, pd.PeriodIndex):
        dates = labels.asfreq(calendar.freq)
    else:
        stamps = stamps_in(labels)
        if stamps is None:
            return None
        if labels.dtype.kind in "iuf" and stamps[0].kind == "Y" and data.per_year > 1:
            return None
        periods = (period_of(calendar, stamp) for stamp in settle(stamps))
        dates = pd.PeriodIndex([period.asfreq(calendar.freq) for period in periods])
    if dates.has_duplicates:
        raise InputError(
            f"The regressors have several rows for {dates[dates.duplicated()][0]}. "
            "Bring them to the series' frequency first."
        )
    return dates if data.dated else pd.Index(dates.year, dtype="int64")


def _counts_from_zero(labels: pd.Index) -> bool:
    """Pandas' default index, which may say nothing about the rows."""
    return labels.dtype.kind in "iu" and labels.equals(pd.RangeIndex(len(labels)))


def _share_labels(labels: pd.Index, rows: Rows, future: bool) -> bool:
    """Whether the regressors' labels are the series' own, though some may be missing."""
    own = rows.labels
    numbers = labels.dtype.kind in "iuf"
    if own is None or not (own.is_unique and labels.is_unique) or labels.nlevels != own.nlevels:
        shared = np.zeros(1, dtype=bool)
    else:
        shared = own.isin(labels)
    if not shared.any():
        if isinstance(rows.dates, pd.PeriodIndex) and not numbers:
            raise InputError(
                f"The regressors' index cannot be read as dates like {rows.dates[0]}. "
                "Give them the same kind of index as the series."
            )
        return False
    if own is None or shared.all() or len(labels) != len(own):
        return True
    if not (_counts_from_zero(labels) or _counts_from_zero(own)):
        return True
    if not future:
        warnings.warn(
            f"The series is labelled {own[0]} to {own[-1]} and the regressors {labels[0]} to "
            f"{labels[-1]}, so they were matched row by row. If that is meant, pass the "
            "regressors as an array. If not, give both the same index.",
            CycleWarning,
            stacklevel=2,
        )
    return False


def _by_label(frame: pd.DataFrame, rows: Rows) -> pd.DataFrame:
    assert rows.labels is not None
    if rows.dates.equals(rows.labels):  # Whole numbers, which also label the series' gaps.
        return frame
    return frame.reindex(rows.labels).set_axis(rows.dates)


def _by_position(frame: pd.DataFrame, rows: Rows, index: pd.Index) -> pd.DataFrame:
    if len(frame) == len(rows.dates):
        return frame.set_axis(rows.dates)
    if len(frame) == len(index) and rows.dates.is_monotonic_increasing:
        return frame.set_axis(index)
    numbered = rows.labels is None and not isinstance(index, pd.PeriodIndex)
    if numbered and frame.index.is_unique and index.isin(frame.index).all():
        return frame
    raise InputError(
        f"regressors has {len(frame)} rows, but {len(rows.dates)} are needed, for {rows.dates[0]} "
        f"to {rows.dates[-1]}. Give one row for each, in that order, or index them by date."
    )


def _finite(frame: pd.DataFrame) -> pd.DataFrame:
    try:
        frame = frame.astype(float)
    except (TypeError, ValueError):
        raise InputError("regressors must be numeric. Turn categories into dummies.") from None
    rows, columns = np.nonzero(~np.isfinite(frame.to_numpy()))
    if len(rows):
        raise InputError(
            f"The regressor {frame.columns[columns[0]]!r} has no finite value for "
            f"{frame.index[rows[0]]}. Give values for every date from {frame.index[0]} to "
            f"{frame.index[-1]}."
        )
    return frame
