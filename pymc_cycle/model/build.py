"""A specification as an ordinary PyMC model."""

from dataclasses import asdict
from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from pymc_cycle.model.distribution import StochasticCycle
from pymc_cycle.model.families import HalfNormal, Normal, ScaledBeta
from pymc_cycle.model.priors import FAMILIES, elements
from pymc_cycle.model.scaled_beta import ScaledBetaDistribution
from pymc_cycle.model.scan import Tensor
from pymc_cycle.model.specification import DIMS, Specification
from pymc_cycle.process.parameters import ar_coefficients

_DISTRIBUTIONS = {Normal: pm.Normal, HalfNormal: pm.HalfNormal, ScaledBeta: ScaledBetaDistribution}


def build_model(spec: Specification) -> pm.Model:
    with pm.Model(coords=spec.coords()) as model:
        x = {name: _prior(spec, name) for name in FAMILIES if elements(spec.priors, name)}
        coefficients = pt.concatenate([x.pop(name) for name in ("beta", "gamma") if name in x])
        mu = pt.sum(spec.design() * coefficients, axis=1)
        x |= _cycle_inputs(spec, x) if spec.cycles else _NO_CYCLE
        x.pop("rho", None)
        limit = spec.priors.gain_limit if spec.cycles else None
        StochasticCycle(
            "y",
            **x,
            mu=mu,
            gain_limit=limit,
            scale=spec.priors.scale,
            observed=spec.data.values,
            dims="time",
        )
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


_NO_CYCLE = dict.fromkeys(("a", "q", "p", "phi", "alpha_A", "alpha_P"), 0.0) | {"lam": 1.0}


def _prior(spec: Specification, name: str) -> Tensor:
    priors = elements(spec.priors, name)
    if name == "omega":
        return pm.Gamma(name, alpha=priors[0].shape, beta=1 / priors[0].scale)
    name = spec.free_name(name)
    values = asdict(priors[0])
    if name in DIMS:
        values = {key: np.array([getattr(prior, key) for prior in priors]) for key in values}
    return _DISTRIBUTIONS[type(priors[0])](name, **values, dims=DIMS.get(name))


def _cycle_inputs(spec: Specification, x: dict[str, Tensor]) -> dict[str, Tensor]:
    q = pt.concatenate([[np.float64(1)], x["q"]]) if "q" in x else pt.ones(1, dtype="float64")
    derived = {
        "q": q,
        "phi": pt.stack(ar_coefficients([x["rho"][i] for i in range(spec.ar_order)])),
        "period": 2 * np.pi / (spec.data.per_year * x["lam"]),
    }
    if spec.circular:
        circle = pm.distributions.transforms.circular
        angle = pm.Uniform("angle", -np.pi, np.pi, dims="cycle", default_transform=circle)
        derived["p"] = angle / x["lam"]
    named = {name: pm.Deterministic(name, v, dims=DIMS[name]) for name, v in derived.items()}
    del named["period"]
    return named
