import numpy as np
import pandas as pd
import pytest
from matplotlib.path import Path
from scipy import stats

from pymc_cycle.analysis import dependence
from pymc_cycle.analysis.clock import PHASES, ellipse
from pymc_cycle.errors import InputError
from pymc_cycle.models.paper import theory
from tests.analysis.fits import LEVEL, SINE, TWO, make_fit, series

T = np.arange(1, 81)


def test_parts_add_up_to_the_series_around_gaps():
    y = series(TWO | LEVEL)
    y.iloc[10] = np.nan
    x = pd.Series(np.cos(T), y.index, name="x")
    values = TWO | LEVEL | {"beta": [1, 0.5], "gamma": [0.2]}
    fit = make_fit(y, values, sd=0.02, regressors=x, exclude="2010")
    means = fit.components().xs("mean", axis=1, level=1)
    assert list(means) == [1, 2, "total", "trend", "level"]
    np.testing.assert_allclose(means[1] + means[2], means["total"])
    np.testing.assert_allclose(means["trend"], 1 + 0.5 * T / 80 + 0.2 * x, atol=0.01)
    fitted = means[["total", "trend", "level"]].sum(axis=1)
    np.testing.assert_allclose(fitted, fit.predict_one_step()["mean"])
    used = y.where(y.index.year != 2010)
    pd.testing.assert_series_equal(fitted + fit.residuals()["mean"], used, check_names=False)


def test_true_parameters_recover_the_innovations_and_states():
    fit = make_fit(series(TWO, seed=4), TWO)
    noise = np.random.default_rng(4).standard_normal(80)
    np.testing.assert_allclose(fit.residuals()["standardized"], noise, atol=1e-8)
    states = fit.states()
    np.testing.assert_allclose(states["phase"]["median"], 0.25 * noise.cumsum() / 2, atol=1e-8)
    amplitude = 2 + 0.2 * np.convolve(noise / 2, 0.5 ** np.arange(80))[:80]
    np.testing.assert_allclose(states["amplitude"]["median"], amplitude, atol=1e-8)


def test_band_of_a_sine_with_a_normal_amplitude():
    band = make_fit(series(SINE), SINE, sd={"a": 0.3}, draws=2000).components(0.9)[1]
    wave = np.sin(np.pi / 8 * T)
    np.testing.assert_allclose(band["upper"], 2 * wave + 1.645 * 0.3 * np.abs(wave), atol=0.03)


def test_phase_probabilities_of_a_sine_with_a_normal_shift():
    fit = make_fit(series(SINE), SINE, sd={"p": 1.0}, draws=2000)
    # The change over one date is zero half a date after a turn.
    borders = np.array([0, 4.5, 8, 12.5, 16])
    place = T[:, None, None] % 16 + np.array([-16, 0, 16])[:, None]
    expected = np.diff(stats.norm.cdf(borders - place).sum(axis=1))
    table = fit.phase_probabilities()
    assert tuple(table[1]) == PHASES
    np.testing.assert_allclose(table[1], expected, atol=0.02)
    pd.testing.assert_frame_equal(table[1], table["total"])


def test_present_phase_is_the_last_date_s():
    present = make_fit(series(SINE, n=74), SINE, sd={"p": 0.1}).present_phase()
    assert present.loc[1].tolist()[:3] == [pd.Period("2018Q2"), "slowdown", 1]


def test_ellipses_hold_their_share_of_the_draws():
    fit = make_fit(series(TWO), TWO, sd=0.02)
    path = fit._posterior.paths.cycles.sum(axis=2)
    points = np.column_stack([path[:, -1] - path[:, -2], path[:, -1]])
    position = fit.clock()["total"].iloc[-1]
    np.testing.assert_allclose(position[["change", "value"]], np.median(points, axis=0))
    assert position["covariance"] == pytest.approx(np.cov(points.T, ddof=0)[0, 1])
    for percent in (30, 60, 90):
        inside = Path(ellipse(position, percent).T).contains_points(points)
        assert inside.mean() == pytest.approx(percent / 100, abs=0.005)


def test_posterior_acf_and_spectrum_agree_with_a_long_sample():
    values = TWO | LEVEL | {"alpha_P": 1.0}
    y = series(values, n=4000, start=None, mu=1 + 9 * np.arange(1, 4001) / 4000)
    posterior = make_fit(y, values | {"beta": [1, 9]}, draws=2)._posterior
    table = dependence.model_acf(posterior, 20, 0.9)
    np.testing.assert_allclose(table["median"], theory.acf(range(21), **values))
    np.testing.assert_allclose(table["sample"], table["median"], atol=0.12)
    spectrum, sample = dependence.model_spectrum(posterior, 0.9)
    ratio = sample / np.interp(sample.index, spectrum.index, spectrum["median"])
    assert ratio.mean() == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize(
    "method", ["states", "phase_probabilities", "present_phase", "clock", "turning_points"]
)
def test_without_cycles_the_error_says_so(method):
    fit = make_fit(series(TWO), {"omega": 1.0} | LEVEL, sd=0.02)
    assert list(fit.components().columns.unique(0)) == ["trend", "level"]
    with pytest.raises(InputError, match="without cycles"):
        getattr(fit, method)()
