"""`overview`: every series of a table, fitted in parallel."""

import warnings
from collections.abc import Mapping
from concurrent.futures import Future
from dataclasses import replace
from os import PathLike
from typing import Any

import pandas as pd

from pymc_cycle.advice import Phrase
from pymc_cycle.checks import RandomSeed, resolve_seed, whole_number
from pymc_cycle.errors import ConvergenceWarning, CycleWarning, InputError
from pymc_cycle.evaluation.pool import as_executor, explain, run_all
from pymc_cycle.panel.digest import Digest
from pymc_cycle.panel.page import PAGE, TABLES, write_overview
from pymc_cycle.panel.plan import Job, by_series, columns, make_jobs
from pymc_cycle.panel.result import Overview
from pymc_cycle.panel.store import STATE, Fits, Store
from pymc_cycle.panel.work import run_job
from pymc_cycle.report.about import About
from pymc_cycle.sampling.cores import resolve_cores
from pymc_cycle.sampling.progress import progress_bar
from pymc_cycle.sampling.run import DEFAULT_DRAWS


def overview(
    table: Any,
    *,
    options: Mapping[str, Mapping[str, Any]] | None = None,
    indicators: Mapping[str, Any] | None = None,
    out: str | PathLike[str] | None = None,
    title: str = "Overview",
    executor: Any = None,
    cores: int | None = None,
    random_seed: RandomSeed = None,
    max_sweeps: int | None = None,
    progressbar: bool = True,
    **shared: Any,
) -> Overview:
    """Fit every series of a table, and set the results side by side.

    Parameters
    ----------
    table : DataFrame, or dict of Series
        Dated series. They may differ in span and, in a dict, in frequency.
    options : dict, optional
        For a series' name, arguments that take the place of the ``shared`` ones.
    indicators : dict, optional
        For a series' name, its indicators, as `TrendCycleModel` takes them.
    out : str or path, optional
        A folder for ``overview.html``, its tables, and each series' fit and brief. A later call
        fits only what is missing there or has changed, and says what moved.
    title : str, optional
        Of the page.
    executor : concurrent.futures.Executor or distributed.Client, optional
        Where the fits run; by default one local process per processor. It does not change the
        results, needs no shared disk, and is left running.
    cores : int, optional
        Local processes to use without an ``executor``.
    random_seed : int or Generator, optional
        One seed gives one result. Without one, the seed recorded in ``out`` is used.
    max_sweeps : int, optional
        Each fit's budget, as in `TrendCycleModel.fit`.
    progressbar : bool, default True
    **shared
        Arguments of `TrendCycleModel` for every series or, with ``model="paper"``, those of
        `CycleModel`. ``log`` and ``seasonal`` may be ``"auto"``, to be chosen for each series, as
        ``seasonal`` is by default. Dates to ``exclude``, and ``breaks``, may miss a short series.

    Returns
    -------
    Overview

    Raises
    ------
    InputError
        If an argument cannot be used, or no series can be fitted.

    Warns
    -----
    CycleWarning
        If some series failed. The rest are kept.
    ConvergenceWarning
        If some fits did not converge.

    Examples
    --------
    >>> import pymc_cycle as pc
    >>> table = {name: pc.datasets.us_macro(name) for name in ("realgdp", "realinv")}
    >>> pc.overview(table, log=True, random_seed=1).table  # doctest: +SKIP
    """
    series = columns(table)
    own = by_series("options", options, series)
    if not all(isinstance(x, Mapping) for x in own.values()):
        raise InputError('options must give each series a dict, such as {"invert": True}.')
    for name, given in by_series("indicators", indicators, series).items():
        own[name] = {**own.get(name, {}), "indicators": given}
    if out is not None and not ((folder := Store(out).folder) / STATE).exists():
        for name in (name for name in (PAGE, *TABLES) if (folder / name).exists()):
            raise InputError(f"{folder} holds {name}, which no overview wrote. Choose another out.")
    work = {"executor": executor, "cores": cores, "progressbar": progressbar}
    result = survey(
        series, shared, own, out=out, random_seed=random_seed, max_sweeps=max_sweeps, **work
    )
    if out is not None:
        write_overview(result, folder, str(title))
    for name, error in result.failures.to_numpy()[:1]:
        count = f"{len(result.failures)} failed and the rest went on; see .failures. "
        warnings.warn(CycleWarning(Phrase(count, name, ": ", error)), stacklevel=2)
    if len(unsettled := result.table.index[~result.table["converged"]]):
        text = f"The chains did not converge for {', '.join(unsettled)}. Try a larger max_sweeps."
        warnings.warn(text, ConvergenceWarning, stacklevel=2)
    return result


