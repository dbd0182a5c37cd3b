"""A fit's data and its log-likelihood by date, as the groups that ArviZ compares models with."""

from typing import Any

import numpy as np
import xarray as xr

from pymc_cycle.errors import InputError
from pymc_cycle.models.contract import Specification

SERIES = "y"


def take_request(options: dict[str, Any], model: Any) -> list[str]:
    """Take out of ``idata_kwargs`` the variables whose log-likelihood it asks for."""
    rest = dict(options.pop("idata_kwargs", None) or {})
    wanted = rest.pop("log_likelihood", False)
    if rest:
        options["idata_kwargs"] = rest
    known = [SERIES] if model is None else [y.name for y in model.observed_RVs]
    if not isinstance(wanted, list | tuple | str):
        return known if wanted else []
    names = [wanted] if isinstance(wanted, str) else list(wanted)
    if not set(names) <= set(known):
        raise InputError(f"log_likelihood must be True, or names from {known}; got {wanted!r}.")
    return names


def observed_series(spec: Specification) -> xr.DataArray:
    """As the model sees it."""
    values = spec.to_model(spec.data.values)
    return xr.DataArray(values, {"time": spec.coords()["time"]}, "time")


def series_terms(spec: Specification, posterior: xr.Dataset) -> xr.DataArray:
    """A term for each observed date. Those of gaps are all zero, which ArviZ cannot smooth."""
    terms = []
    for chain in range(posterior.sizes["chain"]):
        draws = {p.name: posterior[p.name][chain].to_numpy().astype(float) for p in spec.parameters}
        # Nothing that a process draws at random enters the terms.
        terms.append(spec.process(draws, np.random.default_rng(0)).log_likelihood())
    coords = {dim: posterior[dim] for dim in ("chain", "draw")} | {"time": spec.coords()["time"]}
    return xr.DataArray(np.array(terms), coords, list(coords))[..., np.isfinite(spec.data.values)]
