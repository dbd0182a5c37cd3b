"""Everything that defines a model, checked before anything is compiled."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from pymc_cycle.data.series import Observations
from pymc_cycle.errors import InputError
from pymc_cycle.model import defaults
from pymc_cycle.model.priors import FAMILIES, Priors, elements
from pymc_cycle.data.regressors import align
from pymc_cycle.process.kernel import KernelData

DIMS = {
    **dict.fromkeys(("q", "lam", "period", "p", "angle"), "cycle"),
    **dict.fromkeys(("rho", "phi", "A0"), "lag"),
    **{"q_later": "later_cycle", "beta": "power", "gamma": "regressor"},
}


@dataclass(frozen=True, eq=False)
class Specification:
    """A series with the model chosen for it. ``priors`` has every default filled in."""

    data: Observations
    cycles: int
    ar_order: int
    trend: int
    level: bool
    regressors: pd.DataFrame
    priors: Priors

    @property
    def circular(self) -> bool:
        """Whether the phases are uniform on their circles."""
        return self.priors.p is None

    def parameter_names(self) -> list[str]:
        """The posterior variables that the analysis reads."""
        names = [name for name in FAMILIES if elements(self.priors, name)]
        return list(dict.fromkeys(names + ["q", "p", "phi", "period"] * (self.cycles > 0)))

    def free_name(self, name: str) -> str:
        """The free variable of the PyMC model that carries a parameter's prior."""
        return {"q": "q_later", "p": "angle" if self.circular else "p"}.get(name, name)

    def design(self) -> np.ndarray:
        """The powers of t/n and then the regressors, as (date, column)."""
        return self._design(1, self.regressors.to_numpy(dtype=float))

    def future_design(self, h: int, regressors: Any = None) -> np.ndarray:
        """The design of the next ``h`` dates; n stays the fitted sample's length."""
        names = list(self.regressors.columns)
        index = self.data.future_index(h)
        if regressors is None and names:
            raise InputError(
                f"The model has regressors ({', '.join(names)}), so a forecast needs their "
                f"values for {index[0]} to {index[-1]}. Pass them as regressors=."
            )
        if regressors is None:
            return self._design(self.data.n + 1, np.empty((h, 0)))
        if not names:
            raise InputError("The model was fitted without regressors. Leave out regressors=.")
        future = align(regressors, index)
        if list(future.columns) == [f"x{i}" for i in range(len(names))]:
            future.columns = pd.Index(names)
        if not set(names) <= set(future.columns):
            raise InputError(f"Future regressors need the columns {names}, got {list(future)}.")
        return self._design(self.data.n + 1, future[names].to_numpy())

    def _design(self, first: int, regressors: np.ndarray) -> np.ndarray:
        time = np.arange(first, first + len(regressors)) / self.data.n
        powers = np.vander(time, self.trend + 1, increasing=True)
        return np.ascontiguousarray(np.hstack([powers, regressors]))

    def kernel_data(self) -> KernelData:
        assert self.priors.scale is not None
        y = np.array(self.data.values)
        return KernelData(
            y, self.design(), self.cycles, self.ar_order, self.level, self.priors.scale
        )

    def coords(self) -> dict[str, list]:
        """Labels of the model's dimensions; dates are text, as periods do not save to netCDF."""
        index = self.data.index
        coords = {
            "time": list(index.astype(str) if self.data.dated else index),
            "cycle": list(range(1, self.cycles + 1)),
            "later_cycle": list(range(2, self.cycles + 1)),
            "lag": list(range(1, self.ar_order + 1)) if self.cycles else [],
            "power": list(range(self.trend + 1)),
            "regressor": list(self.regressors.columns),
        }
        return {dim: labels for dim, labels in coords.items() if labels}


def whole_number(name: str, value: Any, least: int) -> int:
    """Check a count that a user gave."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number, {least} or more; got {value!r}.")
    return int(value)


def specify(
    data: Observations,
    *,
    cycles: int | None = None,
    periods: Sequence[tuple[float, float]] | None = None,
    level: bool = False,
    trend: int = 0,
    ar_order: int = 1,
    regressors: Any = None,
    priors: Priors | None = None,
) -> Specification:
    """Check the user's choices against each other and the data, and fill in the defaults."""
    if not isinstance(priors, Priors | None):
        raise InputError(f"priors must be a pc.Priors, such as pc.Priors.paper(); got {priors!r}.")
    if not isinstance(level, bool | np.bool_):
        raise InputError(f"level must be True or False, got {level!r}.")
    trend, ar_order = whole_number("trend", trend, 0), whole_number("ar_order", ar_order, 1)
    priors = _with_frequencies(priors or Priors(), data, cycles, periods)
    k = len(elements(priors, "lam"))
    frame = pd.DataFrame(index=data.index) if regressors is None else align(regressors, data.index)
    sizes = {"q": max(k - 1, 0), "lam": k, "p": k, "beta": trend + 1, "gamma": frame.shape[1]}
    sizes |= dict.fromkeys(("a", "alpha_A", "alpha_P"), min(k, 1))
    sizes |= dict.fromkeys(("rho", "A0"), ar_order if k else 0)
    sizes |= {"phi_L": int(level), "alpha_L": int(level), "omega": 1}

    observed = ~np.isnan(data.values)
    if observed.sum() <= sum(sizes.values()):
        raise InputError(
            f"The series is too short: {observed.sum()} values for {sum(sizes.values())} "
            "parameters. Use a longer series or fewer cycles."
        )
    known = frame[observed]
    for name in known.columns[known.nunique() == 1]:
        raise InputError(
            f"The regressor {name!r} is constant on the observed dates, and the model already "
            "has an intercept. Drop it."
        )
    if not level and (priors.phi_L or priors.alpha_L):
        raise InputError("There is a prior for the level, but no level. Pass level=True.")
    priors = defaults.resolve(priors, data, sizes, known.to_numpy(dtype=float))
    return Specification(data, k, ar_order, trend, bool(level), frame, priors)


def _with_frequencies(
    priors: Priors,
    data: Observations,
    cycles: int | None,
    periods: Sequence[tuple[float, float]] | None,
) -> Priors:
    if cycles is not None:
        cycles = whole_number("cycles", cycles, 0)
    if priors.lam is None:
        if periods is None:
            periods = defaults.default_periods(data, 2 if cycles is None else cycles)
        priors = replace(priors, lam=defaults.frequency_priors(data, periods))
    elif periods is not None:
        raise InputError("periods= and the prior for lam both set the frequencies. Keep one.")
    bands = len(elements(priors, "lam"))
    if cycles not in (None, bands):
        raise InputError(
            f"cycles={cycles}, but periods= or the prior for lam gives {bands} bands. "
            "Give one band per cycle, and leave out cycles=."
        )
    return priors
