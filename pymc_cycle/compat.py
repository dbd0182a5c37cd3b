"""The differences between PyMC 5 with ArviZ 0 and PyMC 6 with ArviZ 1."""

from importlib.metadata import version
from typing import Any

import xarray as xr

ARVIZ_1 = not version("arviz").startswith("0.")
PYTENSOR_3 = not version("pytensor").startswith("2.")


def draw_from(distribution: Any, *args: Any, size: Any, rng: Any) -> tuple[Any, Any]:
    """The next generator and the draws of a PyTensor random variable."""
    if PYTENSOR_3:
        return distribution(*args, size=size, rng=rng, return_next_rng=True)
    return distribution(*args, size=size, rng=rng).owner.outputs


def dataset(idata: Any, group: str) -> xr.Dataset:
    """One group of an InferenceData or a DataTree; empty if there is no such group."""
    if group not in groups(idata):
        return xr.Dataset()
    return idata[group].to_dataset() if ARVIZ_1 else idata[group]


def groups(idata: Any) -> list[str]:
    return list(idata.children if ARVIZ_1 else idata.groups())


def inference_data(datasets: dict[str, xr.Dataset]) -> Any:
    """What this generation's ``pm.sample`` would return."""
    datasets = {group: _with_draws_as_variables(data) for group, data in datasets.items()}
    if ARVIZ_1:
        return xr.DataTree.from_dict(datasets)
    import arviz as az  # slow to import

    return az.InferenceData(**datasets)


def _with_draws_as_variables(data: xr.Dataset) -> xr.Dataset:
    """Fits in format 2 kept ``q`` as a coordinate, where ArviZ's ``var_names`` cannot find it."""
    drawn = [name for name, x in data.coords.items() if {"chain", "draw"} <= set(x.dims)]
    return data.reset_coords(drawn).drop_encoding() if drawn else data
