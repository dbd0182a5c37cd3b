"""The paths, futures and moments of posterior draws."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy  # which loads its slow parts on first use
import xarray as xr

from pymc_cycle.models.findings import Finding
from pymc_cycle.models.paths import BREAKS, REGRESSORS, TREND, OneStep, Paths, Process
from pymc_cycle.models.trend_cycle import moments
from pymc_cycle.models.trend_cycle.findings import check_cycles
from pymc_cycle.models.trend_cycle.kernel import Record, run_filter
from pymc_cycle.models.trend_cycle.smoother import Smoother, System
from pymc_cycle.models.trend_cycle.values import Form, Parameters, peak_distance

SEASONAL = "seasonal"
_PARTS = TREND, SEASONAL, REGRESSORS, BREAKS
# Draws are taken in batches of about this many numbers for all dates and states.
_BATCH_SIZE = 1_500_000


class _Errors(NamedTuple):
    """The part of the filter's record that is kept, as (draw, date)."""

    prediction: np.ndarray
    error: np.ndarray
    variance: np.ndarray
    volatility: np.ndarray


def state_name(name: str, cycle: int, cycles: int) -> str:
    return name if cycles == 1 else f"{name} {cycle}"


def normal_scores(scaled: np.ndarray, freedom: np.ndarray) -> np.ndarray:
    """The Normal quantiles at the same tail probabilities as these Student t errors."""
    tail = scipy.special.stdtr(freedom, -np.abs(scaled))
    return -np.sign(scaled) * scipy.special.ndtri(np.maximum(tail, 1e-300))


def differenced(series: pd.Series, lag: int) -> pd.Series:
    """Its changes over ``lag`` dates, or itself at lag 0, under a name that says which."""
    name = {0: "the series", 1: "the changes"}.get(lag, "the yearly changes")
    return (series.diff(lag) if lag else series).rename(name)


class SmoothedProcess(Process):
    """One whose states a smoother draws: this model's, with or without indicators."""

    def __init__(self, spec: Any, rng: np.random.Generator) -> None:
        self.spec = spec
        # Each has its own stream, so that the order in which they are asked for changes nothing.
        self.smoothing_seed, self.filtering_seed = rng.integers(2**63, size=2)

    @abstractmethod
    def _draw(
        self, future: np.ndarray | None, rng: np.random.Generator, *, one_sided: bool = False
    ) -> Paths:
        """The sample, and a date for each row of any ``future`` regressors."""

    @cached_property
    def paths(self) -> Paths:
        return self._draw(None, np.random.default_rng(self.smoothing_seed))

    @cached_property
    def filtered(self) -> Paths:
        return self._draw(None, np.random.default_rng(self.filtering_seed), one_sided=True)

    def extend(self, regressors: np.ndarray, rng: np.random.Generator) -> Paths:
        return self._draw(regressors, rng)

    @property
    def window(self) -> float:
        # With these, the dated peaks are as far apart as the period says.
        return 1 / 3 if self.spec.form.order == 2 else 1 / 4

    def _regression_parts(self) -> dict[str, np.ndarray]:
        """For the regressors and for the breaks, if there are any, which columns are theirs."""
        columns = self.spec.regressors.columns
        real = columns.isin(self.spec.given_regressors.columns) & ~columns.isin(self.spec.breaks)
        return {name: own for name, own in ((REGRESSORS, real), (BREAKS, ~real)) if own.any()}


