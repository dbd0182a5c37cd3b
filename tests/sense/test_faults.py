"""Answers that were silly once, each with its right value."""

import warnings

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import pymc_cycle as pc
from pymc_cycle.advice import for_commands
from pymc_cycle.data.screening import is_level
from pymc_cycle.data.series import prepare
from pymc_cycle.models.cautions import cautions
from tests.cases import levels, trending_fit
from tests.sense.properties import SHORT, apart, brief_of, papers

QUICK = {name: SHORT[name] for name in ("max_sweeps", "tune", "progressbar")}
UNEMPLOYMENT, GDP = pc.datasets.us_macro("unemp"), pc.datasets.us_macro("realgdp")["1980":]
pytestmark = pytest.mark.filterwarnings("ignore::pymc_cycle.ConvergenceWarning")


def fitted(y, work=SHORT, **options):
    return pc.TrendCycleModel(y, **{"log": True} | options)._sample(random_seed=1, **work)


def codes(fit):
    return {finding.code: finding for finding in fit.diagnose().findings}


@pytest.fixture(scope="module")
def us():
    return fitted(GDP)


@pytest.fixture(scope="module")
def gdp(shared):
    return pc.read_table(shared / "data" / "gdp_levels.csv")


@pytest.mark.parametrize(("country", "end"), [("FRA", "2017Q4"), ("USA", "2004Q4")])
def test_a_recession_ends(gdp, country, end):
    fit = fitted(gdp[country]["1985":end])
    assert fit.recession_probabilities().iloc[-1] < 0.05
    assert fit.recessions()["trough"].notna().all() and (fit.recessions()["depth"] < 0).all()


def test_a_recession_under_way_at_the_first_date_is_listed():
    (row,) = fitted(levels()["2008Q3":]).recessions().itertuples()
    assert (str(row.peak), str(row.trough), row.under_way_at_start) == ("2008Q3", "2009Q3", True)
    assert row.depth == pytest.approx(-4.8, abs=1)


def test_a_regressors_effect_is_activity_unless_it_is_named_a_break():
    step = pd.Series(1.0 * (levels().index >= "2008Q4"), levels().index, name="crash")
    y = levels() * np.exp(-0.08 * step)
    real, statistical = (fitted(y, regressors=step, breaks=x) for x in (None, "crash"))
    assert real.recessions()["depth"].iloc[-1] == pytest.approx(-6 - 8, abs=1.5)
    assert statistical.recessions()["depth"].iloc[-1] == pytest.approx(
        -6, abs=2.5
    )  # with the step's own date
    assert "regressors_are_activity" in codes(real).keys() - codes(statistical).keys()
    assert real.recession_probabilities().iloc[-1] < 0.1  # the step goes on after the sample


@pytest.mark.parametrize("fit_to", [lambda y, **o: fitted(y, log=False, **o), papers])
def test_inverting_swaps_the_phases_and_turns_and_leaves_the_numbers(fit_to):
    y = UNEMPLOYMENT["1985":]  # at 9.6% in the end
    plain, inverted = fit_to(y), fit_to(y, invert=True)
    one, other = (x.phase_probabilities()["total"] for x in (plain, inverted))
    np.testing.assert_allclose(one, other[["slowdown", "recovery", "expansion", "downturn"]])
    pd.testing.assert_frame_equal(plain.forecast(2).series, inverted.forecast(2).series)
    ahead = inverted.forecast(1).phase_probabilities["total"]
    np.testing.assert_allclose(
        ahead["slowdown"], plain.forecast(1).phase_probabilities["total", "expansion"]
    )
    one, other = (x.turning_points().probabilities["total"] for x in (plain, inverted))
    np.testing.assert_allclose(one["peak"], other["trough"])
    assert "unknown_direction" in codes(plain).keys() - codes(inverted).keys()
    assert "bad times" in plain.present_phase().loc["total", "doubt"]
    assert "expansion" not in brief_of(plain)[0] + str(plain.changes(plain))
    for fit, first in ((plain, "High and rising"), (inverted, "Expansion")):
        assert fit.plot_clock(1, ax=Figure().subplots()).texts[0].get_text() == first


