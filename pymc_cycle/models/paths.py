"""What a model makes of posterior draws: named paths, futures and moments."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pymc_cycle.errors import InputError
from pymc_cycle.models.findings import Finding

TREND = "trend"
# The effects of regressors, which count as activity, and of breaks in the statistics, which do not.
REGRESSORS, BREAKS = "regressors", "breaks"


@dataclass(frozen=True, eq=False, kw_only=True)
class Paths:
    """Paths as (draw, date), on the scale that the model describes.

    ``cycles`` is (draw, date, cycle), and ``lead_in`` the same for the one or more dates before
    the first. ``parts`` are the other terms of the series, and ``states`` all else worth showing.
    """

    series: np.ndarray
    cycles: np.ndarray
    lead_in: np.ndarray
    parts: dict[str, np.ndarray]
    states: dict[str, np.ndarray] = field(default_factory=dict)
    # One-sided paths only: the cycles a date before, as seen from each date.
    earlier: np.ndarray | None = None

    def first(self, n: int) -> "Paths":
        """Those of the first ``n`` dates."""
        parts, states = (
            {k: x[:, :n] for k, x in some.items()} for some in (self.parts, self.states)
        )
        return replace(
            self, series=self.series[:, :n], cycles=self.cycles[:, :n], parts=parts, states=states
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class OneStep:
    """Each date's prediction from the earlier ones, as (draw, date).

    The ``standardized`` errors are standard Normal if the model is right.
    """

    mean: np.ndarray
    errors: np.ndarray
    standardized: np.ndarray


class Process(ABC):
    """A model at each of many parameter draws."""

    @property
    def window(self) -> float:
        """The share of a period, on each side, over which a peak must be the highest value."""
        return 1 / 4

    @property
    def reach(self) -> int:
        """The fewest dates to simulate, where futures are dear and all results share one set."""
        return 0

    @property
    def extends_all(self) -> bool:
        """Whether `extend` has all that `paths` has, so that the shared futures serve for both."""
        return False

    @property
    @abstractmethod
    def paths(self) -> Paths:
        """The sample's paths, given all the data."""

    @property
    @abstractmethod
    def one_step(self) -> OneStep: ...

    @abstractmethod
    def extend(self, regressors: np.ndarray, rng: np.random.Generator) -> Paths:
        """The sample and a simulated future in one, with a date for each row of ``regressors``."""

    def expected(self, regressors: np.ndarray) -> Paths:
        """As `extend`, with every random number at its mean."""
        return self.extend(regressors, Means(np.random.PCG64(0)))

    def expected_indicators(self, dates: Mapping[str, pd.Index]) -> dict[str, pd.Series]:
        """What is expected of any indicators among these names, in the units of their data."""
        return {}

    def indicator_roles(self) -> dict[str, np.ndarray]:
        """Their "loading", "lead" and "share", as (draw, indicator)."""
        return {}

    @property
    def filtered(self) -> Paths:
        """The paths given the data up to each date, if the later data change them."""
        return self.paths

    @property
    def periods(self) -> np.ndarray:
        """The distance between each cycle's peaks in observations, as (draw, cycle)."""
        return np.empty((len(self.paths.series), 0))

    def findings(self, stats: xr.Dataset) -> Iterable[Finding]:
        """Doubts that only this model can see."""
        return ()

    def log_likelihood(self) -> np.ndarray:
        """The log-density of each observation given the earlier ones, as (draw, date)."""
        raise _lacking("log-likelihood by date")

    def noise(self, rng: np.random.Generator) -> np.ndarray:
        """Draws of the one-step errors, as (draw, date)."""
        raise _lacking("one-step intervals")

    def replicate(self, rng: np.random.Generator) -> np.ndarray:
        """A new series for each draw, which does not look at the data."""
        raise _lacking("replications")

    def response(self, at: int, h: int, size: float) -> Paths:
        """What an error of ``size`` sds at position ``at`` adds there and at ``h`` later dates."""
        raise _lacking("impulse response")

    def stationary_sample(self) -> pd.Series:
        """The data in the form that the next two describe; its name says which form."""
        raise _lacking("stationary form")

    def autocovariance(self, lags: int) -> np.ndarray:
        """At lags 0..lags, as (draw, lag)."""
        raise _lacking("autocorrelation")

    def spectral_density(self, frequencies: np.ndarray) -> np.ndarray:
        """As (draw, frequency); its integral over (-pi, pi) is the variance."""
        raise _lacking("spectrum")


class Means(np.random.Generator):
    """Gives the mean in place of a draw, for the kinds of draw that futures are made of."""

    def standard_normal(self, size: Any = None, *_: Any, **__: Any) -> Any:
        return np.zeros(size)

    def standard_t(self, df: Any, size: Any = None) -> Any:
        return np.zeros(size)

    def normal(self, loc: Any = 0.0, scale: Any = 1.0, size: Any = None) -> Any:
        return loc + np.zeros(size or np.shape(scale))

    def random(self, size: Any = None, *_: Any, **__: Any) -> Any:
        return np.full(size, 0.5)

    def permuted(self, x: Any, *, axis: Any = None, out: Any = None) -> Any:
        return np.broadcast_to(np.mean(x, axis, keepdims=True), np.shape(x)).copy()


def _lacking(what: str) -> InputError:
    return InputError(f"This model provides no {what}. Use one of the package's own models.")
