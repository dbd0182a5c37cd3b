import numpy as np
import pandas as pd
import pymc as pm
import pytensor
import pytensor.tensor as pt
import pytest
from scipy import stats

import pymc_cycle as pc
from pymc_cycle.compiled.kernel import LOG_LIKELIHOOD
from pymc_cycle.models.trend_cycle.kernel import make_kernel, run_filter
from pymc_cycle.models.trend_cycle.values import VECTORS
from pymc_cycle.sampling.problem import prior_draws
from tests.trend_cycle import oracle

Y = oracle.series(24)
ROBUST = oracle.FORMS["default"]._replace(robust=True, lasting=True)
pytestmark = pytest.mark.usefixtures("interpreted")


def arguments(form, x):
    absent = VECTORS * (not form.cycles)
    absent += ("drift", "sigma_level", "sigma_start") * (not form.trending)
    absent += ("sigma_seasonal", "sigma_pattern") * (not form.seasons)
    absent += ("nu", "alpha_h", "phi_h", "noise_share") * (not form.robust)
    absent += ("lasting_share",) * (not form.lasting)
    shape = {"order": form.order, "seasons": form.seasons or None}
    return {name: value for name, value in x.items() if name not in absent} | shape


@pytest.mark.parametrize(
    ("name", "robust", "lasting", "changes"),
    [(name, i % 2 == 0, i % 2 == 0, {}) for i, name in enumerate(oracle.FORMS)]
    + [("default", True, False, {}), ("stationary", True, True, {})]
    + [("seasonal", True, True, {"sigma_level": 0.0, "sigma_noise": 0.0})],
)
def test_each_dates_term_equals_the_oracle_and_their_sum_the_kernel(name, robust, lasting, changes):
    form, mu = (
        oracle.FORMS[name]._replace(robust=robust, lasting=lasting),
        np.cos(np.arange(len(Y))),
    )
    x = oracle.values(form, **changes)
    terms = pm.logp(pc.TrendCycle.dist(**arguments(form, x), mu=mu), Y).eval()
    np.testing.assert_allclose(terms, oracle.run(Y - mu, form, x).terms, rtol=0, atol=1e-8)
    inputs = vars(oracle.repeated(x, 1)) | {"mu": mu[None]}
    compiled = make_kernel(Y, None, form).evaluate(inputs, [LOG_LIKELIHOOD]).item()
    assert compiled == pytest.approx(terms.sum(), abs=1e-8)


@pytest.mark.slow
def test_the_gradient_equals_the_oracles_differences():
    x = {name: float(np.squeeze(value)) for name, value in oracle.values(ROBUST).items()}
    free = {name: pt.dscalar(name) for name in arguments(ROBUST, x) if name in x}
    total = pm.logp(pc.TrendCycle.dist(**free, shape=len(Y)), Y).sum()
    slopes = pt.stack(pt.grad(total, list(free.values())))
    found = slopes.eval({free[name]: x[name] for name in free})

    def moved(name, step):
        values = oracle.values(ROBUST)
        return oracle.run(Y, ROBUST, values | {name: values[name] + step}).terms.sum()

    expected = [(moved(name, 1e-6) - moved(name, -1e-6)) / 2e-6 for name in free]
    np.testing.assert_allclose(found, expected, rtol=1e-4, atol=1e-5)


@pytest.mark.parametrize("robust", [False, True])
def test_draws_have_the_errors_that_the_likelihood_expects(robust):
    form, n = oracle.FORMS["seasonal"]._replace(robust=robust, lasting=robust), 1200
    x = oracle.values(form, nu=3.0)
    series = pc.TrendCycle.dist(**arguments(form, x), mu=5, shape=n)
    y = pm.draw(series, random_seed=1)
    record = run_filter(y, form, oracle.repeated(x, 1), np.full((1, n), 5.0), np.empty((1, 0)))
    errors = (record.error / np.sqrt(record.variance))[:, 0]
    right, wrong = (stats.t(3), stats.norm) if robust else (stats.norm, stats.t(3))
    assert stats.kstest(errors, wrong.cdf).pvalue < 0.01 < stats.kstest(errors, right.cdf).pvalue


@pytest.mark.parametrize("precision", ["float64", "float32"])
@pytest.mark.parametrize(
    "options",
    [
        {"log": True, "seasonal": True, "cycles": 2},
        {"trending": False, "order": 1, "robust": False},
    ],
)
def test_the_pymc_model_has_the_likelihood_of_the_fits_kernel(options, precision):
    y = np.exp(Y / 100) if "log" in options else np.diff(Y, prepend=0).clip(-2, 2)
    y = pd.Series(y, pd.period_range("2000Q1", periods=len(Y), freq="Q"))
    regressors = np.random.default_rng(0).normal(3, 1, (len(y.loc[y.first_valid_index() :]), 2))
    model = pc.TrendCycleModel(y, regressors=regressors, **options)
    draw = prior_draws(model.spec, 1, np.random.default_rng(1))
    expected = model.spec.kernel().evaluate(draw, [LOG_LIKELIHOOD]).item()
    with pytensor.config.change_flags(floatX=precision):
        built = model.pymc_model
        point = {built[name]: np.asarray(x[0], built[name].dtype) for name, x in draw.items()}
        terms = pm.logp(built["y"], model.spec.modelled.values, warn_rvs=False)
        found = terms.sum().eval(point)
    assert found == pytest.approx(expected, rel=1e-10 if precision == "float64" else 1e-4)


def test_one_step_means_use_the_observations():
    x = oracle.values(ROBUST)
    with pm.Model():
        y = pc.TrendCycle("y", **arguments(ROBUST, x), observed=Y)
        mean = pc.TrendCycle.one_step_mean(y).eval()
        with pytest.raises(pc.InputError, match="observed="):
            pc.TrendCycle.one_step_mean(pm.Normal("other", observed=1.0))
    record = run_filter(Y, ROBUST, oracle.repeated(x, 1), np.zeros((1, len(Y))), np.empty((1, 0)))
    np.testing.assert_allclose(mean, record.prediction[:, 0], atol=1e-9)


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"lam": 0.2}, "also needs"),
        ({"drift": 0.5}, "sigma_start"),
        ({"seasons": 4}, "sigma_pattern"),
        ({"alpha_h": 0.1}, "nu"),
        ({"lam": [0.2, 0.4], "rho": 0.5, "sigma_cycle": 1}, "one value per cycle"),
        ({"lam": 8, "rho": 0.5, "sigma_cycle": 1}, "Nyquist"),
        ({"order": 3}, "1 or 2"),
        ({"shape": (2, 20)}, "one series"),
    ],
)
def test_bad_inputs_are_named(inputs, message):
    with pytest.raises(pc.InputError, match=message):
        pc.TrendCycle.dist(**{"sigma_noise": 1, "shape": 20} | inputs)
