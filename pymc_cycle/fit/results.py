"""A fitted model: how it is made, shown, updated and saved."""

from os import PathLike
from typing import Any

from pymc_cycle.analysis import components
from pymc_cycle.analysis.changes import Changes, changes
from pymc_cycle.checks import RandomSeed, yes_or_no
from pymc_cycle.display import notebook_html
from pymc_cycle.errors import InputError
from pymc_cycle.fit import storage
from pymc_cycle.fit.carrying import carried_over
from pymc_cycle.fit.nowcasting import FitNowcasts
from pymc_cycle.fit.own import own_fit
from pymc_cycle.fit.plotting import FitPlots
from pymc_cycle.fit.position import FitPosition


class CycleFit(FitPosition, FitPlots, FitNowcasts):
    """The posterior of a model, as its ``fit`` and `load` return it.

    Tables are on the series' own index. Cycles are labelled 1..k, shortest first, and their sum
    ``"total"``. Paths come as ``mean``, ``median``, ``lower`` and ``upper``, the last two
    enclosing the central ``prob``. Without ``random_seed``, a random result takes its seed from
    the run, so one fit always gives one answer.

    An interval holds at each date by itself. Lengths are in years, and horizons in observations.
    Each ``plot_`` method takes ``ax``, with one Axes for each panel, and returns what it drew on.
    Time axes hold real dates, so you can draw over them. Nothing calls ``show`` or changes
    ``rcParams``.

    Attributes
    ----------
    model : CycleModel or TrendCycleModel
    idata : arviz.InferenceData or xarray.DataTree
        The draws, in the form that the installed ArviZ takes.
    run : Run
        The ``sampler``, ``random_seed``, ``sweeps`` and ``seconds`` of the sampling.
    """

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
            The model, with the data that it was sampled on. The dates are the coordinates of the
            series' dimension, oldest first, with none skipped.
        name : str, optional
            Which observed `StochasticCycle`, `TrendCycle` or `CommonCycle`, if there are several.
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

        Notes
        -----
        In each draw the amplitudes are made positive, and cycle 1 the shortest; a `TrendCycle` with
        ``nu`` keeps your order. Your variables stay as they are, so chains in mirror images count
        as not converged. The evidence for a cycle is weighed under the default priors, and a band's
        edge is not checked. Saving keeps the analysis and the distribution's inputs, in
        ``cycle_inputs``, but not the PyMC model.

        If ``mu`` is linear in ``pm.Data``, a forecast takes their future values by name. If it
        varies in another way, a forecast takes its future values as certain. Regressors of the
        states are called "amplitude_regressors[0]" and so on.

        Forecast with `forecast`, as ``pm.sample_posterior_predictive`` starts afresh at the first
        date. For ``az.loo``, call ``pm.compute_log_likelihood`` first, and take the result's
        ``idata``, which drops the gaps.
        """
        said = {"invert": invert, "in_logs": in_logs, "breaks": breaks}
        return cls(*own_fit(idata, model, name, log, random_seed, **said))

    def _repr_html_(self) -> str:
        title, *facts = (" ".join(line.split()) for line in repr(self).splitlines())
        present = self.present_phase().drop(columns="doubt") if self.model.spec.cycles else ""
        doubts = [str(finding) for finding in self._diagnosis.findings]
        rows = slice(1) if self.model.spec.cycles == 1 else slice(None)
        return notebook_html(title, facts, present[rows], "Doubts:" if doubts else "", doubts)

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

        After a new base year, first date or break, the default priors follow the new data, and your
        own are kept.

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

        Notes
        -----
        An interrupted save leaves the old file or none. Additions to ``pymc_model`` are not saved,
        though their draws are.

        Format 3 is netCDF-4, with no pickle. ``posterior``, ``sample_stats`` and any groups that
        you added are ArviZ's. ``observed_data`` has the series as the model saw it, with NaN at
        gaps and excluded dates. For your own model, ``cycle_inputs`` has the distribution's inputs
        at each draw. The group ``pymc_cycle`` has ``y``, the mask ``excluded``, any ``regressors``,
        and the attributes ``format_version``, ``written_by`` and ``specification``. The last is
        JSON: the ``series``' name and dates, the ``model`` with its options, any ``indicators``
        with their values, the ``priors`` with defaults filled in, and the ``run``.
        """
        storage.write(path, self.model.spec, self.idata, self.run, overwrite=overwrite)
