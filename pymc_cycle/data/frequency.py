"""Turn dates into a regular monthly, quarterly or annual index."""

import warnings
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from pymc_cycle.advice import Either, Option, Phrase
from pymc_cycle.data.dates import Stamp
from pymc_cycle.errors import CycleWarning, InputError

MAX_OBSERVATIONS = 20_000
MONTHS_IN = {"M": 1, "Q": 3, "Y": 12}


def periods_per_year(index: pd.Index) -> int:
    """12, 4 or 1; an undated index counts as 1."""
    return 12 // MONTHS_IN[index.freqstr[0]] if isinstance(index, pd.PeriodIndex) else 1


def check_length(n: int) -> None:
    """Refuse a series over the limit."""
    if n > MAX_OBSERVATIONS:
        raise InputError(
            f"The series spans {n:,} observations, over the limit of {MAX_OBSERVATIONS:,}. "
            "Use a shorter stretch or a lower frequency."
        )


def month_numbers(stamps: Sequence[Stamp]) -> np.ndarray:
    """Months since January 1970, which is how pandas counts periods."""
    return np.array([12 * (s.year - 1970) + s.month - 1 for s in stamps], dtype=np.int64)


def periods_of(months: np.ndarray, freq: str) -> pd.PeriodIndex:
    """The calendar periods ("M", "Q" or "Y") that hold these months."""
    return pd.PeriodIndex.from_ordinals(months // MONTHS_IN[freq], freq=freq)


def frequency_of(stamps: Sequence[Stamp]) -> str | None:
    """The letter M, Q or Y for dates of one kind, or None if they keep to none of these."""
    kind = stamps[0].kind
    if kind in "YQ":
        return kind
    distinct = sorted(set(stamps))
    steps = np.diff(month_numbers(distinct))
    if not len(steps):
        return "M"
    if kind in "HW" or steps.min() == 0:
        return None
    # Business days move a month's first or last date by a few days, and no further.
    if kind == "D" and np.ptp([min(s.day, 28) for s in distinct]) > 6:
        return None
    step = int(np.gcd.reduce(steps))
    few_months = len(distinct) >= 8 and len({s.month for s in distinct}) <= 4
    if step == 1 and (np.mean(steps == 1) < 1 / 3 or few_months):
        return None
    return {1: "M", 3: "Q", 12: "Y"}.get(step)


def spacing_error(stamps: Sequence[Stamp]) -> InputError:
    """Say how dates that fit no frequency are spaced."""
    days = np.unique([f"{s.year:04}-{s.month:02}-{s.day:02}" for s in stamps])
    steps = np.diff(days.astype("datetime64[D]")).astype(int)
    usual = float(np.median(steps)) if len(steps) else 0.0
    word = "daily" if usual <= 3 else "weekly" if usual == 7 else "irregular"
    if 180 <= usual <= 185:
        word = "half-yearly"
    odd = int(np.argmax(np.abs(steps - usual))) if word == "irregular" else 0
    target, rule = ("annual", "YS") if word == "half-yearly" else ("monthly", "MS")
    return InputError(
        Phrase(
            f"The dates are {word} ({', '.join(days[odd : odd + 3])}, ...). Only monthly, quarterly "
            "and annual data are modelled. To average it, read the file with ",
            Option("resample", target),
            Either(f', or call y.resample("{rule}").mean() on a Series'),
            ".",
        )
    )


def settle_dates(stamps: Sequence[Stamp], dayfirst: bool | None = None) -> list[Stamp]:
    """Decide once, for a whole column, what 01/02/2020 and two-digit years mean."""
    _check_century(stamps)
    open_ = [s for s in stamps if s.kind == "?"]
    if not open_:
        return list(stamps)
    readings = {
        False: [s._replace(kind="D") for s in open_],
        True: [s._replace(kind="D", month=s.day, day=s.month) for s in open_],
    }
    possible = [
        first
        for first, days in readings.items()
        if dayfirst in (None, first) and all(s.month <= 12 for s in days)
    ]
    if not possible:
        bad = next(s for s in open_ if (s.day if dayfirst else s.month) > 12)
        denied = Phrase("deny ", Option("dayfirst", dayfirst))
        raise InputError(
            Phrase(
                "The dates ",
                "mix day-first and month-first" if dayfirst is None else denied,
                f": see {bad.month:02}/{bad.day:02}/{bad.year}. Correct them, or write them as "
                "YYYY-MM-DD.",
            )
        )
    unlike = next((s for s in open_ if s.month != s.day), None)
    if len(possible) == 2 and unlike:
        # The first of each month over several years cannot be the first days of each January.
        several_years = len({s.year for s in open_}) > 1
        possible = [f for f in possible if several_years and frequency_of(readings[f])]
        annual = [frequency_of(readings[f]) for f in possible] == ["Y", "Y"]
        if len(possible) != 1 and not annual:
            raise InputError(
                Phrase(
                    f"The date {unlike.month:02}/{unlike.day:02}/{unlike.year} may have the day or "
                    "the month first, and no other date settles it. Read the file with ",
                    Option("dayfirst", True),
                    " or ",
                    Option("dayfirst", False),
                    ".",
                )
            )
    settled = iter(readings[possible[0]])
    return [next(settled) if s.kind == "?" else s for s in stamps]


def _check_century(stamps: Sequence[Stamp]) -> None:
    years = [s.year for s in stamps if s.short_year]
    if any(abs(a - b) == 99 for a, b in pairwise(years)):
        raise InputError(
            "The years have two digits, and their centuries cannot be told. "
            "Write the years with four digits."
        )
    if years:
        warnings.warn(
            f"The years have two digits and were read as {min(years)} to {max(years)}. "
            "If that is wrong, write them with four digits.",
            CycleWarning,
            stacklevel=2,
        )


def to_periods(stamps: Sequence[Stamp]) -> pd.PeriodIndex:
    """One period for each date."""
    stamps = settle_dates(stamps)
    if len({s.kind for s in stamps}) > 1:
        raise InputError(
            "The index mixes years, quarters, months or days. Keep the dates of one frequency."
        )
    freq = frequency_of(stamps)
    if freq is None:
        raise spacing_error(stamps)
    return periods_of(month_numbers(stamps), freq)


def datetimes_to_periods(index: pd.DatetimeIndex) -> pd.PeriodIndex:
    """The period that holds each timestamp, by its local date."""
    offset = index.freq
    index = index.tz_localize(None)
    if isinstance(offset, pd.offsets.QuarterEnd | pd.offsets.QuarterBegin) and offset.n == 1:
        last = offset.startingMonth - isinstance(offset, pd.offsets.QuarterBegin)
        if last % 3:  # These quarters straddle the calendar's.
            return index.to_period(f"Q-{_MONTH_CODES[last - 1]}")
    dates = zip(index.year, index.month, index.day, strict=True)
    return to_periods([Stamp("D", *date) for date in dates])


_MONTH_CODES = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC".split()  # noqa: SIM905


def fill_gaps(series: pd.Series) -> pd.Series:
    """Sort a series with distinct periods, trim its empty ends and put NaN at skipped dates."""
    known = series.dropna()
    if known.empty:
        return known
    first, last = known.index.min(), known.index.max()
    check_length(last.ordinal - first.ordinal + 1)
    return known.reindex(pd.period_range(first, last))
