"""What each indicator has to do with the cycle."""

import numpy as np
import pandas as pd

from pymc_cycle.analysis.bands import tails
from pymc_cycle.analysis.posterior import Posterior
from pymc_cycle.errors import InputError

MEASURES = "loading", "lead", "share"


def indicators(posterior: Posterior, prob: float) -> pd.DataFrame:
    table = posterior.spec.indicator_settings()
    if table.empty:
        raise InputError(
            "This model has no indicators. Give them to pc.TrendCycleModel as indicators=."
        )
    roles, columns = posterior.process.indicator_roles(), dict[str, np.ndarray]()
    for name in MEASURES:
        unused = np.full((1, len(table)), np.nan if name == "lead" else 0.0)
        ends = np.quantile(roles.get(name, unused), [0.5, *tails(prob)], axis=0)
        columns |= dict(zip((name, f"{name}_lower", f"{name}_upper"), ends, strict=True))
    sure = (columns["loading_lower"] > 0) | (columns["loading_upper"] < 0)
    columns["sign"] = sure * np.sign(columns["loading"]).astype(int)
    return pd.DataFrame(columns, table.index).join(table)
