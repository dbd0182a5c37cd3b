"""Whatever holds data in memory, from pandas, NumPy or a library that narwhals knows."""

import decimal
from numbers import Real
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
import pandas as pd

from pymc_cycle.data.frequency import check_length
from pymc_cycle.data.labels import holds_dates
from pymc_cycle.errors import InputError


def as_floats(y: Any) -> pd.Series:
    """The one series that ``y`` holds, as floats on the labels that it came with."""
    series = _as_series(as_pandas(y))
    check_length(len(series))
    return pd.Series(_numbers(series), series.index, name=series.name)


def as_pandas(data: Any) -> Any:
    """A frame or series of another library as pandas' own. Anything else is returned as it is."""
    if isinstance(data, pd.Series | pd.DataFrame):
        return data
    known = nw.from_native(data, allow_series=True, pass_through=True)
    if isinstance(known, nw.LazyFrame):
        try:
            known = known.collect()
        except Exception as error:  # Each library has errors of its own.
            cause = str(error).strip().partition("\n")[0]
            raise InputError(
                f"The lazy table could not be computed ({cause}). Compute it first, and pass it "
                "as a pandas or polars frame."
            ) from error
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
        if holds_dates(columns[j]) and not (
            columns[j].dtype.kind in "iuf" and holds_dates(frame.index)
        ):
            return frame.iloc[:, [k for k in range(len(columns)) if k != j]].set_axis(columns[j])
    return frame


def _as_series(y: Any) -> pd.Series:
    if isinstance(y, pd.Series):
        return y
    if isinstance(y, pd.DataFrame):
        return _only_column(y)
    if isinstance(y, dict):
        return pd.Series(y)
    if hasattr(y, "to_pandas") and getattr(y, "ndim", 1) == 1:
        return _as_series(y.to_pandas())
    try:
        array = np.ma.asarray(y)
    except (TypeError, ValueError):
        array = np.ma.asarray(0)
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim == 0:
        raise InputError(
            f"Expected a Series, a list or an array of numbers, not this {type(y).__name__}. "
            "To read a file, use read_series(path)."
        )
    if array.ndim > 1:
        raise InputError(
            f"The array has shape {array.shape}, and the model takes one series. Pass one column."
        )
    return pd.Series(array.data).mask(np.ma.getmaskarray(array))


def _only_column(table: pd.DataFrame) -> pd.Series:
    dated = by_date(table)
    columns = [dated.iloc[:, j] for j in range(dated.shape[1])]
    if len(columns) > 1:  # A label that never changes, such as the country, is no series.
        columns = [c for c in columns if c.dtype.kind in "iuf" or c.astype(str).nunique() > 1]
    if len(columns) == 1:
        return columns[0]
    names = ", ".join(repr(name) for name in table.columns[:8])
    remedy = "one column, as in table[name]"
    if dated is not table and dated.index.has_duplicates:
        remedy = "one row for each date, with a column of dates like 2020Q1 and one of values"
    elif dated is not table:
        remedy = f"the dates and one column, as in table[[{dated.index.name!r}, name]]"
    raise InputError(
        f"The table has {table.shape[1]} columns ({names}), and the model takes one series. "
        f"Pass {remedy}."
    )


def _numbers(series: pd.Series) -> np.ndarray:
    if series.dtype.kind not in "iuf":
        series = series.astype(object)
        for label, value in series.dropna().items():
            if isinstance(value, bool) or not isinstance(value, Real | decimal.Decimal):
                raise InputError(
                    f"The series is not numeric: it holds {value!r} at {label}. Convert it with "
                    "pandas.to_numeric, or read the file with read_series."
                )
    values = series.to_numpy(dtype=float, na_value=np.nan, copy=True)
    if np.isinf(values).any():
        raise InputError(
            f"The series is infinite at {series.index[np.isinf(values)][0]}. Replace infinite "
            "values with NaN, which counts as a gap."
        )
    return values
