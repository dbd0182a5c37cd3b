import numpy as np
import pandas as pd
import pytest

from pymc_cycle.errors import InputError
from pymc_cycle.models.paper import theory
from tests.analysis.fits import LEVEL, SINE, TWO, make_fit, series

NO_CYCLE = {"omega": 4.0} | LEVEL


def test_forecast_mean_matches_the_closed_form():
    values = TWO | LEVEL
    mu = 1 + 2 * np.arange(1, 89) / 80
    y = series(values, mu=mu[:80])
    forecast = make_fit(y, values | {"beta": [1, 2]}, draws=2000, exclude="2019Q4").forecast(8)
    expected = theory.forecast_mean(y.mask(y.index == "2019Q4"), 8, mu=mu, **values)
    np.testing.assert_allclose(forecast.series["mean"], expected, atol=0.04)
    assert forecast.draws.index.equals(pd.period_range("2020Q1", "2021Q4", freq="Q"))
    np.testing.assert_allclose(forecast.draws.median(axis=1), forecast.series["median"])
    draws = forecast.cycle_draws
    np.testing.assert_allclose(draws[1] + draws[2], draws["total"])
    np.testing.assert_allclose(draws[2].mean(axis=1), forecast.cycles[2]["mean"])


def test_forecast_intervals_of_a_level_match_the_arma():
    forecast = make_fit(series(TWO).to_numpy(), NO_CYCLE, draws=2000).forecast(5, prob=0.9)
    sd = np.sqrt(np.cumsum([1, *(0.6 * 0.7 ** np.arange(4)) ** 2])) / 2
    width = forecast.series["upper"] - forecast.series["lower"]
    np.testing.assert_allclose(width, 2 * 1.645 * sd, rtol=0.04)
    assert forecast.cycles.empty
    assert forecast.phase_probabilities.empty
    assert list(forecast.series.index) == [80, 81, 82, 83, 84]


def test_future_phases_continue_the_sine():
    values = SINE | {"p": [0.25]}
    phases = make_fit(series(values), values).forecast(16).phase_probabilities[1].idxmax(axis=1)
    expected = ["expansion"] * 4 + ["downturn"] * 3 + ["slowdown"] * 5 + ["recovery"] * 3
    assert phases.tolist() == [*expected, "expansion"]


def test_future_regressors_are_asked_for_and_used():
    y = series(SINE)
    fit = make_fit(y, SINE | {"gamma": [3.0]}, regressors=pd.Series(range(80), y.index, name="x"))
    with pytest.raises(InputError, match="2020Q1 to 2020Q2"):
        fit.forecast(2)
    shift = fit.forecast(2, [1, 2]).draws - fit.forecast(2, [0, 0]).draws
    np.testing.assert_allclose(shift.mean(axis=1), [3, 6])


def test_one_fit_gives_one_answer():
    fit = make_fit(series(TWO), TWO, sd=0.01)
    assert fit.forecast(3).draws.equals(fit.forecast(3).draws)
    assert fit.forecast(3, random_seed=0).draws.equals(fit.forecast(3, random_seed=0).draws)
    assert not fit.forecast(3).draws.equals(fit.forecast(3, random_seed=0).draws)


def test_one_step_follows_the_data_and_free_running_does_not():
    fit = make_fit(series(TWO), NO_CYCLE, draws=2000)
    step, free = fit.predict_one_step(), fit.predict_free_running()
    np.testing.assert_allclose(step["upper"] - step["lower"], 1.96, rtol=0.06)
    assert np.corrcoef(step["mean"], series(TWO))[0, 1] > 0.7
    np.testing.assert_allclose(free["mean"], 1, atol=0.03)
    stationary_sd = np.sqrt(1 + 0.6**2 / (1 - 0.7**2)) / 2
    np.testing.assert_allclose((free["upper"] - 1).iloc[20:], 1.96 * stationary_sd, rtol=0.08)


def test_impulse_response_is_the_gap_between_two_forecasts():
    values = TWO | LEVEL
    y = series(values)
    response = make_fit(y, values).impulse_response("2019Q1", 6, size=-2)
    past = y[:"2018Q4"].to_numpy()
    expected_now = theory.forecast_mean(past, 1, mu=1, **values)[0]
    shocked, calm = (
        theory.forecast_mean([*past, expected_now + shock], 6, mu=1, **values) for shock in (-1, 0)
    )
    np.testing.assert_allclose(response["series"]["mean"], [-1, *(shocked - calm)])
    np.testing.assert_allclose(response["level"]["mean"], [0, *(-0.6 * 0.7 ** np.arange(6))])
    assert response.index.equals(pd.period_range("2019Q1", "2020Q3", freq="Q"))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda fit: fit.forecast(0), "h must be"),
        (lambda fit: fit.forecast(10**9), "too far ahead"),
        (lambda fit: fit.forecast(2, random_seed="x"), "random_seed"),
        (lambda fit: fit.impulse_response("1990Q1"), "outside the sample"),
        (lambda fit: fit.impulse_response("2000Q1", size=np.inf), "size must be"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(InputError, match=cause):
        call(make_fit(series(TWO), TWO))
