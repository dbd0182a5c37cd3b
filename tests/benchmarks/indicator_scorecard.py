"""One cycle from GDP and monthly indicators, against its targets and its rivals.

python -m tests.benchmarks.indicator_scorecard

It also draws each country, in results/indicators/countries.png.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats

from tests.benchmarks import indicator_fits as fits
from tests.benchmarks.harness import RESULTS, markdown
from tests.benchmarks.indicator_fits import ESTIMATED, LONG, NOISE, countries, kept, table

SEEDS = 1, 2, 3
RIVALS = "bridge", "robust bridge", "DynamicFactorMQ"
OURS, ALONE = "indicators", "alone"


def by_quarter(found, orient="columns"):
    frame = pd.DataFrame.from_dict(found, orient)
    return frame.set_axis(pd.PeriodIndex(frame.index, freq="Q"))


def gap(country, kind):
    found = kept(fits.hindsight, country, 1) if kind == OURS else kept(fits.whole, country, kind)
    return by_quarter(found["gap"])


def real_time(country, kind, years=ESTIMATED):
    def of(year):
        unused = kind == NOISE and not fits.model(*fits.data(country, kind), year).spec.smooth
        # A model that sets its indicators aside is that of GDP alone, draw for draw.
        return kept(fits.real_time, country, year, ALONE if unused else kind)["quarters"]

    return pd.concat(by_quarter(of(year), "index") for year in years)


def annual(quarters):
    return quarters[:"2022"].groupby(lambda date: date.year).mean()


def official(country, vintage):
    rows = table("official_gaps").query("country == @country and vintage == @vintage")
    return rows.set_index("year")["gap"]


def error(rows, name):
    return np.sqrt(((rows[name] - rows["outcome"]) ** 2).mean())


def auc(probability, events):
    events = events.reindex(probability.index).astype(bool)
    ranked = stats.mannwhitneyu(probability[events], probability[~events]).statistic
    return ranked / events.sum() / (~events).sum()


def of_the_gap(country, kind):
    final, rows = gap(country, kind), real_time(country, kind)[:"2019"]
    median, latest = final["median"], official(country, "2025-10")
    before = by_quarter(kept(fits.real_time, country, 2019, kind)["gap"])["median"]
    found = {
        "IMF": annual(median).corr(latest),
        "IMF, to 2019": annual(before).corr(latest),
        "Commission": annual(median).corr(official(country, "2024-11")),
        "band excludes zero": (final["lower"] * final["upper"] > 0).mean(),
        "at the time against hindsight": rows["gap"].corr(median),
        "largest move": (before - median)["2015":"2019"].abs().max(),
        "coverage": rows["outcome"].between(rows["lower"], rows["upper"]).mean(),
    }
    if len(latest):  # the years for which the IMF's edition of the next spring is at hand
        first = pd.Series({y: official(country, f"{y + 1}-04").get(y) for y in range(2006, 2019)})
        first = first.dropna().astype(float)
        revision = (annual(rows["gap"]) - annual(median)).reindex(first.index)
        found |= {"revision": revision.abs().mean(), "the IMF's": (first - latest).abs().mean()}
    return found


def of_the_nowcast(country):
    rows, alone = real_time(country, OURS), real_time(country, ALONE)
    for factors in (False, True):
        found = (kept(fits.rivals, country, year, factors) for year in ESTIMATED)
        rows = rows.join(pd.concat(by_quarter(x, "index") for x in found))
    rows["GDP alone"], calm, wild = alone["ours"], slice("2019"), slice("2020", None)
    names = "ours", "GDP alone", *RIVALS
    found = {
        name: error(rows[calm], name) / error(rows[calm], "AR(2)")
        for name in rows
        if name in names or name[-1] in "12"
    }
    found |= {f"{n}, 2020-22": error(rows[wild], n) / error(rows[wild], "AR(2)") for n in names}
    if country != LONG:
        noisy = real_time(country, NOISE, ESTIMATED[:-1])
        found["noise over GDP alone"] = error(noisy, "ours") / error(alone[calm], "ours")
    return found


def a_year_on(country):
    """Growth over the nowcast's quarter and the next three, for years that end by 2019."""
    y, found = fits.data(country)[0], {}
    outcome = 100 * np.log(y.shift(-3) / y.shift(1))
    for kind in (OURS, ALONE):
        found[kind] = real_time(country, kind)["a year on"][:"2019Q1"]
    rows = pd.DataFrame(found).assign(outcome=outcome)
    rows["AR(2)"] = [
        fits.autoregression(y, max(x for x in ESTIMATED if x < date.year), y.index.get_loc(date))
        for date in rows.index
    ]
    return {kind: error(rows, kind) / error(rows, "AR(2)") for kind in (OURS, ALONE)}


