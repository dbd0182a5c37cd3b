"""From a `System` to the plan that the compiled passes follow."""

from collections.abc import Mapping, Sequence
from itertools import accumulate, chain

import numpy as np

from pymc_cycle.compiled.kernel import FREE_ROW, Kernel
from pymc_cycle.statespace import layout
from pymc_cycle.statespace.kernel import log_likelihood
from pymc_cycle.statespace.system import Row, System, Tails, Vector, plus, times
from pymc_cycle.statespace.terms import INPUT, Term, Value, in_order

Pairs = list[tuple[int, Value]]
_NORMAL = Tails(nu=1.0, alpha_h=0.0, phi_h=0.0, noise_share=0.0, threshold=0.0)


def make_kernel(
    system: System,
    sizes: Mapping[str, int],
    data: np.ndarray,
    readings: Sequence[Row] | None = None,
) -> Kernel:
    """The filter on ``data``, with inputs of the given ``sizes``.

    With ``readings``, even none, it keeps the record of each date that the smoother needs.
    """
    firsts = dict(zip(sizes, accumulate(sizes.values(), initial=FREE_ROW), strict=False))
    vectors = _vectors(system, readings or ())
    first_term = FREE_ROW + sum(sizes.values())
    rows: dict[Value, int] = {}
    program: list[tuple[float, float, float]] = []
    for value in in_order(weight for vector in vectors for _, weight in vector):
        if isinstance(value, Term) and value.operation == INPUT:
            rows[value] = firsts[value.arguments[0]] + value.arguments[1]
            continue
        rows[value] = first_term + len(program)
        if isinstance(value, Term):
            operation = layout.OPERATIONS.index(value.operation)
            program.append((operation, rows[value.arguments[0]], rows[value.arguments[-1]]))
        else:
            program.append((layout.NUMBER, value, 0))
    counts = len(system.states), len(system.series), len(system.active_shocks), len(readings or ())
    header = *counts, system.period, bool(system.tails), readings is not None
    start = layout.HEADER + 3 * len(program) + len(vectors) + 1
    settings = np.array(
        [
            *(*header, first_term, len(program)),
            *chain.from_iterable(program),
            *accumulate((2 * len(vector) for vector in vectors), initial=start),
            *(x for vector in vectors for place, weight in vector for x in (place, rows[weight])),
        ],
        dtype=float,
    )
    at = layout.layout_of(settings)
    last_date = at.dates + (len(data) - 1) * at.per_date
    return Kernel(
        function=log_likelihood,
        settings=settings,
        data=data,
        rows=layout.series_rows(at, last_date, at.series),
        inputs=firsts,
        narrow_modes=False,
    )


def _vectors(system: System, readings: Sequence[Row]) -> list[Pairs]:
    """In the order of `layout.Layout`."""
    places, phases = {name: i for i, name in enumerate(system.states)}, range(system.period)

    def pairs(vector: Vector) -> Pairs:
        return [(places[name], weight) for name, weight in vector.items() if weight != 0]

    scalars = *(system.tails or _NORMAL), *(series.noise_variance for series in system.series)
    vectors = [list(enumerate(scalars)), *(list(s.offsets.items()) for s in system.series)]
    vectors += [[(s.kind, s.variance), *pairs(s.direction)] for s in system.active_shocks]
    vectors += [pairs(series.loadings(phase)) for phase in phases for series in system.series]
    for phase in phases:
        for name, step in _in_place(system, phase).items():
            own, others = step.get(name, 0.0), pairs({k: step[k] for k in step if k != name})
            vectors.append([(places[name], own), *others] if others or own != 1 else [])
    return vectors + [pairs(row(phase)) for phase in phases for row in readings]


def _in_place(system: System, phase: int) -> dict[str, Vector]:
    """The transition as steps that each overwrite one state: an LU decomposition."""
    steps: dict[str, Vector] = {}
    for name in system.states:
        row = dict(system.transition[name](phase))
        for done, step in steps.items():
            if done in row:  # its old value is gone, so undo its step
                weight = row.pop(done) / step[done]
                rest = {other: step[other] for other in step if other != done}
                row = plus(row, times(-weight, rest), {done: weight})
        steps[name] = row
    return steps
