"""Importing this shortens every run, so that the manual's code can be executed as written."""

import functools
import warnings
from concurrent.futures import ThreadPoolExecutor

import pymc as pm

import pymc_cycle as pc
from pymc_cycle.fit.model import Model

warnings.simplefilter("ignore", pc.ConvergenceWarning)
_sample, _pm_sample = Model._sample, pm.sample


def short_fit(model, sampler="tempered", **options):
    options |= {"draws": 50, "tune": 50, "cores": 1}
    if sampler == "tempered":
        options["max_sweeps"] = 2000
    if sampler == "nuts":
        options["max_treedepth"] = 3
    return _sample(model, sampler, **options)


def short_sample(draws=None, **options):
    return _pm_sample(**options | {"draws": 50, "tune": 50, "cores": 1})


@functools.wraps(pc.backtest)
def short_backtest(*args, **options):
    with ThreadPoolExecutor(1) as pool:
        return short_backtest.__wrapped__(*args, **options | {"origins": 1, "executor": pool})


Model._sample, pm.sample, pc.backtest = short_fit, short_sample, short_backtest
