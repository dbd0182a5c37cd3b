"""The model's matrices. Time runs in steps of the shortest period, and series 0 is the headline.

Each series is the mean, over the steps of its period, of its own trend, its loadings on the cycle,
and a noise. A shock to the headline's level fades slowly and counts in its gap, so that its trend
is smooth and its gap keeps the swings that no indicator shares. That shock and the headline's noise
are common: those of growing indicators are correlated with them.

A large shock goes to the noises, the trends, the cycle and a passing state, which only the growing
series feel: output can collapse while furlough keeps jobs. Whatever part of it does not move the
headline's trend is in the gap.
"""

from collections.abc import Iterable, Mapping, Sequence
from math import lcm
from typing import NamedTuple

from pymc_cycle.statespace.layout import LARGE, START
from pymc_cycle.statespace.system import (
    Row,
    Series,
    Shock,
    System,
    Tails,
    Vector,
    always,
    plus,
    times,
)
from pymc_cycle.statespace.terms import Value, cos, sin

TRENDS = GROWING, WANDERING, STABLE = "growing", "wandering", "stable"
CYCLE, AHEAD, PASSING, NOISE = "cycle", "cycle ahead", "passing", "noise"
_PUSH, _PUSH_AHEAD, _DIP, _FADING = "push", "push ahead", "dip", "fading"
# The inputs: one number, or one for each series. "gamma" has one for each regressor.
SCALARS = ("lam", "rho", "nu", "alpha_h", "phi_h", "noise_share", "lasting_share")
SCALARS += ("phi_level", "sigma_large", "phi_passing", "threshold")  # type: ignore[assignment]
BY_SERIES = (
    *("mu", "drift", "loading", "loading_ahead", "loading_growth", "sigma_start", "sigma_level"),
    *("sigma_slow", "phi_slow", "sigma_noise", "level_link", "noise_link"),
    *("sigma_pattern", "sigma_seasonal"),
)
Inputs = Mapping[str, Sequence[Value]]
# Of a large shock that lasts, the share that goes to the trends; the rest is a slump. And the share
# of an indicator's large error that may be a break in its own trend.
_IN_TREND, _OWN_BREAK = 0.2, 0.1


class Member(NamedTuple):
    """A series' kind of trend, the steps in its period, and one step at which a period ends."""

    trend: str
    span: int = 1
    last: int = 0
    seasons: int = 0


class Form(NamedTuple):
    members: tuple[Member, ...]
    order: int
    robust: bool
    regressors: int = 0

    @property
    def sizes(self) -> dict[str, int]:
        sizes = dict.fromkeys(SCALARS, 1) | dict.fromkeys(BY_SERIES, len(self.members))
        return sizes | {"gamma": self.regressors}

    def numbers(self) -> list[int]:
        members = (x for m in self.members for x in (TRENDS.index(m.trend), *m[1:]))
        return [self.order, int(self.robust), self.regressors, *members]

    @classmethod
    def from_numbers(cls, numbers: Iterable[float]) -> "Form":
        order, robust, regressors, *rest = map(int, numbers)
        members = (Member(TRENDS[rest[i]], *rest[i + 1 : i + 4]) for i in range(0, len(rest), 4))
        return cls(tuple(members), order, bool(robust), regressors)


def make_system(form: Form, x: Inputs, *, readings: bool = False) -> System:
    """The design's columns are ones, the step's number, and the headline's regressors.

    The ``readings`` of the headline's parts need states that the likelihood does without.
    """
    system = System(lcm(*(m.span * (m.seasons or 1) for m in form.members)))
    growth = add_cycle(system, x["lam"][0], x["rho"][0], form.order)
    system.add_state(NOISE, {}, 1.0, 1.0)
    if form.robust:
        system.add_state(PASSING, {PASSING: x["phi_passing"][0]})
    common: dict[str, Value] = {}
    for i, member in enumerate(form.members):
        own = {name: x[name][i] for name in BY_SERIES}
        if not i or member.trend != GROWING:
            own["level_link"] = own["noise_link"] = float(not i)
        trend, gap = _add_trend(system, i, member.trend, own), cyclical(own, growth)
        if member.trend != STABLE and i:
            common |= times(own["sigma_level"] * own["level_link"], trend)
        elif member.trend != STABLE:
            size, kept = own["sigma_level"], x["phi_level"][0]
            system.add_state(_FADING, {_FADING: kept}, start=size**2 / (1 - kept**2))
            gap[_FADING], common[_FADING] = 1.0, size
        share = (1 - x["lasting_share"][0]) * x["noise_share"][0]
        if form.robust and (not i or member.trend == GROWING):
            gap[PASSING] = own["loading"]
        if form.robust and readings and not i:  # the same noise, as a state that the gap can hold
            system.add_state(_DIP, {})
            gap[_DIP], share = 1.0, 0.0
        _add_series(system, i, member, own, plus(trend, gap), share)
        if not i:
            system.series[0].offsets.update(enumerate(x["gamma"], 2))
        if readings and not i:
            _add_readings(system, member, {"trend": trend, "gap": gap})
    system.shocks.append(Shock(common, 1.0))
    if form.robust:
        _add_large_shocks(system, form, x)
    return system


def _add_series(
    system: System, i: int, member: Member, own: Mapping[str, Value], signal: Vector, share: Value
) -> None:
    noise = {NOISE: own["sigma_noise"] * own["noise_link"] * member.span**0.5}
    mean = system.add_mean(f"sum {i}", plus(signal, noise), member.span, member.last)
    seasonal = _add_seasons(system, i, member, own)
    offsets = {0: own["mu"] - own["drift"] * ((member.span - 1) / 2), 1: own["drift"]}
    variance = own["sigma_noise"] ** 2 * (1 - own["noise_link"] ** 2)
    system.series.append(Series(_sum(mean, seasonal), variance, offsets, share))
    system.readings[f"series {i}"] = system.series[i].loadings
    system.readings.setdefault("seasonal", seasonal)


