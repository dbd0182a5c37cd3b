"""`ConjugatePrecision`: the paper's Gibbs draw for omega."""

from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pymc.logprob.transforms import LogTransform
from pytensor.graph.traversal import ancestors
from pytensor.tensor.random.basic import GammaRV

from pymc_cycle.errors import InputError
from pymc_cycle.model.distribution import StochasticCycle, inputs_of, is_cycle
from pymc_cycle.sampling.base import Point, PointFunction, Stats, Step


class ConjugatePrecision(Step):
    r"""Draws the precision of a `StochasticCycle` from its exact conditional distribution.

    With a Gamma prior and m observed dates,
    :math:`\omega \mid \text{rest} \sim
    \text{Gamma}(\text{shape} + m/2,\ \text{rate} + \sum_t \epsilon_t^2 / 2)`.

    Parameters
    ----------
    vars : list of TensorVariable
        One scalar ``pm.Gamma`` variable. It must be the ``omega`` of one or more observed
        cycles, and nothing else in the model may depend on it.
    model : pymc.Model, optional
        By default the model in context.
    initial_point, compile_kwargs, rng, blocked : optional
        As for PyMC's own step methods.

    Raises
    ------
    InputError
        If the draw would not be exact in this model.
    """

    name = "conjugate_precision"
    stats_dtypes_shapes: ClassVar[dict] = {"squared_errors": (np.float64, [])}

    def __init__(
        self,
        vars: Sequence[Any],
        *,
        model: pm.Model | None = None,
        initial_point: Point | None = None,
        compile_kwargs: dict | None = None,
        rng: Any = None,
        blocked: bool = True,
    ) -> None:
        model = pm.modelcontext(model)
        super().__init__(vars, model, rng)
        if len(self.vars) != 1:
            raise InputError("ConjugatePrecision takes one precision. Give each its own step.")
        omega = model.values_to_rvs[self.vars[0]]
        cycles = [y for y in model.observed_RVs if is_cycle(y) and inputs_of(y).omega is omega]
        if obstacle := _obstacle(model, omega, cycles):
            raise InputError(
                f"The Gamma draw for {omega.name!r} would not be exact: {obstacle}. "
                "Sample it with pc.BlockMetropolis or pm.NUTS instead."
            )
        self.logged = model.rvs_to_transforms[omega] is not None
        errors = pt.concatenate(
            [model.rvs_to_values[y] - StochasticCycle.one_step_mean(y, model) for y in cycles]
        )
        gap = pt.concatenate([pt.isnan(model.rvs_to_values[y]) for y in cycles])
        shape, scale = omega.owner.op.dist_params(omega.owner)
        outputs = [shape + pt.sum(~gap) / 2, 1 / scale, pt.sum(pt.switch(gap, 0.0, errors**2))]
        self.conditional = PointFunction(
            model, model.replace_rvs_by_values(outputs), initial_point, compile_kwargs
        )

    def step(self, point: Point) -> tuple[Point, Stats]:
        """Draw once."""
        shape, prior_rate, squares = self.conditional(point)
        omega = self.rng.gamma(shape) / (prior_rate + squares / 2)
        value = np.asarray(np.log(omega) if self.logged else omega)
        return point | {self.vars[0].name: value}, [{"squared_errors": float(squares)}]


def _obstacle(model: pm.Model, omega: Any, cycles: list[Any]) -> str | None:
    if not isinstance(omega.owner.op, GammaRV) or omega.ndim:
        return "its prior is not a scalar pm.Gamma"
    if not isinstance(model.rvs_to_transforms[omega], LogTransform | None):
        return "it has a transform other than the logarithm"
    if not cycles:
        return "it is not itself the omega of an observed StochasticCycle"
    for variable in [*model.basic_RVs, *model.potentials]:
        if variable in cycles:
            used = [
                value for name, value in inputs_of(variable)._asdict().items() if name != "omega"
            ]
        elif variable in model.potentials:
            used = [variable]
        else:
            used = variable.owner.inputs
        if {omega, model.rvs_to_values[omega]} & set(ancestors(used, blockers=model.basic_RVs)):
            return f"{variable.name!r} also depends on it in another way"
    return None
