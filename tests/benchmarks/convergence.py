"""Time to convergence at default settings, with a warm cache.

python -m tests.benchmarks.convergence [CASE ...]
"""

import functools
import sys
import time

import pandas as pd

import pymc_cycle as pc
from pymc_cycle.models.paper.findings import rotation
from tests.benchmarks.harness import markdown, remembered, series
from tests.conftest import SHARED

SEEDS = (1, 2, 3)
# The hardest case gets more, among them one with which the first release did not converge.
OWN_SEEDS = {"poland-paper": (*SEEDS, 4, 20261220)}
PANDEMIC = "2020Q2:2021Q2"
COUNTRIES = ("CZ", "DE", "EE", "ES", "FI", "FR", "HU", "IT", "NL", "PL", "PT", "SE")


def europe(end, **options):
    return {
        country: pc.CycleModel(
            series("europe_gdp_yoy", select=country, end=end), level=True, **options
        )
        for country in COUNTRIES
    }


def single(name, **options):
    return {"": pc.CycleModel(series(name), **options)}


CASES = {
    "poland": lambda: single("poland_gdp_yoy_paper"),
    "poland-paper": lambda: single("poland_gdp_yoy_paper", priors=pc.Priors.paper()),
    "europe-2019": lambda: europe("2019Q4"),
    "europe-2021": lambda: europe("2021Q4", exclude=PANDEMIC),
    "us-level": lambda: single("us_gdpc1_yoy", level=True),
    "monthly-level": lambda: single("pl_ip_manufacturing_yoy", level=True),
}


def measure(model, seed):
    start, cpu = time.perf_counter(), time.process_time()
    fit = model._sample(random_seed=seed, progressbar=False)
    diagnosis = fit.diagnose()
    seconds, cpu = time.perf_counter() - start, time.process_time() - cpu
    summary = fit.summary()
    return {
        "seconds": seconds,
        "cpu": cpu,
        "sweeps": fit.run.sweeps,
        "converged": diagnosis.converged,
        "r_hat": summary["r_hat"].max(),
        "ess": summary[["ess_bulk", "ess_tail"]].min(axis=None),
        "rotation": float(pd.Series(rotation(fit._posterior.process.steps)).median()),
        "findings": [finding.code for finding in diagnosis.findings],
        "medians": summary["median"].to_dict(),
    }


def distance_to_reference(medians):
    """The largest gap between our medians and the reference's, in its standard deviations."""
    reference = pd.read_csv(SHARED / "reference" / "poland_posterior.csv", index_col=0)
    labels = reference.index.str.replace(r"_(\d)", r"[\1]", regex=True)
    ours = pd.Series(medians)[labels].to_numpy()
    return ((ours - reference["ref_median"]).abs() / reference["ref_sd"]).max()


def main(names):
    CASES["poland"]()[""]._sample(max_sweeps=8000, progressbar=False)  # fill the cache
    rows = []
    for name in names or CASES:
        for seed in OWN_SEEDS.get(name, SEEDS):
            for label, model in CASES[name]().items():
                key = f"{name} {label} {seed}"
                row = remembered("convergence", key, functools.partial(measure, model, seed))
                print(key, {k: v for k, v in row.items() if k != "medians"}, flush=True)
                rows.append({"case": name, **row})
    runs = pd.DataFrame(rows)
    table = runs.groupby("case", sort=False).agg(
        converged=("converged", lambda x: f"{x.sum()} of {len(x)}"),
        median_seconds=("seconds", "median"),
        most_seconds=("seconds", "max"),
        median_cpu=("cpu", "median"),
        most_cpu=("cpu", "max"),
        worst_r_hat=("r_hat", "max"),
        least_ess=("ess", "min"),
        stalled=("findings", lambda x: sum("stalled_phase" in codes for codes in x)),
    )
    digits = dict.fromkeys(table, 1) | {"worst_r_hat": 3, "least_ess": 0}
    print(markdown(table.round(digits)))
    for medians in runs.query("case == 'poland-paper'")["medians"]:
        print(f"Largest gap to the reference: {distance_to_reference(medians):.3f} sd")


if __name__ == "__main__":
    main(sys.argv[1:])
