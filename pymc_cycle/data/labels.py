"""The labels of a pandas object as dates, or else as whole numbers."""

import datetime
from typing import Any

import numpy as np
import pandas as pd

from pymc_cycle.data.calendar import Dates, settle
from pymc_cycle.data.date_columns import read_dates, regularity
from pymc_cycle.data.dates import Stamp
from pymc_cycle.data.zones import stamps_of
from pymc_cycle.errors import InputError

_MONTH_CODES = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC".split()  # noqa: SIM905


def as_index(index: pd.Index) -> pd.Index:
    """A period or a whole number for each label."""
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
    return Dates.of(settle(stamps)).as_index() if stamps else pd.RangeIndex(len(index))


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


def holds_dates(column: pd.Index) -> bool:
    """Whether a column is meant as dates, though some may be faulty."""
    if isinstance(column, pd.PeriodIndex | pd.DatetimeIndex):
        return True
    found = _read(column)
    if column.dtype.kind in "iuf":
        return len(found) == column.notna().sum() and regularity(found.values()) >= 0.8
    return 2 * len(found) > len(column)


def _read(index: pd.Index) -> dict[int, Stamp]:
    def text(label: Any) -> str:
        return label.isoformat() if isinstance(label, datetime.date) else str(label).strip()

    return read_dates([text(label) for label in index.to_numpy()], str(index.name or ""))


def _from_numbers(index: pd.Index, stamps: list[Stamp] | None) -> pd.Index:
    """Dates, if they make a calendar. Whole years and counters stay; the rest give the order."""
    kinds = {stamp.kind for stamp in stamps or ()}
    if stamps and kinds == {"Y"} and [stamp.year for stamp in stamps] == index.tolist():
        return _as_counter(index.astype("int64"))
    if stamps and len(kinds) == 1 and Dates.of(stamps).frequency:
        return Dates.of(settle(stamps)).as_index()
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
