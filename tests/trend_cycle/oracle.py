"""The model written out in dense matrices, with rotating cycles and trigonometric seasonals."""

from types import SimpleNamespace

import numpy as np
from scipy import linalg, stats

from pymc_cycle.models.trend_cycle.values import VECTORS, Form, Parameters

FORMS = {
    "default": Form(cycles=1, order=2, trending=True, seasons=0, robust=False),
    "seasonal": Form(cycles=2, order=2, trending=True, seasons=4, robust=False),
    "monthly": Form(cycles=1, order=1, trending=True, seasons=12, robust=False),
    "stationary": Form(cycles=2, order=1, trending=False, seasons=0, robust=False),
    "no cycle": Form(cycles=0, order=2, trending=True, seasons=0, robust=False),
    "only seasons": Form(cycles=0, order=2, trending=False, seasons=4, robust=False),
}


def values(form, **changes):
    """One set of the distribution's inputs."""
    cycles = {"lam": [0.7, 0.2], "rho": [0.7, 0.85], "sigma_cycle": [0.8, 2.0]}
    x = {name: np.array(both[2 - form.cycles :]) for name, both in cycles.items()}
    x |= {"drift": 0.5, "sigma_level": 0.3, "sigma_start": 9.0, "sigma_slow": 0.1, "phi_slow": 0.93}
    x |= {"sigma_noise": 0.25, "sigma_seasonal": 0.15, "sigma_pattern": 2.0}
    lasting = {"lasting_share": 0.6 * form.lasting}
    return x | {"nu": 5.0, "alpha_h": 0.2, "phi_h": 0.9, "noise_share": 0.3} | lasting | changes


def repeated(x, draws):
    tiled = {k: np.tile(v, (draws, 1) if k in VECTORS else draws) for k, v in x.items()}
    return Parameters.of_draws(tiled)


def series(n=40, seed=0):
    """A trend with fat-tailed steps, a wave, a crash, and gaps at the start and inside."""
    rng = np.random.default_rng(seed)
    y = np.cumsum(0.4 + 0.5 * rng.standard_t(4, n)) + np.sin(np.arange(n) / 3)
    y[n // 2] -= 8
    y[[0, 7, 8, n - 4]] = np.nan
    return y


def rotation(angle):
    return np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])


