"""The model's parameters, with default priors in the units and at the frequency of the data."""

import math
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from pymc_cycle.models.families import Angle, Gamma, HalfNormal, Normal, ScaledBeta
from pymc_cycle.models.paper.values import ar_coefficients
from pymc_cycle.models.parameters import Parameter, elements


def _known_regressors(spec: Any) -> np.ndarray:
    return spec.mean_regressors.to_numpy(dtype=float)[~np.isnan(spec.data.values)]


def _slopes(spec: Any) -> np.ndarray:
    return spec.scale / _known_regressors(spec).std(axis=0)


def _trend(spec: Any) -> tuple[Normal, ...]:
    # The intercept must be free to offset a trend, or regressors that are not centred.
    shifts = _slopes(spec) * _known_regressors(spec).mean(axis=0)
    spread = math.hypot(0.3 * spec.scale, *shifts, 2 * spec.scale * (spec.trend > 0))
    intercept = Normal(float(np.nanmean(spec.data.values)), spread)
    return intercept, *[Normal(0, 2 * spec.scale)] * spec.trend


def _persistence(spec: Any) -> ScaledBeta:
    # For monthly data it is the persistence over a quarter, the cube, that is uniform.
    return ScaledBeta(0, 1, alpha=max(spec.data.per_year / 4, 1))


def _phase_effect(spec: Any) -> ScaledBeta:
    # A shock of one sd moves the fastest allowed cycle by at most 3/8 of a turn.
    fastest = max(band.upper for band in elements(spec.priors, "lam"))
    shift = 0.375 * (2 * math.pi / fastest) / spec.scale
    return ScaledBeta(-shift, shift, 7.5, 7.5)


def _all_q(x: dict[str, Any], spec: Any, library: Any) -> Any:
    first = library.ones_like(x["lam"][..., :1])
    return library.concatenate([first, x["q_later"]], axis=-1) if spec.cycles > 1 else first


def _phi(x: dict[str, Any], spec: Any, library: Any) -> Any:
    lags = np.arange(spec.pairs * spec.ar_order).reshape(spec.pairs, -1)
    each = (ar_coefficients([x["rho"][..., int(i)] for i in own]) for own in lags)
    return library.stack([phi for own in each for phi in own], axis=-1)


def _partial(spec: Any) -> tuple[ScaledBeta, ...]:
    return (_persistence(spec), *[ScaledBeta(-1, 1, 2, 2)] * (spec.ar_order - 1)) * spec.pairs


def _delta_A(spec: Any) -> tuple[Normal, ...]:
    # Over a quarter, one sd of a regressor moves the amplitude by about a fifth of the series' sd.
    size = 0.2 * spec.scale / max(spec.data.per_year / 4, 1)
    return tuple(Normal(0, size / sd) for sd in spec.drivers()[0].std(axis=0)) * spec.pairs


def _delta_P(spec: Any) -> tuple[Normal, ...]:
    # One sd of a regressor changes the speed of the cycles by about a quarter.
    return tuple(Normal(0, 0.25 / sd) for sd in spec.drivers()[1].std(axis=0)) * spec.pairs


