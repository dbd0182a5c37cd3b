"""The table of parameters: location, spread, intervals and convergence."""

import numpy as np
import pandas as pd
import scipy  # which loads its slow parts on first use

from pymc_cycle.analysis.bands import tails

_BINS = 512
# The integral of the squared Gaussian kernel, which sets the noise of a density estimate.
_ROUGHNESS = 1 / (2 * np.sqrt(np.pi))


def summary(scalars: dict[str, np.ndarray], convergence: pd.DataFrame, prob: float) -> pd.DataFrame:
    """One row for each (chain, draw) array, with its row of the convergence table."""
    rows = {}
    for label, draws in scalars.items():
        values = draws.ravel()
        median, lower, upper = np.quantile(values, [0.5, *tails(prob)])
        mode, second_mode = modes(values, convergence.loc[label, "ess_bulk"])
        hdi_lower, hdi_upper = hdi(values, prob)
        rows[label] = {
            "mean": values.mean(),
            "median": median,
            "mode": mode,
            "second_mode": second_mode,
            "sd": values.std(ddof=1) if len(values) > 1 else np.nan,
            "lower": lower,
            "upper": upper,
            "hdi_lower": hdi_lower,
            "hdi_upper": hdi_upper,
        }
    return pd.DataFrame.from_dict(rows, orient="index").join(convergence).rename_axis("parameter")


def hdi(values: np.ndarray, prob: float) -> tuple[float, float]:
    """The narrowest interval that holds ``prob`` of the values, as ArviZ finds it."""
    ordered, inside = np.sort(values), int(prob * len(values))
    first = np.argmin(ordered[inside:] - ordered[: len(values) - inside])
    return float(ordered[first]), float(ordered[first + inside])


def prominent_peaks(heights: np.ndarray, least: float) -> np.ndarray:
    """The peaks from which the way to higher ground, or to the edge, falls by ``least``."""

    def fall(way: np.ndarray) -> float:
        return way[0] - way[np.maximum.accumulate(way) <= way[0]].min()

    tops = 1 + np.flatnonzero((heights[1:-1] > heights[:-2]) & (heights[1:-1] >= heights[2:]))
    return tops[[min(fall(heights[top:]), fall(heights[top::-1])) >= least for top in tops]]


def modes(values: np.ndarray, ess: float) -> tuple[float, float]:
    """The highest mode, and the next if its dip is beyond Monte Carlo noise; otherwise NaN."""
    low, high = np.quantile(values, [0.001, 0.999], method="nearest")
    if high - low <= 1e-12 * abs(high):
        return float(low), np.nan
    size = float(np.fmin(ess, len(values)))
    # The shortest half measures the main peak, where the sd would measure the gap between peaks.
    spread = np.ptp(hdi(values, 0.5)) / (2 * scipy.special.ndtri(0.75)) or values.std()
    bandwidth = 0.9 * spread * size**-0.2  # Silverman's rule, on the effective sample
    heights, edges = np.histogram(values, _BINS, (low, high), density=True)
    # Reflection keeps a mode that lies on a bound of the prior in its place.
    density = scipy.ndimage.gaussian_filter1d(
        heights, bandwidth / (edges[1] - edges[0]), mode="reflect"
    )
    # The root of a density estimate has the same standard error everywhere.
    root, error = np.sqrt(np.pad(density, 1)), np.sqrt(_ROUGHNESS / (4 * size * bandwidth))
    centres = (edges[:-1] + edges[1:]) / 2
    highest = density.argmax()
    peaks = prominent_peaks(root, 3 * np.sqrt(2) * error) - 1
    others = peaks[(density[peaks] < density[highest]) & (density[peaks] > density[highest] / 20)]
    second = centres[others[density[others].argmax()]] if len(others) else np.nan
    return float(centres[highest]), float(second)
