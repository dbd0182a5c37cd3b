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
