"""The indicators' parameters, beside the headline's, and how both become the system's inputs.

The headline's are those of the trend-cycle model, at its own frequency. An indicator's are per
quarter, in units of its usual change in a quarter. Its loadings are on the cycle scaled so that
the cycle's own change in a quarter has an sd of one. So an indicator that carries nothing has no
say in how large or how persistent the cycle is.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pymc_cycle.errors import InputError
from pymc_cycle.models.families import LogNormal, Normal, ScaledBeta
from pymc_cycle.models.joint.indicator import Settled
from pymc_cycle.models.joint.system import BY_SERIES, GROWING, STABLE, WANDERING, Inputs
from pymc_cycle.models.parameters import Parameter, check_priors, elements, show_priors
from pymc_cycle.models.trend_cycle import parameters as headline
from pymc_cycle.models.trend_cycle import sample
from pymc_cycle.models.trend_cycle.kernel import LEAST_NU
from pymc_cycle.models.trend_cycle.priors import TrendCyclePriors
from pymc_cycle.statespace.terms import Value, cos, exp

# The indicators along each dimension.
DIMS: dict[str, Callable[[Settled], bool]] = {
    "indicator": lambda _: True,
    "growing": lambda x: x.trend == GROWING,
    "trending": lambda x: x.trend != STABLE,
    "stable": lambda x: x.trend == STABLE,
    "seasonal": lambda x: x.seasonal,
}
# What is left after a quarter: of the slope of an indicator's trend, of a shock to the headline's
# level, and of the passing part of a large shock.
_PHI_SLOW, _PHI_LEVEL, _PHI_PASSING = 0.95, 0.9, 0.4
_THRESHOLD = 3.0


def _own(
    name: str, label: str, dim: str, default: Callable, family: type, **more: Any
) -> Parameter:
    def priors(spec: Any) -> tuple[Any, ...]:
        return tuple(x.priors.get(name) or default(x) for x in spec.indicators if DIMS[dim](x))

    return Parameter(name=name, label=label, dim=dim, default=priors, families=(family,), **more)


def _slow_size(x: Settled) -> LogNormal:
    # A freer slope takes the long swings of unemployment out of the gap, and hurts in real time.
    return LogNormal(math.log({GROWING: 0.03, WANDERING: 0.02, STABLE: 0.6}[x.trend]), 0.4)


def _drift(x: Settled) -> Normal:
    return Normal(x.mean_change * x.modelled.per_year / 4 / x.unit, 0.5)


def _mean(x: Settled) -> Normal:
    return Normal(x.modelled.series.mean() / x.unit, x.modelled.series.std() / x.unit)


OWN = (
    _own("loading", "loading on the cycle", "indicator", lambda _: Normal(0, 0.7), Normal),
    _own(
        "loading_ahead",
        "loading on the cycle a quarter of a turn ahead",
        "indicator",
        lambda _: Normal(0, 0.5),
        Normal,
    ),
    _own(
        "loading_growth",
        "loading on the cycle's growth",
        "indicator",
        lambda _: Normal(0, 0.7),
        Normal,
        when=lambda spec: spec.order == 2,
    ),
    _own("own_drift", "mean change of the indicator's trend", "growing", _drift, Normal),
    _own("own_mean", "mean of the indicator", "stable", _mean, Normal),
    _own(
        "own_level",
        "size of a shock to the level of the indicator's trend",
        "trending",
        lambda _: LogNormal(math.log(0.3), 0.6),
        LogNormal,
    ),
    _own(
        "own_slow",
        "size of a shock to the growth of the indicator's trend, or to its mean",
        "indicator",
        _slow_size,
        LogNormal,
    ),
    _own(
        "own_phi",
        "persistence of the indicator's mean",
        "stable",
        lambda _: ScaledBeta(0, 0.99, 3, 1.5),
        ScaledBeta,
    ),
    _own(
        "own_noise",
        "size of the indicator's noise",
        "indicator",
        lambda _: LogNormal(math.log(0.25), 0.8),
        LogNormal,
    ),
    _own(
        "own_seasonal",
        "size of a change in the indicator's seasonal pattern",
        "seasonal",
        lambda _: LogNormal(math.log(0.05), 0.8),
        LogNormal,
    ),
    _own(
        "level_link",
        "correlation of the indicator's level shocks with the headline's",
        "growing",
        lambda _: ScaledBeta(-1, 1, 3, 2),
        ScaledBeta,
    ),
    _own(
        "noise_link",
        "correlation of the indicator's noise with the headline's",
        "growing",
        lambda _: ScaledBeta(-1, 1, 3, 2),
        ScaledBeta,
    ),
)
_ALONE: dict[str, Any] = {parameter.name: parameter for parameter in headline.TABLE}


def _persistence(spec: Any) -> Any:
    # Nearer 1, a second mode appears in which the cycle is the slow drift of unemployment.
    capped = ScaledBeta(0.5**spec.quarters, 0.88**spec.quarters, 4, 2)
    return capped if spec.order == 2 else _ALONE["rho"].default(spec)


def _trend_growth(spec: Any) -> Any:
    # It is all that bends the trend, so it must not vanish.
    steady = LogNormal(math.log(0.09 * spec.quarters**1.5), 0.25)
    return steady if spec.trending else _ALONE["slow_ratio"].default(spec)


_FADES = "size of a shock to the headline's level, which fades"
_CHANGED: dict[str, dict[str, Any]] = {
    "rho": {"default": _persistence},
    "slow_ratio": {"default": _trend_growth},
    "sigma_level": {"label": _FADES},
    "level_ratio": {"label": f"{_FADES}, relative to sigma"},
}
TABLE = (*(replace(p, **_CHANGED.get(p.name, {})) for p in headline.TABLE), *OWN)


@dataclass(frozen=True, kw_only=True)
class JointPriors(TrendCyclePriors):
    """The headline's priors, and a tuple over the indicators that have each of the rest."""

    loading: Any = None
    loading_ahead: Any = None
    loading_growth: Any = None
    own_drift: Any = None
    own_mean: Any = None
    own_level: Any = None
    own_slow: Any = None
    own_phi: Any = None
    own_noise: Any = None
    own_seasonal: Any = None
    level_link: Any = None
    noise_link: Any = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_priors(self, OWN, "CommonCycle")
        for name, least in (("own_phi", 0), ("level_link", -1), ("noise_link", -1)):
            if any(prior.lower < least or prior.upper > 1 for prior in elements(self, name)):
                raise InputError(f"The prior for {name} must stay within ({least}, 1). Narrow it.")

    def __repr__(self) -> str:
        return show_priors(self)


