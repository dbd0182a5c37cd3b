"""The plotting methods of a fit: each asks the analysis for a result and hands it to a figure."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pymc_cycle.analysis import (
    clock,
    components,
    dependence,
    prediction,
    recessions,
    turning_points,
)
from pymc_cycle.analysis.bands import Label
from pymc_cycle.analysis.posterior import Posterior
from pymc_cycle.checks import RandomSeed
from pymc_cycle.data.periodogram import periodogram_peaks
from pymc_cycle.data.series import prepare
from pymc_cycle.fit import choices
from pymc_cycle.fit.forecast import Forecast
from pymc_cycle.plots import Deferred

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from pymc_cycle.plots import clock as clock_plots
    from pymc_cycle.plots import dependence as dependence_plots
    from pymc_cycle.plots import parameters as parameter_plots
    from pymc_cycle.plots import paths
else:
    clock_plots = Deferred("clock")
    dependence_plots = Deferred("dependence")
    parameter_plots = Deferred("parameters")
    paths = Deferred("paths")


class FitPlots(ABC):
    """The ``plot_`` methods of `pymc_cycle.CycleFit`."""

    @property
    @abstractmethod
    def _posterior(self) -> Posterior: ...

    @abstractmethod
    def _rng(self, random_seed: RandomSeed) -> np.random.Generator: ...

    @abstractmethod
    def summary(self, prob: float = 0.95) -> pd.DataFrame: ...

    forecast: Callable[..., Forecast]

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

    def plot_states(self, *, prob: float = 0.95, ax: Any = None) -> np.ndarray:
        """Plot the model's states, such as the amplitude and the phase.

        Parameters
        ----------
        prob : float, default 0.95
        ax : one Axes for each state, optional

        Returns
        -------
        array of Axes
        """
        table, known = components.states(self._posterior, prob), self._posterior.spec.titles
        titles = {name: known.get(name, name.capitalize()) for name in table.columns.unique(0)}
        return paths.plot_bands(table, titles, prob, ax)

    def plot_components(
        self, cycle: Label | None = None, *, prob: float = 0.95, ax: Any = None
    ) -> Any:
        """Plot each cycle, their sum, and each other part that is not constant.

        If the model took logarithms, the trend is in the data's units and the rest in per cent.

        Parameters
        ----------
        cycle : int or str, optional
            The one component to draw, such as 1, "total" or "trend".
        prob : float, default 0.95
        ax : Axes or one for each panel, optional

        Returns
        -------
        Axes if ``cycle`` is given, and otherwise an array of Axes
        """
        titles = choices.component_titles(self._posterior, cycle)
        table = components.components(self._posterior, prob)
        axes = paths.plot_bands(
            choices.components_to_draw(self._posterior, table), titles, prob, ax
        )
        return axes if cycle is None else axes[0]

    def plot_gap(
        self, *, prob: float = 0.95, random_seed: RandomSeed = None, ax: Any = None
    ) -> Axes:
        """Plot the sum of the cycles, which in a trending series is the gap, with its interval.

        In a trending series, dates that are more likely than not in a recession are shaded.

        Parameters
        ----------
        prob : float, default 0.95
        random_seed : int or numpy.random.Generator, optional
            As in `recession_probabilities`.
        ax : Axes, optional

        Returns
        -------
        Axes
        """
        posterior, spec = self._posterior, self._posterior.spec
        components.require_cycles(posterior, "gap")
        gap, rng = components.components(posterior, prob)[components.TOTAL], self._rng(random_seed)
        chances = recessions.probabilities(posterior, 0, rng) if spec.has_trend else None
        return paths.plot_gap(gap, chances, choices.gap_title(spec), prob, ax)

    def plot_clock(
        self,
        cycle: Label | None = None,
        *,
        date: Any = None,
        window: int | None = None,
        ax: Any = None,
    ) -> Any:
        """Plot value against change, with 30, 60 and 90% ellipses at the last date shown.

        Parameters
        ----------
        cycle : int or "total", optional
            By default every cycle and their sum.
        date : optional
            The date to show; by default the last.
        window : int, optional
            Number of dates in the trail; by default three quarters of a period, or those since a
            shock that would set the whole scale.
        ax : Axes or one for each panel, optional

        Returns
        -------
        Axes if ``cycle`` is given, and otherwise an array of Axes
        """
        posterior = self._posterior
        table, titles = clock.clock(posterior), choices.cycle_titles(posterior, cycle)
        end = len(table) - 1 if date is None else posterior.spec.data.position(date)
        tracks = [choices.trail(posterior, table, label, end, window) for label in titles]
        axes = clock_plots.plot_clocks(tracks, titles, ax)
        return axes if cycle is None else axes[0]

    def plot_clock_grid(
        self,
        cycle: Label = 1,
        *,
        dates: Sequence[Any] | None = None,
        window: int | None = None,
        ax: Any = None,
    ) -> np.ndarray:
        """Plot one cycle's clock at a run of dates, on one scale.

        Parameters
        ----------
        cycle : int or "total", default 1
        dates : sequence, optional
            By default 12 evenly spaced dates that span about the last period.
        window : int, optional
            As in `plot_clock`.
        ax : one Axes for each date, optional

        Returns
        -------
        array of Axes
        """
        posterior = self._posterior
        table = clock.clock(posterior)
        label, title = next(iter(choices.cycle_titles(posterior, cycle).items()))
        ends = choices.grid_positions(posterior, label, dates)
        tracks = [choices.trail(posterior, table, label, end, window) for end in ends]
        return clock_plots.plot_clock_grid(tracks, title, ax)

    def plot_phases(self, cycle: Label | None = None, *, ax: Any = None) -> Any:
        """Plot the probabilities of the four phases, stacked at each date.

        Parameters
        ----------
        cycle : int or "total", optional
            By default every cycle and their sum.
        ax : Axes or one for each panel, optional

        Returns
        -------
        Axes if ``cycle`` is given, and otherwise an array of Axes
        """
        table = clock.phase_probabilities(self._posterior)
        axes = clock_plots.plot_phases(table, choices.cycle_titles(self._posterior, cycle), ax)
        return axes if cycle is None else axes[0]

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

    def plot_forecast(
        self,
        h: int,
        regressors: Any = None,
        *,
        cycle: Label | None = None,
        prob: float = 0.95,
        growth: str | None = None,
        random_seed: RandomSeed = None,
        ax: Any = None,
    ) -> Axes:
        """Plot a fan chart of the next ``h`` dates.

        Parameters
        ----------
        h, regressors, growth, prob, random_seed
            As in `forecast`.
        cycle : int or "total", optional
            A cycle to draw in place of the series.
        ax : Axes, optional

        Returns
        -------
        Axes
        """
        forecast = self.forecast(h, regressors, growth=growth, prob=prob, random_seed=random_seed)
        return forecast.plot(cycle, ax=ax)

    def plot_turning_points(
        self,
        cycle: Label | None = None,
        *,
        prob: float = 0.95,
        random_seed: RandomSeed = None,
        ax: Any = None,
    ) -> np.ndarray:
        """Plot each cycle with its dated turns, above the probabilities of a turn.

        Parameters
        ----------
        cycle : int or "total", optional
            By default every cycle and their sum.
        prob, random_seed
            As in `turning_points`.
        ax : two Axes for each cycle, optional

        Returns
        -------
        array of Axes
        """
        posterior = self._posterior
        turns = turning_points.turning_points(posterior, prob, self._rng(random_seed))
        titles = choices.cycle_titles(posterior, cycle)
        table = components.components(posterior, prob)
        return paths.plot_turning_points(turns, table, titles, prob, ax)

    def plot_impulse_response(
        self,
        date: Any,
        h: int | None = None,
        *,
        size: float = 1.0,
        cycle: Label | None = None,
        prob: float = 0.95,
        ax: Any = None,
    ) -> Axes:
        """Plot the expected response to a shock at ``date``.

        Parameters
        ----------
        date, h, size, prob
            As in `impulse_response`.
        cycle : int or "total", optional
            A cycle to draw in place of the series.
        ax : Axes, optional

        Returns
        -------
        Axes
        """
        table = prediction.impulse_response(self._posterior, date, h, size, prob)
        label, name = choices.series_or_cycle(self._posterior, cycle)
        name += ", %" * (cycle is None and self._posterior.spec.logged)
        title = f"{name}: response to a shock of {size:g} sd at {table.index[0]}"
        return paths.plot_bands(table, {label: title}, prob, ax, height=3)[0]
