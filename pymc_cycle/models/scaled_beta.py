"""The Beta distribution on an interval, so that such a parameter is itself a free variable."""

from typing import Any

import pymc as pm
import pytensor.tensor as pt
from pymc.distributions.distribution import Continuous, SymbolicRandomVariable
from pymc.distributions.shape_utils import implicit_size_from_params, rv_size_is_none
from pymc.distributions.transforms import Interval, _default_transform
from pymc.pytensorf import normalize_rng_param
from pytensor.tensor.random.utils import normalize_size_param

from pymc_cycle.compat import draw_from

Tensor = Any


class ScaledBetaRV(SymbolicRandomVariable):
    name = "scaled_beta"
    extended_signature = "[rng],[size],(),(),(),()->[rng],()"
    _print_name = ("ScaledBeta", "\\operatorname{ScaledBeta}")

    @classmethod
    def rv_op(cls, *inputs: Tensor, size: Any = None, rng: Any = None) -> Tensor:
        inputs = tuple(map(pt.as_tensor, inputs))
        rng, size = normalize_rng_param(rng), normalize_size_param(size)
        if rv_size_is_none(size):
            size = implicit_size_from_params(*inputs, ndims_params=cls.ndims_params)
        lower, upper, alpha, beta = inner = [value.type() for value in inputs]
        inner_size = size.type()
        next_rng, unit = draw_from(pt.random.beta, alpha, beta, size=inner_size, rng=rng)
        draws = lower + (upper - lower) * unit
        return cls(inputs=[rng, inner_size, *inner], outputs=[next_rng, draws])(rng, size, *inputs)


class ScaledBetaDistribution(Continuous):
    rv_type = ScaledBetaRV
    rv_op = ScaledBetaRV.rv_op

    @classmethod
    def dist(cls, lower: Any, upper: Any, alpha: Any, beta: Any, **kwargs: Any) -> Tensor:
        inputs = [pt.as_tensor(value, dtype="float64") for value in (lower, upper, alpha, beta)]
        return super().dist(inputs, **kwargs)

    def support_point(rv: Tensor, size: Tensor, *inputs: Tensor) -> Tensor:
        lower, upper, alpha, beta = inputs
        return pt.full(size, lower + (upper - lower) * alpha / (alpha + beta))

    def logp(value: Tensor, lower: Tensor, upper: Tensor, alpha: Tensor, beta: Tensor) -> Tensor:
        width = upper - lower
        return pm.logp(pm.Beta.dist(alpha, beta), (value - lower) / width) - pt.log(width)


@_default_transform.register(ScaledBetaRV)
def _interval(op: ScaledBetaRV, rv: Tensor) -> Interval:
    return Interval(bounds_fn=_bounds)


def _bounds(rng: Any, size: Tensor, lower: Tensor, upper: Tensor, *shapes: Tensor) -> tuple:
    return lower, upper
