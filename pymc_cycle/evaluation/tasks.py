"""One fit of a backtest. It holds nothing from after its origin."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from pymc_cycle import __version__
from pymc_cycle.analysis import forecasts
from pymc_cycle.data.series import Observations
from pymc_cycle.evaluation.baselines import BASELINES, STATIONARY, Form
from pymc_cycle.evaluation.nowcasters import NOWCASTERS
from pymc_cycle.evaluation.pool import explain
from pymc_cycle.evaluation.real_time import vintage
from pymc_cycle.evaluation.scores import PROB, Prediction
from pymc_cycle.fit.carrying import carried_over
from pymc_cycle.fit.model import Model
from pymc_cycle.fit.results import CycleFit
from pymc_cycle.models.contract import Specification
from pymc_cycle.sampling.convergence import least_ess


@dataclass(frozen=True, eq=False)
class Task:
    """A model on the ``data`` that were known at the origin.

    ``model`` names a baseline if there is no ``spec``, and a nowcaster if this is a ``rival``.
    """

    model: str
    data: Observations
    horizon: int
    spec: Specification | None = None
    random_seed: int | None = None
    max_sweeps: int | None = None
    form: Form = STATIONARY  # for a baseline
    origin: Any = None  # by default the last date
    rival: bool = False
    parameters_of: "Task | None" = None  # an earlier one, if this is not to be estimated again
    serves: "tuple[Task, ...]" = ()

    @property
    def case(self) -> dict[str, Any]:
        origin = self.data.index[-1] if self.origin is None else self.origin
        return {"series": self.data.name, "model": self.model, "origin": origin}

    @cached_property
    def key(self) -> str:
        """A name for everything that decides the result."""
        data, spec = self.data, self.spec
        options = spec.fingerprint() if spec else self.form
        sample = [str(data.index.dtype), str(data.index[0]), data.values.tolist()]
        run: list[Any] = [self.horizon, self.random_seed, self.max_sweeps]
        run += [self.parameters_of.key] if self.parameters_of else []
        return _digest(__version__, self.model, sample, options, run)[:32]


def jobs_of(tasks: list[Task]) -> list[Task]:
    """A task for each estimation, with those that it ``serves``."""
    groups: dict[str, list[Task]] = {}
    for task in tasks:
        groups.setdefault((task.parameters_of or task).key, []).append(task)
    return [replace(x[0].parameters_of or x[0], serves=tuple(x)) for x in groups.values()]


def task_seed(random_seed: int, series: str, model: str, origin: Any) -> int:
    """A seed that does not depend on the other tasks, their order or where they run."""
    return int(_digest(random_seed, series, model, str(origin))[:12], 16)  # exact as a float


def _digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


def fit_task(task: Task, cores: int | None) -> CycleFit:
    assert task.spec is not None
    return Model._from_spec(task.spec)._sample(
        cores=cores, random_seed=task.random_seed, max_sweeps=task.max_sweeps, progressbar=False
    )


def run_job(job: Task) -> list[Prediction | str]:
    """For each task its result, or why there is none."""
    predict = _estimated(job)
    results: list[Prediction | str] = []
    for task in job.serves:
        try:
            results.append(predict(task))
        except Exception as error:
            results.append(explain(error))
    return results


def _estimated(first: Task) -> Callable[[Task], Prediction]:
    if first.spec is None:
        return lambda task: BASELINES[task.model](task.data, task.horizon, task.form)
    if first.rival:
        rival = NOWCASTERS[first.model].best(first.spec)
        return lambda task: rival.predict(task.spec, task.horizon)
    return partial(_predict, fit_task(first, cores=1))


def _predict(fit: CycleFit, task: Task) -> Prediction:
    assert task.spec is not None
    if task.parameters_of:
        idata = carried_over(fit.idata, fit.model.spec, task.spec, {})
        fit = CycleFit(Model._from_spec(task.spec), idata, fit.run)
    # As `fit.forecast`, without the checks behind its doubts, which take as long again.
    forecast = forecasts.forecast(fit._posterior, task.horizon, None, PROB, None, fit._rng(None))
    # One memory layout, so that sums come out alike after a trip through a file or a socket.
    draws = np.ascontiguousarray(forecast.draws)
    if not np.isfinite(draws).all():
        raise FloatingPointError("The forecast has draws that are not finite.")
    phases = None
    if task.spec.cycles:
        phases = fit.phase_probabilities().iloc[-1].to_numpy().reshape(task.spec.cycles + 1, -1)
    table = fit._posterior.convergence
    return Prediction(
        mean=forecast.series["mean"].to_numpy(),
        draws=draws,
        phases=phases,
        vintage=vintage(fit) if task.spec.cycles else None,
        converged=fit._converged,
        r_hat=float(table["r_hat"].max(skipna=False)),
        ess=least_ess(table),
    )
