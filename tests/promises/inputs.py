"""The series and models behind the records. No sampler or simulator of the package makes them."""

import numpy as np
import pandas as pd

import pymc_cycle as pc

# Enough to give every table, and far too little to converge.
BRIEFLY = {"draws": 20, "tune": 20, "max_sweeps": 200, "random_seed": 1, "progressbar": False}


def waves(n, periods, start="2000Q1"):
    """Sines of the given periods, around 3, with noise. Without ``start`` it is an array."""
    # The legacy generator is the one whose stream NumPy never changes.
    values = 3 + 0.4 * np.random.RandomState(n).standard_normal(n)
    for period in periods:
        values += 2 * np.sin(2 * np.pi * np.arange(n) / period + 1)
    if start is None:
        return values
    return pd.Series(values, pd.period_range(pd.Period(start), periods=n), name="growth")


def drivers(index):
    t = index.asi8
    return pd.DataFrame({"oil": np.cos(1.3 * t), "strike": 1.0 * (t % 11 == 0)}, index)


def with_level():
    y = pc.datasets.us_gdp()["1970":"1984"]
    return pc.CycleModel(y, cycles=2, level=True)


def with_regressors():
    y = waves(44, [15])
    x = drivers(y.index)
    return pc.CycleModel(y + x @ [1.5, -2], cycles=1, trend=1, ar_order=2, regressors=x)


def with_exclusions():
    y = waves(60, [27], start="2015-01")
    y.iloc[12] = np.nan
    y.iloc[30:33] -= 9
    return pc.CycleModel(y, periods=[(1.5, 4)], exclude=["2017-07:2017-09", "2018-11"])


def undated():
    priors = pc.Priors(a=pc.HalfNormal(3), omega=pc.Gamma(2, 2), gain_limit=4)
    return pc.CycleModel(waves(40, [13], start=None), cycles=1, priors=priors)


def with_the_papers_priors():
    return pc.CycleModel(waves(48, [14, 42.5]), priors=pc.Priors.paper())


def with_no_cycle():
    return pc.CycleModel(waves(30, [40], start="1990"), cycles=0, level=True)


MODELS = {
    "level": with_level,
    "regressors": with_regressors,
    "exclusions": with_exclusions,
    "undated": undated,
    "paper": with_the_papers_priors,
    "no_cycle": with_no_cycle,
}
