"""The fits behind the scorecard with indicators. Each piece is kept, so a run can be resumed."""

import functools
import time
import warnings
from dataclasses import replace
from unittest import mock

import numpy as np
import pandas as pd
from statsmodels.tsa.ar_model import AutoReg

import pymc_cycle as pc
from pymc_cycle.data.series import prepare
from pymc_cycle.evaluation.nowcasters import Autoregression, Bridge, DynamicFactor
from tests.benchmarks.harness import remembered
from tests.conftest import SHARED

LONG, END, NOISE = "USA from 1960", "2023-03", "noise"
ESTIMATED = 2004, 2009, 2014, 2019  # each set of parameters serves the next five years
SHORT = {"chains": 1, "draws": 320, "tune": 700, "max_sweeps": 640}
SHORT_ALONE = {"chains": 1, "draws": 320, "tune": 600, "max_sweeps": 2000}


@functools.cache
def table(name, freq=None):
    found = pd.read_csv(SHARED / "data" / f"{name}.csv", index_col=0 if freq else None)
    return found.set_axis(pd.PeriodIndex(found.index, freq=freq)) if freq else found


def countries():
    return list(table("gdp_levels", "Q"))


def data(country, kind="indicators"):
    if country == LONG:
        y = table("gdp_levels", "Q")["USA"]
        x = table("us_monthly_indicators", "M")[["INDPRO", "PAYEMS", "UNRATE"]]
    else:
        y, rows = table("gdp_levels", "Q")[country].dropna()["1985":], table("country_monthly")
        rows = rows[(rows["country"] == country) & ~rows["series"].str.contains("cpi|consumer")]
        x = rows.pivot(index="date", columns="series", values="value")
        x = x.set_axis(pd.PeriodIndex(x.index, freq="M"))
    x = x[y.index[0].asfreq("M", "start") : END]
    if kind == NOISE:
        white, walk, growth = np.random.default_rng(list(country.encode())).normal(size=(3, len(x)))
        growing = 100 * np.exp((0.2 + growth).cumsum() / 100)
        x = pd.DataFrame({"white": white, "walk": walk.cumsum(), "growing": growing}, x.index)
    return y, x.iloc[:, :0] if kind == "alone" else x


def model(y, x, end=END):
    with warnings.catch_warnings(action="ignore"):
        return pc.TrendCycleModel(y[: str(end)], log=True, indicators=x[: str(end)])


def short_fit(ours):
    work = SHORT if ours.spec.smooth else SHORT_ALONE
    # The Bayes factor would take most of the time, and nothing here reads it.
    with mock.patch("pymc_cycle.sampling.run.cycle_evidence", return_value={}):
        return ours._sample(random_seed=1, cores=1, progressbar=False, **work)


def as_of(spec, y, x, month):
    """What ``update`` would make of these data, without its checks."""
    known = prepare(y)
    later = replace(spec, data=known, regressors=pd.DataFrame(index=known.index))
    if x.empty:
        return later
    cut = (x[own.name][own.series.index[0] : month] for own in spec.indicators)
    series = (values[: values.last_valid_index()] for values in cut)
    return replace(later, indicators=tuple(map(_with_series, spec.indicators, series)))


def _with_series(indicator, series):
    return replace(indicator, series=series)


def draws_of(fit, thin=1):
    return {p.name: fit._posterior.pooled(p.name)[::thin] for p in fit.model.spec.parameters}


def growth(draws, spec):
    """The next quarter's growth with its 90% interval, and the next four's, in log points."""
    rng = np.random.default_rng(spec.data.n)
    paths = spec.process(draws, rng).extend(np.empty((4, 0)), rng).series
    ahead = paths[:, -4:] - paths[:, [-5]]
    found = np.quantile(ahead[:, 0], [0.5, 0.05, 0.95])
    return dict(zip(("ours", "lower", "upper"), found, strict=True)) | {
        "a year on": np.median(ahead[:, 3])
    }


def autoregression(y, year, known):
    """An AR(2)'s growth over the four quarters after the first ``known``."""
    changes = 100 * np.diff(np.log(y.to_numpy()))
    parameters = AutoReg(changes[: len(y[: str(year)]) - 1], 2).fit().params
    return AutoReg(changes[: known - 1], 2).predict(parameters, known - 1, known + 2).sum()


def expected_growth(draws, spec):
    paths = spec.process(draws, np.random.default_rng(0)).expected(np.empty((1, 0)))
    return float(np.diff(paths.series[:, -2:]).mean())


def gap_table(fit):
    return fit.components()["total"].rename(index=str).to_dict()


