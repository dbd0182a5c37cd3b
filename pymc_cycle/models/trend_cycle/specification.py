"""Everything that defines a trend-cycle model of a series, checked before anything is compiled."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from pymc_cycle.advice import Option, Phrase
from pymc_cycle.checks import whole_number, yes_or_no
from pymc_cycle.compiled.kernel import Kernel
from pymc_cycle.data import jumps
from pymc_cycle.data.series import Observations
from pymc_cycle.errors import InputError
from pymc_cycle.models.bands import with_bands
from pymc_cycle.models.contract import Specification, Values, count_cycles
from pymc_cycle.models.families import Normal, ScaledBeta
from pymc_cycle.models.findings import Finding
from pymc_cycle.models.meaning import as_list, described, step_dates
from pymc_cycle.models.parameters import elements
from pymc_cycle.models.paths import BREAKS, REGRESSORS, TREND
from pymc_cycle.models.trend_cycle import findings, sample
from pymc_cycle.models.trend_cycle.kernel import Constants, make_kernel
from pymc_cycle.models.trend_cycle.parameters import PARTS, TABLE, shifts
from pymc_cycle.models.trend_cycle.paths import SEASONAL, TrendCycleProcess, state_name
from pymc_cycle.models.trend_cycle.priors import TrendCyclePriors
from pymc_cycle.models.trend_cycle.values import Form, Parameters


@dataclass(frozen=True, eq=False, kw_only=True)
class TrendCycleSpecification(Specification):
    kind = "trend-cycle"
    table = TABLE
    priors_type = TrendCyclePriors
    anchors = "start", "sigma_pattern"
    credit = (
        "a trend-cycle model built on the damped cycle of Harvey and Trimbur (2003), along the "
        "lines that Lenart, Kwiatkowski and Wróblewska propose (arXiv:2406.02321)"
    )

    log: bool
    order: int
    trending: bool
    seasonal: bool
    robust: bool
    lasting: bool = False  # in fits of format 2, no share of a large shock lasts
    without: Sequence[str] = ()  # the `PARTS` that are switched off

    @property
    def logged(self) -> bool:
        return self.log or bool(self.in_logs)

    def to_model(self, values: Any) -> Any:
        return self.log_points(values) if self.logged else values

    def to_data(self, values: Any) -> Any:
        if self.log:
            return np.exp(np.minimum(values / 100, 700))
        return values / self.to_model(1.0)

    @property
    def has_trend(self) -> bool:
        return self.trending

    @cached_property
    def modelled(self) -> Observations:
        """The series on the scale that the model describes."""
        return self._on_scale(self.data)

    @cached_property
    def unbroken(self) -> Observations:
        """The same without its breaks, which the default priors follow."""
        return self._on_scale(self.spliced)

    def _on_scale(self, data: Observations) -> Observations:
        return (
            sample.in_logs(data) if self.log else replace(data, series=self.to_model(data.series))
        )

    @property
    def form(self) -> Form:
        return Form(
            cycles=self.cycles,
            order=self.order,
            trending=self.trending,
            seasons=self.data.per_year * self.seasonal,
            robust=self.robust,
            lasting=self.robust and self.lasting,
        )

    @property
    def quarters(self) -> float:
        return 4 / self.data.year

    @cached_property
    def unit(self) -> float:
        return sample.usual_size(self.unbroken, self.trending, self.seasonal)

    @property
    def mean_change(self) -> float:
        return float(np.diff(sample.filled(self.unbroken)).mean())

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
        y, priors = sample.filled(self.unbroken), self.priors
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
        known = self.data.values[np.isfinite(self.data.values)]
        slopes = 100 / known if self.log else np.full(len(known), self.to_model(1.0))
        return float(np.log(slopes).sum()), 0.0

    def without_cycles(self) -> Self | None:
        if not self.cycles:
            return None
        # The shock that takes the cycles' place gets its wider default.
        part = "level" if self.trending else "slow"
        priors = replace(self.priors, **{f"{part}_ratio": None})
        return replace(
            self, cycles=0, priors=priors, without=[x for x in self.without if x != part]
        )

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
        titles |= {SEASONAL: "Seasonal", REGRESSORS: "Regressors", BREAKS: "Breaks"}
        for cycle in range(1, self.cycles + 1):
            which = f" of cycle {cycle}" if self.cycles > 1 else ""
            titles[state_name("amplitude", cycle, self.cycles)] = f"Amplitude{which}"
            titles[state_name("phase", cycle, self.cycles)] = f"Phase{which} (radians from a peak)"
        per = "a year" if self.data.calendar else "an observation"
        growth = f"Trend growth ({'per cent ' * self.logged}{per})"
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
        text += f", without {' or '.join(PARTS[x] for x in self.without)}" * bool(self.without)
        return text + ", Normal errors" * (not self.robust)

    def explain(self) -> str:
        subject = "100 times the logarithm of the level" if self.logged else "the series"
        parts = ["a trend whose growth changes slowly" if self.trending else "a slow mean"]
        parts += [f"{count_cycles(self.cycles)} of order {self.order}"] * bool(self.cycles)
        parts += ["a seasonal pattern"] * self.seasonal
        parts += ["the regressors' effects"] * bool(self.given_regressors.shape[1])
        parts += ["breaks in the statistics"] * bool(self.breaks)
        parts += ["noise"] * ("noise" not in self.without)
        text = f"The model splits {subject} into {', '.join(parts[:-1])} and {parts[-1]}."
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
    invert: bool | None = None,
    in_logs: str | bool | None = None,
    breaks: Any = None,
    without: Any = None,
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
    said = described(data, regressors, invert, in_logs, breaks)
    if log and in_logs:
        twice = " would take logarithms of logarithms. Leave it out, as the data are "
        raise InputError(Phrase(Option("log", True), twice, Option("in_logs", in_logs), "."))
    if log:
        sample.in_logs(data)  # refuses values that have none
    if trending is None:
        steps = [data.position(date) for date in step_dates(said["breaks"], said["regressors"])]
        trending = sample.has_trend(jumps.spliced(data, steps, log), log, bool(in_logs))
    spec = TrendCycleSpecification(
        **said,
        cycles=len(elements(priors, "log_wavelength")),
        priors=priors,
        log=log,
        order=int(order),
        trending=yes_or_no("trending", trending),
        seasonal=seasonal,
        robust=yes_or_no("robust", robust),
        lasting=True,
        without=tuple(dict.fromkeys(map(str, as_list(without)))),
    )
    _check_parts(spec)
    spec.check_data()
    _refuse_unused_priors(spec)
    return spec.with_default_priors()


def _check_parts(spec: TrendCycleSpecification) -> None:
    has = {"level": spec.trending, "seasonal": spec.seasonal, "volatility": spec.robust}
    parts = [part for part in PARTS if has.get(part, True)]
    for part in (part for part in spec.without if part not in parts):
        cause = f" cannot switch off {part!r}. This model's parts are {', '.join(parts)}."
        raise InputError(Phrase(Option("without"), cause))
    if not spec.cycles and not {"level", "slow", "noise"} & set(parts) - set(spec.without):
        raise InputError(
            Phrase(Option("without"), " leaves no shock at all. Keep one, or a cycle.")
        )


def _refuse_unused_priors(spec: TrendCycleSpecification) -> None:
    used = {parameter.name: parameter.when(spec) for parameter in TABLE if parameter.families}
    for name, has in (used | {"start": spec.trending, "sigma_pattern": spec.seasonal}).items():
        if not has and getattr(spec.priors, name) is not None:
            raise InputError(
                f"There is a prior for {name}, which a model of {spec.describe()} does not have. "
                "Leave it out, or change trending=, seasonal=, robust= or without=."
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
