"""A specification as an ordinary PyMC model."""

from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pytensor.compile import SharedVariable
from pytensor.compile.ops import ViewOp
from pytensor.graph.basic import Constant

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


class _Origin(NamedTuple):
    spec: Specification
    structure: list[Any]


def build_model(spec: Specification) -> pm.Model:
    with pm.Model(coords=spec.coords()) as model:
        free = {parameter.name: _prior(spec, parameter) for parameter in spec.free}
        dims = {parameter.name: parameter.dim for parameter in spec.parameters}
        derived = {
            name: pm.Deterministic(name, value, dims=dims[name])
            for name, value in spec.derive(free, pt).items()
        }
        y = spec.observe(free | derived)
    y.tag.cycle_origin = _Origin(spec, _structure(model))  # copies of a model keep the tags
    return model


def specification_of(model: pm.Model) -> Specification | None:
    """The specification that a model was built from, if its posterior is still that one."""
    for y in model.observed_RVs:
        origin = getattr(y.tag, "cycle_origin", None)
        if origin and not model.potentials and origin.structure == _structure(model):
            return origin.spec
    return None


def _structure(model: pm.Model) -> list[Any]:
    """Plain data that are equal for two models only if they have one density."""
    variables = sorted(model.basic_RVs, key=lambda rv: rv.name)
    return [
        (
            rv.name,
            _describe(rv, variables, top=True),
            _describe(model.rvs_to_values[rv], variables) if rv in model.observed_RVs else None,
            _describe_transform(model.rvs_to_transforms[rv]),
        )
        for rv in variables
    ]


def _describe(x: Any, variables: list[Any], top: bool = False) -> Any:
    if x in variables and not top:
        return x.name
    if x.owner and isinstance(x.owner.op, ViewOp):  # a deterministic's name; copies move these
        return _describe(x.owner.inputs[0], variables)
    if x.owner:
        inputs = [_describe(item, variables) for item in x.owner.inputs]
        return type(x.owner.op).__name__, str(x.owner.op), x.index, inputs
    if not isinstance(x.type, pt.TensorType):  # a generator, or a marker such as None
        return str(x.type)
    if isinstance(x, Constant | SharedVariable):
        values = x.data if isinstance(x, Constant) else x.get_value()
        return values.shape, values.dtype.name, values.tobytes()
    return x.name


def _describe_transform(transform: Any) -> Any:
    return type(transform), getattr(transform, "args_fn", None)


def _prior(spec: Specification, parameter: Parameter) -> Any:
    priors = spec.priors_of(parameter)
    values = asdict(priors[0])
    if parameter.dim:
        values = {key: np.array([getattr(prior, key) for prior in priors]) for key in values}
    return _DISTRIBUTIONS[type(priors[0])](parameter.name, **values, dims=parameter.dim)
