"""`compare_samplers`: what each sampler delivers on one model, and how fast."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pymc_cycle.checks import resolve_seed
from pymc_cycle.compat import dataset
from pymc_cycle.errors import InputError
from pymc_cycle.fit.model import Model
from pymc_cycle.fit.results import CycleFit
from pymc_cycle.plots.samplers import plot_samplers
from pymc_cycle.sampling.convergence import MIN_CHAINS
from pymc_cycle.sampling.cores import resolve_cores
from pymc_cycle.sampling.run import DEFAULT_DRAWS


@dataclass(frozen=True, repr=False)
class SamplerComparison:
    """The result of `compare_samplers`.

    Attributes
    ----------
    table : DataFrame
        One row per sampler: ``compile_seconds`` (with other set-up), ``seconds`` of tuning and
        sampling, the worst ``r_hat``, ``ess_bulk`` and ``ess_tail`` over the parameters,
        ``ess_per_second`` from the bulk ESS, and ``converged``. The ESS of chains that have
        not converged says little.
    fits : dict of str to CycleFit
        Each sampler's fit.
    """

    table: pd.DataFrame
    fits: dict[str, CycleFit]

    def plot(self, *, ax: Any = None) -> np.ndarray:
        """Plot time, R-hat, ESS and ESS per second.

        Parameters
        ----------
        ax : array of 4 Axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        array of Axes
        """
        return plot_samplers(self.table, ax)

    def __repr__(self) -> str:
        return self.table.round(3).to_string()


def compare_samplers(
    model: Model,
    samplers: Sequence[str] | Mapping[str, Mapping[str, Any]] = tuple(DEFAULT_DRAWS),
    *,
    cores: int | None = None,
    random_seed: int | np.random.Generator | None = None,
    progressbar: bool = True,
) -> SamplerComparison:
    """Fit one model with several samplers, one after another, and measure them.

    Parameters
    ----------
    model : CycleModel
        The model to fit.
    samplers : list of str, or dict, optional
        Sampler names; by default ours, the paper's, NUTS and PyMC's DEMetropolisZ. A dict maps
        each label to arguments of `CycleModel.fit`, where ``sampler`` defaults to the label:
        ``{"tempered": {}, "nutpie": {"sampler": "nuts", "nuts_sampler": "nutpie"}}``.
    cores, random_seed, progressbar : optional
        As for `CycleModel.fit`.

    Returns
    -------
    SamplerComparison
    """
    if not isinstance(model, Model):
        raise InputError("compare_samplers needs a model: pass pc.CycleModel(y), not y or a fit.")
    if not isinstance(samplers, Mapping):
        samplers = {name: {} for name in ([samplers] if isinstance(samplers, str) else samplers)}
    common = {"cores": cores, "random_seed": resolve_seed(random_seed), "progressbar": progressbar}
    plans = {label: {"sampler": label, **common, **samplers[label]} for label in samplers}
    if not plans or any(plan["sampler"] not in DEFAULT_DRAWS for plan in plans.values()):
        raise InputError(f"Choose samplers from {list(DEFAULT_DRAWS)}; got {list(plans)}.")
    fits, rows = {}, {}
    for label, plan in plans.items():
        start = time.perf_counter()
        fits[label], seconds = _timed_fit(model, plan)
        set_up = time.perf_counter() - start - seconds
        table = fits[label]._posterior.convergence
        rows[label] = {
            "compile_seconds": set_up,
            "seconds": seconds,
            "r_hat": table["r_hat"].max(),
            "ess_bulk": table["ess_bulk"].min(),
            "ess_tail": table["ess_tail"].min(),
            "ess_per_second": table["ess_bulk"].min() / seconds,
            "converged": fits[label]._converged,
        }
    return SamplerComparison(pd.DataFrame.from_dict(rows, "index").rename_axis("sampler"), fits)


def _timed_fit(model: Model, plan: dict[str, Any]) -> tuple[CycleFit, float]:
    """The fit, and its time on the clock without compiling."""
    if plan["sampler"] == "tempered":
        model._sample(draws=2, tune=100, chains=1, max_sweeps=4000, progressbar=plan["progressbar"])
        fit = model._sample(**plan)
        return fit, fit.run.seconds
    if plan.get("nuts_sampler", "pymc") != "pymc":
        fit = model._sample(**plan)
        attrs = dataset(fit.idata, "posterior").attrs
        return fit, float(attrs.get("sampling_time", fit.run.seconds))
    # Numba compiles inside each chain's first draw, so the clock starts after it.
    first: dict[int, float] = {}
    spans: dict[int, float] = {}

    def clock(trace: Any, draw: Any) -> None:
        now = time.perf_counter()
        spans[draw.chain] = now - first.setdefault(draw.chain, now)

    fit = model._sample(**plan, callback=clock)
    return fit, sum(spans.values()) / resolve_cores(plan["cores"], plan.get("chains", MIN_CHAINS))
