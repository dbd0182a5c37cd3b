import arviz as az
import numpy as np
import pymc as pm
import pytensor
import pytest
import xarray as xr
from scipy import stats

import pymc_cycle as pc
from pymc_cycle.compat import dataset
from tests import oracle
from tests.cases import INTERPRETED, TRUTH, easy_series, own_model

QUIET = {"progressbar": False, "compute_convergence_checks": False, "nuts_sampler": "pymc"}


def assert_agree(first, second, names):
    """Means within 4 Monte Carlo standard errors, and spreads within 15%."""
    first, second = first[names], second[names]
    error = np.hypot(az.mcse(first), az.mcse(second))
    pooled = ("chain", "draw")
    for name in names:
        gap = first[name].mean(pooled) - second[name].mean(pooled)
        assert (abs(gap) < 4 * error[name]).all(), name
        np.testing.assert_allclose(first[name].std(pooled), second[name].std(pooled), rtol=0.15)


@pytest.mark.parametrize("logged", [True, False])
def test_gibbs_draws_follow_the_closed_form(logged):
    y = easy_series(12).to_numpy().copy()
    y[4] = np.nan
    with pm.Model() as model:
        rate = pm.HalfNormal("rate")
        tau = pm.Gamma("tau", 3, rate, **({} if logged else {"default_transform": None}))
        for name in ("first", "second"):
            pc.StochasticCycle(name, **TRUTH | {"omega": tau}, mu=1, observed=y)
        step = pc.ConjugatePrecision([tau], rng=1, compile_kwargs={**INTERPRETED})
    key = model.rvs_to_values[tau].name
    point = {"rate_log__": np.log(2.0), key: np.array(1.0)}
    draws = np.array([step.step(point)[0][key] for _ in range(400)])
    eps = oracle.innovations(TRUTH | {"A0": [0]}, y, 1)
    exact = stats.gamma(3 + 11, scale=1 / (2 + eps @ eps))
    assert stats.kstest(np.exp(draws) if logged else draws, exact.cdf).pvalue > 0.01


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("prior", "not a scalar pm.Gamma"),
        ("transform", "transform"),
        ("scaled", "not itself the precision"),
        ("mean", "'y' also depends"),
        ("child", "'other' also depends"),
        ("potential", "'penalty' also depends"),
    ],
)
def test_gibbs_refuses_a_draw_that_is_not_exact(change, message):
    with pm.Model():
        bounded = {"default_transform": pm.distributions.transforms.Interval(0, 2)}
        family = pm.LogNormal if change == "prior" else pm.Gamma
        tau = family("tau", 2, 1, **(bounded if change == "transform" else {}))
        x = TRUTH | {"omega": 2 * tau if change == "scaled" else tau}
        pc.StochasticCycle("y", **x, mu=tau if change == "mean" else 0, observed=easy_series())
        if change == "child":
            pm.Normal("other", tau=tau)
        if change == "potential":
            pm.Potential("penalty", -tau)
        with pytest.raises(pc.InputError, match=message):
            pc.ConjugatePrecision([tau])


@pytest.mark.slow
def test_the_papers_scheme_agrees_with_nuts_and_recovers_the_truth():
    # A longer series opens a funnel in the frequency, where NUTS diverges and is no reference.
    with own_model(easy_series(45)) as model:
        others = [variable for variable in model.free_RVs if variable.name != "precision"]
        steps = [pc.ConjugatePrecision([model["precision"]]), pc.BlockMetropolis(others)]
        options = {"chains": 2, "cores": 1, "random_seed": 1, **QUIET}
        paper = dataset(pm.sample(10_000, tune=4000, step=steps, **options), "posterior")
        options |= {"init": "adapt_diag", "compile_kwargs": {"mode": "NUMBA"}}
        options["target_accept"] = 0.9
        nuts = dataset(pm.sample(500, tune=300, **options), "posterior")
    truth = {"size": 3, "speed": 0.5, "shift": 2, "memory": 0.5, "push": 0.1, "drift": 0.1}
    truth |= {"precision": 4, "centre": 1}
    assert az.ess(nuts).to_dataarray().min() > 100
    assert_agree(paper, nuts, list(truth))
    for name, value in truth.items():
        low, high = paper[name].quantile([0.002, 0.998])
        assert low < value < high, name


