"""Simulation-based calibration of the trend-cycle model, and its posterior under other samplers.

Parameters and series come from the PyMC model, whose scan shares no code with the kernel.

    python -m tests.benchmarks.trend_cycle_calibration [ranks] [samplers]
"""

import functools
import sys
from unittest import mock

import numpy as np
import pandas as pd
import pymc as pm

import pymc_cycle as pc
from pymc_cycle.data.series import prepare
from pymc_cycle.fit.model import Model
from pymc_cycle.models.trend_cycle.specification import specify
from tests.benchmarks.calibration import KEPT, REPLICATIONS, uniformity
from tests.benchmarks.harness import markdown, remembered
from tests.benchmarks.scorecard import gdp
from tests.trend_cycle.series import dated, economy

N = 48
STUDIES = {"default": {"trending": True}}


def ranks(study):
    """The priors are the defaults of one series, and are then held fixed."""
    options = STUDIES[study]
    template = pc.TrendCycleModel(100 * np.log(economy(N)[0]), **options)
    source, names = template.pymc_model, [p.name for p in template.spec.free]
    draw = pm.compile([], [source[name] for name in ("y", *names)], random_seed=0, mode="NUMBA")

    def one(seed, y, *truth):
        model = Model._from_spec(specify(prepare(dated(y)), priors=template.priors, **options))
        work = {"draws": 10 * KEPT, "chains": 1, "max_sweeps": 6000, "progressbar": False}
        with mock.patch("pymc_cycle.sampling.run.cycle_evidence", return_value={}):  # not needed
            posterior = model._sample(random_seed=seed, **work)._posterior
        pairs = zip(names, truth, strict=True)
        return {name: int((posterior.pooled(name)[::10] < x).sum()) for name, x in pairs}

    return pd.DataFrame(
        remembered("trend-cycle-ranks", f"{study} {seed}", functools.partial(one, seed, *draw()))
        for seed in range(REPLICATIONS)
    )


def calibration():
    rows = {}
    for study in STUDIES:
        found = ranks(study)
        p = uniformity(found)
        rows[study] = {
            "parameters": len(p),
            "smallest p": f"{p.min():.3f} ({p.idxmin()})",
            "Bonferroni p": f"{min(1, p.min() * len(p)):.2f}",
            "90% coverage": f"{found.isin(range(5, 95)).mean(axis=None):.1%}",
        }
    print(markdown(pd.DataFrame(rows).T))


def samplers():
    """Each sampler's posterior means against the tempered sampler's, on Polish GDP from 2004."""
    model = pc.TrendCycleModel(gdp("POL").loc["2004":], log=True)
    plans = {
        "tempered": {},
        "nuts": {"tune": 300, "draws": 500, "chains": 2},
        "paper": {"tune": 6000, "draws": 12_000, "chains": 2, "compile_kwargs": {"mode": "NUMBA"}},
    }

    def work(name):
        plan = {name: plans[name]}
        compared = pc.compare_samplers(model, plan, cores=1, random_seed=1, progressbar=False)
        fit = compared.fits[name]
        stats = fit._posterior.stats
        return {
            "summary": fit.summary().to_dict(),
            "divergences": int(stats["diverging"].sum()) if "diverging" in stats else 0,
        }

    found = {n: remembered("trend-cycle-samplers", n, functools.partial(work, n)) for n in plans}
    ours, rows = pd.DataFrame(found["tempered"]["summary"]), {}
    for name, result in found.items():
        own = pd.DataFrame(result["summary"])
        apart, ratio = (own["mean"] - ours["mean"]).abs(), own["sd"] / ours["sd"]
        error = np.sqrt(sum(table["sd"] ** 2 / table["ess_bulk"] for table in (own, ours)))
        rows[name] = {
            "R-hat": f"{own['r_hat'].max():.3f}",
            "ESS": f"{own['ess_bulk'].min():.0f}",
            "divergences": result["divergences"],
            "largest gap in sds": f"{(apart / ours['sd']).max():.2f}",
            "in standard errors": f"{(apart / error).max():.1f}",
            "ratio of sds": f"{ratio.min():.2f}–{ratio.max():.2f}",
        }
    print(markdown(pd.DataFrame(rows).T))


if __name__ == "__main__":
    for part in sys.argv[1:] or ("ranks", "samplers"):
        {"ranks": calibration, "samplers": samplers}[part]()