def test_high_unemployment_is_a_bad_time():
    fit = fitted(UNEMPLOYMENT["1985":], log=False, invert=True)
    assert fit.present_phase().loc["total", "phase"] == "slowdown"
    assert "above its trend" in brief_of(fit)[0] or "above zero and rising" in brief_of(fit)[0]


def test_falling_unemployment_is_no_recession():
    y = UNEMPLOYMENT["1992Q3":"2000"].rename("rate")
    fit = fitted(y)
    assert fit.model.spec.has_trend and fit.forecast(2).recession_probabilities is None
    with pytest.raises(pc.InputError, match="invert=True"):
        fit.recession_probabilities()
    assert "Probability of recession" not in brief_of(fit)[0]
    assert fitted(y, invert=True).recession_probabilities().mean() < 0.1


def test_an_interval_below_zero_is_doubted_for_a_rate_and_not_in_logs():
    y = UNEMPLOYMENT["1975":"2000"] - 3.5
    assert any("take logs" in x for x in fitted(y, log=False).forecast(8).doubts)
    assert not any("take logs" in x for x in fitted(y).forecast(8).doubts)


@pytest.mark.parametrize(("kind", "scale"), [("100ln", 100), ("ln", 1), ("log10", 1 / np.log(10))])
def test_logarithms_give_the_growth_and_the_gap_of_their_levels(us, kind, scale):
    fit = fitted(scale * np.log(GDP), log=False, in_logs=kind)
    for growth in ("yoy", "annual"):
        found, expected = (x.forecast(5, growth=growth).series["median"] for x in (fit, us))
        np.testing.assert_allclose(found, expected, atol=0.5)
    assert apart(us, fit) < 0.6 and "maybe_logarithms" not in codes(fit)
    level = np.exp(fit.forecast(1).series["median"] / scale)
    np.testing.assert_allclose(level, us.forecast(1).series["median"], rtol=0.003)
    assert f"{100 * (GDP.iloc[-1] / GDP.iloc[-5] - 1):.1f}% on a year earlier" in brief_of(fit)[0]


def test_the_papers_model_takes_logarithms_too():
    y = np.log(levels(30))
    fit = papers(y, trend=1, in_logs="ln")
    expected = 100 * np.expm1(fit.forecast(1).draws - y.iloc[-1])
    np.testing.assert_allclose(fit.forecast(1, growth="period").draws, expected)


def test_growth_of_what_looks_like_logarithms_is_doubted(us):
    fit = fitted(100 * np.log(GDP), log=False)
    assert any("logarithms" in x for x in fit.forecast(4, growth="yoy").doubts)
    assert "--in-logs 100ln" in for_commands(codes(fit)["maybe_logarithms"].advice)
    assert "maybe_logarithms" not in codes(us)


@pytest.mark.parametrize("change", ["base", "earlier start"])
def test_an_update_to_a_new_base_or_first_date_is_a_fresh_fit(us, change):
    earlier = fitted(GDP[:-2] / 1.5 if change == "base" else GDP["1995":][:-2])
    later = earlier.update(GDP[:-1], **QUICK).update(GDP, **QUICK)
    assert apart(us, later) < 0.6
    assert earlier.update(GDP, **QUICK).model.priors == us.model.priors


def test_a_users_priors_outlive_a_new_base():
    start = pc.Normal(100 * np.log(GDP.iloc[0]), 3)
    mine = pc.TrendCyclePriors(start=start, level_ratio=pc.HalfNormal(0.1))
    priors = fitted(GDP, priors=mine).update(1.5 * GDP, **QUICK).model.priors
    assert priors.level_ratio == mine.level_ratio
    assert (priors.start.mu - start.mu, priors.start.sigma) == pytest.approx((100 * np.log(1.5), 3))


def test_the_papers_priors_follow_a_new_base():
    y = 100 + pc.datasets.us_gdp()[-48:]
    later = papers(y).update(1.5 * y, **QUICK)
    assert later.model.priors == pc.CycleModel(1.5 * y, cycles=1, level=True).priors


