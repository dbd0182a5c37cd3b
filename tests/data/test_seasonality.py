import numpy as np
import pandas as pd
import pytest
from statsmodels.datasets import co2, elnino

import pymc_cycle as pc
from pymc_cycle.data.datasets import us_macro
from pymc_cycle.data.screening import is_trending
from pymc_cycle.data.seasonality import is_seasonal
from pymc_cycle.data.series import prepare


def walk(rng, per_year, years, season):
    """Persistent fat-tailed growth that slows, with noise and a collapse like that of 2020."""
    n = per_year * years
    growth = pd.Series(rng.standard_t(4, n)).ewm(alpha=0.6).mean() + np.linspace(3, 0, n)
    logs = growth.cumsum().to_numpy() + rng.normal(0, 0.3, n)
    logs += season * np.cos(2 * np.pi * np.arange(n) / per_year)
    logs[-2 * per_year + 1] -= 25
    index = pd.period_range("2000", periods=n, freq={4: "Q", 12: "M"}[per_year])
    return prepare(pd.Series(np.exp(logs / 100), index))


@pytest.mark.parametrize("per_year", [4, 12])
def test_false_alarms_are_rare_and_a_pattern_is_found_through_a_collapse(per_year):
    rng = np.random.default_rng(0)
    assert sum(is_seasonal(walk(rng, per_year, 12, 0)) for _ in range(150)) <= 2
    assert all(is_seasonal(walk(rng, per_year, 12, 3)) for _ in range(30))


def test_smooth_annual_and_short_series_have_no_seasons():
    index, t = pd.period_range("2000", periods=80, freq="Q"), np.arange(80.0)
    for values in (100 + t, 100 * 1.01**t, t - 40, (t - 30) ** 2):
        assert not is_seasonal(prepare(pd.Series(values, index)))
    assert not is_seasonal(prepare(pd.Series(t % 4, index)[:12]))
    assert not is_seasonal(prepare(t % 4))


def test_real_series_that_come_with_statsmodels():
    sea = elnino.load_pandas().data.drop(columns="YEAR").to_numpy().ravel()
    assert is_seasonal(prepare(pd.Series(sea, pd.period_range("1950", periods=len(sea), freq="M"))))
    assert is_seasonal(prepare(co2.load_pandas().data["co2"].resample("MS").mean()))
    for name in ("realgdp", "realcons", "realinv", "unemp"):
        assert not is_seasonal(prepare(pc.datasets.us_macro(name))), name


def test_adjusted_and_unadjusted_gdp(shared):
    unadjusted = pc.read_series(shared / "data" / "us_gdp_nsa.csv")
    assert is_seasonal(prepare(unadjusted))
    assert is_seasonal(prepare(unadjusted["2016":]))
    for file in ("gdp_levels.csv", "us_monthly.csv"):
        table = pc.read_table(shared / "data" / file)
        assert [name for name in table if is_seasonal(prepare(table[name]))] == []


@pytest.mark.parametrize(("growth", "expected"), [(0.001, True), (0, False)])
def test_large_seasons_do_not_hide_a_trend(growth, expected):
    t, noise = np.arange(96), np.random.default_rng(1).normal(0, 0.01, 96)
    logs = growth * t + 0.15 * np.sin(np.pi * t / 6) + noise
    y = pd.Series(100 * np.exp(logs), pd.period_range("2012-01", periods=96, freq="M"))
    assert is_trending(prepare(y)) is expected


def test_a_volatile_level_trends_and_its_growth_does_not():
    assert is_trending(prepare(us_macro("realinv")[:"2008Q2"]))
    assert not is_trending(prepare(us_macro("realinv", "yoy") + 100))
