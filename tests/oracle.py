"""The model written once more, one number at a time, sharing no code with the package."""

import cmath
import math

import numpy as np


def update(x, t, y, mu, state):
    """One step of the filter on the state (A lags, P, L); it also takes complex states."""
    *lags, P, L = state
    waves = zip(x["q"], x["lam"], x["p"], strict=True)
    mean = (
        mu + (x["a"] + lags[0]) * sum(q * cmath.sin(lam * (t + p + P)) for q, lam, p in waves) + L
    )
    eps = 0 if math.isnan(y) else y - mean
    A = sum(phi * lag for phi, lag in zip(x["phi"], lags, strict=True)) + x["alpha_A"] * eps
    L = x.get("phi_L", 0) * L + x.get("alpha_L", 0) * eps
    return np.array([A, *lags[:-1], P + x["alpha_P"] * eps, L], complex), eps


def innovations(x, y, mu):
    state, found = [*x["A0"], 0, x.get("L0", 0)], []
    for t, (value, level) in enumerate(np.broadcast(y, mu), start=1):
        state, eps = update(x, t, value, level, state)
        found.append(eps.real)
    return np.array(found)


def log_likelihood(x, y, mu):
    terms = (
        0.5 * math.log(x["omega"] / (2 * math.pi)) - 0.5 * x["omega"] * innovations(x, y, mu) ** 2
    )
    return np.where(np.isnan(y), 0, terms)


def gain(x, y, mu, scale, level):
    """The gain from Jacobians found by complex-step differentiation."""
    state = np.array([*x["A0"], 0, x.get("L0", 0)], complex)
    units = np.array([*[scale] * len(x["A0"]), 1 / max(x["lam"]), scale])
    d = len(state) - (not level)
    S, worst = np.zeros((d, d)), 0
    for t, (value, mean) in enumerate(np.broadcast(y, mu), start=1):
        nudges = 1e-30j * np.diag(units)
        columns = [update(x, t, value, mean, state + nudge)[0].imag / 1e-30 for nudge in nudges]
        J = (np.array(columns).T / units[:, None])[:d, :d]
        S = J @ S @ J.T + np.eye(d)
        worst = max(worst, np.trace(S) / (d * t))
        state = update(x, t, value, mean, state)[0]
    return math.sqrt(worst)
