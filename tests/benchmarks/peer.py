"""pymc-extras' nearest model to ``TrendCycleModel(order=1, robust=False)``, under nutpie.

It runs in an environment of its own, and reads 100 times the log of a quarterly series as JSON.
The priors are like ours, the initial states are integrated out, and the filter is the one that
stops updating its gain at the steady state. Compiling is timed apart.
"""

import json
import sys
import time

import arviz as az
import numpy as np
import nutpie
import pymc as pm
import pytensor.tensor as pt
from pymc_extras.statespace import structural

SIZES = ["sigma_trend", "sigma_cycle", "sigma_noise", "length_cycle", "dampening_factor_cycle"]


def build(y):
    parts = structural.LevelTrend(order=2, name="trend") + structural.MeasurementError("noise")
    parts += structural.Cycle("cycle", estimate_cycle_length=True, dampen=True)
    system, changes = parts.build(filter_type="convergent", verbose=False), np.diff(y)
    with pm.Model(coords=system.coords) as model:
        unit = pm.LogNormal("unit", np.log(0.8 * changes.std()), 0.6)
        pm.Deterministic("sigma_trend", unit * pm.HalfNormal("trend_ratios", [0.4, 0.1]))
        pm.Deterministic("sigma_noise", unit * pm.HalfNormal("noise_ratio", 0.3))
        size = unit * pm.LogNormal("cycle_ratio", np.log(2), 0.6)
        damping = pm.Uniform("dampening_factor_cycle", 0.5, 0.99)
        pm.Deterministic("sigma_cycle", size * pt.sqrt(1 - damping**2))
        pm.Deterministic("length_cycle", pt.exp(pm.Uniform("log_length", np.log(8), np.log(80))))
        pm.Data("initial_trend", [y[0], changes.mean()])
        pm.Data("params_cycle", np.zeros(2))
        pm.Deterministic("P0", pt.diag(pt.stack([100.0, changes.var(), size**2, size**2])))
        system.build_statespace_graph(y[:, None])
    return model


if __name__ == "__main__":
    start = time.process_time()
    compiled = nutpie.compile_pymc_model(build(np.array(json.load(sys.stdin))), var_names=SIZES)
    ready = time.process_time()
    print(f"pymc-extras compiled in {ready - start:.0f} CPU s", file=sys.stderr)
    trace = nutpie.sample(compiled, draws=500, tune=300, chains=2, seed=1, progress_bar=False)
    result = {"compiling": ready - start, "cpu": time.process_time() - ready}
    summary = az.summary(trace, var_names=SIZES, round_to="none")
    print(json.dumps(result | {"ess": summary["ess_bulk"].min(), "r_hat": summary["r_hat"].max()}))
