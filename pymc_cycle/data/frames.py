"""Tables in memory, from pandas, polars or any library that narwhals knows, and their dates."""

import datetime
from typing import Any

import narwhals.stable.v1 as nw
import numpy as np
import pandas as pd

from pymc_cycle.data.date_columns import read_dates, regularity
from pymc_cycle.data.dates import Stamp
from pymc_cycle.data.zones import stamps_of
from pymc_cycle.errors import InputError


def as_pandas(data: Any) -> Any:
    """A frame or series of another library as pandas' own. Anything else is returned as it is."""
    if isinstance(data, pd.Series | pd.DataFrame):
        return data
    known = nw.from_native(data, allow_series=True, pass_through=True)
    if isinstance(known, nw.LazyFrame):
        known = known.collect()
    # Through lists, since to_pandas needs pyarrow.
    if isinstance(known, nw.DataFrame):
        return pd.DataFrame(known.to_dict(as_series=False))
    if isinstance(known, nw.Series):
        return pd.Series(known.to_list(), name=known.name or None)
    return data


def by_date(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with its column of dates as the index, if it has one beside other columns."""
    if frame.shape[1] < 2 or frame.empty:
        return frame
    columns = [pd.Index(frame.iloc[:, j]) for j in range(frame.shape[1])]
    # Numbers can pass for dates, so they come last, and never before an index of dates.
    order = sorted(range(len(columns)), key=lambda j: columns[j].dtype.kind in "iuf")
    for j in order:
        if _holds_dates(columns[j]) and not (
            columns[j].dtype.kind in "iuf" and _holds_dates(frame.index)
        ):
            return frame.iloc[:, [k for k in range(len(columns)) if k != j]].set_axis(columns[j])
    return frame


def stamps_in(index: pd.Index) -> list[Stamp] | None:
    """The date of each label, read as in a file, or None if the labels are not dates."""
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if isinstance(index, pd.DatetimeIndex):
        return stamps_of([moment.to_pydatetime(warn=False) for moment in index])
    found = _read(index)
    if len(found) == len(index):
        return list(found.values())
    if index.dtype.kind in "iuf":
        # A counter passes through numbers that look like dates.
        counts = np.ptp(index.to_numpy()) < len(index) or any(s.kind == "Y" for s in found.values())
        if counts or len(found) < 0.8 * len(index):
            return None
    if found:
        odd = next(label for i, label in enumerate(index.tolist()) if i not in found)
        raise InputError(
            f"The index holds dates, but {odd!r} is not one. Correct or drop that row."
        )
    return None


def _read(index: pd.Index) -> dict[int, Stamp]:
    def text(label: Any) -> str:
        return label.isoformat() if isinstance(label, datetime.date) else str(label).strip()

    return read_dates([text(label) for label in index.to_numpy()], str(index.name or ""))


def _holds_dates(column: pd.Index) -> bool:
    if isinstance(column, pd.PeriodIndex | pd.DatetimeIndex):
        return True
    found = _read(column)
    if column.dtype.kind in "iuf":
        return len(found) == column.notna().sum() and regularity(found.values()) >= 0.8
    return 2 * len(found) > len(column)
