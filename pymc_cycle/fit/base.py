"""What all the methods of a fit start from: its draws, and whether they can be trusted."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pymc_cycle.analysis.bands import Label
from pymc_cycle.analysis.diagnosis import diagnose, doubts_about
from pymc_cycle.analysis.posterior import PREDICTIONS, Posterior
from pymc_cycle.analysis.summary import summary
from pymc_cycle.checks import RandomSeed, generator, yes_or_no
from pymc_cycle.compat import dataset
from pymc_cycle.models.findings import Diagnosis
from pymc_cycle.models.own import INPUTS
from pymc_cycle.sampling.convergence import is_converged
from pymc_cycle.sampling.run import Run


class FitBase:
    """The state of a `pymc_cycle.CycleFit`."""

    def __init__(self, model: Any, idata: Any, run: Run) -> None:
        self.model = model
        self.idata = idata
        self.run = run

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
    def _by_month(self) -> Posterior:
        spec = self._posterior.spec.by_month()
        return (
            self._posterior if spec is self._posterior.spec else replace(self._posterior, spec=spec)
        )

    def _dated(self, monthly: bool) -> Posterior:
        return self._by_month if yes_or_no("monthly", monthly) else self._posterior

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

    def _rng(self, random_seed: RandomSeed) -> np.random.Generator:
        return self._posterior.rng(PREDICTIONS) if random_seed is None else generator(random_seed)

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
            to ``hdi_upper``, ``r_hat``, ``ess_bulk`` and ``ess_tail``. Modes are those of a kernel
            density; a second counts if its dip exceeds three Monte Carlo errors and it reaches 5%
            of the first's height.
        """
        return summary(self._posterior.scalars, self._posterior.convergence, prob)

    def diagnose(self) -> Diagnosis:
        """Check the sampling, and whether the model suits the series.

        Returns
        -------
        Diagnosis
            ``converged``, and ``findings`` that say what is wrong and what to try.

        Notes
        -----
        The data are doubted if the series jumps tenfold or by hundreds of its usual changes
        (``implausible_value``, after which a brief gives no reading); by seven usual changes
        between calm dates, without coming back within a year (``level_break``); or by ten, in a
        model with Normal errors (``large_shock``). These three, ``trending_level`` and ``seasonal``
        (Friedman's test) also warn when the model is built. ``maybe_logarithms`` is for a series
        that trends, but moves by under 1.3% a year.

        In the paper's model a cycle is weak if it is no larger than a wave fitted to noise, less
        certain than it is large, or too rough to be a wave; its turns are then not printed.
        ``band_edge`` needs half of the draws in the outer 15% of the band, and ``gain_limit`` a
        tenth in the last tenth of the range that the limit allows. ``maybe_no_cycle`` means that
        `select` left the models without a cycle more than 5%.

        The residuals get Ljung and Box's test over two years of lags, and Rosner's test for
        outliers. These two, and the test against a wave fitted to noise, work at the 1% level.
        """
        return self._diagnosis
