"""The tempered sampler in models that the package did not build."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
import pytest
import xarray as xr
from scipy import stats

import pymc_cycle as pc
from pymc_cycle.compat import dataset
from pymc_cycle.models.build import specification_of
from pymc_cycle.models.paper.distribution import StochasticCycleRV
from pymc_cycle.sampling.group import ChainGroup
from pymc_cycle.sampling.model_density import ModelDensity
from tests.cases import INTERPRETED, TRUTH, easy_series, own_model

QUIET = {"progressbar": False, "compute_convergence_checks": False, "random_seed": 1}


def sample(model, step, draws=600, **options):
    options = {"tune": draws, "chains": 2, "cores": 1, **QUIET} | options
    return dataset(pm.sample(draws, step=step, model=model, **options), "posterior")


def assert_follows(draws, law):
    assert stats.kstest(np.ravel(draws), law.cdf).pvalue > 0.001


def assert_equals_logp(model):
    compiled = ModelDensity(model)
    points = np.random.default_rng(1).normal(size=(12, compiled.graph.size)) * 0.6
    with pytensor.config.change_flags(cxx="", **INTERPRETED):
        logp = model.compile_logp()
        expected = np.array([logp(compiled.graph.split(point)) for point in points])
    np.testing.assert_allclose(compiled.logp(points), expected, rtol=1e-7)
    return expected


@pytest.mark.slow
def test_the_density_equals_the_models_own_with_gaps_and_a_gain_limit():
    y = easy_series(24).to_numpy().copy()
    y[[0, 7]] = np.nan
    with pm.Model() as model:
        lam, size = pm.Uniform("lam", 0.1, 1, shape=2), pm.HalfNormal("size", 2)
        pc.StochasticCycle(
            "y",
            **{"a": size, "alpha_A": 0.1, "alpha_P": pm.Laplace("drift", 0, 0.1), "omega": 2},
            **{"q": [1, 0.5], "lam": lam, "p": [1, 2], "phi": [0.5, -0.2]},
            **{"phi_L": 0.5, "alpha_L": 0.4, "L0": 0.3},
            mu=size * pm.Data("x", np.linspace(0, 1, 24)),
            gain_limit=1.5,
            observed=y,
        )
    assert 0 < np.isinf(assert_equals_logp(model)).sum() < 10  # both sides of the limit


@pytest.mark.slow
def test_the_density_equals_the_models_own_with_several_series():
    y = easy_series(6).to_numpy()
    with pm.Model() as model:
        size = pm.HalfNormal("size", 2)
        pc.TrendCycle(
            "first",
            **{"lam": 0.4, "rho": 0.8, "sigma_cycle": size, "sigma_noise": 0.5, "order": 1},
            **{"sigma_start": 2, "drift": pm.Normal("drift"), "nu": 3 + size, "noise_share": 0.4},
            mu=np.arange(6.0),
            observed=y,
        )
        pc.TrendCycle("second", sigma_noise=size, sigma_slow=0.3, mu=1, observed=y[:4])
        pc.StochasticCycle("third", **TRUTH | {"a": size}, observed=y)
        pm.Poisson("counts", size, observed=[2, 4])
    assert np.isfinite(assert_equals_logp(model)).all()


def test_a_model_with_none_of_our_distributions_and_data_that_change():
    rng = np.random.default_rng(1)
    with pm.Model() as model:
        # An improper prior, far from its posterior; and two modes that only tempering joins.
        y = pm.Data("y", rng.normal(500, 1, 9))
        pm.Normal("seen", pm.Flat("mean"), 1, observed=y, shape=y.shape)
        x = pm.Normal("x", 0, 3)
        pm.Potential("modes", pt.logaddexp(-200 * (x - 3) ** 2, np.log(3) - 200 * (x + 3) ** 2))
        pm.VonMises("angle", 3, 2)
        step = pc.TemperedMetropolis(sweeps=50)
    for _ in range(2):
        draws, data = sample(model, step), y.get_value()
        assert_follows(draws["mean"], stats.norm(data.mean(), len(data) ** -0.5))
        assert_follows(np.angle(np.exp(1j * (draws["angle"].to_numpy() - 3))), stats.vonmises(2))
        assert (draws["x"] < 0).mean() == pytest.approx(0.75, abs=0.06)
        pm.set_data({"y": rng.normal(-20, 1, 25)}, model=model)


@pytest.mark.slow
def test_one_seed_gives_one_result_in_any_process():
    model = own_model(easy_series(20))
    step = pc.TemperedMetropolis(sweeps=10, model=model)
    ways = {"cores": 1}, {"cores": 2, "mp_ctx": "fork"}, {"cores": 2, "mp_ctx": "spawn"}
    first, *others = (sample(model, step, 20, **way) for way in ways)
    for other in others:
        xr.testing.assert_equal(first, other)
    assert (first["size"][0] != first["size"][1]).all()


def test_a_kernel_that_differs_from_the_models_logp_is_refused(monkeypatch):
    right = StochasticCycleRV.kernel
    monkeypatch.setattr(StochasticCycleRV, "kernel", lambda op, node, y: right(op, node, y + 0.01))
    with pytest.raises(pc.InputError, match="where the model's own is"):
        pc.TemperedMetropolis(model=own_model(easy_series(20)))


@pytest.mark.parametrize(
    ("addition", "message"),
    [
        (lambda x: pm.Poisson("count", 3), r"\['count'\] are discrete"),
        (lambda x: pm.Potential("never", pt.switch(x > 50, 0, -np.inf)), "density is zero"),
        (
            lambda x: pm.Normal(
                "y", x, observed=pm.Minibatch(np.ones(9), batch_size=3), total_size=9
            ),
            "itself random",
        ),
    ],
)
def test_what_cannot_be_tempered_is_refused(addition, message):
    with pm.Model():
        addition(pm.Normal("x"))
        with pytest.raises(pc.InputError, match=message):
            pc.TemperedMetropolis()


def test_only_an_unchanged_model_is_left_uncompiled():
    model = pc.CycleModel(easy_series(), level=True)
    built = model.pymc_model
    with built:
        pm.Deterministic("double", 2 * built["a"])
    for same in (built, built.copy(), pickle.loads(pickle.dumps(model)).pymc_model.copy()):
        assert pc.TemperedMetropolis(model=same).compiled is None
    changed = [
        pm.do(built, {"a": 1.0}),
        pm.observe(built, {"a": 1.0}),
        pm.observe(built, {"y": easy_series(random_seed=2).to_numpy()}),
        pm.model.transform.conditioning.remove_value_transforms(built),
        built.copy(),
        built.copy(),
    ]
    pm.Potential("z", -changed[-1]["a"], model=changed[-1])
    with changed[-2]:
        pm.Normal("z")
    assert not any(map(specification_of, changed))
    with pytest.raises(pc.InputError, match="all the model's variables"):
        pc.TemperedMetropolis([built["a"]], model=built)


@pytest.mark.slow
def test_fit_honours_additions_and_judges_them(tmp_path):
    model = pc.CycleModel(easy_series(30), periods=[(2.9, 3.4)], priors=pc.Priors(gain_limit=None))
    with model.pymc_model as built:
        built.add_coord("survey", ["firms", "households"])
        mood = pm.Normal("mood", 0, 1, dims="survey")
        pm.Normal("answers", mood, 1, observed=[2.0, -2.0], dims="survey")
        pm.Potential("large", pt.switch(built["a"] > TRUTH["a"] + 0.5, 0, -np.inf))
        pm.Deterministic("gap", mood[0] - mood[1])
    fit = model.fit(random_seed=1, progressbar=False, idata_kwargs={"log_likelihood": True})
    draws = dataset(fit.idata, "posterior")
    assert draws["a"].min() > TRUTH["a"] + 0.5
    assert_follows(draws["gap"][:, ::4], stats.norm(2, 1))
    assert set(dataset(fit.idata, "observed_data")) == {"y", "answers"}
    terms = dataset(fit.idata, "log_likelihood")
    assert set(terms) == {"y", "answers"}
    np.testing.assert_allclose(terms["answers"], stats.norm.logpdf([2, -2], draws["mood"]))
    fit.save(tmp_path / "fit.nc")
    again = pc.load(tmp_path / "fit.nc")
    assert again.summary().loc["mood[firms]", "mean"] == pytest.approx(1, abs=0.1)
    assert again.diagnose().converged
    dataset(fit.idata, "posterior")["mood"].to_numpy()[0] += 1
    assert not pc.CycleFit(model, fit.idata, fit.run).diagnose().converged


def test_chains_share_no_starting_point():
    with pm.Model() as model:
        pm.Normal("y", pm.Laplace("centre", 0, 1), 1, observed=[0.3])
    with ThreadPoolExecutor(1) as pool:
        group = ChainGroup(ModelDensity(model).density(), 4, 1, pool, print)
    known = [set(chain.tuning.history[0, :, 0].flat) for chain in group.chains]
    assert len(set.union(*known)) == sum(map(len, known)) >= 4 * 16