TABLE = (
    Parameter(
        name="a",
        label="amplitude of cycle 1",
        when=lambda spec: spec.cycles,
        default=lambda spec: HalfNormal(spec.scale),
        families=(Normal, HalfNormal),
        paired=True,
    ),
    Parameter(
        name="q_later",
        label="the cycles after the first, whose q is fixed at 1",
        dim="later_cycle",
        default=lambda spec: HalfNormal(1.5),
        families=(Normal, HalfNormal),
        key="q",
        reported=lambda spec: False,
    ),
    Parameter(
        name="q",
        label="amplitude relative to cycle 1",
        dim="cycle",
        formula=_all_q,
        source="q_later",
        constant=(1,),
    ),
    # Its prior is always set, from the bands of periods.
    Parameter(name="lam", label="frequency, in radians", dim="cycle", families=(ScaledBeta,)),
    Parameter(
        name="period",
        label="length of the cycle",
        dim="cycle",
        formula=lambda x, spec, _: 2 * np.pi / (spec.data.per_year * x["lam"]),
        paired=True,
    ),
    Parameter(
        name="angle",
        label="phase shift, in radians",
        dim="cycle",
        when=lambda spec: spec.circular,
        default=lambda spec: Angle(),
        reported=lambda spec: False,
    ),
    Parameter(
        name="p",
        label="phase shift",
        dim="cycle",
        when=lambda spec: spec.circular,
        formula=lambda x, *_: x["angle"] / x["lam"],
        source="angle",
    ),
    Parameter(
        name="p",
        label="phase shift",
        dim="cycle",
        when=lambda spec: not spec.circular,
        families=(ScaledBeta,),
    ),
    Parameter(name="beta", label="mean or trend", dim="power", default=_trend, families=(Normal,)),
    Parameter(
        name="gamma",
        label="effect of the regressor",
        dim="regressor",
        default=lambda spec: tuple(Normal(0, slope) for slope in _slopes(spec)),
        families=(Normal,),
    ),
    Parameter(
        name="phi",
        label="persistence of the amplitude",
        dim="lag",
        formula=_phi,
        source="rho",
        paired=True,
    ),
    Parameter(
        name="rho",
        label="partial autocorrelation",
        dim="lag",
        default=_partial,
        families=(ScaledBeta,),
        reported=lambda spec: spec.ar_order > 1,  # with one lag it is phi again
    ),
    Parameter(
        name="A0",
        label="initial amplitude deviation",
        dim="lag",
        default=lambda spec: Normal(0, 0.2 * spec.scale),
        families=(Normal,),
    ),
    Parameter(
        name="alpha_A",
        label="effect of a shock on amplitude",
        when=lambda spec: spec.cycles,
        default=lambda spec: ScaledBeta(-1, 1, 5, 5),
        families=(ScaledBeta,),
        paired=True,
    ),
    Parameter(
        name="alpha_P",
        label="effect of a shock on phase",
        when=lambda spec: spec.cycles,
        default=_phase_effect,
        families=(ScaledBeta,),
        paired=True,
    ),
    Parameter(
        name="delta_A",
        label="effect of the regressor on amplitude",
        dim="amplitude_regressor",
        default=_delta_A,
        families=(Normal,),
    ),
    Parameter(
        name="delta_P",
        label="effect of the regressor on phase",
        dim="phase_regressor",
        default=_delta_P,
        families=(Normal,),
    ),
    Parameter(
        name="phi_L",
        label="persistence of the level",
        when=lambda spec: spec.level,
        default=_persistence,
        families=(ScaledBeta,),
    ),
    Parameter(
        name="alpha_L",
        label="effect of a shock on the level",
        when=lambda spec: spec.level,
        default=lambda spec: ScaledBeta(0, 1.5),
        families=(ScaledBeta,),
    ),
    Parameter(
        name="L0",
        label="initial level",
        when=lambda spec: spec.initial_level,
        default=lambda spec: Normal(0, spec.scale),
        families=(Normal,),
    ),
    Parameter(
        name="omega",
        label="precision of the shocks",
        default=lambda spec: Gamma(1, 4 / spec.scale**2),
        families=(Gamma,),
        integrated=True,
        paired=True,
    ),
)


@cache
def per_cycle_table(one_lag: bool) -> tuple[Parameter, ...]:
    """The table if each cycle has its own amplitude and phase."""
    dims = dict.fromkeys(("phi", "rho", "A0"), "cycle" if one_lag else "cycle_lag")
    dims |= dict.fromkeys(("alpha_A", "alpha_P"), "cycle")
    return tuple(replace(p, dim=dims.get(p.name, p.dim)) for p in TABLE)
