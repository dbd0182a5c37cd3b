"""The paths, futures and moments of posterior draws, on the headline's dates or by step."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import scipy  # which loads its slow parts on first use
import xarray as xr

from pymc_cycle.models.findings import Finding
from pymc_cycle.models.joint import findings, moments
from pymc_cycle.models.joint.system import AHEAD, CYCLE, make_system
from pymc_cycle.models.paths import TREND, OneStep, Paths
from pymc_cycle.models.trend_cycle.paths import (
    SEASONAL,
    SmoothedProcess,
    differenced,
    normal_scores,
)
from pymc_cycle.models.trend_cycle.values import peak_distance
from pymc_cycle.statespace import passes, terms
from pymc_cycle.statespace.passes import SIMULATED, Record

_CHECKED = 320  # draws, which are enough for the medians that findings rest on


class JointProcess(SmoothedProcess):
    """``x`` has the system's inputs as (draw, element). A date of its paths is ``stride`` steps."""

    def __init__(self, spec: Any, x: Mapping[str, np.ndarray], rng: np.random.Generator) -> None:
        super().__init__(spec, rng)
        self.x, self.form = x, spec.form
        self.span = self.stride = spec.form.members[0].span
        self.n: int = spec.data.n
        self.count, self.nu = len(x["nu"]), x["nu"] if spec.robust else None
        self.regressors: np.ndarray = spec.regressors.to_numpy(float)

    def by_step(self) -> "JointProcess":
        """Make its dates the steps, through the last value of any series."""
        self.stride, self.n = 1, len(self.spec.values)
        return self

    def _run(self, data: np.ndarray, **options: Any) -> Record:
        inputs = terms.inputs(self.form.sizes)
        system = make_system(self.form, inputs, readings="readings" in options)
        if options.get("one_sided"):
            gap = system.readings["gap" if self.stride == 1 else "mean gap"]
            system.readings["earlier"] = system.add_lag("earlier", gap)
        return passes.run(system, self.x, data, **options)

    def _values(self, steps: int, known: int | None = None, lead: int = 0) -> np.ndarray:
        """The data over at least so many steps. Those from ``known`` on are to be simulated."""
        values = self.spec.values
        values = np.pad(values, [(0, max(steps - len(values), 0)), (0, 0)], constant_values=np.nan)
        if known is not None:
            later = np.arange(known, len(values))[:, None]
            spans, lasts = np.array([(m.span, m.last) for m in self.form.members]).T
            values[known:] = np.where((later - lasts) % spans, np.nan, SIMULATED)
        return np.pad(values, [(lead, 0), (0, 0)], constant_values=np.nan)

    def _simulated(
        self, values: np.ndarray, data: np.ndarray, rng: np.random.Generator, **options: Any
    ) -> Record:
        errors = passes.standard_errors(values, self.nu, self.count, rng)
        # The states are Student t, as the errors are.
        scales = passes.t_scales(self.nu, (self.count, 1), rng)[:, 0]
        return self._run(data, errors=errors, scales=scales, rng=rng, **options)

    def _readings(self) -> list[str]:
        names = ["gap", "trend", "mean gap", "mean trend", "series 0"]
        return names[2 * (self.stride > 1) :] + [SEASONAL] * self.spec.seasonal

    def _draw(
        self, future: np.ndarray | None, rng: np.random.Generator, *, one_sided: bool = False
    ) -> Paths:
        dates, regressors = self.n, self.regressors
        if future is not None:
            dates += len(future)
            regressors = np.vstack([regressors, future[:: self.span // self.stride]])
        # One window before the sample settles the first turning points.
        window = min(self.periods.max(), 4 * self.n) * self.window * self.stride
        lead = self.spec.calendar.per_year * int(window // self.spec.calendar.per_year + 1)
        known = int(np.flatnonzero(np.isfinite(self.spec.values).any(axis=1))[-1]) + 1
        steps = -(-max(dates * self.stride, known) // self.span) * self.span
        values = self._values(steps, None if one_sided else known, lead)
        data = self.spec.with_design(values, regressors, lead)
        readings = self._readings() + [CYCLE, AHEAD, "slow 0"] * (future is None and not one_sided)
        readings += ["earlier"] * one_sided
        record = self._simulated(values, data, rng, readings=readings, one_sided=one_sided)
        return self._named(record, data, lead, dates, one_sided)

    def _named(
        self, record: Record, data: np.ndarray, lead: int, dates: int, one_sided: bool = False
    ) -> Paths:
        x, read, stride = self.x, record.readings, self.stride
        at = slice(lead + stride - 1, lead + dates * stride, stride)
        gap, trend = (self._part(read, name, one_sided) for name in ("gap", "trend"))
        steps, columns = (
            data[at, len(self.form.members) + 1],
            data[at, len(self.form.members) + 2 :],
        )
        fixed = {TREND: x["mu"][:, :1] + x["drift"][:, :1] * (steps - (stride - 1) / 2)}
        for name, chosen in self._regression_parts().items():
            fixed[name] = x["gamma"][:, chosen] @ columns[:, chosen].T
        parts = fixed | {TREND: fixed[TREND] + trend[:, at]}
        if stride < self.span:  # noise and seasons belong to whole periods
            series = sum(parts.values(), gap[:, at])
        else:
            unseen = sum(fixed.values(), read["series 0"][:, at])
            series = np.where(np.isnan(data[at, 0]), unseen, record.value[:, at, 0])
            parts |= {SEASONAL: read[SEASONAL][:, at].copy()} if self.spec.seasonal else {}
        earlier = read["earlier"][:, at, None].copy() if one_sided else None
        before = gap[:, stride - 1 : lead : stride, None] if earlier is None else earlier[:, :1]
        return Paths(
            series=series,
            cycles=gap[:, at, None].copy(),
            lead_in=before.copy(),
            parts=parts,
            states=self._states(record, at, steps) if CYCLE in read else {},
            earlier=earlier,
        )

    def _part(self, read: Mapping[str, np.ndarray], name: str, one_sided: bool) -> np.ndarray:
        """By step; with a longer stride, only the ends of the headline's periods are filled."""
        if self.stride == self.span:
            return read[f"mean {name}"]
        steps = read[name].reshape(self.count, -1, self.span)
        if not one_sided:  # a large shock that the headline alone shows is in its whole period
            short = self.span * read[f"mean {name}"][:, self.span - 1 :: self.span] - steps.sum(2)
            steps[..., :-1] += short[..., None] / (self.span - 1)
        return steps.reshape(self.count, -1)

    def _states(self, record: Record, at: slice, steps: np.ndarray) -> dict[str, np.ndarray]:
        x, read = self.x, {name: path[:, at] for name, path in record.readings.items()}
        turned = (read[CYCLE] - 1j * read[AHEAD]) * np.exp(1j * steps * x["lam"])
        # Within half a turn of each date's mean direction, for the sake of quantiles.
        centre = (turned / abs(turned)).mean(axis=0)
        found = {"amplitude": abs(turned * x["loading"][:, :1])}
        found["phase"] = np.angle(centre) + np.angle(turned / centre)
        if self.spec.trending:
            found["growth"] = self.spec.calendar.per_year * (x["drift"][:, :1] + read["slow 0"])
        if self.spec.robust:
            found["volatility"] = np.sqrt(record.volatility[:, at])
        return found

    def expected(self, regressors: np.ndarray) -> Paths:
        dates = self.n + len(regressors)
        values = self._values(max(dates, self.n + self.spec.begun) * self.span)
        data = self.spec.with_design(values, np.vstack([self.regressors, regressors]))
        return self._named(self._run(data, readings=self._readings()), data, 0, dates)

    def expected_indicators(self, dates: Mapping[str, pd.Index]) -> dict[str, pd.Series]:
        places = {x.name: i for i, x in enumerate(self.spec.indicators, 1) if x.name in dates}
        ends = {name: self.spec.calendar.ends(dates[name]) for name in places}
        values = self._values(max((end.max() + 1 for end in ends.values()), default=0))
        readings = [f"series {i}" for i in places.values()]
        read = self._run(self.spec.with_design(values, self.regressors), readings=readings).readings
        found = {}
        for name, i in places.items():
            middle = ends[name] - (self.form.members[i].span - 1) / 2
            mean = self.x["mu"][:, i].mean() + self.x["drift"][:, i].mean() * middle
            mean = mean + read[f"series {i}"][:, ends[name]].mean(axis=0)
            found[name] = pd.Series(self.spec.indicators[i - 1].to_data(mean), dates[name])
        return found

    @cached_property
    def _sample(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The headline's mean, scale and degrees of freedom, given the indicators to its date."""
        values, at = self.spec.values, slice(self.span - 1, self.n * self.span, self.span)
        record = self._run(self.spec.with_design(values, self.regressors))
        mean, variance = record.prediction[:, at, 0].copy(), record.variance[:, at, 0]
        if self.nu is None:
            return mean, np.sqrt(variance), np.full(mean.shape, np.inf)
        freedom = self.nu + np.isfinite(values[at, 1:]).sum(axis=1)
        own = np.nan_to_num((values[at, 0] - mean) ** 2 / variance)
        others = np.maximum(record.square[:, at] - own, 0)
        return mean, np.sqrt(variance * (self.nu + others) / freedom), freedom

    @cached_property
    def one_step(self) -> OneStep:
        mean, scale, freedom = self._sample
        errors = np.nan_to_num(self.spec.modelled.values - mean)
        scaled = errors / scale
        if self.nu is not None:
            scaled = normal_scores(scaled, freedom)
        return OneStep(mean=mean, errors=errors, standardized=scaled)

    def log_likelihood(self) -> np.ndarray:
        mean, scale, freedom = self._sample
        law = scipy.stats.norm if self.nu is None else scipy.stats.t(freedom)
        return law.logpdf(np.nan_to_num(self.spec.modelled.values - mean) / scale) - np.log(scale)

    def noise(self, rng: np.random.Generator) -> np.ndarray:
        _, scale, freedom = self._sample
        return scale * (
            rng.normal(size=scale.shape) if self.nu is None else rng.standard_t(freedom)
        )

    def replicate(self, rng: np.random.Generator) -> np.ndarray:
        # The first values only say where the level and the seasonal pattern start.
        first = np.isfinite(self.spec.data.values).argmax() + moments.difference(self.form)
        values = self._values(0, first * self.span)
        data = self.spec.with_design(values, self.regressors)
        errors = passes.standard_errors(values, self.nu, self.count, rng)
        record = self._run(data, errors=errors)
        found = np.where(np.isnan(values[:, 0]), record.prediction[..., 0], record.value[..., 0])
        return found[:, self.span - 1 : self.n * self.span : self.span]

    def response(self, at: int, h: int, size: float) -> Paths:
        end = (at + 1) * self.span - 1
        values = self._values((at + h + 1) * self.span)[: (at + h + 1) * self.span]
        values[end + 1 :], values[end, 0] = np.nan, SIMULATED
        data = self.spec.with_design(values, self.regressors)
        shocked, calm = (
            self._named(
                self._run(data, errors=error, readings=self._readings()), data, 0, at + h + 1
            )
            for error in np.multiply.outer([size, 0], np.ones((self.count, 1)))
        )
        moving = (name for name in (TREND, SEASONAL) if name in calm.parts)
        cycles = (shocked.cycles - calm.cycles)[:, at:]
        return Paths(
            series=(shocked.series - calm.series)[:, at:],
            cycles=cycles,
            lead_in=0 * cycles[:, :1],
            parts={name: (shocked.parts[name] - calm.parts[name])[:, at:] for name in moving},
        )

    @property
    def periods(self) -> np.ndarray:
        """As the headline's own dates would show them, whatever the stride."""
        lam, rho = self.x["lam"] * self.span, self.x["rho"] ** self.span
        return peak_distance(lam, rho, self.form.order) * self.span / self.stride

    @property
    def reach(self) -> int:
        longest = min(np.quantile(self.periods, 0.99), 4 * self.n)
        return max(4 * self.spec.calendar.per_year // self.stride, round(1.5 * longest))

    def indicator_roles(self) -> dict[str, np.ndarray]:
        return {name: x[:, 1:] for name, x in self.roles.items()}

    @cached_property
    def roles(self) -> dict[str, np.ndarray]:
        return moments.roles(self.form, self.x, self.spec.calendar.months)

    def shared_cycle(self) -> np.ndarray:
        """The mean of the part of the gap that the indicators share, on the headline's dates."""
        data = self.spec.with_design(self.spec.values, self.regressors)
        steps = self._run(data, readings=[CYCLE]).readings[CYCLE] * self.x["loading"][:, :1]
        return steps.mean(axis=0)[: self.n * self.span].reshape(self.n, -1).mean(axis=1)

    def findings(self, stats: xr.Dataset) -> Iterable[Finding]:
        few = {name: x[:: -(-self.count // _CHECKED)] for name, x in self.x.items()}
        return findings.check_indicators(JointProcess(self.spec, few, np.random.default_rng(0)))

    def stationary_sample(self) -> pd.Series:
        fixed = self.regressors @ self.x["gamma"].mean(axis=0) + self.x["mu"][:, 0].mean()
        rest = pd.Series(self.spec.modelled.values - fixed, self.spec.data.index)
        return differenced(rest, moments.difference(self.form))

    @cached_property
    def _inflation(self) -> np.ndarray:
        """How far fat tails and volatility raised the variance over the sample, as (draw, 1)."""
        if self.nu is None:
            return np.ones((self.count, 1))
        record = self._run(self.spec.with_design(self.spec.values, self.regressors))
        total = (record.volatility * record.square).sum(axis=1, keepdims=True)
        return total / np.isfinite(self.spec.values).sum()

    def autocovariance(self, lags: int) -> np.ndarray:
        return self._inflation * moments.autocovariance(self.form, self.x, lags)

    def spectral_density(self, frequencies: np.ndarray) -> np.ndarray:
        covariances = self.autocovariance(60 * self.spec.data.year)
        lags = np.arange(covariances.shape[1])
        waves = np.cos(np.outer(lags, frequencies)) * np.where(lags, 2, 1)[:, None]
        return np.maximum(covariances @ waves / (2 * np.pi), 1e-12 * covariances[:, :1])
