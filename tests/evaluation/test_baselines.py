import numpy as np
import pytest
from scipy.signal import lfilter

from pymc_cycle.data.series import prepare
from pymc_cycle.evaluation.baselines import BASELINES, autoregression, harvey_cycle


def ar2(n):
    return 5 + lfilter([1], [1, -1.2, 0.5], np.random.default_rng(0).normal(0, 2, n))


def test_autoregression_agrees_with_least_squares():
    y = ar2(600)
    design = np.column_stack([np.ones(598), y[1:-1], y[:-2]])
    (c, first, second), (squares,), *_ = np.linalg.lstsq(design, y[2:])
    one = c + first * y[-1] + second * y[-2]
    prediction = autoregression(prepare(y), 2)
    np.testing.assert_allclose(prediction.mean, [one, c + first * one + second * y[-1]], atol=0.03)
    np.testing.assert_allclose(
        prediction.sd**2, squares / 598 * np.array([1, 1 + first**2]), rtol=0.01
    )
    assert prediction.converged


@pytest.mark.parametrize("period", [10, 40])
def test_harvey_cycle_continues_a_simulated_cycle(period):
    rng, turn = np.random.default_rng(1), 0.95 * np.exp(2j * np.pi / period)
    shocks = rng.normal(size=(400, 2)) @ [1, 1j]
    y = 3 + lfilter([1], [1, -turn], shocks).real + rng.normal(0, 0.5, 400)
    # The best forecast at the true parameters, by conditioning a multivariate Normal.
    lags = np.abs(np.subtract.outer(np.arange(406), np.arange(406)))
    covariance = (turn**lags).real / (1 - 0.95**2) + 0.25 * np.eye(406)
    weights = np.linalg.solve(covariance[:400, :400], covariance[:400, 400:]).T
    sd = np.sqrt(np.diag(covariance[400:, 400:] - weights @ covariance[:400, 400:]))
    prediction = harvey_cycle(prepare(y), 6)
    assert (np.abs(prediction.mean - 3 - weights @ (y - 3)) < 0.4 * sd).all()
    np.testing.assert_allclose(prediction.sd, sd, rtol=0.15)
    assert prediction.converged


@pytest.mark.parametrize("baseline", BASELINES.values())
def test_units_and_excluded_values_change_nothing(baseline):
    y = ar2(60)
    other = 1e6 * y - 7e6
    other[[0, 30]] = 1e12
    first, second = (baseline(prepare(x, exclude=[0, 30]), 3) for x in (y, other))
    np.testing.assert_allclose((second.mean + 7e6) / 1e6, first.mean, atol=1e-2)
    np.testing.assert_allclose(second.sd / 1e6, first.sd, rtol=1e-2)
