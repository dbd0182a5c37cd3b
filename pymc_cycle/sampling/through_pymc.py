"""The samplers that ``pm.sample`` runs: the paper's scheme, NUTS and DEMetropolisZ."""

import importlib.util
from collections.abc import Sequence
from typing import Any

import numpy as np
import pymc as pm
import xarray as xr

from pymc_cycle.compat import dataset, groups
from pymc_cycle.errors import InputError
from pymc_cycle.models.contract import Specification
from pymc_cycle.sampling.additions import identified
from pymc_cycle.sampling.block_metropolis import BlockMetropolis
from pymc_cycle.sampling.conjugate import ConjugatePrecision
from pymc_cycle.sampling.starts import dispersed_starts


def sample_with_pymc(
    spec: Specification, model: pm.Model, sampler: str, *, chains: int, seed: int, **options: Any
) -> dict[str, xr.Dataset]:
    """All the groups that ``pm.sample`` returns. Unknown options go to it."""
    if not options.get("return_inferencedata", True):
        raise InputError("A fit needs its draws in ArviZ's form. Leave out return_inferencedata.")
    if options.get("var_names") is not None:
        options["var_names"] = _with_parameters(spec, model, options["var_names"])
    options.setdefault("quiet", not options["progressbar"])
    options.setdefault("nuts_sampler", "pymc")
    if options["nuts_sampler"] == "nutpie" and not importlib.util.find_spec("nutpie"):
        raise InputError('nutpie is not installed. Install the "nutpie" extra, or leave it out.')
    if options["nuts_sampler"] == "pymc":  # nutpie picks its own dispersed starts
        options.setdefault("initvals", dispersed_starts(spec, chains, np.random.default_rng(seed)))
        options.setdefault("init", "adapt_diag")
        if sampler == "nuts":
            # PyMC 5 would default to its C backend, where the gradient of a scan is very slow.
            options.setdefault("compile_kwargs", {"mode": "NUMBA"})
    common = {"model": model, "compile_kwargs": options.get("compile_kwargs")}
    if sampler == "paper":
        walk = {"df": options.pop("df")} if "df" in options else {}
        exact = [model[parameter.name] for parameter in spec.free if parameter.integrated]
        others = [variable for variable in model.free_RVs if variable not in exact]
        blocks = [_variables(spec, others, block) for block in options.pop("blocks", ())]
        options["step"] = [
            *(ConjugatePrecision([variable], **common) for variable in exact),
            BlockMetropolis(others, blocks=blocks, **walk, **common),
        ]
    elif sampler == "demetropolisz":
        options["step"] = pm.DEMetropolisZ(**common)
    # Convergence is judged afterwards, once the phases are comparable between chains.
    options.setdefault("compute_convergence_checks", False)
    idata = pm.sample(model=model, chains=chains, random_seed=seed, **options)
    found = {group: dataset(idata, group) for group in groups(idata)}
    posterior = found["posterior"]
    if not (options.get("idata_kwargs") or {}).get("include_transformed"):
        posterior = posterior.drop_vars([name for name in posterior if str(name).endswith("__")])
    posterior.attrs = dataset(idata, "sample_stats").attrs | posterior.attrs
    found["posterior"] = identified(spec, model, posterior)
    return {group: data for group, data in found.items() if data}


def _with_parameters(spec: Specification, model: pm.Model, names: Any) -> list[str]:
    """The analysis needs every parameter, so the names choose among added deterministics."""
    names, known = [names] if isinstance(names, str) else list(names), model.unobserved_RVs
    if unknown := set(names) - {variable.name for variable in known}:
        raise InputError(
            f"var_names has {sorted(unknown)}, which the model lacks. Choose from {known}."
        )
    needed = [variable.name for variable in (*model.free_RVs, *spec.parameters)]
    return list(dict.fromkeys([*needed, *names]))


def _variables(spec: Specification, others: list[Any], block: Sequence[str]) -> list[Any]:
    free = {variable.name: variable for variable in others}
    sources = {parameter.name: parameter.source for parameter in spec.parameters}
    names = [sources.get(name) or name for name in block]
    if isinstance(block, str) or not set(names) <= set(free):
        raise InputError(
            f"blocks must be lists of names from {list(free)}, such as {[list(free)[:2]]}; "
            f"got the block {block!r}."
        )
    return [free[name] for name in names]
