"""A fit's plots of paths through time."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from pymc_cycle.analysis import (
    components,
    prediction,
    recessions,
    turning_points,
)
from pymc_cycle.analysis.bands import Label
from pymc_cycle.checks import RandomSeed
from pymc_cycle.fit import choices
from pymc_cycle.fit.outlook import FitOutlook
from pymc_cycle.plots import Deferred

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from pymc_cycle.plots import paths
else:
    paths = Deferred("paths")


class PathPlots(FitOutlook):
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
        chances = recessions.probabilities(posterior, 0, rng) if spec.has_recessions else None
        return paths.plot_gap(gap, chances, choices.gap_title(spec), prob, ax)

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
        titles = choices.cycle_titles(posterior, cycle, choices.PEAK_IS_LOW)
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