def survey(
    series: Mapping[str, Any],
    shared: Mapping[str, Any],
    own: Mapping[str, Mapping[str, Any]],
    *,
    out: str | PathLike[str] | None,
    random_seed: RandomSeed,
    max_sweeps: int | None,
    abouts: Mapping[str, About] | None = None,
    unread: Mapping[str, str] | None = None,
    **work: Any,
) -> Overview:
    """`overview` without its page and its warnings. The ``unread`` have failed already."""
    if max_sweeps is not None:  # at least one sweep for each tuning step and each draw
        max_sweeps = whole_number("max_sweeps", max_sweeps, 2 * DEFAULT_DRAWS["tempered"])
    store = Store(out)
    recorded, finished = store.state()
    seed = resolve_seed(recorded if random_seed is None else random_seed)
    ready = {name: y for name, y in series.items() if name not in (unread or {})}
    jobs, failures = make_jobs(ready, shared, own, abouts or {}, seed, max_sweeps)
    failures |= unread or {}
    digests, todo = {}, []
    for job in jobs:
        if (kept := store.load(job.name)) and kept.key == job.key:
            digests[job.name] = kept
        else:
            todo.append(replace(job, earlier=kept, brief=out is not None))
    if todo:
        store.record(seed, finished)
        _fit(todo, store, digests, failures, **work)
    if not digests:
        name, error = next(iter(failures.items()))
        raise InputError(Phrase("No series could be fitted. ", name, ": ", error))

    digests = {name: digests[name] for name in series if name in digests}
    # Against the last run that finished, so that Ctrl-C loses no news.
    moved = {
        name: x.moved if name in finished and x.moved else ["New in the overview."]
        for name, x in digests.items()
        if finished and finished.get(name) != x.key
    }
    moved |= {name: ["No longer in the overview."] for name in finished if name not in digests}
    store.record(seed, {name: x.key for name, x in digests.items()})
    failed = [(name, failures[name]) for name in {**series, **failures} if name in failures]
    return Overview(
        fits=Fits(store, list(digests)),
        failures=pd.DataFrame(failed, columns=["series", "error"], dtype=object),
        moved=moved,
        fitted=[job.name for job in todo if job.name in digests],
        random_seed=seed,
        _digests=digests,
    )


def _fit(
    jobs: list[Job],
    store: Store,
    digests: dict[str, Digest],
    failures: dict[str, str],
    executor: Any = None,
    cores: int | None = None,
    progressbar: bool = True,
) -> None:
    """Each fit goes to disk as it arrives, and only its digest stays."""
    executor, available = as_executor(executor), resolve_cores(cores, 4 * len(jobs))
    spare = 1 if executor else max(available // len(jobs), 1)
    # The longest first, so that no processor is left with one of them at the end.
    jobs = sorted(jobs, key=lambda job: -sum(map(len, job.spec.observed.values())))
    with progress_bar(f"Fitting {len(jobs)} series", len(jobs), progressbar) as update:

        def record(job: Job, future: Future) -> None:
            update(advance=1)
            try:
                digests[job.name], files = future.result()
            except Exception as error:
                failures[job.name] = explain(error)
            else:
                store.save(job.name, digests[job.name], files)

        run_all(run_job, [replace(job, cores=spare) for job in jobs], record, executor, available)
