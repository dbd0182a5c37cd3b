"""A series with a model, ready to fit: what all the model classes share."""

import pickle
import warnings
from functools import cached_property
from typing import Any, Self

from pymc_cycle.advice import Phrase
from pymc_cycle.checks import RandomSeed
from pymc_cycle.errors import ConvergenceWarning, CycleWarning, InputError
from pymc_cycle.fit.results import CycleFit
from pymc_cycle.models.cautions import cautions
from pymc_cycle.models.contract import Specification
from pymc_cycle.models.revision import revised
from pymc_cycle.sampling.run import run_sampler

# Filled as each model class is defined.
_CLASSES: dict[str, type["Model"]] = {}


class Model:
    """Any specification, with its PyMC model and its samplers."""

    def __init__(self, spec: Specification) -> None:
        self.spec = spec
        warn_of_cautions(spec, stacklevel=4)

    def __init_subclass__(cls, kind: str | None = None, kinds: tuple[str, ...] = ()) -> None:
        _CLASSES.update(dict.fromkeys((kind,) if kind else kinds, cls))

    @classmethod
    def _from_spec(cls, spec: Specification) -> Self:
        """The model, as the class of its kind, and without the warnings."""
        model: Any = object.__new__(_CLASSES.get(spec.kind, Model))
        model.spec = spec
        return model

    @property
    def priors(self) -> Any:
        """The priors in force, with every default filled in."""
        return self.spec.priors

    @property
    def periods(self) -> list[tuple[float, float]]:
        """Each cycle's band of periods, shortest cycle first."""
        return self.spec.periods

    @cached_property
    def pymc_model(self) -> Any:
        """The model as an ordinary ``pm.Model``.

        `fit` samples whatever you add to it; `select` and ``update`` then refuse the model, as they
        would lose the additions. A direct ``pm.sample`` does not lengthen its chains, nor settle
        signs and phases. For NUTS on PyMC 5, pass it ``compile_kwargs={"mode": "NUMBA"}``: the C
        backend is slow at this gradient.
        """
        from pymc_cycle.models.build import build_model  # PyMC is slow to import

        return build_model(self.spec)

    def fit(
        self,
        sampler: str = "tempered",
        *,
        draws: int | None = None,
        tune: int | None = None,
        chains: int = 4,
        cores: int | None = None,
        random_seed: RandomSeed = None,
        max_sweeps: int | None = None,
        progressbar: bool = True,
        **options: Any,
    ) -> CycleFit:
        """Sample the posterior with independent chains from dispersed starts.

        Parameters
        ----------
        sampler : {"tempered", "paper", "nuts", "demetropolisz"}
            ``"tempered"`` runs the chains of `TemperedMetropolis` until they converge or the
            budget is spent; with indicators it has no ladder, and starts from the modes.
            ``"paper"`` is `ConjugatePrecision` with `BlockMetropolis`. It and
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
            For all, ``idata_kwargs={"log_likelihood": True}`` adds what ``az.loo`` needs: a term
            for each observed date, given the earlier ones. A date that it leaves out still informs
            the later ones, so judge forecasts with `backtest`.

        Returns
        -------
        CycleFit

        Warns
        -----
        ConvergenceWarning
            If the chains have not converged.

        Notes
        -----
        A tempered chain has a ladder of 16 to 64 walkers. A sweep tries to move each, by the
        difference of two past walkers, or within or between the components of a mixture of Student
        t laws. These proposals are learnt while tuning, and frozen for the draws that are kept. The
        paper's model has modes that narrow as the series grows, so from 150 dates on each chain
        first sends out scouts: populations that find modes on the first dates, and follow them as
        dates are added. They leave only proposals, so the posterior is unchanged.

        Chains that are close to converging are lengthened. If a walker has stuck, its place joins
        the proposals and the sample is taken anew; if that recurs, with more walkers and shorter
        steps. If a chain lacks a mode, that joins its proposals; if that fails, the ladder is made
        finer. Chains share nothing until R-hat has failed, and then only those proposals, which
        each accepts or refuses like any other move.

        NUTS reports each step across the gain limit as a divergence. It also magnifies rounding, so
        a run that compiles the model differs from later ones with the same seed.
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

    @property
    def _as_specified(self) -> bool:
        """Whether the posterior is the specification's, with nothing added to `pymc_model`."""
        if "pymc_model" not in vars(self):
            return True
        from pymc_cycle.models.build import specification_of

        return specification_of(self.pymc_model) is not None

    def _with_data(
        self, y: Any, regressors: Any, exclude: Any, breaks: Any = None, indicators: Any = None
    ) -> Self:
        """The same options and priors, on the series as it now stands."""
        if not self._as_specified:
            raise InputError(
                "update cannot carry over a PyMC model of your own, or additions to one. Build "
                "the model again on the new data."
            )
        spec = revised(self.spec, y, regressors, exclude, breaks).with_indicators(indicators)
        warn_of_cautions(spec, stacklevel=4)
        return self._from_spec(spec)

    def __getstate__(self) -> dict[str, Any]:
        state = dict(vars(self))
        if "pymc_model" in state:  # it may hold the user's additions, and plain pickle fails on it
            import cloudpickle

            state["pymc_model"] = cloudpickle.dumps(state["pymc_model"])
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if "pymc_model" in state:
            self.pymc_model = pickle.loads(state["pymc_model"])

    def __repr__(self) -> str:
        data = self.spec.data
        bands = " and ".join(f"{low:.3g}–{high:.3g}" for low, high in self.periods)
        return (
            f"<{type(self).__name__} of {data.name!r}, {data.index[0]} to {data.index[-1]}: "
            f"{'; '.join([self.spec.describe(), *self.spec.qualifiers()])}"
            f"{f'; periods of {bands} {data.unit}' if bands else ''}>"
        )


def warn_of_cautions(spec: Specification, stacklevel: int) -> None:
    """Say what is worth knowing before the wait for a fit."""
    for caution in cautions(spec):
        warnings.warn(CycleWarning(Phrase(caution.message, " ", caution.advice)), None, stacklevel)


def warn_unless_converged(fit: CycleFit) -> None:
    if not fit._converged:
        warnings.warn(str(fit.diagnose()), ConvergenceWarning, stacklevel=3)
