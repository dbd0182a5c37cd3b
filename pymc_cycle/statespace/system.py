"""A state-space model as sparse matrices that repeat after a fixed number of dates.

    y[t, i] = offsets[i] . design[t] + loadings[i](t) . state[t] + noise[t, i]
    state[t + 1] = transition(t) state[t] + the shocks of date t + 1

With `Tails` the errors v of a date's n values, whose variance in the filter is F, are multivariate
Student t. Let Q = v' inv(F) v. The logarithm of every sd then moves by the score
((nu + n) Q / (nu + Q) - n) / 2n. Where the excess X = (nu + Q) / (nu + n) - threshold is positive
the date has a large shock: before the update, the noises and the states get variance in
proportion to X.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from pymc_cycle.statespace.layout import ORDINARY, START
from pymc_cycle.statespace.terms import Value

# Weights by the name of a state; and such weights for each phase, the date modulo the period.
Vector = Mapping[str, Value]
Row = Callable[[int], Vector]


class Shock(NamedTuple):
    """An independent Normal shock that moves the states along ``direction``.

    Its ``kind`` says what multiplies its ``variance``. For `START` that is one at the first date,
    for `ORDINARY` the volatility at every later one, and for `LARGE` the volatility times X. For
    the number of a series it is X F[i, i] where that series has a value.
    """

    direction: Vector
    variance: Value
    kind: int = ORDINARY


class Tails(NamedTuple):
    nu: Value
    alpha_h: Value
    phi_h: Value
    threshold: Value


class Series(NamedTuple):
    """It is observed only at phases that have ``loadings``. ``offsets`` are by design column.

    A large shock adds ``noise_share`` X F[i, i] to the variance of its noise.
    """

    loadings: Row
    noise_variance: Value
    offsets: dict[int, Value]
    noise_share: Value = 0.0


def always(vector: Vector) -> Row:
    return lambda _: vector


def plus(*vectors: Vector) -> dict[str, Value]:
    total: dict[str, Value] = {}
    for vector in vectors:
        for name, weight in vector.items():
            total[name] = total.get(name, 0.0) + weight
    return total


def times(factor: Value, vector: Vector) -> dict[str, Value]:
    return {name: factor * weight for name, weight in vector.items()}


@dataclass(eq=False)
class System:
    """A model fills this in. Add a state after those that its transition reads.

    States that read each other must each read themselves too, as those of a rotation do.
    """

    period: int = 1
    transition: dict[str, Row] = field(default_factory=dict)
    shocks: list[Shock] = field(default_factory=list)
    series: list[Series] = field(default_factory=list)
    tails: Tails | None = None
    readings: dict[str, Row] = field(default_factory=dict)  # what the smoother reports

    def add_state(self, name: str, reads: Vector, shock: Value = 0.0, start: Value = 0.0) -> None:
        """With the variances of a shock of its own, and of its value at the first date."""
        self.transition[name] = always(reads)
        self.shocks += [Shock({name: 1.0}, shock), Shock({name: 1.0}, start, START)]

    def add_mean(self, name: str, vector: Vector, span: int, last: int) -> Row:
        """The mean of ``vector`` over periods of ``span`` dates, one of which ends at ``last``.

        The state ``name`` holds the sum over the period's earlier dates.
        """
        if span == 1:
            return always(vector)
        total = plus(vector, {name: 1.0})
        mean = times(1 / span, total)
        self.transition[name] = lambda phase: total if (phase - last) % span else {}
        return lambda phase: {} if (phase - last) % span else mean

    def add_lag(self, name: str, row: Row) -> Row:
        """The value of ``row`` at the last earlier phase at which it had one."""
        self.transition[name] = lambda phase: row(phase) or {name: 1.0}
        return always({name: 1.0})

    @property
    def states(self) -> list[str]:
        """Each before those that it reads, so that a transition can work in place."""
        return list(reversed(self.transition))

    @property
    def active_shocks(self) -> list[Shock]:
        return [shock for shock in self.shocks if shock.variance != 0]
