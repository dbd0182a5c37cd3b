"""How often `select` finds the true number of cycles, on series of 100 quarters.

python -m tests.benchmarks.selection [states]

With `states`: how often it tells cycles with states of their own from cycles that share them.
"""

import functools
import itertools
import sys
import time
import warnings

import numpy as np
import pandas as pd

import pymc_cycle as pc
from tests.benchmarks.harness import markdown, remembered

REPLICATIONS = 20


def simulated(cycles, seed):
    """Noise or an AR(1) in turn for no cycle; otherwise amplitudes of about twice the noise."""
    rng = np.random.default_rng([cycles, seed])
    if cycles == 0:
        persistence = rng.uniform(0.5, 0.9) * (seed % 2)
        x = {"a": 0, "lam": 1, "phi_L": persistence, "alpha_L": persistence}
    else:
        years = np.array([rng.uniform(3, 5), rng.uniform(8, 12)])
        years = years if cycles == 2 else years[[seed % 2]]
        x = {"phi": 0.6, "alpha_A": rng.uniform(-0.2, 0.2), "alpha_P": rng.uniform(-0.2, 0.2)}
        x |= {"a": 2, "lam": np.pi / (2 * years), "p": rng.uniform(0, 4 * years)}
    # The first 200 dates go, so that the states start from their stationary law.
    return pc.simulate(300, **x, mu=2, start="1945Q1", random_seed=rng)["1995Q1":]


def measure(cycles, seed):
    start = time.process_time()
    with warnings.catch_warnings(action="ignore", category=pc.ConvergenceWarning):
        table = pc.select(simulated(cycles, seed), random_seed=seed, progressbar=False).table
    found = {
        "found": int(table["cycles"][0]),
        "at_even_odds": int(table["cycles"][table["log_evidence"].idxmax()]),
        "converged": bool(table["converged"][0]),
    }
    return {"truth": cycles, **found, "seconds": time.process_time() - start}


def main():
    rows = []
    for seed in range(REPLICATIONS):
        for cycles in range(3):
            work = functools.partial(measure, cycles, seed)
            rows.append(remembered("selection", f"{cycles} {seed}", work))
            print(seed, rows[-1], flush=True)
    runs = pd.DataFrame(rows).eval("correct = found == truth\nat_even_odds = at_even_odds == truth")
    table = runs.groupby("truth").agg(
        series=("correct", "size"),
        correct=("correct", "sum"),
        at_even_odds=("at_even_odds", "sum"),
        converged=("converged", "sum"),
        median_cpu=("seconds", "median"),
        most_cpu=("seconds", "max"),
    )
    print(markdown(table.round().astype(int)))


def two_cycles(per_cycle, seed, n):
    """With their own states, a shock moves the two cycles' amplitudes and phases opposite ways."""
    rng = np.random.default_rng([per_cycle, seed])
    years, size = np.array([rng.uniform(3, 5), rng.uniform(8, 12)]), 2 if per_cycle else None
    x = {"a": 2, "lam": np.pi / (2 * years), "p": rng.uniform(0, 4 * years), "omega": 2}
    x |= {"phi": rng.uniform(0.3, 0.9, size)}
    for name in ("alpha_A", "alpha_P"):
        signs = rng.choice([-1, 1]) * (np.array([1, -1]) if per_cycle else 1)
        x[name] = signs * rng.uniform(0.2, 0.4, size)
    return pc.simulate(n, **x, per_cycle=per_cycle, mu=2, start="1995Q1", random_seed=rng)


def weigh_states(per_cycle, seed, n):
    y = two_cycles(per_cycle, seed, n)
    models = {kind: pc.CycleModel(y, per_cycle=kind == "own") for kind in ("common", "own")}
    with warnings.catch_warnings(action="ignore", category=pc.CycleWarning):
        table = pc.select(models, random_seed=seed, cores=1, progressbar=False).table
    evidence = table.set_index("model")["log_evidence"]
    return {
        "n": n,
        "per_cycle": per_cycle,
        "correct": (table["model"][0] == "own") == per_cycle,
        "converged": bool(table["converged"][0]),
        "log_bayes_factor": evidence["own"] - evidence["common"],
    }


def states():
    rows = []
    for n, count in {100: 10, 240: 5}.items():
        for seed, per_cycle in itertools.product(range(count), (False, True)):
            work = functools.partial(weigh_states, per_cycle, seed, n)
            rows.append(remembered("selection", f"states {n} {per_cycle} {seed}", work))
            print(seed, rows[-1], flush=True)
    how = {"correct": ["size", "sum"], "converged": "sum"}
    how |= {"log_bayes_factor": ["min", "median", "max"]}
    print(pd.DataFrame(rows).groupby(["n", "per_cycle"]).agg(how).round(1).to_string())


if __name__ == "__main__":
    states() if sys.argv[1:] == ["states"] else main()
