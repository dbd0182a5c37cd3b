"""The recursion as PyTensor scans: the definition that the compiled kernel is tested against.

Cycles and lags are unrolled, so that a step is scalar arithmetic. PyTensor fuses that into one
operation, which compiles and runs many times faster than small vectors and matrices do.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from itertools import chain, combinations_with_replacement
from typing import Any, NamedTuple

import pytensor
import pytensor.tensor as pt

Tensor = Any


class Inputs(NamedTuple):
    """The inputs of a `StochasticCycle`, in the order of its node."""

    a: Tensor
    q: Tensor
    lam: Tensor
    p: Tensor
    phi: Tensor
    A0: Tensor
    alpha_A: Tensor
    alpha_P: Tensor
    phi_L: Tensor
    alpha_L: Tensor
    omega: Tensor
    mu: Tensor
    gain_limit: Tensor
    scale: Tensor
    L0: Tensor


class Predictions(NamedTuple):
    """For each date: the one-step mean, and its slopes in A_{t-1} and P_{t-1}."""

    mean: Tensor
    slope_A: Tensor
    slope_P: Tensor


def run(x: Inputs, values: Tensor, *, observed: bool) -> Predictions:
    """Filter observations, where NaN is a gap, or else run freely on innovations."""
    n = values.shape[0]

    def step(
        x: Inputs, t: Tensor, value: Tensor, present: Tensor, mu: Tensor, *state: Tensor
    ) -> list:
        *A, P, L = state
        waves = list(zip(x.q, x.lam, x.p, strict=True))
        wave = sum(q * pt.sin(lam * (t + p + P)) for q, lam, p in waves)
        slope = sum(q * lam * pt.cos(lam * (t + p + P)) for q, lam, p in waves)
        mean = mu + (x.a + A[0]) * wave + L
        eps = present * (value - mean) if observed else value
        return [*_advance(x, state, eps), mean, wave, (x.a + A[0]) * slope]

    gap = pt.isnan(values)
    outputs = _scan(
        step,
        x,
        sequences=[
            pt.arange(1, n + 1, dtype="float64"),
            pt.switch(gap, 0.0, values),
            pt.cast(~gap, "float64"),
            pt.broadcast_to(x.mu, (n,)),
        ],
        outputs_info=[*_items(x.A0), _zero(), x.L0, None, None, None],
    )
    return Predictions(*outputs[-3:])


def gain_squared(x: Inputs, y: Tensor, steps: Predictions, *, level: bool) -> Tensor:
    """tr(S_t) / (d t) for each date, with S_t = J_t S_{t-1} J_t' + I.

    J_t is the Jacobian of the filter's update of its d states: A and L in units of ``scale``,
    and P in radians of the fastest cycle.
    """
    d = x.phi.type.shape[0] + 1 + level
    entries = list(combinations_with_replacement(range(d), 2))  # S is symmetric

    def step(
        x: Inputs, slope_A: Tensor, slope_P: Tensor, present: Tensor, *upper: Tensor
    ) -> list[Tensor]:
        def times_J(column: Sequence[Tensor]) -> list[Tensor]:
            # The update is linear in the states and the innovation, so it serves for changes too.
            *A, P, L = change = [*column, *[0.0] * (not level)]
            return _advance(x, change, -present * (slope_A * A[0] + slope_P * P + L))[:d]

        units = [*[x.scale] * len(x.phi), 1 / reduce(pt.maximum, x.lam), x.scale]
        S = dict(zip(entries, upper, strict=True))
        JS = [times_J([S[min(i, j), max(i, j)] for i in range(d)]) for j in range(d)]
        JSJ = [times_J(row) for row in zip(*JS, strict=True)]
        # S stays in the states' own units, which therefore appear in I and in the trace.
        S = {(i, j): JSJ[i][j] + units[i] ** 2 if i == j else JSJ[i][j] for i, j in entries}
        return [*S.values(), sum(S[i, i] / units[i] ** 2 for i in range(d))]

    *_, trace = _scan(
        step,
        x,
        sequences=[steps.slope_A, steps.slope_P, pt.cast(~pt.isnan(y), "float64")],
        outputs_info=[*(_zero() for _ in entries), None],
    )
    return trace / (d * pt.arange(1, y.shape[0] + 1))


def _scan(step: Callable[..., list], x: Inputs, *, sequences: list, outputs_info: list) -> list:
    """Scan ``step(x, *sequences, *states)``, where x has lists of scalars for its vectors."""
    groups = {name: _items(getattr(x, name)) for name in ("q", "lam", "p", "phi")}
    names = "a", "alpha_A", "alpha_P", "phi_L", "alpha_L", "scale"
    constants = [getattr(x, name) for name in names] + list(chain(*groups.values()))

    def unpacked(*arguments: Tensor) -> list:
        rest = iter(arguments[-len(constants) :])
        inner = {name: next(rest) for name in names}
        inner |= {name: [next(rest) for _ in group] for name, group in groups.items()}
        return step(x._replace(**inner), *arguments[: -len(constants)])

    return pytensor.scan(
        unpacked, sequences, outputs_info, constants, strict=True, return_updates=False
    )


def _advance(x: Inputs, state: Sequence[Tensor], eps: Tensor) -> list[Tensor]:
    *A, P, L = state
    newest = sum(weight * lag for weight, lag in zip(x.phi, A, strict=True)) + x.alpha_A * eps
    return [newest, *A[:-1], P + x.alpha_P * eps, x.phi_L * L + x.alpha_L * eps]


def _items(vector: Tensor) -> list[Tensor]:
    return [vector[i] for i in range(vector.type.shape[0])]


def _zero() -> Tensor:
    return pt.constant(0.0, dtype="float64")