def matrices(form, x):
    """The transition T, shocks Q, start P, loadings Z, drift c, and each part's own loadings."""
    x, blocks = SimpleNamespace(**x), []  # each block: name, T, Q, P, Z

    def stationary(name, T, Q, Z):
        blocks.append((name, T, Q, linalg.solve_discrete_lyapunov(T, Q), Z))

    if form.trending:
        start = np.diag([x.sigma_start**2, x.sigma_slow**2 / (1 - x.phi_slow**2)])
        shocks = np.diag([x.sigma_level**2, x.sigma_slow**2])
        blocks.append(("trend", np.array([[1, 1], [0, x.phi_slow]]), shocks, start, [1, 0]))
    else:
        stationary("trend", np.array([[x.phi_slow]]), np.array([[x.sigma_slow**2]]), [1])
    for j in range(form.cycles):
        T, Q = x.rho[j] * rotation(x.lam[j]), np.eye(2)
        if form.order == 2:
            T, Q = np.block([[T, np.eye(2)], [0 * T, T]]), np.diag([0.0, 0, 1, 1])
        Q = Q * x.sigma_cycle[j] ** 2 / linalg.solve_discrete_lyapunov(T, Q)[0, 0]
        stationary(j, T, Q, np.eye(len(T))[0])
    for harmonic in range(1, form.seasons // 2 + 1):
        size = 1 if 2 * harmonic == form.seasons else 2
        T = rotation(2 * np.pi * harmonic / form.seasons)[:size, :size]
        unit = np.eye(size) * size / form.seasons
        spreads = unit * x.sigma_seasonal**2, unit * x.sigma_pattern**2
        blocks.append(("seasonal", T, *spreads, np.eye(size)[0]))

    names, *square, Z = zip(*blocks, strict=True)
    T, Q, P = (linalg.block_diag(*items) for items in square)
    owner = np.array([str(name) for name, z in zip(names, Z, strict=True) for _ in z])
    Z = np.concatenate(Z).astype(float)
    parts = {name: Z * (owner == str(name)) for name in names}
    c = np.eye(len(Z))[0] * x.drift * form.trending
    return SimpleNamespace(T=T, Q=Q, P=P, Z=Z, c=c, H=x.sigma_noise**2, parts=parts)


def run(y, form, x):
    """Each date's log density, and the covariances of its shocks and its noise."""
    m = matrices(form, x)
    struck = m.parts[form.cycles - 1 if form.cycles else "trend"]
    lasts, slump = x["lasting_share"], struck.copy()
    in_slump = (0.8 if form.trending and x["sigma_level"] else 1) * lasts if form.cycles else 0
    if form.cycles and form.order == 2:
        at = struck.argmax() + 2
        slump[at : at + 2] = (1 - x["rho"][-1]) * rotation(x["lam"][-1])[:, 0]
    large = (1 - lasts) * (1 - x["noise_share"]) * np.diag(struck)
    large += in_slump * np.outer(slump, slump) + (lasts - in_slump) * np.diag(m.parts["trend"])
    noisy = (1 - lasts) * x["noise_share"]
    a, P, h, after, rows = np.zeros(len(m.Z)), 0 * m.P, 0.0, 0.0, []
    for t, value in enumerate(y):
        Q, H, term, score = m.Q * np.exp(2 * h) if t else m.P, m.H * np.exp(2 * h), 0.0, 0.0
        Q, H, before, after = Q + after * large, H + after * noisy, after, 0.0
        v, F = value - m.Z @ a, m.Z @ (P + Q) @ m.Z + H
        if np.isfinite(v) and form.robust:
            nu, square = x["nu"], v**2 / F
            term, score = stats.t.logpdf(v, nu, scale=F**0.5), (nu + 1) * square / (nu + square) - 1
            X = F * max(0, (nu + square) / (nu + 1) - (2 if form.lasting else 1))
            H, Q = H + noisy * X, Q + X * large
            after = form.lasting * max(0, (v * (before + X) / (F + X)) ** 2 - before - X) / 3
        elif np.isfinite(v):
            term = stats.norm.logpdf(v, scale=F**0.5)
        P = P + Q
        if np.isfinite(v):
            gain = P @ m.Z / (m.Z @ P @ m.Z + H)
            a, P = a + gain * v, P - np.outer(gain, m.Z @ P)
        a, P, h = m.T @ a + m.c, m.T @ P @ m.T.T, x["phi_h"] * h + x["alpha_h"] * score / 2
        rows.append((term, Q, H))
    terms, Q, H = map(np.array, zip(*rows, strict=True))
    return SimpleNamespace(terms=terms, Q=Q, H=H)


def conditional(y, form, x, part):
    """The mean and covariance of a part's whole path given y, by conditioning one big Normal."""
    m, met, n = matrices(form, x), run(y, form, x), len(y)
    powers = [np.linalg.matrix_power(m.T, k) for k in range(n)]
    effect = np.block([[powers[t - s] * (t >= s) for s in range(n)] for t in range(n)])
    states = effect @ linalg.block_diag(*met.Q) @ effect.T
    mean, seen = np.outer(np.arange(n), m.c).ravel(), np.isfinite(y)
    Z, own = np.kron(np.eye(n), m.Z)[seen], np.kron(np.eye(n), m.parts[part])
    cross = own @ states @ Z.T
    weights = cross @ np.linalg.inv(Z @ states @ Z.T + np.diag(met.H[seen]))
    return own @ mean + weights @ (y[seen] - Z @ mean), own @ states @ own.T - weights @ cross.T
