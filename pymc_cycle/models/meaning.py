"""What a user says of a series, in any model: which way is good, its logarithms and its breaks."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pymc_cycle.advice import Option, Phrase
from pymc_cycle.checks import yes_or_no
from pymc_cycle.data.regressors import align
from pymc_cycle.data.series import Observations
from pymc_cycle.data.spans import bounds
from pymc_cycle.errors import InputError

# Times this, data in each kind of logarithm are 100 times the natural one.
LOG_POINTS = {"100ln": 1.0, "ln": 100.0, "log10": 100 * math.log(10)}
STEP = "break "  # with its date, the name of a break's regressor


def described(
    data: Observations, regressors: Any, invert: Any, in_logs: Any, breaks: Any
) -> dict[str, Any]:
    """The fields that every specification has, from the user's arguments."""
    frame = pd.DataFrame(index=data.index) if regressors is None else align(regressors, data)
    if in_logs is not None and in_logs is not False and str(in_logs) not in LOG_POINTS:
        kinds = ' must name the kind of logarithm: "100ln", "ln" or "log10". '
        raise InputError(Phrase(Option("in_logs"), kinds, f"Got {in_logs!r}."))
    frame, names = with_breaks(frame, data, breaks)
    invert = None if invert is None else yes_or_no("invert", invert)
    return dict(data=data, regressors=frame, invert=invert, in_logs=in_logs, breaks=names)  # noqa: C408


def as_list(breaks: Any) -> list[Any]:
    several = isinstance(breaks, Iterable) and not isinstance(breaks, str)
    return list(breaks) if several else [] if breaks is None else [breaks]


def with_breaks(
    frame: pd.DataFrame, data: Observations, breaks: Any
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """The regressors with a step for each date, and the breaks by regressor's name or by date.

    A step is -1 before its date and then 0, so that trends and forecasts are on the latest basis.
    """
    items, known = as_list(breaks), np.flatnonzero(np.isfinite(data.values))
    named = [item for item in items if isinstance(item, str) and item in frame]
    dates = []
    for first in sorted({bounds(data.index, item)[0] for item in items if item not in named}):
        if not known[0] < first <= known[-1]:
            raise InputError(
                f"A break at {data.index[0] + first} needs values on both sides, and they run from "
                f"{data.index[known[0]]} to {data.index[known[-1]]}. Name the first date on the "
                "new basis."
            )
        dates.append(str(data.index[first]))
        if STEP + dates[-1] in frame:
            raise InputError(f"A regressor is called {STEP + dates[-1]!r}. Give it another name.")
        frame = frame.assign(**{STEP + dates[-1]: (np.arange(data.n) >= first) - 1.0})
    return frame, (*dict.fromkeys(named), *dates)


def step_dates(breaks: Sequence[str], regressors: pd.DataFrame) -> list[str]:
    return [name for name in breaks if name not in regressors]


def breaks_until(breaks: Any, data: Observations) -> list[Any]:
    """The dates of those breaks that lie inside a sample."""
    known = np.flatnonzero(np.isfinite(data.values))
    return [x for x in as_list(breaks) if known[0] < bounds(data.index, x)[0] <= known[-1]]
