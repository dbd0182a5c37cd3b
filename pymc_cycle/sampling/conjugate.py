"""`ConjugatePrecision`: the paper's Gibbs draw for a precision."""

from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pymc.logprob.transforms import LogTransform
from pytensor.graph.traversal import ancestors
from pytensor.scalar import Cast
from pytensor.tensor.random.basic import GammaRV

from pymc_cycle.errors import InputError
from pymc_cycle.sampling.base import Point, PointFunction, Stats, Step


class ConjugatePrecision(Step):
    r"""Draws the precision of a `StochasticCycle` from its exact conditional distribution.

    With a Gamma prior and m observed dates,
    :math:`\text{precision} \mid \text{rest} \sim
    \text{Gamma}(\text{shape} + m/2,\ \text{rate} + \sum_t \epsilon_t^2 / 2)`.

    Parameters
    ----------
    vars : list of TensorVariable
        One scalar ``pm.Gamma`` variable. It must be the precision of one or more observed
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
        precision = model.values_to_rvs[self.vars[0]]
        offered = [y for y in model.observed_RVs if hasattr(y.owner.op, "normal_errors")]
        terms = {y: y.owner.op.normal_errors(y, model) for y in offered}
        cycles = {y: others for y, (own, others, _) in terms.items() if _uncast(own) is precision}
        if obstacle := _obstacle(model, precision, cycles):
            raise InputError(
                f"The Gamma draw for {precision.name!r} would not be exact: {obstacle}. "
                "Sample it with pc.BlockMetropolis or pm.NUTS instead."
            )
        self.logged = model.rvs_to_transforms[precision] is not None
        errors = pt.concatenate([terms[y][-1] for y in cycles])
        gap = pt.concatenate([pt.isnan(model.rvs_to_values[y]) for y in cycles])
        shape, scale = precision.owner.op.dist_params(precision.owner)
        outputs = [shape + pt.sum(~gap) / 2, 1 / scale, pt.sum(pt.switch(gap, 0.0, errors**2))]
        self.conditional = PointFunction(
            model, model.replace_rvs_by_values(outputs), initial_point, compile_kwargs
        )

    def step(self, point: Point) -> tuple[Point, Stats]:
        """Draw once."""
        shape, prior_rate, squares = self.conditional(point)
        precision = self.rng.gamma(shape) / (prior_rate + squares / 2)
        value = np.asarray(np.log(precision) if self.logged else precision, self.vars[0].dtype)
        return point | {self.vars[0].name: value}, [{"squared_errors": float(squares)}]


def _uncast(value: Any) -> Any:
    """The distributions widen single-precision inputs."""
    cast = value.owner and isinstance(getattr(value.owner.op, "scalar_op", None), Cast)
    return value.owner.inputs[0] if cast else value


def _obstacle(model: pm.Model, precision: Any, cycles: dict[Any, list]) -> str | None:
    if not isinstance(precision.owner.op, GammaRV) or precision.ndim:
        return "its prior is not a scalar pm.Gamma"
    if not isinstance(model.rvs_to_transforms[precision], LogTransform | None):
        return "it has a transform other than the logarithm"
    if not cycles:
        return "it is not itself the precision of an observed StochasticCycle"
    for variable in [*model.basic_RVs, *model.potentials]:
        if variable in cycles:
            used = cycles[variable]
        elif variable in model.potentials:
            used = [variable]
        else:
            used = variable.owner.inputs
        if {precision, model.rvs_to_values[precision]} & set(
            ancestors(used, blockers=model.basic_RVs)
        ):
            return f"{variable.name!r} also depends on it in another way"
    return None
