"""A specification as an ordinary PyMC model."""

from dataclasses import asdict
from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from pymc_cycle.models.contract import Specification
from pymc_cycle.models.families import Angle, Gamma, HalfNormal, LogNormal, Normal, ScaledBeta
from pymc_cycle.models.parameters import Parameter
from pymc_cycle.models.scaled_beta import ScaledBetaDistribution


def _gamma(name: str, shape: Any, scale: Any, dims: str | None) -> Any:
    return pm.Gamma(name, alpha=shape, beta=1 / scale, dims=dims)


def _angle(name: str, dims: str | None) -> Any:
    circle = pm.distributions.transforms.circular
    return pm.Uniform(name, -np.pi, np.pi, dims=dims, default_transform=circle)


_DISTRIBUTIONS: dict[type, Any] = {
    Normal: pm.Normal,
    HalfNormal: pm.HalfNormal,
    LogNormal: pm.LogNormal,
    ScaledBeta: ScaledBetaDistribution,
    Gamma: _gamma,
    Angle: _angle,
}


def build_model(spec: Specification) -> pm.Model:
    with pm.Model(coords=spec.coords()) as model:
        free = {parameter.name: _prior(spec, parameter) for parameter in spec.free}
        dims = {parameter.name: parameter.dim for parameter in spec.parameters}
        derived = {
            name: pm.Deterministic(name, value, dims=dims[name])
            for name, value in spec.derive(free, pt).items()
        }
        spec.observe(free | derived)
    model.cycle_origin = spec, _structure(model)
    return model


def specification_of(model: pm.Model) -> Specification | None:
    """The specification that a model was built from, if its posterior is still that one."""
    spec, structure = getattr(model, "cycle_origin", (None, None))
    return spec if structure == _structure(model) else None


def _structure(model: pm.Model) -> list[Any]:
    # Variables compare by identity, and the data are constants, so equal lists mean one density.
    variables = [*model.free_RVs, *model.observed_RVs]
    values = [(model.rvs_to_values[rv], model.rvs_to_transforms[rv]) for rv in variables]
    return [variables, values, list(model.potentials)]


def _prior(spec: Specification, parameter: Parameter) -> Any:
    priors = spec.priors_of(parameter)
    values = asdict(priors[0])
    if parameter.dim:
        values = {key: np.array([getattr(prior, key) for prior in priors]) for key in values}
    return _DISTRIBUTIONS[type(priors[0])](parameter.name, **values, dims=parameter.dim)
