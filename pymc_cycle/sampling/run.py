"""Running any of the samplers on a specification."""

import time
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pymc_cycle.advice import Either, Option, Phrase
from pymc_cycle.checks import RandomSeed, resolve_seed, whole_number
from pymc_cycle.compat import inference_data
from pymc_cycle.errors import InputError
from pymc_cycle.models.contract import Specification, Values
from pymc_cycle.sampling import pointwise
from pymc_cycle.sampling.convergence import MIN_CHAINS
from pymc_cycle.sampling.cores import resolve_cores
from pymc_cycle.sampling.evidence import cycle_evidence
from pymc_cycle.sampling.pointwise import SERIES
from pymc_cycle.sampling.problem import convergence_of, density_of, posterior_of
from pymc_cycle.sampling.until_converged import default_budget, sample_tempered
from pymc_cycle.sampling.walkers import most_sweeps, sample_from_modes

DEFAULT_DRAWS = {"tempered": 1000, "paper": 10_000, "nuts": 1000, "demetropolisz": 10_000}
_LADDER_DRAWS = 400


@dataclass(frozen=True)
class Run:
    """How a fit was sampled.

    Attributes
    ----------
    sampler : str
        The name given to ``fit``.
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


def run_sampler(
    spec: Specification,
    model: Any,
    sampler: str,
    *,
    draws: int | None = None,
    tune: int | None = None,
    chains: int = MIN_CHAINS,
    cores: int | None = None,
    random_seed: RandomSeed = None,
    max_sweeps: int | None = None,
    progressbar: bool = True,
    label: str = "",
    **options: Any,
) -> tuple[Any, Run]:
    """ArviZ's container and the record of the run. The tempered sampler needs no PyMC ``model``."""
    if sampler not in DEFAULT_DRAWS:
        raise InputError(f"sampler must be one of {list(DEFAULT_DRAWS)}, got {sampler!r}.")
    seed, chains = resolve_seed(random_seed), whole_number("chains", chains, 1)
    work: dict[str, Any] = {
        "draws": whole_number("draws", DEFAULT_DRAWS[sampler] if draws is None else draws, 1),
        "tune": whole_number("tune", DEFAULT_DRAWS[sampler] if tune is None else tune, 0),
        "chains": chains,
        "cores": resolve_cores(cores, chains),
        "seed": seed,
        "progressbar": progressbar,
    }
    start, sweeps = time.perf_counter(), None
    wanted = pointwise.take_request(options, model)
    if model is not None:
        from pymc_cycle.sampling import additions  # PyMC is slow to import

        additions.check_parameters(spec, model)
    if sampler == "tempered":
        if options:
            raise InputError(
                f"The tempered sampler has no option {sorted(options)}. Remove it. Of pm.sample's "
                'arguments it takes only idata_kwargs={"log_likelihood": True}.'
            )
        budget = None if max_sweeps is None else whole_number("max_sweeps", max_sweeps, 1)
        work |= {"max_sweeps": budget, "label": label}
        groups, sweeps = _tempered(spec, model, work)
    elif max_sweeps is not None:
        instead = " is for the tempered sampler. Set ", Option("draws"), Either(" and tune=")
        raise InputError(Phrase(Option("max_sweeps"), *instead, " instead."))
    else:
        from pymc_cycle.sampling.through_pymc import sample_with_pymc  # PyMC is slow to import

        groups = sample_with_pymc(spec, model, sampler, **work, **options)
    # The fit's own ladder serves if it is of this model alone, and long enough.
    alone = sweeps and (model is None or additions.specification_of(model))
    serves = alone and chains * work["draws"] >= _LADDER_DRAWS
    ladder = groups["sample_stats"] if serves else None
    groups["sample_stats"].attrs |= cycle_evidence(spec, seed, ladder, work["cores"])
    observed = {SERIES: pointwise.observed_series(spec)}
    terms = {SERIES: pointwise.series_terms(spec, groups["posterior"])} if SERIES in wanted else {}
    if model is not None:
        observed = additions.observed_data(model) | observed
        terms = additions.with_terms(terms, wanted, groups["posterior"], model)
    groups["observed_data"] = xr.Dataset(observed)
    if terms:
        groups["log_likelihood"] = xr.Dataset(terms)
    run = Run(sampler=sampler, random_seed=seed, sweeps=sweeps, seconds=time.perf_counter() - start)
    return inference_data(groups), run


def _tempered(
    spec: Specification, model: Any, work: dict[str, Any]
) -> tuple[dict[str, xr.Dataset], int]:
    compiled = None
    if model is not None:
        from pymc_cycle.models.build import specification_of  # PyMC is slow to import
        from pymc_cycle.sampling import additions, model_density

        compiled = None if specification_of(model) else model_density.ModelDensity(model)

    def judge(sampled: Values) -> tuple[xr.Dataset, pd.DataFrame]:
        if compiled:
            posterior = additions.posterior_at(spec, compiled, *sampled.values())
        else:
            posterior = posterior_of(spec, sampled, np.random.default_rng(work["seed"]))
        return posterior, convergence_of(spec, posterior)

    density = compiled.density() if compiled else density_of(spec)
    if spec.smooth and not compiled:
        work["max_sweeps"] = work["max_sweeps"] or most_sweeps(density)
        posterior, stats, sweeps = sample_from_modes(density, judge, spec.likely_starts, **work)
    else:
        work["max_sweeps"] = work["max_sweeps"] or default_budget(spec.data.n)
        posterior, stats, sweeps = sample_tempered(density, judge, **work)
    if model is not None:
        posterior = additions.with_deterministics(posterior, model)
    return {"posterior": posterior, "sample_stats": stats}, sweeps
