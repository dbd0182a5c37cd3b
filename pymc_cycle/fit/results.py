"""A fitted model and what can be asked of it."""

from dataclasses import replace
from functools import cached_property
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from pymc_cycle.analysis import clock, components, forecasts, prediction, recessions
from pymc_cycle.analysis.bands import Label
from pymc_cycle.analysis.changes import Changes, changes
from pymc_cycle.analysis.diagnosis import diagnose, doubts_about
from pymc_cycle.analysis.posterior import PREDICTIONS, Posterior
from pymc_cycle.analysis.summary import summary
from pymc_cycle.analysis.turning_points import TurningPoints, turning_points
from pymc_cycle.checks import RandomSeed, generator, whole_number, yes_or_no
from pymc_cycle.compat import dataset
from pymc_cycle.display import notebook_html
from pymc_cycle.errors import InputError
from pymc_cycle.fit import storage
from pymc_cycle.fit.carrying import carried_over
from pymc_cycle.fit.forecast import Forecast
from pymc_cycle.fit.nowcasting import FitNowcasts
from pymc_cycle.fit.own import own_fit
from pymc_cycle.fit.plotting import FitPlots
from pymc_cycle.models.findings import Diagnosis
from pymc_cycle.models.own import INPUTS
from pymc_cycle.sampling.convergence import is_converged
from pymc_cycle.sampling.run import Run


