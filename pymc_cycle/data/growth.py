"""Growth rates from levels."""

import pandas as pd

from pymc_cycle.advice import Option, Phrase
from pymc_cycle.data.frequency import fill_gaps, periods_per_year
from pymc_cycle.errors import InputError


def check_growth(growth: str | None) -> None:
    """Refuse an unknown kind of growth."""
    if growth not in (None, "yoy", "period"):
        raise InputError(
            f'growth must be "yoy" (on a year earlier) or "period" (on the previous period), '
            f"not {growth!r}. Leave it out to keep the values as they are."
        )


def growth_rates(levels: pd.Series, growth: str | None) -> pd.Series:
    """Percentage changes of a series on a gap-free PeriodIndex; None keeps the levels."""
    check_growth(growth)
    if growth is None:
        return levels
    if (levels <= 0).any():
        date = levels.index[levels <= 0][0]
        raise InputError(
            Phrase(
                f"Growth rates need positive levels, but {levels.name!r} is {levels[date]:g} in "
                f"{date}. If it is a growth rate already, leave out ",
                Option("growth"),
                ".",
            )
        )
    lag = periods_per_year(levels.index) if growth == "yoy" else 1
    rates = fill_gaps(100 * (levels / levels.shift(lag) - 1))
    if rates.empty:
        raise InputError(
            f"{levels.name!r} has no two values {lag} periods apart, so it has no {growth} "
            "growth. Use a longer series."
        )
    return rates
