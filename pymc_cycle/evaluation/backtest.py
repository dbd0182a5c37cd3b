"""Rolling-origin forecasts, scored beside the usual tools."""

import warnings
from collections.abc import Mapping
from concurrent.futures import Executor, Future
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from pymc_cycle.advice import Phrase
from pymc_cycle.analysis.clock import PHASES
from pymc_cycle.checks import resolve_seed, whole_number
from pymc_cycle.errors import CycleWarning, InputError
from pymc_cycle.evaluation.baselines import BASELINES
from pymc_cycle.evaluation.checkpoints import Checkpoint
from pymc_cycle.evaluation.nowcasts import nowcast_row
from pymc_cycle.evaluation.outcome import Backtest
from pymc_cycle.evaluation.plan import Failure, Plan, make_plan
from pymc_cycle.evaluation.pool import as_executor, explain, run_all
from pymc_cycle.evaluation.real_time import stacked, vintage_table
from pymc_cycle.evaluation.scores import Prediction
from pymc_cycle.evaluation.tasks import Task, jobs_of, run_job
from pymc_cycle.fit.model import warn_of_cautions
from pymc_cycle.sampling.cores import resolve_cores
from pymc_cycle.sampling.progress import progress_bar
from pymc_cycle.sampling.run import DEFAULT_DRAWS

