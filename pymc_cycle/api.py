"""`CycleModel`: a series with a model, ready to fit."""

import warnings
from collections.abc import Sequence
from functools import cached_property
from os import PathLike
from typing import Any

import numpy as np
import pymc as pm

from pymc_cycle import storage
from pymc_cycle.data.screening import warn_if_shocked, warn_if_trending
from pymc_cycle.data.series import prepare
from pymc_cycle.errors import ConvergenceWarning
from pymc_cycle.model.build import build_model
from pymc_cycle.model.priors import Priors, elements
from pymc_cycle.model.specification import Specification, specify
from pymc_cycle.results import CycleFit
from pymc_cycle.sampling.run import run_sampler


class CycleModel:
    """The stochastic cycle model of Lenart, Kwiatkowski and Wróblewska for one series.

    Parameters
    ----------
    y : Series, one-column DataFrame, array or list
        A stationary series, such as year-on-year growth: monthly, quarterly, annual or
        undated. Missing values inside it are gaps, and empty ends are trimmed.
    cycles : int, optional
        Number of cycles; two unless ``periods`` or ``priors`` says otherwise. They share out
        the periods from 2 to 20 years, or 8 to 80 observations. Zero gives a model to compare
        with.
    periods : list of (float, float), optional
        The shortest and longest period of each cycle, in years for a dated series and
        otherwise in observations. Bands may touch but not overlap.
    level : bool, default False
        Add a damped level state, which the paper does not have. Persistent series need it.
    trend : int, default 0
        Order of the polynomial trend; zero is a constant mean.
    ar_order : int, default 1
        Order of the amplitude's autoregression.
    regressors : DataFrame, Series or array, optional
        Further terms of the mean, matched to ``y`` by date or else by position.
    exclude : date, range or list of them, optional
        Dates to treat as gaps, such as ``"2020Q2:2021Q2"``. They add no likelihood term, and
        the states pass through them with a zero innovation.
    priors : Priors, optional
        By default, priors that follow the series' units and frequency.

    Raises
    ------
    InputError
        If the series or the choices cannot be modelled. Nothing is compiled before this.

    Examples
    --------
    >>> import pymc_cycle as pc
    >>> model = pc.CycleModel(pc.datasets.us_gdp(), periods=[(2, 6), (6, 20)], level=True)
    """

    def __init__(
        self,
        y: Any,
        *,
        cycles: int | None = None,
        periods: Sequence[tuple[float, float]] | None = None,
        level: bool = False,
        trend: int = 0,
        ar_order: int = 1,
        regressors: Any = None,
        exclude: Any = None,
        priors: Priors | None = None,
    ) -> None:
        self.spec = specify(
            prepare(y, exclude),
            cycles=cycles,
            periods=periods,
            level=level,
            trend=trend,
            ar_order=ar_order,
            regressors=regressors,
            priors=priors,
        )
        if not self.spec.trend:
            warn_if_trending(self.spec.data)
        warn_if_shocked(self.spec.data)

    @classmethod
    def _from_spec(cls, spec: Specification) -> "CycleModel":
        model = cls.__new__(cls)
        model.spec = spec
        return model

    @property
    def priors(self) -> Priors:
        """The priors in force, with every default filled in."""
        return self.spec.priors

    @property
    def periods(self) -> list[tuple[float, float]]:
        """Each cycle's band of periods, shortest cycle first."""
        turn = 2 * np.pi / self.spec.data.per_year
        return [
            (turn / band.upper, turn / band.lower if band.lower else np.inf)
            for band in elements(self.priors, "lam")
        ]

    @cached_property
    def pymc_model(self) -> pm.Model:
        """The model as an ordinary ``pm.Model``."""
        return build_model(self.spec)

    def fit(
        self,
        sampler: str = "tempered",
        *,
        draws: int | None = None,
        tune: int | None = None,
        chains: int = 4,
        cores: int | None = None,
        random_seed: int | np.random.Generator | None = None,
        max_sweeps: int | None = None,
        progressbar: bool = True,
        **options: Any,
    ) -> CycleFit:
        """Sample the posterior with independent chains from dispersed starts.

        Parameters
        ----------
        sampler : {"tempered", "paper", "nuts", "demetropolisz"}
            ``"tempered"`` runs the chains of `TemperedMetropolis` until they converge or the
            budget is spent. ``"paper"`` is `ConjugatePrecision` with `BlockMetropolis`. It and
            PyMC's own two are for comparison, and seldom converge on real series.
        draws, tune : int, optional
            Draws kept and tuning steps, per chain: 1,000 each for ``"tempered"`` and
            ``"nuts"``, otherwise 10,000. A tempered draw or step is many sweeps.
        chains : int, default 4
            A fit with fewer than four is never called converged.
        cores : int, optional
            Chains run at once; by default one per processor. It does not change the draws.
        random_seed : int or Generator, optional
            One seed gives one result. ``fit.run`` records it.
        max_sweeps : int, optional
            The tempered sampler's budget per chain, tuning included. The default is
            400 million divided by the series' length, between 100,000 and 4 million.
        progressbar : bool, default True
            Show progress.
        **options
            For ``"paper"``, ``df`` and ``blocks`` (lists of parameter names). For all but
            ``"tempered"``, any argument of ``pm.sample``, such as ``nuts_sampler="nutpie"``.

        Returns
        -------
        CycleFit

        Warns
        -----
        ConvergenceWarning
            If the chains have not converged.
        """
        fit = self._sample(
            sampler,
            draws=draws,
            tune=tune,
            chains=chains,
            cores=cores,
            random_seed=random_seed,
            max_sweeps=max_sweeps,
            progressbar=progressbar,
            **options,
        )
        warn_unless_converged(fit)
        return fit

    def _sample(self, sampler: str = "tempered", **options: Any) -> CycleFit:
        """`fit` without the warning, for callers that report convergence themselves."""
        # The kernel needs no PyMC model, but the user may have added to one that is built.
        model = vars(self).get("pymc_model") if sampler == "tempered" else self.pymc_model
        return CycleFit(self, *run_sampler(self.spec, model, sampler, **options))

    def __repr__(self) -> str:
        data = self.spec.data
        bands = " and ".join(f"{low:.3g}–{high:.3g}" for low, high in self.periods)
        cycles = f"cycles of {bands} {data.unit}" if bands else "no cycle"
        level = ", with a level" if self.spec.level else ""
        return (
            f"<CycleModel of {data.name!r}, {data.index[0]} to {data.index[-1]}: {cycles}{level}>"
        )


def warn_unless_converged(fit: CycleFit) -> None:
    diagnosis = fit.diagnose()
    if not diagnosis.converged:
        warnings.warn(str(diagnosis), ConvergenceWarning, stacklevel=3)


def load(path: str | PathLike[str]) -> CycleFit:
    """Open a fit that `CycleFit.save` wrote, on either PyMC generation.

    Parameters
    ----------
    path : str or path
        The netCDF file.

    Returns
    -------
    CycleFit
        It does all that the fresh fit did.

    Raises
    ------
    InputError
        If the file is damaged, is not a saved fit, or comes from a newer release.
    """
    spec, idata, run = storage.read(path)
    return CycleFit(CycleModel._from_spec(spec), idata, run)
