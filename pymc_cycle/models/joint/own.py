"""The specification of a `CommonCycle` in a user's own PyMC model."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
import pandas as pd

from pymc_cycle.data.frequency import periods_per_year
from pymc_cycle.data.series import Observations, prepare
from pymc_cycle.errors import InputError
from pymc_cycle.models.contract import Values
from pymc_cycle.models.families import ScaledBeta
from pymc_cycle.models.joint.calendar import Calendar, months_of, periods_ending
from pymc_cycle.models.joint.indicator import Settled, naming
from pymc_cycle.models.joint.parameters import JointPriors
from pymc_cycle.models.joint.paths import JointProcess
from pymc_cycle.models.joint.specification import JointSpecification
from pymc_cycle.models.joint.system import STABLE, Form
from pymc_cycle.models.own import Own
from pymc_cycle.models.trend_cycle.own import OwnTrendCycleSpecification as Alone


@dataclass(frozen=True, eq=False, kw_only=True)
class OwnJointSpecification(Own, JointSpecification):
    kind = "own_joint"
    advice: ClassVar[dict[str, str]] = Own.advice | {
        "trending_level": 'Make the first of CommonCycle\'s trends "growing".',
        "large_shock": "Give CommonCycle nu, so that it expects large shocks.",
        "seasonal": "Give CommonCycle seasons and sigma_pattern, or use an adjusted series.",
        "seasonal_indicator": "Give CommonCycle seasons and sigma_pattern, or use an adjusted one.",
        "autocorrelated_residuals": "Try a wider prior for lam.",
    }

    numbers: Sequence[int]  # the user's `Form`
    months: int  # in a step

    @classmethod
    def from_table(cls, inputs: Values, table: pd.DataFrame) -> tuple[Self, Values]:
        """From draws of the distribution's inputs, and what it observed by date and name."""
        x = dict(inputs)
        form, regressors = Form.from_numbers(x.pop("form")[0]), x.pop("regressors")[0]
        months, headline = 12 // periods_per_year(table.index), form.members[0]
        if headline.last != headline.span - 1:
            raise InputError("The table must start with the first row of a period of the headline.")
        ends, series = months_of(table.index, "end"), []
        for member, (name, column) in zip(form.members, table.items(), strict=True):
            rows = slice(member.last, None, member.span)
            dates = periods_ending(ends[rows], member.span * months)
            found = pd.Series(column.to_numpy()[rows], dates, name=str(name))
            series.append(found.loc[: found.last_valid_index()])
        indicators = []
        for member, found in zip(form.members[1:], series[1:], strict=True):
            with naming(str(found.name)):
                kept = prepare(found).series
            kinds = {"log": False, "trend": member.trend, "seasonal": bool(member.seasons)}
            indicators.append(Settled(name=str(found.name), series=kept, **kinds))  # type: ignore[arg-type]
        prepare(series[0])  # refuses a series that is too short, or constant
        rows = np.minimum(
            np.arange(len(series[0])) * headline.span + headline.last, len(regressors) - 1
        )  # type: ignore[assignment]
        spec = cls(
            data=Observations(series[0], np.zeros(len(series[0]), bool)),
            regressors=pd.DataFrame(regressors[rows], series[0].index).add_prefix("x"),
            cycles=1,
            priors=JointPriors(log_wavelength=(ScaledBeta(math.log(2), math.log(20)),)),
            log=False,
            order=form.order,
            trending=headline.trend != STABLE,
            seasonal=bool(headline.seasons),
            robust=form.robust,
            lasting=True,
            indicators=tuple(indicators),
            numbers=form.numbers(),
            months=months,
        )
        return spec, {name: values for name, values in x.items() if values.size}

    @cached_property
    def calendar(self) -> Calendar:
        return Calendar(int(months_of(self.data.index)[0]), self.months)

    @cached_property
    def form(self) -> Form:  # type: ignore[override]
        return Form.from_numbers(self.numbers)

    @property
    def logged(self) -> bool:
        return self.log or self.in_logs == "100ln"  # the user's model is not rescaled

    def of_levels(self) -> Self:
        alone = Alone(**self.headline_fields(), seasons=0).of_levels()
        return replace(self, log=True, data=alone.data)

    def process(self, draws: Values, rng: np.random.Generator) -> JointProcess:  # type: ignore[override]
        count, sizes = len(draws["lam"]), self.form.sizes
        x = {
            name: draws.get(name, np.empty(0)).reshape(count, size) for name, size in sizes.items()
        }
        return JointProcess(self, x, rng)

    def describe(self) -> str:
        return f"your own, of {super().describe()}"
