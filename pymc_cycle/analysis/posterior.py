"""A posterior as plain arrays: what every analysis starts from."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import xarray as xr

from pymc_cycle.model.specification import Specification
from pymc_cycle.process.kernel import filter_gain
from pymc_cycle.process.parameters import Parameters
from pymc_cycle.process.recursion import Paths, filter_series

# Paths take draws x dates numbers each, so long series use evenly thinned draws.
MAX_PATH_SIZE = 4_000_000


@dataclass(frozen=True, eq=False)
class Posterior:
    """The draws of a fit with the specification that they belong to."""

    spec: Specification
    draws: xr.Dataset
    stats: xr.Dataset

    def pooled(self, name: str) -> np.ndarray:
        """One variable with its chains joined, thinned as the paths are."""
        values = self.draws[name].transpose("chain", "draw", ...).to_numpy()
        values = values.reshape(values.shape[0] * values.shape[1], *values.shape[2:])
        return values[:: -(-len(values) * self.spec.data.n // MAX_PATH_SIZE)]

    @cached_property
    def parameters(self) -> Parameters:
        zero: np.ndarray = np.zeros(len(self.pooled("omega")))
        no_cycles = np.empty((len(zero), 0))
        absent = dict.fromkeys(("a", "alpha_A", "alpha_P", "phi_L", "alpha_L", "omega"), zero)
        absent |= dict.fromkeys(("q", "lam", "p"), no_cycles)
        absent |= dict.fromkeys(("phi", "A0"), zero[:, None])
        present = {name: self.pooled(name) for name in absent if name in self.draws}
        return Parameters(**(absent | present), psi_P=zero + 1)

    @cached_property
    def coefficients(self) -> np.ndarray:
        """Trend and regressor coefficients, as (draw, column of ``spec.design()``)."""
        return np.hstack([self.pooled(name) for name in ("beta", "gamma") if name in self.draws])

    @cached_property
    def mu(self) -> np.ndarray:
        return self.coefficients @ self.spec.design().T

    @cached_property
    def paths(self) -> Paths:
        return filter_series(self.parameters, self.mu, self.spec.data.values)

    @cached_property
    def gain(self) -> np.ndarray:
        """How much each draw's filter magnifies a disturbance: what the gain limit bounds."""
        return filter_gain(self.parameters, self.coefficients, self.spec.kernel_data())
