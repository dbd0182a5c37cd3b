import pickle

import arviz as az
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy.special import logsumexp
from statsmodels.tsa.filters.cf_filter import cffilter

import pymc_cycle as pc
from pymc_cycle.compat import dataset
from pymc_cycle.compiled.kernel import LOG_LIKELIHOOD
from pymc_cycle.sampling.evidence import cycle_evidence, log_evidence
from pymc_cycle.sampling.problem import prior_draws
from tests.trend_cycle.series import dated, economy, random_walk

LEVELS, GAP = economy()
SHORT = {"draws": 100, "tune": 100, "max_sweeps": 1200, "random_seed": 1, "progressbar": False}


@pytest.fixture(scope="module")
def fit():
    """Unadjusted levels with a crash, a gap, and a strike that a regressor marks."""
    t = np.arange(120)
    strike = dated((t == 30) * 1.0, name="strike")
    y = LEVELS * np.exp((np.resize([-3, 0, 1, 2], 120) - 4 * strike - 15 * (t == 100)) / 100)
    model = pc.TrendCycleModel(y, log=True, seasonal=True, regressors=strike, exclude="2005Q1")
    return model.fit(random_seed=1, progressbar=False, idata_kwargs={"log_likelihood": True})


def test_it_finds_the_parts_of_a_series_that_it_did_not_make(fit):
    parts, usual = fit.components(), np.arange(120) != 100
    assert fit.diagnose().converged
    assert "weak_cycle" not in {finding.code for finding in fit.diagnose().findings}
    # The band-pass filter is given the series without the seasons, the strike and the crash.
    rival = cffilter(100 * np.log(LEVELS), 6, 32)[0]
    assert parts["total"]["median"][usual].corr(GAP) > max(rival[usual].corr(GAP), 0.8)
    np.testing.assert_allclose(parts["seasonal"]["median"], np.resize([-3, 0, 1, 2], 120), atol=0.3)
    effect, period = fit.summary().loc["gamma[strike]"], fit.summary().loc["period[1]"]
    assert effect["lower"] < -4 < effect["upper"] < 0  # found, and told from no effect
    assert period["lower"] < 2 * np.pi / np.arccos(1.7 / 1.8) / 4 < period["upper"]
    assert np.median(fit._posterior.process.periods) / 4 == pytest.approx(period["median"])


def test_the_bands_cover_the_true_gap():
    covered = []
    for seed in range(6):  # one path misses for years on end, or not at all
        levels, gap = economy(seed=seed)
        band = pc.TrendCycleModel(levels, log=True)._sample(**SHORT).components(0.9)["total"]
        covered.append(gap.between(band["lower"], band["upper"]))
    assert 0.8 < np.mean(covered) < 0.97


def test_it_is_saved_and_pickled_whole(fit, tmp_path):
    fit.save(tmp_path / "fit.nc")
    assert fit.model.pymc_model.observed_RVs
    for copy in (pc.load(tmp_path / "fit.nc"), pickle.loads(pickle.dumps(fit))):
        assert isinstance(copy.model, pc.TrendCycleModel) and copy.model.priors == fit.model.priors
        pd.testing.assert_frame_equal(copy.components(), fit.components())
        assert copy._posterior.stats.attrs["log_bayes_factor"] > 3


@pytest.mark.filterwarnings("ignore:Estimated shape parameter")
def test_loo_takes_a_series_with_gaps(fit):
    terms = dataset(fit.idata, "log_likelihood")["y"]
    assert terms.shape[2] == 119
    assert np.isfinite(az.loo(fit.idata, pointwise=True).pareto_k).all()


@pytest.mark.parametrize(
    ("y", "options"),
    [
        (dated(LEVELS.to_numpy()[:60], "M"), {"log": True, "cycles": 2, "order": 1}),
        (dated(GAP.to_numpy()[::4], "Y"), {"robust": False}),
        (LEVELS.to_numpy()[:40], {"cycles": 0}),
    ],
)
def test_every_result_and_figure_works(y, options):
    fit = pc.TrendCycleModel(y, **options)._sample(**SHORT)
    tables = [fit.components(filtered=True), fit.states(), fit.residuals(), fit.forecast(3).series]
    tables += [fit.predict_one_step(), fit.predict_free_running()]
    tables += [fit.impulse_response(fit.model.spec.data.index[9])]
    figures = [fit.plot_components, fit.plot_states, fit.plot_spectrum, fit.plot_acf]
    if fit.model.spec.cycles:
        tables += [fit.clock(), fit.phase_probabilities(), fit.turning_points().probabilities]
        figures += [fit.plot_clock]
    assert all(np.isfinite(table).all(axis=None) for table in tables)
    assert all(np.size(figure()) for figure in figures)
    plt.close("all")


def test_a_random_walks_gap_is_called_a_description_and_still_shown():
    fits = [pc.TrendCycleModel(random_walk(seed, 80))._sample(**SHORT) for seed in range(5)]
    weak = [f for f in fits if "weak_cycle" in {x.code for x in f.diagnose().findings if x.grave}]
    assert len(weak) >= 4
    assert "description" in weak[0].present_phase().loc["total", "doubt"]
    assert weak[0].components()["total"]["median"].std() > 0


def plain_monte_carlo(spec):
    draws = prior_draws(spec, 100_000, np.random.default_rng(0))
    return logsumexp(spec.kernel().evaluate(draws, [LOG_LIKELIHOOD])) - np.log(100_000)


def test_the_bayes_factor_and_the_evidence_equal_plain_monte_carlo():
    y = LEVELS[:24]
    model = pc.TrendCycleModel(y, log=True, trending=True)
    own, plain = plain_monte_carlo(model.spec), plain_monte_carlo(model.spec.without_cycles())
    assert cycle_evidence(model.spec, 1)["log_bayes_factor"] == pytest.approx(own - plain, abs=0.4)
    # A density of the levels is that of 100 ln y times the slope of that function.
    jacobian = np.log(100 * (np.log(y + 1e-4) - np.log(y)) / 1e-4).sum()
    stats = model.fit(random_seed=1, progressbar=False)._posterior.stats
    evidence = log_evidence(model.spec, stats, np.random.default_rng(0))
    assert evidence.value == pytest.approx(own + jacobian, abs=0.4)


def test_evidence_tells_a_regular_cycle_from_one_that_shocks_drive():
    rng = np.random.default_rng(0)
    regular = dated(2 * np.sin(0.4 * np.arange(120)) + rng.normal(0, 0.5, 120))
    for y, kind in ((regular, pc.CycleModel), (GAP, pc.TrendCycleModel)):
        models = [pc.CycleModel(y, cycles=1), pc.TrendCycleModel(y)]
        assert isinstance(pc.select(models, random_seed=1, progressbar=False).fit.model, kind)
