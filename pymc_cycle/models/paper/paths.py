"""The paths, futures and moments of posterior draws."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pymc_cycle.models.contract import Values
from pymc_cycle.models.findings import Finding
from pymc_cycle.models.paper import moments, recursion
from pymc_cycle.models.paper.findings import check_cycles
from pymc_cycle.models.paper.recursion import State, Steps, draw_innovations, propagate
from pymc_cycle.models.paper.values import Parameters
from pymc_cycle.models.paths import TREND, OneStep, Paths, Process


class PaperProcess(Process):
    """Given the parameters, the data fix every state, up to the last observation."""

    def __init__(
        self, spec: Any, draws: Values, coefficients: np.ndarray, rng: np.random.Generator
    ) -> None:
        self.deltas = [draws.get(name, np.empty(0)) for name in ("delta_A", "delta_P")]
        x = Parameters.of_draws(draws).driven(spec.drivers(), self.deltas)
        self.spec, self.x, self.coefficients = spec, x, coefficients
        self.mu = coefficients @ spec.design().T
        # The shocks after the last observation are as unknown as those of the future.
        self.seen = np.flatnonzero(~np.isnan(spec.data.values))[-1] + 1
        self.unseen = draw_innovations(x, spec.data.n - self.seen, rng)

    @cached_property
    def steps(self) -> Steps:
        y, seen = self.spec.data.values, self.seen
        if seen < len(y):
            start = recursion.filter_series(self.x, self.mu[:, :seen], y[:seen]).final
            later = propagate(self.x, self.mu[:, seen:], self.unseen, start).y
            y = np.hstack([np.tile(y[:seen], (len(later), 1)), later])
        return recursion.filter_series(self.x, self.mu, y)

    @cached_property
    def paths(self) -> Paths:
        steps, start = self.steps, State.initial(self.x)
        # A quarter of a turn, over which the states keep their initial values, settles the first
        # turning points.
        lead = round(min(self.periods.max(initial=4), 4 * self.spec.data.n) / 4) or 1
        before = [recursion.cycle_values(self.x, replace(start, t=t)) for t in range(-lead, 0)]
        return Paths(
            series=steps.y,
            cycles=steps.cycles,
            lead_in=np.stack(before, axis=1),
            parts={TREND: self.mu} | self._level(steps.level),
            states=self._states(steps) if self.spec.cycles else {},
        )

    def _states(self, steps: Steps) -> dict[str, np.ndarray]:
        states = {"amplitude": steps.amplitude, "phase": steps.phase}
        if not self.x.per_cycle:
            return states
        cycles = range(self.spec.cycles)
        return {f"{name} {j + 1}": x[..., j] for j in cycles for name, x in states.items()}

    def _level(self, path: np.ndarray) -> dict[str, np.ndarray]:
        return {"level": path} if self.spec.level else {}

    @cached_property
    def one_step(self) -> OneStep:
        errors = self.steps.innovations
        scaled = errors * np.sqrt(self.x.omega)[:, None]
        return OneStep(mean=self.steps.mean, errors=errors, standardized=scaled)

    def extend(self, regressors: np.ndarray, rng: np.random.Generator) -> Paths:
        past, mu = self.paths, self.coefficients @ self.spec.design(regressors).T
        x = self.x.driven(self.spec.drivers(regressors), self.deltas)
        future = propagate(x, mu, draw_innovations(x, mu.shape[1], rng), self.steps.final)
        parts = {TREND: mu} | self._level(future.level)
        return Paths(
            series=np.hstack([past.series, future.y]),
            cycles=np.hstack([past.cycles, future.cycles]),
            lead_in=past.lead_in,
            parts={name: np.hstack([past.parts[name], parts[name]]) for name in parts},
        )

    @property
    def periods(self) -> np.ndarray:
        return 2 * np.pi / self.x.lam

    def findings(self, stats: xr.Dataset) -> Iterable[Finding]:
        return check_cycles(self.spec, self.x, self.mu, self.steps) if self.spec.cycles else ()

    def log_likelihood(self) -> np.ndarray:
        return 0.5 * (np.log(self.x.omega / (2 * np.pi))[:, None] - self.one_step.standardized**2)

    def noise(self, rng: np.random.Generator) -> np.ndarray:
        return draw_innovations(self.x, self.spec.data.n, rng)

    def replicate(self, rng: np.random.Generator) -> np.ndarray:
        return propagate(self.x, self.mu, self.noise(rng)).y

    def response(self, at: int, h: int, size: float) -> Paths:
        x = self.x
        before = recursion.filter_series(x, self.mu[:, :at], self.spec.data.values[:at]).final
        shock = size / np.sqrt(x.omega)[:, None]
        shocked, calm = (
            moments.forecast_means(x, propagate(x, np.zeros(1), innovation, before).final, h)
            for innovation in (shock, 0 * shock)
        )
        # The states move only after the shock's own date.
        cycles = np.pad(shocked[0] - calm[0], [(0, 0), (1, 0), (0, 0)])
        level = np.pad(shocked[1] - calm[1], [(0, 0), (1, 0)])
        series = cycles.sum(axis=2) + level
        series[:, :1] = shock
        return Paths(series=series, cycles=cycles, lead_in=cycles[:, :1], parts=self._level(level))

    def stationary_sample(self) -> pd.Series:
        data = self.spec.data
        return pd.Series(data.values - self.mu.mean(axis=0), data.index, name="the series")

    def autocovariance(self, lags: int) -> np.ndarray:
        return moments.autocovariance(self.x, lags)

    def spectral_density(self, frequencies: np.ndarray) -> np.ndarray:
        return moments.spectral_density(self.x, frequencies)
