"""The specification of a `TrendCycle` in a user's own PyMC model."""

from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np
import pandas as pd

from pymc_cycle.data.series import Observations
from pymc_cycle.errors import InputError
from pymc_cycle.models.bands import default_bands
from pymc_cycle.models.contract import Specification, Values
from pymc_cycle.models.families import ScaledBeta
from pymc_cycle.models.own import COEFFICIENTS, MEAN, Own
from pymc_cycle.models.paths import BREAKS, REGRESSORS, TREND
from pymc_cycle.models.trend_cycle.paths import TrendCycleProcess
from pymc_cycle.models.trend_cycle.priors import TrendCyclePriors
from pymc_cycle.models.trend_cycle.specification import TrendCycleSpecification, specify
from pymc_cycle.models.trend_cycle.values import VECTORS, Form, Parameters

_LARGEST_LOG = 10_000
_OWN = "seasons", "lasting", "kept_defaults"
_ROBUST = "Give TrendCycle nu, noise_share and lasting_share, so that it expects large shocks."


class _AnyMean(TrendCycleProcess):
    """For a mean of unknown form. Its average counts as trend, and the rest as regressors."""

    mu: np.ndarray

    def mean(self, future: np.ndarray | None = None) -> dict[str, np.ndarray]:
        mu, level = self.mu, self.mu.mean(axis=1, keepdims=True)
        if future is not None:
            mu = np.hstack([mu, np.tile(future.T, (len(mu), 1))])
        part = BREAKS if self.spec.breaks else REGRESSORS
        return {TREND: np.broadcast_to(level, mu.shape), part: mu - level}


@dataclass(frozen=True, eq=False, kw_only=True)
class OwnTrendCycleSpecification(Own, TrendCycleSpecification):
    kind = "own_trend_cycle"
    advice: ClassVar[dict[str, str]] = Own.advice | {
        "weak_cycle": "Read the sum of the cycles as a description, not as a sign that the series "
        "will swing back. A Bayes factor here is under TrendCycleModel's default priors.",
        "trending_level": "Give TrendCycle sigma_start and drift, which make a trend.",
        "large_shock": _ROBUST,
        "recent_shock": "Unless TrendCycle has a lasting_share, it expects all of a large shock to "
        "pass. Give it one, such as pm.Beta(6, 2).",
        "seasonal": "Give TrendCycle seasons, sigma_pattern and sigma_seasonal, or use an "
        "adjusted series.",
        "autocorrelated_residuals": "Try a wider prior for lam.",
    }

    seasons: int  # the user's, which the dates need not show

    @classmethod
    def from_inputs(
        cls, inputs: Values, data: Observations, regressors: pd.DataFrame
    ) -> tuple[Self, Values]:
        x = dict(inputs)
        cycles, order, trending, seasons, robust, lasting = map(int, x.pop("form")[0])
        bands = tuple(ScaledBeta(*np.log(band)) for band in default_bands(data, cycles))
        spec = cls(
            data=data,
            regressors=regressors,
            cycles=cycles,
            priors=TrendCyclePriors(log_wavelength=bands),
            log=False,
            order=order,
            trending=bool(trending),
            seasonal=bool(seasons),
            seasons=seasons,
            robust=bool(robust),
            lasting=bool(lasting),
        )
        x |= {name: np.abs(x[name]) for name in x if name.startswith("sigma") or name == "lam"}
        if not robust:  # or else the last cycle takes the large shocks, and so the order matters
            shortest_first = np.argsort(-x["lam"], axis=1, kind="stable")
            x |= {name: np.take_along_axis(x[name], shortest_first, axis=1) for name in VECTORS}
        return spec, {name: x[name] for name in x if cycles or name not in VECTORS}

    @property
    def form(self) -> Form:
        return super().form._replace(seasons=self.seasons)

    @property
    def logged(self) -> bool:
        return self.log or self.in_logs == "100ln"  # the user's model is not rescaled

    def of_levels(self) -> Self:
        if self.data.series.abs().max() > _LARGEST_LOG:
            raise InputError("The series is too large to be 100 * log(levels). Leave out log=True.")
        levels = self.data.series.map(lambda value: np.exp(value / 100))
        return replace(self, log=True, data=replace(self.data, series=levels))

    def built_in(self) -> Specification | None:
        options = {name: x for name, x in self.options.items() if name not in _OWN}
        regressors = None if self.regressors.empty else self.regressors
        try:
            return specify(self.data, regressors=regressors, **options)
        except InputError:  # such as seasonals without dates
            return None

    def process(self, draws: Values, rng: np.random.Generator) -> TrendCycleProcess:
        arguments = self, Parameters.of_draws(draws), draws[COEFFICIENTS], rng
        if MEAN not in draws:
            return TrendCycleProcess(*arguments)
        process = _AnyMean(*arguments)
        process.mu = draws[MEAN]
        return process

    def describe(self) -> str:
        return f"your own, of {super().describe()}"
