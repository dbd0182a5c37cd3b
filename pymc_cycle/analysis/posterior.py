"""A posterior with its named paths: what every analysis starts from."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
import xarray as xr

from pymc_cycle.checks import yes_or_no
from pymc_cycle.models.contract import Specification
from pymc_cycle.models.paths import Paths, Process
from pymc_cycle.sampling.problem import convergence_of, reported

# Paths take draws x dates numbers each, so long series use evenly thinned draws.
MAX_PATH_SIZE = 4_000_000
# Chains take the first children of the run's seed; these streams are far from those.
PREDICTIONS, _STATES = 2**31, 2**31 + 1


@dataclass(frozen=True, eq=False, kw_only=True)
class Posterior:
    """The draws of a fit with the specification that they belong to."""

    spec: Specification
    draws: xr.Dataset
    stats: xr.Dataset
    random_seed: int
    inputs: xr.Dataset | None = None  # what the process takes, if the model is the user's own
    _latest: dict = field(default_factory=dict, init=False, repr=False)  # see `run_on`

    def rng(self, stream: int) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(self.random_seed, spawn_key=(stream,)))

    @property
    def path_draws(self) -> int:
        """The number of draws that have paths."""
        return len(self.pooled(str(next(iter(self.inputs or self.draws)))))

    def pooled(self, name: str) -> np.ndarray:
        """One variable with its chains joined, thinned as the paths are."""
        source = self.inputs or self.draws
        values = np.concatenate(source[name].transpose("chain", "draw", ...).to_numpy())
        return values[:: -(-len(values) * self.spec.path_size // MAX_PATH_SIZE)]

    @cached_property
    def process(self) -> Process:
        names = self.inputs or [parameter.name for parameter in self.spec.parameters]
        values = {str(name): self.pooled(str(name)) for name in names}
        return self.spec.process(values, self.rng(_STATES))

    @cached_property
    def paths(self) -> Paths:
        if self.process.extends_all:
            return self.run_on(1, self.rng(PREDICTIONS)).first(self.spec.data.n)
        return self.process.paths

    def run_on(
        self, h: int, rng: np.random.Generator, regressors: np.ndarray | None = None
    ) -> Paths:
        """The sample and ``h`` or more later dates. Regressors stay at their last known values.

        The latest futures are kept, as most results ask for the same ones.
        """
        known = self.spec.regressors.to_numpy(float)
        last = known[-1:] if regressors is None else regressors
        future = np.vstack([last, last[-1:].repeat(max(h, self.process.reach) - len(last), axis=0)])
        key = repr(rng.bit_generator.state), future.shape, future.tobytes()
        if key not in self._latest:
            self._latest.clear()
            self._latest[key] = self.process.extend(future, rng), rng.bit_generator.state
        paths, rng.bit_generator.state = self._latest[key]
        return paths

    def upright(self, values: np.ndarray) -> np.ndarray:
        """Turned, if need be, so that higher is better."""
        return -values if self.spec.invert else values

    def seen(self, filtered: bool) -> Paths:
        """The paths given all the data, or given the data up to each date."""
        return self.process.filtered if yes_or_no("filtered", filtered) else self.paths

    @property
    def scalars(self) -> dict[str, np.ndarray]:
        return reported(self.spec, self.draws)

    @cached_property
    def convergence(self) -> pd.DataFrame:
        return convergence_of(self.spec, self.draws)
