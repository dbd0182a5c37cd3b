"""The filter as a PyTensor scan on dense matrices: differentiable, and able to draw."""

from typing import Any, NamedTuple

import numpy as np
import pytensor
import pytensor.tensor as pt

from pymc_cycle.statespace.layout import LARGE, ORDINARY, START
from pymc_cycle.statespace.matrices import Matrices

Tensor = Any


class Steps(NamedTuple):
    """Each date's log density given the earlier dates, and its values, which are zero at gaps."""

    density: Tensor
    values: Tensor


def run(x: Matrices, values: Tensor, design: Tensor, *, observed: bool) -> Steps:
    """Filter (date, series) observations, or else run on errors in units of their scale.

    In both, NaN is a gap.
    """
    series, states = x.loadings.type.shape[1:]
    large, robust = np.flatnonzero(x.kinds >= LARGE), x.tails is not None
    # What scales each large shock: one series' variance, or in the last place the volatility.
    scales = np.eye(series + 1)[x.kinds[large]]

    def step(
        value: Tensor,
        present: Tensor,
        offset: Tensor,
        loadings: Tensor,
        transition: Tensor,
        state: Tensor,
        covariance: Tensor,
        h: Tensor,
        shocks: Tensor,
        noise: Tensor,
        *tails: Tensor,
    ) -> list[Tensor]:
        loadings, volatility = loadings * present[:, None], pt.exp(2 * h)
        noise = present * noise * volatility + (1 - present)
        variance = loadings @ covariance @ loadings.T + np.eye(series) * noise
        root, mean = pt.linalg.cholesky(variance), present * offset + loadings @ state
        error = value - mean if observed else root @ value
        scaled = pt.linalg.solve_triangular(root, error, lower=True) if observed else value
        square, half_log = pt.sum(scaled**2), pt.sum(pt.log(pt.diagonal(root)))
        if robust:
            nu, alpha_h, phi_h, threshold, share, directions, sizes = tails
            count, own = pt.sum(present), present * pt.diagonal(variance)
            surprise, any_present = (nu + square) / (nu + count), pt.minimum(count, 1)
            excess = any_present * pt.maximum(0, surprise - threshold)
            sizes = sizes * excess * (scales @ pt.concatenate([own, volatility[None]]))
            covariance = covariance + (directions.T * sizes) @ directions
            noise = noise + share * excess * own
            variance = loadings @ covariance @ loadings.T + np.eye(series) * noise
            score = (square / surprise - count) / (2 * pt.maximum(count, 1))
            h = phi_h * h + alpha_h * score
        reach = loadings @ covariance
        gain = pt.linalg.solve(variance, reach).T
        state = transition @ (state + gain @ error)
        covariance = transition @ (covariance - gain @ reach) @ transition.T
        covariance = (covariance + covariance.T) / 2 + shocks * pt.exp(2 * h)
        return [state, covariance, h, square, half_log, mean + error]

    gap, phases = pt.isnan(values), pt.arange(values.shape[0]) % x.loadings.type.shape[0]
    present, constants = pt.cast(~gap, "float64"), [x.covariance(ORDINARY), x.noise_variance]
    if robust:
        constants += [*x.tails, x.noise_share, x.directions[large], x.variances[large]]
    *_, square, half_log, drawn = pytensor.scan(
        step,
        sequences=[
            pt.cast(pt.switch(gap, 0.0, values), "float64"),
            present,
            design @ x.offsets.T,
            x.loadings[phases],
            x.transition[phases],
        ],
        outputs_info=[
            np.zeros(states),
            x.covariance(START),
            pt.constant(0.0, dtype="float64"),
            *[None] * 3,
        ],
        non_sequences=constants,
        strict=True,
        return_updates=False,
    )
    half = present.sum(axis=1) / 2
    fit = -square / 2
    if robust:
        nu = x.tails.nu
        fit = pt.gammaln(nu / 2 + half) - pt.gammaln(nu / 2) - half * pt.log(nu / 2)
        fit -= (nu / 2 + half) * pt.log1p(square / nu)
    return Steps(fit - half_log - half * np.log(2 * np.pi), drawn)
