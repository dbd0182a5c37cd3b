"""The trend-cycle model with only the data up to each date: its forecasts and its slowdown calls.

python -m tests.benchmarks.scorecard_real_time
"""

import functools
from dataclasses import replace
from unittest import mock

import numpy as np
import pandas as pd
from scipy import stats

import pymc_cycle as pc
from pymc_cycle.data.series import prepare
from pymc_cycle.fit.model import Model
from tests.benchmarks.harness import markdown, remembered
from tests.benchmarks.scorecard import LAST_NORMAL, OURS, auc, falling, gdp, logs, table
from tests.benchmarks.scorecard_rivals import AUTOREGRESSIONS, FILTERS

FIRST, STEP, H = 45, 3, 8


def short_fit(y):
    work = {"chains": 1, "draws": 600, "tune": 600, "max_sweeps": 2400, "progressbar": False}
    # The Bayes factor would take most of the time, and nothing here reads it.
    with mock.patch("pymc_cycle.sampling.run.cycle_evidence", return_value={}):
        return pc.TrendCycleModel(y, log=True)._sample(random_seed=len(y), **work)


def crps(draws, outcome):
    """Of (horizon, draw) values."""
    ordered, size = np.sort(draws), draws.shape[1]
    spread = ordered @ (2 * np.arange(size) + 1 - size) / (size * (size - 1))
    return np.abs(draws - outcome[:, None]).mean(axis=1) - spread


def normal_crps(mean, sd, outcome):
    z = (outcome - mean) / sd
    return sd * (z * (2 * stats.norm.cdf(z) - 1) + 2 * stats.norm.pdf(z) - np.pi**-0.5)


def at_origin(y, n, short_fit=short_fit):
    """From a fit to the first ``n`` dates. Its draws also make the calls until the next fit."""
    fit, known, data = short_fit(y.iloc[:n]), logs(y), prepare(y.iloc[: n + STEP - 1])
    longer = replace(fit.model.spec, data=data, regressors=pd.DataFrame(index=data.index))
    calls = falling(pc.CycleFit(Model._from_spec(longer), fit.idata, fit.run), filtered=True)
    found = {"calls": calls.iloc[n - 1 :].tolist()}
    if n + H > len(y):
        return found
    outcome = known[n : n + H] - known[n - 4 : n + H - 4]
    draws = 100 * np.log1p(fit.forecast(H, growth="yoy").draws.to_numpy() / 100)
    low, high = np.quantile(draws, [0.05, 0.95], axis=1)
    found["crps"] = {OURS: crps(draws, outcome).sum()}
    found["covered"] = {OURS: np.mean((low < outcome) & (outcome < high))}
    for name, forecast in AUTOREGRESSIONS.items():
        mean, sd = forecast(known[:n], H)
        found["crps"][name] = normal_crps(mean, sd, outcome).sum()
        found["covered"][name] = np.mean(np.abs(outcome - mean) < stats.norm.isf(0.05) * sd)
    return found


def scores(country):
    y, slowdowns = gdp(country, LAST_NORMAL), table("oecd_slowdowns")[country]
    origins = [
        remembered("real-time", f"{country} {n}", functools.partial(at_origin, y, n))
        for n in range(FIRST, len(y) + 1, STEP)
    ]
    calls = {OURS: np.concatenate([origin["calls"] for origin in origins])}
    for name, split in FILTERS.items():
        calls[name] = [-np.diff(split(logs(y)[:n]))[-1] for n in range(FIRST, len(y) + 1)]
    dates = y.index[FIRST - 1 :]
    found = {f"AUC, {name}": auc(pd.Series(x, dates), slowdowns) for name, x in calls.items()}
    errors, covered = (
        pd.DataFrame([origin[key] for origin in origins if key in origin])
        for key in ("crps", "covered")
    )
    found |= {
        f"CRPS over {name}": errors[OURS].sum() / errors[name].sum() for name in AUTOREGRESSIONS
    }
    found |= {f"coverage, {name}": share for name, share in covered.mean().items()}
    return found | {"origins": len(errors)}


def main():
    found = pd.DataFrame({country: scores(country) for country in table("gdp_levels")}).T
    overall = found.mean()
    overall.update(found.filter(like="CRPS").apply(stats.gmean))
    overall["origins"] = found["origins"].sum()
    print(markdown(pd.concat([found, overall.to_frame("all").T]).round(3)))


if __name__ == "__main__":
    main()
