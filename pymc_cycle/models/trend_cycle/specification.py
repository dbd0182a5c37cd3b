"""Everything that defines a trend-cycle model of a series, checked before anything is compiled."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from pymc_cycle.advice import Option, Phrase
from pymc_cycle.checks import whole_number, yes_or_no
from pymc_cycle.compiled.kernel import Kernel
from pymc_cycle.data.regressors import align
from pymc_cycle.data.series import Observations
from pymc_cycle.errors import InputError
from pymc_cycle.models.bands import with_bands
from pymc_cycle.models.contract import Specification, Values, count_cycles
from pymc_cycle.models.families import Normal, ScaledBeta
from pymc_cycle.models.findings import Finding
from pymc_cycle.models.parameters import elements
from pymc_cycle.models.paths import TREND
from pymc_cycle.models.trend_cycle import findings, sample
from pymc_cycle.models.trend_cycle.kernel import Constants, make_kernel
from pymc_cycle.models.trend_cycle.parameters import TABLE, shifts
from pymc_cycle.models.trend_cycle.paths import REGRESSORS, SEASONAL, TrendCycleProcess, state_name
from pymc_cycle.models.trend_cycle.priors import TrendCyclePriors
from pymc_cycle.models.trend_cycle.values import Form, Parameters


@dataclass(frozen=True, eq=False, kw_only=True)
class TrendCycleSpecification(Specification):
    kind = "trend-cycle"
    table = TABLE
    priors_type = TrendCyclePriors
    credit = (
        "a trend-cycle model built on the damped cycle of Harvey and Trimbur (2003), along the "
        "lines that Lenart, Kwiatkowski and Wróblewska propose (arXiv:2406.02321)"
    )

    log: bool
    order: int
    trending: bool
    seasonal: bool
    robust: bool

    @property
    def logged(self) -> bool:
        return self.log

    @property
    def has_trend(self) -> bool:
        return self.trending

    @cached_property
    def modelled(self) -> Observations:
        """The series on the scale that the model describes."""
        return sample.in_logs(self.data) if self.log else self.data

    @property
    def form(self) -> Form:
        return Form(
            cycles=self.cycles,
            order=self.order,
            trending=self.trending,
            seasons=self.data.per_year * self.seasonal,
            robust=self.robust,
        )

    @property
    def quarters(self) -> float:
        return 4 / self.data.year

    @cached_property
    def unit(self) -> float:
        return sample.usual_size(self.modelled, self.trending, self.seasonal)

    @property
    def mean_change(self) -> float:
        return float(np.diff(sample.filled(self.modelled)).mean())

    @property
    def constants(self) -> Constants:
        start = self.priors.start
        return Constants(
            turn=2 * math.pi / self.data.per_year,
            start=start.mu if start else 0.0,
            sigma_start=start.sigma if start else 0.0,
            phi_slow=self.priors.phi_slow,
            sigma_pattern=self.priors.sigma_pattern or 0.0,
        )

    def design(self, future: np.ndarray | None = None) -> np.ndarray:
        """A column of ones and then the regressors: of the sample, or of the dates after it."""
        regressors = self.regressors.to_numpy(float) if future is None else future
        return np.hstack([np.ones((len(regressors), 1)), regressors])

    def with_default_priors(self) -> Self:
        y, priors = sample.filled(self.modelled), self.priors
        fixed: dict[str, Any] = {"phi_slow": priors.phi_slow or 0.95**self.quarters}
        if self.trending:
            # Wide, yet proper and of the data's own size, so that evidence compares across models.
            first = y[0] - self.mean_change * np.isfinite(self.data.values).argmax()
            spread = math.hypot(y.std(), 10 * self.unit, *shifts(self))
            fixed["start"] = priors.start or Normal(first, spread)
        if self.seasonal:
            fixed["sigma_pattern"] = priors.sigma_pattern or 2 * np.diff(y).std()
        return Specification.with_default_priors(replace(self, priors=replace(priors, **fixed)))

    def kernel(self) -> Kernel:
        return make_kernel(self.modelled.values, self.design(), self.form, self.constants)

    def evidence_correction(self, prior: Values, rng: np.random.Generator) -> tuple[float, float]:
        return (float(np.nansum(np.log(100 / self.data.values))) if self.log else 0.0), 0.0

    def without_cycles(self) -> Self | None:
        if not self.cycles:
            return None
        # The shock that takes the cycles' place gets its wider default.
        wider = {"level_ratio" if self.trending else "slow_ratio": None}
        return replace(self, cycles=0, priors=replace(self.priors, **wider))

    def observe(self, variables: dict[str, Any]) -> Any:
        from pymc_cycle.models.trend_cycle.distribution import observe  # PyMC is slow to import

        return observe(variables, self.modelled.values, self.design(), self.form, self.constants)

    def process(self, draws: Values, rng: np.random.Generator) -> TrendCycleProcess:
        x = Parameters.of_draws(self.constants._asdict() | draws)
        level = draws.get("mean", np.full(len(x), self.constants.start))
        coefficients = np.column_stack([level, draws.get("gamma", np.empty((len(x), 0)))])
        return TrendCycleProcess(self, x, coefficients, rng)

    @property
    def titles(self) -> dict[str, str]:
        titles = {TREND: "Trend" if self.trending else "Slow mean"}
        titles |= {SEASONAL: "Seasonal", REGRESSORS: "Regressors"}
        for cycle in range(1, self.cycles + 1):
            which = f" of cycle {cycle}" if self.cycles > 1 else ""
            titles[state_name("amplitude", cycle, self.cycles)] = f"Amplitude{which}"
            titles[state_name("phase", cycle, self.cycles)] = f"Phase{which} (radians from a peak)"
        per = "a year" if self.data.calendar else "an observation"
        growth = f"Trend growth ({'per cent ' * self.log}{per})"
        return titles | {"growth": growth, "volatility": "Volatility (1 at the start)"}

    @property
    def periods(self) -> list[tuple[float, float]]:
        bands = elements(self.priors, "log_wavelength")[: self.cycles]
        return [(round(math.exp(b.lower), 12), round(math.exp(b.upper), 12)) for b in bands]

    def cautions(self) -> Iterator[Finding]:
        return findings.cautions(self)

    def remedy(self, code: str) -> str:
        return findings.remedy(self, code)

    def describe(self) -> str:
        text = f"{count_cycles(self.cycles)}{' of order 1' * (self.cycles and self.order == 1)}"
        text += f" with a {'trend' if self.trending else 'slow mean'}"
        text += " and seasonals" * self.seasonal + ", in logs" * self.log
        return text + ", Normal errors" * (not self.robust)

    def explain(self) -> str:
        subject = "100 times the logarithm of the series" if self.log else "the series"
        parts = ["a trend whose growth changes slowly" if self.trending else "a slow mean"]
        parts += [f"{count_cycles(self.cycles)} of order {self.order}"] * bool(self.cycles)
        parts += ["a seasonal pattern"] * self.seasonal
        parts += ["the regressors' effects"] * bool(self.regressors.shape[1])
        text = f"The model splits {subject} into {', '.join(parts)} and noise."
        if self.cycles:
            text += " A cycle is kept going by shocks, and would die out without them."
        if self.robust:
            text += " It allows for fat tails, changing volatility and very large shocks."
        return text


def specify(
    data: Observations,
    *,
    log: bool = False,
    cycles: int | None = None,
    periods: Sequence[tuple[float, float]] | None = None,
    order: int = 2,
    trending: bool | None = None,
    seasonal: bool = False,
    robust: bool = True,
    regressors: Any = None,
    priors: TrendCyclePriors | None = None,
) -> TrendCycleSpecification:
    """Check the user's choices against each other and the data, and fill in the defaults."""
    if not isinstance(priors, TrendCyclePriors | None):
        raise InputError(f"priors must be a pc.TrendCyclePriors for this model; got {priors!r}.")
    if whole_number("order", order, 1) > 2:
        raise InputError(Phrase(Option("order"), f" must be 1 or 2, got {order}."))
    log, seasonal = yes_or_no("log", log), yes_or_no("seasonal", seasonal)
    if seasonal and (data.per_year == 1 or np.isfinite(data.values).sum() < 3 * data.per_year):
        need = " needs three years or more of monthly or quarterly data, indexed by date."
        raise InputError(Phrase(Option("seasonal", True), need))
    priors = _with_wavelengths(priors or TrendCyclePriors(), data, cycles, periods)
    spec = TrendCycleSpecification(
        data=data,
        regressors=pd.DataFrame(index=data.index)
        if regressors is None
        else align(regressors, data),
        cycles=len(elements(priors, "log_wavelength")),
        priors=priors,
        log=log,
        order=int(order),
        trending=sample.has_trend(data, log)
        if trending is None
        else yes_or_no("trending", trending),
        seasonal=seasonal,
        robust=yes_or_no("robust", robust),
    )
    spec.check_data()
    _refuse_unused_priors(spec)
    return spec.with_default_priors()


def _refuse_unused_priors(spec: TrendCycleSpecification) -> None:
    used = {parameter.name: parameter.when(spec) for parameter in TABLE if parameter.families}
    for name, has in (used | {"start": spec.trending, "sigma_pattern": spec.seasonal}).items():
        if not has and getattr(spec.priors, name) is not None:
            raise InputError(
                f"There is a prior for {name}, which a model of {spec.describe()} does not have. "
                "Leave it out, or change trending=, seasonal= or robust=."
            )


def _with_wavelengths(
    priors: TrendCyclePriors,
    data: Observations,
    cycles: int | None,
    periods: Sequence[tuple[float, float]] | None,
) -> TrendCyclePriors:
    priors = with_bands(
        priors,
        data,
        cycles,
        periods,
        key="log_wavelength",
        usual=1,
        prior_on=lambda low, high: ScaledBeta(np.log(low), np.log(high)),
    )
    bands = elements(priors, "log_wavelength")
    if bands and bands[0].lower < math.log(2 / data.per_year) - 1e-9:
        raise InputError(
            "The prior for log_wavelength is past the Nyquist limit: no cycle can be shorter than "
            f"two observations. Start it at {math.log(2 / data.per_year):.3f} or above."
        )
    return priors
