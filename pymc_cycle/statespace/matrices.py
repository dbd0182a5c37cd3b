"""A `System` as dense matrices, in numpy or in pytensor.tensor."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from pymc_cycle.statespace.system import System, Tails, Vector
from pymc_cycle.statespace.terms import Value, evaluate


class Matrices(NamedTuple):
    """With any axes of the draws in front. States are in the order of `System.states`."""

    transition: Any  # (phase, state, state)
    loadings: Any  # (phase, series, state)
    readings: Any  # (phase, reading, state)
    offsets: Any  # (series, column)
    noise_variance: Any  # (series)
    noise_share: Any  # (series)
    directions: Any  # (shock, state)
    variances: Any  # (shock)
    tails: Any  # (field of Tails), or None
    kinds: np.ndarray  # (shock)

    def covariance(self, kind: int) -> Any:
        """That of all the shocks of one kind."""
        weighted = self.directions * (self.variances * (self.kinds == kind))[..., None]
        return (weighted[..., :, None] * self.directions[..., None, :]).sum(axis=-3)


def matrices(
    system: System, given: Mapping[str, Any], columns: int = 0, work_out: Callable = evaluate
) -> Matrices:
    """At the ``given`` inputs, for a design with so many ``columns``.

    For PyTensor, ``work_out`` is `program.stacked`.
    """
    states, phases, shocks = system.states, range(system.period), system.active_shocks

    def dense(vector: Vector | Mapping[int, Value], names: Sequence[Any] = states) -> list[Value]:
        return [vector.get(name, 0.0) for name in names]

    nested: list[Any] = [
        [[dense(system.transition[name](phase)) for name in states] for phase in phases],
        [[dense(series.loadings(phase)) for series in system.series] for phase in phases],
        [[dense(row(phase)) for row in system.readings.values()] for phase in phases],
        [dense(series.offsets, range(columns)) for series in system.series],
        [series.noise_variance for series in system.series],
        [series.noise_share for series in system.series],
        [dense(shock.direction) for shock in shocks],
        [shock.variance for shock in shocks],
        list(system.tails or ()),
    ]
    arrays = [np.array(values, dtype=object) for values in nested]
    # Each distinct entry is worked out once, and a matrix is one look-up among them.
    distinct = list(dict.fromkeys(value for array in arrays for value in array.flat))
    places = {value: place for place, value in enumerate(distinct)}
    entries = work_out(distinct, given)
    found = [
        entries[..., np.array([places[x] for x in array.flat], int).reshape(array.shape)]
        for array in arrays
    ]
    tails = found.pop()
    tails = Tails(*(tails[..., i] for i in range(len(Tails._fields)))) if system.tails else None
    return Matrices._make([*found, tails, np.array([shock.kind for shock in shocks])])
