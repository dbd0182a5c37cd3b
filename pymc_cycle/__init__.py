"""Probabilistic business-cycle analysis on PyMC.

Start with `CycleModel` or `TrendCycleModel`, or build your own PyMC model on their distributions.
"""

import importlib
from typing import TYPE_CHECKING, Any

__version__ = "0.2.0"

# Names load on first use, so that the command line answers before PyMC is imported.
_HOMES = {
    "data.periodogram": ("periodogram", "periodogram_peaks", "suggest_periods"),
    "data.reading": ("list_series", "read_series", "read_table"),
    "errors": ("ConvergenceWarning", "CycleWarning", "InputError"),
    "evaluation.backtest": ("backtest",),
    "evaluation.samplers": ("compare_samplers",),
    "evaluation.selection": ("select",),
    "fit.loading": ("load",),
    "fit.paper": ("CycleModel",),
    "fit.results": ("CycleFit",),
    "fit.trend_cycle": ("TrendCycleModel",),
    "models.families": ("Gamma", "HalfNormal", "LogNormal", "Normal", "ScaledBeta"),
    "models.joint.distribution": ("CommonCycle",),
    "models.joint.indicator": ("Indicator",),
    "models.paper.distribution": ("StochasticCycle",),
    "models.paper.priors": ("Priors",),
    "models.paper.simulation": ("simulate",),
    "models.trend_cycle.distribution": ("TrendCycle",),
    "models.trend_cycle.priors": ("TrendCyclePriors",),
    "panel.run": ("overview",),
    "sampling.block_metropolis": ("BlockMetropolis",),
    "sampling.conjugate": ("ConjugatePrecision",),
    "sampling.tempered": ("TemperedMetropolis",),
}
_MODULES = {"datasets": "data.datasets", "theory": "models.paper.theory"}

if TYPE_CHECKING:
    from pymc_cycle.data import datasets
    from pymc_cycle.data.periodogram import periodogram, periodogram_peaks, suggest_periods
    from pymc_cycle.data.reading import list_series, read_series, read_table
    from pymc_cycle.errors import ConvergenceWarning, CycleWarning, InputError
    from pymc_cycle.evaluation.backtest import backtest
    from pymc_cycle.evaluation.samplers import compare_samplers
    from pymc_cycle.evaluation.selection import select
    from pymc_cycle.fit.loading import load
    from pymc_cycle.fit.paper import CycleModel
    from pymc_cycle.fit.results import CycleFit
    from pymc_cycle.fit.trend_cycle import TrendCycleModel
    from pymc_cycle.models.families import Gamma, HalfNormal, LogNormal, Normal, ScaledBeta
    from pymc_cycle.models.joint.distribution import CommonCycle
    from pymc_cycle.models.joint.indicator import Indicator
    from pymc_cycle.models.paper import theory
    from pymc_cycle.models.paper.distribution import StochasticCycle
    from pymc_cycle.models.paper.priors import Priors
    from pymc_cycle.models.paper.simulation import simulate
    from pymc_cycle.models.trend_cycle.distribution import TrendCycle
    from pymc_cycle.models.trend_cycle.priors import TrendCyclePriors
    from pymc_cycle.panel.run import overview
    from pymc_cycle.sampling.block_metropolis import BlockMetropolis
    from pymc_cycle.sampling.conjugate import ConjugatePrecision
    from pymc_cycle.sampling.tempered import TemperedMetropolis

__all__ = [
    "BlockMetropolis",
    "CommonCycle",
    "ConjugatePrecision",
    "ConvergenceWarning",
    "CycleFit",
    "CycleModel",
    "CycleWarning",
    "Gamma",
    "HalfNormal",
    "Indicator",
    "InputError",
    "LogNormal",
    "Normal",
    "Priors",
    "ScaledBeta",
    "StochasticCycle",
    "TemperedMetropolis",
    "TrendCycle",
    "TrendCycleModel",
    "TrendCyclePriors",
    "backtest",
    "compare_samplers",
    "datasets",
    "list_series",
    "load",
    "overview",
    "periodogram",
    "periodogram_peaks",
    "read_series",
    "read_table",
    "select",
    "simulate",
    "suggest_periods",
    "theory",
]


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return importlib.import_module(f"{__name__}.{_MODULES[name]}")
    for home, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