def with_noise(country):
    used = fits.model(*fits.data(country, NOISE)).spec.smooth
    noisy = gap(country, NOISE if used else ALONE)["median"]
    return {"set aside": float(not used), "correlation": noisy.corr(gap(country, ALONE)["median"])}


def united_states():
    cbo, rows = table("us_output_gap", "Q")["cbo_gap"], {}
    for name in (OURS, ALONE):
        x = gap(LONG, name)["median"]
        rows[name] = {"CBO": x.corr(cbo), "2009Q2": x["2009Q2"], "2020Q2": x["2020Q2"]}
    print(markdown(pd.DataFrame(rows).round(3)), end="\n\n")
    ours = pd.Series(kept(fits.hindsight, LONG, 1)["recession"])
    ours, nber = ours.set_axis(pd.PeriodIndex(ours.index, freq="M")), table("us_usrec_monthly", "M")
    theirs = table("us_recession_probability_monthly", "M").iloc[:, 0][: fits.END]
    print("AUC", *(f"{auc(x, nber['value']):.3f}" for x in (ours, theirs)))
    print(pd.Series(of_the_nowcast(LONG)).round(3).to_string())
    rows = pd.concat(by_quarter(kept(fits.on_vintages, year)) for year in ESTIMATED[:-1])
    rows = rows.join(table("us_nowcasts_quarterly", "Q")).rename(
        columns={"bea_first_release": "outcome"}
    )
    print({name: round(float(error(rows, name)), 2) for name in ("ours 1", "ours 3", "spf_median")})


def sampling():
    runs = pd.DataFrame(
        [kept(fits.hindsight, c, seed) | {"country": c} for c in countries() for seed in SEEDS]
    )
    each = runs.groupby("country").agg(
        {"converged": "sum", "r_hat": "max", "seconds": "mean"}
        | {"factor seconds": "max", "factor steps": "max"}
    )
    print(markdown(each.round(3)))
    print("Time over the factor model's:", each["seconds"].sum() / each["factor seconds"].sum())
    print(runs.groupby("country")["findings"].sum().map(set).to_string())


def picture():
    figure, axes = plt.subplots(7, 2, figsize=(15, 19), layout="constrained")
    for panel, country in zip(axes.flat, [*countries(), LONG], strict=False):
        ours, dates = gap(country, OURS), lambda x: x.index.year + (x.index.quarter - 0.5) / 4
        panel.fill_between(dates(ours), ours["lower"], ours["upper"], alpha=0.2)
        lines = {"with indicators": ours["median"], "GDP alone": gap(country, ALONE)["median"]}
        for name, x in (lines | {"at the time": real_time(country, OURS)["gap"]}).items():
            panel.plot(dates(x), x, label=name, linewidth=1.6 if name == "with indicators" else 0.8)
        if country == LONG:
            cbo = table("us_output_gap", "Q")["cbo_gap"][: fits.END]
            panel.plot(dates(cbo), cbo, "k", linewidth=0.8)
        elif len(imf := official(country, "2025-10").loc[ours.index[0].year : 2022]):
            panel.plot(imf.index + 0.5, imf, "k.", label="IMF")
        panel.axhline(0, color="grey", linewidth=0.5)
        panel.set(title=country, ylim=(-12, 8))
    axes.flat[0].legend(ncols=4)
    axes.flat[-1].remove()
    figure.savefig(RESULTS / "indicators" / "countries.png", dpi=80)


def show(measure, *arguments, geometric=False):
    rows = pd.DataFrame({country: measure(country, *arguments) for country in countries()}).T
    mean = np.exp(np.log(rows).mean()) if geometric else rows.mean()
    print(markdown(pd.concat([rows, mean.to_frame("mean").T]).round(3).T), end="\n\n")


if __name__ == "__main__":
    show(of_the_nowcast, geometric=True)
    show(a_year_on, geometric=True)
    show(of_the_gap, OURS)
    show(of_the_gap, ALONE)
    show(with_noise)
    united_states()
    picture()
    sampling()
