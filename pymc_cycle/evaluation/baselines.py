"""The usual tools, from statsmodels, by maximum likelihood through the Kalman filter."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.stats import norm
from statsmodels.tsa.statespace.sarimax import SARIMAX
from statsmodels.tsa.statespace.structural import UnobservedComponents

from pymc_cycle.data.series import Observations
from pymc_cycle.errors import InputError
from pymc_cycle.evaluation.scores import Prediction
from pymc_cycle.models.bands import default_bands
from pymc_cycle.sampling.cores import one_blas_thread

REFERENCE = "AR(2)"


class Form(NamedTuple):
    """What the cycle models take the series for, so that their rivals start level with them."""

    trending: bool = False
    logged: bool = False
    seasonal: bool = False


STATIONARY = Form()


def autoregression(data: Observations, horizon: int, form: Form = STATIONARY) -> Prediction:
    """A stationary AR(2) with a constant; of the changes, if the series has a trend."""
    values, units = _standardized(data, form)
    # A moving average of the seasonal differences allows for a pattern that drifts slowly.
    seasons = (0, 1, 1, data.per_year) if form.seasonal else (0, 0, 0, 0)
    model = SARIMAX(values, order=(2, int(form.trending), 0), seasonal_order=seasons, trend="c")
    # The constant, both lags, any seasonal term, and the variance.
    starts = [[0, 0, 0, *[-0.6] * form.seasonal, 1], [0, 1.2, -0.4, *[-0.6] * form.seasonal, 0.3]]
    return units(_best_forecast(model, starts, horizon))


def harvey_cycle(data: Observations, horizon: int, form: Form = STATIONARY) -> Prediction:
    """A constant or a drifting trend, noise, and a damped stochastic cycle on the default band."""
    shortest, longest = np.multiply(default_bands(data, 1)[0], data.per_year)
    values, units = _standardized(data, form)
    model = UnobservedComponents(
        values,
        level="local linear deterministic trend" if form.trending else "deterministic constant",
        seasonal=data.per_year if form.seasonal else None,
        cycle=True,
        stochastic_cycle=True,
        damped_cycle=True,
        cycle_period_bounds=(shortest, longest),
    )
    # The variances of the noise, any trend and seasonal, and the cycle; its frequency and damping.
    variances = [0.1] * (1 + form.trending + form.seasonal) + [0.2]
    periods = np.geomspace(shortest, longest, 6)[1:-1]
    starts = [[*variances, 2 * np.pi / period, 0.85] for period in periods]
    return units(_best_forecast(model, starts, horizon))


BASELINES: dict[str, Callable[[Observations, int, Form], Prediction]] = {
    REFERENCE: autoregression,
    "Harvey": harvey_cycle,
}


def _standardized(data: Observations, form: Form) -> tuple[np.ndarray, Callable]:
    """The values as statsmodels takes them, and the way back for a prediction.

    The starts and its diffuse prior suit unit variance and an observed first date.
    """
    values = data.values[np.isfinite(data.values).argmax() :]
    values = np.log(values) if form.logged else values
    centre, scale = np.nanmean(values), np.nanstd(np.diff(values) if form.trending else values)

    def units(standard: Prediction) -> Prediction:
        assert standard.sd is not None
        mean, sd = centre + scale * standard.mean, scale * standard.sd
        if not form.logged:
            return replace(standard, mean=mean, sd=sd)
        quantiles = mean[:, None] + sd[:, None] * norm.ppf((np.arange(1000) + 0.5) / 1000)
        return replace(standard, mean=np.exp(mean), sd=None, draws=np.exp(quantiles))

    return (values - centre) / scale, units


def _best_forecast(model: Any, starts: list, horizon: int) -> Prediction:
    quiet = {"disp": False, "warn_convergence": False, "cov_type": "none"}
    fits = []
    with one_blas_thread(), np.errstate(all="ignore"):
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
    return Prediction(
        mean=forecast.predicted_mean,
        sd=forecast.se_mean,
        # A line search can stall on the very maximum that another start confirms.
        converged=any(fit.mle_retvals["converged"] and best.llf - fit.llf < 0.01 for fit in fits),
    )
