"""A trend-cycle model with indicators. The headline stays ``data``; they stand beside it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from pymc_cycle.advice import Option, Phrase
from pymc_cycle.compiled.kernel import Kernel
from pymc_cycle.data.series import Observations
from pymc_cycle.errors import InputError
from pymc_cycle.models.contract import Specification, Values
from pymc_cycle.models.findings import Finding
from pymc_cycle.models.joint import findings, vintages
from pymc_cycle.models.joint.calendar import Calendar, as_periods
from pymc_cycle.models.joint.indicator import Settled, by_name, naming, settle, with_values
from pymc_cycle.models.joint.monthly import ByMonth
from pymc_cycle.models.joint.parameters import (
    DIMS,
    OWN,
    TABLE,
    JointPriors,
    check_own_priors,
    system_inputs,
)
from pymc_cycle.models.joint.paths import JointProcess
from pymc_cycle.models.joint.system import GROWING, STABLE, Form, Member, make_system
from pymc_cycle.models.joint.unrelated import Unrelated
from pymc_cycle.models.trend_cycle import specification as alone
from pymc_cycle.models.trend_cycle.priors import TrendCyclePriors
from pymc_cycle.statespace import terms
from pymc_cycle.statespace.plan import make_kernel


@dataclass(frozen=True, eq=False, kw_only=True)
class JointSpecification(alone.TrendCycleSpecification):
    kind = "joint"
    table = TABLE  # type: ignore[assignment]
    priors_type = JointPriors
    smooth = True
    credit = (
        "a trend-cycle model built on the damped cycle of Harvey and Trimbur (2003), with one "
        "cycle for several series (Azevedo, Koopman and Rua 2006) of mixed frequencies (Mariano "
        "and Murasawa 2003)"
    )

    indicators: tuple[Settled, ...]

    def dims(self) -> dict[str, list]:
        own = {dim: [x.name for x in self.indicators if has(x)] for dim, has in DIMS.items()}
        return super().dims() | own

    @cached_property
    def calendar(self) -> Calendar:
        return Calendar.of([self.data.index, *(x.series.index for x in self.indicators)])

    @cached_property
    def form(self) -> Form:  # type: ignore[override]
        def member(data: Observations, trend: str, seasonal: bool) -> Member:
            span, last = self.calendar.span(data.index), self.calendar.ends(data.index[:1])[0]
            return Member(trend, span, int(last % span), data.per_year * seasonal)

        first = member(self.data, GROWING if self.trending else STABLE, self.seasonal)
        others = (member(x.modelled, x.trend, x.seasonal) for x in self.indicators)
        return Form((first, *others), self.order, self.robust, self.regressors.shape[1])

    @cached_property
    def values(self) -> np.ndarray:
        """All the series on the model's scale, as (step, series)."""
        first = pd.Series(self.modelled.values, self.data.index)
        return self.calendar.table([first, *(x.modelled.series for x in self.indicators)])

    def with_design(self, values: np.ndarray, regressors: np.ndarray, lead: int = 0) -> np.ndarray:
        """What the filter takes, for ``values`` that start ``lead`` steps before the sample."""
        steps = np.arange(len(values)) - lead
        rows = np.clip(steps // self.form.members[0].span, 0, len(regressors) - 1)
        return np.column_stack([values, np.ones(len(steps)), steps, regressors[rows]])

    @cached_property
    def _sizes(self) -> dict[str, int]:
        return {parameter.name: self.size(parameter) for parameter in self.free}

    def inputs_at(self, free: Mapping[str, Any], work_out: Callable = terms.evaluate) -> Values:
        """The system's inputs from the free parameters, both with elements on the last axis."""
        inputs = system_inputs(self, terms.inputs(self._sizes))
        found = work_out([x for row in inputs.values() for x in row], free)
        firsts = terms.first_rows({name: len(row) for name, row in inputs.items()}, 0)
        return {
            name: found[..., first : first + len(inputs[name])] for name, first in firsts.items()
        }

    def kernel(self) -> Kernel:
        system = make_system(self.form, system_inputs(self, terms.inputs(self._sizes)))
        data = self.with_design(self.values, self.regressors.to_numpy(float))
        return make_kernel(system, self._sizes, data)

    def likely_starts(self, sampled: Values) -> Values:
        """Only the headline fixes the cycle's sign, so each loading starts at the right one."""
        moved = {name: sampled[name] / 5 for name in sampled if name.startswith("loading")}
        moved["loading"] += 0.7 * findings.comovements(self)
        return sampled | moved

    def without_cycles(self) -> None:
        return None  # with or without a cycle, the evidence would be mostly of the indicators

    def observe(self, variables: dict[str, Any]) -> Any:
        from pymc_cycle.models.joint.distribution import observe  # PyMC is slow to import

        return observe(self, variables)

    def process(self, draws: Values, rng: np.random.Generator) -> JointProcess:  # type: ignore[override]
        count = len(draws["sigma"])
        free = {name: draws[name].reshape(count, -1) for name in self._sizes}
        return JointProcess(self, self.inputs_at(free), rng)

    @property
    def path_size(self) -> int:
        return 3 * len(self.values) if self.smooth else self.data.n

    def by_month(self) -> Specification:
        if self.calendar.months > 1:
            return super().by_month()
        return ByMonth.of(self)

    @property
    def observed(self) -> dict[str, pd.Series]:
        return super().observed | {x.name: x.series for x in self.indicators}

    def with_observed(self, series: Mapping[str, pd.Series]) -> Self:
        indicators = tuple(with_values(x, series[x.name]) for x in self.indicators)
        return replace(super().with_observed(series), indicators=indicators)

    def with_indicators(self, indicators: Any) -> Self:
        return replace(self, indicators=vintages.revised(self.indicators, indicators, self.data))

    @property
    def begun(self) -> int:
        last = np.flatnonzero(np.isfinite(self.values).any(axis=1))[-1]
        return max(int(last) // self.form.members[0].span + 1 - self.data.n, 0)

    def indicator_settings(self) -> pd.DataFrame:
        rows = {x.name: x.settings() for x in self.indicators}
        return pd.DataFrame.from_dict(rows, "index").rename_axis("indicator")

    def cautions(self) -> Iterator[Finding]:
        yield from super().cautions()
        yield from findings.cautions(self)

    def remedy(self, code: str) -> str:
        return findings.remedy(self, code) or super().remedy(code)

    def describe(self) -> str:
        count = len(self.indicators)
        return f"{super().describe()}, and {count} indicator{'s' * (count > 1)}"

    def qualifiers(self) -> list[str]:
        return [*super().qualifiers(), ", ".join(x.describe() for x in self.indicators)]

    def explain(self) -> str:
        listed = ", ".join(x.describe() for x in self.indicators)
        return (
            f"{super().explain()} The same cycle runs through the indicators, each with a trend, "
            f"a size and a lead of its own: {listed}."
        )

    def to_plain(self) -> dict[str, Any]:
        return super().to_plain() | {"indicators": [x.to_plain() for x in self.indicators]}

    @classmethod
    def from_plain(cls, plain: dict[str, Any], data: Observations, regressors: Any) -> Self:
        indicators = tuple(map(Settled.from_plain, plain["indicators"]))
        return super().from_plain(plain | {"indicators": indicators}, data, regressors)

    def check_data(self) -> None:
        """The indicators bring data for their own parameters."""
        alone.TrendCycleSpecification(**self.headline_fields()).check_data()

    def headline_fields(self) -> dict[str, Any]:
        return _headline_fields(self)


@dataclass(frozen=True, eq=False, kw_only=True)
class UnrelatedSpecification(Unrelated, JointSpecification):
    kind = "unrelated"
    table = (*alone.TrendCycleSpecification.table, *OWN)
    smooth = False


def _headline_fields(spec: alone.TrendCycleSpecification) -> dict[str, Any]:
    return {f.name: getattr(spec, f.name) for f in fields(alone.TrendCycleSpecification)}


def specify(data: Observations, indicators: Any, **options: Any) -> alone.TrendCycleSpecification:
    """With no indicators, the trend-cycle model of the headline alone."""
    headline = alone.specify(data, **options)
    if indicators is None or not (given := by_name(indicators)):
        return headline
    if headline.cycles != 1:
        cause = f"Indicators share one cycle, and this model has {headline.cycles}. Leave out "
        raise InputError(
            Phrase(cause, Option("cycles"), ", or give one band in ", Option("periods"), ".")
        )
    as_periods(data.index)
    if data.name in given:
        raise InputError(
            f"Indicator {data.name!r} has the headline's name. Leave it out if it is the headline, "
            "and otherwise rename it."
        )
    asked = vars(options.get("priors") or TrendCyclePriors())
    asked = asked | {"log_wavelength": headline.priors.log_wavelength}
    spec = JointSpecification(
        **_headline_fields(replace(headline, priors=JointPriors(**asked))),
        indicators=tuple(settle(name, x, data) for name, x in given.items()),
    )
    for x in spec.indicators:
        with naming(x.name):
            check_own_priors(x, spec)
    if findings.unrelated(spec):
        same = {field.name: getattr(spec, field.name) for field in fields(spec)}
        return UnrelatedSpecification(**same).with_default_priors()
    return spec.with_default_priors()
