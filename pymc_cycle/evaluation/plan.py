"""From a backtest's arguments to its tasks, checked before anything is fitted."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from pymc_cycle.advice import Phrase, message_of
from pymc_cycle.data.frames import as_pandas, by_date
from pymc_cycle.data.series import Observations, prepare, regular_series
from pymc_cycle.data.spans import bounds, covered
from pymc_cycle.errors import InputError
from pymc_cycle.evaluation.baselines import BASELINES, Form
from pymc_cycle.evaluation.lineup import Entry, lineup
from pymc_cycle.evaluation.nowcasters import NOWCASTERS
from pymc_cycle.evaluation.origins import (
    USUAL_LAG,
    Timeline,
    checked_lags,
    checked_origins,
    in_order,
)
from pymc_cycle.evaluation.tasks import Task, task_seed
from pymc_cycle.models.contract import Specification
from pymc_cycle.models.meaning import as_list
from pymc_cycle.models.revision import revised


@dataclass(frozen=True)
class Failure:
    """What could not be fitted. Without a model or an origin, it holds for all of them."""

    series: str
    error: str
    model: str | None = None
    origin: Any = None

    @property
    def text(self) -> str:
        where = (str(part) for part in (self.series, self.model, self.origin) if part is not None)
        return Phrase(", ".join(where), ": ", self.error)


@dataclass
class Plan:
    """The tasks, the whole series to score them against, and what is known to fail."""

    models: list[str]
    series: dict[str, Observations] = field(default_factory=dict)
    tasks: list[Task] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)
    hindsight: list[Task] = field(default_factory=list)  # on the whole series
    breaks: list[Any] = field(default_factory=list)
    lags: dict[str, int] = field(default_factory=dict)

    def actual(self, task: Task) -> np.ndarray:
        """What followed the origin; NaN at gaps and excluded dates, and past a break or the end."""
        whole, n = self.series[task.data.name], task.data.n
        later = [at for date in self.breaks if (at := bounds(whole.index, date)[0]) >= n]
        known = whole.values[n : min([*later, n + task.horizon])]
        return np.pad(known, (0, task.horizon - len(known)), constant_values=np.nan)


def make_plan(
    y: Any,
    horizon: int,
    origins: Any,
    models: Any,
    exclude: Any,
    seed: int,
    max_sweeps: int | None,
    *,
    indicators: Any = None,
    lags: Any = None,
    refit_every: int = 1,
) -> Plan:
    entries, origins = lineup(models, indicators), checked_origins(origins)
    plan = Plan([*entries, *BASELINES])
    plan.series = _with_exclusions(_columns(y, plan.failures), exclude)
    plan.breaks = [date for x in entries.values() for date in as_list(x.options.get("breaks"))]
    _with_exclusions([x.series for x in plan.series.values()], plan.breaks)  # checks their dates
    others = list(dict.fromkeys(name for x in entries.values() for name in x.indicators))
    if others or lags is not None:
        plan.lags = checked_lags(lags, [*plan.series, *others], USUAL_LAG if others else 0)
    for whole in plan.series.values():
        planner = _Planner(plan, entries, Timeline(whole, plan.lags), horizon, seed, max_sweeps)
        if planner.add_hindsight():
            planner.add_origins(origins, refit_every)
    if not plan.tasks:
        raise InputError(Phrase("Nothing can be fitted. ", plan.failures[0].text))
    for label in (label for label in entries if all(task.model != label for task in plan.tasks)):
        cause = next(failure for failure in plan.failures if failure.model == label)
        raise InputError(
            Phrase(f"The model {label!r} cannot be fitted at any origin. ", cause.text)
        )
    plan.models[len(entries) : len(entries)] = [
        name for name in NOWCASTERS if any(x.model == name and x.rival for x in plan.tasks)
    ]
    return plan


@dataclass
class _Planner:
    """The tasks of one series."""

    plan: Plan
    entries: Mapping[str, Entry]
    timeline: Timeline
    horizon: int
    seed: int
    max_sweeps: int | None
    estimated: dict[str, Task] = field(default_factory=dict)  # each model's latest fit

    def add_hindsight(self) -> bool:
        """False if an indicator will not do at all, which no origin would say as plainly."""
        whole = self.timeline.whole
        for label, entry in self.entries.items():
            try:
                data = prepare(whole, [])
                task = self._task(label, data, entry.specify(data, entry.indicators), None)
                self.plan.hindsight.append(task)
            except InputError as error:
                if entry.indicators:  # otherwise the origins' failures say why
                    self._fail(error)
                    return False
        return True

    def add_origins(self, origins: int | list, refit_every: int) -> None:
        for count, origin in enumerate(self._dates(origins)):
            try:
                data = self.timeline.headline(origin)
            except InputError as error:
                self._fail(error, origin=origin)
                continue
            ours = []
            for label in self.entries:
                try:
                    ours.append(self._at(label, origin, data, count % refit_every == 0))
                except InputError as error:
                    self._fail(error, label, origin)
            self.plan.tasks += ours + self._rivals(ours, origin, data)

    def _dates(self, origins: int | list) -> list[Any]:
        found = []
        for origin in origins if isinstance(origins, list) else [None]:
            try:
                if isinstance(origins, list):
                    found += self.timeline.named(origin)
                else:
                    found += self.timeline.spread(origins, self.horizon)
            except InputError as error:
                self._fail(error, origin=origin)
        return in_order(found)

    def _fail(self, error: InputError, model: str | None = None, origin: Any = None) -> None:
        name = self.timeline.whole.name
        self.plan.failures.append(Failure(name, message_of(error), model, origin))

    def _task(self, label: str, data: Observations, spec: Specification, origin: Any) -> Task:
        date = data.index[-1] if origin is None else origin
        return Task(
            model=label,
            data=data,
            horizon=self.horizon,
            origin=origin,
            spec=spec,
            random_seed=task_seed(self.seed, data.name, label, date),
            max_sweeps=self.max_sweeps,
        )

    def _at(self, label: str, origin: Any, data: Observations, due: bool) -> Task:
        entry, earlier = self.entries[label], self.estimated.get(label)
        known = entry.indicators and self.timeline.indicators(entry.indicators, origin, data)
        if entry.indicators and not known:
            raise InputError("No indicator had enough values by then. Choose later origins.")
        task = self._task(label, data, entry.specify(data, known), origin)
        if earlier and (not due or (not known and earlier.data.n == data.n)):
            with suppress(InputError):  # the parameters may not suit the new data
                return _carried(earlier, task)
        self.estimated[label] = task
        return task

    def _rivals(self, ours: list[Task], origin: Any, data: Observations) -> list[Task]:
        specs = [task.spec for task in ours if task.spec]
        # The baselines know of the same breaks.
        seen, form = next((x.spliced for x in specs if x.breaks), data), _form(specs)
        alone = [
            Task(model=name, data=seen, horizon=self.horizon, origin=origin, form=form)
            for name in BASELINES
        ]
        first = next((label for label, x in self.entries.items() if x.indicators), None)
        return [
            _as_rival(task, name)
            for task in ours
            for name, nowcaster in NOWCASTERS.items()
            if task.model == first and nowcaster.suits(task.spec)
        ] + alone


def _carried(earlier: Task, task: Task) -> Task:
    """The task with the choices and the parameters of an earlier one."""
    old, new = earlier.spec, task.spec
    assert old is not None
    assert new is not None
    others = dict(list(new.observed.items())[1:])
    if list(old.observed) != list(new.observed) or old.breaks != new.breaks:
        raise InputError("An indicator or a break has come since.")
    spec = revised(old, task.data, None, []).with_indicators(others or None)
    return replace(task, spec=spec, random_seed=earlier.random_seed, parameters_of=earlier)


def _as_rival(task: Task, name: str) -> Task:
    earlier = task.parameters_of and _as_rival(task.parameters_of, name)
    bare: dict[str, Any] = {"random_seed": None, "max_sweeps": None}
    return replace(task, model=name, rival=True, parameters_of=earlier, **bare)


def _form(specs: list[Specification]) -> Form:
    return Form(
        trending=any(spec.has_trend for spec in specs),
        logged=any(spec.logged and not spec.in_logs for spec in specs),
        seasonal=any(spec.options.get("seasonal") for spec in specs),
    )


def _columns(y: Any, failures: list[Failure]) -> list[pd.Series]:
    y = as_pandas(y)
    if not isinstance(y, pd.DataFrame):
        return [y.series.mask(y.excluded) if isinstance(y, Observations) else regular_series(y)]
    y = by_date(y)
    names = [str(name) or "y" for name in y.columns]
    if not names:
        raise InputError("The table has no columns. Give one column for each series.")
    for name in pd.Index(names)[pd.Index(names).duplicated()]:
        raise InputError(f"Two columns are called {name!r}. Give each series its own name.")
    columns = []
    for i, name in enumerate(names):
        try:
            columns.append(regular_series(y.iloc[:, i].rename(name)))
        except InputError as error:
            failures.append(Failure(name, message_of(error)))
    return columns


def _with_exclusions(columns: list[pd.Series], exclude: Any) -> dict[str, Observations]:
    """Excluded dates must lie within the table, but may miss a series that is shorter."""
    if not columns:
        return {}
    first, last = min(y.index[0] for y in columns), max(y.index[-1] for y in columns)
    dated = isinstance(first, pd.Period)
    span = pd.period_range(first, last) if dated else pd.RangeIndex(first, last + 1)
    excluded = span[covered(span, exclude)]
    series = (Observations(y, y.index.isin(excluded)) for y in columns)
    return {data.name: data for data in series}
