"""A fitted model and what can be asked of it."""

from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from pymc_cycle.analysis import clock, components, prediction
from pymc_cycle.analysis.bands import Label
from pymc_cycle.analysis.diagnosis import diagnose, doubts_about
from pymc_cycle.analysis.posterior import PREDICTIONS, Posterior
from pymc_cycle.analysis.summary import summary
from pymc_cycle.analysis.turning_points import TurningPoints, turning_points
from pymc_cycle.checks import RandomSeed, generator
from pymc_cycle.compat import dataset
from pymc_cycle.fit import storage
from pymc_cycle.fit.plotting import FitPlots, plot_projection
from pymc_cycle.models.findings import Diagnosis
from pymc_cycle.sampling.convergence import is_converged
from pymc_cycle.sampling.run import Run


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Forecast(prediction.Projection):
    """The posterior predictive distribution of the dates after the sample.

    Attributes
    ----------
    series : pandas.DataFrame
        The ``mean``, ``median``, ``lower`` and ``upper`` of the series at each date.
    cycles : pandas.DataFrame
        The same for each cycle and their sum, under columns (cycle, statistic).
    phase_probabilities : pandas.DataFrame
        Under columns (cycle, phase).
    draws : pandas.DataFrame
        Simulated futures of the series, one in each column.
    cycle_draws : dict of pandas.DataFrame
        The same futures for each cycle and ``"total"``.
    prob : float
        The probability between ``lower`` and ``upper``.
    """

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
        return plot_projection(self, self._posterior, cycle, ax)

    def __repr__(self) -> str:
        name = self._posterior.spec.data.name
        return f"Forecast of {name}, with {100 * self.prob:.4g}% intervals\n{self.series}"


