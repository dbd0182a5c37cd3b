"""What a saved fit holds, and the tables that it gives."""

import pandas as pd

import pymc_cycle as pc

from .inputs import drivers
from .records import FOLDER, plain

GROUPS = ("posterior", "sample_stats", "observed_data")


def path(name):
    return FOLDER / f"{name}.nc"


def dimensions(fit):
    return {
        group: {name: list(x.dims) for name, x in fit.idata[group].data_vars.items()}
        for group in GROUPS
    }


def contents(fit):
    means = {
        group: {name: float(x.mean()) for name, x in fit.idata[group].data_vars.items()}
        for group in GROUPS
    }
    run = {key: getattr(fit.run, key) for key in ("sampler", "random_seed", "sweeps", "seconds")}
    priors = plain(getattr(fit.model, "priors", {}))  # a user's own model is not kept
    return {
        "dimensions": dimensions(fit),
        "means": plain(means),
        "run": plain(run),
        "periods": plain(getattr(fit.model, "periods", None)),
        "priors": {key: prior for key, prior in priors.items() if prior not in (None, [])},
    }


def findings(fit):
    diagnosis = fit.diagnose()
    found = {
        f"{x.code}, cycle {x.cycle}": isinstance(x.message, str) and isinstance(x.advice, str)
        for x in diagnosis.findings
    }
    return {"converged": bool(diagnosis.converged), "findings": found}


def tables(fit):
    """Random results take their seed from the run, so they too are the same each time."""
    residuals = fit.residuals()
    found = {
        "summary": fit.summary(),
        "components": fit.components(),
        "residuals": residuals,
        "predict_one_step": fit.predict_one_step(),
        "predict_free_running": fit.predict_free_running(0.8, random_seed=2),
        "forecast": _forecast(fit, residuals.index),
        "impulse_response": fit.impulse_response(residuals.index[20], 6, size=-2),
    }
    if isinstance(fit.model, getattr(pc, "TrendCycleModel", ())):
        found["filtered"] = fit.components(filtered=True)["total"]
    if "total" in found["components"]:
        turns = fit.turning_points()
        parts = ("probabilities", "chronology", "durations", "asymmetry", "next_turn", "unit")
        found |= {
            "states": fit.states(),
            "phase_probabilities": fit.phase_probabilities(),
            "present_phase": fit.present_phase(),
            "clock": fit.clock(),
            "turning_points": {part: getattr(turns, part) for part in parts},
        }
    return plain(found)


def _forecast(fit, index):
    future = None
    if "gamma" in fit.idata["posterior"]:
        future = drivers(pd.period_range(index[-1] + 1, periods=6))
    result = fit.forecast(6, future)
    parts = ("series", "cycles", "phase_probabilities", "prob")
    return {part: getattr(result, part) for part in parts} | {
        "shape": result.draws.shape,
        "draws": result.draws.iloc[:, :2],
        "cycle_draws": {repr(key): x.iloc[:, :2] for key, x in result.cycle_draws.items()},
    }


def everything(fit):
    return {"contents": contents(fit), "diagnosis": findings(fit), "tables": tables(fit)}
