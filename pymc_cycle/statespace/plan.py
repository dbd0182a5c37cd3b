"""From a `System` to the plan that the compiled passes follow."""

from collections.abc import Mapping, Sequence
from itertools import accumulate, chain

import numpy as np

from pymc_cycle.compiled.kernel import FREE_ROW, Kernel
from pymc_cycle.statespace import layout
from pymc_cycle.statespace.kernel import log_likelihood
from pymc_cycle.statespace.system import Row, System, Tails, Vector, plus, times
from pymc_cycle.statespace.terms import Value, first_rows, program_of

Pairs = list[tuple[int, Value]]
_NORMAL = Tails(nu=1.0, alpha_h=0.0, phi_h=0.0, threshold=0.0)


def make_kernel(
    system: System,
    sizes: Mapping[str, int],
    data: np.ndarray,
    readings: Sequence[Row] | None = None,
) -> Kernel:
    """The filter on ``data``, with inputs of the given ``sizes``.

    With ``readings``, even none, it keeps the record of each date that the smoother needs.
    """
    vectors, first_term = _vectors(system, readings or ()), FREE_ROW + sum(sizes.values())
    program, rows = program_of((x for vector in vectors for _, x in vector), sizes, FREE_ROW)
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
        inputs=first_rows(sizes, FREE_ROW),
        narrow_modes=False,
    )


def _vectors(system: System, readings: Sequence[Row]) -> list[Pairs]:
    """In the order of `layout.Layout`."""
    places, phases = {name: i for i, name in enumerate(system.states)}, range(system.period)

    def pairs(vector: Vector) -> Pairs:
        return [(places[name], weight) for name, weight in vector.items() if weight != 0]

    noises = (x for series in system.series for x in (series.noise_variance, series.noise_share))
    scalars = *(system.tails or _NORMAL), *noises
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
