"""Rolling-origin forecasts, scored beside the usual tools."""

import warnings
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from pymc_cycle.advice import Phrase
from pymc_cycle.analysis.clock import PHASES
from pymc_cycle.checks import resolve_seed, whole_number
from pymc_cycle.errors import CycleWarning, InputError
from pymc_cycle.evaluation.baselines import BASELINES, REFERENCE
from pymc_cycle.evaluation.checkpoints import Checkpoint
from pymc_cycle.evaluation.plan import Failure, Plan, make_plan
from pymc_cycle.evaluation.pool import as_executor, explain, run_all
from pymc_cycle.evaluation.scores import Prediction, score_table
from pymc_cycle.evaluation.tasks import Task, run_task
from pymc_cycle.fit.model import warn_of_cautions
from pymc_cycle.plots.backtest import plot_relative_crps
from pymc_cycle.sampling.cores import processors
from pymc_cycle.sampling.progress import progress_bar
from pymc_cycle.sampling.run import DEFAULT_DRAWS

_CASE = ["series", "model", "origin"]


@dataclass(frozen=True, eq=False, repr=False)
class Backtest:
    """The result of `backtest`. Each table starts with ``series``, ``model`` and ``origin``.

    Attributes
    ----------
    forecasts : pandas.DataFrame
        A row for each ``horizon``: its ``date``, the ``actual`` value, the forecast's ``mean``,
        its central 90% interval ``lower`` to ``upper``, its ``crps``, and whether the fit
        ``converged``. ``actual`` and ``crps`` are NaN at gaps, excluded dates and past the end.
    phases : pandas.DataFrame
        A row for each ``cycle`` and ``"total"``: the probability of each phase at the origin,
        from the data up to it.
    fits : pandas.DataFrame
        Whether each fit ``converged``, with a cycle model's largest ``r_hat``, its smallest bulk
        or tail ``ess``, and the ``random_seed`` that repeats it.
    failures : pandas.DataFrame
        The ``error`` of all that could not be fitted. A missing model or origin means all.
    random_seed : int
        The seed that repeats the backtest, also when none was given.
    """

    forecasts: pd.DataFrame
    phases: pd.DataFrame
    fits: pd.DataFrame
    failures: pd.DataFrame
    random_seed: int
    _models: Sequence[str]

    def scores(self, by: str | Sequence[str] | None = None) -> pd.DataFrame:
        """Score the models on the cases that have an outcome and that every model forecast.

        Parameters
        ----------
        by : {"series", "origin", "horizon", "date"} or a list of them, optional
            Score each group by itself. By default all cases are pooled.

        Returns
        -------
        pandas.DataFrame
            For each group and model: ``rmse``, mean ``crps``, ``relative_crps`` (that mean over
            the AR(2)'s), the ``coverage`` of the 90% intervals, the ``count`` of cases, and the
            number of ``unconverged`` fits behind them, which are scored like the rest.
        """
        return score_table(self.forecasts, self._models, REFERENCE, by)

    def plot(self, ax: Any = None) -> Axes:
        """Plot each model's CRPS, relative to the AR(2)'s, against the horizon.

        Parameters
        ----------
        ax : Axes, optional

        Returns
        -------
        Axes
        """
        scores = self.scores("horizon")
        if scores.empty:
            raise InputError(
                "There are no scores to plot: no date has both an outcome and a forecast by "
                "every model. See .failures, or choose earlier origins."
            )
        return plot_relative_crps(scores["relative_crps"], REFERENCE, ax)

    def __repr__(self) -> str:
        fits, scores = self.fits, self.scores()
        names = fits["series"].unique()
        lines = [
            f"Backtest of {names[0] if len(names) == 1 else f'{len(names)} series'}: origins "
            f"{fits['origin'].min()} to {fits['origin'].max()}, up to "
            f"{self.forecasts['horizon'].max()} ahead, 90% intervals",
            "No case can be scored." if scores.empty else scores.round(3).to_string(),
        ]
        if unconverged := int((~fits["converged"]).sum()):
            lines.append(f"NOT converged: {unconverged} of {len(fits)} fits; see .fits")
        if len(self.failures):
            lines.append(f"Failed: {len(self.failures)}; see .failures")
        return "\n".join(lines)


