"""The model's parameters, with default priors in the units and at the frequency of the data.

The defaults are set for quarterly data. ``spec.quarters`` is the length of a date in quarters, and
``spec.unit`` the usual size of a quarter's change, or of the series if it does not trend.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from pymc_cycle.models.families import Gamma, HalfNormal, LogNormal, Normal, ScaledBeta
from pymc_cycle.models.meaning import STEP, step_dates
from pymc_cycle.models.parameters import Parameter
from pymc_cycle.models.trend_cycle.kernel import LEAST_NU
from pymc_cycle.models.trend_cycle.values import peak_distance

POSITIVE = HalfNormal, LogNormal, Gamma
# What can be switched off.
PARTS = {
    "level": "shocks to the trend's level",
    "slow": "changes in its growth or mean",
    "seasonal": "changes in the seasonal pattern",
    "noise": "noise",
    "volatility": "changes in volatility",
}


def _never(spec: Any) -> bool:
    return False


def _robust(spec: Any) -> bool:
    return spec.robust


def _on(part: str, needs: Callable[[Any], Any] = lambda _: True) -> Callable[[Any], Any]:
    return lambda spec: needs(spec) and part not in spec.without


def slopes(spec: Any) -> np.ndarray:
    """For each regressor, the effect at which it would explain all that there is to explain."""
    known = spec.regressors.to_numpy(dtype=float)[np.isfinite(spec.data.values)]
    if spec.trending:
        return spec.unit * math.sqrt(spec.quarters) / np.sqrt((np.diff(known.T) ** 2).mean(axis=1))
    return spec.unit / known.std(axis=0)


def shifts(spec: Any) -> np.ndarray:
    """How far each regressor could move the mean, or the trend's start, which must offset it."""
    known = spec.regressors.to_numpy(dtype=float)[np.isfinite(spec.data.values)]
    return slopes(spec) * (known[0] if spec.trending else known.mean(axis=0))


def _effects(spec: Any) -> tuple[Normal, ...]:
    """A dated break may be of any size, so its prior is a wide one about the jump that it marks."""
    priors = {name: Normal(0, x) for name, x in zip(spec.regressors, slopes(spec), strict=True)}
    jumps = (spec.modelled.series - spec.unbroken.series).ffill().diff().fillna(0)
    for date in step_dates(spec.breaks, spec.regressors):
        first = spec.data.series.iloc[spec.data.position(date) :].first_valid_index()
        priors[STEP + date] = Normal(jumps[first], 10 * spec.unit)
    return tuple(priors.values())


def _size(part: str, label: str, default: Any, **options: Any) -> tuple[Parameter, Parameter]:
    """A standard deviation, and the free parameter behind it: its ratio to sigma."""
    ratio = f"{part}_ratio"

    def formula(x: dict[str, Any], *_: Any) -> Any:
        return x[ratio] * (x["sigma"][..., None] if "dim" in options else x["sigma"])

    return (
        Parameter(name=f"sigma_{part}", label=label, formula=formula, source=ratio, **options),
        Parameter(
            name=ratio,
            label=f"{label}, relative to sigma",
            default=default,
            families=POSITIVE,
            reported=_never,
            **{key: value for key, value in options.items() if key != "paired"},
        ),
    )


def _persistence(spec: Any) -> ScaledBeta:
    # Near 1 a cycle of order 2 is as slow as a trend, and the gap is then revised for years.
    shapes = (2, 3) if spec.order == 2 else (1, 1)
    return ScaledBeta(0.5**spec.quarters, 0.99**spec.quarters, *shapes)


def _level(spec: Any) -> HalfNormal:
    # Without a cycle this shock must be able to explain everything, or any cycle would win.
    return HalfNormal((0.4 if spec.cycles else 1.25) * spec.quarters**0.5)


def _slow(spec: Any) -> HalfNormal:
    if spec.trending:
        return HalfNormal(0.1 * spec.quarters**1.5)
    return HalfNormal((0.1 if spec.cycles else 0.6) * spec.quarters**0.5)


def _lam(x: dict[str, Any], spec: Any, library: Any) -> Any:
    return 2 * np.pi / spec.data.per_year * library.exp(-x["log_wavelength"])


def _period(x: dict[str, Any], spec: Any, library: Any) -> Any:
    return peak_distance(_lam(x, spec, library), x["rho"], spec.order, library) / spec.data.per_year


