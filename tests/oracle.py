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


def general(x, y, mu, x_A, x_P, scale, level):
    """The log-likelihood and the gain with several amplitudes and phases, and their regressors.

    ``x`` has a row of phi, A0 and each delta, and both alphas, for each pair of states.
    """
    pairs, order = np.shape(x["phi"])
    owner = [j if pairs > 1 else 0 for j in range(len(x["lam"]))]

    def step(t, state):
        A, P, L = state[: pairs * order].reshape(pairs, order), state[-1 - pairs : -1], state[-1]
        mean = mu[t] + L
        for g, q, lam, p in zip(owner, x["q"], x["lam"], x["p"], strict=True):
            mean += (x["a"] + A[g, 0]) * q * cmath.sin(lam * (t + 1 + p + P[g]))
        eps, lags, phases = 0 if math.isnan(y[t]) else y[t] - mean, [], []
        for g in range(pairs):
            push_A = np.dot(x["delta_A"][g], x_A[t] - x_A.mean(axis=0))
            push_P = np.dot(x["delta_P"][g], x_P[t] - x_P.mean(axis=0))
            lags += [np.dot(x["phi"][g], A[g]) + x["alpha_A"][g] * eps + push_A, *A[g, :-1]]
            phases.append(P[g] + x["alpha_P"][g] * eps + push_P)
        return np.array([*lags, *phases, x["phi_L"] * L + x["alpha_L"] * eps]), eps.real

    state = np.array([*np.ravel(x["A0"]), *[0] * pairs, x["L0"]], complex)
    radians = 1 / np.array(x["lam"] if pairs > 1 else [max(x["lam"])])
    units, d = np.array([*[scale] * (pairs * order), *radians, scale]), len(state) - (not level)
    S, worst, total = np.zeros((d, d)), 0, 0
    for t in range(len(y)):
        columns = [step(t, state + nudge)[0].imag / 1e-30 for nudge in 1e-30j * np.diag(units)]
        J = (np.array(columns).T / units[:, None])[:d, :d]
        S = J @ S @ J.T + np.eye(d)
        worst = max(worst, np.trace(S) / (d * (t + 1)))
        state, eps = step(t, state)
        if not math.isnan(y[t]):
            total += 0.5 * math.log(x["omega"] / (2 * math.pi)) - 0.5 * x["omega"] * eps**2
    return total, math.sqrt(worst)
