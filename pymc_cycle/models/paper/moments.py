"""The model's moments in closed form, vectorised across draws.

The autocovariance and the spectrum are those of the stationary law, which needs psi_P = 1, with
any regressors of the states at their centres. Cycles are uncorrelated in it, whether or not they
share their states.
"""

from dataclasses import replace

import numpy as np

from pymc_cycle.models.paper.recursion import State, propagate
from pymc_cycle.models.paper.values import Parameters, companion


def autocovariance(parameters: Parameters, max_lag: int) -> np.ndarray:
    """The autocovariance of y at lags 0..max_lag, as (draw, lag)."""
    cycles = sum(_cycles_autocovariance(x, max_lag) for x in _sharing_states(parameters))
    return _level_autocovariance(parameters, np.arange(max_lag + 1)) + cycles


def _sharing_states(x: Parameters) -> list[Parameters]:
    return [x.cycle(j) for j in range(x.lam.shape[1])] if x.per_cycle else [x]


def _cycles_autocovariance(x: Parameters, max_lag: int) -> np.ndarray:
    lags = np.arange(max_lag + 1)
    amplitude = _continue(x.phi, _amplitude_covariance(x), max_lag + 1) + x.a[:, None] ** 2
    cross = x.a[:, None] * _accumulated(x, max_lag + 1)[1]
    total = np.zeros(amplitude.shape)
    for q, lam in zip(x.q.T[..., None], x.lam.T[..., None], strict=True):
        damping = np.exp(-lags * lam**2 * (x.alpha_P**2 / x.omega)[:, None] / 2)
        wave = np.cos(lam * lags) * amplitude - np.sin(lam * lags) * lam * cross
        total += q**2 / 2 * damping * wave
    return total


def spectral_density(parameters: Parameters, frequencies: np.ndarray) -> np.ndarray:
    """The density whose integral over (-pi, pi) is the variance, as (draw, frequency)."""
    x, turn = parameters, np.exp(1j * frequencies)
    level = 1 + x.alpha_L[:, None] * turn / (1 - x.phi_L[:, None] * turn)
    cycles = sum(_cycles_spectrum(part, turn) for part in _sharing_states(x))
    return (np.abs(level) ** 2 / x.omega[:, None] + cycles) / (2 * np.pi)


def _cycles_spectrum(x: Parameters, turn: np.ndarray) -> np.ndarray:
    """A geometric series plus a ratio of polynomials, for each cycle.

    That is because its autocovariance is the real part of z^lag (limit + an AR sequence), with z
    its damped rotation.
    """
    order, total = x.phi.shape[1], np.zeros((len(x), len(turn)))
    covariance = _amplitude_covariance(x)
    cross_limit = (x.alpha_A * x.alpha_P / x.omega / (1 - x.phi.sum(axis=1)))[:, None]
    cross_rest = _accumulated(x, order)[1] - cross_limit
    denominator = np.column_stack([np.ones(len(x)), -x.phi])
    a = x.a[:, None]
    for q, lam in zip(x.q.T[..., None], x.lam.T[..., None], strict=True):
        limit = a**2 + 1j * a * lam * cross_limit
        first = covariance + 1j * a * lam * cross_rest
        numerator = np.column_stack(
            [(denominator[:, : i + 1] * first[:, i::-1]).sum(axis=1) for i in range(order)]
        )
        decay = lam**2 * (x.alpha_P**2 / x.omega)[:, None] / 2
        sums = -(a**2 + covariance[:, :1])  # lag 0 is in both one-sided sums
        for z in (np.exp(1j * lam - decay) * side for side in (turn, turn.conj())):
            line = np.abs(1 - z) < 1e-14  # a cycle without phase noise, at its own frequency
            geometric = np.where(line, np.inf, (limit / np.where(line, 1, 1 - z)).real)
            geometric = np.where(q * a == 0, 0, geometric)
            sums = sums + geometric + (_polynomial(numerator, z) / _polynomial(denominator, z)).real
        total += q**2 / 2 * sums
    return total


