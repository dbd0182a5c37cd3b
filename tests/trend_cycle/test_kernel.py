import numpy as np
import pytest
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

from pymc_cycle.compiled.kernel import LOG_LIKELIHOOD, LOG_PRIOR
from pymc_cycle.models.trend_cycle.kernel import make_kernel, run_filter
from pymc_cycle.models.trend_cycle.smoother import Smoother, System
from tests.trend_cycle import oracle

Y = oracle.series()
GAUSSIAN = pytest.mark.parametrize("form", oracle.FORMS.values(), ids=oracle.FORMS)
ROBUST = pytest.mark.parametrize(
    "form",
    [form._replace(robust=True, lasting=True) for form in oracle.FORMS.values()]
    + [oracle.FORMS[name]._replace(robust=True) for name in ("default", "no cycle")],
    ids=[*oracle.FORMS, "format 2", "format 2 with no cycle"],
)


class NoShocks:
    """With no shocks mixed in, a draw of the states is their mean."""

    standard_normal = staticmethod(np.zeros)


def log_likelihood(y, form, x):
    return make_kernel(y, None, form).evaluate(vars(oracle.repeated(x, 1)), [LOG_LIKELIHOOD]).item()


def smoother(form, x, draws, rng):
    values = oracle.repeated(x, draws)
    record = run_filter(Y, form, values, np.zeros((draws, len(Y))), np.empty((draws, 0)))
    rest = np.tile((Y - drift(form, x))[:, None], draws)
    return Smoother(System(form, values, len(Y)), record, rest, rng)


def drift(form, x):
    return form.trending * x["drift"] * np.arange(len(Y))


def parts(system, states, x):
    """Each part as (date, draw), under the oracle's names."""
    found = dict(enumerate(system.cycles(states).swapaxes(0, 1)))
    found["trend"] = states[:, 0] + drift(system.form, x)[:, None]
    return found | ({"seasonal": system.seasonal(states)} if system.form.seasons else {})


@GAUSSIAN
def test_likelihood_and_states_equal_statsmodels(form):
    x = oracle.values(form)
    m = oracle.matrices(form, x)
    peer = KalmanSmoother(k_endog=1, k_states=len(m.Z), tolerance=0)
    peer.bind(Y.copy())
    peer["design"], peer["obs_cov"], peer["state_intercept"] = m.Z[None], [[m.H]], m.c[:, None]
    peer["transition"], peer["selection"], peer["state_cov"] = m.T, np.eye(len(m.Z)), m.Q
    peer.initialize_known(np.zeros(len(m.Z)), m.P)
    result, ours = peer.smooth(), smoother(form, x, 1, NoShocks)

    assert log_likelihood(Y, form, x) == pytest.approx(result.llf, abs=1e-8)
    for states, expected in (
        (ours.smoothed(), result.smoothed_state),
        (ours.filtered(NoShocks).states, result.filtered_state),
    ):
        for name, path in parts(ours.system, states, x).items():
            np.testing.assert_allclose(path[:, 0], m.parts[name] @ expected, rtol=0, atol=1e-8)


@ROBUST
def test_robust_likelihood_and_states_equal_the_oracle(form):
    x = oracle.values(form)
    expected = oracle.run(Y, form, x).terms.sum()
    assert log_likelihood(Y, form, x) == pytest.approx(expected, abs=1e-8)
    ours = smoother(form, x, 1, NoShocks)
    for name, path in parts(ours.system, ours.smoothed(), x).items():
        np.testing.assert_allclose(path[:, 0], oracle.conditional(Y, form, x, name)[0], atol=1e-8)


def assert_normal(draws, mean, covariance):
    """(date, draw) values, against five standard errors of each moment."""
    sd, error = np.sqrt(np.diag(covariance)), 5 / np.sqrt(draws.shape[1])
    assert np.abs((draws.mean(axis=1) - mean) / sd).max() < error
    assert np.abs((np.cov(draws) - covariance) / np.outer(sd, sd)).max() < error * 2**0.5


@ROBUST
def test_smoothed_draws_have_the_joint_law_of_the_whole_path(form):
    x = oracle.values(form)
    ours = smoother(form, x, 6000, np.random.default_rng(1))
    for name, path in parts(ours.system, ours.smoothed(), x).items():
        assert_normal(path, *oracle.conditional(Y, form, x, name))


@pytest.mark.parametrize("name", ["seasonal", "stationary"])
def test_one_sided_draws_know_only_the_past_and_revise_the_date_before(name):
    form, rng = oracle.FORMS[name]._replace(robust=True, lasting=True), np.random.default_rng(2)
    x = oracle.values(form)
    ours = smoother(form, x, 10_000, rng)
    states, earlier = ours.filtered(rng)
    for t in (5, 8, 20, 21, 39):  # with a gap, the crash and the date after it
        mean, covariance = oracle.conditional(Y[: t + 1], form, x, 1)
        pair = np.array([earlier[t, 1], ours.system.cycles(states)[t, 1]])
        turn = np.array([[0, 1], [-1, 1]])  # the value and its change
        assert_normal(turn @ pair, turn @ mean[-2:], turn @ covariance[-2:, -2:] @ turn.T)


@pytest.mark.parametrize("name", ["default", "stationary"])
def test_the_lead_in_is_the_cycle_over_earlier_gaps(name):
    form, rng = oracle.FORMS[name], np.random.default_rng(3)
    x = oracle.values(form, sigma_start=300.0)  # so that an earlier start changes nothing else
    ours = smoother(form, x, 10_000, rng)
    states = ours.smoothed()
    path = np.vstack([ours.system.lead_in(states[0], 5, rng), ours.system.cycles(states)])
    assert_normal(path[:, 0], *oracle.conditional(np.r_[np.full(5, np.nan), Y], form, x, 0))


@pytest.mark.parametrize("unit", [1e-12, 1e15])
def test_units_change_only_the_jacobian(unit):
    form = oracle.FORMS["seasonal"]._replace(robust=True)
    x = oracle.values(form)
    scaled = {name: v * unit if name.startswith(("sigma", "drift")) else v for name, v in x.items()}
    expected = log_likelihood(Y, form, x) - np.isfinite(Y).sum() * np.log(unit)
    assert log_likelihood(Y * unit, form, scaled) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize(
    "change", [{"rho": np.array([1.0])}, {"phi_slow": 1.2}, {"nu": -1.0}, {"noise_share": 1.1}]
)
def test_values_outside_the_model_are_ruled_out(change):
    form = oracle.FORMS["default"]._replace(robust=True)
    x = oracle.repeated(oracle.values(form, **change), 1)
    assert make_kernel(Y, None, form).evaluate(vars(x), [LOG_PRIOR]).item() == -np.inf
