import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
import pytest

import pymc_cycle as pc
from pymc_cycle.compiled.kernel import LOG_LIKELIHOOD
from pymc_cycle.models.build import specification_of
from pymc_cycle.statespace import terms
from pymc_cycle.statespace.program import stacked
from tests.joint.economies import QUICK, at_prior_draws, economy

pytestmark = pytest.mark.filterwarnings("ignore::pymc_cycle.CycleWarning")
GDP, MONTHLY, _ = economy(4)
GDP.iloc[9] *= 0.9
SMALL = {"trends": ["stable", "stable"], "spans": [3, 1], "lam": 0.2, "rho": 0.7, "order": 1}


def model(**options):
    production = pc.Indicator(MONTHLY["production"], trend="growing")
    indicators = {"production": production, "survey": MONTHLY["survey"][5:-1]}
    return pc.TrendCycleModel(GDP[:-1], log=True, indicators=indicators, trending=True, **options)


@pytest.mark.parametrize(
    "options",
    [pytest.param({}, marks=pytest.mark.slow), {"robust": False, "breaks": "2001Q3", "order": 1}],
)
def test_the_scan_and_its_gradient_equal_the_kernel(options, interpreted):
    ours = model(**options)
    spec, built, posterior = ours.spec, ours.pymc_model, at_prior_draws(ours)._posterior
    assert specification_of(built) is spec
    free = {p.name: posterior.pooled(p.name) for p in spec.free}
    variables = [built[name] for name in free]
    logp = pm.logp(built["series"], spec.values).sum()
    function = pytensor.function(variables, [logp, *pytensor.grad(logp, variables)])
    value, *slopes = function(*(x[0] for x in free.values()))
    rng, step = np.random.default_rng(0), np.array([0, 1e-6, -1e-6])
    along = {name: rng.normal(size=x[0].shape) * x[0] for name, x in free.items()}
    moved = {name: x + np.multiply.outer(step, along[name]) for name, x in free.items()}
    at, above, below = spec.kernel().evaluate(moved, [LOG_LIKELIHOOD])[0]
    assert value == pytest.approx(at, abs=1e-8)
    slope = sum(np.sum(x * y) for x, y in zip(slopes, along.values(), strict=True))
    assert slope == pytest.approx((above - below) / 2e-6, rel=1e-5)


def test_draws_follow_the_density(interpreted):
    y = pc.CommonCycle.dist(**SMALL, loading=[1, -2], sigma_noise=0.1, mu=[5, 0], shape=(900, 2))
    table = pm.draw(y, random_seed=0)
    assert np.isnan(table[:, 0]).tolist() == [True, True, False] * 300
    assert table[:, 1].std() == pytest.approx(2, rel=0.15)
    assert np.corrcoef(table[2::3, 0], table[:, 1].reshape(-1, 3).mean(axis=1))[0, 1] < -0.98
    assert np.nanmean(table[:, 0]) == pytest.approx(5, abs=0.25)


def test_from_pymc_gives_what_the_fit_gives(interpreted, tmp_path):
    ours = model()
    fit = at_prior_draws(ours, 8)
    pc.CycleFit.from_pymc(fit.idata, ours.pymc_model, log=True).save(tmp_path / "own.nc")
    own = pc.load(tmp_path / "own.nc")
    assert own.components().to_numpy() == pytest.approx(fit.components().to_numpy())
    assert own.nowcast().series.to_numpy() == pytest.approx(fit.nowcast().series.to_numpy())
    assert own.indicators()["lead"].to_numpy() == pytest.approx(fit.indicators()["lead"])


def test_terms_and_their_gradient_compile_with_numba():
    (a, b), x = terms.inputs({"x": 2})["x"], pt.vector(shape=(2,))
    total = stacked([a**1.5 / b, terms.sin(a) * terms.cos(b) - b**0.5, 2.0], {"x": x}).sum()
    found = pytensor.function([x], [total, pytensor.grad(total, x)], mode="NUMBA")([1.0, 4.0])
    assert found[0] == pytest.approx(0.25 + np.sin(1) * np.cos(4))
    slopes = 0.375 + np.cos(1) * np.cos(4), -1 / 16 - np.sin(1) * np.sin(4) - 0.25
    assert found[1] == pytest.approx(slopes)


def test_misplaced_values_and_wrong_lengths_are_refused():
    with (
        pm.Model(),
        pytest.raises(pc.InputError, match="Column 0 of observed has a value in row 0"),
    ):
        pc.CommonCycle("y", **SMALL, loading=1, sigma_noise=1, observed=np.ones((9, 2)))
    with pytest.raises(pc.InputError, match="loading has 3 values"):
        pc.CommonCycle.dist(**SMALL, loading=[1, 2, 3], sigma_noise=1, shape=(9, 2))


@pytest.mark.slow
def test_an_addition_to_the_pymc_model_runs_on_the_kernel():
    ours = model(robust=False, order=1)
    with ours.pymc_model as built:
        pm.Normal("view", built["drift"], 0.01, observed=0.9)
    fit = ours.fit(random_seed=0, **QUICK | {"max_sweeps": 1500})
    assert fit.summary()["mean"]["drift"] == pytest.approx(0.9, abs=0.03)


@pytest.mark.slow
def test_nuts_agrees_with_the_default_sampler():
    plans = {"tempered": {}, "nuts": {"chains": 1, "tune": 150, "draws": 150}}
    options = {"cores": 1, "random_seed": 0, "progressbar": False}
    fits = pc.compare_samplers(model(robust=False, order=1), plans, **options).fits
    ours, nuts = (fits[name].summary() for name in plans)
    assert (abs(ours["median"] - nuts["median"]) < 0.6 * ours["sd"]).all()
