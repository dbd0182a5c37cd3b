"""A PyMC model's expressions at many draws at once, and draws under the model's own labels."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pytensor
import pytensor.tensor as pt
import xarray as xr
from pytensor.graph.replace import vectorize_graph

Tensor = Any


def at_draws(outputs: Sequence[Tensor], draws: Mapping[Tensor, np.ndarray]) -> list[np.ndarray]:
    """Each output as (draw, ..), from (draw, ..) values of the variables that it depends on."""
    count = len(next(iter(draws.values())))
    batches = {x: pt.tensor(dtype=x.dtype, shape=(None, *x.type.shape)) for x in draws}
    batched = vectorize_graph(list(outputs), batches)
    # NumPy does the work on whole arrays, so there is nothing to gain by compiling.
    function = pytensor.function(
        list(batches.values()), batched, mode="FAST_COMPILE", on_unused_input="ignore"
    )
    results = function(*(np.asarray(values, x.dtype) for x, values in draws.items()))
    return [
        np.array(np.broadcast_to(result, (count, *result.shape[result.ndim - output.ndim :])))
        for output, result in zip(outputs, results, strict=True)
    ]


def labelled(
    model: Any, name: str, values: np.ndarray, leading: tuple[str, ...] = ()
) -> xr.DataArray:
    """The values of a variable with its dimensions, named as PyMC would name them."""
    given = model.named_vars_to_dims.get(name) or [None] * (values.ndim - len(leading))
    dims = [dim or f"{name}_dim_{i}" for i, dim in enumerate(given)]
    array = xr.DataArray(values, dims=(*leading, *dims))
    coords = {dim: list(model.coords.get(dim) or range(array.sizes[dim])) for dim in dims}
    return array.assign_coords(coords)
