"""What "converged" means, measured with ArviZ."""

import arviz as az
import numpy as np
import pandas as pd
import xarray as xr

MAX_RHAT = 1.01
MIN_ESS = 400
MIN_CHAINS = 4
# An attribute of the statistics: the chains passed, before they were thinned to few draws.
CONVERGED_UNTHINNED = "converged_before_thinning"


def convergence_table(scalars: dict[str, np.ndarray]) -> pd.DataFrame:
    """Rank-normalised R-hat, bulk and tail ESS of each (chain, draw) array; NaN if undefined."""
    table = pd.DataFrame(np.nan, index=list(scalars), columns=["r_hat", "ess_bulk", "ess_tail"])
    stacked = xr.Dataset({"x": (("chain", "draw", "scalar"), np.dstack(list(scalars.values())))})
    if stacked.sizes["draw"] < 4:
        return table
    with np.errstate(divide="ignore", invalid="ignore"):  # a chain that never moved
        if stacked.sizes["chain"] > 1:
            table["r_hat"] = az.rhat(stacked, method="rank")["x"].to_numpy()
        table["ess_bulk"] = az.ess(stacked, method="bulk")["x"].to_numpy()
        table["ess_tail"] = az.ess(stacked, method="tail", prob=(0.05, 0.95))["x"].to_numpy()
    return table


def is_converged(table: pd.DataFrame, chains: int) -> bool:
    enough = (table[["ess_bulk", "ess_tail"]] >= MIN_ESS).all(axis=None)
    return bool(chains >= MIN_CHAINS and enough and (table["r_hat"] <= MAX_RHAT).all())