@pytest.mark.parametrize("count", [1, 3, 10])
def test_an_update_with_the_latest_dates_keeps_the_history(count):
    y = levels()[:77].copy()
    y.iloc[-4] *= 1.003
    recent = y[-count:].to_timestamp() if count == 1 else y[-count:]
    earlier = trending_fit(76 if count == 1 else 74)
    found = earlier.update(recent, **QUICK).model.spec.data.series
    pd.testing.assert_series_equal(found, y if count == 10 else levels()[:77])


def test_an_update_that_cannot_keep_the_history_says_so():
    earlier, y = trending_fit(74), 1.1 * levels()[:77]
    with pytest.warns(pc.CycleWarning, match="37 values from 1990Q1 to 1999Q1 are dropped"):
        later = earlier.update(y[-40:], **QUICK)
    assert "no longer in the sample" in str(later.changes(earlier))
    with pytest.raises(pc.InputError, match="cannot be joined"):
        earlier.update(y[-8:])


@pytest.mark.parametrize("model", [pc.TrendCycleModel, pc.CycleModel])
@pytest.mark.parametrize(
    ("dates", "factor"), [([-1], 10), ([50], 0.1), ([0], 10), (slice(70, None), 1000), ([-1], 2)]
)
def test_a_slipped_decimal_is_named_with_its_date(model, dates, factor):
    y = GDP.copy()
    y.iloc[dates] *= factor
    with warnings.catch_warnings(action="ignore"):
        first = cautions(model(y).spec)[0]
    assert first.code == "implausible_value" and str(y.index[dates][0]) in first.caveat


def test_a_slipped_decimal_comes_first_and_leaves_no_headline():
    with pytest.warns(pc.CycleWarning, match="typing or unit error"):
        fit = fitted(GDP.where(GDP.index < GDP.index[-1], 10 * GDP))
    text = brief_of(fit)[0]
    assert fit.diagnose().findings[0].code == "implausible_value"
    assert text.index("typing or unit error") < text.index("NOT CONVERGED")
    assert not any(words in text for words in ("its trend.", "Gap:", "Growth forecast"))


@pytest.mark.parametrize("factor", [1.1, 0.001])
def test_a_break_is_advised_and_then_leaves_the_gap_alone(us, factor, tmp_path):
    y = GDP.where(GDP.index < "2005Q1", factor * GDP)
    with pytest.warns(pc.CycleWarning, match=r'breaks=\["2005Q1"\]'):
        pc.TrendCycleModel(y, log=True)
    fit = fitted(y, breaks=["2005Q1"])
    assert apart(us, fit) < 0.6
    jump = fit.summary().loc["gamma[break 2005Q1]", "median"]
    assert jump == pytest.approx(100 * np.log(factor), abs=1)
    assert fit.recession_probabilities()["2004":"2006"].max() < 0.1
    found, expected = (x.forecast(2, growth="yoy").series["median"] for x in (fit, us))
    np.testing.assert_allclose(found, expected, atol=0.5)


def test_growth_is_not_reckoned_across_a_break():
    y = levels(60)
    fit = fitted(y.where(y.index < y.index[-2], 1.2 * y), breaks=y.index[-2])
    assert fit.forecast(1, growth="yoy").series["median"].item() == pytest.approx(3.2, abs=1)


def test_a_break_shifts_the_mean_of_the_papers_model():
    y = pc.datasets.us_gdp()["1985":"2006"].copy()
    y["1997":] += 12
    fit = papers(y, breaks="1997Q1")
    assert fit.summary().loc["gamma[break 1997Q1]", "median"] == pytest.approx(12, abs=1.5)
    assert fit.forecast(1).series["median"].item() == pytest.approx(y.iloc[-1], abs=1.5)