class CycleFit(FitPlots):
    """The posterior of a `CycleModel`, as `CycleModel.fit` and `load` return it.

    Tables are on the series' own index. Cycles are labelled 1..k, shortest first, and their sum
    ``"total"``. Paths come as ``mean``, ``median``, ``lower`` and ``upper``, the last two
    enclosing the central ``prob``. Without ``random_seed``, a random result takes its seed from
    the run, so one fit always gives one answer.

    Attributes
    ----------
    model : CycleModel
    idata : arviz.InferenceData or xarray.DataTree
        The draws, in the form that the installed ArviZ takes.
    run : Run
        The ``sampler``, ``random_seed``, ``sweeps`` and ``seconds`` of the sampling.
    """

    def __init__(self, model: Any, idata: Any, run: Run) -> None:
        self.model = model
        self.idata = idata
        self.run = run

    @cached_property
    def _posterior(self) -> Posterior:
        draws, stats = (dataset(self.idata, group) for group in ("posterior", "sample_stats"))
        return Posterior(
            spec=self.model.spec, draws=draws, stats=stats, random_seed=self.run.random_seed
        )

    @cached_property
    def _diagnosis(self) -> Diagnosis:
        return diagnose(self._posterior, self.run.sampler)

    @property
    def _converged(self) -> bool:
        return is_converged(self._posterior.convergence, self._posterior.draws.sizes["chain"])

    def _doubt(self, label: Label) -> str:
        return "; ".join(doubts_about(self._diagnosis, label, self.model.spec.cycles)[0])

    def _rng(self, random_seed: RandomSeed) -> np.random.Generator:
        return self._posterior.rng(PREDICTIONS) if random_seed is None else generator(random_seed)

    def __repr__(self) -> str:
        spec, sizes = self.model.spec, self._posterior.draws.sizes
        data = spec.data
        periods = ", ".join(
            f"{t / data.per_year:.1f}" for t in components.median_periods(self._posterior)
        )
        lengths = f"; {periods} {data.unit} (posterior median)" if spec.cycles else ""
        return (
            f"CycleFit of {data.name}, {data.index[0]} to {data.index[-1]}\n"
            f"  model:   {spec.describe()}{lengths}\n"
            f"  sampler: {self.run.sampler}, {sizes['chain']} x {sizes['draw']} draws, "
            f"{'converged' if self._converged else 'NOT converged: see .diagnose()'}"
        )

    def summary(self, prob: float = 0.95) -> pd.DataFrame:
        """Summarise each parameter, as in the paper's Table 1.

        Parameters
        ----------
        prob : float, default 0.95
            The probability in both intervals.

        Returns
        -------
        pandas.DataFrame
            ``mean``, ``median``, ``mode``, ``second_mode`` (NaN if there is none), ``sd``, the
            central interval ``lower`` to ``upper``, the highest-density interval ``hdi_lower``
            to ``hdi_upper``, ``r_hat``, ``ess_bulk`` and ``ess_tail``.
        """
        return summary(self._posterior.scalars, self._posterior.convergence, prob)

    def diagnose(self) -> Diagnosis:
        """Check the sampling, and whether the model suits the series.

        Returns
        -------
        Diagnosis
            ``converged``, and ``findings`` that say what is wrong and what to try.
        """
        return self._diagnosis

    def components(self, prob: float = 0.95) -> pd.DataFrame:
        """Split the series into its cycles, trend and level.

        Parameters
        ----------
        prob : float, default 0.95

        Returns
        -------
        pandas.DataFrame
            Columns (component, statistic) for each cycle, ``"total"``, ``"trend"`` (with any
            regressors) and, if the model has one, ``"level"``.
        """
        return components.components(self._posterior, prob)

    def states(self, prob: float = 0.95) -> pd.DataFrame:
        """The paths of the ``"amplitude"`` a + A_t and the ``"phase"`` shift P_t.

        Parameters
        ----------
        prob : float, default 0.95

        Returns
        -------
        pandas.DataFrame
            Columns (state, statistic). The phase shift is in observations.
        """
        return components.states(self._posterior, prob)

    def residuals(self, prob: float = 0.95) -> pd.DataFrame:
        """The innovations, which are the errors of the one-step predictions.

        Parameters
        ----------
        prob : float, default 0.95

        Returns
        -------
        pandas.DataFrame
            The four statistics, and their ``standardized`` mean. NaN at gaps and excluded dates.
        """
        return components.residuals(self._posterior, prob)

    def phase_probabilities(self) -> pd.DataFrame:
        """The probability of each phase at each date.

        Returns
        -------
        pandas.DataFrame
            Columns (cycle, phase). The phases are ``"expansion"`` (above zero, rising),
            ``"downturn"`` (above, falling), ``"slowdown"`` (below, falling) and ``"recovery"``
            (below, rising).
        """
        return clock.phase_probabilities(self._posterior)

    def present_phase(self) -> pd.DataFrame:
        """The likeliest phase at the last date.

        Returns
        -------
        pandas.DataFrame
            The ``date``, ``phase`` and ``probability`` of each cycle and their sum, and any
            ``doubt`` that `diagnose` has about it.
        """
        table = clock.present_phase(self._posterior)
        return table.assign(doubt=[self._doubt(label) for label in table.index])

    def clock(self) -> pd.DataFrame:
        """Each date's place on the clock, with its uncertainty ellipses.

        Returns
        -------
        pandas.DataFrame
            Columns (cycle, quantity): the medians ``change`` and ``value``; ``var_change``,
            ``var_value`` and ``covariance``; and ``radius_30``, ``radius_60`` and ``radius_90``,
            the Mahalanobis distances from the medians that hold that percentage of the draws.
        """
        return clock.clock(self._posterior)

    def turning_points(
        self, prob: float = 0.95, *, random_seed: RandomSeed = None
    ) -> TurningPoints:
        """Date the peaks and troughs of each cycle and of their sum.

        Parameters
        ----------
        prob : float, default 0.95
            The probability in the intervals of dates and durations.
        random_seed : int or numpy.random.Generator, optional
            For the simulated futures, which settle the latest turns and the next.

        Returns
        -------
        TurningPoints
        """
        return turning_points(self._posterior, prob, self._rng(random_seed))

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
        self, h: int, regressors: Any = None, *, prob: float = 0.95, random_seed: RandomSeed = None
    ) -> Forecast:
        """Forecast the series, the cycles and their phases.

        Parameters
        ----------
        h : int
            Number of dates ahead.
        regressors : DataFrame, Series or array, optional
            Their values at those dates, if the model has regressors.
        prob : float, default 0.95
        random_seed : int or numpy.random.Generator, optional

        Returns
        -------
        Forecast
        """
        tables = prediction.forecast(self._posterior, h, regressors, prob, self._rng(random_seed))
        return Forecast(**vars(tables), _posterior=self._posterior)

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
            Columns (path, statistic) for ``"series"``, each cycle, ``"total"`` and any
            ``"level"``, from ``date`` on.
        """
        return prediction.impulse_response(self._posterior, date, h, size, prob)

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> None:
        """Write the fit to one netCDF file, which `pymc_cycle.load` reads.

        Parameters
        ----------
        path : str or path
        overwrite : bool, default False
            Whether to replace a file that is already there.
        """
        storage.write(path, self.model.spec, self.idata, self.run, overwrite=overwrite)
