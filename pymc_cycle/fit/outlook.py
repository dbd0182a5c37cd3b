"""The methods of a fit that predict: within the sample, after it, and after a shock."""

from typing import Any

import pandas as pd

from pymc_cycle.analysis import forecasts, prediction
from pymc_cycle.checks import RandomSeed
from pymc_cycle.fit.base import FitBase
from pymc_cycle.fit.forecast import Forecast


class FitOutlook(FitBase):
    """These methods of `pymc_cycle.CycleFit`."""

    def predict_one_step(
        self, prob: float = 0.95, *, random_seed: RandomSeed = None
    ) -> pd.DataFrame:
        """Predict each date from the data before it, with parameters from the whole sample.

        Parameters
        ----------
        prob : float, default 0.95
        random_seed : int or numpy.random.Generator, optional

        Returns
        -------
        pandas.DataFrame
            The four statistics; the interval includes the date's own noise.
        """
        return prediction.one_step(self._posterior, prob, self._rng(random_seed))

    def predict_free_running(
        self, prob: float = 0.95, *, random_seed: RandomSeed = None
    ) -> pd.DataFrame:
        """Replay the sample from its initial states on new innovations, without the data.

        Parameters
        ----------
        prob : float, default 0.95
        random_seed : int or numpy.random.Generator, optional

        Returns
        -------
        pandas.DataFrame
            The four statistics of the replicated series.
        """
        return prediction.free_running(self._posterior, prob, self._rng(random_seed))

    def forecast(
        self,
        h: int,
        regressors: Any = None,
        *,
        growth: str | None = None,
        prob: float = 0.95,
        random_seed: RandomSeed = None,
    ) -> Forecast:
        """Forecast the series, the cycles and their phases.

        Parameters
        ----------
        h : int
            Number of dates ahead.
        regressors : DataFrame, Series or array, optional
            Their values at those dates, if the model has regressors. They are taken as certain,
            and a polynomial trend is extrapolated.
        growth : {"yoy", "period", "annual"}, optional
            Forecast the percentage change of a level: on a year earlier, on the previous date, or
            of the average of each year that ends within ``h`` dates. The series must be a level,
            or the model must know that it is ``in_logs``.
        prob : float, default 0.95
        random_seed : int or numpy.random.Generator, optional

        Returns
        -------
        Forecast
        """
        tables = forecasts.forecast(
            self._posterior, h, regressors, prob, growth, self._rng(random_seed)
        )
        doubts = [f.caveat for f in self._diagnosis.findings if f.caveat and f.cycle is None]
        doubts += forecasts.out_of_range(self.model.spec, tables)
        return Forecast(
            **vars(tables), doubts=list(dict.fromkeys(doubts)), _posterior=self._posterior
        )

    def impulse_response(
        self, date: Any, h: int | None = None, *, size: float = 1.0, prob: float = 0.95
    ) -> pd.DataFrame:
        """How a shock at ``date`` changes the expected path, against no shock at that date.

        The model is nonlinear, so the answer depends on the date, and on the size and its sign.

        Parameters
        ----------
        date
            A date of the sample, such as ``"2008Q4"``.
        h : int, optional
            Number of later dates; by default five years, or 20 undated observations.
        size : float, default 1
            The shock, in standard deviations of the innovations.
        prob : float, default 0.95

        Returns
        -------
        pandas.DataFrame
            Columns (path, statistic) for ``"series"``, each cycle, ``"total"`` and the other
            parts that move, from ``date`` on.
        """
        return prediction.impulse_response(self._posterior, date, h, size, prob)
