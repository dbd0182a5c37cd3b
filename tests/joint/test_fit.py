import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import pymc_cycle as pc
from pymc_cycle.compat import dataset
from tests.joint.economies import LEADS, QUICK, at_prior_draws, economy

pytestmark = pytest.mark.filterwarnings("ignore::pymc_cycle.ConvergenceWarning")
GDP, MONTHLY, TRUTH = economy()


def fitted(indicators, y=GDP[:-2], **options):
    model = pc.TrendCycleModel(y, log=True, indicators=indicators, **options)
    return model.fit(random_seed=1, **QUICK)


@pytest.fixture(scope="module")
def fit():
    return fitted(MONTHLY[:-2])


def codes(fit):
    return {finding.code: finding for finding in fit.diagnose().findings}


def test_the_gap_and_the_indicators_roles_are_recovered(fit):
    gap, table = fit.components()["total"], fit.indicators()
    assert gap.index.equals(GDP.index[:-2])
    assert gap["median"].corr(TRUTH) > 0.95
    assert list(table["sign"]) == [1, -1, 1]
    assert table["lead"].to_numpy() == pytest.approx(list(LEADS.values()), abs=2)
    assert table["loading"].to_numpy() == pytest.approx([2, -0.5, 5], rel=0.2)
    assert (table["share"] > 0.5).all()
    assert set(codes(fit)) <= {"few_chains", "low_ess"}


@pytest.mark.xfail(reason="leads are drawn towards zero; see docs/benchmarks.md")
def test_the_leads_are_recovered_within_six_weeks(fit):
    assert fit.indicators()["lead"].to_numpy() == pytest.approx(list(LEADS.values()), abs=1.5)


def test_months_run_to_the_last_indicator_and_average_to_the_quarters(fit):
    months = fit.components(monthly=True)["total"]["mean"]
    assert months.index.equals(MONTHLY.index[:-2])
    quarters = months.groupby(months.index.asfreq("Q")).mean()[:-2]
    assert quarters.to_numpy() == pytest.approx(fit.components()["total"]["mean"], abs=0.2)
    assert fit.phase_probabilities(monthly=True, filtered=True).index.equals(months.index)
    assert len(fit.recession_probabilities(3, monthly=True)) == len(months) + 3


def test_the_nowcast_covers_the_periods_begun_and_is_sharper_than_a_forecast(fit):
    now, ahead = fit.nowcast().series, fit.forecast(4, growth="period").series
    assert now.equals(ahead[:2]) and now.index.equals(GDP.index[-2:])
    outcome, width = 100 * GDP.pct_change()[-2:], ahead["upper"] - ahead["lower"]
    assert (abs(outcome - now["median"]) < width[:2]).all()
    assert width.iloc[0] < width.iloc[3]


def test_filtered_paths_do_not_see_later_data(fit):
    fit = at_prior_draws(fit.model, 8)
    changed = MONTHLY[:-2].copy()
    changed.loc["2018":, "survey"] += 9
    later = fit.update(GDP[:-2], indicators=changed, refit=False)
    ours, theirs = (x.components(filtered=True)["total"]["mean"] for x in (fit, later))
    assert ours[:"2017"].to_numpy() == pytest.approx(theirs[:"2017"].to_numpy())
    assert abs(ours - theirs)["2018"].max() > 0.1


def test_every_table_and_plot_works(fit):
    for name in ("summary", "states", "residuals", "clock", "present_phase", "predict_one_step"):
        assert getattr(fit, name)().notna().any(axis=None), name
    assert np.isfinite(fit.predict_free_running()).all(axis=None)
    assert fit.impulse_response("2010Q1", 4)["series"]["median"].iloc[0] > 0
    assert len(fit.turning_points().chronology) > 3 and len(fit.recessions())
    for name in ("series", "gap", "indicators", "acf", "spectrum", "states"):
        assert np.size(getattr(fit, f"plot_{name}")())
        plt.close("all")


def test_an_update_without_a_refit_keeps_the_draws_and_its_news_add_up(fit):
    newer = MONTHLY.copy()
    newer.iloc[-2:, 0] *= 0.97
    newer.iloc[-4, 2] += 3
    later = fit.update(GDP[-2:-1], indicators=newer[-12:], refit=False)
    assert dataset(later.idata, "posterior").equals(dataset(fit.idata, "posterior"))
    changes = later.changes(fit)
    news, totals = changes.news, changes.totals
    assert list(news["kind"]) == ["revision"] + ["release"] * 7
    assert news[["nowcast", "gap"]].sum().to_numpy() == pytest.approx(totals["change"], abs=1e-12)
    assert news["series"][news["nowcast"].idxmin()] == "production"
    assert totals["before"]["nowcast"] == pytest.approx(
        fit.nowcast().series["mean"].iloc[1], abs=0.1
    )
    assert totals["after"]["nowcast"] == pytest.approx(
        later.nowcast().series["mean"].item(), abs=0.1
    )
    assert "production for 2019-11" in changes.sentences[0]


def test_parameters_that_are_carried_for_over_a_year_are_a_doubt():
    fit = at_prior_draws(pc.TrendCycleModel(GDP[:-6], log=True, indicators=MONTHLY[:-18]), 4)
    for end, old in ((-3, False), (None, True)):
        fit = fit.update(GDP[:end], indicators=MONTHLY, refit=False)
        assert ("old_parameters" in codes(fit)) == old


