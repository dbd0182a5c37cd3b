"""The series taken apart: cycles, its other parts, states and residuals."""

import numpy as np
import pandas as pd

from pymc_cycle.advice import Option, Phrase
from pymc_cycle.analysis.bands import Label, bands, labelled_bands
from pymc_cycle.analysis.posterior import Posterior
from pymc_cycle.errors import InputError
from pymc_cycle.models.paths import Paths

TOTAL = "total"


def require_cycles(posterior: Posterior, what: str) -> None:
    if not posterior.spec.cycles:
        cause = f"A model without cycles has no {what}. Fit one with "
        raise InputError(Phrase(cause, Option("cycles", 1), " or more."))


def median_periods(posterior: Posterior) -> np.ndarray:
    """Each cycle's median length, in observations."""
    return np.quantile(posterior.process.periods, 0.5, axis=0)


def by_cycle(cycles: np.ndarray) -> dict[Label, np.ndarray]:
    """Split (draw, date, cycle) values into cycles 1..k and their sum."""
    paths: dict[Label, np.ndarray] = {j + 1: cycles[..., j] for j in range(cycles.shape[-1])}
    return paths | {TOTAL: cycles.sum(axis=-1)} if paths else {}


def from_date_before(paths: Paths) -> np.ndarray:
    """The cycles with one earlier date, so that each date has a change."""
    return np.hstack([paths.lead_in[:, -1:], paths.cycles])


def named(paths: Paths) -> dict[Label, np.ndarray]:
    """The cycles, their sum and the other parts."""
    return dict([*by_cycle(paths.cycles).items(), *paths.parts.items()])


def components(posterior: Posterior, prob: float, filtered: bool = False) -> pd.DataFrame:
    return labelled_bands(named(posterior.seen(filtered)), posterior.spec.data.index, prob)


def states(posterior: Posterior, prob: float) -> pd.DataFrame:
    if not posterior.paths.states:
        require_cycles(posterior, "amplitude or phase")
    return labelled_bands(posterior.paths.states, posterior.spec.data.index, prob)


def residuals(posterior: Posterior, prob: float) -> pd.DataFrame:
    data = posterior.spec.data
    table = bands(posterior.process.one_step.errors, data.index, prob)
    table["standardized"] = standardized_residuals(posterior)
    table.loc[np.isnan(data.values)] = np.nan
    return table


def standardized_residuals(posterior: Posterior) -> np.ndarray:
    """The posterior mean of each error in units of its sd; NaN where y was not used."""
    scaled = posterior.process.one_step.standardized
    return np.where(np.isnan(posterior.spec.data.values), np.nan, scaled.mean(axis=0))
