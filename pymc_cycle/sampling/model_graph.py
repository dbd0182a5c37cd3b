"""A PyMC model's log-density as a kernel, split into what is tempered and what is not."""

import math
from functools import cached_property
from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pytensor.compile import SharedVariable
from pytensor.graph.replace import graph_replace
from pytensor.graph.traversal import graph_inputs

from pymc_cycle.compiled.kernel import Kernel
from pymc_cycle.errors import InputError
from pymc_cycle.models.series_op import observed_values, series_of
from pymc_cycle.sampling.base import Point
from pymc_cycle.sampling.joined import Output, join

_REFERENCE_SCALE = 2.5


class ModelGraph:
    """The model, with its data as they are now, on one vector of its transformed values.

    The ladder must end in a proper distribution. So potentials are tempered, and so are the priors
    of the ``improper`` variables, which give way to a wide Cauchy about their ``start``.
    """

    def __init__(self, model: pm.Model, start: Point, improper: list[Any]) -> None:
        self.start = {value.name: np.asarray(start[value.name]) for value in model.value_vars}
        self.size = sum(value.size for value in self.start.values())
        series = series_of(model)
        proper = [rv for rv in model.free_RVs if rv not in improper]
        others = [rv for rv in model.observed_RVs if rv not in series]
        reference = sum(self._reference(model.rvs_to_values[rv]) for rv in improper)
        sums = [
            _logp(model, proper) + reference,
            _logp(model, [*improper, *others, *model.potentials]) - reference,
        ]
        self.series = [(y.owner, observed_values(model, y).astype(float)) for y in series]
        inputs = {
            Output(part=part, name=name, length=math.prod(x.type.shape)): x
            for part, (node, y) in enumerate(self.series)
            for name, x in node.op.kernel(node, y)[1].items()
        }
        self.outputs = sorted(inputs, key=lambda output: output.length)
        flat = _vector(sums + model.replace_rvs_by_values([inputs[key] for key in self.outputs]))
        watched = [flat, *(model.rvs_to_values[y] for y in series)]
        self.data = {x: x.get_value() for x in _shared(watched)}
        self.function = self._compile(model, flat)

    def _reference(self, value: Any) -> Any:
        return -pt.log1p(((value - self.start[value.name]) / _REFERENCE_SCALE) ** 2).sum()

    def _compile(self, model: pm.Model, flat: Any) -> Any:
        point, at = pt.tensor("point", dtype="float64", shape=(self.size,)), 0
        # As constants, the data are part of the compiled code, which then takes the point alone.
        replaced = {x: pt.constant(value, dtype=x.dtype) for x, value in self.data.items()}
        for value in model.value_vars:
            shape, size = self.start[value.name].shape, self.start[value.name].size
            piece = point[at : at + size].reshape(shape) if shape else point[at]
            replaced[value] = pt.specify_shape(pt.cast(piece, value.dtype), shape)
            at += size
        replaced = {old: old.type.filter_variable(new) for old, new in replaced.items()}
        flat = graph_replace(flat, replaced, strict=False)
        return pm.compile([point], [flat], mode="NUMBA", on_unused_input="ignore")

    @cached_property
    def kernel(self) -> Kernel:
        parts = [node.op.kernel(node, y)[0] for node, y in self.series]
        return join(self.function.vm.jit_fn, self.size, parts, self.outputs)

    def __getstate__(self) -> dict[str, Any]:
        # The kernel holds addresses, so another process makes its own.
        return {name: value for name, value in vars(self).items() if name != "kernel"}

    def is_current(self) -> bool:
        """Whether every ``pm.Data`` still holds what was compiled."""
        return all(
            np.array_equal(x.get_value(), old, equal_nan=True) for x, old in self.data.items()
        )

    def flat(self, point: Point) -> np.ndarray:
        return np.concatenate([np.ravel(point[name]) for name in self.start], dtype=float)

    def split(self, points: np.ndarray) -> Point:
        """The reverse of `flat`, on the last axis."""
        values, at, points, batch = {}, 0, points.copy(), points.shape[:-1]
        for name, start in self.start.items():
            piece = points[..., at : at + start.size].reshape(batch + start.shape)
            values[name] = np.asarray(piece, start.dtype, order="C")
            at += start.size
        return values


def _logp(model: pm.Model, variables: list[Any]) -> Any:
    return model.logp(variables) if variables else pt.constant(0.0, dtype="float64")


def _vector(pieces: list[Any]) -> Any:
    """Single numbers, and then longer vectors, in one. Joining many arrays is slow to compile."""
    pieces = [pt.cast(x, "float64") for x in pieces]
    single = [x[0] if x.ndim else x for x in pieces if x.type.shape in ((), (1,))]
    return pt.concatenate([pt.stack(single), *pieces[len(single) :]])


def _shared(outputs: list[Any]) -> list[Any]:
    shared = [x for x in graph_inputs(outputs) if isinstance(x, SharedVariable)]
    if not all(isinstance(x.type, pt.TensorType) for x in shared):
        raise InputError(
            "The model's log-density is itself random, as with pm.Minibatch or pm.Simulator, and "
            "tempering needs it exact. Pass the whole data, or use pm.sample_smc."
        )
    return shared