@pytest.mark.parametrize(
    "fit_to", [lambda y, **o: fitted(y, log=False, without="noise", **o), papers]
)
def test_what_is_said_of_a_series_is_saved_and_updated(fit_to, tmp_path):
    y, said = np.log(UNEMPLOYMENT["1990":]), {"invert": True, "in_logs": "ln", "breaks": ["1994Q1"]}
    first = fit_to(y[:-2], **said)
    first.save(tmp_path / "fit.nc")
    spec = pc.load(tmp_path / "fit.nc").update(y[-2:], **QUICK).model.spec
    assert {"invert": spec.invert, "in_logs": spec.in_logs, "breaks": list(spec.breaks)} == said
    assert spec.priors == first.model.priors and spec.describe() == first.model.spec.describe()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"breaks": "1980Q1"}, "values on both sides"),
        ({"breaks": "soon"}, "not a date"),
        ({"in_logs": True}, "kind of logarithm"),
        ({"in_logs": "ln", "log": True}, "logarithms of logarithms"),
        ({"invert": "yes"}, "True or False"),
        ({"without": "trend"}, "parts are level, slow, noise, volatility"),
        ({"without": ["level", "slow", "noise"], "cycles": 0}, "no shock at all"),
        (
            {"without": "noise", "priors": pc.TrendCyclePriors(noise_ratio=pc.HalfNormal(1))},
            "prior",
        ),
    ],
)
def test_what_cannot_be_meant_is_refused(options, message):
    with pytest.raises(pc.InputError, match=message):
        pc.TrendCycleModel(GDP, **options)


def test_a_part_that_is_switched_off_is_exactly_zero():
    fit = fitted(GDP, without=["level", "noise", "volatility"])
    assert not {"sigma_level", "sigma_noise", "noise_share", "alpha_h"} & set(fit.summary().index)
    paths = fit._posterior.paths
    trend = paths.parts["trend"]
    np.testing.assert_allclose(trend + paths.cycles[..., 0], paths.series, atol=1e-6)
    np.testing.assert_allclose(4 * np.diff(trend), paths.states["growth"][:, :-1], atol=1e-6)


def test_a_crash_is_not_expected_to_bounce_back_but_may(gdp):
    work = SHORT | {"draws": 500, "max_sweeps": 2500}
    finland = fitted(gdp["FIN"][:"2009Q1"].dropna(), work).forecast(1, growth="period")
    assert finland.series["median"].item() < 2.5
    assert any("shock of 2009Q1 will last" in doubt for doubt in finland.doubts)
    france = fitted(gdp["FRA"][:"2020Q2"].dropna(), work).forecast(1, growth="period")
    assert france.series["upper"].item() > 100 * (gdp["FRA"]["2020Q3"] / gdp["FRA"]["2020Q2"] - 1)


@pytest.mark.parametrize("start", ["2000", "2005", "2010"])
def test_an_index_that_did_not_grow_is_a_level(shared, start):
    y = pc.read_series(shared / "data" / "us_monthly.csv", "INDPRO", start=start, end="2020-12")
    assert is_level(prepare(y)) and pc.TrendCycleModel(y, log=True).spec.has_recessions


@pytest.mark.parametrize("y", [pc.datasets.us_gdp(), UNEMPLOYMENT])
def test_a_rate_is_no_level(y):
    assert not is_level(prepare(y))


@pytest.mark.parametrize("model", [pc.CycleModel, pc.TrendCycleModel])
@pytest.mark.parametrize("cycles", [0, 1, 2])
def test_no_advice_asks_for_more_cycles_as_that_of_a_weak_one_asks_for_fewer(model, cycles):
    spec = model(pc.datasets.us_gdp(), cycles=cycles).spec
    for code in ("autocorrelated_residuals", "chains_disagree", "outliers", "seasonal"):
        advice = spec.remedy(code)
        asked = [x.value for x in getattr(advice, "options", ()) if x.name == "cycles"]
        assert "more cycle" not in advice and all(x is ... or x < cycles for x in asked)


def test_the_doubt_about_a_shock_names_its_date():
    y = pc.datasets.us_gdp()["1985":].copy()
    y["2000Q2"] -= 15
    with pytest.warns(pc.CycleWarning):
        assert "2000Q" in cautions(pc.CycleModel(y).spec)[0].caveat


def test_prices_have_no_good_times_and_a_rate_no_growth_in_per_cent():
    prices = brief_of(fitted(pc.datasets.us_macro("cpi")["1985":]))[0]
    assert "recession" not in prices and "Growth forecast" in prices
    assert "on a year earlier" not in brief_of(fitted(UNEMPLOYMENT["1992Q3":"2000"]))[0]