def add_cycle(system: System, lam: Value, rho: Value, order: int) -> Vector:
    """A damped cycle of variance one. It returns the change that is expected of the next step."""
    along, across, kept = rho * cos(lam), rho * sin(lam), 1 - rho**2
    first, second = {CYCLE: along, AHEAD: across}, {AHEAD: along, CYCLE: -across}
    if order == 1:
        system.add_state(AHEAD, second, kept, 1.0)
        system.add_state(CYCLE, first, kept, 1.0)
        return plus(first, {CYCLE: -1.0})
    unknown = 1 / (1 + rho**2)  # the cycle's variance, given the push
    push = kept**2 * unknown
    system.add_state(_PUSH_AHEAD, {_PUSH_AHEAD: along, _PUSH: -across}, push * kept)
    system.add_state(_PUSH, {_PUSH: along, _PUSH_AHEAD: across}, push * kept)
    system.add_state(AHEAD, second | {_PUSH_AHEAD: 1.0}, start=unknown)
    system.add_state(CYCLE, first | {_PUSH: 1.0}, start=unknown)
    system.shocks += [
        Shock({_PUSH: 1.0, CYCLE: along / kept, AHEAD: across / kept}, push, START),
        Shock({_PUSH_AHEAD: 1.0, CYCLE: -across / kept, AHEAD: along / kept}, push, START),
    ]
    return plus(first, {_PUSH: 1.0, CYCLE: -1.0})


def cyclical(own: Mapping[str, Value], growth: Vector) -> dict[str, Value]:
    """A series' loadings on the cycle's states."""
    level = {CYCLE: own["loading"], AHEAD: own["loading_ahead"]}
    return plus(level, times(own["loading_growth"], growth))


def _sum(one: Row, other: Row) -> Row:
    return lambda phase: plus(one(phase), other(phase))


def _add_trend(system: System, i: int, kind: str, own: Mapping[str, Value]) -> Vector:
    slow, level, shock = f"slow {i}", f"level {i}", own["sigma_slow"] ** 2
    system.add_state(slow, {slow: own["phi_slow"]}, shock, shock / (1 - own["phi_slow"] ** 2))
    if kind == STABLE:
        return {slow: 1.0}
    shock = own["sigma_level"] ** 2 * (1 - own["level_link"] ** 2)
    system.add_state(level, {level: 1.0, slow: 1.0}, shock, own["sigma_start"] ** 2)
    return {level: 1.0}


def _add_seasons(system: System, i: int, member: Member, own: Mapping[str, Value]) -> Row:
    """A random walk for each season. The series has its own, less their mean."""
    names = [f"season {i} {season}" for season in range(member.seasons)]
    for name in names:
        system.add_state(name, {name: 1.0}, own["sigma_seasonal"] ** 2, own["sigma_pattern"] ** 2)

    def row(phase: int) -> Vector:
        period, within = divmod(phase - member.last, member.span)
        if within:
            return {}
        return {name: (k == period % len(names)) - 1 / len(names) for k, name in enumerate(names)}

    return row


def _add_readings(system: System, headline: Member, parts: Mapping[str, Vector]) -> None:
    """Each part by step and, as its "mean", by the headline's period."""
    for name, vector in parts.items():
        system.readings[name] = always(vector)
        mean = system.add_mean(f"sum {name}", vector, headline.span, headline.last)
        system.readings[f"mean {name}"] = mean
    for name in (CYCLE, AHEAD, "slow 0"):
        system.readings[name] = always({name: 1.0})


def _add_large_shocks(system: System, form: Form, x: Inputs) -> None:
    lasting, size, loading = x["lasting_share"][0], x["sigma_large"][0], x["loading"]
    noise = (1 - lasting) * x["noise_share"][0]
    brief, in_trend = 1 - lasting - noise, _IN_TREND * lasting
    system.tails = Tails(x["nu"][0], x["alpha_h"][0], x["phi_h"][0], x["threshold"][0])
    # The push holds a slump up against the cycle's damping, so that it is not expected to bounce.
    slump = {CYCLE: 1.0} | ({_PUSH: 1 - x["rho"][0]} if form.order == 2 else {})
    growing = [i for i, member in enumerate(form.members) if member.trend == GROWING]
    system.shocks += [
        Shock(times(size, slump), lasting - in_trend, LARGE),
        Shock({PASSING: size}, brief, LARGE),
        Shock({f"level {i}": loading[i] * size for i in growing}, in_trend, LARGE),
    ]

    def alone(i: int, direction: Vector, part: str, share: Value) -> None:
        """What series ``i`` alone shows, at each step of the period that is ending."""
        sums = (name for name in (f"sum {i}", f"sum {part}" * (not i)) if name in system.transition)
        system.shocks.append(
            Shock(plus(direction, dict.fromkeys(sums, form.members[i].span - 1.0)), share, i)
        )

    alone(0, times(1 / loading[0], slump), "gap", lasting - in_trend)
    alone(0, {PASSING: 1 / loading[0]}, "gap", brief)
    if _DIP in system.transition:
        alone(0, {_DIP: 1.0}, "gap", noise)
    for i, member in enumerate(form.members):
        state = f"slow {i}" if member.trend == STABLE else f"level {i}"
        alone(i, {state: 1.0}, "trend", _OWN_BREAK if i else in_trend)
