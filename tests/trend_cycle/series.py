"""Series with a known cycle, which do not come from the model."""

import numpy as np
import pandas as pd
from scipy import signal


def dated(values, freq="Q", name="gdp"):
    return pd.Series(values, pd.period_range("1990", periods=len(values), freq=freq), name=name)


def economy(n=120, seed=0):
    """Levels, and their gap in per cent: an AR(2) with skewed shocks, on a trend that slows."""
    rng, t = np.random.default_rng(seed), np.arange(n)
    gap = signal.lfilter([0.45], [1, -1.7, 0.8], 1 - rng.exponential(size=n + 50))[50:]
    trend = 0.8 * t - 0.15 * t**2 / n + np.cumsum(rng.normal(0, 0.1, n))
    return dated(500 * np.exp((trend + gap) / 100)), dated(gap)


def random_walk(seed, n=120, drift=0.5):
    """Odd seeds have fat-tailed steps."""
    rng = np.random.default_rng(seed)
    return dated(
        100 + np.cumsum(drift + (rng.standard_t(5, n) if seed % 2 else rng.normal(size=n)))
    )
