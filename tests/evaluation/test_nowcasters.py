import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import pymc_cycle as pc
from pymc_cycle.evaluation.nowcasters import Autoregression, Bridge, DynamicFactor
from pymc_cycle.models.revision import revised
from tests.joint.economies import economy, mixed

GDP, MONTHLY, _ = economy()
GROWTH = 100 * np.log(GDP).diff()


def spec_of(gdp=GDP[:-1], monthly=MONTHLY, **options):
    return pc.TrendCycleModel(gdp, log=True, indicators=monthly, **options).spec


def test_the_bridge_is_the_regression_on_quarterly_means():
    x = pd.DataFrame({"production": 100 * np.log(MONTHLY["production"]), "s": MONTHLY["survey"]})
    means = x.groupby(x.index.asfreq("Q")).mean()
    terms = means.diff().assign(level=means["s"], lag=GROWTH[:-1].fillna(GROWTH[:-1].mean()), one=1)
    terms["lag"] = terms["lag"].shift()
    expected = sm.OLS(GROWTH[1:-1], terms[1:-1]).fit().predict(terms[-1:]).iloc[0]
    survey = pc.Indicator(MONTHLY["survey"], trend="stable")
    spec = spec_of(monthly={"production": MONTHLY["production"], "survey": survey})
    bridge = Bridge(spec, robust=False)
    assert bridge.nowcast(spec).mean == pytest.approx(expected)
    assert bridge.predict(spec, 1).mean == pytest.approx(GDP.iloc[-2] * np.exp(expected / 100))


def test_the_bridge_is_less_sure_with_fewer_months():
    bridge = Bridge(spec_of())
    sds = [bridge.nowcast(spec_of(monthly=MONTHLY[: len(MONTHLY) - k])).sd for k in (0, 2, 3)]
    assert sds[0] == pytest.approx(bridge.sd)
    assert sds[0] < sds[1] < sds[2]


def test_the_factor_models_level_has_the_moments_of_simulated_growth():
    spec = spec_of()
    rival = DynamicFactor(spec, maxiter=10)
    monthly, quarterly = rival._tables(spec, 3, robust=False)
    later = rival.result.apply(monthly, endog_quarterly=quarterly, retain_standardization=True)
    own = later.get_prediction(monthly.index[-7], information_set="smoothed")
    mean, sd = (x["x0"].to_numpy()[::3] for x in (own.predicted_mean, own.se_mean))
    assert rival.nowcast(spec) == pytest.approx((mean[0], sd[0]))

    smoother, paths = later.model.simulation_smoother(), []
    design, rng = (
        later.model["design"][later.model.endog_names.index("x0")],
        np.random.default_rng(0),
    )
    names = [
        f"{x}_variates" for x in ("measurement_disturbance", "state_disturbance", "initial_state")
    ]
    for _ in range(200):
        sizes = later.model.endog.size, len(monthly) * later.model.ssm.k_posdef, len(design)
        smoother.simulate(
            **{name: rng.normal(size=n) for name, n in zip(names, sizes, strict=True)}
        )
        paths.append(design @ smoother.simulated_state[:, -7::3])
    spread = GROWTH[:-1].std() * np.cumsum(paths, axis=1).std(axis=0)
    found = 100 * np.log(rival.predict(spec, 3).draws / GDP.iloc[-2])
    assert found.mean(axis=1) == pytest.approx(mean.cumsum())
    assert found.std(axis=1) == pytest.approx(spread, rel=0.15)


@pytest.mark.parametrize("kind", [Bridge, DynamicFactor])
def test_a_rival_finds_the_telling_indicator_among_persistent_ones(kind):
    rng, n = np.random.default_rng(0), len(MONTHLY)
    common = np.cumsum(rng.normal(0.3, 0.5, n))
    level = pd.Series(100 * np.exp((common + rng.normal(0, 0.2, n)) / 100), MONTHLY.index)
    gdp = level.groupby(level.index.asfreq("Q")).mean()
    monthly = MONTHLY.assign(production=100 * np.exp((2 * common + rng.normal(0, 0.3, n)) / 100))
    first = spec_of(gdp[:60], monthly[:180])
    rivals, errors = (kind.best(first), Autoregression(first)), []
    for t in range(60, 80, 2):
        later = revised(first, gdp[:t], None, None).with_indicators(monthly[: 3 * t + 3])
        growth = 100 * np.log(gdp.iloc[t] / gdp.iloc[t - 1])
        errors.append([x.nowcast(later).mean - growth for x in rivals])
    ours, plain = np.sqrt(np.square(errors).mean(axis=0))
    assert ours < 0.5 * plain


@pytest.mark.filterwarnings("ignore:.*move as one")
@pytest.mark.parametrize("kind", [Bridge, DynamicFactor])
def test_gaps_seasons_and_slower_series_do_not_mislead(kind):
    gdp, indicators = mixed()
    season = np.exp(0.05 * (gdp.index.quarter == 4))
    ends = [str(gdp.index[-1])]
    spec = spec_of(gdp * season, indicators, seasonal=True, exclude=ends)
    truth = economy(14)[0].iloc[-2:] * np.exp([0, 0.05])
    assert kind.best(spec).predict(spec, 2).mean == pytest.approx(truth.to_numpy(), rel=0.02)


def test_the_factor_model_takes_quarters_alone_but_no_annual_headline():
    quarterly = MONTHLY.groupby(MONTHLY.index.asfreq("Q")).mean()
    spec = spec_of(monthly=quarterly)
    found = DynamicFactor(spec, maxiter=20).predict(spec, 1)
    assert found.mean == pytest.approx(GDP.iloc[-1], rel=0.01)
    assert not DynamicFactor.suits(spec_of(GDP.groupby(GDP.index.asfreq("Y")).mean()))
