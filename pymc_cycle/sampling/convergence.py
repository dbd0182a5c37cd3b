"""What "converged" means.

The measures are those of Vehtari et al. (2021), and equal ArviZ's. The sampler asks for them again
and again, and ArviZ, which takes one parameter at a time, would need longer than the sampling.
"""

import numpy as np
import pandas as pd
from scipy import fft
from scipy.special import ndtri

MAX_RHAT = 1.01
MIN_ESS = 400
MIN_CHAINS = 4
# An attribute of the statistics: the chains passed, before they were thinned to few draws.
CONVERGED_UNTHINNED = "converged_before_thinning"


def convergence_table(scalars: dict[str, np.ndarray]) -> pd.DataFrame:
    """Rank-normalised R-hat, bulk and tail ESS of each (chain, draw) array; NaN if undefined."""
    table = pd.DataFrame(np.nan, index=list(scalars), columns=["r_hat", "ess_bulk", "ess_tail"])
    x = np.array(list(scalars.values()), dtype=float)
    known = ~np.isnan(x).any(axis=(1, 2))
    if x.shape[2] < 4 or not known.any():
        return table
    x = x[known]
    halves = _halves(x)
    scores = _normal_scores(halves)
    with np.errstate(divide="ignore", invalid="ignore"):  # a chain that never moved
        if x.shape[1] > 1:
            folded = np.abs(halves - np.median(halves, axis=(1, 2), keepdims=True))
            table.loc[known, "r_hat"] = np.fmax(_r_hat(scores), _r_hat(_normal_scores(folded)))
        table.loc[known, "ess_bulk"] = _ess(scores)
        tails = np.quantile(x, (0.05, 0.95), axis=(1, 2), keepdims=True)
        table.loc[known, "ess_tail"] = np.minimum(*(_ess(1.0 * (halves <= end)) for end in tails))
    return table


def error_of_mean(x: np.ndarray) -> float:
    """The Monte Carlo standard error of the mean of (chain, draw) values."""
    if x.shape[1] < 4:
        return np.nan
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(x.std(ddof=1) / np.sqrt(_ess(_halves(x[None]))[0]))


def _halves(x: np.ndarray) -> np.ndarray:
    """Each chain of (scalar, chain, draw) values as two."""
    half = x.shape[2] // 2
    return np.concatenate([x[..., :half], x[..., -half:]], axis=1)


def _normal_scores(x: np.ndarray) -> np.ndarray:
    size = x[0].size
    by_half_rank = ndtri((np.arange(2, 2 * size + 1) / 2 - 3 / 8) / (size + 1 / 4))
    scores = np.empty(x.shape)
    for values, result in zip(x, scores, strict=True):
        _, which, ties = np.unique(values, return_inverse=True, return_counts=True)
        result[:] = by_half_rank[2 * ties.cumsum() - ties - 1][which].reshape(values.shape)
    return scores


def _variances(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Within the chains, and with the differences between them."""
    within = x.var(axis=2, ddof=1).mean(axis=1)
    return within, within * (1 - 1 / x.shape[2]) + x.mean(axis=2).var(axis=1, ddof=1)


def _r_hat(x: np.ndarray) -> np.ndarray:
    within, pooled = _variances(x)
    return np.sqrt(pooled / within)


def _ess(x: np.ndarray) -> np.ndarray:
    """By Geyer's rule: sum pairs of autocorrelations while they are positive and falling."""
    draws, size, (within, pooled) = x.shape[2], x[0].size, _variances(x)
    padded = fft.next_fast_len(2 * draws, real=True)
    spectrum = fft.rfft(x - x.mean(axis=2, keepdims=True), padded)
    covariances = fft.irfft((spectrum.real**2 + spectrum.imag**2).mean(axis=1), padded) / draws
    correlations = 1 - (within[:, None] - covariances) / pooled[:, None]
    correlations[:, 0] = 1
    lags = 2 * max((draws - 1) // 2, 1)
    even = correlations[:, :lags:2]
    pairs = even + correlations[:, 1:lags:2]
    summed = np.logical_and.accumulate(pairs > 0, axis=1)
    summed[:, -1] = False
    # The even lag of the first pair that is left out counts once, unless both are negative.
    after = np.arange(len(x)), summed.sum(axis=1)
    last = np.where(pairs[after] >= 0, even[after], even[after].clip(0))
    time = 2 * np.minimum.accumulate(pairs, axis=1).sum(axis=1, where=summed) - 1 + last
    return np.where(np.ptp(x, axis=(1, 2)) > 0, size / time.clip(1 / np.log10(size)), size)


def is_converged(table: pd.DataFrame, chains: int) -> bool:
    enough = (table[["ess_bulk", "ess_tail"]] >= MIN_ESS).all(axis=None)
    return bool(chains >= MIN_CHAINS and enough and (table["r_hat"] <= MAX_RHAT).all())


def has_settled(table: pd.DataFrame, chains: int) -> bool:
    """Too few chains are never called converged, but more sweeps would not change that."""
    return is_converged(table if chains > 1 else table.assign(r_hat=1.0), MIN_CHAINS)


def least_ess(table: pd.DataFrame) -> float:
    return float(table[["ess_bulk", "ess_tail"]].to_numpy().min())
