"""A fit's parameter draws, carried over to newer data without sampling again."""

from typing import Any

import numpy as np
import xarray as xr

from pymc_cycle.advice import Option, Phrase
from pymc_cycle.analysis.diagnosis import CARRIED_OVER
from pymc_cycle.compat import dataset, inference_data
from pymc_cycle.errors import InputError
from pymc_cycle.models.contract import Specification
from pymc_cycle.sampling import pointwise


def carried_over(idata: Any, old: Specification, new: Specification, options: dict) -> Any:
    """ArviZ's container with the same draws and the new data."""
    if unused := sorted(set(options) - {"progressbar", "cores"}):
        raise InputError(
            f"refit=False samples nothing, so it has no use for {unused}. Leave it out."
        )
    if cause := _obstacle(old, new):
        text = f"{cause}, so the fit's parameters do not carry over. Leave out "
        raise InputError(Phrase(text, Option("refit", False), "."))
    groups = {name: dataset(idata, name) for name in ("posterior", "sample_stats")}
    groups["posterior"] = groups["posterior"].copy()
    groups["posterior"].attrs.pop("pymc_cycle_about", None)  # its source and news are of old data
    stats = groups["sample_stats"]
    later = stats.attrs.get(CARRIED_OVER, 0) + int((new.data.index > old.data.index[-1]).sum())
    groups["sample_stats"] = stats.assign_attrs({CARRIED_OVER: later})
    groups["observed_data"] = xr.Dataset({pointwise.SERIES: pointwise.observed_series(new)})
    return inference_data(groups)


def _obstacle(old: Specification, new: Specification) -> str:
    if list(old.regressors) != list(new.regressors):
        return "The breaks have changed"
    # A trend starts afresh wherever the data do. Other parameters may be tied to a date or a level.
    if old.has_trend and "start" in old.anchors:
        return ""
    if new.data.index[0] != old.data.index[0]:
        return f"The series now starts in {new.data.index[0]} and not in {old.data.index[0]}"
    before, after = (x.observed[x.data.name] for x in (old, new))
    shift = np.nanmedian(old.to_model(after.reindex(before.index)) - old.to_model(before))
    return "The whole series has moved" if abs(shift) > old.to_model(before).std() / 2 else ""
