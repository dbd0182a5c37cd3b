"""One line of equal steps for series of several frequencies."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import gcd
from typing import Self

import numpy as np
import pandas as pd

from pymc_cycle.data.dates import YEARS
from pymc_cycle.data.frequency import periods_per_year
from pymc_cycle.errors import InputError

_MONTHS = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC".split()  # noqa: SIM905


def as_periods(index: pd.Index) -> pd.PeriodIndex:
    """Whole years count as dates too."""
    if isinstance(index, pd.PeriodIndex):
        return index
    if int(index[0]) not in YEARS or int(index[-1]) not in YEARS:
        raise InputError(
            "The series has no dates, and indicators are matched to the headline by date. Give it "
            "an index of months, quarters or years."
        )
    return pd.PeriodIndex.from_ordinals(index.to_numpy() - 1970, freq="Y")


def months_of(index: pd.Index, how: str = "start") -> np.ndarray:
    """The first or the last month of each date, counted from 1970."""
    return as_periods(index).asfreq("M", how=how).asi8


def periods_ending(last_months: np.ndarray, length: int) -> pd.PeriodIndex:
    """The months, quarters or years of so many months that end in the given ones."""
    if length not in (1, 3, 12):
        raise InputError(
            f"A period of {length} months has no dates. Use months, quarters or years."
        )
    months = pd.PeriodIndex.from_ordinals(last_months, freq="M")
    # The latest month that can close the year, so that calendar quarters are plain ones.
    closing = _MONTHS[11 - (11 - last_months[0]) % length]
    return months if length == 1 else months.asfreq(f"{'Q' if length == 3 else 'Y'}-{closing}")


@dataclass(frozen=True)
class Calendar:
    """Steps of ``months`` each, from the month ``first``: that of the headline's first date."""

    first: int
    months: int

    @classmethod
    def of(cls, indexes: Sequence[pd.Index]) -> Self:
        starts = [int(months_of(index[:1])[0]) for index in indexes]
        lengths = (12 // periods_per_year(index) for index in indexes)
        return cls(starts[0], gcd(*lengths, *(start - starts[0] for start in starts)))

    @property
    def per_year(self) -> int:
        return 12 // self.months

    def index(self, steps: int) -> pd.PeriodIndex:
        return periods_ending(self.first + self.months * np.arange(1, steps + 1) - 1, self.months)

    def span(self, index: pd.Index) -> int:
        return self.per_year // periods_per_year(index)

    def ends(self, index: pd.Index) -> np.ndarray:
        """The step at which each date ends."""
        return (months_of(index, "end") - self.first) // self.months

    def table(self, series: Sequence[pd.Series]) -> np.ndarray:
        """As (step, series): each value at the end of its period, and NaN elsewhere."""
        ends = [self.ends(x.index) for x in series]
        table = np.full((max(end[-1] for end in ends) + 1, len(series)), np.nan)
        for column, x, end in zip(table.T, series, ends, strict=True):
            column[end] = x.to_numpy(float)
        return table
