"""From a backtest's arguments to its tasks, checked before anything is fitted."""

import importlib
import inspect
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from numbers import Number
from typing import Any

import numpy as np
import pandas as pd

from pymc_cycle.advice import Either, Phrase, message_of
from pymc_cycle.checks import whole_number
from pymc_cycle.data.frames import as_pandas, by_date
from pymc_cycle.data.series import Observations, prepare, regular_series
from pymc_cycle.data.spans import bounds, covered
from pymc_cycle.errors import InputError
from pymc_cycle.evaluation.baselines import BASELINES, Form
from pymc_cycle.evaluation.tasks import Task, task_seed
from pymc_cycle.models.contract import Specification
from pymc_cycle.models.meaning import as_list, breaks_until
from pymc_cycle.models.trend_cycle.choices import choose

DEFAULT_MODELS = {"level": {"cycles": 2, "level": True}}
_KINDS = ("paper", "trend-cycle")
_REFUSED = {
    "regressors": "their values after an origin were not known at the time. Leave them out",
    "exclude": "all models must see the same dates. Pass exclude= to backtest itself",
}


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

    def actual(self, task: Task) -> np.ndarray:
        """What followed the origin; NaN at gaps and excluded dates, and past a break or the end."""
        whole, n = self.series[task.data.name], task.data.n
        later = [at for date in self.breaks if (at := bounds(whole.index, date)[0]) >= n]
        known = whole.values[n : min([*later, n + task.horizon])]
        return np.pad(known, (0, task.horizon - len(known)), constant_values=np.nan)


def make_plan(
    y: Any, horizon: int, origins: Any, models: Any, exclude: Any, seed: int, max_sweeps: int | None
) -> Plan:
    models, origins = _checked_models(models), _checked_origins(origins)
    plan = Plan([*models, *BASELINES])
    plan.series = _with_exclusions(_columns(y, plan.failures), exclude)
    plan.breaks = [date for options in models.values() for date in as_list(options.get("breaks"))]
    _with_exclusions([x.series for x in plan.series.values()], plan.breaks)  # checks their dates
    for name, whole in plan.series.items():

        def task(label: str, data: Observations, name: str = name) -> Task:
            options = {key: value for key, value in models[label].items() if key != "model"}
            if "breaks" in options:
                options["breaks"] = breaks_until(options["breaks"], data)
            options = choose(data, options).options
            return Task(
                model=label,
                data=data,
                horizon=horizon,
                spec=_specifier(models[label])(data, **options),
                random_seed=task_seed(seed, name, label, data.index[-1]),
                max_sweeps=max_sweeps,
            )

        for data in _samples(whole, origins, horizon, plan.failures):
            ours = []
            for label in models:
                try:
                    ours.append(task(label, data))
                except InputError as error:
                    plan.failures.append(Failure(name, message_of(error), label, data.index[-1]))
            specs = [one.spec for one in ours if one.spec]
            # The baselines know of the same breaks.
            seen, form = next((x.spliced for x in specs if x.breaks), data), _form(specs)
            rivals = [Task(model=b, data=seen, horizon=horizon, form=form) for b in BASELINES]
            plan.tasks += ours + rivals
        for label in models:
            with suppress(InputError):  # the origins' failures say why
                plan.hindsight.append(task(label, prepare(whole, [])))
    if not plan.tasks:
        raise InputError(Phrase("Nothing can be fitted. ", plan.failures[0].text))
    for label in (label for label in models if all(task.model != label for task in plan.tasks)):
        cause = next(failure for failure in plan.failures if failure.model == label)
        raise InputError(
            Phrase(f"The model {label!r} cannot be fitted at any origin. ", cause.text)
        )
    return plan


def _specifier(options: Mapping[str, Any]) -> Callable[..., Specification]:
    kind = options.get("model", _KINDS[0])
    if kind not in _KINDS:
        raise InputError(f'A backtest\'s "model" must be one of {_KINDS}, got {kind!r}.')
    folder = kind.replace("-", "_")
    return importlib.import_module(f"pymc_cycle.models.{folder}.specification").specify


def _form(specs: list[Specification]) -> Form:
    return Form(
        trending=any(spec.has_trend for spec in specs),
        logged=any(spec.logged and not spec.in_logs for spec in specs),
        seasonal=any(spec.options.get("seasonal") for spec in specs),
    )


def spread_origins(n: int, count: int, horizon: int) -> list[int]:
    """Sample sizes evenly spread from half of ``n`` to the last that has its full horizon."""
    first, last = -(-n // 2), n - horizon
    if count > last - first + 1:
        cause = (
            f"The later half of its {n} dates has room for {max(last - first + 1, 0)} origins "
            f"with a horizon of {horizon}, not {count}. Ask for fewer origins or a shorter horizon"
        )
        raise InputError(Phrase(cause, Either(", or list the origins' dates"), "."))
    return sorted(np.linspace(last, first, count).round().astype(int).tolist())


def _samples(
    whole: Observations, origins: int | list, horizon: int, failures: list[Failure]
) -> list[Observations]:
    """The series as it stood at each origin."""
    sizes, samples = [], []
    for origin in origins if isinstance(origins, list) else [None]:
        try:
            if isinstance(origins, list):
                sizes.append(whole.position(origin) + 1)
            else:
                sizes += spread_origins(whole.n, origins, horizon)
        except InputError as error:
            failures.append(Failure(whole.name, message_of(error), origin=origin))
    for n in sorted(set(sizes)):
        # A copy, not a view of the whole series. A gap at the origin stays a gap.
        past = pd.Series(whole.values[:n], whole.index[:n], name=whole.name, copy=True)
        try:
            samples.append(prepare(Observations(past, np.zeros(n, dtype=bool)), exclude=[]))
        except InputError as error:
            failures.append(Failure(whole.name, message_of(error), origin=past.index[-1]))
    return samples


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


def _checked_origins(origins: Any) -> int | list:
    if origins is None or isinstance(origins, Number):
        return whole_number("origins", origins, 1)
    several = isinstance(origins, Iterable) and not isinstance(origins, str)
    dates = list(origins) if several else [origins]
    if not dates:
        raise InputError("origins is empty. Give a count, or a list of dates.")
    return dates


def _checked_models(models: Any) -> Mapping[str, Mapping[str, Any]]:
    if models is None:
        return DEFAULT_MODELS
    if not isinstance(models, Mapping) or not all(
        isinstance(label, str) and isinstance(options, Mapping) for label, options in models.items()
    ):
        raise InputError(
            f"models must map labels to arguments of a model, like {DEFAULT_MODELS}; "
            f"got {models!r}."
        )
    for label, options in models.items():
        if label in BASELINES:
            raise InputError(f"{label!r} is the label of a baseline. Give your model another.")
        allowed = ["model", *list(inspect.signature(_specifier(options)).parameters)[1:]]
        for name, value in options.items():
            if name in _REFUSED and (value is not None or name == "exclude"):
                raise InputError(f"The model {label!r} cannot have {name}: {_REFUSED[name]}.")
            if name not in allowed:
                known = ", ".join(option for option in allowed if option not in _REFUSED)
                raise InputError(f"The model {label!r} has no option {name!r}. Use {known}.")
    return models
