"""The model's moments at given parameter values.

Every function takes the parameters of `pymc_cycle.simulate` by keyword: ``a``, ``lam``, ``q``,
``p``, ``phi``, ``A0``, ``alpha_A``, ``alpha_P``, ``omega``, ``phi_L``, ``alpha_L``, ``L0``,
``psi_P`` and ``per_cycle``. Regressors of the amplitude and the phase are refused.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pymc_cycle.checks import whole_number
from pymc_cycle.errors import InputError
from pymc_cycle.models.paper import moments
from pymc_cycle.models.paper.drivers import ROLES
from pymc_cycle.models.paper.recursion import filter_series
from pymc_cycle.models.paper.simulation import mean_path
from pymc_cycle.models.paper.values import Parameters

__all__ = ["acf", "autocovariance", "forecast_mean", "mean", "spectral_density", "variance"]


def variance(**parameters: Any) -> float:
    """The stationary variance of y about its trend.

    Parameters
    ----------
    **parameters
        As in `pymc_cycle.simulate`, with ``psi_P=1``.

    Returns
    -------
    float

    Examples
    --------
    >>> variance(a=2, lam=0.4, alpha_P=0.3)
    3.0
    """
    return float(moments.autocovariance(_stationary(parameters), 0)[0, 0])


def autocovariance(lags: ArrayLike, **parameters: Any) -> np.ndarray:
    """The stationary autocovariance of y about its trend (Theorem 2.1, corrected).

    For a lag τ > 0 and σ² = 1/ω, cycle j contributes::

        ½ q² exp(−τ α_P² λ² σ²/2) [cos(λτ) (γ_A(τ) + a²) − sin(λτ) a λ c_τ]

    where c_τ = α_A α_P σ² g'(I − F^τ)(I − F)⁻¹g is the covariance that τ innovations build up
    between amplitude and phase; F is the companion matrix of φ, and g its first unit vector.
    A simulated series starts at P_0 = 0, and approaches this law as its phase spreads.
    The level and the noise add the autocovariance of an ARMA(1, 1).

    Parameters
    ----------
    lags : int or array_like of int
        Lags in observations, such as ``range(21)``.
    **parameters
        As in `pymc_cycle.simulate`, with ``psi_P=1``.

    Returns
    -------
    numpy.ndarray
        In the shape of ``lags``.
    """
    distance = np.abs(_numbers("lags", lags))
    if (distance % 1).any():
        raise InputError("lags must be whole numbers of observations, such as range(21).")
    values = moments.autocovariance(_stationary(parameters), int(distance.max(initial=0)))
    return values[0, distance.astype(int)]


def acf(lags: ArrayLike, **parameters: Any) -> np.ndarray:
    """The autocorrelation of y about its trend.

    Parameters
    ----------
    lags : int or array_like of int
        Lags in observations, such as ``range(21)``.
    **parameters
        As in `pymc_cycle.simulate`, with ``psi_P=1``.

    Returns
    -------
    numpy.ndarray
        In the shape of ``lags``.
    """
    return autocovariance(lags, **parameters) / variance(**parameters)


def spectral_density(frequencies: ArrayLike, **parameters: Any) -> np.ndarray:
    """The spectral density of y about its trend; its integral over (−π, π) is the variance.

    With ``alpha_P=0`` each cycle is a spectral line. The result is then the continuous part,
    and infinite at the lines themselves.

    Parameters
    ----------
    frequencies : float or array_like
        In radians per observation.
    **parameters
        As in `pymc_cycle.simulate`, with ``psi_P=1``.

    Returns
    -------
    numpy.ndarray
        In the shape of ``frequencies``.
    """
    grid = _numbers("frequencies", frequencies)
    return moments.spectral_density(_stationary(parameters), grid.ravel()).reshape(grid.shape)


def mean(t: ArrayLike, *, mu: ArrayLike = 0.0, **parameters: Any) -> np.ndarray:
    """The mean of y once the initial states are forgotten (Theorem 2.2, corrected).

    For ``|psi_P| < 1`` it is almost periodic. With θ = λ(t + p), cycle j contributes::

        q exp(−λ² Var(P)/2) [a sin θ + λ Cov(A, P) cos θ]

    A random-walk phase, ``psi_P=1``, averages the cycles out and leaves ``mu``.

    Parameters
    ----------
    t : float or array_like
        Dates, where the first observation is 1.
    mu : float or array_like, default 0
        The trend: one number, or one for each of ``t``.
    **parameters
        As in `pymc_cycle.simulate`.

    Returns
    -------
    numpy.ndarray
        In the shape of ``t``.
    """
    dates = _numbers("t", t)
    cycles = moments.periodic_mean(_given(parameters), dates.ravel())[0]
    return (mean_path(mu, dates.size) + cycles).reshape(dates.shape)


def forecast_mean(y: ArrayLike, h: int, *, mu: ArrayLike = 0.0, **parameters: Any) -> np.ndarray:
    """The expected values of the ``h`` observations that follow ``y``.

    Parameters
    ----------
    y : array_like
        The series so far, with NaN at gaps.
    h : int
        Number of dates ahead.
    mu : float or array_like, default 0
        The trend: one number, or ``len(y) + h`` of them.
    **parameters
        As in `pymc_cycle.simulate`.

    Returns
    -------
    numpy.ndarray
        For 1 to ``h`` dates ahead.
    """
    draw, h, past = _given(parameters), whole_number("h", h, 1), _floats("y", y)
    if past.ndim != 1 or np.isinf(past).any():
        raise InputError("y must be one series of finite numbers, with NaN at any gaps.")
    trend = mean_path(mu, len(past) + h)
    state = filter_series(draw, trend[:-h], past).final
    cycles, level = moments.forecast_means(draw, state, h)
    return trend[-h:] + cycles[0].sum(axis=1) + level[0]


def _given(parameters: dict[str, Any]) -> Parameters:
    if driven := sorted(set(parameters) & {*ROLES, "delta_A", "delta_P"}):
        raise InputError(
            f"With {driven[0]} the moments depend on the path of the regressors. Leave out "
            f"{driven} for the moments with the regressors at their means, or use pc.simulate."
        )
    return Parameters.single(**parameters)


def _stationary(parameters: dict[str, Any]) -> Parameters:
    draw = _given(parameters)
    if draw.psi_P[0] != 1:
        raise InputError(
            "With psi_P below 1 the series is not stationary, so it has no autocovariance or "
            "spectrum of this form. Leave psi_P at 1, or see theory.mean."
        )
    return draw


def _floats(name: str, values: ArrayLike) -> np.ndarray:
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be numeric, got {values!r}.") from None


def _numbers(name: str, values: ArrayLike) -> np.ndarray:
    array = _floats(name, values)
    if not np.isfinite(array).all():
        raise InputError(f"{name} must be finite, got {values!r}.")
    return array
