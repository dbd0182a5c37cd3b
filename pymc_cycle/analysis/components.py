"""The series taken apart: cycles, trend, level, states and residuals."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pymc_cycle.analysis.bands import Label, bands, labelled_bands
from pymc_cycle.analysis.posterior import Posterior
from pymc_cycle.errors import InputError
from pymc_cycle.process.recursion import State, cycle_values

TOTAL = "total"


def require_cycles(posterior: Posterior, what: str) -> None:
    if not posterior.spec.cycles:
        raise InputError(f"A model without cycles has no {what}. Fit one with cycles=1 or more.")


def median_periods(posterior: Posterior) -> np.ndarray:
    """Each cycle's median length, in observations."""
    return np.quantile(2 * np.pi / posterior.parameters.lam, 0.5, axis=0)


def by_cycle(cycles: np.ndarray) -> dict[Label, np.ndarray]:
    """Split (draw, date, cycle) values into cycles 1..k and their sum."""
    paths: dict[Label, np.ndarray] = {j + 1: cycles[..., j] for j in range(cycles.shape[-1])}
    return paths | {TOTAL: cycles.sum(axis=-1)} if paths else {}


def cycles_with_lead_in(posterior: Posterior, dates: int) -> np.ndarray:
    """The cycles from ``dates`` before the sample, where the states keep their initial values."""
    x = posterior.parameters
    before = [cycle_values(x, replace(State.initial(x), t=t)) for t in range(-dates, 0)]
    return np.concatenate([np.stack(before, axis=1), posterior.paths.cycles], axis=1)


def components(posterior: Posterior, prob: float) -> pd.DataFrame:
    paths = by_cycle(posterior.paths.cycles) | {"trend": posterior.mu}
    if posterior.spec.level:
        paths["level"] = posterior.paths.level
    return labelled_bands(paths, posterior.spec.data.index, prob)


def states(posterior: Posterior, prob: float) -> pd.DataFrame:
    require_cycles(posterior, "amplitude or phase")
    paths = posterior.paths
    index = posterior.spec.data.index
    return labelled_bands({"amplitude": paths.amplitude, "phase": paths.phase}, index, prob)


def residuals(posterior: Posterior, prob: float) -> pd.DataFrame:
    data = posterior.spec.data
    table = bands(posterior.paths.innovations, data.index, prob)
    table["standardized"] = standardized_residuals(posterior)
    table.loc[np.isnan(data.values)] = np.nan
    return table


def standardized_residuals(posterior: Posterior) -> np.ndarray:
    """The posterior mean of each innovation in units of its sd; NaN where y was not used."""
    scaled = posterior.paths.innovations * np.sqrt(posterior.parameters.omega)[:, None]
    return np.where(np.isnan(posterior.spec.data.values), np.nan, scaled.mean(axis=0))
