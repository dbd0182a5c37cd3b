import numpy as np
import pytest
from scipy import stats

from pymc_cycle.analysis.summary import modes
from pymc_cycle.errors import InputError
from tests.analysis.fits import TWO, edit, make_fit, series


def test_columns_match_a_known_distribution():
    def skew(draws):
        draws["omega"][:] = np.random.default_rng(1).gamma(4, 1, (4, 4000))

    table = edit(make_fit(series(TWO), TWO, sd=0.01, draws=4000), skew).summary(0.9)
    row, gamma = table.loc["omega"], stats.gamma(4)
    expected = [4, gamma.median(), 2, *gamma.interval(0.9)]
    np.testing.assert_allclose(row[["mean", "median", "sd", "lower", "upper"]], expected, rtol=0.03)
    assert row["mode"] == pytest.approx(3, abs=0.35)
    ends = row[["hdi_lower", "hdi_upper"]].to_numpy()
    assert np.diff(gamma.cdf(ends))[0] == pytest.approx(0.9, abs=0.01)
    assert gamma.pdf(ends[0]) == pytest.approx(gamma.pdf(ends[1]), abs=0.02)
    assert row["r_hat"] == pytest.approx(1, abs=0.01)
    np.testing.assert_allclose(table.loc[["period[1]", "period[2]"], "median"], [4, 10], rtol=0.01)


def test_both_modes_of_a_mixture_are_found():
    rng = np.random.default_rng(0)
    values = np.concatenate([rng.normal(5, 0.6, 2800), rng.normal(2, 0.6, 1200)])
    np.testing.assert_allclose(modes(values, 4000), [5, 2], atol=0.2)


@pytest.mark.parametrize("shape", ["normal", "uniform", "exponential"])
def test_noise_makes_no_second_mode(shape):
    draw = getattr(np.random.default_rng(0), shape)
    seconds = [modes(draw(size=500).repeat(8), 500)[1] for _ in range(50)]
    assert np.isfinite(seconds).sum() <= 1


def test_sharp_mode_near_a_bound_is_not_smoothed_onto_it():
    rng = np.random.default_rng(0)
    values = np.concatenate([rng.normal(6.7, 0.2, 2200), rng.uniform(6, 20, 1800)])
    assert modes(values, 400)[0] == pytest.approx(6.7, abs=0.1)


def test_mode_on_a_bound_stays_there():
    assert modes(np.random.default_rng(0).exponential(size=4000), 4000)[0] < 0.05


def test_chains_that_never_moved_are_still_summarised():
    assert make_fit(series(TWO), TWO).summary().loc["a", "mode"] == 2


@pytest.mark.parametrize("prob", [95, 0, "high"])
def test_bad_probability_is_refused(prob):
    with pytest.raises(InputError, match="between 0 and 1"):
        make_fit(series(TWO), TWO, sd=0.01).summary(prob)


@pytest.mark.parametrize("draws", [1, 2])
def test_a_trial_run_of_very_few_draws_is_summarised(draws):
    table = make_fit(series(TWO), TWO, sd=0.01, chains=1, draws=draws).summary()
    assert table.loc["a", "mode"] == pytest.approx(2, abs=0.1)
    assert table["r_hat"].isna().all()
