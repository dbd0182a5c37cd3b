"""From the compiled sampler's coordinates to the variables of the PyMC model."""

import numpy as np
import xarray as xr

from pymc_cycle.model.specification import DIMS, Specification
from pymc_cycle.process.parameters import ar_coefficients
from pymc_cycle.sampling.target import Target, positions, to_parameters


def free_variables(spec: Specification, target: Target, z: np.ndarray) -> dict[str, np.ndarray]:
    """Every free variable but omega, from coordinates on the last axis."""
    values = to_parameters(target, z)
    return {
        spec.free_name(name): values[..., where if name in DIMS else where.start]
        for name, where in positions(spec).items()
    }


def posterior_dataset(spec: Specification, free: dict[str, np.ndarray]) -> xr.Dataset:
    """(chain, draw) values of the free variables, joined by the model's deterministics."""
    values = dict(free)
    chains, draws = free["omega"].shape
    if spec.cycles:
        first = np.ones((chains, draws, 1))
        values["q"] = np.dstack([first, free["q_later"]]) if spec.cycles > 1 else first
        values["phi"] = np.dstack(ar_coefficients(list(np.moveaxis(free["rho"], -1, 0))))
        values["period"] = 2 * np.pi / (spec.data.per_year * free["lam"])
        if spec.circular:
            values["p"] = free["angle"] / free["lam"]
    coords = {"chain": list(range(chains)), "draw": list(range(draws))} | spec.coords()
    del coords["time"]
    dims = {name: ("chain", "draw", DIMS.get(name))[: values[name].ndim] for name in values}
    return xr.Dataset({name: (dims[name], values[name]) for name in values}, coords)
