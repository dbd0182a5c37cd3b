"""The compiled sampler's density is the PyMC model's."""

import numpy as np
import pymc as pm
import pytest
from scipy import stats

import pymc_cycle as pc
from pymc_cycle.compat import dataset
from pymc_cycle.sampling import target as compiled
from pymc_cycle.sampling.problem import prior_draws
from tests import oracle
from tests.cases import easy_series, quick_fit

Y = easy_series(36)
SIGNED = pc.Priors(a=pc.Normal(0, 2), q=pc.Normal(0, 1))
MODELS = {
    "default": {},
    "paper": {"priors": pc.Priors.paper(alpha_P=pc.ScaledBeta(-0.1, 0.3, 2, 5))},
    "no cycle": {"cycles": 0, "level": True},
    "one cycle": {"cycles": 1, "ar_order": 2, "priors": SIGNED},
    "everything": {
        **{"cycles": 3, "ar_order": 4, "trend": 2, "level": True, "exclude": "2002"},
        "regressors": np.random.default_rng(0).normal(size=(36, 2)),
    },
}


@pytest.mark.parametrize("options", MODELS.values(), ids=MODELS)
@pytest.mark.usefixtures("interpreted")
def test_the_kernel_scores_points_as_the_model_does(options):
    model = pc.CycleModel(Y, **options)
    step = pc.TemperedMetropolis(model=model.pymc_model)
    step.step(model.pymc_model.initial_point())
    target, spec, rng = step.chain.target, model.spec, np.random.default_rng(1)
    z = compiled.draw_coordinates(target, rng, 16) * 0.6
    logp, prior = model.pymc_model.compile_logp(), model.priors.omega
    differences = []
    for walker in compiled.scored(target, z):
        coordinates, ours = walker[None, : -compiled.SCORES], walker[-compiled.SCORES :].sum()
        point = step.point_at(coordinates)
        assert np.isfinite(logp(point)) == np.isfinite(ours)
        if np.isfinite(ours):
            omega = np.exp(point["omega_log__"])
            free = step.density.named(compiled.to_parameters(target, coordinates))
            process = spec.process(free | spec.derive(free, np) | {"omega": omega[None]}, rng)
            x = {name: value[0] for name, value in vars(process.x).items()}
            eps = oracle.innovations(x, spec.data.values, process.mu[0])
            shape = prior.shape + np.isfinite(spec.data.values).sum() / 2
            given = stats.gamma.logpdf(omega, shape, scale=1 / (1 / prior.scale + eps @ eps / 2))
            differences.append(logp(point) - ours - given - np.log(omega))
    assert len(differences) >= 3
    assert np.ptp(differences) < 1e-7


@pytest.mark.usefixtures("interpreted")
def test_a_fit_holds_the_models_variables():
    model = pc.CycleModel(Y, **MODELS["everything"])
    draws = dataset(quick_fit(model, chains=1).idata, "posterior").isel(draw=[0, 1])
    derived = pm.compute_deterministics(draws, model=model.pymc_model, progressbar=False)
    assert {*draws, "q"} == {*derived, *(variable.name for variable in model.pymc_model.free_RVs)}
    for name in ("q", "phi", "period"):
        np.testing.assert_allclose(draws[name], derived[name])
        assert draws[name].dims == derived[name].dims
    np.testing.assert_allclose(np.cos((draws["p"] - derived["p"]) * draws["lam"]), 1)


def test_folding_signs_and_phases_leaves_the_fitted_path_alone():
    spec = pc.CycleModel(Y, priors=SIGNED).spec
    free = prior_draws(spec, 50, np.random.default_rng(1)) | {"omega": np.ones(50)}
    raw = spec.dataset({name: 0.3 * x[None] for name, x in free.items()})
    folded = spec.identify(raw)
    assert (raw["a"] < 0).any() and (raw["q"] < 0).any()
    assert (folded["a"] > 0).all() and (folded["q"] > 0).all()
    before, after = (
        spec.process({n: x[n].values[0] for n in x}, np.random.default_rng(1)).paths.cycles
        for x in (raw, folded)
    )
    np.testing.assert_allclose(after, before, atol=1e-8)


def test_a_phase_that_straddles_the_cut_is_reported_in_one_piece():
    spec = pc.CycleModel(Y, cycles=1).spec
    draws = dataset(quick_fit(pc.CycleModel(Y, cycles=1)).idata, "posterior")
    noise = np.random.default_rng(1).normal(0, 0.1, draws["angle"].shape)
    draws["angle"] = draws["angle"].copy(data=np.angle(np.exp(1j * (np.pi + noise))))
    assert (spec.identify(draws)["p"] * draws["lam"]).std() == pytest.approx(noise.std())