def periodic_mean(parameters: Parameters, t: np.ndarray) -> np.ndarray:
    """The long-run mean of the cycles' sum at dates ``t``, as (draw, date)."""
    x = parameters
    if x.per_cycle:
        return np.sum([periodic_mean(part, t) for part in _sharing_states(x)], axis=0)
    stationary = np.abs(x.psi_P) < 1
    spread = x.alpha_P**2 / x.omega / np.where(stationary, 1 - x.psi_P**2, 1)
    spread = np.where(stationary | (x.alpha_P == 0), spread, np.inf)
    powers = x.psi_P[:, None] ** np.arange(1, x.phi.shape[1] + 1)
    cross = x.alpha_A * x.alpha_P / x.omega / (1 - (x.phi * powers).sum(axis=1))
    return _expected_cycles(x, x.a[:, None], t[None], spread[:, None], cross[:, None]).sum(axis=2)


def forecast_means(parameters: Parameters, state: State, h: int) -> tuple[np.ndarray, np.ndarray]:
    """Expected cycles (draw, date, cycle) and level (draw, date) of the ``h`` next dates."""
    x, A, P = parameters, state.A, state.P
    level = state.L[:, None] * x.phi_L[:, None] ** np.arange(h)
    if x.per_cycle:
        own = enumerate(_sharing_states(x))
        each = [forecast_means(part, replace(state, A=A[:, j], P=P[:, j]), h)[0] for j, part in own]
        return np.concatenate(each, axis=2), level
    # The states are linear in the innovations, so their means are their path without any.
    calm = propagate(x, np.zeros(1), np.zeros((len(x), h - 1)), state)
    amplitude = np.column_stack([x.a + A[:, 0], calm.amplitude])
    time = state.t + 1 + np.arange(h) + np.column_stack([P, calm.phase])
    return _expected_cycles(x, amplitude, time, *_accumulated(x, h)), level


def _expected_cycles(
    x: Parameters, amplitude: np.ndarray, time: np.ndarray, spread: np.ndarray, cross: np.ndarray
) -> np.ndarray:
    """E[amplitude * q sin(lam (time + p))] for a jointly Normal amplitude and time.

    The (draw, date) arguments are their means, the variance of time and their covariance.
    """
    q, lam = x.q[:, None], x.lam[:, None]
    angle = lam * (time[..., None] + x.p[:, None])
    wave = amplitude[..., None] * np.sin(angle) + lam * cross[..., None] * np.cos(angle)
    return q * np.exp(-(lam**2) * spread[..., None] / 2) * wave


def _accumulated(x: Parameters, count: int) -> tuple[np.ndarray, np.ndarray]:
    """What 0..count-1 innovations add to Var(P) and to Cov(A, P), each as (draw, count)."""
    order = x.phi.shape[1]
    impulse = np.zeros_like(x.phi)
    impulse[:, -1] = x.alpha_A
    on_A = _continue(x.phi, impulse, order - 1 + count)[:, order - 1 :]
    on_P = x.alpha_P[:, None] * x.psi_P[:, None] ** np.arange(count)
    terms = np.stack([on_P**2, on_A * on_P]) / x.omega[:, None]
    spread, cross = terms.cumsum(axis=2) - terms
    return spread, cross


def _continue(phi: np.ndarray, first: np.ndarray, length: int) -> np.ndarray:
    """The sequence that starts with ``first``, one value per lag, and then follows the AR."""
    order = phi.shape[1]
    values = np.empty((len(phi), max(length, order)))
    values[:, :order] = first
    for i in range(order, length):
        values[:, i] = (phi[:, ::-1] * values[:, i - order : i]).sum(axis=1)
    return values[:, :length]


def _amplitude_covariance(x: Parameters) -> np.ndarray:
    """The autocovariance of A at lags 0..p-1, from the Lyapunov equation of its lags."""
    F, size = companion(x.phi), x.phi.shape[1] ** 2
    system = np.eye(size) - np.einsum("dij,dkl->dikjl", F, F).reshape(len(x), size, size)
    unit = np.linalg.solve(system, np.eye(size, 1))[:, : x.phi.shape[1], 0]
    return unit * (x.alpha_A**2 / x.omega)[:, None]


def _level_autocovariance(x: Parameters, lags: np.ndarray) -> np.ndarray:
    """The share of L_{t-1} + eps_t, an ARMA(1, 1) that is uncorrelated with the cycles."""
    phi, alpha = x.phi_L[:, None], x.alpha_L[:, None]
    own = phi**lags * alpha**2 / (1 - phi**2)
    with_noise = np.where(lags == 0, 1, alpha * phi ** np.maximum(lags - 1, 0))
    return (own + with_noise) / x.omega[:, None]


def _polynomial(coefficients: np.ndarray, z: np.ndarray) -> np.ndarray:
    return np.polynomial.polynomial.polyval(z, coefficients.T[..., None], tensor=False)
