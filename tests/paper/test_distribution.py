import json

import numpy as np
import pymc as pm
import pytensor.tensor as pt
import pytest
from scipy import stats

import pymc_cycle as pc
from pymc_cycle.compat import dataset, inference_data
from tests import oracle
from tests.cases import TRUTH, easy_series, own_model

pytestmark = pytest.mark.usefixtures("interpreted")
RICH = {
    **{"a": 1.3, "q": [1, -0.9], "lam": [0.42, 0.14], "p": [5.5, -9.0], "phi": [0.6, -0.3]},
    **{"A0": [0.3, -0.2], "alpha_A": 0.15, "alpha_P": -0.25, "omega": 1.1},
    **{"phi_L": 0.7, "alpha_L": 0.4},
}


def terms(y, **x):
    return pm.logp(pc.StochasticCycle.dist(**x, shape=len(y)), y).eval()


@pytest.mark.parametrize("case", range(3))
def test_log_likelihood_equals_the_reference(shared, poland, case):
    reference = json.loads((shared / "reference" / "loglik.json").read_text())["cases"][case]
    x = reference["parameters"]
    mu = np.polynomial.polynomial.polyval(np.arange(1, 49) / 48, x.pop("beta"))
    found = terms(poland.to_numpy(), **x, mu=mu)
    assert found.shape == (48,)
    assert found.sum() == pytest.approx(reference["loglik"], abs=1e-9, rel=0)


def test_gradient_equals_finite_differences():
    y = easy_series(30).to_numpy().copy()
    y[[7, 8]] = np.nan
    values = RICH | {"mu": 1.0}
    symbols = {name: pt.tensor(name, shape=np.shape(value)) for name, value in values.items()}
    logp = pm.logp(pc.StochasticCycle.dist(**symbols, gain_limit=1e6, shape=30), y).sum()
    inputs = list(symbols.values())
    gradient = pm.compile(inputs, pt.grad(logp, inputs))(*map(np.float64, values.values()))
    for name, found in zip(values, gradient, strict=True):
        for index in np.ndindex(found.shape):
            nudge = np.zeros(found.shape)
            nudge[index] = 1e-6
            sides = [values | {name: values[name] + sign * nudge} for sign in (1, -1)]
            up, down = (oracle.log_likelihood(x, y, x["mu"]).sum() for x in sides)
            assert found[index] == pytest.approx((up - down) / 2e-6, rel=1e-5, abs=1e-5), name


def test_draws_filter_back_to_white_noise():
    mu = np.linspace(0, 2, 25)
    x = RICH | {"alpha_P": 0.1}
    draws = pm.draw(pc.StochasticCycle.dist(**x, mu=mu), 80, random_seed=1)
    eps = np.array([oracle.innovations(x, y, mu) for y in draws]) * np.sqrt(x["omega"])
    assert stats.kstest(eps.ravel(), "norm").pvalue > 0.01
    assert abs(np.mean(eps[:, 1:] * eps[:, :-1])) < 3 / np.sqrt(eps.size)


def test_the_gain_limit_is_a_wall_at_the_gain():
    y = easy_series(30).to_numpy()
    x = RICH | {"alpha_P": 1.0}
    gain = oracle.gain(x, y, 0, np.std(y, ddof=1), level=True)
    np.testing.assert_allclose(terms(y, **x, gain_limit=gain * 1.0001), terms(y, **x))
    assert terms(y, **x, gain_limit=gain * 0.9999).sum() == -np.inf


def test_a_users_model_predicts_and_keeps_a_term_per_date():
    y = easy_series(20)
    with own_model(y) as model:
        pm.Deterministic("one_step", pc.StochasticCycle.one_step_mean(model["growth"]))
        options = {"random_seed": 1}
        prior = pm.sample_prior_predictive(5, **options)
        draws = dataset(prior, "prior")
        free = pm.sample_posterior_predictive(draws, progressbar=False, **options)
        idata = inference_data({"posterior": draws})
        pm.compute_log_likelihood(idata, progressbar=False)
    assert dataset(prior, "prior_predictive")["growth"].shape == (1, 5, 20)
    assert dataset(free, "posterior_predictive")["growth"].shape == (1, 5, 20)
    sd = draws["precision"].to_numpy()[..., None] ** -0.5
    expected = stats.norm.logpdf(y.to_numpy(), draws["one_step"], sd)
    np.testing.assert_allclose(dataset(idata, "log_likelihood")["growth"], expected)


def test_gaps_add_no_term_and_no_variable():
    y = easy_series(20).to_numpy().copy()
    y[5] = np.nan
    with pm.Model() as model:
        pc.StochasticCycle("y", **TRUTH, mu=pm.Normal("mu"), observed=y)
    assert [variable.name for variable in model.free_RVs] == ["mu"]
    (found,) = model.compile_logp(model["y"], sum=False)({"mu": 1.0})
    assert found[5] == 0
    np.testing.assert_allclose(found, oracle.log_likelihood(TRUTH | {"A0": [0]}, y, 1.0))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"q": [1, 2]}, "one value per cycle"),
        ({"A0": [0, 0]}, "one value per lag"),
        ({"omega": [1, 2]}, "omega must be a scalar"),
        ({"lam": [4.0]}, "Nyquist"),
        ({"shape": None}, "shape=n"),
        ({"shape": (2, 10)}, "one series"),
        ({"gain_limit": 0.5}, "gain_limit"),
    ],
)
def test_bad_inputs_are_named(change, message):
    with pytest.raises(pc.InputError, match=message):
        pc.StochasticCycle.dist(**TRUTH | {"shape": 10} | change)
