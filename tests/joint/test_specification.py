import json
import pickle

import numpy as np
import pandas as pd
import pytest

import pymc_cycle as pc
from tests.joint.economies import at_prior_draws, economy, mixed

GDP, MONTHLY, _ = economy()
IP = MONTHLY["production"]


def model(indicators=MONTHLY, y=GDP, **options):
    return pc.TrendCycleModel(y, log=True, indicators=indicators, **options)


def test_settings_are_chosen_from_the_data_unless_set_and_are_shown():
    seasonal = IP * np.tile(1 + 0.05 * np.sin(np.arange(12)), 20)
    given = dict(MONTHLY) | {
        "raw": seasonal,
        "set": pc.Indicator(3 * IP, log=False, trend="stable"),
    }
    with pytest.warns(pc.CycleWarning, match="'production' and 'set' move as one"):
        found = model(given)
    table = found.spec.indicator_settings()
    assert list(table["trend"]) == ["growing", "wandering", "stable", "growing", "stable"]
    assert list(table["log"]) == [True, False, False, True, False]
    assert list(table["seasonal"]) == [False, False, False, True, False]
    assert table["chosen"]["set"] == "seasonal"
    assert "raw (monthly, growing, in logs, seasonal)" in repr(found)


@pytest.mark.parametrize("none", [None, {}, MONTHLY[[]]])
def test_no_indicators_change_nothing(none):
    assert model(none).spec.fingerprint() == pc.TrendCycleModel(GDP, log=True).spec.fingerprint()


def test_a_table_may_hold_a_quarterly_series_in_every_third_row():
    quarterly = MONTHLY["survey"].groupby(MONTHLY.index.asfreq("Q")).mean()
    table = MONTHLY.assign(survey=quarterly.set_axis(quarterly.index.asfreq("M", "start")))
    apart = model(dict(MONTHLY) | {"survey": quarterly})
    assert model(table.to_timestamp()).spec.fingerprint() == apart.spec.fingerprint()


DAYS = pd.date_range("2005", periods=900)
BAD = {
    "'x'.*shares no date": {"x": IP.set_axis(IP.index - 400)},
    "'x'.*only 5 values": {"x": IP[-5:]},
    "'x'.*constant": {"x": 0 * IP + 3},
    "'x'.*dai": {"x": pd.Series(np.sin(np.arange(900)), DAYS)},
    "'x'.*no dates": {"x": IP.to_numpy()},
    "'x'.*positive": {"x": pc.Indicator(MONTHLY["survey"], log=True)},
    "'x'.*does not have": {"x": pc.Indicator(IP, priors={"own_phi": pc.ScaledBeta(0, 1)})},
    "'x'.*pc.Normal": {"x": pc.Indicator(IP, priors={"loading": pc.HalfNormal(1)})},
    "called 'production'": MONTHLY[["production", "production"]],
    "13 indicators.*at most 12": {str(i): IP for i in range(13)},
    "'gdp' has the headline's name": {"gdp": IP},
    "a dict of dated Series": [1, 2, 3],
}


@pytest.mark.parametrize(("message", "indicators"), BAD.items(), ids=BAD)
def test_bad_indicators_are_named_with_the_cause(message, indicators):
    with pytest.raises(pc.InputError, match=f"(?i){message}"):
        model(indicators)


def test_what_the_headline_cannot_be():
    with pytest.raises(pc.InputError, match="share one cycle"):
        model(cycles=2)
    with pytest.raises(pc.InputError, match="no dates"):
        model(y=GDP.to_numpy())


def test_every_prior_can_be_set():
    own = {"loading": pc.Normal(1, 0.1), "own_noise": pc.LogNormal(-1, 0.2)}
    priors = pc.TrendCyclePriors(rho=pc.ScaledBeta(0.7, 0.9))
    found = model(dict(MONTHLY) | {"production": pc.Indicator(IP, priors=own)}, priors=priors)
    assert found.priors.rho == (priors.rho,)
    assert found.priors.loading[0] == own["loading"] != found.priors.loading[1]
    assert all(getattr(found.priors, p.name) for p in found.spec.free)
    assert model(priors=found.priors).priors == found.priors


def test_units_and_base_years_change_only_the_units():
    scaled = MONTHLY * [7, 0.01, 1000]
    one, other = (at_prior_draws(model(*x), 4) for x in ((MONTHLY, GDP), (scaled, 3 * GDP)))
    assert other.components()["total"].to_numpy() == pytest.approx(
        one.components()["total"].to_numpy()
    )


FREQUENCIES = {
    "monthly with quarterly": (IP[:-5], {"output": GDP}),
    "annual with monthly": (GDP.groupby(GDP.index.year).mean(), MONTHLY),
    "quarterly only": (GDP, MONTHLY.groupby(MONTHLY.index.asfreq("Q")).mean()),
    "fiscal quarters": (GDP, MONTHLY[1:-2].groupby(MONTHLY.index[1:-2].asfreq("Q-JAN")).mean()),
    "all three": mixed(),
}


@pytest.mark.filterwarnings("ignore::pymc_cycle.CycleWarning")
@pytest.mark.parametrize(("y", "indicators"), FREQUENCIES.values(), ids=FREQUENCIES)
def test_any_headline_takes_any_frequencies(y, indicators, tmp_path):
    fit = at_prior_draws(model(indicators, y, without="noise", robust=False), 8)
    assert fit.model.spec.kind == "joint"
    parts = fit.components().xs("mean", axis=1, level=1)[["trend", "total"]].sum(axis=1)
    assert parts[y.index].to_numpy() == pytest.approx(100 * np.log(y.to_numpy()))
    assert np.isfinite(fit.nowcast().series).all(axis=None)
    assert np.isfinite(fit.indicators()[["loading", "lead", "share"]]).all(axis=None)
    if fit.model.spec.calendar.months == 1:
        assert len(fit.components(monthly=True)) == len(fit.model.spec.values)
    fit.save(tmp_path / "fit.nc")
    for again in (pc.load(tmp_path / "fit.nc"), pickle.loads(pickle.dumps(fit))):
        assert json.dumps(again.model.spec.to_plain()) == json.dumps(fit.model.spec.to_plain())
        assert again.nowcast().series.equals(fit.nowcast().series)


def test_a_strong_seasonal_pattern_hides_no_tie_and_feigns_none():
    pattern = np.resize([0.97, 1, 1.01, 1.02], len(GDP))
    assert model(MONTHLY[["production"]], GDP * pattern, seasonal=True).spec.kind == "joint"
    noise = 100 * np.exp(np.random.default_rng(0).normal(0.002, 0.001, len(GDP)).cumsum())
    alike = {"noise": pc.Indicator(pd.Series(noise * pattern, GDP.index), seasonal=True)}
    with pytest.warns(pc.CycleWarning, match="no tie"):
        assert model(alike, GDP * pattern, seasonal=True).spec.kind == "unrelated"


def test_indicators_that_run_on_for_years_raise_a_doubt():
    assert not list(model(MONTHLY, GDP[:-5]).spec.cautions())
    with pytest.warns(pc.CycleWarning, match="ends in 2018Q2, and .* runs on to 2019-12"):
        model(MONTHLY, GDP[:-6])
