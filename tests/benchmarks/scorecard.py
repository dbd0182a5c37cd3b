"""How well the trend-cycle model dates slowdowns and recessions, and measures the output gap.

It also draws each country's gap, in ``results/scorecard/gaps.png``.

    python -m tests.benchmarks.scorecard
"""

import functools

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats

import pymc_cycle as pc
from tests.benchmarks.harness import RESULTS, markdown, remembered
from tests.benchmarks.scorecard_rivals import FILTERS, markov_switching
from tests.conftest import SHARED

LAST_NORMAL = "2019Q4"
OURS = "trend-cycle"
CRASHES = "2009Q1", "2020Q2"
WORK = {"random_seed": 1, "cores": 1, "progressbar": False}


@functools.cache
def table(name):
    frame = pd.read_csv(SHARED / "data" / f"{name}.csv", index_col=0)
    return frame.set_axis(pd.PeriodIndex(frame.index, freq="Q" if "Q" in frame.index[0] else "M"))


def gdp(country, last=None):
    return table("gdp_levels")[country].dropna().loc[:last]


def logs(y):
    return 100 * np.log(y.to_numpy())


def falling(fit, **options):
    return fit.phase_probabilities(**options)["total"][["downturn", "slowdown"]].sum(axis=1)


def auc(score, truth):
    """The chance that a date in the state scores above one outside it."""
    both = pd.concat({"score": score, "truth": truth}, axis=1).dropna()
    inside, outside = both["score"][both["truth"] == 1], both["score"][both["truth"] == 0]
    return stats.mannwhitneyu(inside, outside).statistic / (len(inside) * len(outside))


def brier(probability, truth):
    return ((probability - truth) ** 2).mean()


def sampling(fit):
    summary = fit.summary()
    return {
        "converged": bool(fit._converged),
        "log_bayes_factor": float(fit.idata["sample_stats"].attrs["log_bayes_factor"]),
        "period": summary.loc["period[1]", "median"],
        "r_hat": summary["r_hat"].max(),
        "ess": summary[["ess_bulk", "ess_tail"]].min(axis=None),
    }


def readings(fit):
    """What the scorecard needs of a fit, as plain data."""
    gap = fit.components(0.9)["total"]
    paths = {"gap": gap["median"], "lower": gap["lower"], "upper": gap["upper"]}
    paths["falling"] = falling(fit)
    if fit.model.spec.data.name in table("recessions"):
        paths["recession"] = fit.recession_probabilities()
    return sampling(fit) | {
        "paths": {name: path.tolist() for name, path in paths.items()},
        "findings": [finding.code for finding in fit.diagnose().findings],
    }


def fitted(y, seed=1, **options):
    """The readings of a fit at default settings."""

    def work():
        model = pc.TrendCycleModel(y, **{"log": True} | options)
        return readings(model.fit(random_seed=seed, cores=1, progressbar=False))

    found = remembered("scorecard", f"{y.name} {y.index[0]} {y.index[-1]} {seed}", work)
    return found | {"paths": pd.DataFrame(found["paths"], y.index)}


def papers_model(country):
    """Its probability that the cycles of year-on-year growth are falling."""
    growth = (100 * gdp(country, LAST_NORMAL).pct_change(4)).dropna()

    def work():
        model = pc.CycleModel(growth, level=True)
        fit = model._sample(random_seed=1, chains=1, max_sweeps=30_000, progressbar=False)
        return falling(fit).tolist()

    return pd.Series(remembered("scorecard", f"paper {country}", work), growth.index)


def filtered_gaps(y):
    return {name: pd.Series(split(logs(y)), y.index) for name, split in FILTERS.items()}


def revision(before, after):
    return (after - before).loc["2015":"2019"].abs().max()


def scores(country, fitted=fitted):
    """Each measure of one country, by (measure, method)."""
    early, whole = gdp(country, LAST_NORMAL), gdp(country)
    before, after = fitted(early)["paths"], fitted(whole)["paths"]
    gaps = {OURS: before["gap"]} | filtered_gaps(early)
    later = {OURS: after["gap"]} | filtered_gaps(whole)
    slowdowns, found = table("oecd_slowdowns")[country], {}
    for name, gap in gaps.items():
        score = before["falling"] if name == OURS else -gap.diff()
        found["slowdowns, AUC", name] = auc(score, slowdowns)
        found["revision of 2015-19", name] = revision(gap, later[name])
        if country == "USA":
            found["correlation with the CBO", name] = gap.corr(table("us_output_gap")["cbo_gap"])
            for date in ("2009Q2", "2020Q2"):
                found[f"US gap at {date}", name] = later[name][date]
    found["slowdowns, Brier", OURS] = brier(before["falling"], slowdowns)
    if country in table("recessions"):
        truth = table("recessions")[country]
        found["recessions, AUC", OURS] = auc(before["recession"], truth)
        found["recessions, Brier", OURS] = brier(before["recession"], truth)
        found["false alarms", OURS] = false_alarms(before["recession"], truth)
    return found


