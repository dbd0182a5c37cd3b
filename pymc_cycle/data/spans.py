"""Find the observations that a user's dates and ranges of dates name."""

import datetime
import re
from collections.abc import Iterable
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from pymc_cycle.data.dates import Stamp, parse_date
from pymc_cycle.data.frequency import MONTHS_IN, periods_per_year
from pymc_cycle.errors import InputError


def bounds(index: pd.Index, date: Any) -> tuple[int, int]:
    """First and last position that ``date`` covers. They may lie outside the regular ``index``."""
    if not isinstance(index, pd.PeriodIndex):
        position = _label(index, date) - int(index[0])
        return position, position
    period = period_of(index, date)
    origin = index[0].ordinal
    first, last = (period.asfreq(index.freq, how).ordinal - origin for how in ("start", "end"))
    return first, last


def _label(index: pd.Index, label: Any) -> int:
    whole = isinstance(label, Integral) and not isinstance(label, bool)
    if whole or (isinstance(label, str) and label.strip().removeprefix("-").isdecimal()):
        return int(label)
    raise InputError(
        f"The index has no dates, only whole numbers, so {label!r} names no observation. "
        "Give one from "
        f"{index[0]} to {index[-1]}, or give the series a PeriodIndex."
    )


def period_of(index: pd.PeriodIndex, date: Any) -> pd.Period:
    """The year, quarter, month or day that ``date`` names, in the calendar of ``index``."""
    if isinstance(date, pd.Period):
        return date
    if isinstance(date, datetime.date | np.datetime64) and not pd.isna(date):
        return pd.Timestamp(date).tz_localize(None).to_period("D")
    stamp = date if isinstance(date, Stamp) else None
    if isinstance(date, str | Integral) and not isinstance(date, bool):
        text = str(date).strip()
        early = index.freqstr[0] == "Y" and re.fullmatch("[0-9]{3,4}", text)
        stamp = Stamp(kind="Y", year=int(text)) if early else parse_date(text)
    if stamp is None or stamp.kind not in "YQMD":
        raise InputError(
            f'{date!r} is not a date that can be read one way. Write it like "2020", "2020Q2", '
            '"2020-04" or "2020-04-01".'
        )
    # Years and quarters follow the series' own fiscal year, as its labels do.
    year_end = index.freqstr.partition("-")[2] or "DEC"
    if stamp.kind == "Y":
        return pd.Period(ordinal=stamp.year - 1970, freq=f"Y-{year_end}")
    if stamp.kind == "Q":
        quarter = stamp.month // MONTHS_IN["Q"] + 1
        year_end = year_end if periods_per_year(index) == 4 else "DEC"
        return pd.Period(f"{stamp.year}Q{quarter}", freq=f"Q-{year_end}")
    return pd.Period(year=stamp.year, month=stamp.month, day=stamp.day, freq=stamp.kind)


def covered(index: pd.Index, dates: Any) -> np.ndarray:
    """A mask of the observations named by a date, a range, or a list of these."""
    mask = np.zeros(len(index), dtype=bool)
    if dates is None:
        return mask
    if isinstance(dates, Iterable) and not isinstance(dates, str) and not _is_pair(dates):
        for item in dates:
            mask |= covered(index, item)
        return mask
    start, end = _ends(dates)
    first = 0 if start is None else bounds(index, start)[0]
    last = len(index) - 1 if end is None else bounds(index, end)[1]
    if start is not None and end is not None and first > last:
        raise InputError(f"The range {start} to {end} runs backwards. Put the earlier date first.")
    if last < 0 or first >= len(index):
        named = start if start is end else f"{start or '...'} to {end or '...'}"
        raise InputError(
            f"{named} lies outside the sample, which runs from {index[0]} to {index[-1]}. "
            "Name dates inside it."
        )
    mask[max(first, 0) : last + 1] = True
    return mask


def between(data: Any, start: Any, end: Any) -> Any:
    """The part of a Series or DataFrame from ``start`` to ``end``, without empty ends."""
    part = data[covered(data.index, slice(start, end))]
    if part.first_valid_index() is None:
        raise InputError("There are no values between start and end. Widen the range.")
    return part.loc[part.first_valid_index() : part.last_valid_index()]


def _is_pair(dates: Any) -> bool:
    if not isinstance(dates, tuple) or len(dates) != 2:
        return False
    return not any(isinstance(d, tuple | slice) or (isinstance(d, str) and ":" in d) for d in dates)


def _ends(dates: Any) -> tuple[Any, Any]:
    if isinstance(dates, slice):
        if dates.step is not None:
            raise InputError("A range of dates takes no step. List the dates one by one.")
        return dates.start, dates.stop
    if isinstance(dates, tuple):
        return dates[0], dates[1]
    if isinstance(dates, str) and dates.count(":") == 1:
        start, end = (part.strip() or None for part in dates.split(":"))
        return start, end
    return dates, dates
