import subprocess
import sys

import numpy as np
import pymc as pm
import pytest
import xarray as xr
from pymc.model.transform.conditioning import remove_value_transforms
from scipy import stats

import pymc_cycle as pc
from pymc_cycle.compat import dataset
from pymc_cycle.sampling.chain import TemperedChain
from pymc_cycle.sampling.convergence import convergence_table, is_converged
from pymc_cycle.sampling.problem import density_of
from pymc_cycle.sampling.starts import dispersed_starts
from pymc_cycle.sampling.target import make_target
from pymc_cycle.sampling.until_converged import first_plan
from tests.benchmarks import calibration
from tests.cases import easy_series, gains, quick_fit


def test_the_default_fit_converges_on_the_polish_series(poland):
    fit = pc.CycleModel(poland, cycles=2).fit(random_seed=1)
    assert fit.diagnose().converged
    assert fit.summary().loc["period[1]", "median"] == pytest.approx(3.69, abs=0.1)
    assert gains(fit).max() <= 3


@pytest.mark.slow
def test_the_papers_sampler_says_that_it_has_not_converged(poland):
    model = pc.CycleModel(poland, priors=pc.Priors.paper())
    with pytest.warns(pc.ConvergenceWarning, match="R-hat"):
        fit = model.fit("paper", draws=500, tune=500, blocks=[["lam", "p"]], df=4, random_seed=1)
    assert not fit.diagnose().converged


@pytest.mark.slow
@pytest.mark.parametrize("nuts_sampler", ["pymc", "nutpie"])
def test_nuts_finds_the_easy_cycle(nuts_sampler):
    model = pc.CycleModel(easy_series(30), periods=[(2.9, 3.4)], priors=pc.Priors(gain_limit=None))
    options = {"draws": 40, "tune": 100, "chains": 1, "progressbar": False, "random_seed": 1}
    with pytest.warns(pc.ConvergenceWarning):
        fit = model.fit("nuts", nuts_sampler=nuts_sampler, **options)
    assert fit.summary().loc["period[1]", "median"] == pytest.approx(np.pi, abs=0.25)
    assert "diverging" in dataset(fit.idata, "sample_stats")


def test_threads_do_not_change_the_draws_and_the_recorded_seed_repeats_them():
    model = pc.CycleModel(easy_series())
    first = quick_fit(model, cores=1, random_seed=np.random.default_rng(5), max_sweeps=20_000)
    again = quick_fit(model, cores=2, random_seed=first.run.random_seed, max_sweeps=20_000)
    xr.testing.assert_equal(dataset(first.idata, "posterior"), dataset(again.idata, "posterior"))
    assert 2000 < first.run.sweeps <= 20_000  # it was lengthened, within the budget
    assert dataset(first.idata, "posterior").sizes["draw"] == 50


def test_more_draws_do_not_cut_the_tuning():
    density = density_of(pc.CycleModel(easy_series()).spec)
    for budget in (30_000, 10**6):
        usual, many = (first_plan(density, draws, 1000, budget) for draws in (1000, 10_000))
        assert many.tuning == usual.tuning >= 10_000
        assert many.tuning + many.draws * many.spacing <= budget


def test_few_draws_stop_early_and_say_that_they_are_few(poland):
    with pytest.warns(pc.ConvergenceWarning, match=r"100\s+kept\s+draws\s+each\s+are\s+too\s+few"):
        fit = pc.CycleModel(poland).fit(draws=100, tune=100, random_seed=1)
    assert fit.run.sweeps < 100_000
    assert dataset(fit.idata, "sample_stats").sizes["draw"] == 100
    assert "max_sweeps" not in str(fit.diagnose())


def test_a_model_loads_none_of_the_libraries_that_are_slow_to_import():
    slow = {"pymc", "arviz", "matplotlib", "scipy.stats", "statsmodels"}
    code = f"import sys, pymc_cycle as pc; pc.CycleModel; print({slow} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_a_users_deterministic_reaches_the_posterior():
    model = pc.CycleModel(easy_series())
    with model.pymc_model:
        pm.Deterministic("sigma", model.pymc_model["omega"] ** -0.5)
    draws = dataset(quick_fit(model).idata, "posterior")
    np.testing.assert_allclose(draws["sigma"], draws["omega"] ** -0.5)


def test_every_chain_of_the_step_tunes_and_then_freezes():
    model = pc.CycleModel(easy_series(20), cycles=1).pymc_model
    step, seen = pc.TemperedMetropolis(sweeps=20, model=model), []
    pm.sample(
        **{"draws": 5, "tune": 20, "chains": 2, "cores": 1, "step": step, "model": model},
        callback=lambda trace, draw: seen.append(step.chain.tuning.powers),
        compute_convergence_checks=False,
        random_seed=1,
    )
    for chain in np.reshape(seen, (2, 25, -1)):
        assert (chain[0] != chain[19]).any()
        assert (chain[20:] == chain[20]).all()


def test_the_hottest_walker_samples_the_prior_under_the_fitted_mixture():
    priors = pc.Priors(gain_limit=None, alpha_P=pc.ScaledBeta(-0.1, 0.1))
    target = make_target(density_of(pc.CycleModel(easy_series(16), cycles=1, priors=priors).spec))
    rng = np.random.default_rng(1)
    chain = TemperedChain(target, rng)
    for sweeps in (1000, 8000):
        chain.advance(1, sweeps, rng)
        chain.adapt(rng)
    hottest = []
    for _ in range(1000):
        chain.advance(1, 60, rng)
        hottest.append(chain.ladder.walkers[-1, :4, -1].copy())
    log_a, logit_lam, angle, beta = np.transpose(hottest)
    pairs = [(np.exp(log_a), stats.halfnorm), (logit_lam, stats.logistic), (beta, stats.norm)]
    for values, law in [*pairs, (angle, stats.uniform(-np.pi, 2 * np.pi))]:
        assert stats.kstest(values, law.cdf).pvalue > 0.002


@pytest.mark.usefixtures("interpreted")
def test_starts_are_dispersed_and_have_positive_density():
    model = pc.CycleModel(easy_series(30), level=True)
    starts = dispersed_starts(model.spec, 4, np.random.default_rng(1))
    assert len({float(start["a"]) for start in starts}) == 4
    pymc_model = remove_value_transforms(model.pymc_model)
    logp = pymc_model.compile_logp()
    assert all(np.isfinite(logp(start)) for start in starts)


def test_converged_needs_four_agreeing_chains():
    omega = np.random.default_rng(1).normal(size=(4, 500))
    for shift, chains, expected in ((0, 4, True), (0, 3, False), (1, 4, False)):
        values = (omega + shift * np.eye(4, 1))[:chains]
        table = convergence_table({"omega": values})
        assert is_converged(table, chains) is expected


@pytest.mark.parametrize("study", calibration.STUDIES)
@pytest.mark.slow
def test_small_calibration(study):
    ranks = calibration.ranks(study, range(20), effort=0.2)
    assert calibration.uniformity(ranks).min() > 0.01 / ranks.shape[1]
