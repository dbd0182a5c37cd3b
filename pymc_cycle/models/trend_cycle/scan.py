"""The Kalman filter as a PyTensor scan: the definition that the kernel is tested against."""

from typing import Any, NamedTuple

import numpy as np
import pytensor
import pytensor.tensor as pt

from pymc_cycle.models.trend_cycle.values import Form, shock_share

Tensor = Any


class Inputs(NamedTuple):
    """The inputs of a `TrendCycle`, in the order of its node. ``form`` is a constant."""

    lam: Tensor
    rho: Tensor
    sigma_cycle: Tensor
    drift: Tensor
    sigma_level: Tensor
    sigma_start: Tensor
    sigma_slow: Tensor
    phi_slow: Tensor
    sigma_noise: Tensor
    sigma_seasonal: Tensor
    sigma_pattern: Tensor
    nu: Tensor
    alpha_h: Tensor
    phi_h: Tensor
    noise_share: Tensor
    mu: Tensor
    form: Tensor

    def form_of(self) -> Form:
        cycles, order, trending, seasons, robust = map(int, self.form.data)
        return Form(
            cycles=cycles,
            order=order,
            trending=bool(trending),
            seasons=seasons,
            robust=bool(robust),
        )


class Block(NamedTuple):
    """Some states: their transition, the covariance of their shocks, and that at the first date."""

    transition: Tensor
    shocks: Tensor
    start: Tensor


class Predictions(NamedTuple):
    """For each date: the one-step mean, and the error's variance in the filter."""

    mean: Tensor
    variance: Tensor


def run(x: Inputs, form: Form, values: Tensor, *, observed: bool) -> Predictions:
    """Filter observations, where NaN is a gap, or else run on errors in units of their scale."""
    blocks = [_trend(x, form), *(_cycle(x, form, j) for j in range(form.cycles))]
    firsts = np.cumsum([0, 1 + form.trending, *[2 * form.order] * form.cycles])
    blocks += [_seasonals(x, form)] if form.seasons else []
    system = Block(*(_diagonal(matrices) for matrices in zip(*blocks, strict=True)))
    unit, dates = np.eye(firsts[-1] + form.seasons), pt.arange(values.shape[0])
    loadings = np.tile(unit[firsts[:-1]].sum(axis=0), (form.seasons or 1, 1))
    loadings[:, firsts[-1] :] = np.eye(form.seasons) if form.seasons else 0
    struck = unit[firsts[-2]]  # the longest cycle's value, or else the trend

    def step(
        value: Tensor,
        present: Tensor,
        mu: Tensor,
        loading: Tensor,
        state: Tensor,
        covariance: Tensor,
        h: Tensor,
        *constants: Tensor,
    ) -> list[Tensor]:
        transition, shocks, noise, nu, alpha_h, phi_h, noise_share = constants
        reach, mean = covariance @ loading, mu + pt.sum(loading * state)
        total = variance = pt.sum(loading * reach) + noise * pt.exp(2 * h)
        error = present * (value - mean) if observed else value * pt.sqrt(variance)
        if form.robust:
            square = error**2 / variance
            extra = variance * pt.maximum(0, (nu + square) / (nu + 1) - 1)
            large, total = (1 - noise_share) * extra, variance + extra
            reach, covariance = reach + large * struck, covariance + large * np.diag(struck)
            h = phi_h * h + present * alpha_h * ((nu + 1) * square / (nu + square) - 1) / 2
        gain = present * reach / total
        covariance = transition @ (covariance - gain[:, None] * reach) @ transition.T
        state = transition @ (state + gain * error)
        return [state, covariance + shocks * pt.exp(2 * h), h, mean, variance]

    gap = pt.isnan(values)
    *_, mean, variance = pytensor.scan(
        step,
        sequences=[
            pt.cast(pt.switch(gap, 0.0, values), "float64"),
            pt.cast(~gap, "float64"),
            x.mu + x.drift * dates,
            pt.as_tensor(loadings)[dates % len(loadings)],
        ],
        outputs_info=[0 * unit[0], system.start, pt.constant(0.0, dtype="float64"), None, None],
        non_sequences=[
            *(system.transition, system.shocks, x.sigma_noise**2),
            *(x.nu, x.alpha_h, x.phi_h, x.noise_share),
        ],
        strict=True,
        return_updates=False,
    )
    return Predictions(mean=mean, variance=variance)


def _matrix(rows: list[list[Tensor]]) -> Tensor:
    return pt.stack([pt.cast(pt.stack(row), "float64") for row in rows])


def _diagonal(matrices: tuple[Tensor, ...]) -> Tensor:
    places = np.cumsum([0, *(matrix.type.shape[0] for matrix in matrices)])
    whole = pt.zeros((places[-1], places[-1]), dtype="float64")
    for matrix, first, last in zip(matrices, places, places[1:], strict=False):
        whole = pt.set_subtensor(whole[first:last, first:last], matrix)
    return whole


def _trend(x: Inputs, form: Form) -> Block:
    shock = x.sigma_slow**2
    slow = shock / (1 - x.phi_slow**2)
    if not form.trending:
        return Block(*(_matrix([[value]]) for value in (x.phi_slow, shock, slow)))
    return Block(
        transition=_matrix([[1, 1], [0, x.phi_slow]]),
        shocks=_matrix([[x.sigma_level**2, 0], [0, shock]]),
        start=_matrix([[x.sigma_start**2, 0], [0, slow]]),
    )


def _cycle(x: Inputs, form: Form, j: int) -> Block:
    """Order 2 keeps its second pair turned back by one date, so that one rotation serves both."""
    rho, variance = x.rho[j], x.sigma_cycle[j] ** 2
    cosine, sine, shock = (
        pt.cos(x.lam[j]),
        pt.sin(x.lam[j]),
        variance * shock_share(rho, form.order),
    )
    if form.order == 1:
        damping, shocks, start = [[rho]], [[shock]], [[variance]]
    else:
        second = shock / (1 - rho**2)
        both = rho * second / (1 - rho**2)
        damping, shocks = [[rho, 1], [0, rho]], [[0, 0], [0, shock]]
        start = [[variance, both], [both, second]]

    def paired(rows: list[list[Tensor]], pair: list[list[Tensor]]) -> Tensor:
        return _matrix([[a * b for a in row for b in line] for row in rows for line in pair])

    same = [[1, 0], [0, 1]]
    return Block(
        transition=paired(damping, [[cosine, sine], [-sine, cosine]]),
        shocks=paired(shocks, same),
        start=paired(start, same),
    )


def _seasonals(x: Inputs, form: Form) -> Block:
    """One effect for each season; their sum is zero. This equals the trigonometric form."""
    centred = np.eye(form.seasons) - 1 / form.seasons
    return Block(
        transition=pt.as_tensor(np.eye(form.seasons)),
        shocks=x.sigma_seasonal**2 * centred,
        start=x.sigma_pattern**2 * centred,
    )
