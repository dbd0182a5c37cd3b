"""`select`: how many cycles a series holds, and whether it needs the level."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import softmax

from pymc_cycle.api import CycleModel, warn_unless_converged
from pymc_cycle.data.screening import warn_if_shocked, warn_if_trending
from pymc_cycle.data.series import prepare
from pymc_cycle.errors import CycleWarning, InputError
from pymc_cycle.evaluation.evidence import log_evidence
from pymc_cycle.model.compat import dataset
from pymc_cycle.model.specification import specify, whole_number
from pymc_cycle.results import CycleFit
from pymc_cycle.sampling.run import resolve_seed
from pymc_cycle.sampling.until_converged import default_budget

# The evidence settles long before every parameter does, so candidates get a short run first.
_SCREENING_SWEEPS_PER_DATE = 800
# The priors allow a cycle too small to matter, so the evidence alone never counts much against one.
_ODDS_AGAINST_A_CYCLE = 5
_MODEL_OPTIONS = ("trend", "ar_order", "regressors", "exclude", "priors")


@dataclass(frozen=True, repr=False)
class Selection:
    """The result of `select`.

    Attributes
    ----------
    table : DataFrame
        One row per candidate, best first: ``cycles``, ``level``, ``log_evidence``, its
        ``mc_error``, the ``probability`` after prior odds of 5 to 1 against each cycle, and
        whether that candidate's chains ``converged``.
    fit : CycleFit
        The best candidate's fit.
    """

    table: pd.DataFrame
    fit: CycleFit

    def __str__(self) -> str:
        best, *others = self.table.itertuples()
        text = (
            f"Chose {_describe(best.cycles, best.level)} (probability {_chance(best.probability)})"
        )
        if others:
            runner_up = others[0]
            text += f"; next is {_describe(runner_up.cycles, runner_up.level)}"
            text += f" ({_chance(runner_up.probability)})"
            noise = 2 * np.hypot(best.mc_error, runner_up.mc_error)
            if best.probability < runner_up.probability * np.exp(noise):
                text += ", which is within Monte Carlo error of it"
        return text + "."

    def __repr__(self) -> str:
        return f"{self}\n{self.table.round(3).to_string()}"


def select(
    y: Any,
    *,
    max_cycles: int = 2,
    level: bool | None = None,
    cores: int | None = None,
    random_seed: int | np.random.Generator | None = None,
    max_sweeps: int | None = None,
    progressbar: bool = True,
    **model_options: Any,
) -> Selection:
    """Compare numbers of cycles, with and without the level, by marginal likelihood.

    With no cycle the model is white noise, or an ARMA(1, 1) if it has the level. Each cycle
    must multiply the evidence by five to be chosen. Every candidate gets a short tempered run,
    and the best is then run until it converges.

    Parameters
    ----------
    y : Series or array
        As for `CycleModel`.
    max_cycles : int, default 2
        The candidates have 0 to this many cycles, in the default bands.
    level : bool, optional
        Compare only models with, or only models without, the level.
    cores, random_seed, max_sweeps, progressbar : optional
        As for `CycleModel.fit`.
    **model_options
        ``trend``, ``ar_order``, ``regressors``, ``exclude`` or ``priors``, for every candidate.

    Returns
    -------
    Selection

    Warns
    -----
    ConvergenceWarning
        If the best candidate's chains have not converged.
    """
    models = _candidates(y, whole_number("max_cycles", max_cycles, 0), level, model_options)
    seed, n = resolve_seed(random_seed), models[0].spec.data.n
    budget = default_budget(n) if max_sweeps is None else whole_number("max_sweeps", max_sweeps, 1)
    screening = min(budget, _SCREENING_SWEEPS_PER_DATE * max(n, 100))
    fits, rows = {}, {}

    def run(i: int, sweeps: int) -> None:
        spec = models[i].spec
        label = f"Model {i + 1} of {len(models)}, {_describe(spec.cycles, spec.level)}. "
        fits[i] = models[i]._sample(
            cores=cores, random_seed=seed, max_sweeps=sweeps, progressbar=progressbar, label=label
        )
        stats = dataset(fits[i].idata, "sample_stats")
        value, error = log_evidence(spec, stats, np.random.default_rng(seed))
        rows[i] = {"cycles": spec.cycles, "level": spec.level, "log_evidence": value}
        rows[i] |= {"mc_error": error, "converged": fits[i].diagnose().converged}

    for i in range(len(models)):
        run(i, screening)
    finished = {i for i in rows if rows[i]["converged"] or screening == budget}
    while (best := max(rows, key=lambda i: _log_odds(rows[i]))) not in finished:
        run(best, budget)
        finished.add(best)

    ranked = sorted(rows.values(), key=_log_odds, reverse=True)
    table = pd.DataFrame(ranked)
    table.insert(4, "probability", softmax([_log_odds(row) for row in ranked]))
    warn_unless_converged(fits[best])
    return Selection(table, fits[best])


def _log_odds(row: Any) -> float:
    return float(row["log_evidence"] - row["cycles"] * np.log(_ODDS_AGAINST_A_CYCLE))


def _candidates(
    y: Any, max_cycles: int, level: bool | None, options: dict[str, Any]
) -> list[CycleModel]:
    if unknown := sorted(set(options) - set(_MODEL_OPTIONS)):
        raise InputError(f"select has no option {unknown}. It passes on only {_MODEL_OPTIONS}.")
    if getattr(options.get("priors"), "lam", None) is not None:
        raise InputError("A prior for lam fixes the number of cycles. Leave it out of select.")
    data = prepare(y, options.pop("exclude", None))
    if not options.get("trend"):
        warn_if_trending(data)
    warn_if_shocked(data)
    specs = []
    for cycles in range(max_cycles + 1):
        for with_level in (False, True) if level is None else (level,):
            try:
                specs.append(specify(data, cycles=cycles, level=with_level, **options))
            except InputError as error:
                if not specs:
                    raise
                message = f"Left out {_describe(cycles, with_level)}. {error}"
                warnings.warn(message, CycleWarning, stacklevel=3)
    return [CycleModel._from_spec(spec) for spec in specs]


def _chance(probability: float) -> str:
    if 0.005 <= probability < 0.995:
        return f"{probability:.0%}"
    return "under 1%" if probability < 0.5 else "over 99%"


def _describe(cycles: int, level: bool) -> str:
    count = {0: "no cycle", 1: "1 cycle"}.get(cycles, f"{cycles} cycles")
    return f"{count} {'with' if level else 'without'} a level"
