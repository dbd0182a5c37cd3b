"""What "converged" means, measured with ArviZ."""

import arviz as az
import numpy as np
import pandas as pd
import xarray as xr

MAX_RHAT = 1.01
MIN_ESS = 400
MIN_CHAINS = 4

REPORTED = (
    *("a", "q", "lam", "period", "p", "beta", "gamma", "phi", "rho", "A0"),
    *("alpha_A", "alpha_P", "phi_L", "alpha_L", "omega"),
)


def reported(draws: xr.Dataset) -> dict[str, np.ndarray]:
    """Each reported scalar as (chain, draw), under a label such as ``lam[1]``."""
    scalars = {}
    for name in REPORTED:
        # With one lag rho is phi again.
        if name not in draws or (name == "rho" and draws.sizes["lag"] == 1):
            continue
        variable = draws[name].transpose("chain", "draw", ...)
        if variable.ndim == 2:
            scalars[name] = variable.to_numpy()
            continue
        for i, label in enumerate(variable[variable.dims[2]].to_numpy()):
            scalars[f"{name}[{label}]"] = variable.to_numpy()[..., i]
    scalars.pop("q[1]", None)  # fixed at 1
    return scalars


def convergence_table(draws: xr.Dataset) -> pd.DataFrame:
    """Rank-normalised R-hat and bulk and tail ESS of each reported scalar; NaN if undefined."""
    scalars = reported(draws)
    table = pd.DataFrame(np.nan, index=list(scalars), columns=["r_hat", "ess_bulk", "ess_tail"])
    stacked = xr.Dataset({"x": (("chain", "draw", "scalar"), np.dstack(list(scalars.values())))})
    if draws.sizes["draw"] < 4:
        return table
    with np.errstate(divide="ignore", invalid="ignore"):  # a chain that never moved
        if draws.sizes["chain"] > 1:
            table["r_hat"] = az.rhat(stacked, method="rank")["x"].to_numpy()
        table["ess_bulk"] = az.ess(stacked, method="bulk")["x"].to_numpy()
        table["ess_tail"] = az.ess(stacked, method="tail", prob=(0.05, 0.95))["x"].to_numpy()
    return table


def is_converged(table: pd.DataFrame, chains: int) -> bool:
    enough = (table[["ess_bulk", "ess_tail"]] >= MIN_ESS).all(axis=None)
    return bool(chains >= MIN_CHAINS and enough and (table["r_hat"] <= MAX_RHAT).all())