def backtest(
    y: Any,
    *,
    horizon: int = 8,
    origins: Any = 6,
    models: Mapping[str, Mapping[str, Any]] | None = None,
    exclude: Any = None,
    executor: Any = None,
    checkpoint: str | PathLike[str] | None = None,
    random_seed: int | np.random.Generator | None = None,
    max_sweeps: int | None = None,
    progressbar: bool = True,
) -> Backtest:
    """Refit at past dates, forecast from each, and score against what followed.

    Each fit, with its default priors and its scaling, sees only the data up to its origin. Two
    baselines from statsmodels run beside the cycle models: ``"AR(2)"``, and ``"Harvey"``, a
    constant with noise and a damped stochastic cycle.

    Parameters
    ----------
    y : Series, array, list or DataFrame
        A series as for `CycleModel`, or a table with one in each column.
    horizon : int, default 8
        Forecasts run from 1 to this many dates ahead.
    origins : int or list of dates, default 6
        The last date that each fit sees. A count spreads them evenly, from the middle of each
        series to the last date that leaves a full horizon.
    models : dict, optional
        Arguments of `CycleModel` under a label for each model, except ``regressors`` and
        ``exclude``. By default ``{"level": {"cycles": 2, "level": True}}``.
    exclude : date, range or list of them, optional
        Dates that no model learns from or is scored on, such as ``"2020Q2:2021Q2"``.
    executor : concurrent.futures.Executor or distributed.Client, optional
        Where the fits run; by default one local process per processor. It does not change the
        results, and is left running.
    checkpoint : str or path, optional
        A folder that keeps each finished fit. A later call fits only what it lacks.
    random_seed : int or Generator, optional
        One seed gives one result. Without one, a checkpoint's recorded seed is used.
    max_sweeps : int, optional
        Each fit's budget, as in `CycleModel.fit`.
    progressbar : bool, default True
        Show progress.

    Returns
    -------
    Backtest

    Raises
    ------
    InputError
        If an argument cannot be used, or no fit succeeds.

    Warns
    -----
    CycleWarning
        If some fits failed. The rest are kept.

    Examples
    --------
    >>> import pymc_cycle as pc
    >>> result = pc.backtest(pc.datasets.us_gdp(), origins=3, random_seed=1)  # doctest: +SKIP
    >>> result.scores("horizon")  # doctest: +SKIP
    """
    horizon, executor = whole_number("horizon", horizon, 1), as_executor(executor)
    if max_sweeps is not None:  # at least one sweep for each tuning step and each draw
        max_sweeps = whole_number("max_sweeps", max_sweeps, 2 * DEFAULT_DRAWS["tempered"])
    saved = None if checkpoint is None else Checkpoint(checkpoint)
    seed = resolve_seed(saved.recorded_seed() if saved and random_seed is None else random_seed)
    plan = make_plan(y, horizon, origins, models, exclude, seed, max_sweeps)
    for spec in {(t.data.name, t.model): t.spec for t in plan.tasks if t.spec}.values():
        warn_of_cautions(spec, stacklevel=3)
    if saved:
        saved.begin(seed)

    rows, errors = _run(plan, executor, saved, progressbar)
    failures = [Failure(error=errors[task], **task.case) for task in plan.tasks if task in errors]
    wanted = set(plan.models) - set(BASELINES) or set(BASELINES)
    if not any(task.model in wanted for task in rows):
        raise InputError(Phrase("No model could be fitted. ", failures[0].text))
    if failures := plan.failures + failures:
        message = f"{len(failures)} failed and the rest went on; see .failures. {failures[0].text}"
        warnings.warn(message, CycleWarning, stacklevel=2)
    forecasts, phases, fits = zip(*(rows[task] for task in plan.tasks if task in rows), strict=True)
    return Backtest(
        forecasts=pd.concat(forecasts, ignore_index=True),
        phases=pd.DataFrame(
            [row for part in phases for row in part], columns=[*_CASE, "cycle", *PHASES]
        ),
        fits=pd.DataFrame(fits).assign(
            random_seed=pd.array([t.random_seed for t in plan.tasks if t in rows], dtype="Int64")
        ),
        failures=pd.DataFrame(map(vars, failures), columns=[*_CASE, "error"], dtype=object),
        random_seed=seed,
        _models=plan.models,
    )


def _run(
    plan: Plan, executor: Executor | None, saved: Checkpoint | None, progressbar: bool
) -> tuple[dict[Task, tuple], dict[Task, str]]:
    """Each task's rows or its error. Draws are scored as they arrive, and then let go."""
    rows, errors = {}, {}
    for task in plan.tasks:
        if saved and (prediction := saved.load(task.key)):
            rows[task] = _rows(task, prediction, plan.actual(task))
    todo = [task for task in plan.tasks if task not in rows]
    with progress_bar(f"Backtest: {len(todo)} fits", len(todo), progressbar) as update:

        def record(task: Task, future: Future) -> None:
            update(advance=1)
            try:
                prediction = future.result()
            except Exception as error:
                errors[task] = explain(error)
                return
            if saved:
                saved.save(task.key, prediction)
            rows[task] = _rows(task, prediction, plan.actual(task))

        run_all(run_task, todo, record, executor, processors())
    return rows, errors


def _rows(task: Task, prediction: Prediction, actual: np.ndarray) -> tuple:
    """A task's share of the forecasts, the phases and the fits."""
    case, converged = task.case, {"converged": prediction.converged}
    ahead = {"horizon": np.arange(task.horizon) + 1, "date": task.data.future_index(task.horizon)}
    phases = []
    if prediction.phases is not None:
        labels = [*range(1, len(prediction.phases)), "total"]
        phases = [
            (*case.values(), label, *shares)
            for label, shares in zip(labels, prediction.phases, strict=True)
        ]
    return (
        pd.DataFrame(case | ahead | prediction.against(actual) | converged),
        phases,
        case | converged | {"r_hat": prediction.r_hat, "ess": prediction.ess},
    )
