"""From a specification to what the sampler takes, and from its draws back to variables."""

import numpy as np
import pandas as pd
import xarray as xr

from pymc_cycle.models.contract import Specification, Values
from pymc_cycle.models.own import ANGLE, DERIVED, ROLE
from pymc_cycle.sampling.convergence import convergence_table
from pymc_cycle.sampling.target import Density, draw_coordinates, make_target, to_parameters


def density_of(spec: Specification) -> Density:
    sampled = [parameter for parameter in spec.free if not parameter.integrated]
    return Density(
        kernel=spec.kernel(),
        priors={p.name: spec.priors_of(p) if p.dim else spec.priors_of(p)[0] for p in sampled},
        remedy=spec.remedy("no_start"),
    )


def prior_draws(spec: Specification, size: int, rng: np.random.Generator) -> Values:
    """Draws of the kernel's parameters, before any limit of the kernel's."""
    density = density_of(spec)
    target = make_target(density)
    return density.named(to_parameters(target, draw_coordinates(target, rng, size)))


def posterior_of(spec: Specification, sampled: Values, rng: np.random.Generator) -> xr.Dataset:
    """All the variables, from (chain, draw) values of the kernel's parameters."""
    shape = next(iter(sampled.values())).shape[:2]
    free = spec.complete({name: np.concatenate(x) for name, x in sampled.items()}, rng)
    by_chain = {name: x.reshape(*shape, *x.shape[1:]) for name, x in free.items()}
    return spec.identify(spec.dataset(by_chain))


def reported(spec: Specification, draws: xr.Dataset) -> dict[str, np.ndarray]:
    """Each reported scalar as (chain, draw), under a label such as ``period[1]``."""
    scalars = {}
    for parameter in (parameter for parameter in spec.parameters if parameter.reported(spec)):
        variable = draws[parameter.name].transpose("chain", "draw", ...)
        if variable.ndim == 2:
            scalars[parameter.name] = variable.to_numpy()
            continue
        for i, label in enumerate(variable[variable.dims[2]].to_numpy()):
            if label not in parameter.constant:
                scalars[f"{parameter.name}[{label}]"] = variable.to_numpy()[..., i]
    return scalars | _users_scalars(draws)


def _users_scalars(draws: xr.Dataset) -> dict[str, np.ndarray]:
    """The elements of the variables that a user's PyMC model has marked."""
    scalars = {}
    for name in (name for name in draws if ROLE in draws[name].attrs):
        variable, role = draws[name].transpose("chain", "draw", ...), draws[name].attrs[ROLE]
        labels = [variable[dim].to_numpy() for dim in variable.dims[2:]]
        fixed = _constant(variable.to_numpy().astype(float))
        if role != DERIVED and fixed.all():
            fixed = ~fixed  # a free variable that never moved is a sampler's failure
        for index in np.ndindex(variable.shape[2:]):
            values = variable.to_numpy()[:, :, *index].astype(float)
            if role == ANGLE:  # cut the circle opposite the mean
                centre = np.angle(np.exp(1j * values).mean())
                values = centre + np.angle(np.exp(1j * (values - centre)))
            if not fixed[index]:
                where = ", ".join(str(along[i]) for along, i in zip(labels, index, strict=True))
                scalars[f"{name}[{where}]" if index else str(name)] = values
    return scalars


def _constant(draws: np.ndarray) -> np.ndarray:
    """The elements that only rounding moves, such as the diagonal of a correlation matrix."""
    return np.asarray(np.ptp(draws, axis=(0, 1)) <= 1e-14 * np.abs(draws).max(axis=(0, 1)))


def convergence_of(spec: Specification, draws: xr.Dataset) -> pd.DataFrame:
    return convergence_table(reported(spec, draws))
