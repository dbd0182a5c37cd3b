"""Draws of a built-in model's ``pymc_model``, to which the user may have added."""

import numpy as np
import pymc as pm
import xarray as xr

from pymc_cycle.compat import dataset, inference_data
from pymc_cycle.errors import InputError
from pymc_cycle.models.build import specification_of
from pymc_cycle.models.contract import Specification
from pymc_cycle.models.draws import at_draws, labelled
from pymc_cycle.models.own import ROLE
from pymc_cycle.models.own_pymc import role_of, without_gaps
from pymc_cycle.models.series_op import observed_values
from pymc_cycle.sampling.model_density import ModelDensity


def check_parameters(spec: Specification, model: pm.Model) -> None:
    free = {rv.name for rv in model.free_RVs}
    if missing := [parameter.name for parameter in spec.free if parameter.name not in free]:
        raise InputError(
            f"pymc_model no longer has the free variables {missing}. Sample it with pm.sample, "
            "and analyse it with pc.CycleFit.from_pymc."
        )


def posterior_at(spec: Specification, compiled: ModelDensity, points: np.ndarray) -> xr.Dataset:
    """The model's parameters and the added variables, from (chain, draw) points."""
    model, values = compiled.model, compiled.graph.split(np.concatenate(list(points)))
    natural = at_draws(
        model.replace_rvs_by_values(model.free_RVs), {v: values[v.name] for v in model.value_vars}
    )
    free = {
        rv.name: x.reshape(points.shape[:2] + x.shape[1:]).astype(float)
        for rv, x in zip(model.free_RVs, natural, strict=True)
    }
    posterior = spec.dataset({parameter.name: free.pop(parameter.name) for parameter in spec.free})
    added = {name: labelled(model, name, x, ("chain", "draw")) for name, x in free.items()}
    return identified(spec, model, posterior.assign(added))


def identified(spec: Specification, model: pm.Model, posterior: xr.Dataset) -> xr.Dataset:
    """With the symmetries settled, and the added variables marked for the summary."""
    settled = spec.identify(posterior)
    names = [parameter.name for parameter in spec.free]
    # An addition may tell apart the values that the likelihood cannot, so none may be changed.
    if specification_of(model) or all(np.allclose(settled[n], posterior[n]) for n in names):
        posterior = settled
    added = (rv for rv in model.free_RVs if rv.name not in names)
    return posterior.assign(
        {rv.name: posterior[rv.name].assign_attrs({ROLE: role_of(model, rv)}) for rv in added}
    )


def with_deterministics(posterior: xr.Dataset, model: pm.Model) -> xr.Dataset:
    added = [variable.name for variable in model.deterministics if variable.name not in posterior]
    if not added:
        return posterior
    values = pm.compute_deterministics(
        _free(posterior, model), var_names=added, model=model, progressbar=False
    )
    return posterior.assign(values)


def observed_data(model: pm.Model) -> dict[str, xr.DataArray]:
    return {y.name: labelled(model, y.name, observed_values(model, y)) for y in model.observed_RVs}


def with_terms(
    terms: dict[str, xr.DataArray], wanted: list[str], posterior: xr.Dataset, model: pm.Model
) -> dict[str, xr.DataArray]:
    """Add the pointwise log-likelihood of the ``wanted`` variables that have none yet."""
    if not (names := [name for name in wanted if name not in terms]):
        return terms
    idata = inference_data({"posterior": _free(posterior, model)})
    # PyMC 5 would take minutes over a scan in C.
    options = {"progressbar": False, "compile_kwargs": {"mode": "NUMBA"}}
    pm.compute_log_likelihood(idata, var_names=names, model=model, **options)
    return without_gaps({**dataset(idata, "log_likelihood"), **terms}, model)


def _free(posterior: xr.Dataset, model: pm.Model) -> xr.Dataset:
    return xr.Dataset({rv.name: posterior[rv.name].astype(rv.dtype) for rv in model.free_RVs})
