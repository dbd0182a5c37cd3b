"""Series and models that several test modules use."""

import functools

import numpy as np
import pandas as pd
import pymc as pm

import pymc_cycle as pc
from pymc_cycle.models.paper.gain import filter_gain

TRUTH = {
    **{"a": 3.0, "q": [1.0], "lam": [0.5], "p": [2.0], "phi": [0.5]},
    **{"alpha_A": 0.1, "alpha_P": 0.1, "omega": 4.0},
}
# No compiling: slow to run, but quick to start.
INTERPRETED = {"mode": "FAST_COMPILE"}


def easy_series(n=60, random_seed=1):
    y = pc.simulate(n, **TRUTH, mu=1.0, random_seed=random_seed).to_numpy()
    return pd.Series(y, pd.period_range("2000Q1", periods=n, freq="Q"), name="easy")


def own_model(y):
    """A user's model with one mode, under names that the package does not use."""
    with pm.Model() as model:
        pc.StochasticCycle(
            "growth",
            a=pm.Normal("size", 3, 0.5),
            q=[1],
            lam=[pm.Normal("speed", 0.5, 0.005)],
            p=[pm.Normal("shift", 2, 0.4)],
            phi=[pm.Uniform("memory", 0, 0.8)],
            alpha_A=pm.Normal("push", 0.1, 0.1),
            alpha_P=pm.Normal("drift", 0.1, 0.05),
            omega=pm.Gamma("precision", 8, 2),
            mu=pm.Normal("centre", 1, 0.5),
            observed=pm.Data("data", np.asarray(y)),
        )
    return model


def gains(fit):
    process = fit._posterior.process
    return filter_gain(fit.model.spec, process.x, process.mu, fit.model.spec.data.values)


def quick_fit(model, **options):
    """A run too short to converge, without the warning that says so."""
    return model._sample(
        **{"draws": 50, "tune": 50, "max_sweeps": 1000, "random_seed": 1} | options
    )


SLUMPS = [("1998Q1", "1999Q1"), ("2008Q2", "2009Q3")]


def levels(n=100, random_seed=1):
    """GDP that grows by 0.8% a quarter, and falls by 1.2% from each peak to its trough.

    Neither model describes it.
    """
    index = pd.period_range("1990Q1", periods=n, freq="Q")
    growth = pd.Series(0.8, index)
    for peak, trough in SLUMPS:
        growth[(index > peak) & (index <= trough)] = -1.2
    growth += np.random.default_rng(random_seed).normal(0, 0.25, n)
    return (500 * np.exp(growth.cumsum() / 100)).rename("GDP")


@functools.cache
def trending_fit(n=100):
    model = pc.TrendCycleModel(levels()[:n], log=True)
    return model._sample(draws=250, max_sweeps=4000, random_seed=1, progressbar=False)