class TrendCycleProcess(SmoothedProcess):
    """The mean is ``coefficients`` times ``spec.design()``; its first term is the trend's."""

    def __init__(
        self, spec: Any, x: Parameters, coefficients: np.ndarray, rng: np.random.Generator
    ) -> None:
        super().__init__(spec, rng)
        self.x, self.coefficients = x, coefficients
        self.form: Form = spec.form
        self.y: np.ndarray = spec.modelled.values

    def mean(self, future: np.ndarray | None = None) -> dict[str, np.ndarray]:
        """The terms of the distribution's ``mu`` as (draw, date), to the end of any future."""
        design = self.spec.design()
        if future is not None:
            design = np.vstack([design, self.spec.design(future)])
        terms = {TREND: np.broadcast_to(self.coefficients[:, :1], (len(self.x), len(design)))}
        for name, chosen in self._regression_parts().items():
            places = 1 + np.flatnonzero(chosen)
            terms[name] = self.coefficients[:, places] @ design[:, places].T
        return terms

    def _errors_like(self, dates: int, rng: np.random.Generator) -> np.ndarray:
        """Errors in units of their scale."""
        shape, nu = (len(self.x), dates), self.x.nu[:, None]
        if self.spec.lasting:
            # Each date has every quantile once, which steadies medians and intervals between seeds.
            grid = scipy.special.ndtri((np.arange(len(nu))[:, None] + rng.random(shape)) / len(nu))
            normal = rng.permuted(grid, axis=0)
            return normal / np.sqrt(rng.chisquare(nu, shape) / nu) if self.form.robust else normal
        if self.form.robust:
            return rng.standard_t(nu, shape)
        return rng.standard_normal(shape)

    def _records(
        self, known: int, mean: dict[str, np.ndarray], later: np.ndarray
    ) -> Iterator[tuple[slice, Record]]:
        """Filter ``known`` dates and then the ``later`` errors, batch by batch."""
        n = known + later.shape[1]
        size = max(_BATCH_SIZE // (n * self.form.states), 32)
        for start in range(0, len(self.x), size):
            batch = slice(start, start + size)
            mu = np.sum([term[batch, :n] for term in mean.values()], axis=0)
            yield batch, run_filter(self.y[:known], self.form, self.x.take(batch), mu, later[batch])

    def _draw(
        self, future: np.ndarray | None, rng: np.random.Generator, *, one_sided: bool = False
    ) -> Paths:
        form, mean = self.form, self.mean(future)
        n = mean[TREND].shape[1]
        # Gaps at the end are the future already: their shocks, and the volatility, are simulated.
        known = n if one_sided else int(np.flatnonzero(np.isfinite(self.y))[-1]) + 1
        gaps = np.r_[np.isnan(self.y[:known]), np.zeros(n - known, bool)]
        # One window before the sample settles the first turning points.
        lead = round(min(self.periods.max(initial=4), 4 * len(self.y)) * self.window) or 1
        whole: dict[str, np.ndarray] = {}
        for batch, record in self._records(known, mean, self._errors_like(n - known, rng)):
            x, series = self.x.take(batch), record.prediction + record.error
            system, parts = System(form, x, n), {name: m[batch].T for name, m in mean.items()}
            parts[TREND] = parts[TREND] + form.trending * x.drift * np.arange(n)[:, None]
            rest = np.where(gaps[:, None], np.nan, series - sum(parts.values()))
            smoother = Smoother(system, record, rest, rng)
            if one_sided:
                states, earlier = smoother.filtered(rng)
                found = {"lead_in": earlier[:1], "earlier": earlier}
            else:
                states = smoother.smoothed()
                found = {"lead_in": system.lead_in(states[0], lead, rng)}
            parts[TREND] = parts[TREND] + states[:, 0]
            if form.seasons:
                parts[SEASONAL] = system.seasonal(states)
            cycles = system.cycles(states)
            unseen = sum(parts.values(), cycles.sum(axis=1))[gaps]
            series[gaps] = rng.normal(
                unseen, np.abs(x.sigma_noise) * record.volatility[gaps] ** 0.5
            )
            found |= {"series": series, "cycles": cycles} | parts
            if future is None or self.extends_all:
                found |= self._states(system, states[: len(self.y)], record)
            for name, values in found.items():
                if name not in whole:
                    whole[name] = np.empty((len(self.x), *values.shape[:-1]))
                whole[name][batch] = np.moveaxis(values, -1, 0)

        observed = np.flatnonzero(np.isfinite(self.y))
        whole["series"][:, observed] = self.y[observed]
        return Paths(
            series=whole.pop("series"),
            cycles=whole.pop("cycles"),
            lead_in=whole.pop("lead_in"),
            earlier=whole.pop("earlier", None),
            parts={name: whole.pop(name) for name in _PARTS if name in whole},
            states={name: _on_one_branch(v) if "phase" in name else v for name, v in whole.items()},
        )

    def _states(self, system: System, states: np.ndarray, record: Record) -> dict[str, np.ndarray]:
        form, found, dates = self.form, {}, np.arange(len(states))[:, None]
        for j in range(form.cycles):
            along, across = states[:, 1 + 2 * j], states[:, 2 + 2 * j]
            found[state_name("amplitude", j + 1, form.cycles)] = np.hypot(along, across)
            phase = dates * system.x.lam[:, j] - np.arctan2(across, along)
            found[state_name("phase", j + 1, form.cycles)] = phase
        if form.trending:
            found["growth"] = self.spec.data.per_year * (system.x.drift + states[:, form.heads])
        if form.robust:
            found["volatility"] = np.sqrt(record.volatility[: len(states)])
        return found

    def _errors(self, known: int, later: np.ndarray) -> _Errors:
        kept = np.empty((len(_Errors._fields), len(self.x), known + later.shape[1]))
        for batch, record in self._records(known, self.mean(), later):
            kept[:, batch] = [getattr(record, name).T for name in _Errors._fields]
        return _Errors(*kept)

    @cached_property
    def _sample(self) -> _Errors:
        return self._errors(len(self.y), np.empty((len(self.x), 0)))

    @cached_property
    def one_step(self) -> OneStep:
        sample = self._sample
        scaled = sample.error / np.sqrt(sample.variance)
        if self.form.robust:
            scaled = normal_scores(scaled, self.x.nu[:, None])
        return OneStep(mean=sample.prediction, errors=sample.error, standardized=scaled)

    @property
    def periods(self) -> np.ndarray:
        return peak_distance(self.x.lam, self.x.rho, self.form.order)

    @property
    def reach(self) -> int:
        if not self.spec.lasting:  # a fit of format 2 keeps the futures that it had
            return 0
        longest = np.quantile(self.periods.max(axis=1, initial=0), 0.99)
        return max(4 * self.spec.data.year, round(1.5 * min(longest, 4 * len(self.y))))

    @property
    def extends_all(self) -> bool:
        return bool(self.reach)

    def findings(self, stats: xr.Dataset) -> Iterable[Finding]:
        return check_cycles(self, stats) if self.form.cycles else ()

    def log_likelihood(self) -> np.ndarray:
        law = scipy.stats.t(self.x.nu[:, None]) if self.form.robust else scipy.stats.norm
        scale = np.sqrt(self._sample.variance)
        return law.logpdf(self._sample.error / scale) - np.log(scale)

    def noise(self, rng: np.random.Generator) -> np.ndarray:
        return self._errors_like(len(self.y), rng) * np.sqrt(self._sample.variance)

    def replicate(self, rng: np.random.Generator) -> np.ndarray:
        # The first values only say where the level and the seasonal pattern start.
        lag = moments.difference(self.form)
        known = min(int(np.isfinite(self.y).argmax()) + lag, len(self.y)) if lag else 0
        replay = self._errors(known, self._errors_like(len(self.y) - known, rng))
        return replay.prediction + replay.error

    def response(self, at: int, h: int, size: float) -> Paths:
        form, dates = self.form, slice(at, None)
        series, trend, seasonal = np.empty((3, len(self.x), h + 1))
        cycles = np.empty((*series.shape, form.cycles))
        for batch, record in self._records(at, self.mean(), np.full((len(self.x), 1), size)):
            system = System(form, self.x.take(batch), at + h + 1)
            states = np.zeros_like(system.loadings[dates])
            states[0] = record.gain[at] * record.error[at]
            system.accumulate(states)
            trend[batch], seasonal[batch] = states[:, 0].T, system.seasonal(states, dates).T
            cycles[batch] = np.moveaxis(system.cycles(states, dates), -1, 0)
            series[batch] = trend[batch] + seasonal[batch] + cycles[batch].sum(axis=2)
            series[batch, 0] = record.error[at]
        parts = {TREND: trend} | ({SEASONAL: seasonal} if form.seasons else {})
        return Paths(series=series, cycles=cycles, lead_in=0 * cycles[:, :1], parts=parts)

    def stationary_sample(self) -> pd.Series:
        rest = self.y - sum(m.mean(axis=0) for m in self.mean().values())
        return differenced(pd.Series(rest, self.spec.data.index), moments.difference(self.form))

    @cached_property
    def _inflation(self) -> np.ndarray:
        """How far fat tails and volatility raised the variance over the sample, as (draw, 1)."""
        if not self.form.robust:
            return np.ones((len(self.x), 1))
        sample = self._sample
        ratios = sample.volatility * sample.error**2 / sample.variance
        return ratios[:, np.isfinite(self.y)].mean(axis=1, keepdims=True)

    def autocovariance(self, lags: int) -> np.ndarray:
        return self._inflation * moments.autocovariance(self.form, self.x, lags)

    def spectral_density(self, frequencies: np.ndarray) -> np.ndarray:
        return self._inflation * moments.spectral_density(self.form, self.x, frequencies)


def _on_one_branch(angles: np.ndarray) -> np.ndarray:
    """Each date's angles within half a turn of their mean direction, for the sake of quantiles."""
    centre = np.arctan2(np.sin(angles).mean(axis=0), np.cos(angles).mean(axis=0))
    return centre + (angles - centre + np.pi) % (2 * np.pi) - np.pi