def check_own_priors(x: Settled, spec: Any) -> None:
    has = {p.name: p.families[0] for p in OWN if DIMS[str(p.dim)](x) and p.when(spec)}
    for name, prior in x.priors.items():
        if name not in has:
            raise InputError(
                f"There is a prior for {name}, which a {x.trend} indicator does not have here. "
                f"Choose from {', '.join(has)}."
            )
        if not isinstance(prior, has[name]):
            raise InputError(
                f"The prior for {name} must be a pc.{has[name].__name__}; got {prior!r}."
            )


def system_inputs(spec: Any, free: Mapping[str, Sequence[Value]]) -> Inputs:
    """In the units of the modelled series, and per step."""
    span, quarter = spec.form.members[0].span, spec.calendar.per_year / 4

    def one(name: str, otherwise: float = 0.0) -> Value:
        return free[name][0] if name in free else otherwise

    lam = 2 * math.pi / spec.calendar.per_year * exp(-one("log_wavelength"))
    rho, size = one("rho") ** (1 / span), one("sigma")
    # The cycle's correlation with itself a quarter later, and so the sd of its change.
    smoothness = 1 + (spec.order - 1) * quarter * (1 - rho**2) / (1 + rho**2)
    change = (2 - 2 * rho**quarter * cos(quarter * lam) * smoothness) ** 0.5

    fixed, loading = spec.constants, size * one("cycle_ratio")
    drift = one("drift") / span
    first = {
        "mu": fixed.start - drift * ((span - 1) / 2) if spec.trending else one("mean"),
        "drift": drift,
        "loading": loading,
        "sigma_start": fixed.sigma_start,
        "sigma_level": size * one("level_ratio") / span**0.5,
        **_slow(size * one("slow_ratio"), fixed.phi_slow, span, spec.trending),
        "sigma_noise": size * one("noise_ratio"),
        "sigma_pattern": fixed.sigma_pattern,
        "sigma_seasonal": size * one("seasonal_ratio") / span**0.5,
    }
    columns, dims = [first], spec.dims()
    for x in spec.indicators:
        own = {
            p.name: free[p.name][dims[p.dim].index(x.name)]
            for p in OWN
            if p.name in free and x.name in dims[p.dim]
        }
        columns.append(_of_indicator(x, own, spec.calendar, change))
    scalars = {
        "lam": lam,
        "rho": rho,
        "nu": LEAST_NU + one("nu_excess"),
        "alpha_h": one("alpha_h") / span**0.5,
        "phi_h": one("phi_h") ** (1 / span),
        "noise_share": one("noise_share"),
        "lasting_share": one("lasting_share"),
        "phi_level": _PHI_LEVEL ** (1 / quarter),
        "sigma_large": spec.unit / loading,
        "phi_passing": _PHI_PASSING ** (1 / quarter),
        "threshold": _THRESHOLD,
    }
    inputs = {name: [column.get(name, 0.0) for column in columns] for name in BY_SERIES}
    return {name: [x] for name, x in scalars.items()} | inputs | {"gamma": free.get("gamma", [])}


def _slow(size: Value, memory: Value, steps: float, slope: bool) -> dict[str, Value]:
    """An AR(1) by step, from one by period of so many ``steps``. A slope is shared among them."""
    each = memory ** (1 / steps)
    size = size * ((1 - each**2) / (1 - memory**2)) ** 0.5
    return {"phi_slow": each, "sigma_slow": size / steps if slope else size}


def _of_indicator(
    x: Settled, own: Mapping[str, Value], calendar: Any, change: Value
) -> dict[str, Value]:
    quarter = calendar.per_year / 4
    found = {name: own.get(name, 0.0) for name in ("level_link", "noise_link")}
    found |= {name: x.unit * own[name] / change for name in ("loading", "loading_ahead")}
    found["loading_growth"] = x.unit * quarter * own.get("loading_growth", 0.0) / change
    found["sigma_noise"] = x.unit * own["own_noise"]
    found |= _slow(
        x.unit * own["own_slow"], own.get("own_phi", _PHI_SLOW), quarter, x.trend != STABLE
    )
    if x.seasonal:
        found["sigma_pattern"] = 2 * float(np.diff(sample.filled(x.modelled)).std())
        found["sigma_seasonal"] = x.unit / quarter**0.5 * own["own_seasonal"]
    if x.trend == STABLE:
        return found | {"mu": x.unit * own["own_mean"]}
    drift = 0.0 if x.trend == WANDERING else x.unit / quarter * own["own_drift"]
    return found | {
        "mu": float(x.modelled.values[0]) - drift * float(calendar.ends(x.series.index[:1])[0]),
        "drift": drift,
        "sigma_start": 30 * x.unit,
        "sigma_level": x.unit / quarter**0.5 * own["own_level"],
    }
