"""The tempered sampler in users' models: against the built-in model's time, and against NUTS.

python -m tests.benchmarks.own_models [poland] [shared]
"""

import sys
import time

import arviz as az
import numpy as np
import pandas as pd
import pymc as pm

import pymc_cycle as pc
from pymc_cycle.compat import dataset
from tests.benchmarks.harness import markdown, remembered, series

QUIET = {"progressbar": False, "compute_convergence_checks": False, "quiet": True, "cores": 1}
SEEDS = 1, 2, 3, 4, 5


def other_families(y):
    """The built-in model's two cycles and bands, with no prior from its families."""
    sd = y.std()
    with pm.Model(coords={"time": y.index.astype(str)}) as model:
        years = pm.TruncatedNormal("years", [3, 9], [2, 6], lower=[2, 6], upper=[6, 20])
        lam = 2 * np.pi / (4 * years)
        pc.StochasticCycle(
            "growth",
            a=pm.Exponential("a", 1 / sd),
            q=[1, pm.Weibull("q", 1.2, 1.3)],
            lam=lam,
            p=pm.VonMises("angle", 0, 0.01, shape=2) / lam,
            phi=pm.Kumaraswamy("phi", 1.2, 1.2),
            A0=pm.Logistic("A0", 0, 0.11 * sd),
            alpha_A=pm.Laplace("alpha_A", 0, 0.2),
            alpha_P=pm.StudentT("alpha_P", nu=7, sigma=0.65 / sd),
            omega=pm.InverseGamma("variance", 1, sd**2 / 4) ** -1,
            mu=pm.StudentT("mean", nu=4, mu=y.mean(), sigma=0.3 * sd),
            gain_limit=3,
            observed=y.to_numpy(),
            dims="time",
        )
    return model


class Timed(pc.TemperedMetropolis):
    """Notes when the first chain begins, which is after all that ``pm.sample`` compiles."""

    began = None

    def step(self, point):
        self.began = self.began or time.process_time()
        return super().step(point)


def own_run(model, step, sweeps, seed):
    step.sweeps, step.began = sweeps, None
    idata = pm.sample(step=step, model=model, chains=4, random_seed=seed, **QUIET)
    fit = pc.CycleFit.from_pymc(idata, model)
    converged = fit._converged
    return converged, time.process_time() - step.began, fit


def poland():
    y = series("poland_gdp_yoy_paper")
    built_in, model = pc.CycleModel(y), other_families(y)
    built_in.fit(random_seed=0, progressbar=False)
    began = time.process_time()
    step = Timed(model=model)
    print(f"Compiling took {time.process_time() - began:.1f} s")

    def measure(seed):
        began = time.process_time()
        fit = built_in.fit(random_seed=seed, cores=1, progressbar=False)
        row = {"built-in converged": fit._converged, "built-in": time.process_time() - began}
        # As a user would: the default first, and longer until it converges.
        converged, total, sweeps = False, 0.0, 50
        while not converged and sweeps < 1000:
            sweeps *= 2
            converged, seconds, fit = own_run(model, step, sweeps, seed)
            total += seconds
        row |= {"own converged": converged, "sweeps": sweeps, "last run": seconds, "own": total}
        return row | {"years[0]": fit.summary().loc["years[0]", "median"]}

    rows = {seed: remembered("own_models", str(seed), lambda s=seed: measure(s)) for seed in SEEDS}
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("seed")
    print(markdown(table.assign(ratio=table["own"] / table["built-in"]).round(2)))


def two_series(n=50):
    """An easy posterior: strong cycles, and priors that leave one mode."""
    common = {"lam": 0.5, "phi": 0.5, "alpha_A": 0.1, "alpha_P": 0.05}
    with pm.Model() as model:
        lam = pm.LogNormal("lam", np.log(0.5), 0.02)
        size = pm.Gamma("size", 8, 3, shape=2)
        shift = pm.Normal("shift", [2, 0], 0.5)
        noise = pm.HalfNormal("noise", 1, shape=2)
        push = pm.Normal("push", 0, 0.2)
        for i, (a, p, omega) in enumerate([(3, 2, 4), (2, 0, 2)]):
            y = pc.simulate(n, **common, a=a, p=p, omega=omega, random_seed=i).to_numpy()
            inputs = common | {"lam": lam, "alpha_A": push, "omega": noise[i] ** -2}
            pc.StochasticCycle(f"y{i}", **inputs, a=size[i], q=1, p=shift[i], observed=y)
    return model


def shared():
    options = {"chains": 4, "random_seed": 1, **QUIET}
    with two_series():
        ours = dataset(pm.sample(step=pc.TemperedMetropolis(sweeps=10), **options), "posterior")
        options |= {
            "nuts_sampler": "pymc",
            "init": "adapt_diag",
            "compile_kwargs": {"mode": "NUMBA"},
        }
        nuts = dataset(pm.sample(400, tune=300, **options), "posterior")
    pooled = "chain", "draw"
    columns = {
        "tempered mean": ours.mean(pooled),
        "NUTS mean": nuts.mean(pooled),
        "gap in errors": (ours.mean(pooled) - nuts.mean(pooled))
        / np.hypot(az.mcse(ours), az.mcse(nuts)),
        "ratio of sds": ours.std(pooled) / nuts.std(pooled),
        "tempered R-hat": az.rhat(ours),
        "NUTS R-hat": az.rhat(nuts),
    }
    labels = [f"{name}[{i}]" for name in ours for i in range(ours[name][0, 0].size)]
    flat = {key: np.hstack([x[name].to_numpy() for name in ours]) for key, x in columns.items()}
    print(markdown(pd.DataFrame(flat, labels).round(3)))


if __name__ == "__main__":
    for name in sys.argv[1:] or ["poland", "shared"]:
        {"poland": poland, "shared": shared}[name]()
