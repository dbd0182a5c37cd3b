"""A model whose indicators all fail to move with the headline: it is that of the headline alone.

Fitted jointly, such a set would bend the cycle towards its own chance swings, and its calm would
hide the headline's large shocks. One indicator that does move with the headline prevents both.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from pymc_cycle.advice import Either, Phrase
from pymc_cycle.compiled.kernel import Kernel
from pymc_cycle.errors import InputError
from pymc_cycle.models.contract import Values
from pymc_cycle.models.findings import Finding
from pymc_cycle.models.joint.parameters import DIMS
from pymc_cycle.models.trend_cycle.specification import TrendCycleSpecification

_REGARDLESS = (
    " To use one regardless, give it a prior, as in "
    'pc.Indicator(x, priors={"loading": pc.Normal(0, 0.7)}).'
)


class Unrelated:
    """Goes before the joint specification among the bases."""

    data: Any
    indicators: Any
    headline_fields: Any

    @cached_property
    def _alone(self) -> TrendCycleSpecification:
        return TrendCycleSpecification(**self.headline_fields())

    def dims(self) -> dict[str, list]:
        return self._alone.dims() | {dim: [] for dim in DIMS}

    def kernel(self) -> Kernel:
        return self._alone.kernel()

    def likely_starts(self, sampled: Values) -> Values:
        return sampled

    def without_cycles(self) -> Any:
        return self._alone.without_cycles()

    def observe(self, variables: dict[str, Any]) -> Any:
        return self._alone.observe(variables)

    def process(self, draws: Values, rng: np.random.Generator) -> Any:
        return self._alone.process(draws, rng)

    def by_month(self) -> Any:
        if self.data.per_year == 12:
            return self
        raise InputError(
            "No indicator moves with the headline, so the fit knows nothing of single months. "
            "Leave out monthly=True."
        )

    def cautions(self) -> Iterator[Finding]:
        yield from super().cautions()  # type: ignore[misc]
        names = tuple(x.name for x in self.indicators)
        yield Finding(
            code="idle_indicator",
            message=f"The changes in {', '.join(map(repr, names))} show no tie to those in "
            f"{self.data.name!r} at any lead or lag, so they carry nothing, and the model is that "
            "of the headline alone.",
            advice=Phrase("Add an indicator that is closer to the headline.", Either(_REGARDLESS)),
            caveat="no indicator moves with the headline, so none is used",
            indicators=names,
        )

    def describe(self) -> str:
        return f"{super().describe()} (not used)"  # type: ignore[misc]

    def explain(self) -> str:
        return f"{self._alone.explain()} No indicator moves with it, so none is used."
