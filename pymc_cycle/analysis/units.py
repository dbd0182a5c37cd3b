"""From the scale that a model describes to the units of the data, and to growth rates."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pymc_cycle.analysis.bands import bands
from pymc_cycle.errors import InputError
from pymc_cycle.models.contract import Specification

GROWTH = {
    "yoy": "% change on a year earlier",
    "period": "% change on the previous period",
    "annual": "% change of the year's average",
}


@dataclass(frozen=True, eq=False)
class Quantity:
    """(draw, date) values that are summarised as they are, and then shown through ``convert``.

    With fat tails the logarithm has a mean and the level has none, so the order matters.
    """

    values: np.ndarray
    index: pd.Index
    convert: Callable = np.asarray

    def bands(self, prob: float) -> pd.DataFrame:
        table = bands(self.values, self.index, prob)
        return pd.DataFrame(self.convert(table.to_numpy()), table.index, table.columns)

    def draws(self) -> pd.DataFrame:
        numbers = pd.RangeIndex(len(self.values), name="draw")
        return pd.DataFrame(self.convert(self.values.T), self.index, numbers)

    def part(self, dates: slice) -> "Quantity":
        return Quantity(self.values[:, dates].copy(), self.index[dates], self.convert)


def _level(logs: np.ndarray) -> np.ndarray:
    return np.exp(np.minimum(logs / 100, 700))


def _rate(logs: np.ndarray) -> np.ndarray:
    return 100 * (_level(logs) - 1)


def in_data_units(spec: Specification, values: np.ndarray, index: pd.Index) -> Quantity:
    return Quantity(values, index, spec.to_data)


def growth_of(spec: Specification, series: np.ndarray, index: pd.Index, growth: str) -> Quantity:
    """Growth rates in per cent, from a series that runs through the sample and beyond."""
    if not isinstance(growth, str) or growth not in GROWTH:
        raise InputError(f"growth must be one of {list(GROWTH)} or None, got {growth!r}.")
    data, known = spec.data, spec.spliced.series.to_numpy()
    if growth != "period" and not data.calendar:
        raise InputError('The series has no dates, so a year has no length. Use growth="period".')
    if not spec.has_growth:
        raise InputError(
            f"Growth rates need positive levels, and {data.name!r} falls to {np.nanmin(known):g}. "
            "If it is a growth rate already, leave out growth=; if it is a logarithm, give the "
            "model in_logs=."
        )
    # An excluded value is still the base on which published growth will be reckoned.
    if logged := bool(spec.logged or spec.in_logs):
        known, series = spec.log_points(known), series if spec.logged else spec.log_points(series)
    known = np.pad(known, (0, len(index) - data.n), constant_values=np.nan)
    series, lag = np.where(np.isnan(known), series, known), data.per_year if growth == "yoy" else 1
    if growth == "annual" and data.per_year > 1:
        series, index = _yearly(series, index, data.per_year, logged)
    earlier, later = series[:, :-lag], series[:, lag:]
    if logged:
        return Quantity(later - earlier, index[lag:], _rate)
    return Quantity(100 * (later / earlier - 1), index[lag:])


def _yearly(
    series: np.ndarray, index: pd.PeriodIndex, per_year: int, logged: bool
) -> tuple[np.ndarray, pd.Index]:
    """The averages of the complete years, which end as the series' own quarters do."""
    years = index.asfreq(f"Y-{index.freqstr.partition('-')[2] or 'DEC'}")
    complete = years.value_counts().reindex(years).to_numpy() == per_year
    grouped = series[:, complete].reshape(len(series), -1, per_year)
    means = 100 * np.log(_level(grouped).mean(axis=2)) if logged else grouped.mean(axis=2)
    return means, years[complete][::per_year]
