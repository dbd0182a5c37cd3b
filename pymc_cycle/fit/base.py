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
        """
        return self._diagnosis
