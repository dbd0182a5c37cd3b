"""`Forecast`: what a fit expects of the dates after its sample."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from pymc_cycle.analysis import components, dependence, forecasts
from pymc_cycle.analysis.bands import Label
from pymc_cycle.analysis.posterior import Posterior
from pymc_cycle.analysis.units import GROWTH
from pymc_cycle.display import notebook_html
from pymc_cycle.fit import choices
from pymc_cycle.plots import Deferred

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from pymc_cycle.plots import paths
else:
    paths = Deferred("paths")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Forecast(forecasts.Projection):
    """The posterior predictive distribution of the dates after the sample.

    Attributes
    ----------
    series : pandas.DataFrame
        The ``mean``, ``median``, ``lower`` and ``upper`` of the series or its growth at each date.
        If the model took logarithms, the mean is a geometric one.
    cycles : pandas.DataFrame
        The same for each cycle and their sum, under columns (cycle, statistic).
    phase_probabilities : pandas.DataFrame
        Under columns (cycle, phase).
    draws : pandas.DataFrame
        Simulated futures of the series or its growth, one in each column.
    cycle_draws : dict of pandas.DataFrame
        The same futures for each cycle and ``"total"``.
    probability_negative : pandas.Series
        The share of ``draws`` below zero: with ``growth``, the probability of a fall.
    recession_probabilities, recession_by : pandas.Series or None
        For a trending series, the probability of recession at each date, and at any date of the
        forecast up to it.
    prob : float
        The probability between ``lower`` and ``upper``.
    growth : str or None
        The kind of growth rate, if any.
    doubts : list of str
        What `CycleFit.diagnose` holds against the fit as a whole.
    """

    doubts: list[str]
    _posterior: Posterior

    def plot(self, cycle: Label | None = None, *, ax: Any = None) -> Axes:
        """Plot a fan chart.

        Parameters
        ----------
        cycle : int or "total", optional
            A cycle to draw in place of the series.
        ax : Axes, optional

        Returns
        -------
        Axes
        """
        data = self._posterior.spec.data
        label, title = choices.series_or_cycle(self._posterior, cycle)
        fan = forecasts.fan(self, label)
        usual = 10 if self.growth == "annual" else dependence.default_lags(data)
        recent = slice(-max(3 * len(self.draws), usual, 12), None)
        if cycle is None:
            used = self._history.to_numpy() if self.growth else data.values
            return paths.plot_fan(self._history.iloc[recent], used[recent], fan, self._name, ax)
        past = components.components(self._posterior, self.prob)[label].iloc[recent]
        return paths.plot_cycle_fan(past, fan, title, ax)

    @property
    def _name(self) -> str:
        name = self._posterior.spec.data.name
        return f"{name}, {GROWTH[self.growth]}" if self.growth else name

    def _shown(self) -> tuple[str, pd.DataFrame, str]:
        table = self.series.copy()
        if self.growth:
            table["P(negative)"] = self.probability_negative
        if self.recession_probabilities is not None and self.growth != "annual":
            table["P(recession)"] = self.recession_probabilities
        doubts = f"Doubts: {'; '.join(self.doubts)}." if self.doubts else ""
        return f"Forecast of {self._name}, with {100 * self.prob:.4g}% intervals", table, doubts

    def __repr__(self) -> str:
        return "\n".join(map(str, self._shown())).rstrip()

    def _repr_html_(self) -> str:
        return notebook_html(*self._shown())
