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
    """The inputs of a `StochasticCycle`, in the order of its node.

    ``alpha_A`` and ``alpha_P`` have an element for each pair of an amplitude and a phase: one, or
    one for each cycle. ``phi``, ``A0`` and the deltas run through those pairs in turn.
    """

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
    x_A: Tensor  # (date, regressor)
    x_P: Tensor
    centres: Tensor  # of both
    delta_A: Tensor
    delta_P: Tensor


class Predictions(NamedTuple):
    """For each date: the one-step mean, and its slopes in each A_{t-1} and then each P_{t-1}."""

    mean: Tensor
    slopes: list[Tensor]


def pushes(x: Inputs) -> list[Tensor]:
    """What regressors add to the amplitudes and to the phases, as (date, pair), if anything."""
    in_A, pairs = x.x_A.type.shape[1], x.alpha_A.type.shape[0]
    if not x.centres.type.shape[0]:
        return []
    terms = (x.x_A, x.centres[:in_A], x.delta_A), (x.x_P, x.centres[in_A:], x.delta_P)
    found = [
        ((values - centres)[:, None] * delta.reshape((pairs, columns))).sum(axis=2)
        if (columns := values.type.shape[1])
        else None
        for values, centres, delta in terms
    ]
    zeros = pt.zeros_like(found[0] if in_A else found[1])
    return [zeros if push is None else push for push in found]


def run(x: Inputs, values: Tensor, *, observed: bool) -> Predictions:
    """Filter observations, where NaN is a gap, or else run freely on innovations."""
    n, pairs, lags = values.shape[0], x.alpha_A.type.shape[0], x.phi.type.shape[0]
    pushed = [push[:, g] for push in pushes(x) for g in range(pairs)]
    moved = _moved(pairs, lags)

    def step(x: Inputs, t: Tensor, value: Tensor, present: Tensor, mu: Tensor, *rest: Any) -> list:
        push, state = rest[: len(pushed)], rest[len(pushed) :]
        mean, slopes_A, slopes_P = mu + state[-1], [], []
        for g in range(pairs):
            amplitude, P = x.a + state[moved[g]], state[lags + g]
            waves = list(zip(x.q, x.lam, x.p, strict=True))[g::pairs]
            wave = sum(q * pt.sin(lam * (t + p + P)) for q, lam, p in waves)
            slope = sum(q * lam * pt.cos(lam * (t + p + P)) for q, lam, p in waves)
            mean += amplitude * wave
            slopes_A.append(wave)
            slopes_P.append(amplitude * slope)
        new = _advance(x, state, present * (value - mean) if observed else value)
        for i, added in zip(moved, push, strict=False):
            new[i] += added
        return [*new, mean, *slopes_A, *slopes_P]

    gap, state = pt.isnan(values), [*_items(x.A0), *(_zero() for _ in range(pairs)), x.L0]
    outputs = _scan(
        step,
        x,
        sequences=[
            pt.arange(1, n + 1, dtype="float64"),
            pt.switch(gap, 0.0, values),
            pt.cast(~gap, "float64"),
            pt.broadcast_to(x.mu, (n,)),
            *(pt.specify_shape(push, (n,)) for push in pushed),
        ],
        outputs_info=[*state, *[None] * (1 + 2 * pairs)],
    )
    return Predictions(outputs[len(state)], outputs[len(state) + 1 :])


def gain_squared(x: Inputs, y: Tensor, steps: Predictions, *, level: bool) -> Tensor:
    """tr(S_t) / (d t) for each date, with S_t = J_t S_{t-1} J_t' + I.

    J_t is the Jacobian of the filter's update of its d states: each A and L in units of ``scale``,
    and each P in radians of the fastest cycle that it moves.
    """
    pairs, lags = x.alpha_A.type.shape[0], x.phi.type.shape[0]
    d, moved = lags + pairs + level, _moved(pairs, lags)
    entries = list(combinations_with_replacement(range(d), 2))  # S is symmetric

    def step(x: Inputs, present: Tensor, *rest: Tensor) -> list[Tensor]:
        slopes, upper = rest[: len(moved)], rest[len(moved) :]

        def times_J(column: Sequence[Tensor]) -> list[Tensor]:
            # The update is linear in the states and the innovation, so it serves for changes too.
            change = [*column, *[0.0] * (not level)]
            mean = sum(slope * change[i] for slope, i in zip(slopes, moved, strict=True))
            return _advance(x, change, -present * (mean + change[-1]))[:d]

        radians = [1 / reduce(pt.maximum, x.lam[g::pairs]) for g in range(pairs)]
        units = [*[x.scale] * lags, *radians, x.scale]
        S = dict(zip(entries, upper, strict=True))
        JS = [times_J([S[min(i, j), max(i, j)] for i in range(d)]) for j in range(d)]
        JSJ = [times_J(row) for row in zip(*JS, strict=True)]
        # S stays in the states' own units, which therefore appear in I and in the trace.
        S = {(i, j): JSJ[i][j] + units[i] ** 2 if i == j else JSJ[i][j] for i, j in entries}
        return [*S.values(), sum(S[i, i] / units[i] ** 2 for i in range(d))]

    *_, trace = _scan(
        step,
        x,
        sequences=[pt.cast(~pt.isnan(y), "float64"), *steps.slopes],
        outputs_info=[*(_zero() for _ in entries), None],
    )
    return trace / (d * pt.arange(1, y.shape[0] + 1))


def _scan(step: Callable[..., list], x: Inputs, *, sequences: list, outputs_info: list) -> list:
    """Scan ``step(x, *sequences, *states)``, where x has lists of scalars for its vectors."""
    vectors = "q", "lam", "p", "phi", "alpha_A", "alpha_P"
    groups = {name: _items(getattr(x, name)) for name in vectors}
    names = "a", "phi_L", "alpha_L", "scale"
    constants = [getattr(x, name) for name in names] + list(chain(*groups.values()))

    def unpacked(*arguments: Tensor) -> list:
        rest = iter(arguments[-len(constants) :])
        inner = {name: next(rest) for name in names}
        inner |= {name: [next(rest) for _ in group] for name, group in groups.items()}
        return step(x._replace(**inner), *arguments[: -len(constants)])

    return pytensor.scan(
        unpacked, sequences, outputs_info, constants, strict=True, return_updates=False
    )


def _moved(pairs: int, lags: int) -> list[int]:
    """Where each newest A and then each P is, among the states: all lags, the phases, the level."""
    return [*range(0, lags, lags // pairs), *range(lags, lags + pairs)]


def _advance(x: Inputs, state: Sequence[Tensor], eps: Tensor) -> list[Tensor]:
    order, lags = len(x.phi) // len(x.alpha_A), []
    for g, alpha in enumerate(x.alpha_A):
        phi, A = (items[g * order : (g + 1) * order] for items in (x.phi, state))
        newest = sum(weight * lag for weight, lag in zip(phi, A, strict=True)) + alpha * eps
        lags += [newest, *A[:-1]]
    phases = [P + alpha * eps for P, alpha in zip(state[len(lags) : -1], x.alpha_P, strict=True)]
    return [*lags, *phases, x.phi_L * state[-1] + x.alpha_L * eps]


def _items(vector: Tensor) -> list[Tensor]:
    return [vector[i] for i in range(vector.type.shape[0])]


def _zero() -> Tensor:
    return pt.constant(0.0, dtype="float64")
