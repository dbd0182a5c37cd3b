"""Fits that can be saved and reported: by hand, and one short run on a level."""

from functools import cache

import numpy as np
import pandas as pd

from pymc_cycle.fit.paper import CycleModel
from pymc_cycle.fit.results import CycleFit
from pymc_cycle.fit.trend_cycle import TrendCycleModel
from pymc_cycle.sampling.run import Run
from tests.analysis.fits import TWO, make_fit, series

HOSTILE = '=1+1 <script>window.ran = 1</script><img src="x"> $x^$ & {{ 7 * 7 }}'


def whole_fit(values=TWO, name="Growth", y=None, sd=0.01, **options):
    y = series(values) if y is None else y
    made = make_fit(y.rename(name), values, sd=sd, **options)
    return CycleFit(CycleModel._from_spec(made.model.spec), made.idata, Run("tempered", 7, 10, 0))


def level(n=70, freq="Q", season=0.0):
    """Growth of 2% a year under a five-year wave of 3%, which is falling below zero at date 70."""
    years = np.arange(n) / {"Q": 4, "M": 12}[freq]
    logs = 2 * years + 3 * np.sin(2 * np.pi * (years + 1) / 5) + season * np.cos(2 * np.pi * years)
    logs += np.random.default_rng(0).normal(0, 0.15, n)
    return pd.Series(
        100 * np.exp(logs / 100), pd.period_range("2000", periods=n, freq=freq), name="GDP"
    )


@cache
def level_fit(**options):
    model = TrendCycleModel(level(**options), log=True, seasonal="season" in options)
    return model._sample(draws=50, max_sweeps=3000, random_seed=1, cores=1, progressbar=False)
