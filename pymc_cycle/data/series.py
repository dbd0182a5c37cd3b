"""One validated series: what every model is built on.

`frames` takes the values out of their container, `labels` dates them, and they are checked here.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pymc_cycle.data.dates import YEARS
from pymc_cycle.data.frames import as_floats
from pymc_cycle.data.frequency import check_length, fill_gaps, periods_per_year
from pymc_cycle.data.labels import as_index
from pymc_cycle.data.spans import bounds, covered
from pymc_cycle.errors import InputError

MIN_OBSERVATIONS = 12


class Rows(NamedTuple):
    """The user's rows, in the user's order, so that other columns of theirs can follow.

    ``dates`` are where each row went in the regular index. ``labels`` are the pandas index that
    they came with, or None.
    """

    dates: pd.Index
    labels: pd.Index | None


@dataclass(frozen=True, eq=False)
class Observations:
    """A series that is ready to be modelled. Build it with :func:`prepare`.

    Attributes
    ----------
    series : pandas.Series
        Floats on a gap-free PeriodIndex, or on a RangeIndex for undated input. Gaps are NaN;
        excluded values are still present.
    excluded : numpy.ndarray
        True at the dates that the model must not learn from.
    rows : Rows, optional
        The order and labels that the user gave, which regressors are matched to.
    """

    series: pd.Series
    excluded: np.ndarray
    rows: Rows | None = None

    @property
    def values(self) -> np.ndarray:
        """The values, with NaN at gaps and at excluded dates."""
        return np.where(self.excluded, np.nan, self.series.to_numpy(dtype=float))

    @property
    def index(self) -> pd.Index:
        """The dates, or the labels of an undated series."""
        return self.series.index

    @property
    def n(self) -> int:
        """The length, with gaps and excluded dates."""
        return len(self.series)

    @property
    def dated(self) -> bool:
        """Whether the index is a PeriodIndex."""
        return isinstance(self.index, pd.PeriodIndex)

    @property
    def per_year(self) -> int:
        """Observations in a year: 12, 4 or 1, and 1 for an undated series."""
        return periods_per_year(self.index)

    @property
    def calendar(self) -> bool:
        """Whether the length of a year is known: the index holds dates, or whole years."""
        return self.dated or (int(self.index[0]) in YEARS and int(self.index[-1]) in YEARS)

    @property
    def year(self) -> int:
        """The observations that defaults count as a year: four if the calendar is unknown."""
        return self.per_year if self.calendar else 4

    @property
    def unit(self) -> str:
        """The unit of cycle lengths: "years" or "observations"."""
        return "years" if self.calendar else "observations"

    @property
    def name(self) -> str:
        """The series' name, or "y" if it has none."""
        return "y" if self.series.name in (None, "") else str(self.series.name)

    def future_index(self, h: int) -> pd.Index:
        """The ``h`` dates or labels that follow the sample."""
        first = self.index[-1] + 1
        return pd.period_range(first, periods=h) if self.dated else pd.RangeIndex(first, first + h)

    def position(self, date: Any) -> int:
        """The position, from 0, of one date or label of the sample."""
        first, last = bounds(self.index, date)
        if last < 0 or first >= self.n:
            raise InputError(
                f"{date!r} lies outside the sample, which runs from {self.index[0]} to "
                f"{self.index[-1]}. Name a date inside it."
            )
        if first != last:
            raise InputError(
                f"{date!r} covers several observations. Name one, such as "
                f'"{self.index[max(first, 0)]}".'
            )
        return first


def prepare(y: Any, exclude: Any = None) -> Observations:
    """Check a series and put it on a regular index.

    Dates are sorted, skipped dates become gaps and empty ends are trimmed. An index of whole
    years stays an index of whole numbers, and counts as annual.

    Parameters
    ----------
    y : Series, DataFrame, list, array or Observations
        Monthly, quarterly, annual or undated values. A frame, from pandas or polars, has one
        column of values, and may have one of dates.
    exclude : date, range or list of these, optional
        Dates to treat as missing. A range is "2020Q2:2021Q2", a slice or a (start, end) tuple,
        and includes both ends. A coarser date such as "2020" covers all its periods. An undated
        series takes its index labels.

    Returns
    -------
    Observations
    """
    if isinstance(y, Observations):
        if exclude is None:
            return y
        observations = Observations(y.series, y.excluded | covered(y.index, exclude), y.rows)
    else:
        series, rows = _regular(y)
        observations = Observations(series, covered(series.index, exclude), rows)
    values = observations.values
    usable = values[~np.isnan(values)]
    if len(usable) < MIN_OBSERVATIONS:
        remedy = "Exclude fewer dates" if observations.excluded.any() else "Use a longer series"
        raise InputError(
            f"The series is too short: it has {len(usable)} usable values, and the model needs "
            f"at least {MIN_OBSERVATIONS}. {remedy}."
        )
    if np.ptp(usable) <= 1e-12 * np.abs(usable).max():
        raise InputError(
            f"The series is constant at {usable[0]:g}, so it has no cycle. Check that you chose "
            "the right column."
        )
    return observations


def regular_series(y: Any) -> pd.Series:
    """Floats on a gap-free PeriodIndex or RangeIndex, sorted, without empty ends."""
    return _regular(y)[0]


def _regular(y: Any) -> tuple[pd.Series, Rows]:
    """The regular series, and the rows that it was made from."""
    series = as_floats(y)
    name = None if series.name is None else str(series.name)
    values = series.to_numpy()
    if np.isnan(values).all():
        raise InputError("The series has no values. Check the column and the dates you chose.")
    index = as_index(series.index)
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
