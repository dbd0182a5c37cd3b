"""The priors that a user sets, and their checks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from numbers import Real

from pymc_cycle.errors import InputError
from pymc_cycle.models.families import Gamma, HalfNormal, LogNormal, Normal, ScaledBeta
from pymc_cycle.models.parameters import check_priors, elements, show_priors
from pymc_cycle.models.trend_cycle.parameters import PARTS, TABLE

Positive = HalfNormal | LogNormal | Gamma


@dataclass(frozen=True, kw_only=True)
class TrendCyclePriors:
    """The priors of a `TrendCycleModel`. Any that is left out follows the data.

    Each part's standard deviation is ``sigma`` times its ratio. A vector parameter takes one prior
    for all its elements, or a list with one for each. With ``log=True`` the units are per cent.
    ``TrendCycleModel.priors`` shows what the defaults came to.

    Parameters
    ----------
    sigma : LogNormal, HalfNormal or Gamma, optional
        The common scale, in units of the series.
    cycle_ratio : LogNormal, HalfNormal or Gamma, optional
        The size of each cycle itself.
    level_ratio, slow_ratio : LogNormal, HalfNormal or Gamma, optional
        The shocks to the trend's level, and to its growth. Without a trend there is only
        ``slow_ratio``, for the shocks to the mean.
    seasonal_ratio, noise_ratio : LogNormal, HalfNormal or Gamma, optional
        The shocks to the seasonal pattern, and the noise.
    log_wavelength : ScaledBeta, optional
        The logarithm of each cycle's undamped length, in years if the series is dated, on
        disjoint intervals, shortest first. ``periods=`` is the easier way to set it.
    rho : ScaledBeta, optional
        Each cycle's persistence from one date to the next, within (0, 1).
    drift, mean : Normal, optional
        The trend's mean change from one date to the next; or, without a trend, the mean.
    gamma : Normal, optional
        Coefficients of the regressors.
    nu_excess : LogNormal, HalfNormal or Gamma, optional
        The errors' degrees of freedom, less 2.5.
    alpha_h, phi_h : ScaledBeta, optional
        The effect of an error on volatility, and its persistence, within (0, 1).
    lasting_share, noise_share : ScaledBeta, optional
        The share of a large shock that lasts, and the share of the rest that is noise.
    start : Normal, optional
        The trend at the first date.
    phi_slow : float, optional
        The persistence of the trend's growth, or of the mean; 0.95 a quarter by default.
    sigma_pattern : float, optional
        The size of the seasonal effects at the first date.

    Notes
    -----
    For a trending quarterly series whose changes have the standard deviation s, ``sigma`` is
    log-normal about 0.8 s, and ``cycle_ratio`` about 2. The ratios of the level, the slow part, the
    seasonals and the noise are half-normal with scales 0.4, 0.1, 0.1 and 0.6. ``log_wavelength`` is
    uniform over 2 to 20 years, and ``rho`` is Beta(2, 3) on 0.5 to 0.99. ``drift`` is Normal about
    the mean change, and ``start`` is wide about the first value. ``nu_excess`` is log-normal(1.3,
    0.8), ``alpha_h`` is uniform up to 0.35, and ``phi_h`` from 0.8. ``lasting_share`` is Beta(6,
    2), and ``noise_share`` is uniform.

    Examples
    --------
    >>> priors = TrendCyclePriors(level_ratio=HalfNormal(0.1), phi_slow=0.99)
    """

    sigma: Positive | None = None
    cycle_ratio: Positive | Sequence[Positive] | None = None
    level_ratio: Positive | None = None
    slow_ratio: Positive | None = None
    seasonal_ratio: Positive | None = None
    noise_ratio: Positive | None = None
    log_wavelength: ScaledBeta | Sequence[ScaledBeta] | None = None
    rho: ScaledBeta | Sequence[ScaledBeta] | None = None
    drift: Normal | None = None
    mean: Normal | None = None
    gamma: Normal | Sequence[Normal] | None = None
    nu_excess: Positive | None = None
    alpha_h: ScaledBeta | None = None
    phi_h: ScaledBeta | None = None
    noise_share: ScaledBeta | None = None
    lasting_share: ScaledBeta | None = None
    start: Normal | None = None
    phi_slow: float | None = None
    sigma_pattern: float | None = None

    def __post_init__(self) -> None:
        for part in PARTS:
            if getattr(self, f"{part}_ratio", None) in (0, False):
                raise InputError(f'To switch that part off, give the model without=["{part}"].')
        check_priors(self, TABLE, "TrendCycle")
        for name in ("rho", "alpha_h", "phi_h", "noise_share", "lasting_share"):
            if any(prior.lower < 0 or prior.upper > 1 for prior in elements(self, name)):
                raise InputError(
                    f"The prior for {name} must stay within (0, 1). Narrow its two ends."
                )
        if any(a.upper > b.lower for a, b in pairwise(elements(self, "log_wavelength"))):
            raise InputError(
                "The priors for log_wavelength overlap or are out of order, so cycles could swap "
                "labels. Give disjoint intervals, the shortest cycle first."
            )
        if not isinstance(self.start, Normal | None):
            raise InputError(f"The prior for start must be a pc.Normal, got {self.start!r}.")
        for name, ceiling in (("phi_slow", 1), ("sigma_pattern", math.inf)):
            value = getattr(self, name)
            if value is None:
                continue
            if not isinstance(value, Real) or not 0 < float(value) < ceiling:
                within = "between 0 and 1" if ceiling == 1 else "above 0"
                raise InputError(f"{name} must be a number {within}, got {value!r}.")
            object.__setattr__(self, name, float(value))

    def __repr__(self) -> str:
        return show_priors(self)
