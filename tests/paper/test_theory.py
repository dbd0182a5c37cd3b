import numpy as np
import pytest
from statsmodels.tsa.arima_process import arma_acovf

from pymc_cycle.errors import InputError
from pymc_cycle.models.paper import moments, theory
from pymc_cycle.models.paper.recursion import State, draw_innovations, filter_series, propagate
from pymc_cycle.models.paper.simulation import simulate
from pymc_cycle.models.paper.values import Parameters

PATHS = 40_000
ONE = {"a": 1.5, "lam": 0.7, "p": 1.0, "phi": 0.6, "alpha_A": 0.7, "alpha_P": 0.8, "omega": 1.5}
TWO = ONE | {"lam": [0.9, 0.4], "q": [1, -0.8], "p": [1, 2], "phi": [0.5, -0.3, 0.2]}
CASES = [ONE, TWO, TWO | {"alpha_P": -0.6, "phi_L": 0.7, "alpha_L": 0.5}]


def copies(values):
    return Parameters.single(**values).take(np.zeros(PATHS, dtype=int))


def assert_mean(samples, expected):
    error = samples.std(axis=0) / np.sqrt(len(samples))
    np.testing.assert_array_less(np.abs(samples.mean(axis=0) - expected), 4 * error)


@pytest.mark.parametrize("values", CASES)
def test_autocovariance_matches_simulation(values):
    x, rng = copies(values), np.random.default_rng(0)
    start = State(0, x.A0, rng.uniform(0, 1e5, PATHS), np.zeros(PATHS))
    y = propagate(x, np.zeros(1), draw_innovations(x, 42, rng), start).y[:, 30:]
    assert_mean(y[:, :1] * y, theory.autocovariance(range(12), **values))
    assert_mean(y[:, 0] ** 2, theory.variance(**values))


def test_level_alone_is_an_arma():
    values = {"a": 0, "lam": 1, "phi_L": 0.7, "alpha_L": 0.4, "omega": 2}
    expected = arma_acovf([1, -0.7], [1, 0.4 - 0.7], 6, sigma2=0.5)
    np.testing.assert_allclose(theory.autocovariance(range(6), **values), expected)
    np.testing.assert_allclose(theory.acf([-2, 0], **values), [expected[2] / expected[0], 1])


@pytest.mark.parametrize("values", CASES)
def test_spectrum_is_the_transform_of_the_autocovariance(values):
    grid = np.linspace(-np.pi, np.pi, 4000, endpoint=False)
    density = theory.spectral_density(grid, **values)
    lags = np.arange(15)
    integrals = 2 * np.pi * (np.cos(np.outer(lags, grid)) * density).mean(axis=1)
    np.testing.assert_allclose(integrals, theory.autocovariance(lags, **values), atol=1e-9)
    assert density.min() > 0


def test_spectrum_matches_the_average_periodogram():
    y = simulate(40_000, **CASES[2], random_seed=1).to_numpy().reshape(100, 400)
    power = np.abs(np.fft.rfft(y)[:, 1:]) ** 2 / (2 * np.pi * 400)
    density = theory.spectral_density(2 * np.pi * np.fft.rfftfreq(400)[1:], **CASES[2])
    np.testing.assert_allclose(
        (power / density).reshape(100, 10, 20).mean(axis=(0, 2)), 1, rtol=0.12
    )


def test_fixed_cycle_is_a_line_over_white_noise():
    density = theory.spectral_density([0.2, 0.5, 2], a=1, lam=0.5)
    np.testing.assert_allclose(density, [1 / (2 * np.pi), np.inf, 1 / (2 * np.pi)])


@pytest.mark.parametrize("values", CASES)
def test_almost_periodic_mean_matches_simulation(values):
    values = values | {"psi_P": 0.7}
    x = copies(values)
    y = propagate(x, np.full(1, 3.0), draw_innovations(x, 42, np.random.default_rng(1))).y
    assert_mean(y[:, 30:], theory.mean(range(31, 43), mu=3, **values))


def test_random_walk_phase_leaves_only_the_trend():
    np.testing.assert_array_equal(theory.mean([1, 2], mu=[3, 4], **TWO), [3, 4])
    np.testing.assert_allclose(theory.mean(2, a=3, lam=0.5), 3 * np.sin(1))


@pytest.mark.parametrize("values", [*CASES, CASES[2] | {"psi_P": 0.6}])
def test_forecast_mean_matches_simulation(values):
    x, mu = copies(values), np.linspace(0, 2, 22)
    y = simulate(12, **values, mu=mu[:12], random_seed=2).to_numpy(copy=True)
    y[5] = np.nan
    state = filter_series(x, mu[:12], y).final
    future = propagate(x, mu[12:], draw_innovations(x, 10, np.random.default_rng(2)), state)
    assert_mean(future.y, theory.forecast_mean(y, 10, mu=mu, **values))


def test_draws_do_not_mix():
    singles = [Parameters.single(**values) for values in CASES[1:]]
    both = Parameters(
        **{k: np.concatenate([vars(x)[k] for x in singles]) for k in vars(singles[0])}
    )
    for moment, argument in ((moments.autocovariance, 5), (moments.spectral_density, np.arange(3))):
        expected = np.vstack([moment(x, argument) for x in singles])
        np.testing.assert_allclose(moment(both, argument), expected)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: theory.variance(**ONE, psi_P=0.5), "not stationary"),
        (lambda: theory.acf(1.5, **ONE), "whole numbers"),
        (lambda: theory.spectral_density("low", **ONE), "numeric"),
        (lambda: theory.mean(np.nan, **ONE), "finite"),
        (lambda: theory.forecast_mean([1, np.inf], 2, **ONE), "finite"),
        (lambda: theory.forecast_mean([1, 2], 2, mu=[1, 2], **ONE), "each of the 4 dates"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
