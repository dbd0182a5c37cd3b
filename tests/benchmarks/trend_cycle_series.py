"""The trend-cycle model on many series: convergence, agreement across data, and false cycles.

python -m tests.benchmarks.trend_cycle_series
"""

import functools
import math

import numpy as np
import pandas as pd

import pymc_cycle as pc
from pymc_cycle.models.trend_cycle.findings import LEAST_BAYES_FACTOR
from pymc_cycle.sampling.evidence import cycle_evidence
from tests.benchmarks.harness import markdown, remembered
from tests.benchmarks.scorecard import fitted, gdp, sampling, table
from tests.trend_cycle.series import random_walk

SEEDS, WALKS = (1, 2, 3), 30


def cases():
    monthly = table("us_monthly")
    return {country: (gdp(country), {}) for country in table("gdp_levels")} | {
        "US production, monthly": (monthly["INDPRO"], {}),
        "US unemployment, monthly": (monthly["UNRATE"], {"log": False}),
        "US GDP, unadjusted": (table("us_gdp_nsa").squeeze(), {"seasonal": True}),
    }


def repeated(y, seed, options):
    """A further seed, without the paths."""

    def work():
        model = pc.TrendCycleModel(y, **{"log": True} | options)
        return sampling(model.fit(random_seed=seed, cores=1, progressbar=False))

    return remembered("trend-cycle-seeds", f"{y.name} {seed}", work)


def convergence():
    rows = {}
    for name, (y, options) in cases().items():
        first = fitted(y, **options)
        fits = pd.DataFrame([first, *(repeated(y, seed, options) for seed in SEEDS[1:])])
        rows[name] = {
            "n": len(y),
            "converged": f"{fits['converged'].sum()} of {len(SEEDS)}",
            "R-hat": f"{fits['r_hat'].max():.3f}",
            "ESS": f"{fits['ess'].min():.0f}",
            "years between peaks": f"{fits['period'].mean():.1f}",
            "log Bayes factor": "{:.1f} to {:.1f}".format(
                *fits["log_bayes_factor"].agg(["min", "max"])
            ),
            "findings": " ".join(first["findings"]),
        }
    return pd.DataFrame(rows).T


def agreement():
    def gap(y, **options):
        return fitted(y, **options)["paths"]["gap"]

    def quarterly(monthly):
        return monthly.groupby(monthly.index.asfreq("Q")).mean()

    raw, production = table("us_gdp_nsa").squeeze(), table("us_monthly")["INDPRO"]
    raw, adjusted = raw.align(gdp("USA"), join="inner")
    # The two also differ by noise, so a pure seasonal pattern shows how much is the model's doing.
    pattern = (raw / adjusted).groupby(raw.index.quarter).transform("mean")
    pairs = {
        "unadjusted and adjusted GDP": (gap(raw, seasonal=True), gap(adjusted)),
        "adjusted GDP with and without fixed seasons": (
            gap((adjusted * pattern).rename("fixed seasons"), seasonal=True),
            gap(adjusted),
        ),
        "monthly and quarterly production": (
            quarterly(gap(production)),
            gap(quarterly(production.loc[:"2025-09"])),
        ),
    }
    return pd.Series({name: a.corr(b) for name, (a, b) in pairs.items()}).to_frame("correlation")


def false_cycles():
    """The share of random walks on which a fit raises ``weak_cycle``; its test needs no draws."""

    def evidence(seed, n, drift):
        return cycle_evidence(pc.TrendCycleModel(random_walk(seed, n, drift) - 100).spec, seed)

    rows = {}
    for n, drift in ((100, 0.5), (240, 0.5), (100, 0), (240, 0)):
        found = [
            remembered("random-walks", f"{n} {drift} {s}", functools.partial(evidence, s, n, drift))
            for s in range(WALKS)
        ]
        factors, errors = pd.DataFrame(found).to_numpy().T
        rows[f"n = {n}, drift {drift}"] = {
            "weak_cycle": f"{np.mean(factors - 3 * errors < math.log(LEAST_BAYES_FACTOR)):.0%}",
            "log Bayes factor": f"{factors.min():.1f} to {factors.max():.1f}",
        }
    return pd.DataFrame(rows).T


if __name__ == "__main__":
    for part in (false_cycles, convergence, agreement):
        print(markdown(part().round(3)), end="\n\n", flush=True)
