"""A joint model seen month by month, so that every analysis of named paths serves that too."""

from dataclasses import dataclass
from typing import Any, NoReturn, Self

import numpy as np

from pymc_cycle.data.series import Observations
from pymc_cycle.models.contract import Specification, Values
from pymc_cycle.models.parameters import Parameter
from pymc_cycle.models.paths import Process


@dataclass(frozen=True, eq=False, kw_only=True)
class ByMonth(Specification):
    """Its dates run to the last value of any series. It is for reading a fit, not making one."""

    whole: Any

    @classmethod
    def of(cls, whole: Any) -> Self:
        steps = np.arange(len(whole.values))
        index = whole.calendar.index(len(steps)).rename(whole.data.index.name)
        periods = steps // whole.form.members[0].span
        series = whole.data.series.reset_index(drop=True).reindex(periods).set_axis(index)
        return cls(
            data=Observations(series, np.zeros(len(steps), bool)),
            regressors=whole.regressors.iloc[periods.clip(max=whole.data.n - 1)].set_axis(index),
            cycles=1,
            invert=whole.invert,
            in_logs=whole.in_logs,
            whole=whole,
        )

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return tuple(self.whole.parameters)

    @property
    def path_size(self) -> int:
        return int(self.whole.path_size)

    @property
    def has_trend(self) -> bool:
        return bool(self.whole.has_trend)

    @property
    def has_recessions(self) -> bool:
        return bool(self.whole.has_recessions)

    def process(self, draws: Values, rng: np.random.Generator) -> Process:
        return self.whole.process(draws, rng).by_step()

    def kernel(self) -> NoReturn:
        raise NotImplementedError

    def observe(self, variables: dict[str, Any]) -> NoReturn:
        raise NotImplementedError
