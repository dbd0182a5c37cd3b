"""Turn whatever holds a series in memory into floats on a regular index."""

import datetime
import decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from pymc_cycle.data.dates import parse_date
from pymc_cycle.data.frequency import (
    check_length,
    datetimes_to_periods,
    fill_gaps,
    to_periods,
)
from pymc_cycle.errors import InputError


def regular_series(y: Any) -> pd.Series:
    """Floats on a gap-free PeriodIndex or RangeIndex, sorted, without empty ends."""
    series = _as_series(y)
    check_length(len(series))
    name = None if series.name is None else str(series.name)
    values = _as_floats(series)
    if np.isnan(values).all():
        raise InputError("The series has no values. Check the column and the dates you chose.")
    index = _as_index(series.index)
    if index.has_duplicates:
        raise InputError(
            f"The index has duplicate dates, such as {index[index.duplicated()][0]}. Keep one "
            "value for each, for example with y.groupby(level=0).last()."
        )
    series = pd.Series(values, index, name=name)
    if isinstance(index, pd.PeriodIndex):
        return fill_gaps(series)
    known = series.dropna()
    first, last = int(known.index.min()), int(known.index.max())
    check_length(last - first + 1)
    return known.reindex(pd.RangeIndex(first, last + 1))


def _as_series(y: Any) -> pd.Series:
    if isinstance(y, pd.Series):
        return y
    if isinstance(y, pd.DataFrame):
        if y.shape[1] != 1:
            names = ", ".join(repr(name) for name in y.columns[:8])
            raise InputError(
                f"The table has {y.shape[1]} columns ({names}), and the model takes one series. "
                "Pass one column, as in table[name], with the dates as the index."
            )
        return y.iloc[:, 0]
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
        raise InputError("The index has missing dates. Drop them with y[y.index.notna()].")
    if isinstance(index, pd.PeriodIndex):
        if index.freqstr.partition("-")[0] in ("M", "Q", "Y"):
            return index
        return datetimes_to_periods(index.to_timestamp())
    if isinstance(index, pd.DatetimeIndex):
        return datetimes_to_periods(index)
    if index.dtype.kind in "iu":
        return _as_counter(index)
    labels = index.tolist()
    if all(isinstance(label, datetime.date) for label in labels):
        labels = [label.isoformat()[:10] for label in labels]
    if all(isinstance(label, str | pd.Period) for label in labels):
        stamps = [parse_date(str(label).strip()) for label in labels]
        dates = [stamp for stamp in stamps if stamp]
        if len(dates) == len(stamps):
            return to_periods(dates)
        if dates:
            raise InputError(
                f"The index holds dates, but {labels[stamps.index(None)]!r} is not one. "
                "Correct or drop that row."
            )
    return pd.RangeIndex(len(index))


def _as_counter(index: pd.Index) -> pd.Index:
    """Whole numbers keep their labels, unless they count in steps other than one."""
    index = index.astype("int64")
    steps = np.diff(np.unique(index))
    if len(steps) and steps.min() > 1 and not index.has_duplicates:
        return pd.Index(np.argsort(np.argsort(index)))
    if all(len(str(label)) == 6 and parse_date(str(label)) for label in index):
        raise InputError(
            f"The index holds numbers such as {index[0]}, which look like months. Make them "
            "dates with y.index = y.index.astype(str)."
        )
    return index
