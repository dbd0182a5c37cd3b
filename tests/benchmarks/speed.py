"""Costs as ratios from one run: against the first release, other libraries and other samplers.

    python -m tests.benchmarks.speed [STUDY ...] [--seeds 1 2 3] [--peer PYTHON]

The studies are release, trend_cycle, scaling, kernel and samplers. ``--peer`` is the Python of an
environment with pymc-extras and nutpie, for trend_cycle.
"""

import argparse
import json
import resource
import subprocess
import time
import timeit
from functools import partial
from pathlib import Path

import numpy as np
from numba import njit
from statsmodels.tsa.statespace.structural import UnobservedComponents

import pymc_cycle as pc
from pymc_cycle.compiled.lanes import WIDTH
from pymc_cycle.sampling.chain import TemperedChain
from pymc_cycle.sampling.problem import density_of
from pymc_cycle.sampling.target import make_target, score
from tests.benchmarks.against_release import compare
from tests.benchmarks.harness import markdown, remembered, series

_REPEATS = 300


@njit
def repeat_score(target, walkers, table):
    for _ in range(_REPEATS):
        score(target, walkers, table)


def seconds(call, number):
    call()
    return min(timeit.repeat(call, timer=time.process_time, number=number, repeat=7)) / number


def warmed_chain(model):
    rng = np.random.default_rng(1)
    chain = TemperedChain(make_target(density_of(model.spec)), rng)
    for sweeps in (1000, 4000):
        chain.advance(1, sweeps, rng)
        chain.adapt(rng)
    return chain, rng


def kernel_seconds(model):
    """For one walker on a tuned ladder, with its prior."""
    chain, _ = warmed_chain(model)
    arguments = chain.target, chain.ladder.walkers[0], chain.buffers.table
    return seconds(partial(repeat_score, *arguments), 1) / (_REPEATS * WIDTH)


def release(options):
    compare(options.seeds)


def trend_cycle(options):
    gdp = series("gdp_levels", select="USA", end="2019Q4")
    y = 100 * np.log(gdp.to_numpy())
    rival = UnobservedComponents(y, "lltrend", cycle=True, stochastic_cycle=True, damped_cycle=True)
    estimate = rival.fit(disp=False, maxiter=500).params
    forms = {"order=1, robust=False": {"order": 1, "robust": False}, "default": {}}
    speeds = {}
    for name, form in forms.items():
        model = pc.TrendCycleModel(gdp, log=True, **form)
        fast, slow = kernel_seconds(model), seconds(lambda: rival.loglike(estimate), 100)
        print(
            f"{name}, n = {len(y)}: a likelihood takes {fast * 1e6:.1f} µs, and statsmodels' "
            f"{slow * 1e6:.0f} µs: ratio {slow / fast:.0f}"
        )
        for seed in options.seeds:
            clock, cpu = time.perf_counter(), time.process_time()
            fit = model.fit(random_seed=seed, cores=2, progressbar=False)
            clock, cpu = time.perf_counter() - clock, time.process_time() - cpu
            ess = fit.summary()["ess_bulk"].min()
            speeds.setdefault(name, []).append(ess / cpu)
            print(
                f"  seed {seed}: {clock:.1f} s, {cpu:.1f} CPU s, least bulk ESS {ess:.0f}, "
                f"converged: {fit.diagnose().converged}"
            )
    if options.peer:
        command = [options.peer, Path(__file__).with_name("peer.py")]

        def run_peer():
            output = subprocess.check_output(command, input=json.dumps(list(y)), text=True)
            return json.loads(output.splitlines()[-1])

        peer, ours = remembered("speed", "peer", run_peer), np.median(next(iter(speeds.values())))
        theirs = peer["ess"] / peer["cpu"]
        print(f"pymc-extras under nutpie: {peer}")
        print(
            f"Least ESS per CPU second: {ours:.0f} against {theirs:.2f}: {ours / theirs:.0f} times"
        )


def kernel(options):
    import pymc as pm

    for limit in (None, 3):
        model = pc.CycleModel(series("poland_gdp_yoy_paper"), priors=pc.Priors(gain_limit=limit))
        pymc_model = model.pymc_model
        scan = pm.compile(pymc_model.value_vars, pymc_model.datalogp)
        scan.trust_input = True
        point = list(pymc_model.initial_point().values())
        slow, fast = seconds(partial(scan, *point), 300), kernel_seconds(model)
        print(
            f"PyMC {pm.__version__}, gain limit {limit}: scan {slow * 1e6:.1f} µs, "
            f"kernel {fast * 1e6:.3f} µs, ratio {slow / fast:.0f}"
        )


def scaling(options):
    costs = {}
    for n in (100, 200, 500, 1000):
        y = pc.simulate(n, a=2, lam=[0.45, 0.15], alpha_A=0.1, alpha_P=0.1, phi=0.5, random_seed=1)
        model = pc.CycleModel(y, level=True)
        chain, rng = warmed_chain(model)
        rungs = len(chain.tuning.powers)
        costs[n] = seconds(partial(chain.advance, 1, 500, rng), 1) / (500 * rungs)
        print(
            f"n = {n}: {rungs} rungs, {costs[n] * 1e6:.1f} µs a move, "
            f"{costs[n] / costs[100]:.1f} times n = 100"
        )
    # Memory does not grow with the number of sweeps, so a short run shows the peak.
    fit = model._sample(random_seed=1, max_sweeps=40_000)
    fit.summary(), fit.diagnose(), fit.components(), fit.turning_points(), fit.forecast(8)
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20:.2f} GB")


def samplers(options):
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
    studies = {study.__name__: study for study in (scaling, release, trend_cycle, kernel, samplers)}
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("studies", nargs="*")
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3])
    parser.add_argument("--peer")
    options = parser.parse_args()
    for name in options.studies or studies:
        studies[name](options)
