"""The form of the model, and its parameters for one draw or many."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np

VECTORS = ("lam", "rho", "sigma_cycle")


class Form(NamedTuple):
    """The choices that set the number of states and the shape of the filter.

    The states are first the ``heads``, which enter the series: the trend, two for each cycle and
    one for each season. Then come the ``slopes``: slope i is added to head i at each date.
    """

    cycles: int
    order: int
    trending: bool
    seasons: int  # zero if there are no seasonals
    robust: bool
    lasting: bool = False  # whether a large shock can last; see large_shocks.py

    @property
    def first_season(self) -> int:
        return 1 + 2 * self.cycles

    @property
    def heads(self) -> int:
        return self.first_season + self.seasons

    @property
    def slopes(self) -> int:
        return self.first_season if self.order == 2 else 1

    @property
    def states(self) -> int:
        return self.heads + self.slopes


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """Draws of the inputs of `TrendCycle` other than its mean, with the draws on the first axis.

    ``lam``, ``rho`` and ``sigma_cycle`` have one column per cycle, and the rest are vectors.
    Those that the `Form` has no use for are ignored.
    """

    lam: np.ndarray
    rho: np.ndarray
    sigma_cycle: np.ndarray
    drift: np.ndarray
    sigma_level: np.ndarray
    sigma_start: np.ndarray
    sigma_slow: np.ndarray
    phi_slow: np.ndarray
    sigma_noise: np.ndarray
    sigma_seasonal: np.ndarray
    sigma_pattern: np.ndarray
    nu: np.ndarray
    alpha_h: np.ndarray
    phi_h: np.ndarray
    noise_share: np.ndarray
    lasting_share: np.ndarray

    def __len__(self) -> int:
        return len(self.sigma_noise)

    def take(self, draws: Any) -> "Parameters":
        """Select or repeat draws."""
        return Parameters(**{name: values[draws] for name, values in vars(self).items()})

    @classmethod
    def of_draws(cls, draws: Mapping[str, Any]) -> "Parameters":
        """From a posterior, which may lack some parameters and hold others as plain numbers."""
        size = max(len(values) for values in draws.values() if np.ndim(values))
        vectors = {name: draws.get(name, np.empty((size, 0))) for name in VECTORS}
        scalars = {
            field.name: np.broadcast_to(draws.get(field.name, 0.0), size)
            for field in fields(cls)
            if field.name not in VECTORS
        }
        return cls(**{name: np.asarray(x, float) for name, x in (vectors | scalars).items()})


def shock_share(rho: Any, order: int) -> Any:
    """The variance of a cycle's shock over that of the cycle."""
    return 1 - rho**2 if order == 1 else (1 - rho**2) ** 3 / (1 + rho**2)


def peak_distance(lam: Any, rho: Any, order: int, library: Any = np) -> Any:
    """The mean distance between peaks, in observations, with one peak in each spell above zero.

    A Gaussian series with first autocorrelation r changes sign at a share arccos(r)/pi of dates.
    """
    damping = rho if order == 1 else 2 * rho / (1 + rho**2)
    return 2 * np.pi / library.arccos(damping * library.cos(lam))
