"""Draws of a path, reduced to a dated table of centres and interval ends."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from pymc_cycle.errors import InputError

# A cycle's number, or a name such as "total".
Label = int | str


def tails(prob: float) -> tuple[float, float]:
    """The quantile levels that enclose the central ``prob``."""
    if not isinstance(prob, Real) or not 0 < prob < 1:
        raise InputError(f"prob must lie between 0 and 1, such as 0.95; got {prob!r}.")
    return (1 - prob) / 2, (1 + prob) / 2


def bands(draws: np.ndarray, index: pd.Index, prob: float) -> pd.DataFrame:
    """The mean, median and central interval of (draw, date) values."""
    median, lower, upper = np.quantile(draws, [0.5, *tails(prob)], axis=0)
    columns = {"mean": draws.mean(axis=0), "median": median, "lower": lower, "upper": upper}
    return pd.DataFrame(columns, index)


def labelled_bands(draws: Mapping[Any, np.ndarray], index: pd.Index, prob: float) -> pd.DataFrame:
    """The bands of several paths side by side, under columns (label, statistic)."""
    return side_by_side({label: bands(x, index, prob) for label, x in draws.items()}, index)


def side_by_side(tables: Mapping[Label, pd.DataFrame], index: pd.Index) -> pd.DataFrame:
    return pd.concat(tables, axis=1) if tables else pd.DataFrame(index=index)
