"""Arithmetic on named inputs, written once and worked out on lanes, in numpy or in PyTensor."""

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from pymc_cycle.statespace.layout import NUMBER, OPERATIONS

INPUT = "input"
ARITHMETIC = {"add": operator.add, "sub": operator.sub, "mul": operator.mul}
ARITHMETIC |= {"div": operator.truediv}
# A `Term` or a plain number.
Value = Any


class Term:
    """An operation on its ``arguments``. Those of an input are its name and its position."""

    __slots__ = ("arguments", "operation")

    def __init__(self, operation: str, *arguments: Any) -> None:
        self.operation, self.arguments = operation, arguments

    def __add__(self, other: Value) -> Value:
        return self if other == 0 else Term("add", self, other)

    def __mul__(self, other: Value) -> Value:
        return 0.0 if other == 0 else self if other == 1 else Term("mul", self, other)

    __radd__, __rmul__ = __add__, __mul__

    def __sub__(self, other: Value) -> Value:
        return Term("sub", self, other)

    def __rsub__(self, other: Value) -> Value:
        return Term("sub", other, self)

    def __neg__(self) -> Value:
        return Term("sub", 0.0, self)

    def __truediv__(self, other: Value) -> Value:
        return self if other == 1 else Term("div", self, other)

    def __rtruediv__(self, other: Value) -> Value:
        return 0.0 if other == 0 else Term("div", other, self)

    def __pow__(self, power: float) -> Value:
        if power in (1, 2, 3):
            return self if power == 1 else self * self ** (power - 1)
        return Term("sqrt", self) if power == 0.5 else exp(power * Term("log", self))


def _function(name: str) -> Callable[[Value], Value]:
    return lambda x: Term(name, x) if isinstance(x, Term) else getattr(np, name)(x)


exp, sin, cos = map(_function, ("exp", "sin", "cos"))


def inputs(sizes: Mapping[str, int]) -> dict[str, list[Term]]:
    return {name: [Term(INPUT, name, i) for i in range(size)] for name, size in sizes.items()}


def in_order(values: Iterable[Value]) -> list[Value]:
    """All the terms and numbers that the values need, each after its arguments."""
    found: dict[Value, None] = {}

    def visit(value: Value) -> None:
        if value not in found:
            if isinstance(value, Term) and value.operation != INPUT:
                for argument in value.arguments:
                    visit(argument)
            found[value] = None

    for value in values:
        visit(value)
    return list(found)


def first_rows(sizes: Mapping[str, int], first: int) -> dict[str, int]:
    return dict(zip(sizes, accumulate(sizes.values(), initial=first), strict=False))


def program_of(
    values: Iterable[Value], sizes: Mapping[str, int], first: int
) -> tuple[list[tuple[float, float, float]], dict[Value, int]]:
    """Lines of an operation and the rows of its arguments, or of `NUMBER` and one; and all rows.

    The inputs have the rows from ``first`` on, and each line's result follows in turn.
    """
    firsts, rows = first_rows(sizes, first), dict[Value, int]()
    lines: list[tuple[float, float, float]] = []
    for value in in_order(values):
        if isinstance(value, Term) and value.operation == INPUT:
            rows[value] = firsts[value.arguments[0]] + value.arguments[1]
            continue
        rows[value] = first + sum(sizes.values()) + len(lines)
        if isinstance(value, Term):
            arguments = rows[value.arguments[0]], rows[value.arguments[-1]]
            lines.append((OPERATIONS.index(value.operation), *arguments))
        else:
            lines.append((NUMBER, float(value), 0))
    return lines, rows


def evaluate(values: Sequence[Value], given: Mapping[str, np.ndarray]) -> np.ndarray:
    """In numpy. The values, as the elements of each of the ``given``, are on the last axis."""
    known: dict[Value, Any] = {}
    for value in in_order(values):
        if not isinstance(value, Term):
            known[value] = np.float64(value)
        elif value.operation == INPUT:
            known[value] = given[value.arguments[0]][..., value.arguments[1]]
        else:
            function = ARITHMETIC.get(value.operation) or getattr(np, value.operation)
            known[value] = function(*(known[argument] for argument in value.arguments))
    return np.stack(np.broadcast_arrays(*(known[value] for value in values)), axis=-1)
