"""Many `Term`s as one PyTensor op. As a graph of scalars they would take minutes to compile."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pytensor.tensor as pt
from pytensor.graph.basic import Apply
from pytensor.graph.op import Op
from pytensor.link.numba.dispatch import basic as numba_basic

from pymc_cycle.compiled.jit import compiled
from pymc_cycle.statespace.layout import ADD, COS, DIV, EXP, LOG, MUL, NUMBER, SIN, SQRT, SUB
from pymc_cycle.statespace.terms import Value, program_of

Tensor = Any


def stacked(values: Sequence[Value], given: Mapping[str, Tensor]) -> Tensor:
    """The values as one vector, from vectors of known lengths."""
    sizes = {name: x.type.shape[0] for name, x in given.items()}
    lines, rows = program_of(values, sizes, 0)
    op = _Program(tuple(lines), tuple(rows[value] for value in values))
    return op(pt.concatenate([x for name, x in given.items() if sizes[name]]))


@compiled
def _work_out(lines: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The inputs and each line's value; and its derivatives in its two arguments."""
    known, slopes = np.empty(len(x) + len(lines)), np.zeros((len(lines), 2))
    for k in range(len(x)):
        known[k] = x[k]
    for k in range(len(lines)):
        operation, value, by_a, by_b = lines[k, 0], lines[k, 1], 0.0, 0.0
        if operation != NUMBER:
            a, b = known[int(lines[k, 1])], known[int(lines[k, 2])]
            if operation == ADD:
                value, by_a, by_b = a + b, 1.0, 1.0
            elif operation == SUB:
                value, by_a, by_b = a - b, 1.0, -1.0
            elif operation == MUL:
                value, by_a, by_b = a * b, b, a
            elif operation == DIV:
                value, by_a, by_b = a / b, 1 / b, -a / (b * b)
            elif operation == EXP:
                value = by_a = math.exp(a)
            elif operation == LOG:
                value, by_a = math.log(a), 1 / a
            elif operation == SQRT:
                value, by_a = math.sqrt(a), 0.5 / math.sqrt(a)
            elif operation == SIN:
                value, by_a = math.sin(a), math.cos(a)
            elif operation == COS:
                value, by_a = math.cos(a), -math.sin(a)
        known[len(x) + k], slopes[k, 0], slopes[k, 1] = value, by_a, by_b
    return known, slopes


@compiled
def _forward(lines: np.ndarray, outputs: np.ndarray, x: np.ndarray) -> np.ndarray:
    return _work_out(lines, x)[0][outputs]


@compiled
def _backward(
    lines: np.ndarray, outputs: np.ndarray, x: np.ndarray, pull: np.ndarray
) -> np.ndarray:
    slopes, pulls = _work_out(lines, x)[1], np.zeros(len(x) + len(lines))
    for k in range(len(outputs)):
        pulls[outputs[k]] += pull[k]
    for k in range(len(lines) - 1, -1, -1):
        if lines[k, 0] != NUMBER and pulls[len(x) + k] != 0:
            for side in range(2):
                pulls[int(lines[k, 1 + side])] += pulls[len(x) + k] * slopes[k, side]
    return pulls[: len(x)].copy()


class _Lines(Op):
    __props__ = ("lines", "outputs")

    def __init__(self, lines: tuple, outputs: tuple[int, ...]) -> None:
        self.lines, self.outputs = lines, outputs
        self.arrays = np.array(lines, float).reshape(-1, 3), np.array(outputs)

    def __str__(self) -> str:
        return f"{type(self).__name__}{{{hash((self.lines, self.outputs))}}}"


class _Program(_Lines):
    gufunc_signature = "(i)->(o)"

    def make_node(self, x: Tensor) -> Apply:
        return Apply(self, [x], [pt.tensor(dtype="float64", shape=(len(self.outputs),))])

    def perform(self, node: Apply, inputs: list, storage: list) -> None:
        storage[0][0] = _forward(*self.arrays, np.array(inputs[0], float))

    def infer_shape(self, *_: Any) -> list[tuple]:
        return [(len(self.outputs),)]

    def pullback(self, inputs: list, outputs: list, pulls: list) -> list[Tensor]:
        return [_Pullback(self.lines, self.outputs)(*inputs, *pulls)]

    if not hasattr(Op, "pullback"):  # its name before PyTensor 3
        L_op = pullback


class _Pullback(_Lines):
    def make_node(self, x: Tensor, pull: Tensor) -> Apply:
        return Apply(self, [x, pt.as_tensor(pull)], [x.type()])

    def perform(self, node: Apply, inputs: list, storage: list) -> None:
        storage[0][0] = _backward(*self.arrays, *(np.array(x, float) for x in inputs))


@numba_basic.numba_funcify.register(_Program)
def _forward_in_numba(op: _Program, **_: Any) -> Callable:
    lines, outputs = op.arrays
    return numba_basic.numba_njit(lambda x: _forward(lines, outputs, x))


@numba_basic.numba_funcify.register(_Pullback)
def _backward_in_numba(op: _Pullback, **_: Any) -> Callable:
    lines, outputs = op.arrays
    return numba_basic.numba_njit(lambda x, pull: _backward(lines, outputs, x, pull))
