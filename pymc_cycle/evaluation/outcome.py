"""`Backtest`: the scores and the vintages that a backtest leaves."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from pymc_cycle.display import notebook_html
from pymc_cycle.errors import InputError
from pymc_cycle.evaluation.baselines import REFERENCE
from pymc_cycle.evaluation.nowcasts import lag_words, nowcast_scores
from pymc_cycle.evaluation.real_time import stacked, vintage, vintage_table
from pymc_cycle.evaluation.scores import PROB, score_table
from pymc_cycle.evaluation.tasks import Task, fit_task
from pymc_cycle.plots.backtest import plot_relative_crps
from pymc_cycle.plots.real_time import plot_real_time


@dataclass(frozen=True, eq=False, repr=False)
class Backtest:
    """The result of `backtest`. Each table starts with ``series``, ``model`` and ``origin``.

    Attributes
    ----------
    forecasts : pandas.DataFrame
        A row for each ``horizon``: its ``date``, the ``actual`` value, the forecast's ``mean``,
        its central 90% interval ``lower`` to ``upper``, its ``crps``, and whether the fit
        ``converged``. ``actual`` and ``crps`` are NaN at gaps, excluded dates and past the end.
    nowcasts : pandas.DataFrame
        The rows of ``forecasts`` at horizon 1. Where ``growth`` is true, as for a trending level,
        they are in per cent on the date before. ``months`` of that date had passed at the origin.
    phases : pandas.DataFrame
        A row for each ``cycle`` and ``"total"``: the probability of each phase at the origin,
        from the data up to it.
    fits : pandas.DataFrame
        Whether each fit ``converged``, with a cycle model's largest ``r_hat``, its smallest bulk
        or tail ``ess``, and the ``random_seed`` that repeats it. With lags or carried parameters,
        also the origin that it was ``estimated_at``, and the ``indicators`` that it had.
    failures : pandas.DataFrame
        The ``error`` of all that could not be fitted. A missing model or origin means all.
    vintages : pandas.DataFrame
        A row for each ``date`` up to the origin: the sum of the cycles, which in a trending series
        is the gap, as that fit saw it. It has the ``median``, the 90% interval ``lower`` to
        ``upper``, and the probability of each phase.
    real_time : pandas.DataFrame
        The rows of ``vintages`` at the last date that each origin knew.
    hindsight : pandas.DataFrame
        The same from a fit to each whole series, which runs when this is first read.
    random_seed : int
        The seed that repeats the backtest, also when none was given.
    lags : dict
        The months that each series took to come out, if any did.
    """

    forecasts: pd.DataFrame
    phases: pd.DataFrame
    fits: pd.DataFrame
    failures: pd.DataFrame
    random_seed: int
    vintages: pd.DataFrame
    nowcasts: pd.DataFrame
    lags: dict[str, int]
    _models: Sequence[str]
    _whole: Sequence[Task]
    _cores: int | None

    @property
    def real_time(self) -> pd.DataFrame:
        vintages = self.vintages
        return vintages.groupby(["series", "model", "origin"]).tail(1).reset_index(drop=True)

    @cached_property
    def hindsight(self) -> pd.DataFrame:
        tables = []
        for task in (task for task in self._whole if task.spec and task.spec.cycles):
            fit = fit_task(task, self._cores)
            tables.append(vintage_table(vintage(fit), task.data.index, task.case, fit._converged))
        return stacked(tables)

    def plot_real_time(
        self, series: str | None = None, model: str | None = None, *, ax: Any = None
    ) -> np.ndarray:
        """Plot the gap and its phase as each origin saw them, against hindsight.

        Parameters
        ----------
        series, model : str, optional
            By default the first of each.
        ax : two Axes, optional

        Returns
        -------
        array of Axes
        """
        cases = list(
            dict.fromkeys(zip(self.vintages["series"], self.vintages["model"], strict=True))
        )
        chosen = [case for case in cases if series in (None, case[0]) and model in (None, case[1])]
        if not chosen:
            raise InputError(f"No such fit has a cycle. The (series, model) pairs are {cases}.")
        then, later = (
            table[(table[["series", "model"]] == list(chosen[0])).all(axis=1)].reset_index(
                drop=True
            )
            for table in (self.vintages, self.hindsight)
        )
        settled = then["converged"].all() and later["converged"].all()
        title = f"{chosen[0][0]}: the cycle{'' if settled else ' (not all fits converged)'}"
        return plot_real_time(then, later, title, PROB, ax)

    def scores(self, by: str | Sequence[str] | None = None) -> pd.DataFrame:
        """Score the models on the cases that have an outcome and that every model forecast.

        Parameters
        ----------
        by : {"series", "origin", "horizon", "date"} or a list of them, optional
            Score each group by itself. By default all cases are pooled.

        Returns
        -------
        pandas.DataFrame
            For each group and model: ``rmse``, mean ``crps``, ``relative_crps`` (that mean over
            the AR(2)'s), the ``coverage`` of the 90% intervals, the ``count`` of cases, and the
            number of ``unconverged`` fits behind them, which are scored like the rest.
        """
        return score_table(self.forecasts, self._models, REFERENCE, by)

    def nowcast_scores(self, by: str | Sequence[str] | None = None) -> pd.DataFrame:
        """Score the `nowcasts` alone, which for a trending level is in points of growth.

        Parameters
        ----------
        by : {"months", "series", "origin", "date"} or a list of them, optional

        Returns
        -------
        pandas.DataFrame
            As from `scores`, with the ``relative_rmse`` too.
        """
        return nowcast_scores(self.nowcasts, self._models, by)

    def plot(self, ax: Any = None) -> Axes:
        """Plot each model's CRPS, relative to the AR(2)'s, against the horizon.

        Parameters
        ----------
        ax : Axes, optional

        Returns
        -------
        Axes
        """
        scores = self.scores("horizon")
        if scores.empty:
            raise InputError(
                "There are no scores to plot: no date has both an outcome and a forecast by "
                "every model. See .failures, or choose earlier origins."
            )
        return plot_relative_crps(scores["relative_crps"], REFERENCE, ax)

    def _repr_html_(self) -> str:
        return notebook_html(*self._shown())

    def __repr__(self) -> str:
        return "\n".join(x if isinstance(x, str) else x.round(3).to_string() for x in self._shown())

    def _shown(self) -> list:
        fits, scores = self.fits, self.scores()
        names = fits["series"].unique()
        lines = [
            f"Backtest of {names[0] if len(names) == 1 else f'{len(names)} series'}: origins "
            f"{fits['origin'].min()} to {fits['origin'].max()}, up to "
            f"{self.forecasts['horizon'].max()} ahead, 90% intervals",
            "No case can be scored." if scores.empty else scores,
        ]
        if self.lags and not scores.empty:
            lines += [f"The nowcasts alone. {lag_words(self.lags)}", self.nowcast_scores()]
        if unconverged := int((~fits["converged"]).sum()):
            lines.append(f"NOT converged: {unconverged} of {len(fits)} fits; see .fits")
        if len(self.failures):
            lines.append(f"Failed: {len(self.failures)}; see .failures")
        return lines
