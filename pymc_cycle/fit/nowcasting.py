"""What a fit with indicators adds: their table and plot, the nowcast, and results by month."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pymc_cycle.analysis.indicators import indicators
from pymc_cycle.analysis.news import usual_growth
from pymc_cycle.checks import RandomSeed
from pymc_cycle.fit.forecast import Forecast
from pymc_cycle.fit.outlook import FitOutlook
from pymc_cycle.plots import Deferred

if TYPE_CHECKING:
    from pymc_cycle.plots import indicators as plots
else:
    plots = Deferred("indicators")


class FitNowcasts(FitOutlook):
    """These methods of `pymc_cycle.CycleFit`."""

    def indicators(self, prob: float = 0.95) -> pd.DataFrame:
        """Say how each indicator moves with the cycle.

        Parameters
        ----------
        prob : float, default 0.95

        Returns
        -------
        pandas.DataFrame
            A row for each. The ``lead`` is the months by which it runs ahead of the gap, or if
            negative behind it, up to 24. The ``loading`` is its move, at that lead, for each point
            of the gap: in per cent if it is in logs. The ``share`` is that of the variance of its
            yearly changes which the cycle explains in calm times. Each is a median, with a
            ``_lower`` and an ``_upper`` end. The ``sign`` is 1 or -1, or 0 if the loading's
            interval holds zero. Then come its ``frequency``, ``first`` and ``last`` dates, ``log``,
            ``trend`` and ``seasonal``, which of these three were ``chosen`` from the data, and any
            ``doubt``.
        """
        table, found = indicators(self._posterior, prob), self.diagnose().findings
        doubts = (
            [f.caveat or f.code.replace("_", " ") for f in found if name in f.indicators]
            + [f.caveat for f in found if f.caveat and not f.indicators and f.cycle is None]
            for name in table.index
        )
        return table.assign(doubt=["; ".join(dict.fromkeys(words)) for words in doubts])

    def plot_indicators(self, prob: float = 0.95, *, ax: Any = None) -> np.ndarray:
        """Plot each indicator's loading, lead and share explained.

        Parameters
        ----------
        prob : float, default 0.95
        ax : three Axes, optional

        Returns
        -------
        array of Axes
        """
        return plots.plot_indicators(indicators(self._posterior, prob), prob, ax)

    def nowcast(
        self,
        regressors: Any = None,
        *,
        growth: str | None = "usual",
        prob: float = 0.95,
        random_seed: RandomSeed = None,
    ) -> Forecast:
        """Estimate the periods that an indicator has reached and the series itself has not.

        If there is none, it is the forecast of the next period.

        Parameters
        ----------
        regressors : DataFrame, Series or array, optional
            Their values in those periods, if the model has regressors.
        growth : {"period", "yoy", "annual"} or None, optional
            As in `forecast`, where None gives the series itself. By default it is the growth on
            the previous period for a trending level, and otherwise the series itself.
        prob : float, default 0.95
        random_seed : int or numpy.random.Generator, optional

        Returns
        -------
        Forecast
        """
        spec = self._posterior.spec
        growth = usual_growth(spec) if growth == "usual" else growth
        options: dict[str, Any] = {"growth": growth, "prob": prob, "random_seed": random_seed}
        return self.forecast(max(spec.begun, 1), regressors, **options)
