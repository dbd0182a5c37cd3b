"""One fit of a backtest. It holds nothing from after its origin."""

import hashlib
import json
from dataclasses import dataclass
from typing import Any

import numpy as np

from pymc_cycle import __version__
from pymc_cycle.data.series import Observations
from pymc_cycle.evaluation.baselines import BASELINES, STATIONARY, Form
from pymc_cycle.evaluation.real_time import vintage
from pymc_cycle.evaluation.scores import Prediction
from pymc_cycle.fit.model import Model
from pymc_cycle.fit.results import CycleFit
from pymc_cycle.models.contract import Specification


@dataclass(frozen=True, eq=False)
class Task:
    """A cycle model, or else the baseline called ``model``, on ``data`` up to the origin."""

    model: str
    data: Observations
    horizon: int
    spec: Specification | None = None
    random_seed: int | None = None
    max_sweeps: int | None = None
    form: Form = STATIONARY  # for a baseline

    @property
    def case(self) -> dict[str, Any]:
        return {"series": self.data.name, "model": self.model, "origin": self.data.index[-1]}

    @property
    def key(self) -> str:
        """A name for everything that decides the result."""
        data, spec = self.data, self.spec
        options = spec.to_plain() if spec else self.form
        sample = [str(data.index.dtype), str(data.index[0]), data.values.tolist()]
        run = [self.horizon, self.random_seed, self.max_sweeps]
        return _digest(__version__, self.model, sample, options, run)[:32]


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


def run_task(task: Task) -> Prediction:
    if task.spec is None:
        return BASELINES[task.model](task.data, task.horizon, task.form)
    fit = fit_task(task, cores=1)
    forecast = fit.forecast(task.horizon)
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
        ess=float(table[["ess_bulk", "ess_tail"]].to_numpy().min()),
    )