TABLE = (
    Parameter(
        name="period", label="distance between peaks", dim="cycle", formula=_period, paired=True
    ),
    Parameter(
        name="wavelength",
        label="length of the cycle if it were not damped",
        dim="cycle",
        formula=lambda x, _, library: library.exp(x["log_wavelength"]),
        source="log_wavelength",
    ),
    Parameter(
        name="lam",
        label="frequency, in radians",
        dim="cycle",
        formula=_lam,
        source="log_wavelength",
        reported=_never,
    ),
    # Its prior is always set, from the bands of periods.
    Parameter(
        name="log_wavelength",
        label="logarithm of the wavelength",
        dim="cycle",
        families=(ScaledBeta,),
        reported=_never,
    ),
    Parameter(
        name="rho",
        label="persistence of the cycle",
        dim="cycle",
        default=_persistence,
        families=(ScaledBeta,),
        paired=True,
    ),
    *_size(
        "cycle",
        "size of the cycle",
        lambda spec: LogNormal(math.log(2 / math.sqrt(spec.cycles)), 0.6),
        dim="cycle",
        paired=True,
    ),
    Parameter(
        name="drift",
        label="mean change of the trend from date to date",
        when=lambda spec: spec.trending,
        default=lambda spec: Normal(spec.mean_change, spec.unit * spec.quarters / 2),
        families=(Normal,),
    ),
    Parameter(
        name="mean",
        label="mean of the series",
        when=lambda spec: not spec.trending,
        default=lambda spec: Normal(
            float(np.nanmean(spec.unbroken.values)), math.hypot(spec.unit / 2, *shifts(spec))
        ),
        families=(Normal,),
    ),
    Parameter(
        name="gamma",
        label="effect of the regressor",
        dim="regressor",
        default=_effects,
        families=(Normal,),
    ),
    *_size(
        "level",
        "size of a shock to the trend's level",
        _level,
        when=_on("level", lambda spec: spec.trending),
        paired=True,
    ),
    *_size(
        "slow",
        "size of a shock to the trend's growth, or to the mean",
        _slow,
        when=_on("slow"),
        paired=True,
    ),
    *_size(
        "seasonal",
        "size of a change in the seasonal pattern",
        lambda spec: HalfNormal(0.1 * spec.quarters**0.5),
        when=_on("seasonal", lambda spec: spec.seasonal),
    ),
    *_size(
        "noise",
        "size of the noise",
        lambda _: HalfNormal(0.6),
        when=_on("noise"),
        paired=True,
    ),
    Parameter(
        name="sigma",
        label="common scale of the shocks",
        default=lambda spec: LogNormal(math.log(spec.unit * (0.8 if spec.trending else 0.4)), 0.6),
        families=POSITIVE,
        reported=_never,
    ),
    Parameter(
        name="nu",
        label="degrees of freedom of the errors",
        when=_robust,
        formula=lambda x, *_: LEAST_NU + x["nu_excess"],
        source="nu_excess",
    ),
    Parameter(
        name="nu_excess",
        label=f"degrees of freedom beyond {LEAST_NU}",
        when=_robust,
        default=lambda _: LogNormal(1.3, 0.8),
        families=POSITIVE,
        reported=_never,
    ),
    Parameter(
        name="alpha_h",
        label="effect of an error on volatility",
        when=_on("volatility", _robust),
        default=lambda spec: ScaledBeta(0, 0.35 * min(spec.quarters, 1) ** 0.5),
        families=(ScaledBeta,),
    ),
    Parameter(
        name="phi_h",
        label="persistence of volatility",
        when=_on("volatility", _robust),
        default=lambda spec: ScaledBeta(0.8**spec.quarters, 1),
        families=(ScaledBeta,),
    ),
    Parameter(
        name="noise_share",
        label="share of a passing large shock that is noise",
        when=_on("noise", _robust),
        default=lambda _: ScaledBeta(0, 1),
        families=(ScaledBeta,),
    ),
    Parameter(
        name="lasting_share",
        label="share of a large shock that lasts",
        when=lambda spec: spec.robust and spec.lasting,
        # Most samples hold few large shocks, and most of those that we know of lasted.
        default=lambda _: ScaledBeta(0, 1, 6, 2),
        families=(ScaledBeta,),
    ),
)