def hindsight(country, seed):
    """A fit at default settings, on one core. The first seed's has the factor model's time too."""
    ours = model(*data(country))
    ours.spec.kernel().link()
    start = time.process_time()
    fit = ours._sample(random_seed=seed, cores=1, progressbar=False)
    seconds, worst = time.process_time() - start, fit._posterior.convergence
    found = {"seconds": seconds, "converged": fit._converged, "sweeps": fit.run.sweeps}
    found |= {"r_hat": worst["r_hat"].max(), "slowest": worst["ess_bulk"].idxmin()}
    found |= {"gap": gap_table(fit), "findings": [f.code for f in fit.diagnose().findings]}
    if country == LONG:
        found["recession"] = fit.recession_probabilities(monthly=True).rename(index=str).to_dict()
    elif seed == 1:
        found["factor seconds"], found["factor steps"] = factor_time(ours.spec)
    return found


def factor_time(spec, robust=False):
    """Where 2020 breaks EM down, it is timed on clipped values."""
    start = time.process_time()
    try:
        steps = DynamicFactor(spec, factors=2, maxiter=500, robust=robust).result.mle_retvals[
            "iter"
        ]
    except ValueError:
        if robust:
            raise
        return factor_time(spec, robust=True)
    return time.process_time() - start, int(steps)


def origins(spec, y, x, year):
    """For each quarter of the next five years, the data known by each of its months."""
    for quarter in y[str(year + 1) : str(min(year + 5, 2022))].index:
        place, end = y.index.get_loc(quarter), quarter.asfreq("M", "end")
        months = (1, 2, 3) if year < ESTIMATED[-1] and not x.empty else (3,)
        yield place, {k: as_of(spec, y[:place], x, end - 3 + k) for k in months}


def real_time(country, year, kind):
    """Parameters from the data through ``year``, and what they say in each later quarter."""
    y, x = data(country, kind)
    fit = short_fit(model(y, x, year))
    spec, draws, few = fit.model.spec, draws_of(fit), draws_of(fit, 10)
    seen = as_of(spec, y, x, END).process(draws, np.random.default_rng(0)).filtered.cycles[..., 0]
    found = {"gap": gap_table(fit), "quarters": {}}
    for place, known in origins(spec, y, x, year):
        row = growth(draws, known.pop(3))
        row["outcome"] = 100 * np.log(y.iloc[place] / y.iloc[place - 1])
        row["gap"] = np.median(seen[:, place])
        row |= {f"ours {k}": expected_growth(few, early) for k, early in known.items()}
        found["quarters"][str(y.index[place])] = row
    return found


def rivals(country, year, factors):
    """The regressions, or else the factor model, on the same data."""
    y, x = data(country)
    spec, found = model(y, x, year).spec, {}
    if factors:
        fitted = {"DynamicFactorMQ": DynamicFactor.best(spec)}
    else:
        fitted = {"AR(2)": Autoregression(spec), "bridge": Bridge(spec, robust=False)}
        fitted["robust bridge"] = Bridge(spec, robust=True)
    for place, known in origins(spec, y, x, year):
        last = known.pop(3)
        row = {name: rival.nowcast(last).mean for name, rival in fitted.items()}
        if not factors:
            row |= {f"bridge {k}": fitted["bridge"].nowcast(x).mean for k, x in known.items()}
        found[str(y.index[place])] = row
    return found


def on_vintages(year):
    """US growth at an annual rate, from the GDP of the time and the quarter's first month."""
    vintages, x = table("us_vintages_gdp"), data(LONG)[1]

    def known_in(quarter):
        rows = vintages[vintages["vintage"] == str(quarter)]
        return pd.Series(rows["value"].to_numpy(), pd.PeriodIndex(rows["date"], freq="Q"))["1960":]

    quarters = pd.period_range(f"{year + 1}Q1", periods=20, freq="Q")
    fit, found = short_fit(model(known_in(quarters[0]), x, year)), {}
    few = draws_of(fit, 10)
    for quarter in quarters:
        y = known_in(quarter)
        # On the base of the fit, as a new base year would be in an update.
        y *= fit.model.spec.data.series.iloc[0] / y.iloc[0]
        for months in (1, 3):
            now = as_of(fit.model.spec, y, x, quarter.asfreq("M", "start") + months - 1)
            rate = 100 * np.expm1(4 * expected_growth(few, now) / 100)
            found.setdefault(f"ours {months}", {})[str(quarter)] = rate
    return found


def kept(work, *arguments):
    key = " ".join(map(str, (work.__name__, *arguments)))
    return remembered("indicators", key, functools.partial(work, *arguments))


def whole(country, kind):
    fit = short_fit(model(*data(country, kind)))
    return {"gap": gap_table(fit), "used": fit.model.spec.smooth}
