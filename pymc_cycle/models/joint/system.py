"""The model's matrices. Time runs in steps of the shortest period, and series 0 is the headline.

Each series is the mean, over the steps of its period, of its own trend, its loadings on the cycle,
and a noise. The headline's noise and the shocks to its trend's level are common: growing
indicators are correlated with them.

A large shock goes to the noises, the trends, the cycle and a passing state. That last is part of
the gap, but only the growing series feel it: output can collapse while furlough keeps jobs.
"""

from collections.abc import Mapping, Sequence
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
_PUSH, _PUSH_AHEAD = "push", "push ahead"
# The inputs: one number, or one for each series. "gamma" has one for each regressor.
SCALARS = ("lam", "rho", "nu", "alpha_h", "phi_h", "noise_share", "lasting_share")
SCALARS += ("sigma_large", "phi_passing", "threshold")  # type: ignore[assignment]
BY_SERIES = (
    *("mu", "drift", "loading", "loading_ahead", "loading_growth", "sigma_start", "sigma_level"),
    *("sigma_slow", "phi_slow", "sigma_noise", "level_link", "noise_link"),
    *("sigma_pattern", "sigma_seasonal"),
)
Inputs = Mapping[str, Sequence[Value]]
TUNE = {"cycle": 0.5, "own": 0.25, "head_cycle": 0.5}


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
    parts = []
    for i, member in enumerate(form.members):
        own = {name: x[name][i] for name in BY_SERIES}
        if not i or member.trend != GROWING:
            own["level_link"] = own["noise_link"] = float(not i)
        trend = _add_trend(system, i, member.trend, own)
        if member.trend != STABLE:
            common |= times(own["sigma_level"] * own["level_link"], trend)
        gap = cyclical(own, growth)
        if form.robust and (not i or member.trend == GROWING):
            gap[PASSING] = own["loading"]
        noise = {NOISE: own["sigma_noise"] * own["noise_link"] * member.span**0.5}
        mean = system.add_mean(f"sum {i}", plus(trend, gap, noise), member.span, member.last)
        seasonal = _add_seasons(system, i, member, own)
        offsets = {0: own["mu"] - own["drift"] * ((member.span - 1) / 2), 1: own["drift"]}
        offsets |= {} if i else dict(enumerate(x["gamma"], 2))
        variance = own["sigma_noise"] ** 2 * (1 - own["noise_link"] ** 2)
        system.series.append(Series(_sum(mean, seasonal), variance, offsets))
        system.readings[f"series {i}"] = system.series[i].loadings
        parts.append({"trend": trend, "gap": gap})
        if not i:
            system.readings["seasonal"] = seasonal
    system.shocks.append(Shock(common, 1.0))
    if readings:
        _add_readings(system, form.members[0], parts[0])
    if form.robust:
        _add_large_shocks(system, form, x)
    return system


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
    brief = 1 - lasting - noise
    system.tails = Tails(x["nu"][0], x["alpha_h"][0], x["phi_h"][0], noise, x["threshold"][0])
    growing = [i for i, member in enumerate(form.members) if member.trend == GROWING]
    system.shocks += [
        Shock({CYCLE: size}, brief * TUNE["cycle"], LARGE),
        Shock({PASSING: size}, brief * (1 - TUNE["cycle"]), LARGE),
        Shock({f"level {i}": loading[i] * size for i in growing}, lasting, LARGE),
    ]

    def all_period(i: int, state: str, weight: Value, part: str) -> Vector:
        """One more unit in series ``i``, at each step of the period that is ending."""
        sums = [f"sum {i}", *[f"sum {part}"] * (not i)]
        earlier = form.members[i].span - 1.0
        return {state: weight} | {name: earlier for name in sums if name in system.transition}

    # What one series alone shows.
    system.shocks += [
        Shock(all_period(0, CYCLE, 1 / loading[0], "gap"), brief * TUNE["head_cycle"], 0),
        Shock(all_period(0, PASSING, 1 / loading[0], "gap"), brief * (1 - TUNE["head_cycle"]), 0),
    ]
    for i, member in enumerate(form.members):
        state = f"slow {i}" if member.trend == STABLE else f"level {i}"
        share = TUNE["own"] if i else lasting
        system.shocks.append(Shock(all_period(i, state, 1.0, "trend"), share, i))
