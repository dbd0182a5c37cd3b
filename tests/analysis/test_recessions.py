import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pymc_cycle as pc
from pymc_cycle.analysis.dating import PEAK, classical_turns, falling
from tests.analysis.fits import SINE, make_fit, series
from tests.cases import SLUMPS, levels, trending_fit


@given(st.integers(0, 2**32), st.sampled_from([(1, 1, 2), (4, 2, 5), (12, 5, 15)]))
def test_turns_keep_the_rules_of_harding_and_pagan(seed, rules):
    year, phase, cycle = rules
    paths = np.random.default_rng(seed).standard_t(3, (5, 80)).cumsum(axis=1)
    marks = classical_turns(paths, year)
    for path, row, falls in zip(paths, marks, falling(marks), strict=True):
        turns = np.flatnonzero(row)
        assert (np.diff(turns) >= phase).all() and (turns[2:] - turns[:-2] >= cycle).all()
        assert (row[turns[1:]] == -row[turns[:-1]]).all()
        for at in turns:
            assert row[at] * path[at] == (row[at] * path[at - phase : at + phase + 1]).max()
            assert falls[at : at + 2].tolist() == [row[at] != PEAK, row[at] == PEAK]
        np.testing.assert_array_equal(classical_turns(path[None], year)[0], row)


def test_one_falling_quarter_is_no_recession_and_two_are():
    def recession(changes):
        return np.flatnonzero(falling(classical_turns(np.cumsum([changes], axis=1), 4))).tolist()

    assert recession([1, 1, 1, 1, -5, 1, 1, 1, 1]) == []
    assert recession([1, 1, 1, 1, -1, -1, 1, 1, 1]) == [4, 5]


def test_known_recessions_are_found_and_dated():
    fit = trending_fit()
    table, shares = fit.recessions(), fit.recession_probabilities()
    assert list(zip(table["peak"].astype(str), table["trough"].astype(str), strict=True)) == SLUMPS
    np.testing.assert_allclose(table["depth"], [-4.8, -6], atol=1)
    truth = np.any([(shares.index > a) & (shares.index <= b) for a, b in SLUMPS], axis=0)
    assert np.mean((shares - truth) ** 2) < 0.01


def test_a_recession_under_way_has_no_trough_and_raises_the_odds_ahead():
    fit = trending_fit(77)
    assert pd.isna(fit.recessions()["trough"].iloc[-1])
    forecast, longer = fit.forecast(4), fit.recession_probabilities(4)
    assert longer["2009Q1"] > 0.9
    assert longer["2009Q2"] > 2 * trending_fit().recession_probabilities(1).iloc[-1]
    pd.testing.assert_series_equal(longer[-4:], forecast.recession_probabilities)
    assert forecast.recession_by.is_monotonic_increasing
    assert (forecast.recession_by >= forecast.recession_probabilities).all()


@pytest.mark.parametrize("n", [100, 98])
def test_growth_is_that_of_the_same_draws_of_the_level(n):
    fit = trending_fit(n)
    future = fit.forecast(8).draws
    whole = pd.concat([pd.DataFrame(dict.fromkeys(future, levels()[:n])), future])
    yearly = whole.groupby(whole.index.asfreq("Y")).mean(numeric_only=True)[
        : "2016" if n == 100 else "2015"
    ]
    for growth, ratio in {
        "yoy": (whole / whole.shift(4))[-8:],
        "period": (whole / whole.shift(1))[-8:],
        "annual": (yearly / yearly.shift(1))[-2:],
    }.items():
        forecast = fit.forecast(8, growth=growth)
        assert forecast.draws.index.equals(ratio.index)
        np.testing.assert_allclose(forecast.draws, 100 * (ratio - 1), atol=1e-8)
        np.testing.assert_allclose(forecast.probability_negative, (ratio < 1).mean(axis=1))
    np.testing.assert_allclose(fit.forecast(8).series["mean"], np.exp(np.log(future).mean(axis=1)))
    np.testing.assert_allclose(fit.predict_one_step()["median"][1:], levels()[1:n], rtol=0.04)


def test_a_growth_rate_has_no_recessions_and_no_growth():
    fit = make_fit(series(SINE), SINE)
    with pytest.raises(pc.InputError, match="TrendCycleModel"):
        fit.recession_probabilities()
    with pytest.raises(pc.InputError, match="positive levels"):
        fit.forecast(4, growth="yoy")
    with pytest.raises(pc.InputError, match="No year ends"):
        trending_fit().forecast(2, growth="annual")