_CASE = ["series", "model", "origin"]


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
    cores: int | None = None,
    indicators: Any = None,
    lags: int | Mapping[str, int] | None = None,
    refit_every: int = 1,
) -> Backtest:
    """Refit at past dates, forecast from each, and score against what followed.

    Each fit, with its default priors and its scaling, sees only the data up to its origin. Two
    baselines from statsmodels run beside the cycle models: ``"AR(2)"``, and ``"Harvey"``, a
    constant with noise and a damped stochastic cycle. They take logarithms, and allow for a trend
    and seasons, where one of the cycle models does. With indicators there are two more, on those
    of the first model that has any: a ``"Bridge"`` regression, and ``"DynamicFactorMQ"`` unless
    the headline is annual. The data are as now revised, which flatters every method.

    Parameters
    ----------
    y : Series, array, list or DataFrame
        A series as for `CycleModel`, or a table with one in each column.
    horizon : int, default 8
        Forecasts run from 1 to this many dates ahead.
    origins : int or list of dates, default 6
        The last date that each fit sees. A count spreads them evenly, from the middle of each
        series to the last date that leaves a full horizon. ``"2010Q1:2019Q4"`` is each date of
        that range. With ``lags``, a fit sees what had been published by the end of its origin,
        which may then be a month; horizon 1 is the first date not yet published.
    models : dict, optional
        Arguments of `CycleModel` under a label for each model, except ``regressors`` and
        ``exclude``; or, with ``"model": "trend-cycle"``, those of `TrendCycleModel`, whose
        ``log`` and ``seasonal`` may be ``"auto"``, to be chosen at each origin. No forecast is
        scored across one of the ``breaks``.
        By default ``{"level": {"cycles": 2, "level": True}}``, and with ``indicators`` the
        trend-cycle model, without logarithms, as ``"indicators"`` and as ``"alone"``.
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
    cores : int, optional
        Local processes to use without an ``executor``; by default one per processor.
    indicators : DataFrame, or dict of Series or `Indicator`, optional
        As for `TrendCycleModel`, which is then the default kind of model. A model may have
        ``"indicators"`` of its own, or None. Each joins at the first origin with enough of it.
    lags : int or dict, optional
        The months from the end of a period to the end of the month in which its value comes out:
        for all series, or by name, the headline's included. With indicators the default is 1.
    refit_every : int, default 1
        Estimate at one origin in so many, and carry the parameters to those between, as
        ``update(refit=False)`` does. ``"AR(2)"`` and ``"Harvey"`` are estimated at each.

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

    Notes
    -----
    Priors that you pass are used as given, so do not derive them from later data. Adding a series
    or a model changes no other fit. A checkpoint's fit is reused only if its data, indicators,
    model, seed, budget and the package's version are the same. Dask workers need the same release.

    ``"AR(2)"`` is of the changes if the series has a trend, and ``"Harvey"`` then has a drifting
    trend. ``"Bridge"`` is a robust regression of growth on its lag, the indicators' changes and
    surveys' levels, with an AR(3) to fill in missing months; it alone allows in its intervals for
    the error in its coefficients. ``"DynamicFactorMQ"`` has one factor, two, or a block of output
    series, whichever nowcasts best before the origin, and takes no annual series.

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
    timing: dict[str, Any] = {
        "lags": lags,
        "refit_every": whole_number("refit_every", refit_every, 1),
    }
    plan = make_plan(
        y, horizon, origins, models, exclude, seed, max_sweeps, indicators=indicators, **timing
    )
    ours = [task for task in plan.tasks if task.spec and not task.rival]
    for spec in {(t.data.name, t.model): t.spec for t in ours if t.spec}.values():
        warn_of_cautions(spec, stacklevel=3)
    processes = resolve_cores(cores, len(plan.tasks))
    if saved:
        saved.begin(seed)

    rows, errors = _run(plan, executor, saved, progressbar, processes)
    failures = [Failure(error=errors[task], **task.case) for task in plan.tasks if task in errors]
    wanted = {task.model for task in ours} or set(BASELINES)
    if not any(task.model in wanted for task in rows):
        raise InputError(Phrase("No model could be fitted. ", failures[0].text))
    if failures := plan.failures + failures:
        count = f"{len(failures)} failed and the rest went on; see .failures. "
        warnings.warn(CycleWarning(Phrase(count, failures[0].text)), stacklevel=2)
    forecasts, phases, fits, vintages = zip(
        *(rows[task] for task in plan.tasks if task in rows), strict=True
    )
    done = [task for task in plan.tasks if task in rows]
    table = pd.DataFrame(fits).assign(random_seed=pd.array([t.random_seed for t in done], "Int64"))
    if plan.lags or refit_every > 1:
        table["estimated_at"] = [(t.parameters_of or t).case["origin"] for t in done]
        table["indicators"] = [", ".join(list(t.spec.observed)[1:] if t.spec else []) for t in done]
    # One kind of nowcast for all the models of a series, or their errors would not compare.
    scales = {task.data.name: task.spec for task in reversed(ours)}
    return Backtest(
        forecasts=pd.concat(forecasts, ignore_index=True),
        nowcasts=pd.DataFrame(
            nowcast_row(task, part.iloc[0], scales.get(task.data.name))
            for task, part in zip(done, forecasts, strict=True)
        ),
        lags=plan.lags,
        phases=pd.DataFrame(
            [row for part in phases for row in part], columns=[*_CASE, "cycle", *PHASES]
        ),
        fits=table,
        failures=pd.DataFrame(map(vars, failures), columns=[*_CASE, "error"], dtype=object),
        random_seed=seed,
        vintages=stacked([table for part in vintages for table in part]),
        _models=plan.models,
        _whole=plan.hindsight,
        _cores=cores,
    )


def _run(
    plan: Plan,
    executor: Executor | None,
    saved: Checkpoint | None,
    progressbar: bool,
    processes: int,
) -> tuple[dict[Task, tuple], dict[Task, str]]:
    """Each task's rows or its error. Draws are scored as they arrive, and then let go."""
    rows, errors = {}, {}
    for task in plan.tasks:
        if saved and (prediction := saved.load(task.key)):
            rows[task] = _rows(task, prediction, plan.actual(task))
    todo = jobs_of([task for task in plan.tasks if task not in rows])
    with progress_bar(f"Backtest: {len(todo)} fits", len(todo), progressbar) as update:

        def record(job: Task, future: Future) -> None:
            update(advance=1)
            try:
                results = future.result()
            except Exception as error:
                results = [explain(error)] * len(job.serves)
            for task, result in zip(job.serves, results, strict=True):
                if isinstance(result, str):
                    errors[task] = result
                    continue
                if saved:
                    saved.save(task.key, result)
                rows[task] = _rows(task, result, plan.actual(task))

        run_all(run_job, todo, record, executor, processes)
    return rows, errors


def _rows(task: Task, prediction: Prediction, actual: np.ndarray) -> tuple:
    """A task's share of the forecasts, the phases, the fits and the vintages."""
    case, converged = task.case, {"converged": prediction.converged}
    ahead = {"horizon": np.arange(task.horizon) + 1, "date": task.data.future_index(task.horizon)}
    phases, vintages = [], []
    if prediction.vintage is not None:
        vintages = [vintage_table(prediction.vintage, task.data.index, case, prediction.converged)]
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
        vintages,
    )