class CycleFit(FitPlots, FitNowcasts):
    """The posterior of a model, as its ``fit`` and `load` return it.

    Tables are on the series' own index. Cycles are labelled 1..k, shortest first, and their sum
    ``"total"``. Paths come as ``mean``, ``median``, ``lower`` and ``upper``, the last two
    enclosing the central ``prob``. Without ``random_seed``, a random result takes its seed from
    the run, so one fit always gives one answer.

    Attributes
    ----------
    model : CycleModel or TrendCycleModel
    idata : arviz.InferenceData or xarray.DataTree
        The draws, in the form that the installed ArviZ takes.
    run : Run
        The ``sampler``, ``random_seed``, ``sweeps`` and ``seconds`` of the sampling.
    """

    def __init__(self, model: Any, idata: Any, run: Run) -> None:
        self.model = model
        self.idata = idata
        self.run = run

    @classmethod
    def from_pymc(
        cls,
        idata: Any,
        model: Any,
        name: str | None = None,
        *,
        log: bool = False,
        random_seed: RandomSeed = 0,
        invert: bool | None = None,
        in_logs: str | bool | None = None,
        breaks: Any = None,
    ) -> "CycleFit":
        """Analyse the draws of your own PyMC model.

        Parameters
        ----------
        idata : arviz.InferenceData or xarray.DataTree
            What ``pm.sample`` returned, with any sampler. It is not changed.
        model : pymc.Model
            The model, with the data that it was sampled on. The dates are the coordinates of
            the series' dimension.
        name : str, optional
            Which observed `StochasticCycle` or `TrendCycle`, if there are several.
        log : bool, default False
            Whether a `TrendCycle` observed 100 times the logarithm of some levels. Forecasts and
            growth rates are then of those levels.
        random_seed : int or numpy.random.Generator, default 0
            For the results that are simulated.
        invert, in_logs : optional
            As for `TrendCycleModel`. With ``in_logs``, forecasts stay in the units observed.
        breaks : str or list of str, optional
            The ``pm.Data`` in the mean that mark breaks in the statistics. The rest of the mean
            counts as activity when recessions are dated.

        Returns
        -------
        CycleFit
            Its summary and its verdict on convergence are of the model's own variables.
        """
        said = {"invert": invert, "in_logs": in_logs, "breaks": breaks}
        return cls(*own_fit(idata, model, name, log, random_seed, **said))

    @cached_property
    def _posterior(self) -> Posterior:
        draws, stats = (dataset(self.idata, group) for group in ("posterior", "sample_stats"))
        return Posterior(
            spec=self.model.spec,
            draws=draws,
            stats=stats,
            random_seed=self.run.random_seed,
            inputs=dataset(self.idata, INPUTS),
        )

    @cached_property
    def _diagnosis(self) -> Diagnosis:
        return diagnose(self._posterior, self.run.sampler)

    @property
    def _converged(self) -> bool:
        return is_converged(self._posterior.convergence, self._posterior.draws.sizes["chain"])

    def _doubt(self, label: Label) -> str:
        return "; ".join(doubts_about(self._diagnosis, label, self.model.spec.cycles)[0])

    def _caveats(self) -> list[str]:
        found = (f for f in self._diagnosis.findings if f.caveat)
        lines = (
            f"Cycle {f.cycle}: {f.caveat}." if f.cycle else f"Doubt: {f.caveat}." for f in found
        )
        return list(dict.fromkeys(lines))

    def __getstate__(self) -> dict[str, Any]:
        return {"model": self.model, "idata": self.idata, "run": self.run}  # no cached paths

    def _repr_html_(self) -> str:
        title, *facts = (" ".join(line.split()) for line in repr(self).splitlines())
        present = self.present_phase().drop(columns="doubt") if self.model.spec.cycles else ""
        doubts = [str(finding) for finding in self._diagnosis.findings]
        rows = slice(1) if self.model.spec.cycles == 1 else slice(None)
        return notebook_html(title, facts, present[rows], "Doubts:" if doubts else "", doubts)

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
            f"  model:   {'; '.join([spec.describe(), *spec.qualifiers()])}{lengths}\n"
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

    def components(
        self, prob: float = 0.95, *, filtered: bool = False, monthly: bool = False
    ) -> pd.DataFrame:
        """Split the series into its cycles and its other parts.

        If the model took logarithms, all are in 100 times the logarithm: a cycle is then in per
        cent of the trend.

        Parameters
        ----------
        prob : float, default 0.95
        filtered : bool, default False
            Use only the data up to each date, though with parameters from the whole sample.
        monthly : bool, default False
            With monthly indicators: by month, through the last value of any series.

        Returns
        -------
        pandas.DataFrame
            Columns (component, statistic) for each cycle, ``"total"``, ``"trend"`` and any other
            part that the model has.
        """
        return components.components(self._dated(monthly), prob, filtered)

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

    def phase_probabilities(self, *, filtered: bool = False, monthly: bool = False) -> pd.DataFrame:
        """The probability of each phase at each date.

        Parameters
        ----------
        filtered, monthly : bool, default False
            As in `components`.

        Returns
        -------
        pandas.DataFrame
            Columns (cycle, phase). The phases are ``"expansion"`` (above zero, rising),
            ``"downturn"`` (above, falling), ``"slowdown"`` (below, falling) and ``"recovery"``
            (below, rising). With ``invert=True`` they are those of the cycle upside down.
        """
        return clock.phase_probabilities(self._dated(monthly), filtered)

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
        turns = turning_points(self._posterior, prob, self._rng(random_seed))
        return replace(turns, _doubts=self._caveats())

    def recession_probabilities(
        self, h: int = 0, *, monthly: bool = False, random_seed: RandomSeed = None
    ) -> pd.Series:
        """The probability that each date lies in a recession, for a trending series.

        A recession runs from the date after a peak through the next trough of activity: the trend,
        the cycles and the effects of any regressors that are not ``breaks``.

        Parameters
        ----------
        h : int, default 0
            Number of dates after the sample to add.
        monthly : bool, default False
            As in `components`; ``h`` then counts months.
        random_seed : int or numpy.random.Generator, optional
            For the simulated futures, which also settle the latest dates.

        Returns
        -------
        pandas.Series
        """
        h = whole_number("h", h, 0) and prediction.checked_horizon(self._posterior, h)
        return recessions.probabilities(self._dated(monthly), h, self._rng(random_seed))

    def recessions(self, *, random_seed: RandomSeed = None) -> pd.DataFrame:
        """Date the recessions that are more likely than not, for a trending series.

        Parameters
        ----------
        random_seed : int or numpy.random.Generator, optional

        Returns
        -------
        pandas.DataFrame
            Each one's ``peak``, its ``trough`` (missing until the data confirm it), its ``length``
            in years, its ``depth`` in the units of `components`, and its highest ``probability``.
            One that is ``under_way_at_start`` is measured from the first date.
        """
        return recessions.chronology(self._posterior, self._rng(random_seed))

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
            Their values at those dates, if the model has regressors.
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

    def update(
        self,
        y: Any,
        *,
        regressors: Any = None,
        exclude: Any = None,
        breaks: Any = None,
        indicators: Any = None,
        refit: bool = True,
        **options: Any,
    ) -> "CycleFit":
        """Fit the same model, with the same priors, to newer or revised data.

        After a new base year, first date or break, the default priors follow the new data.

        Parameters
        ----------
        y : Series, DataFrame, array or list
            The whole series as it now stands, or its latest dates. The earlier values are kept if
            the two agree where they first overlap; if not, a warning says what is dropped.
        regressors : DataFrame, Series or array, optional
            Their values for the same dates, if the model has regressors.
        exclude, breaks : date or list of them, optional
            The dates to treat as gaps, and as breaks; by default those of this fit.
        indicators : DataFrame or dict of Series, optional
            All those of this fit, each whole or with its latest dates, as for ``y``.
        refit : bool, default True
            False keeps this fit's parameter draws, which takes about a second. That suits a few
            new values; refit after a year, a large shock or a benchmark revision.
        **options
            Arguments of the model's ``fit``; by default this fit's sampler, draws and seed.

        Returns
        -------
        CycleFit
        """
        model = self.model._with_data(y, regressors, exclude, breaks, indicators)
        if not yes_or_no("refit", refit):
            return CycleFit(
                model, carried_over(self.idata, self.model.spec, model.spec, options), self.run
            )
        same = {"sampler": self.run.sampler, "random_seed": self.run.random_seed}
        same["draws"] = self._posterior.draws.sizes["draw"]
        return model.fit(**same | options)

    def changes(self, earlier: "CycleFit") -> Changes:
        """Say what moved since an earlier fit: the data, the gap, the phase and the forecast.

        Parameters
        ----------
        earlier : CycleFit

        Returns
        -------
        Changes
        """
        if not isinstance(earlier, CycleFit):
            raise InputError("changes takes the earlier fit. Open a saved one with pc.load(path).")
        fits = {"earlier": earlier, "later": self}
        doubts = [
            f"Doubts about the {name} fit: {doubt}."
            for name, fit in fits.items()
            if (doubt := fit._doubt(components.TOTAL))
        ]
        return changes(self._posterior, earlier._posterior, doubts)

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> None:
        """Write the fit to one netCDF file, which `pymc_cycle.load` reads.

        Parameters
        ----------
        path : str or path
        overwrite : bool, default False
            Whether to replace a file that is already there.
        """
        storage.write(path, self.model.spec, self.idata, self.run, overwrite=overwrite)
