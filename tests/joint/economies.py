"""Economies with a known gap and known leads, which do not come from the model; and quick fits."""

import numpy as np
import pandas as pd
from scipy import signal

import pymc_cycle as pc
from pymc_cycle.compat import inference_data
from pymc_cycle.sampling.problem import posterior_of, prior_draws
from pymc_cycle.sampling.run import Run

LEADS = {"production": 0, "jobless": -5, "survey": 4}
QUICK = {"chains": 1, "draws": 200, "tune": 300, "max_sweeps": 400, "progressbar": False}


def economy(years=20, seed=0):
    """Quarterly GDP, monthly indicators, and the quarterly gap: an ARMA with fat-tailed shocks."""
    rng, n = np.random.default_rng(seed), 12 * years
    root = 0.95 * np.exp(2j * np.pi / 90)
    poles = np.poly([root, root.conjugate(), 0.6]).real
    cycle = signal.lfilter([1], poles, rng.standard_t(6, n + 220))[200:]
    cycle *= 2 / cycle.std()

    def gap(lead=0):
        return cycle[10 + lead : 10 + lead + n]

    def walk(sd, drift=0.0):
        return np.cumsum(rng.normal(drift, sd, n))

    def noise(sd, memory=0.0):
        return signal.lfilter([1], [1, -memory], rng.normal(0, sd, n))

    months = pd.period_range("2000-01", periods=n, freq="M")
    trend = walk(0.12, 0.2) + np.cumsum(noise(0.004, 0.98))
    level = pd.Series(100 * np.exp((trend + gap() + noise(0.2)) / 100), months, name="gdp")
    columns = {
        "production": 100 * np.exp((trend + walk(0.3, 0.05) + 2 * gap() + noise(0.8)) / 100),
        "jobless": (12 + walk(0.07) - 0.5 * gap(LEADS["jobless"]) + noise(0.05)).round(1),
        "survey": 5 * gap(LEADS["survey"]) + noise(1.5, 0.7),
    }
    quarters = months.asfreq("Q")
    truth = pd.Series(gap(), months).groupby(quarters).mean()
    return level.groupby(quarters).mean(), pd.DataFrame(columns, months), truth


def mixed(years=14):
    """Three frequencies, a late start, gaps, a seasonal series and a ragged end."""
    gdp, monthly, _ = economy(years)
    quarterly = monthly["survey"].groupby(monthly.index.asfreq("Q")).mean()
    indicators = {
        "production": monthly["production"].drop(monthly.index[[40, 41, 77]]).iloc[:-1],
        "jobless": monthly["jobless"].iloc[31:-2],
        "orders": pc.Indicator(quarterly + np.tile([3, -1, 0, -2], years), seasonal=True),
        "capital": monthly["production"].groupby(monthly.index.asfreq("Y")).mean().iloc[:-1],
    }
    return gdp.drop(gdp.index[20]).iloc[:-2], indicators


def at_prior_draws(model, count=1, seed=0):
    """A fit that costs no sampling."""
    rng = np.random.default_rng(seed)
    draws = {name: x[None] for name, x in prior_draws(model.spec, count, rng).items()}
    posterior = posterior_of(model.spec, draws, rng)
    stats = posterior[["sigma"]].rename(sigma="acceptance")
    idata = inference_data({"posterior": posterior, "sample_stats": stats})
    return pc.CycleFit(model, idata, Run("tempered", seed, 0, 0.0))
