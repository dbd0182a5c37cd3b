"""The series that a model is of: its scale, its breaks, and what a rise in it means."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pymc_cycle.data import jumps
from pymc_cycle.data.direction import direction_of_name, is_rate, names_prices, rises
from pymc_cycle.data.screening import is_trending
from pymc_cycle.data.series import Observations
from pymc_cycle.models.meaning import LOG_POINTS, STEP, step_dates


@dataclass(frozen=True, eq=False, kw_only=True)
class Subject:
    """The base of every specification. A model that rescales or has a trend says so here."""

    data: Observations
    regressors: pd.DataFrame
    # What the user says of the series; see meaning.py. Each dated break has a regressor.
    invert: bool | None = None
    in_logs: str | bool | None = None
    breaks: Sequence[str] = ()

    @property
    def logged(self) -> bool:
        """Whether the model describes 100 times the logarithm of a level."""
        return self.in_logs == "100ln"

    def to_model(self, values: Any) -> Any:
        """From the units of the data to the scale that the model describes."""
        return values

    def to_data(self, values: Any) -> Any:
        return values

    def log_points(self, values: Any) -> Any:
        """100 times the logarithm of the level, from values in the units of the data."""
        return values * LOG_POINTS[str(self.in_logs)] if self.in_logs else 100 * np.log(values)

    @property
    def has_growth(self) -> bool:
        """Whether the data are positive levels, or their logarithms."""
        return bool(self.in_logs or self.data.series.min() > 0)

    @cached_property
    def spliced(self) -> Observations:
        """The data without the jumps at their dated breaks."""
        dates = step_dates(self.breaks, self.regressors)
        logs = self.logged and not self.in_logs
        return jumps.spliced(self.data, [self.data.position(date) for date in dates], logs)

    @property
    def given_regressors(self) -> pd.DataFrame:
        """Those that the user gave, and has to give for the future."""
        steps = [STEP + date for date in step_dates(self.breaks, self.regressors)]
        return self.regressors.drop(columns=steps)

    @cached_property
    def direction(self) -> int:
        """1 if a rise is known to mean good times, -1 if bad times, and otherwise 0."""
        if self.invert is not None:
            return -1 if self.invert else 1
        if (named := direction_of_name(self.data.name)) or names_prices(self.data.name):
            return max(named, 0)
        data = self.spliced
        level = is_trending(data) or (self.has_trend and (self.in_logs or not is_rate(data)))
        return int(bool(level) and rises(data))

    @property
    def has_recessions(self) -> bool:
        """Whether the series trends, and nothing says that it is no measure of activity."""
        if not self.has_trend or self.invert is not None:
            return self.has_trend
        if self.direction:  # the growth rate of output may drift down, and is no level
            return self.has_growth or rises(self.spliced)
        falling_rate = is_rate(self.spliced) and not rises(self.spliced)
        return direction_of_name(self.data.name) == 0 and not falling_rate

    @property
    def has_trend(self) -> bool:
        """Whether the series is a trending level, and its cycles a gap from that trend."""
        return False

    def qualifiers(self) -> list[str]:
        """What the user has said of the series, in a few words each."""
        said = ["rises in bad times"] * bool(self.invert)
        said += [f"given in logarithms ({self.in_logs})"] * bool(self.in_logs)
        return said + [f"a break in the statistics at {name}" for name in self.breaks]
