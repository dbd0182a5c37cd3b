"""The Kalman filter as a PyTensor scan: the definition that the kernel is tested against."""

from typing import Any, NamedTuple

import numpy as np
import pytensor
import pytensor.tensor as pt

from pymc_cycle.models.trend_cycle.large_shocks import AFTERSHOCK, THRESHOLD, shares
from pymc_cycle.models.trend_cycle.values import Form, shock_share

Tensor = Any
# A matrix as a sum of weights times fixed patterns.
Terms = list[tuple[Tensor, np.ndarray]]
_FIRST, _SECOND, _LINK = np.diag([1.0, 0]), np.diag([0, 1.0]), np.eye(2, k=1)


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
    lasting_share: Tensor
    mu: Tensor
    form: Tensor

    def form_of(self) -> Form:
        cycles, order, trending, seasons, robust, lasting = map(int, self.form.data)
        return Form(
            cycles=cycles,
            order=order,
            trending=bool(trending),
            seasons=seasons,
            robust=bool(robust),
            lasting=bool(lasting),
        )


class Block(NamedTuple):
    """Some states: their transition, the covariance of their shocks, and that at the first date."""

    transition: Terms
    shocks: Terms
    start: Terms


class Predictions(NamedTuple):
    """For each date: the one-step mean, and the error's variance in the filter."""

    mean: Tensor
    variance: Tensor


def run(x: Inputs, form: Form, values: Tensor, *, observed: bool) -> Predictions:
    """Filter observations, where NaN is a gap, or else run on errors in units of their scale."""
    blocks = [_trend(x, form), *(_cycle(x, form, j) for j in range(form.cycles))]
    firsts = np.cumsum([0, 1 + form.trending, *[2 * form.order] * form.cycles])
    blocks += [_seasonals(x, form)] if form.seasons else []
    transition, shocks, start = map(_diagonal, zip(*blocks, strict=True))
    unit, dates = np.eye(firsts[-1] + form.seasons), pt.arange(values.shape[0])
    loadings = np.tile(unit[firsts[:-1]].sum(axis=0), (form.seasons or 1, 1))
    loadings[:, firsts[-1] :] = np.eye(form.seasons) if form.seasons else 0
    large, threshold = _large_shock(x, form, unit, firsts[-2]), THRESHOLD if form.lasting else 1

    def step(
        value: Tensor,
        present: Tensor,
        mu: Tensor,
        loading: Tensor,
        state: Tensor,
        covariance: Tensor,
        h: Tensor,
        aftershock: Tensor,
        *constants: Tensor,
    ) -> list[Tensor]:
        transition, shocks, noise, nu, alpha_h, phi_h, large = constants
        reach, mean = covariance @ loading, mu + pt.sum(loading * state)
        total = variance = pt.sum(loading * reach) + noise * pt.exp(2 * h) + aftershock
        error = present * (value - mean) if observed else value * pt.sqrt(variance)
        if form.robust:
            square = error**2 / variance
            extra = variance * pt.maximum(0, (nu + square) / (nu + 1) - threshold)
            total, covariance = variance + extra, covariance + (aftershock + extra) * large
            reach = covariance @ loading
            if form.lasting:
                shock = error * (aftershock + extra) / total
                aftershock = AFTERSHOCK * pt.maximum(0, shock**2 - aftershock - extra)
            h = phi_h * h + present * alpha_h * ((nu + 1) * square / (nu + square) - 1) / 2
        gain = present * reach / total
        covariance = transition @ (covariance - gain[:, None] * reach) @ transition.T
        state = transition @ (state + gain * error)
        return [state, covariance + shocks * pt.exp(2 * h), h, aftershock, mean, variance]

    gap = pt.isnan(values)
    *_, mean, variance = pytensor.scan(
        step,
        sequences=[
            pt.cast(pt.switch(gap, 0.0, values), "float64"),
            pt.cast(~gap, "float64"),
            x.mu + x.drift * dates,
            pt.as_tensor(loadings)[dates % len(loadings)],
        ],
        outputs_info=[0 * unit[0], start, *[pt.constant(0.0, dtype="float64")] * 2, None, None],
        non_sequences=[
            *(transition, shocks, x.sigma_noise**2),
            *(x.nu, x.alpha_h, x.phi_h, large),
        ],
        strict=True,
        return_updates=False,
    )
    return Predictions(mean=mean, variance=variance)


def _large_shock(x: Inputs, form: Form, unit: np.ndarray, struck: int) -> Tensor:
    """The states' covariance from a large shock of variance one, where ``struck`` is the cycle."""
    share = shares(x, form, pt.eq(x.sigma_level, 0))
    covariance = share.trend * np.diag(unit[0]) + share.passing * np.diag(unit[struck])
    if form.lasting and form.cycles:
        slump = unit[struck]
        if form.order == 2:
            slump = slump + (1 - x.rho[form.cycles - 1]) * unit[struck + 2]
        covariance += share.slump * slump[:, None] * slump
    return covariance


def _diagonal(blocks: tuple[Terms, ...]) -> Tensor:
    """The block-diagonal matrix. One weighted sum keeps the graph and its gradient small."""
    places = np.cumsum([0, *(len(terms[0][1]) for terms in blocks)])
    weights, patterns = [], []
    for terms, first, last in zip(blocks, places, places[1:], strict=False):
        weights += [weight for weight, _ in terms]
        patterns += [np.pad(pattern, (first, places[-1] - last)) for _, pattern in terms]
    return pt.sum(pt.stack(weights)[:, None, None] * np.array(patterns), axis=0)


def _trend(x: Inputs, form: Form) -> Block:
    slow, shock = _SECOND if form.trending else np.eye(1), x.sigma_slow**2
    block = Block([(x.phi_slow, slow)], [(shock, slow)], [(shock / (1 - x.phi_slow**2), slow)])
    if form.trending:
        block.transition.append((1, _FIRST + _LINK))
        block.shocks.append((x.sigma_level**2, _FIRST))
        block.start.append((x.sigma_start**2, _FIRST))
    return block


def _cycle(x: Inputs, form: Form, j: int) -> Block:
    """Order 2 keeps its second pair turned back by one date, so that one rotation serves both."""
    rho, variance, pair = x.rho[j], x.sigma_cycle[j] ** 2, np.eye(2)
    shock = variance * shock_share(rho, form.order)
    if form.order == 1:
        damping, shocks, start = [(rho, np.eye(1))], [(shock, np.eye(1))], [(variance, np.eye(1))]
    else:
        second = shock / (1 - rho**2)
        damping, shocks = [(rho, pair), (1, _LINK)], [(shock, _SECOND)]
        start = [(variance, _FIRST), (second, _SECOND)]
        start += [(rho * second / (1 - rho**2), _LINK + _LINK.T)]
    rotation = (pt.cos(x.lam[j]), pair), (pt.sin(x.lam[j]), _LINK - _LINK.T)
    return Block(
        transition=[(a * b, np.kron(one, other)) for a, one in damping for b, other in rotation],
        shocks=[(weight, np.kron(pattern, pair)) for weight, pattern in shocks],
        start=[(weight, np.kron(pattern, pair)) for weight, pattern in start],
    )


def _seasonals(x: Inputs, form: Form) -> Block:
    """One effect for each season; their sum is zero. This equals the trigonometric form."""
    centred = np.eye(form.seasons) - 1 / form.seasons
    return Block(
        transition=[(1, np.eye(form.seasons))],
        shocks=[(x.sigma_seasonal**2, centred)],
        start=[(x.sigma_pattern**2, centred)],
    )
