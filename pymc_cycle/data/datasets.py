"""Series to try the model on."""

import pandas as pd

from pymc_cycle.data.eurostat import eurostat_gdp
from pymc_cycle.data.frequency import periods_of
from pymc_cycle.data.growth import growth_rates
from pymc_cycle.errors import InputError

__all__ = ["eurostat_gdp", "us_gdp", "us_macro"]


def us_gdp() -> pd.Series:
    """Growth of US real GDP on a year earlier, in percent, 1960Q1 to 2009Q3.

    The data come with statsmodels, so this works offline.

    Returns
    -------
    pandas.Series
        Quarterly, with a PeriodIndex.
    """
    return us_macro("realgdp", growth="yoy").rename("US real GDP growth")


def us_macro(name: str, growth: str | None = None) -> pd.Series:
    """One quarterly US series from statsmodels' ``macrodata``, 1959Q1 to 2009Q3.

    Parameters
    ----------
    name : str
        A column of that data set, such as "realgdp", "realcons", "realinv", "cpi" or "unemp".
    growth : {"yoy", "period"}, optional
        Return the percentage change on a year earlier, or on the previous quarter.

    Returns
    -------
    pandas.Series
        Quarterly, with a PeriodIndex.
    """
    from statsmodels.datasets import macrodata  # Slow to import.

    table = macrodata.load_pandas().data
    months = 12 * (table.pop("year") - 1970) + 3 * (table.pop("quarter") - 1)
    if name not in list(table.columns):
        raise InputError(f"There is no US series {name!r}. Choose from {', '.join(table.columns)}.")
    index = periods_of(months.to_numpy(dtype="int64"), "Q")
    return growth_rates(pd.Series(table[name].to_numpy(dtype=float), index, name=name), growth)
