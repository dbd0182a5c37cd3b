"""Turn whatever holds a series in memory into floats on a regular index."""

import decimal
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pymc_cycle.data.dates import Stamp
from pymc_cycle.data.frames import as_pandas, by_date, stamps_in
from pymc_cycle.data.frequency import check_length, fill_gaps, frequency_of
from pymc_cycle.data.settling import to_periods
from pymc_cycle.errors import InputError

_MONTH_CODES = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC".split()  # noqa: SIM905


class Rows(NamedTuple):
    """The user's rows, in the user's order, so that other columns of theirs can follow.

    ``dates`` are where each row went in the regular index. ``labels`` are the pandas index that
    they came with, or None.
    """

    dates: pd.Index
    labels: pd.Index | None


def regular_series(y: Any) -> pd.Series:
    """Floats on a gap-free PeriodIndex or RangeIndex, sorted, without empty ends."""
    return series_and_rows(y)[0]


def series_and_rows(y: Any) -> tuple[pd.Series, Rows]:
    """The regular series, and the rows that it was made from."""
    series = _as_series(as_pandas(y))
    check_length(len(series))
    name = None if series.name is None else str(series.name)
    values = _as_floats(series)
    if np.isnan(values).all():
        raise InputError("The series has no values. Check the column and the dates you chose.")
    index = _as_index(series.index)
    if index.has_duplicates:
        raise InputError(
            f"The index has duplicate dates, such as {index[index.duplicated()][0]}. Keep one "
            "value for each. If the rows are of several series, pass one of them."
        )
    series = pd.Series(values, index, name=name)
    rows = Rows(dates=index, labels=y.index if isinstance(y, pd.Series | pd.DataFrame) else None)
    if isinstance(index, pd.PeriodIndex):
        return fill_gaps(series), rows
    known = series.dropna()
    first, last = int(known.index.min()), int(known.index.max())
    check_length(last - first + 1)
    return known.reindex(pd.RangeIndex(first, last + 1)), rows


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


def _as_floats(series: pd.Series) -> np.ndarray:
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


def _as_index(index: pd.Index) -> pd.Index:
    if isinstance(index, pd.MultiIndex):
        raise InputError(
            "The index has several levels. Pick one series, as in y.xs(key), so that the dates "
            "alone are the index."
        )
    if index.hasnans:
        raise InputError("Some rows have missing dates. Give them dates, or drop those rows.")
    if index.dtype == object:
        index = index.infer_objects()
    if isinstance(index, pd.PeriodIndex) and index.freqstr.partition("-")[0] in ("M", "Q", "Y"):
        return index
    if fiscal := _fiscal_quarters(index):
        return index.tz_localize(None).to_period(fiscal)
    stamps = stamps_in(index)
    if index.dtype.kind in "iuf":
        return _from_numbers(index, stamps)
    return to_periods(stamps) if stamps else pd.RangeIndex(len(index))


def _from_numbers(index: pd.Index, stamps: list[Stamp] | None) -> pd.Index:
    """Dates, if they make a calendar. Whole years and counters stay; the rest give the order."""
    kinds = {stamp.kind for stamp in stamps or ()}
    if stamps and kinds == {"Y"} and [stamp.year for stamp in stamps] == index.tolist():
        return _as_counter(index.astype("int64"))
    if stamps and len(kinds) == 1 and frequency_of(stamps):
        return to_periods(stamps)
    if index.dtype.kind in "iu" and not stamps:
        return _as_counter(index.astype("int64"))
    return _ranks(index) if index.is_unique else pd.RangeIndex(len(index))


def _fiscal_quarters(index: pd.Index) -> str | None:
    """The frequency of timestamps that say that their quarters straddle the calendar's."""
    offset = getattr(index, "freq", None)
    quarters = isinstance(offset, pd.offsets.QuarterEnd | pd.offsets.QuarterBegin)
    if offset is None or not isinstance(index, pd.DatetimeIndex) or not quarters or offset.n != 1:
        return None
    last = offset.startingMonth - isinstance(offset, pd.offsets.QuarterBegin)
    return f"Q-{_MONTH_CODES[last - 1]}" if last % 3 else None


def _as_counter(index: pd.Index) -> pd.Index:
    """Whole numbers keep their labels, unless they count in steps other than one."""
    steps = np.diff(np.unique(index))
    return _ranks(index) if len(steps) and steps.min() > 1 and index.is_unique else index


def _ranks(index: pd.Index) -> pd.Index:
    return pd.Index(np.argsort(np.argsort(index.to_numpy())))