def test_block_metropolis_learns_a_correlated_shape_and_then_freezes():
    covariance = np.array([[100, 0.99], [0.99, 0.01]])
    with pm.Model():
        x, w = pm.MvNormal("x", np.zeros(2), covariance), pm.Exponential("w", 1)
        step = pc.BlockMetropolis([x, w], blocks=[[x]], df=3)
        idata = pm.sample(8000, tune=3000, step=step, chains=2, cores=1, random_seed=1, **QUIET)
    draws, size = dataset(idata, "posterior"), dataset(idata, "sample_stats")["proposal_size"]
    np.testing.assert_allclose(np.cov(draws["x"].to_numpy().reshape(-1, 2).T), covariance, rtol=0.1)
    assert draws["w"].mean() == pytest.approx(1, abs=0.08)
    assert az.ess(draws)["x"].min() > 800
    assert (size == size.isel(draw=0)).all()


@pytest.mark.slow
def test_tempering_agrees_with_the_papers_scheme_on_the_same_pymc_model():
    # A large alpha_P opens a funnel in lam, which is no easy case for a random walk.
    priors = pc.Priors(alpha_P=pc.ScaledBeta(-0.15, 0.15))
    model = pc.CycleModel(easy_series(), periods=[(2.9, 3.4)], priors=priors)
    options = {"chains": 2, "cores": 1, "progressbar": False}
    paper = model._sample("paper", draws=12_000, tune=4000, random_seed=1, **options)
    fit = model.fit(random_seed=1)
    with model.pymc_model:
        step = pc.TemperedMetropolis(sweeps=20)
        by_hand = pm.sample(600, tune=600, step=step, random_seed=1, **options | QUIET)
    names = ["a", "lam", "beta", "rho", "A0", "alpha_A", "alpha_P", "omega"]
    for other in (paper.idata, by_hand):
        assert_agree(dataset(fit.idata, "posterior"), dataset(other, "posterior"), names)
    assert dataset(by_hand, "sample_stats")["round_trips"].sum("draw").min() > 10


@pytest.mark.parametrize("sampler", ["paper", "tempered"])
@pytest.mark.slow
def test_one_seed_gives_one_result_however_the_chains_are_run(sampler):
    model = pc.CycleModel(easy_series(20), cycles=1, priors=pc.Priors(gain_limit=None))
    before = np.random.get_bit_generator().state["state"]
    runs = []
    for how in ({"cores": 1}, {"cores": 2}, {"cores": 2, "mp_ctx": "spawn"}):
        options = {"draws": 20, "tune": 150, "chains": 2, "random_seed": 3, **how}
        if sampler == "paper":
            runs.append(model._sample("paper", **options, progressbar=False).idata)
        else:
            step = pc.TemperedMetropolis(sweeps=10, model=model.pymc_model)
            runs.append(pm.sample(step=step, model=model.pymc_model, **options, **QUIET))
    for run in runs[1:]:
        xr.testing.assert_equal(dataset(run, "posterior"), dataset(runs[0], "posterior"))
    omega = dataset(runs[0], "posterior")["omega"]
    assert (omega[0] != omega[1]).all()
    np.testing.assert_equal(np.random.get_bit_generator().state["state"], before)
    # Untuned, the size would stay at 0.1.
    if sampler == "paper":
        sizes = dataset(runs[0], "sample_stats")["proposal_size"].isel(draw=0)
        assert not np.isclose(sizes, 0.1).any()


@pytest.mark.slow
def test_single_precision_models_are_sampled():
    with pytensor.config.change_flags(floatX="float32"):
        model = pc.CycleModel(easy_series(20), cycles=1, priors=pc.Priors(gain_limit=None))
        options = {"draws": 20, "tune": 20, "chains": 1, "random_seed": 1, **QUIET}
        paper = model._sample("paper", compile_kwargs={**INTERPRETED}, **options).idata
        with model.pymc_model:
            built_in = pm.sample(step=pc.TemperedMetropolis(), **options)
        with own_model(easy_series(20)):
            own = pm.sample(step=pc.TemperedMetropolis(), **options)
        trend_cycle = pc.TrendCycleModel(easy_series(16), order=1, robust=False).pymc_model
        with pytensor.config.change_flags(cxx="", **INTERPRETED), trend_cycle:
            other = pm.sample(step=pc.TemperedMetropolis(), **options)
    runs = (paper, "omega"), (built_in, "omega"), (own, "precision"), (other, "sigma")
    for idata, name in runs:
        draws = dataset(idata, "posterior")[name]
        assert draws.dtype == "float32"
        assert draws.std() > 0
        assert 0.1 < draws.median() < 20
