import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from pymc_cycle.errors import InputError
from pymc_cycle.evaluation.scores import Prediction, crps_of_draws, crps_of_normal, score_table


@pytest.mark.parametrize("actual", [-4.0, 1.0, 2.5])
def test_normal_crps_is_the_integral_that_defines_it(actual):
    below = quad(lambda x: norm.cdf(x, 1, 2) ** 2, -40, actual)[0]
    above = quad(lambda x: norm.sf(x, 1, 2) ** 2, actual, 40)[0]
    assert crps_of_normal(1.0, 2.0, actual) == pytest.approx(below + above)


def test_crps_of_draws_equals_the_sum_over_pairs():
    draws, actual = np.random.default_rng(0).gamma(2, size=(3, 50)), np.array([-1.0, 2, 9])
    pairs = np.abs(draws[:, None] - draws[..., None]).mean(axis=(1, 2))
    expected = np.abs(draws - actual[:, None]).mean(axis=1) - pairs / 2
    np.testing.assert_allclose(crps_of_draws(draws, actual), expected)


def test_draws_and_a_normal_are_scored_alike():
    mean, sd, actual = np.array([1.0, -2]), np.array([0.5, 3]), np.array([2, np.nan])
    draws = norm.ppf((np.arange(20_000) + 0.5) / 20_000, mean[:, None], sd[:, None])
    exact = pd.DataFrame(Prediction(mean, True, sd=sd).against(actual))
    sampled = pd.DataFrame(Prediction(mean, True, draws=draws).against(actual))
    pd.testing.assert_frame_equal(exact, sampled, atol=2e-3)
    np.testing.assert_allclose(exact["upper"], mean + 1.644854 * sd, rtol=1e-6)
    assert exact["crps"].isna().tolist() == [False, True]


@pytest.fixture
def forecasts():
    columns = ["origin", "horizon", "model", "actual", "mean", "crps", "converged"]
    rows = [
        (10, 1, "ours", 0.0, 3.0, 1.0, False),
        (10, 2, "ours", 0.0, 1.0, 2.0, False),
        (10, 1, "base", 0.0, 0.0, 4.0, True),
        (10, 2, "base", 0.0, 0.0, 2.0, True),
        (20, 1, "base", 0.0, 99.0, 99.0, False),  # the other model failed here
        (30, 1, "ours", np.nan, 0.0, np.nan, False),
        (30, 1, "base", np.nan, 0.0, np.nan, True),
    ]
    table = pd.DataFrame(rows, columns=columns)
    return table.assign(series="y", lower=table["mean"] - 2, upper=table["mean"] + 2)


def test_only_cases_that_every_model_has_are_scored(forecasts):
    table = score_table(forecasts, ["ours", "base"], "base", None)
    assert table.index.tolist() == ["ours", "base"]
    np.testing.assert_allclose(table, [[np.sqrt(5), 1.5, 0.5, 0.5, 2, 1], [0, 3, 1, 1, 2, 0]])


def test_each_group_has_its_own_reference(forecasts):
    table = score_table(forecasts, ["ours", "base"], "base", ["series", "horizon"])
    ratios = table["relative_crps"].xs("ours", level="model")
    assert ratios.to_dict() == {("y", 1): 0.25, ("y", 2): 1}


def test_a_model_without_forecasts_leaves_no_common_case(forecasts):
    assert score_table(forecasts, ["ours", "base", "absent"], "base", "horizon").empty


@pytest.mark.parametrize("by", ["country", "model", ["horizon", "horizon"], 3])
def test_unknown_groups_are_refused(forecasts, by):
    with pytest.raises(InputError, match="by must be one of"):
        score_table(forecasts, ["ours", "base"], "base", by)
