"""With indicators: simulation-based calibration, the gap's band and the leads, and scaling.

python -m tests.benchmarks.indicator_calibration
"""

import functools
import resource
import time

import numpy as np
import pandas as pd
from scipy import stats

import pymc_cycle as pc
from pymc_cycle.fit.model import Model
from pymc_cycle.sampling.problem import density_of, prior_draws
from pymc_cycle.sampling.target import draw_coordinates, make_target, scored
from pymc_cycle.statespace import passes
from tests.benchmarks.harness import markdown, remembered
from tests.benchmarks.indicator_fits import short_fit, table
from tests.joint import oracle
from tests.joint.economies import LEADS, economy

RUNS, ECONOMIES, RANKED = 64, 20, 31


@functools.cache
def template():
    """Its priors are fixed, whatever is simulated from them."""
    gdp, monthly, _ = economy(12)
    indicators = {
        "production": pc.Indicator(100 * np.log(monthly["production"]), log=False, trend="growing"),
        "survey": monthly["survey"][24:-2],
    }
    return pc.TrendCycleModel(100 * np.log(gdp[:-1]), in_logs="100ln", indicators=indicators).spec


def _on(spec, values):
    series = {
        name: pd.Series(column[spec.calendar.ends(old.index)], old.index)
        for (name, old), column in zip(spec.observed.items(), values.T, strict=True)
    }
    return Model._from_spec(spec.with_observed(series))


def ranks(seed):
    spec, rng = template(), np.random.default_rng(seed)
    truth = prior_draws(spec, 1, rng)
    x, asked = spec.process(truth, rng).x, np.where(np.isnan(spec.values), np.nan, passes.SIMULATED)
    errors, data = (
        passes.standard_errors(asked, x["nu"], 1, rng),
        spec.with_design(asked, np.empty((1, 0))),
    )
    (values,) = passes.run(oracle.system_of(spec), x, data, errors=errors, series=3).value
    work = {"chains": 1, "draws": RANKED, "max_sweeps": 1200, "progressbar": False}
    fit = _on(spec, values)._sample(random_seed=seed, **work)
    below = {name: (fit._posterior.pooled(name) < x).sum(axis=0) for name, x in truth.items()}
    return {
        f"{name}{i}": int(rank) for name in below for i, rank in enumerate(np.ravel(below[name]))
    }


def own_gap(seed):
    """How often the band holds a gap that is drawn from the priors, with Normal shocks."""
    spec, rng = template(), np.random.default_rng(seed)
    x = spec.process(prior_draws(spec, 1, rng), rng).x
    blank, names = (
        np.full_like(spec.values, np.nan),
        ["mean gap", *(f"series {i}" for i in range(3))],
    )
    data = spec.with_design(blank, np.empty((1, 0)))
    drawn = passes.run(oracle.system_of(spec), x, data, readings=names, scales=np.ones(1), rng=rng)
    gap, *signals = (path[0] for path in drawn.readings.values())
    dense = oracle.dense(spec, x)
    values = np.column_stack(signals) + data[:, 3:] @ dense.offsets.T
    values += rng.normal(0, np.sqrt(dense.noise_variance), values.shape)
    band = short_fit(_on(spec, values)).components()["total"]
    truth = gap[spec.calendar.ends(band.index)]
    return {"own gap in its band": np.mean((band["lower"] < truth) & (truth < band["upper"]))}


def recovered(seed):
    """From an economy that the model did not make."""
    gdp, monthly, truth = economy(25, seed)
    fit = short_fit(pc.TrendCycleModel(gdp, log=True, indicators=monthly))
    gap, roles = fit.components()["total"], fit.indicators()
    inside = truth.between(gap["lower"], gap["upper"])
    found = {"gap in its band": inside.mean(), "at the last date": float(inside.iloc[-1])}
    # Nothing in the data shows the true gap's mean over the sample.
    centred = truth - truth.mean() + gap["median"].mean()
    found["the same, but for its mean"] = centred.between(gap["lower"], gap["upper"]).mean()
    for name, lead in LEADS.items():
        found[f"lead of {name} ({lead})"] = roles["lead"][name]
        found[f"{name} in its interval"] = float(
            roles["lead_lower"][name] < lead < roles["lead_upper"][name]
        )
    return found


def scaling():
    """The likelihood's time by length; and a fit of ten indicators over 64 years, with results."""
    gdp, x = table("gdp_levels", "Q")["USA"], table("us_monthly_indicators", "M")
    x = x.assign(
        core=table("country_monthly")
        .query("country == 'CAN' and series == 'ip'")
        .set_index("date")["value"]
        .rename(lambda d: pd.Period(d, "M"))
    )
    found = {}
    for years in (16, 32, 64):
        spec = pc.TrendCycleModel(gdp[-4 * years :], log=True, indicators=x.iloc[:, :3]).spec
        target = make_target(density_of(spec))
        points = draw_coordinates(target, np.random.default_rng(0), 1600) / 4
        start = time.process_time()
        scored(target, points)
        found[f"microseconds a year, over {years}"] = (
            (time.process_time() - start) / 1600 / years * 1e6
        )
    start, model = time.process_time(), pc.TrendCycleModel(gdp, log=True, indicators=x)
    fit = model._sample(random_seed=1, cores=1, max_sweeps=500, progressbar=False)
    found |= {
        "seconds": time.process_time() - start,
        "r_hat": fit._posterior.convergence["r_hat"].max(),
    }
    fit.components(monthly=True), fit.components(filtered=True), fit.nowcast(), fit.turning_points()
    print(fit.indicators().round(2).to_string(), fit.diagnose(), sep="\n")
    return found | {"peak GB": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20}


def each(work, count):
    runs = (functools.partial(work, seed) for seed in range(count))
    return pd.DataFrame(
        remembered("indicators", f"{work.__name__} {i}", run) for i, run in enumerate(runs)
    )


if __name__ == "__main__":
    print(markdown(each(recovered, ECONOMIES).agg(["mean", "std"]).round(3).T))
    print(markdown(each(own_gap, 2 * ECONOMIES).agg(["mean", "sem"]).round(3).T))
    bins = each(ranks, RUNS) // 4
    chances = bins.apply(lambda x: stats.chisquare(np.bincount(x, minlength=8)).pvalue)
    print(f"{len(chances)} parameters; lowest p-values of uniform ranks:")
    print(chances.nsmallest(4).round(3).to_string())
    print("All ranks in eighths:", np.bincount(bins.to_numpy().ravel()) / bins.size)
    print(remembered("indicators", "scaling", scaling))
