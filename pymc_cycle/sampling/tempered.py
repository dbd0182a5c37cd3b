"""`TemperedMetropolis`: the tempered chain as a PyMC step method."""

import math
from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np
import pymc as pm

from pymc_cycle.checks import whole_number
from pymc_cycle.compiled.lanes import random_stream
from pymc_cycle.errors import InputError
from pymc_cycle.models.build import specification_of
from pymc_cycle.sampling.base import Point, Stats, Step
from pymc_cycle.sampling.chain import LEAST_ROUND, TemperedChain, own_ess, rates
from pymc_cycle.sampling.model_density import ModelDensity
from pymc_cycle.sampling.problem import density_of
from pymc_cycle.sampling.target import make_target, to_parameters
from pymc_cycle.sampling.until_converged import LONG, scouts_for

_FEWEST_SWEEPS, _BEFORE_SCOUTS, _BEFORE_STICKY = 10, 1000, 5000
_TUNING_SHARE = 0.7  # of a draw's sweeps: more tuning gains less than more sampling
# Four chains of 1,000 draws then have the ESS that convergence asks for.
_DRAWS_TO_JUDGE, _DRAWS_PER_EFFECTIVE = 250, 10


class TemperedMetropolis(Step):
    """Parallel tempering in compiled code, for any model whose variables are continuous.

    Each chain runs a ladder of walkers at temperatures from the posterior up to the prior. They
    start from prior draws, whatever the initial point. The temperatures and proposals are
    adapted while tuning and then frozen. `CycleModel.fit` runs the same chains, and lengthens
    them until they converge; ``pm.sample`` runs the length that you ask for.

    The model is compiled here, and the result is checked against ``model.logp``. A built-in
    model that is unchanged needs no compiling.

    Parameters
    ----------
    vars : list of TensorVariable, optional
        All the model's free variables, which is the default.
    sweeps : int, default 100
        The most sweeps of all temperatures for each draw. A chain starts with a tenth of them,
        or with 10, and takes more if it finds while tuning that its draws are too much alike.
    model : pymc.Model, optional
        By default the model in context.
    initial_point, compile_kwargs, rng, blocked : optional
        As for PyMC's own step methods.

    Raises
    ------
    InputError
        If a variable is discrete, or the density is zero wherever a chain could start.

    Notes
    -----
    Its statistics cover the sweeps of each draw: ``acceptance`` at the coldest temperature,
    ``swap_rate`` between neighbours, and ``round_trips`` from posterior to prior and back. A fit
    adds each rung's ``inverse_temperature`` and ``ladder_loglik``, for the evidence. A draw is one
    cold walker picked at random, so R-hat and the ESS need no correction.

    Observed variables and potentials are tempered, and priors are not; each chain draws its own
    starting points from them. Priors that cannot be drawn from, such as ``pm.Flat``, are tempered
    towards a wide Cauchy about the initial value, and the posterior must be proper. ``pm.Data`` is
    compiled in, and again after ``pm.set_data``.
    """

    name = "tempered_metropolis"
    stats_dtypes_shapes: ClassVar[dict] = {
        "acceptance": (np.float64, []),
        "swap_rate": (np.float64, []),
        "round_trips": (np.int64, []),
    }

    def __init__(
        self,
        vars: Sequence[Any] | None = None,
        *,
        sweeps: int = 100,
        model: pm.Model | None = None,
        initial_point: Point | None = None,
        compile_kwargs: dict | None = None,
        rng: Any = None,
        blocked: bool = True,
    ) -> None:
        model = pm.modelcontext(model)
        super().__init__(model.free_RVs if vars is None else vars, model, rng)
        if set(self.vars) != set(model.value_vars):
            raise InputError(
                "TemperedMetropolis moves all the model's variables together. Leave out vars, "
                "or use pc.BlockMetropolis for some of them."
            )
        self.sweeps = whole_number("sweeps", sweeps, 1)
        self.values = {rv.name: model.rvs_to_values[rv].name for rv in model.free_RVs}
        self.spec: Any = specification_of(model)
        self.compiled = None if self.spec else ModelDensity(model)

    def step(self, point: Point) -> tuple[Point, Stats]:
        """Run the sweeps of one draw."""
        if self.chain is None:
            self._start()
        chain = self.chain
        before = chain.ladder.counters.copy()
        sweeps = math.ceil(_TUNING_SHARE * self.spacing) if self.tune else self.spacing
        draw = chain.advance_on(self.stream, 1, sweeps)
        if self.tune:
            self.recent.append(draw.z[0])
            if chain.sweeps_since_adapting >= chain.sweeps / 2:
                self._adapt()
        moved = self.point_at(draw.z)
        moved = {
            name: np.asarray(moved[name], np.asarray(old).dtype) for name, old in point.items()
        }
        return moved, [rates(draw.counters[0] - before)]

    def _start(self) -> None:
        self.density = self.compiled.density() if self.compiled else density_of(self.spec)
        target = make_target(self.density, self.rng)
        self.chain = TemperedChain(target, self.rng, self.density.remedy)
        self.stream, self.scouted = random_stream(self.rng), self.density.dates < LONG
        self.spacing = self.fewest = min(self.sweeps, max(self.sweeps // 10, _FEWEST_SWEEPS))
        self.recent: list[np.ndarray] = []  # the draws since the last adaptation

    def _adapt(self, last: bool = False) -> None:
        chain, head = self.chain, self.density.kernel.head
        if chain.sweeps_since_adapting < LEAST_ROUND:
            return
        if head and not self.scouted and chain.sweeps >= _BEFORE_SCOUTS and not last:
            chain.send_scouts(scouts_for(self.density), head, self.rng, lambda _: None)
            self.scouted = True
        if len(self.recent) >= _DRAWS_TO_JUDGE:
            ess = np.quantile(own_ess(np.array(self.recent), chain.circular), 0.2)
            apart = _TUNING_SHARE * self.spacing * len(self.recent) / ess
            self.spacing = int(
                np.fmin(np.fmax(apart / _DRAWS_PER_EFFECTIVE, self.fewest), self.sweeps)
            )
        if head and chain.sweeps >= _BEFORE_STICKY:
            chain.remember_sticky_modes(self.rng)
        chain.adapt(self.rng)
        self.recent = []

    def __getstate__(self) -> dict[str, Any]:
        # A chain holds addresses in this process.
        return vars(self) | {"chain": None, "density": None}

    def point_at(self, z: np.ndarray) -> Point:
        """The model's transformed values at the compiled sampler's coordinates."""
        target = self.chain.target
        if self.compiled:  # its coordinates are the transformed values, standardised
            return self.compiled.graph.split(target.offset + target.width * z[0])
        # PyMC's log and interval transforms are ours, but for the units.
        coordinates = self.density.named(z)
        natural = self.density.named(to_parameters(target, z))
        point = {}
        for name, values in self.spec.complete(natural, self.rng).items():
            key = self.values[name]
            value = coordinates[name][0] if key.endswith("_interval__") else values[0]
            point[key] = np.asarray(np.log(value) if key.endswith("_log__") else value)
        return point

    def stop_tuning(self) -> None:
        """Learn from the last, unfinished round if it is long enough, and freeze."""
        if self.tune and self.chain and self.chain.sweeps_since_adapting > self.chain.sweeps / 4:
            self._adapt(last=True)
        self.tune = False
