"""Turn dates into a regular monthly, quarterly or annual index."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pymc_cycle.advice import Either, Option, Phrase
from pymc_cycle.data.dates import Note, Stamp
from pymc_cycle.errors import InputError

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
    distinct = sorted({stamp._replace(note=Note.NONE) for stamp in stamps})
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
    found = f"The dates are {word} ({', '.join(days[odd : odd + 3])}, ...)."
    if word == "irregular" and usual > 25:  # Averaging would only hide a wrong date.
        return InputError(f"{found} Give each value a month, quarter or year of its own.")
    target, rule = ("annual", "YS") if word == "half-yearly" else ("monthly", "MS")
    return InputError(
        Phrase(
            f"{found} Only monthly, quarterly and annual data are modelled. To average them, "
            "read the file with ",
            Option("resample", target),
            Either(f', or call y.resample("{rule}").mean() on a pandas Series'),
            ".",
        )
    )


def fill_gaps(series: pd.Series) -> pd.Series:
    """Sort a series with distinct periods, trim its empty ends and put NaN at skipped dates."""
    known = series.dropna()
    if known.empty:
        return known
    first, last = known.index.min(), known.index.max()
    check_length(last.ordinal - first.ordinal + 1)
    return known.reindex(pd.period_range(first, last))
