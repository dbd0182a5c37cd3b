"""What the plotting methods need of a fit."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
import pandas as pd

from pymc_cycle.analysis.posterior import Posterior
from pymc_cycle.checks import RandomSeed
from pymc_cycle.fit.forecast import Forecast


class Plottable(ABC):
    @property
    @abstractmethod
    def _posterior(self) -> Posterior: ...

    @abstractmethod
    def _rng(self, random_seed: RandomSeed) -> np.random.Generator: ...

    @abstractmethod
    def summary(self, prob: float = 0.95) -> pd.DataFrame: ...

    forecast: Callable[..., Forecast]
