"""What commit 0fa9818 added: the trend-cycle model, own models, updates and their commands."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd

import pymc_cycle as pc

from .inputs import BRIEFLY, drivers, waves
from .library import signature
from .records import layout, plain

WORK = {"max_sweeps": 2000, "random_seed": 1, "progressbar": False}


def output(n=48):
    """Levels that grow by 0.7% a quarter around a wave."""
    wave = waves(n, [20])
    return (200 * np.exp((0.7 * np.arange(n) + wave) / 100)).rename("output")


def in_logs():
    return pc.TrendCycleModel(pc.datasets.us_macro("realgdp")["1972":"1984"], log=True)


def with_seasons():
    y = output(44)
    x = drivers(y.index)
    y *= np.exp((np.resize([-3, 0, 1, 2], 44) + x @ [1.5, -2]) / 100)
    return pc.TrendCycleModel(y, log=True, seasonal=True, regressors=x, exclude="2004Q2")


def stationary():
    priors = pc.TrendCyclePriors(sigma=pc.LogNormal(0, 0.5), phi_slow=0.9)
    y = waves(40, [9, 30], start=None)
    return pc.TrendCycleModel(y, cycles=2, order=1, robust=False, priors=priors)


def with_a_start_of_the_level():
    return pc.CycleModel(waves(36, [14]), cycles=1, level=True)


MODELS = {
    "logs": in_logs,
    "seasons": with_seasons,
    "stationary": stationary,
    "level": with_a_start_of_the_level,
}
# Their fits are of `from_pymc`, on the PyMC models of these.
OWN = {"own_trend_cycle": in_logs, "own_paper": with_a_start_of_the_level}

LINES = {
    "fit": "fit output.csv --out out --seed 1 --draws 20 --max-sweeps 2000 --title Output",
    "update": "update second.nc gdp.csv --out out --draws 20 --max-sweeps 2000",
    "report": "report second.nc --out out --units dollars",
    "backtest": "backtest output.csv --out out --model trend-cycle --origins 1 --seed 1",
    "mixed_flags": "fit output.csv --out out --log --level",
}


def backtest():
    models = {"gap": {"model": "trend-cycle", "log": True}}
    with ThreadPoolExecutor(1) as pool:  # new processes would each import PyMC
        result = pc.backtest(output(), horizon=2, origins=1, models=models, executor=pool, **WORK)
    return {
        "vintages": layout(result.vintages),
        "real_time": layout(result.real_time),
        "hindsight": layout(result.hindsight),
        "signatures": {"plot_real_time": signature(result.plot_real_time)},
    }


def selection():
    y = waves(32, [14])
    models = {"paper": pc.CycleModel(y, cycles=0), "other": pc.TrendCycleModel(y, cycles=0)}
    table = pc.select(models, **WORK).table
    return {"table": layout(table), "models": sorted(table["model"])}


def update():
    earlier = pc.TrendCycleModel(output()[:-2], log=True).fit(**BRIEFLY)
    later = earlier.update(output(), tune=20, max_sweeps=200, progressbar=False)
    changes, tables = later.changes(earlier), ("revisions", "gap", "phase", "forecast")
    return {name: layout(getattr(changes, name)) for name in tables} | {
        "new": plain(changes.new),
        "growth": changes.growth,
        "same priors": later.model.priors == earlier.model.priors,
        "sentences": all(isinstance(sentence, str) for sentence in changes.sentences),
    }


def recessions():
    fit = pc.TrendCycleModel(output(), log=True).fit(**BRIEFLY)
    ahead = fit.forecast(4, growth="yoy")
    parts = "probability_negative", "recession_probabilities", "recession_by"
    return {
        "recessions": layout(fit.recessions()),
        "dates": plain(fit.recession_probabilities(2).index),
        "forecast": {name: isinstance(getattr(ahead, name), pd.Series) for name in parts},
        "doubts": isinstance(ahead.doubts, list),
        "evidence": "log_bayes_factor" in fit.idata["sample_stats"].attrs,
    }


RESULTS = {look.__name__: look for look in (backtest, selection, update, recessions)}
