"""Draws of the states, given the variances that the filter met.

This is the simulation smoother of Durbin and Koopman (2002), on the kernel's states. Arrays have
the draws on their last axis.
"""

from typing import NamedTuple

import numpy as np

from pymc_cycle.models.trend_cycle.kernel import Record
from pymc_cycle.models.trend_cycle.large_shocks import Shares, shares
from pymc_cycle.models.trend_cycle.values import Form, Parameters, shock_share


class Filtered(NamedTuple):
    """Draws given the data up to each date: the states, and each cycle's value a date before."""

    states: np.ndarray
    earlier: np.ndarray


class System:
    """The linear model of each draw over ``n`` dates, less its mean and drift."""

    def __init__(self, form: Form, x: Parameters, n: int) -> None:
        self.form, self.x = form, x
        self.pairs = slice(1, form.first_season)
        self.seasons = slice(form.first_season, form.heads)
        self.damping, self.shocks = np.zeros((2, form.states, len(x)))
        # The first date's states are this matrix times standard Normals.
        self.start = np.zeros((form.states, form.states, len(x)))
        self._trend()
        self._cycles()
        self._seasonals()

        self.loadings = np.zeros((n, form.states, len(x)))
        self.loadings[:, 0] = 1
        angles = np.arange(n)[:, None, None] * x.lam.T
        self.loadings[:, 1 : form.first_season : 2] = np.cos(angles)
        self.loadings[:, 2 : form.first_season : 2] = np.sin(angles)
        if form.seasons:
            self.loadings[np.arange(n), form.first_season + np.arange(n) % form.seasons] = 1

    def _trend(self) -> None:
        x, slow = self.x, self.form.heads if self.form.trending else 0
        self.damping[slow], self.shocks[slow] = x.phi_slow, x.sigma_slow
        self.start[slow, slow] = x.sigma_slow / np.sqrt(1 - x.phi_slow**2)
        if self.form.trending:
            self.damping[0], self.shocks[0], self.start[0, 0] = 1, x.sigma_level, x.sigma_start

    def _cycles(self) -> None:
        form, heads = self.form, np.arange(1, self.form.first_season)
        rho, size = (np.repeat(values.T, 2, axis=0) for values in (self.x.rho, self.x.sigma_cycle))
        shocked, kept = heads + form.heads * (form.order - 1), 1 - rho**2
        self.cycle_shocks = self.shocks[shocked] = size * np.sqrt(shock_share(rho, form.order))
        self.damping[heads] = self.damping[shocked] = rho
        self.start[shocked, shocked] = self.cycle_shocks / np.sqrt(kept)
        if form.order == 2:
            self.start[heads, heads] = self.cycle_shocks / kept**1.5
            self.start[heads, shocked] = rho * self.cycle_shocks / kept**1.5

    def _seasonals(self) -> None:
        heads = np.arange(self.form.first_season, self.form.heads)
        self.damping[heads], self.shocks[heads] = 1, self.x.sigma_seasonal
        self.start[heads, heads] = self.x.sigma_pattern

    def struck(self, share: Shares) -> list[tuple[dict[int, np.ndarray], np.ndarray]]:
        """Each part of a large shock: its (date, draw) weight on some states, and its share."""
        form = self.form
        value = {i: self.loadings[:, i] for i in range(form.first_season)[-2:]}
        parts = [(value, share.passing)]
        if form.lasting:
            parts.append(({0: self.loadings[:, 0]}, share.trend))
        if form.lasting and form.cycles:
            slope = {form.heads + i: (1 - self.damping[i]) * x for i, x in value.items()}
            parts.append((value | slope if form.order == 2 else value, share.slump))
        return parts

    def advance(self, states: np.ndarray) -> np.ndarray:
        """The expected states a date later."""
        later = self.damping * states
        later[..., : self.form.slopes, :] += states[..., self.form.heads :, :]
        return later

    def accumulate(self, shocks: np.ndarray) -> np.ndarray:
        """The states that each date's shocks add up to, written over them."""
        for t in range(1, len(shocks)):
            shocks[t] += self.advance(shocks[t - 1])
        return shocks

    def cycles(self, states: np.ndarray, dates: slice = slice(None)) -> np.ndarray:
        """Each cycle's value, as (date, cycle, draw)."""
        terms = self.loadings[dates, self.pairs] * states[:, self.pairs]
        return terms[:, ::2] + terms[:, 1::2]

    def seasonal(self, states: np.ndarray, dates: slice = slice(None)) -> np.ndarray:
        return _inner(self.loadings[dates, self.seasons], states[:, self.seasons])

    def lead_in(self, first: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
        """The cycles at ``count`` dates before the ``first`` states, as (date, cycle, draw).

        In the turning frame a cycle is an autoregression, whose law is the same backwards.
        """
        rho, path = self.damping[self.pairs], [self.advance(first)[self.pairs], first[self.pairs]]
        for _ in range(count):
            mean = rho * (2 * path[-1] - rho * path[-2]) if self.form.order == 2 else rho * path[-1]
            path.append(mean + self.cycle_shocks * rng.standard_normal(rho.shape))
        pairs, angles = np.array(path[:1:-1]), np.arange(-count, 0)[:, None, None] * self.x.lam.T
        return np.cos(angles) * pairs[:, ::2] + np.sin(angles) * pairs[:, 1::2]


class Smoother:
    """One draw of the states for each draw of the parameters.

    It filters the data with freshly drawn shocks mixed in, which gives the one-sided draws. A pass
    backwards then moves those shocks to where the later data put them.
    """

    def __init__(
        self, system: System, record: Record, y: np.ndarray, rng: np.random.Generator
    ) -> None:
        """``y`` is (date, draw), less the mean and the drift, and NaN at gaps."""
        self.system, self.record, x = system, record, system.x
        self.precision = np.where(np.isnan(y), 0, 1 / (record.variance + record.extra))
        share = shares(x, system.form, x.sigma_level == 0)
        noise = x.sigma_noise**2 * record.volatility + share.noise * record.large
        self.y = np.nan_to_num(y) - np.sqrt(noise) * rng.standard_normal(y.shape)
        self.large = [(way, part * record.large) for way, part in system.struck(share)]

        self.shocks = rng.standard_normal(system.loadings.shape)
        self.shocks[0] = np.einsum("ijd,jd->id", system.start, self.shocks[0])
        self.shocks[1:] *= system.shocks * np.sqrt(record.volatility[1:, None])
        self._finish(
            self.shocks, [np.sqrt(v) * rng.standard_normal(y.shape) for _, v in self.large]
        )

    def _finish(self, shocks: np.ndarray, large: list[np.ndarray]) -> None:
        for (way, _), size in zip(self.large, large, strict=True):
            for state, weight in way.items():
                shocks[:, state] += weight * size
        if self.system.form.seasons:
            seasons = shocks[:, self.system.seasons]
            seasons -= seasons.mean(axis=1, keepdims=True)

    def _forward(self) -> tuple[np.ndarray, np.ndarray]:
        """The one-sided states, and each error over its variance."""
        system, states, errors = self.system, self.shocks.copy(), self.y.copy()
        for t in range(len(states)):
            if t:
                states[t] += system.advance(states[t - 1])
            errors[t] -= _inner(system.loadings[t], states[t])
            states[t] += self.record.gain[t] * errors[t]
        return states, errors * self.precision

    def filtered(self, rng: np.random.Generator) -> Filtered:
        system, (states, errors) = self.system, self._forward()
        updated, loadings = self.record.with_cycles[:-1], system.loadings[:, None]
        # A date's error also tells of the cycles a date before.
        revision = _inner(loadings[1:], system.advance(updated)) * errors[1:, None]
        earlier = system.cycles(states)[:-1] + revision
        return Filtered(states, np.vstack([system.lead_in(states[0], 1, rng), earlier]))

    def smoothed(self) -> np.ndarray:
        system, form, (pulls, errors) = self.system, self.system.form, self._forward()
        later = np.zeros_like(pulls[0])
        for t in reversed(range(len(pulls))):
            pulls[t] = later + system.loadings[t] * (errors[t] - _inner(self.record.gain[t], later))
            later = system.damping * pulls[t]
            later[form.heads :] += pulls[t, : form.slopes]
        large = [v * sum(x * pulls[:, i] for i, x in way.items()) for way, v in self.large]
        pulls[0] = np.einsum("ijd,kjd,kd->id", system.start, system.start, pulls[0])
        pulls[1:] *= system.shocks**2 * self.record.volatility[1:, None]
        self._finish(pulls, large)
        pulls += self.shocks
        return system.accumulate(pulls)


def _inner(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The product summed over the states."""
    return np.einsum("...id,...id->...d", first, second)
