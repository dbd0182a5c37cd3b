"""Average a series into longer periods."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pymc_cycle.advice import Option, Phrase
from pymc_cycle.data.dates import Stamp
from pymc_cycle.data.frequency import MONTHS_IN, frequency_of, month_numbers, periods_of
from pymc_cycle.errors import InputError


def average(stamps: Sequence[Stamp], values: np.ndarray, freq: str) -> pd.Series:
    """The mean of each period. A period that the data cover only in part is left out."""
    native = frequency_of(stamps)
    step = MONTHS_IN[native] if native else 6 if stamps[0].kind == "H" else 0
    if step > MONTHS_IN[freq]:
        raise InputError(
            Phrase(
                f"The values are {step} months apart, and ",
                Option("resample"),
                " cannot make them more frequent. Leave it out, or choose a lower frequency.",
            )
        )
    groups = pd.Series(values, periods_of(month_numbers(stamps), freq)).groupby(level=0)
    means = groups.mean()
    if step:
        return means.where(groups.count() == MONTHS_IN[freq] // step)
    known = [s for s, value in zip(stamps, values, strict=True) if not np.isnan(value)]
    days = np.unique([f"{s.year}-{s.month:02}-{s.day:02}" for s in known]).astype("datetime64[D]")
    # Weekends and holidays may keep the first and last date from the edge of their period.
    slack = max(4, int(np.median(np.diff(days).astype(int)))) if len(days) > 1 else 4
    means = means.dropna()
    starts_late = days[0].astype(int) - means.index[0].asfreq("D", "start").ordinal > slack
    ends_early = means.index[-1].asfreq("D", "end").ordinal - days[-1].astype(int) > slack
    return means.iloc[int(starts_late) : len(means) - int(ends_early)]
