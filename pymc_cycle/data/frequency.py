"""Regular monthly, quarterly and annual indexes."""

import numpy as np
import pandas as pd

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


def periods_of(months: np.ndarray, freq: str) -> pd.PeriodIndex:
    """The calendar periods ("M", "Q" or "Y") that hold these months since January 1970."""
    return pd.PeriodIndex.from_ordinals(months // MONTHS_IN[freq], freq=freq)


def fill_gaps(series: pd.Series) -> pd.Series:
    """Sort a series with distinct periods, trim its empty ends and put NaN at skipped dates."""
    known = series.dropna()
    if known.empty:
        return known
    first, last = known.index.min(), known.index.max()
    check_length(last.ordinal - first.ordinal + 1)
    return known.reindex(pd.period_range(first, last))
