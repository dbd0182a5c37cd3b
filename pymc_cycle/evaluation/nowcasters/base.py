"""From a prediction of the headline's changes to one of the headline."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from scipy.special import ndtri

from pymc_cycle.evaluation.scores import Prediction
from pymc_cycle.models.joint.system import STABLE

PATHS = 1000


class Nowcast(NamedTuple):
    """A Normal forecast of the first period that is not published."""

    mean: float
    sd: float


def usual_values(x: pd.Series, seasons: int, count: int) -> np.ndarray:
    """The usual value of its season at each of the first ``count`` dates."""
    if not seasons:
        return np.zeros(count)
    usual = x.groupby(np.arange(len(x)) % seasons).median().to_numpy()
    return usual[np.arange(count) % seasons]


def stationary(x: pd.Series, member: Any) -> pd.Series:
    """Changes unless it is stable, less each season's usual one."""
    x = x if member.trend == STABLE else x.diff()
    return x - usual_values(x, member.seasons, len(x))


def target(spec: Any) -> pd.Series:
    """Through the last date that has a value."""
    y = pd.Series(spec.unbroken.values)
    return stationary(y.loc[: y.last_valid_index()], spec.form.members[0])


class Nowcaster(ABC):
    converged = True

    @abstractmethod
    def __init__(self, spec: Any) -> None: ...

    @classmethod
    def best(cls, spec: Any) -> Self:
        """With the settings that suit it best."""
        return cls(spec)

    @staticmethod
    def suits(spec: Any) -> bool:
        return True

    @abstractmethod
    def _ahead(self, spec: Any, count: int) -> tuple[np.ndarray, np.ndarray]:
        """The mean and the covariance of the next values of `target`."""

    def _with_seasons(self, spec: Any, horizon: int) -> tuple[np.ndarray, np.ndarray]:
        """The same from the last value to the horizon, across any gap at the end."""
        member, known = spec.form.members[0], len(target(spec))
        mean, covariance = self._ahead(spec, spec.data.n - known + horizon)
        y = pd.Series(spec.unbroken.values)
        moves = y if member.trend == STABLE else y.diff()
        return mean + usual_values(moves, member.seasons, known + len(mean))[known:], covariance

    def nowcast(self, spec: Any) -> Nowcast:
        mean, covariance = self._with_seasons(spec, 1)
        return Nowcast(float(mean[-1]), float(np.sqrt(covariance[-1, -1])))

    def predict(self, spec: Any, horizon: int) -> Prediction:
        """The headline itself, in the units of the data."""
        mean, covariance = self._with_seasons(spec, horizon)
        if spec.form.members[0].trend != STABLE:
            mean = pd.Series(spec.modelled.values).dropna().iloc[-1] + mean.cumsum()
            covariance = covariance.cumsum(axis=0).cumsum(axis=1)
        mean, sd = mean[-horizon:], np.sqrt(np.diag(covariance))[-horizon:]
        if not np.isfinite([mean, sd]).all():
            raise FloatingPointError("The forecast is not finite.")
        draws = mean[:, None] + sd[:, None] * ndtri((np.arange(PATHS) + 0.5) / PATHS)
        return Prediction(spec.to_data(mean), self.converged, draws=spec.to_data(draws))
