import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import pymc_cycle as pc
from pymc_cycle.evaluation.plan import make_plan
from pymc_cycle.fit.model import Model
from tests.evaluation.test_backtest import Inline
from tests.joint.economies import economy

GDP, MONTHLY, _ = economy(14)
LAGS = {"gdp": 2, "production": 2, "jobless": 1, "survey": 0}
MODELS = {"ours": {"log": "auto", "seasonal": "auto"}}
RIVALS = ["Bridge", "DynamicFactorMQ", "AR(2)", "Harvey"]
ORIGINS = "2010-04:2010-06"


@pytest.fixture(scope="module", autouse=True)
def short_fits():
    sample, short = Model._sample, {"chains": 1, "draws": 50, "tune": 50, "max_sweeps": 200}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Model, "_sample", lambda *args, **given: sample(*args, **given | short))
        yield


def run(y=GDP, indicators=MONTHLY, **changes):
    options = {"horizon": 2, "origins": ORIGINS, "models": MODELS, "lags": LAGS, "refit_every": 3}
    options |= {"executor": Inline(), "random_seed": 1, "progressbar": False}
    return pc.backtest(y, indicators=indicators, **options | changes)


def plan(y=GDP, indicators=MONTHLY, origins=ORIGINS, models=MODELS, lags=LAGS, **options):
    return make_plan(
        y, 2, origins, models, None, 1, None, indicators=indicators, lags=lags, **options
    )


