"""From a table to one job for each series, checked before anything is fitted."""

import hashlib
import inspect
import json
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from pymc_cycle import __version__
from pymc_cycle.advice import Phrase, message_of
from pymc_cycle.data.frames import as_pandas, by_date
from pymc_cycle.data.series import Observations, regular_series
from pymc_cycle.data.spans import covered
from pymc_cycle.errors import CycleWarning, InputError
from pymc_cycle.fit.paper import CycleModel
from pymc_cycle.fit.trend_cycle import TrendCycleModel
from pymc_cycle.models.cautions import IMPLAUSIBLE, cautions
from pymc_cycle.models.contract import Specification
from pymc_cycle.models.meaning import breaks_until
from pymc_cycle.models.trend_cycle.choices import AUTO, choose
from pymc_cycle.panel.digest import Digest
from pymc_cycle.report.about import About

_MODELS = {"trend-cycle": TrendCycleModel, "paper": CycleModel}


@dataclass(frozen=True, eq=False, kw_only=True)
class Job:
    """One series to fit. ``earlier`` is what the last run found."""

    spec: Specification
    about: About
    random_seed: int
    max_sweeps: int | None
    earlier: Digest | None = None
    brief: bool = False
    cores: int = 1

    @property
    def name(self) -> str:
        return self.spec.data.name

    @cached_property
    def key(self) -> str:
        """A name for everything that decides the results. The file's own name does not."""
        said = self.about.title, self.about.units, self.about.doubts
        run = __version__, self.random_seed, self.max_sweeps
        return _digest(self.spec.fingerprint(), self.spec.data.series.tolist(), said, run)


def columns(table: Any) -> dict[str, Any]:
    """Each series by its name."""
    if isinstance(table, Mapping):
        pairs = list(table.items())
    elif isinstance(frame := as_pandas(table), pd.DataFrame):
        pairs = list(by_date(frame).items())
    elif isinstance(frame, pd.Series):
        pairs = [("y" if frame.name is None else frame.name, frame)]
    else:
        pairs = []
    if not pairs:
        raise InputError("Give a DataFrame with a column for each series, or a dict of Series.")
    names = pd.Index([str(name) or "y" for name, _ in pairs])
    for name in names[names.duplicated()]:
        raise InputError(f"Two columns are called {name!r}. Give each series its own name.")
    return dict(zip(names, (y for _, y in pairs), strict=True))


def by_series(argument: str, given: Any, names: Mapping[str, Any]) -> dict[str, Any]:
    if not isinstance(given, Mapping | None):
        raise InputError(
            f'{argument} must be a dict by series, such as {{"{next(iter(names))}": ...}}.'
        )
    given = {str(name): value for name, value in (given or {}).items()}
    for name in given.keys() - names.keys():
        raise InputError(
            f"{argument} names {name!r}, which is no series of the table. It has "
            f"{', '.join(list(names)[:12])}{', ...' * (len(names) > 12)}."
        )
    return given


def make_jobs(
    series: Mapping[str, Any],
    shared: Mapping[str, Any],
    own: Mapping[str, Mapping[str, Any]],
    abouts: Mapping[str, About],
    seed: int,
    max_sweeps: int | None,
) -> tuple[list[Job], dict[str, str]]:
    """The jobs, and why each other series cannot be fitted."""
    for options in (shared, *({**shared, **x} for x in own.values())):
        _check_names(options)
    jobs, failures = [], {}
    for name, y in series.items():
        try:
            spec, reasons = _specify(name, y, shared, own.get(name, {}))
        except InputError as error:
            failures[name] = message_of(error)
            continue
        about = replace(abouts.get(name) or About(title=name), choices=reasons)
        # A series' seed does not depend on the others, their order or where they run.
        own_seed = int(_digest(seed, name)[:12], 16)
        jobs.append(Job(spec=spec, about=about, random_seed=own_seed, max_sweeps=max_sweeps))
    return jobs, failures


def _check_names(options: Mapping[str, Any]) -> None:
    kind = options.get("model", "trend-cycle")
    if not isinstance(kind, str) or kind not in _MODELS:
        raise InputError(f"model must be one of {list(_MODELS)}, got {kind!r}.")
    allowed = ["model", *list(inspect.signature(_MODELS[kind]).parameters)[1:]]
    for name in options.keys() - set(allowed):
        raise InputError(f"The {kind} model takes no {name!r}. It takes {', '.join(allowed)}.")


def _specify(
    name: str, y: Any, shared: Mapping[str, Any], own: Mapping[str, Any]
) -> tuple[Specification, list[str]]:
    y = regular_series(y).rename(name)
    if not isinstance(y.index, pd.PeriodIndex):
        raise InputError(
            "It has no dates to line it up with the others. Give it an index of dates."
        )
    options = dict(shared)
    # Dates that are meant for all may miss a series that is shorter.
    wide = pd.period_range(y.index[0] - 1200, y.index[-1] + 1200)
    excluded = y.index.isin(wide[covered(wide, options.pop("exclude", None))])
    if "exclude" in own:
        excluded = covered(y.index, own["exclude"])
    data = Observations(y, excluded)
    if options.get("breaks") is not None:
        options["breaks"] = breaks_until(options["breaks"], data)
    options |= {**own, "exclude": list(y.index[excluded])}
    model: Any = _MODELS[options.pop("model", "trend-cycle")]
    reasons: list[str] = []
    if model is TrendCycleModel:
        options, reasons = choose(data, {"seasonal": AUTO} | options)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", CycleWarning)  # they come back as the row's doubts
        spec = model(y, **options).spec
    if not spec.cycles:
        raise InputError("A model without cycles has no gap or phase. Give it one or more.")
    for slip in (found for found in cautions(spec) if found.code == IMPLAUSIBLE):
        raise InputError(Phrase(slip.message, " ", slip.advice))
    return spec, reasons


def _digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()
