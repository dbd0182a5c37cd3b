"""The usual tools, from statsmodels, by maximum likelihood through the Kalman filter."""

import threading
from collections.abc import Callable
from typing import Any

import numpy as np
from statsmodels.tsa.statespace.sarimax import SARIMAX
from statsmodels.tsa.statespace.structural import UnobservedComponents
from threadpoolctl import threadpool_limits

from pymc_cycle.data.series import Observations
from pymc_cycle.errors import InputError
from pymc_cycle.evaluation.scores import Prediction
from pymc_cycle.models.bands import default_bands

REFERENCE = "AR(2)"

# A thread limit is process-wide, so overlapping fits would restore the wrong one.
_LIMITING = threading.Lock()


def autoregression(data: Observations, horizon: int) -> Prediction:
    """A stationary AR(2) with a constant."""
    model = SARIMAX(_standardized(data), order=(2, 0, 0), trend="c")
    # The constant, both lags and the variance.
    starts = [[0, 0, 0, 1], [0, 1.2, -0.4, 0.3]]
    return _best_forecast(model, starts, data, horizon)


def harvey_cycle(data: Observations, horizon: int) -> Prediction:
    """A constant, noise and a damped stochastic cycle, on the cycle model's default periods."""
    shortest, longest = np.multiply(default_bands(data, 1)[0], data.per_year)
    model = UnobservedComponents(
        _standardized(data),
        level="deterministic constant",
        cycle=True,
        stochastic_cycle=True,
        damped_cycle=True,
        cycle_period_bounds=(shortest, longest),
    )
    # The variances of the noise and of the cycle, the frequency and the damping.
    periods = np.geomspace(shortest, longest, 6)[1:-1]
    starts = [[0.1, 0.2, 2 * np.pi / period, 0.85] for period in periods]
    return _best_forecast(model, starts, data, horizon)


BASELINES: dict[str, Callable[[Observations, int], Prediction]] = {
    REFERENCE: autoregression,
    "Harvey": harvey_cycle,
}


def _standardized(data: Observations) -> np.ndarray:
    """The starts and statsmodels' diffuse prior suit unit variance and an observed first date."""
    values = data.values[np.isfinite(data.values).argmax() :]
    return (values - np.nanmean(values)) / np.nanstd(values)


def _best_forecast(model: Any, starts: list, data: Observations, horizon: int) -> Prediction:
    quiet = {"disp": False, "warn_convergence": False, "cov_type": "none"}
    fits = []
    # On a busy machine, BLAS threads make these tiny problems many times slower.
    with _LIMITING, threadpool_limits(1, "blas"), np.errstate(all="ignore"):
        for start in starts:
            try:
                fit = model.fit(np.array(start, dtype=float), maxiter=500, **quiet)
            except np.linalg.LinAlgError:  # the search reached a unit root
                continue
            if np.isfinite(fit.llf) and (fit.get_forecast(horizon).var_pred_mean > 0).all():
                fits.append(fit)
    if not fits:
        raise InputError(
            "The likelihood has no usable maximum from any start. Check that the series is "
            "stationary and has some noise."
        )
    best = max(fits, key=lambda fit: fit.llf)
    forecast = best.get_forecast(horizon)
    centre, scale = np.nanmean(data.values), np.nanstd(data.values)
    return Prediction(
        mean=centre + scale * forecast.predicted_mean,
        sd=scale * forecast.se_mean,
        # A line search can stall on the very maximum that another start confirms.
        converged=any(fit.mle_retvals["converged"] and best.llf - fit.llf < 0.01 for fit in fits),
    )
