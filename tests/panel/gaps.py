"""Simulated gaps that share one cycle."""

import pandas as pd
from scipy.signal import lfilter


def cycle(rng, n):
    """An AR(2) with fat tails and a period of about seven years, in quarters."""
    values = lfilter([1], [1, -1.75, 0.81], rng.standard_t(4, n + 100))[100:]
    return values / 9


def shared_cycle(rng, n, leads, own=0.7):
    """A column for each lead in quarters; None has no part in the common cycle."""
    common = cycle(rng, n + 20)
    columns = (
        cycle(rng, n) if lead is None else common[10 + lead :][:n] + own * cycle(rng, n)
        for lead in leads
    )
    return pd.DataFrame(dict(enumerate(columns)))