def false_alarms(probability, truth):
    """The mean probability of recession a year or more from any that is dated."""
    return probability.where(truth.rolling(7, center=True, min_periods=1).max() == 0).mean()


def at_crashes(country):
    """Forecasts of the next quarter's growth, made at the bottom of each crash."""

    def work(origin):
        fit = pc.TrendCycleModel(gdp(country, origin), log=True)._sample(**WORK)
        ahead = fit.forecast(1, growth="period").series.iloc[0]
        outcome = 100 * gdp(country).pct_change()[ahead.name]
        return ahead[["median", "upper"]].to_dict() | {"outcome": outcome}

    found = {
        x: remembered("scorecard", f"{country} at {x}", functools.partial(work, x)) for x in CRASHES
    }
    return {f"{origin}, {key}": x for origin, row in found.items() for key, x in row.items()}


def after_updates(country):
    """The largest distance from a fresh fit's gap, which has another seed."""
    y = gdp(country, LAST_NORMAL)

    def work():
        earlier = {"new base": y[:-1] / 1.5, "earlier first date": y[20:-1]}
        fits = {x: pc.TrendCycleModel(z, log=True)._sample(**WORK) for x, z in earlier.items()}
        later = {x: fit.update(y, **WORK | {"random_seed": 2}) for x, fit in fits.items()}
        fresh = fitted(y)["paths"]["gap"]
        return {
            x: (fit.components()["total", "median"] - fresh).abs().max() for x, fit in later.items()
        }

    return remembered("scorecard", f"{country} updated", work)


def other_models(country):
    slowdowns, paper = table("oecd_slowdowns")[country], papers_model(country)
    found = {("slowdowns, AUC", "paper"): auc(paper, slowdowns)}
    found["slowdowns, Brier", "paper"] = brier(paper, slowdowns)
    if country in table("recessions"):
        y, truth = gdp(country, LAST_NORMAL), table("recessions")[country]
        starts = (pd.Series(chance, y.index) for chance in markov_switching(logs(y)))
        best = max(starts, key=lambda chance: auc(chance, truth))
        found["recessions, AUC", "Markov switching"] = auc(best, truth)
        found["recessions, Brier", "Markov switching"] = brier(best, truth)
        found["false alarms", "Markov switching"] = false_alarms(best, truth)
    return found


def draw_gaps(countries):
    figure, panels = plt.subplots(6, 2, figsize=(16, 16), layout="constrained")
    for country, ax in zip(countries, panels.flat, strict=True):
        fit = fitted(gdp(country))
        paths, dates = fit["paths"], fit["paths"].index.to_timestamp()
        slow = table("oecd_slowdowns")[country].reindex(paths.index) == 1
        ax.fill_between(dates, 0, 1, slow, color="0.9", transform=ax.get_xaxis_transform())
        ax.fill_between(dates, paths["lower"], paths["upper"], alpha=0.3)
        ax.plot(dates, paths["gap"])
        ax.plot(dates, filtered_gaps(gdp(country))["Hodrick-Prescott"], "C1", linewidth=0.7)
        ax.axhline(0, color="k", linewidth=0.5)
        ax.set_title(
            f"{country}: {fit['period']:.1f} years, log Bayes factor {fit['log_bayes_factor']:.1f}"
            f" {' '.join(fit['findings'])}"
        )
    figure.suptitle("Gaps with 90% bands, the HP filter (orange) and the OECD's slowdowns (grey)")
    figure.savefig(RESULTS / "scorecard" / "gaps.png", dpi=90)


def main():
    countries = list(table("gdp_levels"))
    found = pd.DataFrame([scores(name) | other_models(name) for name in countries], countries)
    found.columns = pd.MultiIndex.from_tuples(found.columns, names=["measure", "method"])
    print(markdown(found.xs(OURS, axis=1, level="method").round(3)), end="\n\n")
    print(markdown(found.mean().unstack().round(3)))
    tests = pd.DataFrame([at_crashes(name) | after_updates(name) for name in countries], countries)
    print(f"\n{markdown(tests.round(2))}")
    draw_gaps(countries)


if __name__ == "__main__":
    main()
