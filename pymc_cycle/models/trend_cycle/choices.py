"""Logarithms and seasonals, chosen from a series where the user leaves them to us."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pymc_cycle.data import jumps
from pymc_cycle.data.screening import LEAST_LEVEL, is_level
from pymc_cycle.data.seasonality import is_seasonal
from pymc_cycle.data.series import Observations
from pymc_cycle.data.spans import bounds
from pymc_cycle.models.meaning import breaks_until
from pymc_cycle.models.trend_cycle.sample import has_trend

AUTO = "auto"
_YEARS_MEMORY = 0.7  # surveys and capacity use have less


class Chosen(NamedTuple):
    """Arguments of the model, and why, each with the flag that overrules it."""

    options: dict[str, Any]
    reasons: list[str]


def without_breaks(data: Observations, breaks: Any) -> Observations:
    """For choices that come before the model, and so before its scale is known."""
    positions = [bounds(data.index, date)[0] for date in breaks_until(breaks, data)]
    return jumps.spliced(data, positions, logs=bool(np.nanmin(data.values) > 0))


def choose(data: Observations, options: dict[str, Any]) -> Chosen:
    """The ``options`` with a choice in place of ``"auto"``, for ``log`` and ``seasonal``."""
    data, options, reasons = without_breaks(data, options.get("breaks")), dict(options), []
    if options.get("log") == AUTO:
        against = _against_logs(data, options)
        options["log"] = not against
        reasons.append(
            f"No logs are taken, as {against}."
            if against
            else "Logs are taken, as it is a positive level (--no-log)."
        )
        if not against and options.get("trending") is None and _wanders(data):
            options["trending"] = True
            reasons.append("It wanders for years, so it has a trend (--no-trending).")
    if options.get("seasonal") == AUTO:
        options["seasonal"] = is_seasonal(data)
        if options["seasonal"]:
            reasons.append("A seasonal pattern was found, and is allowed for (--no-seasonal).")
        elif data.per_year > 1:
            reasons.append("No seasonal pattern was found (--seasonal).")
    return Chosen(options, reasons)


def _wanders(data: Observations) -> bool:
    """Whether a level stays away from its mean for years, though it passes for returning to it."""
    if not is_level(data) or has_trend(data, log=True):
        return False
    return bool(pd.Series(data.values).autocorr(data.year) > _YEARS_MEMORY)


def _against_logs(data: Observations, options: dict[str, Any]) -> str:
    if options.get("in_logs"):
        return "the data are logarithms already"
    if np.nanmin(data.values) <= 0:
        return f"the series falls to {np.nanmin(data.values):g}"
    if options.get("trending") or is_level(data) or np.nanmedian(data.values) > LEAST_LEVEL:
        return ""
    return "it is of the size of a rate, and does not grow steadily (--log)"
