"""Log Bayes factors against their closed form: a Normal model over one with three fewer parameters.

python -m tests.benchmarks.evidence
"""

import math

import pandas as pd
import xarray as xr

from pymc_cycle.sampling.convergence import convergence_table
from pymc_cycle.sampling.evidence import ladder_of, stepping_stones
from pymc_cycle.sampling.until_converged import sample_tempered
from tests.benchmarks.harness import markdown, remembered
from tests.sampling.gaussian import gaussian

SEEDS = {6: 5, 12: 5, 30: 5, 60: 2}  # for each number of parameters


def judge(sampled):
    x = sampled["x"]
    draws = xr.Dataset(
        {"x": (("chain", "draw", "i"), x)}, {"chain": range(4), "draw": range(x.shape[1])}
    )
    return draws, convergence_table({str(i): x[..., i] for i in range(x.shape[2])})


def misses(size, seed):
    """The miss and the stated error, as a fit finds them."""
    (density, own), (plain, other) = gaussian(size, seed), gaussian(size - 3, seed)
    work = {"draws": 1000, "tune": 1000, "chains": 4, "cores": 1, "max_sweeps": 400_000}
    stats = sample_tempered(density, judge, seed=seed, progressbar=False, **work)[1]
    first, second = stepping_stones(stats), ladder_of(plain, seed + 1)
    return first.value - second.value - (own - other), math.hypot(first.error, second.error)


def main():
    rows = {}
    for size, count in SEEDS.items():
        seeds = range(1, count + 1)
        runs = (
            remembered("evidence", f"{size} {x}", lambda x=x, n=size: misses(n, x)) for x in seeds
        )
        miss, error = pd.DataFrame(runs).to_numpy().T
        rows[size] = {"mean miss": miss.mean(), "mean stated error": error.mean()}
        rows[size]["largest miss in stated errors"] = abs(miss / error).max()
    print(markdown(pd.DataFrame(rows).T.rename_axis("parameters").round(2)))


if __name__ == "__main__":
    main()
