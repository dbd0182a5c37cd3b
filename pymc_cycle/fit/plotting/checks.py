"""A fit's plots of the parameters, and of how well the model suits the series."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pymc_cycle.analysis import (
    components,
    dependence,
)
from pymc_cycle.data.periodogram import periodogram_peaks
from pymc_cycle.data.series import prepare
from pymc_cycle.fit import choices
from pymc_cycle.fit.outlook import FitOutlook
from pymc_cycle.plots import Deferred

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from pymc_cycle.plots import dependence as dependence_plots
    from pymc_cycle.plots import parameters as parameter_plots
else:
    dependence_plots = Deferred("dependence")
    parameter_plots = Deferred("parameters")


class CheckPlots(FitOutlook):
    def plot_series(self, *, ax: Any = None) -> np.ndarray:
        """Plot the data with their autocorrelation and periodogram.

        For a trending series, these two are of its changes.

        Parameters
        ----------
        ax : three Axes, optional

        Returns
        -------
        array of Axes
        """
        posterior, data = self._posterior, self._posterior.spec.data
        steady = (
            prepare(posterior.process.stationary_sample()) if posterior.spec.has_trend else data
        )
        acf = dependence.correlogram(steady.values, dependence.default_lags(steady))
        power, peaks = dependence.power_by_period(steady), periodogram_peaks(steady, 2)
        return dependence_plots.plot_series(data, acf, power, peaks, choices.form(posterior), ax)

    def plot_posterior(
        self, var_names: str | Sequence[str] | None = None, *, prob: float = 0.95, ax: Any = None
    ) -> np.ndarray:
        """Plot each parameter's histogram, median and highest-density interval.

        Parameters
        ----------
        var_names : str or sequence of str, optional
            Names such as ``"period"`` or ``"period[1]"``; by default every row of the summary.
        prob : float, default 0.95
        ax : one Axes for each parameter, optional

        Returns
        -------
        array of Axes
        """
        scalars = choices.scalars(self._posterior, var_names)
        return parameter_plots.plot_posterior(scalars, self.summary(prob), prob, ax)

    def plot_pairs(
        self, var_names: str | Sequence[str] | None = None, *, ax: Any = None
    ) -> np.ndarray:
        """Plot the joint posterior of each pair of parameters.

        Parameters
        ----------
        var_names : str or sequence of str, optional
            Names such as ``"period"`` or ``"period[1]"``; by default those that shape the cycles.
        ax : square array of Axes, optional

        Returns
        -------
        square array of Axes
        """
        if var_names is None and self._posterior.spec.cycles:
            var_names = [p.name for p in self._posterior.spec.parameters if p.paired] or None
        return parameter_plots.plot_pairs(choices.scalars(self._posterior, var_names), ax)

    def plot_acf(self, lags: int | None = None, *, prob: float = 0.95, ax: Any = None) -> Axes:
        """Plot the autocorrelation that the posterior implies over the detrended sample's.

        The band is of the model's curve. A sample's shrinks towards zero at long lags, as a
        periodogram scatters and blurs sharp peaks, so both often leave the band of a good model.

        Parameters
        ----------
        lags : int, optional
            By default ten years, and at most half the sample.
        prob : float, default 0.95
        ax : Axes, optional

        Returns
        -------
        Axes
        """
        table = dependence.model_acf(self._posterior, lags, prob)
        return dependence_plots.plot_acf(table, choices.form(self._posterior), prob, ax)

    def plot_spectrum(self, *, prob: float = 0.95, ax: Any = None) -> Axes:
        """Plot the spectral density that the posterior implies over the periodogram.

        Parameters
        ----------
        prob : float, default 0.95
        ax : Axes, optional

        Returns
        -------
        Axes
        """
        table, sample = dependence.model_spectrum(self._posterior, prob)
        unit, form = self._posterior.spec.data.unit, choices.form(self._posterior)
        return dependence_plots.plot_spectrum(table, sample, unit, form, prob, ax)

    def plot_residuals(self, *, ax: Any = None) -> np.ndarray:
        """Plot the standardized residuals, their autocorrelation and their Normal quantiles.

        Parameters
        ----------
        ax : three Axes, optional

        Returns
        -------
        array of Axes
        """
        data, values = self._posterior.spec.data, components.standardized_residuals(self._posterior)
        acf = dependence.correlogram(values, dependence.default_lags(data) // 2)
        quantiles = dependence.normal_quantiles(values)
        return dependence_plots.plot_residuals(pd.Series(values, data.index), acf, quantiles, ax)