def ours(found):
    return [task for task in found.tasks if task.model == "ours"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("checkpoint")


@pytest.fixture(scope="module")
def result(short_fits, folder):
    return run(checkpoint=folder)


def other_future():
    """All that is unpublished at the end of June 2010, with other signs, trends and seasons."""
    gdp, monthly = GDP.copy(), MONTHLY.copy()
    gdp["2010Q2":] *= np.resize([1.0, 1.05, 0.93, 1.02], len(gdp["2010Q2":])) * 1.01
    for name, first in {"production": "2010-05", "jobless": "2010-06", "survey": "2010-07"}.items():
        t = np.arange(len(monthly.loc[first:]))
        monthly.loc[first:, name] = 50 * np.sin(t * np.pi / 6) + 9 * t - 7
    return gdp, monthly


def test_each_origin_sees_what_had_been_published():
    ends = [[str(x.index[-1]) for x in task.spec.observed.values()] for task in ours(plan())]
    assert ends == [
        ["2009Q4", "2010-02", "2010-03", "2010-04"],
        ["2010Q1", "2010-03", "2010-04", "2010-05"],
        ["2010Q1", "2010-04", "2010-05", "2010-06"],
    ]
    usual = ours(plan(origins="2010Q2", lags=None))[0]
    assert [str(x.index[-1]) for x in usual.spec.observed.values()] == ["2010Q1", *["2010-05"] * 3]
    spread = ours(plan(origins=2, lags={None: 0, "gdp": 4}))
    assert [(str(task.origin), task.data.n) for task in spread] == [("2007Q2", 28), ("2013Q4", 54)]


@pytest.mark.parametrize("refit_every", [1, 3])
def test_the_future_reaches_no_choice_scale_or_prior(refit_every):
    same, other = plan(refit_every=refit_every), plan(*other_future(), refit_every=refit_every)
    assert [task.key for task in same.tasks] == [task.key for task in other.tasks]
    assert [x.spec.to_plain() for x in ours(same)] == [x.spec.to_plain() for x in ours(other)]
    # With hindsight, that future does change them.
    first, second = (x.hindsight[0].spec.indicator_settings() for x in (same, other))
    assert first["log"]["production"] and not second["log"]["production"]
    units = ([x.unit for x in found.hindsight[0].spec.indicators] for found in (same, other))
    assert all(np.not_equal(*units))


def test_the_future_reaches_no_forecast(result):
    other, columns = run(*other_future()), ["model", "date", "mean", "lower", "upper"]
    pd.testing.assert_frame_equal(
        result.forecasts[columns], other.forecasts[columns], check_exact=True
    )
    pd.testing.assert_frame_equal(result.vintages, other.vintages, check_exact=True)
    assert not result.forecasts["actual"].equals(other.forecasts["actual"])


def test_the_nowcasts_are_of_growth_and_all_models_are_scored(result):
    assert result.failures.empty
    rows = result.nowcasts.query("model == 'ours'")
    assert rows["date"].astype(str).tolist() == ["2010Q1", "2010Q2", "2010Q2"]
    assert rows["months"].tolist() == [4, 2, 3]
    assert rows["actual"].to_numpy() == pytest.approx(
        100 * GDP.pct_change()[rows["date"]].to_numpy()
    )
    scores = result.nowcast_scores()
    assert list(scores.index) == ["ours", *RIVALS] == list(result.scores().index)
    assert scores["rmse"]["ours"] == pytest.approx(
        ((rows["actual"] - rows["mean"]) ** 2).mean() ** 0.5
    )
    assert scores["relative_rmse"].to_numpy() == pytest.approx(
        scores["rmse"] / scores["rmse"]["AR(2)"]
    )
    assert (result.nowcast_scores("months")["relative_rmse"][:, "AR(2)"] == 1).all()
    assert (scores["rmse"] < 2).all()
    assert "gdp 2, production 2" in repr(result)


def test_carried_parameters_still_use_each_months_data(result):
    fits = result.fits.query("model == 'ours'")
    assert set(fits["estimated_at"].astype(str)) == {"2010-04"}
    means = result.nowcasts.query("months < 4").groupby("model")["mean"].nunique()
    assert means[["ours", *RIVALS]].tolist() == [2, 2, 2, 1, 1]
    assert result.real_time["date"].astype(str).tolist() == ["2009Q4", "2010Q1", "2010Q1"]
    plt.close(result.plot_real_time()[0].figure)


def test_a_checkpoint_serves_only_the_same_information(result, folder):
    executor = Inline()
    again = run(*other_future(), checkpoint=folder, executor=executor)
    assert executor.ran == []
    assert again.forecasts["mean"].equals(result.forecasts["mean"])

    def stale(**changes):
        kept = {task.key for task in plan(refit_every=3).tasks}
        tasks = plan(**{"refit_every": 3} | changes).tasks
        return [(task.model, task.origin.month) for task in tasks if task.key not in kept]

    users = ["ours", *RIVALS[:2]]
    everywhere = [(name, month) for month in (4, 5, 6) for name in users]
    revised = MONTHLY.copy()
    revised.loc["2010-06", "survey"] += 1
    assert stale(indicators=revised) == everywhere[-3:]
    revised.loc["2005-06", "survey"] += 1
    assert stale(indicators=revised) == everywhere
    assert stale(lags=LAGS | {"survey": 1}) == everywhere
    assert stale(refit_every=1) == everywhere[3:]
    own = dict(MONTHLY) | {"jobless": pc.Indicator(MONTHLY["jobless"], log=True)}
    assert stale(indicators=own) == everywhere


def test_an_indicator_joins_when_there_is_enough_of_it():
    late = dict(MONTHLY) | {"survey": MONTHLY["survey"]["2009-01":]}
    tasks = ours(plan(indicators=late, origins=["2008Q4", "2012Q4"], refit_every=5))
    assert [len(task.spec.indicators) for task in tasks] == [2, 3]
    assert tasks[1].parameters_of is None


def test_by_default_the_headline_alone_runs_too_and_is_not_refitted_on_the_same_data():
    found = plan(models=None)
    assert found.models == ["indicators", "alone", *RIVALS]
    alone = [task for task in found.tasks if task.model == "alone"]
    assert [task.parameters_of for task in alone] == [None, None, alone[1]]
    assert [task.spec.kind for task in alone] == ["trend-cycle"] * 3


@pytest.mark.slow
def test_a_models_own_indicators_and_an_annual_headline():
    gdp, monthly, _ = economy(30)
    years = gdp.groupby(gdp.index.year).mean()
    own = {"ours": {"log": True, "indicators": monthly[["production"]]}}
    result = run(years, None, models=own, lags=None, origins=["2025-09"])
    assert list(result.scores().index) == ["ours", "Bridge", "AR(2)", "Harvey"]
    assert result.nowcasts[["date", "months"]].iloc[0].tolist() == [2025, 9]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"lags": {"ip": 1}}, "lag for 'ip', which is none.*'production'"),
        ({"lags": {"survey": -1}}, "lag of 'survey'"),
        ({"lags": 0.5}, "lags must be"),
        ({"refit_every": 0}, "refit_every"),
        ({"origins": ["2031-01"]}, "lies outside the sample"),
        ({"models": {"m": {"model": "paper"}}}, "No model takes the indicators"),
        ({"models": {"Bridge": {}}}, "label of a baseline"),
        ({"indicators": MONTHLY.assign(survey=1.0)}, "Indicator 'survey'.*constant"),
        ({"indicators": MONTHLY.set_axis(MONTHLY.index + 400)}, "'production'.*shares no date"),
        ({"indicators": MONTHLY["2011":]}, "No indicator had enough values by then"),
    ],
)
def test_bad_arguments_are_refused_before_any_fit(changes, message):
    executor = Inline()
    with pytest.raises(pc.InputError, match=message):
        run(executor=executor, **changes)
    assert executor.ran == []