def test_new_parameters_and_a_new_base_are_a_row_each(fit):
    rebased = fit.update(1.5 * GDP[:-2], indicators=MONTHLY[:-2] * [2, 1, 1], refit=False)
    news = rebased.changes(fit).news
    assert list(news["series"][news["kind"] == "revision"]) == ["gdp", "production"]
    assert np.abs(news[["nowcast", "gap"]]).max(axis=None) < 0.02
    other = at_prior_draws(fit.model, 4).changes(fit)
    assert list(other.news["kind"]) == ["parameters"]
    assert other.news["gap"].item() == pytest.approx(other.totals["change"]["gap"])


@pytest.mark.parametrize("paper", [False, True])
def test_a_model_without_indicators_has_news_too(paper):
    y = TRUTH.rename("y") if paper else GDP
    model = pc.CycleModel(y[:-1], cycles=1) if paper else pc.TrendCycleModel(y[:-1], log=True)
    fit = model.fit(
        random_seed=0, chains=1, draws=100, tune=300, max_sweeps=1500, progressbar=False
    )
    assert fit.update(y[:-1], refit=False).changes(fit).news.empty
    later = fit.update(y.mask(y.index == y.index[-3], 1.002 * y), refit=False)
    changes = later.changes(fit)
    assert list(changes.news["kind"]) == ["revision", "release"]
    assert changes.news["nowcast"].sum() == pytest.approx(changes.totals["change"]["nowcast"])
    spread = later.nowcast().draws.std(axis=1).item()
    assert changes.totals["after"]["nowcast"] == pytest.approx(
        later.nowcast().series["median"].item(), abs=0.4 * spread
    )
    with pytest.raises(pc.InputError, match="has no indicators"):
        fit.update(y, indicators=MONTHLY, refit=False)


BAD_UPDATES = {
    "'survey', and the update does not": MONTHLY[["production", "jobless"]],
    "no indicator 'more'": MONTHLY.assign(more=1.0),
    "'jobless'.*units": MONTHLY * [1, 100, 1],
    "'production'.*logarithm": MONTHLY - [200, 0, 0],
    "'production'.*same frequency": MONTHLY.groupby(MONTHLY.index.asfreq("Q")).mean(),
}


@pytest.mark.parametrize(("message", "indicators"), BAD_UPDATES.items(), ids=BAD_UPDATES)
def test_a_failed_update_names_the_indicator_and_loses_nothing(fit, message, indicators):
    before = fit.model.spec.fingerprint()
    with pytest.raises(pc.InputError, match=message):
        fit.update(GDP, indicators=indicators, refit=False)
    assert fit.model.spec.fingerprint() == before


def noise(seed=3):
    return pd.Series(np.random.default_rng(seed).normal(size=len(MONTHLY)), MONTHLY.index)


def test_an_indicator_of_noise_is_named_and_does_no_harm(fit):
    more = fitted(MONTHLY[:-2].assign(junk=noise().cumsum()))
    assert codes(more)["idle_indicator"].indicators == ("junk",)
    assert more.components()["total"]["median"].corr(fit.components()["total"]["median"]) > 0.99


def test_with_noise_alone_the_model_is_that_of_the_headline():
    with pytest.warns(pc.CycleWarning, match="'a', 'b' show no tie"):
        model = pc.TrendCycleModel(GDP, log=True, indicators={"a": noise(), "b": noise(4).cumsum()})
    ours, alone = (at_prior_draws(x, 8) for x in (model, pc.TrendCycleModel(GDP, log=True)))
    assert isinstance(type(model)._from_spec(model.spec), pc.TrendCycleModel)
    assert ours.components().equals(alone.components())
    assert list(ours.indicators()["share"]) == [0, 0]


def test_an_indicator_with_a_cycle_of_its_own_is_caught():
    other = economy(seed=8)[1]["survey"].rolling(3, min_periods=1).mean()
    foreign = pc.Indicator(other, priors={"loading": pc.Normal(0, 0.7)})
    walk = 100 * np.exp((0.005 + noise(5)[: len(GDP)].to_numpy() / 200).cumsum())
    found = codes(fitted({"foreign": foreign}, pd.Series(walk, GDP.index)))
    assert found.keys() & {"captured_cycle", "inverted_cycle"}
    said = found["indicators_do_not_help"].message
    assert ("hardly better" in said) == ("errors are 0." in said)
    assert not any("headline" in finding.caveat for finding in found.values())


def test_a_cycle_that_is_upside_down_is_caught():
    wrong = {"production": -1, "jobless": 1, "survey": -1}
    forced = {
        name: pc.Indicator(x, priors={"loading": pc.Normal(wrong[name], 0.02)})
        for name, x in MONTHLY.items()
    }
    assert codes(fitted(forced))["inverted_cycle"].grave


@pytest.mark.parametrize("name", ["gdp", None])
def test_a_seasonal_headline_can_be_diagnosed(name):
    y = (GDP * np.resize([0.97, 1.0, 1.01, 1.02], len(GDP))).rename(name)
    output = pc.Indicator(MONTHLY["production"], priors={"loading": pc.Normal(0, 0.7)})
    model = pc.TrendCycleModel(y, log=True, seasonal=True, indicators={"production": output})
    assert "seasonal" not in codes(at_prior_draws(model, 8))
