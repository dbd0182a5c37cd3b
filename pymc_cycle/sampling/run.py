"""Running any of the samplers on a specification."""

import os
import time
from dataclasses import dataclass
from typing import Any

import numpy as np
import pymc as pm
import xarray as xr

from pymc_cycle.errors import InputError
from pymc_cycle.model.compat import inference_data
from pymc_cycle.model.specification import Specification, whole_number
from pymc_cycle.sampling.convergence import MIN_CHAINS
from pymc_cycle.sampling.tempered import kernel_specification
from pymc_cycle.sampling.through_pymc import sample_with_pymc
from pymc_cycle.sampling.until_converged import default_budget, sample_tempered

DEFAULT_DRAWS = {"tempered": 1000, "paper": 10_000, "nuts": 1000, "demetropolisz": 10_000}


@dataclass(frozen=True)
class Run:
    """How a fit was sampled.

    Attributes
    ----------
    sampler : str
        The name given to `CycleModel.fit`.
    random_seed : int
        The seed that repeats the fit, also when none was given.
    sweeps : int or None
        Sweeps per chain, tuning included, for the tempered sampler.
    seconds : float
        Time on the clock, compiling included.
    """

    sampler: str
    random_seed: int
    sweeps: int | None
    seconds: float


def resolve_seed(random_seed: int | np.random.Generator | None) -> int:
    """A seed that can be recorded."""
    if random_seed is None or isinstance(random_seed, np.random.Generator):
        return int(np.random.default_rng(random_seed).integers(2**31))
    return whole_number("random_seed", random_seed, 0)


def resolve_cores(cores: int | None, chains: int) -> int:
    return min(chains, whole_number("cores", processors() if cores is None else cores, 1))


def run_sampler(
    spec: Specification,
    model: pm.Model | None,
    sampler: str,
    *,
    draws: int | None = None,
    tune: int | None = None,
    chains: int = MIN_CHAINS,
    cores: int | None = None,
    random_seed: int | np.random.Generator | None = None,
    max_sweeps: int | None = None,
    progressbar: bool = True,
    label: str = "",
    **options: Any,
) -> tuple[Any, Run]:
    """ArviZ's container and the record of the run."""
    if sampler not in DEFAULT_DRAWS:
        raise InputError(f"sampler must be one of {list(DEFAULT_DRAWS)}, got {sampler!r}.")
    draws = whole_number("draws", DEFAULT_DRAWS[sampler] if draws is None else draws, 1)
    tune = whole_number("tune", DEFAULT_DRAWS[sampler] if tune is None else tune, 0)
    chains = whole_number("chains", chains, 1)
    cores = resolve_cores(cores, chains)
    seed = resolve_seed(random_seed)
    options |= {"draws": draws, "tune": tune, "chains": chains, "cores": cores, "seed": seed}
    start, sweeps = time.perf_counter(), None
    if sampler == "tempered":
        if unknown := set(options) - {"draws", "tune", "chains", "cores", "seed"}:
            raise InputError(f"The tempered sampler has no option {sorted(unknown)}. Remove it.")
        if model is not None:
            kernel_specification(model)
        budget = default_budget(spec.data.n) if max_sweeps is None else max_sweeps
        options["max_sweeps"] = whole_number("max_sweeps", budget, 1)
        posterior, stats, sweeps = sample_tempered(
            spec, label=label, progressbar=progressbar, **options
        )
        if model is not None:
            posterior = _with_deterministics(posterior, model)
    elif max_sweeps is not None:
        raise InputError("max_sweeps is for the tempered sampler. Set draws= and tune= instead.")
    else:
        options = {"progressbar": progressbar, "quiet": not progressbar} | options
        posterior, stats = sample_with_pymc(spec, model, sampler, **options)
    observed = xr.Dataset({"y": ("time", spec.data.values)}, {"time": spec.coords()["time"]})
    idata = inference_data(
        {"posterior": posterior, "sample_stats": stats, "observed_data": observed}
    )
    return idata, Run(sampler, seed, sweeps, time.perf_counter() - start)


def _with_deterministics(posterior: xr.Dataset, model: pm.Model) -> xr.Dataset:
    added = [variable.name for variable in model.deterministics if variable.name not in posterior]
    if not added:
        return posterior
    values = pm.compute_deterministics(posterior, var_names=added, model=model, progressbar=False)
    return posterior.assign(values)


def processors() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
