"""What a Python program sees: signatures, models, and what the functions return."""

import inspect
import tempfile
from concurrent.futures import ThreadPoolExecutor
from operator import attrgetter
from pathlib import Path

import numpy as np
import pandas as pd

import pymc_cycle as pc

from .inputs import BRIEFLY, MODELS, waves
from .records import layout, plain

PARAMETERS = {
    **{"a": 2, "lam": [0.5, 0.2], "q": [1, 0.5], "p": [1, -2], "phi": [0.5, 0.1], "A0": [0.1, 0]},
    **{"alpha_A": 0.2, "alpha_P": 0.3, "omega": 2, "phi_L": 0.8, "alpha_L": 0.4},
}


def signature(function):
    """Each argument's name, kind and default, in order."""
    return [
        [x.name, x.kind.name, None if x.default is x.empty else repr(x.default)]
        for x in inspect.signature(function).parameters.values()
        if x.name not in ("self", "cls")
    ]


def public_signature(name):
    thing = attrgetter(name)(pc)
    # PyMC's step methods hide their arguments behind a __new__ that takes anything.
    return signature(thing.__init__ if hasattr(thing, "competence") else thing)


def model(build):
    built = build()
    graph = built.pymc_model
    roles = {
        "free": graph.free_RVs,
        "derived": graph.deterministics,
        "observed": graph.observed_RVs,
    }
    variables = {
        x.name: {"role": role, "dims": list(graph.named_vars_to_dims.get(x.name, ()))}
        for role, members in roles.items()
        for x in members
    }
    # A prior that was unused may come into use, but one that was in force stays.
    priors = {key: prior for key, prior in plain(built.priors).items() if prior not in (None, [])}
    coords = {dim: labels for dim, labels in graph.coords.items() if labels}
    return {
        "periods": plain(built.periods),
        "priors": priors,
        "variables": variables,
        "coords": plain(coords),
    }


def data():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "two.csv")
        table = pd.DataFrame({"north": waves(12, [9]), "south": waves(12, [5]) + 4})
        table.to_csv(path, index_label="date")
        found = {
            "read_table": pc.read_table(path),
            "read_series": pc.read_series(path, "south", growth="yoy", start="2001Q2"),
        }
    y = waves(48, [14, 40])
    return plain(
        found
        | {
            "us_gdp": pc.datasets.us_gdp().iloc[[0, 100, -1]],
            "us_macro": pc.datasets.us_macro("unemp").iloc[[0, 100, -1]],
            "periodogram": pc.periodogram(y),
            "periodogram_peaks": pc.periodogram_peaks(y),
            "suggest_periods": pc.suggest_periods(y),
        }
    )


def theory():
    return plain(
        {
            "simulate": pc.simulate(12, **PARAMETERS, mu=3, start="2000Q1", random_seed=1),
            "variance": pc.theory.variance(**PARAMETERS),
            "autocovariance": pc.theory.autocovariance(range(5), **PARAMETERS),
            "acf": pc.theory.acf(range(5), **PARAMETERS),
            "spectral_density": pc.theory.spectral_density(np.array([0.2, 1]), **PARAMETERS),
            "mean": pc.theory.mean(range(1, 5), **PARAMETERS, psi_P=0.5),
            "forecast_mean": pc.theory.forecast_mean(waves(12, [9]), 4, mu=3, **PARAMETERS),
        }
    )


def selection():
    work = {"max_sweeps": 2000, "random_seed": 1, "progressbar": False}
    result = pc.select(waves(32, [14]), max_cycles=1, level=False, **work)
    return {
        "table": layout(result.table),
        "cycles": sorted(result.table["cycles"]),
        "fit": isinstance(result.fit, pc.CycleFit),
    }


def backtest():
    work = {"max_sweeps": 2000, "random_seed": 1, "progressbar": False}
    with ThreadPoolExecutor(1) as pool:  # new processes would each import PyMC
        result = pc.backtest(waves(40, [14]), horizon=2, origins=1, executor=pool, **work)
    tables = ("forecasts", "phases", "fits", "failures")
    return {name: layout(getattr(result, name)) for name in tables} | {
        "cases": plain(
            result.forecasts[["series", "model", "origin", "horizon", "date", "actual"]]
        ),
        "scores": layout(result.scores()),
        "scores by horizon": layout(result.scores("horizon")),
        "random_seed": result.random_seed,
        "signatures": {"scores": signature(result.scores), "plot": signature(result.plot)},
    }


def sampler_comparison():
    plan = {"tempered": {key: BRIEFLY[key] for key in ("draws", "tune", "max_sweeps")}}
    result = pc.compare_samplers(MODELS["undated"](), plan, random_seed=1, progressbar=False)
    return {
        "table": layout(result.table),
        "rows": list(result.table.index),
        "fits": {name: isinstance(fit, pc.CycleFit) for name, fit in result.fits.items()},
        "signatures": {"plot": signature(result.plot)},
    }


def forecast():
    result = MODELS["undated"]().fit(**BRIEFLY).forecast(2)
    return {"series": layout(result.series), "signatures": {"plot": signature(result.plot)}}


RESULTS = {
    look.__name__: look
    for look in (data, theory, forecast, selection, backtest, sampler_comparison)
}
