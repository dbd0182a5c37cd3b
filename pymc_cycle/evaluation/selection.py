"""`select`: which of several models of one series the data favour."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import softmax

from pymc_cycle.advice import percent
from pymc_cycle.analysis.diagnosis import NO_CYCLE_PROBABILITY
from pymc_cycle.checks import RandomSeed, resolve_seed, whole_number
from pymc_cycle.compat import dataset
from pymc_cycle.display import notebook_html
from pymc_cycle.errors import InputError
from pymc_cycle.fit.model import Model, warn_of_cautions, warn_unless_converged
from pymc_cycle.fit.paper import CycleModel
from pymc_cycle.fit.results import CycleFit
from pymc_cycle.models.paper.candidates import candidates
from pymc_cycle.sampling.evidence import log_evidence
from pymc_cycle.sampling.until_converged import default_budget

# The evidence settles long before every parameter does, so candidates get a short run first.
_SCREENING_SWEEPS_PER_DATE = 800
# The priors allow a cycle too small to matter, so the evidence alone never counts much against one.
_ODDS_AGAINST_A_CYCLE = 5


@dataclass(frozen=True, repr=False)
class Selection:
    """The result of `select`.

    Attributes
    ----------
    table : DataFrame
        One row per candidate, best first: ``cycles``, ``level``, ``log_evidence``, its
        ``mc_error``, the ``probability`` after prior odds of 5 to 1 against each cycle,
        whether that candidate's chains ``converged``, and the ``model`` in words.
    fit : CycleFit
        The best candidate's fit.
    """

    table: pd.DataFrame
    fit: CycleFit

    def __str__(self) -> str:
        best, *others = self.table.itertuples()
        text = f"Chose {best.model} (probability {percent(best.probability)})"
        if others:
            runner_up = others[0]
            text += f"; next is {runner_up.model}"
            text += f" ({percent(runner_up.probability)})"
            noise = 2 * np.hypot(best.mc_error, runner_up.mc_error)
            if best.probability < runner_up.probability * np.exp(noise):
                text += ", which is within Monte Carlo error of it"
        return text + "."

    def __repr__(self) -> str:
        return f"{self}\n{self.table.round(3).to_string()}"

    def _repr_html_(self) -> str:
        return notebook_html(str(self), self.table.set_index("model"))


def select(
    y: Any,
    *,
    max_cycles: int = 2,
    level: bool | None = None,
    cores: int | None = None,
    random_seed: RandomSeed = None,
    max_sweeps: int | None = None,
    progressbar: bool = True,
    **model_options: Any,
) -> Selection:
    """Compare models of one series by marginal likelihood.

    Given a series, it compares the paper's model with each number of cycles, with and without
    the level. With no cycle that is white noise, or an ARMA(1, 1) if it has the level. Each cycle
    must multiply the evidence by five to be chosen. Every candidate gets a short tempered run,
    and the best is then run until it converges.

    Parameters
    ----------
    y : Series or array, or a list or dict of models
        A series as for `CycleModel`; or any models of one series, of either kind, which a dict
        also names.
    max_cycles : int, default 2
        The candidates have 0 to this many cycles, in the default bands.
    level : bool, optional
        Compare only models with, or only models without, the level.
    cores, random_seed, max_sweeps, progressbar : optional
        As for `CycleModel.fit`.
    **model_options
        ``trend``, ``ar_order``, ``regressors``, ``exclude``, ``priors``, ``invert``,
        ``in_logs`` or ``breaks``, for every candidate; ``amplitude_regressors``,
        ``phase_regressors`` or ``per_cycle``, for those with cycles. ``per_cycle=None`` compares
        separate states with common ones.

    Returns
    -------
    Selection

    Warns
    -----
    ConvergenceWarning
        If the best candidate's chains have not converged.

    Notes
    -----
    The evidence is the product of stepping stones (Xie et al. 2011) along the sampler's ladder from
    the prior to the posterior. Its ``mc_error`` comes from the draws' autocorrelation and the
    differences between chains. A gain limit removes prior mass, so the product is multiplied by the
    prior chance of keeping the limit on the observed series, over that on a simulated one. The
    evidence then integrates to one for every candidate, with or without ``log=True``. Losing
    candidates may stay unconverged.
    """
    if given := _given_models(y):
        if model_options or level is not None or max_cycles != 2:
            raise InputError("With a list of models, give each its own options, not select.")
        labels, models = list(given), list(given.values())
    else:
        specs = candidates(y, whole_number("max_cycles", max_cycles, 0), level, model_options)
        warn_of_cautions(specs[0], stacklevel=3)
        labels, models = [s.describe() for s in specs], [CycleModel._from_spec(s) for s in specs]
    seed, n = resolve_seed(random_seed), models[0].spec.data.n
    budget = default_budget(n) if max_sweeps is None else whole_number("max_sweeps", max_sweeps, 1)
    screening = min(budget, _SCREENING_SWEEPS_PER_DATE * max(n, 100))
    fits, rows = {}, {}

    def run(i: int, sweeps: int) -> None:
        spec = models[i].spec
        label = f"Model {i + 1} of {len(models)}, {labels[i]}. "
        fits[i] = models[i]._sample(
            cores=cores, random_seed=seed, max_sweeps=sweeps, progressbar=progressbar, label=label
        )
        stats = dataset(fits[i].idata, "sample_stats")
        value, error = log_evidence(spec, stats, np.random.default_rng(seed))
        rows[i] = {"cycles": spec.cycles, "level": spec.options.get("level"), "log_evidence": value}
        rows[i] |= {"mc_error": error, "converged": fits[i]._converged, "model": labels[i]}

    for i in range(len(models)):
        run(i, screening)
    finished = {i for i in rows if rows[i]["converged"] or screening == budget}
    while (best := max(rows, key=lambda i: _log_odds(rows[i]))) not in finished:
        run(best, budget)
        finished.add(best)

    ranked = sorted(rows.values(), key=_log_odds, reverse=True)
    table = pd.DataFrame(ranked)
    table.insert(4, "probability", softmax([_log_odds(row) for row in ranked]))
    chosen = fits[best]
    without_cycles = table["probability"][table["cycles"] == 0].sum()
    chosen.idata["sample_stats"].attrs[NO_CYCLE_PROBABILITY] = without_cycles
    fit = CycleFit(chosen.model, chosen.idata, chosen.run)
    warn_unless_converged(fit)
    return Selection(table, fit)


def _given_models(given: Any) -> dict[str, Model]:
    """The models by label; none if a series was given."""
    items = list(given.values()) if isinstance(given, dict) else given
    items = items if isinstance(items, list | tuple) else [items]
    if not any(isinstance(item, Model | CycleFit) for item in items):
        return {}
    if not all(isinstance(item, Model) for item in items):
        raise InputError("select takes a series or a list of models. For a fit, give fit.model.")
    first = items[0].spec.data
    for model in items:
        data = model.spec.data
        if not (data.index.equals(first.index) and np.array_equal(data.values, first.values, True)):
            raise InputError(
                "Evidence compares models of the same values only, and these differ in their "
                "series or excluded dates. Build all on one series; log=True may differ."
            )
        if not model._as_specified:
            raise InputError("select cannot weigh additions to pymc_model. Leave that model out.")
    if isinstance(given, dict):
        return {str(label): model for label, model in given.items()}
    labels = [f"{type(model).__name__}, {model.spec.describe()}" for model in items]
    return {
        f"{label} (no. {i + 1})" if labels.count(label) > 1 else label: items[i]
        for i, label in enumerate(labels)
    }


def _log_odds(row: Any) -> float:
    return float(row["log_evidence"] - row["cycles"] * np.log(_ODDS_AGAINST_A_CYCLE))
