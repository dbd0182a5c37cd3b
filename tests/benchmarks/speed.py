"""Costs as ratios from one run: the kernel against the scan, scaling in n, and the samplers.

python -m tests.benchmarks.speed [kernel] [scaling] [samplers]
"""

import resource
import sys
import timeit

import numpy as np
import pymc as pm
from numba import njit

import pymc_cycle as pc
from pymc_cycle.compiled.lanes import WIDTH
from pymc_cycle.models.paper.kernel import run_filter
from pymc_cycle.sampling.chain import TemperedChain
from pymc_cycle.sampling.target import make_target
from tests.benchmarks.harness import markdown, series


def seconds(call, number):
    call()
    return min(timeit.repeat(call, number=number, repeat=7)) / number


def warmed_chain(model):
    rng = np.random.default_rng(1)
    chain = TemperedChain(make_target(model.spec), rng)
    for sweeps in (1000, 8000):
        chain.advance(1, sweeps, rng)
        chain.adapt(rng)
    return chain, rng


@njit
def repeat_filter(data, table, work, with_gain):
    for _ in range(1000):
        run_filter(data, table, work, with_gain)


def kernel():
    for limit in (None, 3):
        model = pc.CycleModel(series("poland_gdp_yoy_paper"), priors=pc.Priors(gain_limit=limit))
        pymc_model, (chain, _) = model.pymc_model, warmed_chain(model)
        scan = pm.compile(pymc_model.value_vars, pymc_model.datalogp)
        scan.trust_input = True
        point = list(pymc_model.initial_point().values())
        slow = seconds(lambda: scan(*point), 300)  # noqa: B023
        arguments = chain.target.data, chain.buffers.table, chain.buffers.work, bool(limit)
        fast = seconds(lambda: repeat_filter(*arguments), 5) / (1000 * WIDTH)  # noqa: B023
        print(
            f"PyMC {pm.__version__}, gain limit {limit}: scan {slow * 1e6:.1f} µs, "
            f"kernel {fast * 1e6:.3f} µs, ratio {slow / fast:.0f}"
        )


def scaling():
    costs = {}
    for n in (100, 200, 500, 1000):
        y = pc.simulate(n, a=2, lam=[0.45, 0.15], alpha_A=0.1, alpha_P=0.1, phi=0.5, random_seed=1)
        model = pc.CycleModel(y, level=True)
        chain, rng = warmed_chain(model)
        costs[n] = seconds(lambda: chain.advance(1, 500, rng), 1) / 500  # noqa: B023
        print(
            f"n = {n}: {costs[n] * 1e6:.0f} µs a sweep, {costs[n] / costs[100]:.1f} times n = 100"
        )
    # Memory does not grow with the number of sweeps, so a short run shows the peak.
    fit = model._sample(random_seed=1, max_sweeps=30_000)
    fit.summary(), fit.diagnose(), fit.components(), fit.turning_points(), fit.forecast(8)
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20:.2f} GB")


def samplers():
    plans = {name: {} for name in ("tempered", "paper", "nuts", "demetropolisz")}
    plans["nuts"] = {"draws": 300, "tune": 300}
    plans["nutpie"] = plans["nuts"] | {"sampler": "nuts", "nuts_sampler": "nutpie"}
    model = pc.CycleModel(series("poland_gdp_yoy_paper"))
    table = pc.compare_samplers(model, plans, random_seed=1, progressbar=False).table
    print(markdown(table.round(3)))
    speed = table["ess_per_second"]
    stock = speed.drop(["tempered", "paper"]).max()
    print(f"Ratio to the best stock sampler: {speed['tempered'] / stock:.0f}")


if __name__ == "__main__":
    studies = {study.__name__: study for study in (scaling, kernel, samplers)}
    for name in sys.argv[1:] or studies:
        studies[name]()
