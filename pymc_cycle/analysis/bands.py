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


def quantiles(values: np.ndarray, levels: Any) -> np.ndarray:
    """`numpy.quantile` along the last axis. A vectorised sort is quicker than its partitions."""
    ordered = np.array(values, order="C")
    ordered.sort()
    places = np.asarray(levels) * (ordered.shape[-1] - 1)
    low, high = (ordered[..., end(places).astype(int)] for end in (np.floor, np.ceil))
    found = np.where(np.isnan(ordered[..., -1:]), np.nan, low + places % 1 * (high - low))
    return np.moveaxis(found, -1, 0)


def bands(draws: np.ndarray, index: pd.Index, prob: float) -> pd.DataFrame:
    """The mean, median and central interval of (draw, date) values."""
    median, lower, upper = quantiles(draws.T, [0.5, *tails(prob)])
    columns = {"mean": draws.mean(axis=0), "median": median, "lower": lower, "upper": upper}
    return pd.DataFrame(columns, index)


def labelled_bands(draws: Mapping[Any, np.ndarray], index: pd.Index, prob: float) -> pd.DataFrame:
    """The bands of several paths side by side, under columns (label, statistic)."""
    return side_by_side({label: bands(x, index, prob) for label, x in draws.items()}, index)


def side_by_side(tables: Mapping[Label, pd.DataFrame], index: pd.Index) -> pd.DataFrame:
    return pd.concat(tables, axis=1) if tables else pd.DataFrame(index=index)
