"""A fit's plots of the clock and its phases."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from pymc_cycle.analysis import (
    clock,
)
from pymc_cycle.analysis.bands import Label
from pymc_cycle.fit import choices
from pymc_cycle.fit.outlook import FitOutlook
from pymc_cycle.models.cautions import UNKNOWN_DIRECTION, open_questions
from pymc_cycle.plots import Deferred
from pymc_cycle.plots.phases import PhaseWords, phase_words

if TYPE_CHECKING:
    from pymc_cycle.plots import clock as clock_plots
else:
    clock_plots = Deferred("clock")


class ClockPlots(FitOutlook):
    @property
    def _words(self) -> PhaseWords:
        """The names in the tables, unless there is a sign that a rise means bad times."""
        doubted = any(x.code == UNKNOWN_DIRECTION for x in open_questions(self._posterior.spec))
        return phase_words(0 if doubted else 1)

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
        table, titles = (
            clock.clock(posterior),
            choices.cycle_titles(posterior, cycle, choices.UPSIDE_DOWN),
        )
        end = len(table) - 1 if date is None else posterior.spec.data.position(date)
        tracks = [choices.trail(posterior, table, label, end, window) for label in titles]
        axes = clock_plots.plot_clocks(tracks, titles, self._words, ax)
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
        label, title = next(
            iter(choices.cycle_titles(posterior, cycle, choices.UPSIDE_DOWN).items())
        )
        ends = choices.grid_positions(posterior, label, dates)
        tracks = [choices.trail(posterior, table, label, end, window) for end in ends]
        return clock_plots.plot_clock_grid(tracks, title, self._words, ax)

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
        axes = clock_plots.plot_phases(
            table, choices.cycle_titles(self._posterior, cycle), self._words, ax
        )
        return axes if cycle is None else axes[0]
