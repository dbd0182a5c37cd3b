"""What the specifications of a user's own PyMC model share.

Such a specification declares no parameters. Its process takes draws of the distribution's inputs,
which a fit keeps in a group of their own, and its summary is of the user's variables.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, ClassVar, NoReturn, Self

import numpy as np
import pandas as pd

from pymc_cycle.data.series import Observations
from pymc_cycle.errors import InputError
from pymc_cycle.models.contract import Specification, Values
from pymc_cycle.models.findings import Finding

INPUTS = "cycle_inputs"
# The attribute that marks a user's variable for the summary, and what it can say.
ROLE, FREE, ANGLE, DERIVED = "pymc_cycle_role", "free", "angle", "derived"
# The mean: an intercept and slopes on the regressors, and its whole path if that is not all of it.
COEFFICIENTS, MEAN = "coefficients", "mu"

_LONGER = "Raise tune= and draws= in pm.sample, or sweeps= in step=pc.TemperedMetropolis()."
_GAPS = "Set the dates to NaN in the observed data to leave them out."


class Own:
    """Goes before a model's specification among the bases."""

    table: ClassVar[tuple] = ()
    # By a finding's code: the built-in advice names options that a user's model does not have.
    advice: ClassVar[dict[str, str]] = {
        "few_chains": "Use chains=4 in pm.sample.",
        "chains_disagree": f"Only pc.TemperedMetropolis moves freely between modes. {_LONGER}",
        "low_ess": _LONGER,
        "no_round_trips": _LONGER,
        "divergences": "Use step=pc.TemperedMetropolis(), which needs no gradients.",
        "large_shock": _GAPS,
        "outliers": _GAPS,
        "implausible_value": f"Correct the data. {_GAPS}",
        "level_break": "If it is a change in the statistics, put a step in mu as a pm.Data, and "
        "name that in from_pymc(breaks=).",
    }
    regressors: pd.DataFrame

    @classmethod
    def from_inputs(
        cls, inputs: Values, data: Observations, regressors: pd.DataFrame
    ) -> tuple[Self, Values]:
        """From (draw, ..) values of the distribution's inputs; also what its process takes."""
        raise NotImplementedError

    def advised(self, findings: Iterable[Finding]) -> Iterator[Finding]:
        # The bands are only the usual ones, and a mean that varies may hold the trend.
        void = ["band_edge"] + ["trending_level"] * (not self.regressors.empty)
        for finding in (finding for finding in findings if finding.code not in void):
            yield replace(finding, advice=self.advice.get(finding.code, finding.advice))

    def of_levels(self) -> Self:
        """The same, given that the series is 100 times the logarithm of the data."""
        raise InputError("log=True is for a TrendCycle of 100 * log(levels). Leave it out.")

    def built_in(self) -> Specification | None:
        """The nearest built-in model, if the evidence for a cycle is to be weighed in it."""
        return None

    def remedy(self, code: str) -> str:
        if code != "future_regressors" or list(self.regressors) != [MEAN]:
            return ""
        return (
            "Here mu is the mean that you gave the distribution, which varies by date; its future "
            "values are taken as certain. If it is linear in pm.Data, from_pymc asks for those "
            "instead, and keeps the uncertainty of their coefficients."
        )

    def kernel(self) -> NoReturn:
        raise cannot_sample()

    def observe(self, variables: dict[str, Any]) -> NoReturn:
        raise cannot_sample()


def cannot_sample() -> InputError:
    return InputError(
        "This fit is of your own PyMC model, which it does not hold. Sample that model again with "
        "pm.sample, and pass the result to pc.CycleFit.from_pymc."
    )


def split_mean(mu: np.ndarray, candidates: pd.DataFrame) -> tuple[pd.DataFrame, Values]:
    """The regressors of (draw, date) means, and their coefficients after an intercept.

    A mean that is not linear in the ``candidates`` is its own regressor.
    """
    if not np.ptp(mu, axis=1).any():
        return candidates.iloc[:, :0], {COEFFICIENTS: mu[:, :1]}
    design = np.column_stack([np.ones(len(candidates)), candidates.to_numpy(float)])
    # A constant column is the intercept again.
    varying = np.r_[True, np.ptp(design[:, 1:], axis=0) > 0]
    design = design[:, varying]
    units = np.abs(design).max(axis=0)
    coefficients, _, rank, _ = np.linalg.lstsq(design / units, mu.T)
    errors = mu - (design / units @ coefficients).T
    if rank == design.shape[1] < len(design) and errors.std() <= 1e-6 * mu.std(axis=1).mean():
        return candidates.loc[:, varying[1:]], {COEFFICIENTS: coefficients.T / units}
    regressors = pd.DataFrame({MEAN: mu.mean(axis=0)}, candidates.index)
    return regressors, {COEFFICIENTS: np.tile([0.0, 1.0], (len(mu), 1)), MEAN: mu}
