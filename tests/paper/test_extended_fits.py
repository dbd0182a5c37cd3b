"""States for each cycle and regressors in the states, from the model to its results."""

import functools
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pymc as pm
import pytest

import pymc_cycle as pc
from pymc_cycle.compat import dataset, inference_data
from pymc_cycle.models.paper import moments
from pymc_cycle.models.paper.candidates import candidates
from pymc_cycle.models.paper.recursion import draw_innovations, propagate
from tests.cases import INTERPRETED, gains
from tests.sampling.test_own_models import assert_equals_logp

DATES = pd.period_range("1995Q1", periods=96, freq="Q")
X = pd.DataFrame(np.random.default_rng(1).normal(5, 1, (96, 2)), DATES, ["rate", "oil"])
TRUTH = {"a": 3, "lam": [0.6, 0.2], "q": [1, 0.8], "p": [1, 2], "phi": [0.5, 0.3], "omega": 4}
TRUTH |= {"alpha_A": [0.2, -0.1], "alpha_P": [0.1, -0.2], "per_cycle": True}
DELTAS = {"delta_A": [-0.6, 0.0], "delta_P": [0.4, 0.0]}
Y = pc.simulate(
    96,
    **TRUTH | DELTAS,
    amplitude_regressors=X["rate"],
    phase_regressors=X["oil"],
    mu=0.5 * X["oil"],
    start=DATES[0],
    random_seed=1,
)


def model(n=90, **options):
    roles = {"amplitude_regressors": X["rate"], "phase_regressors": X["oil"]}
    return pc.CycleModel(Y[:n], per_cycle=True, **roles | {"regressors": X["oil"]} | options)


@functools.cache
def fitted():
    return model()._sample(draws=200, max_sweeps=14_000, random_seed=1, progressbar=False)


def test_it_finds_the_cycle_that_regressors_damp_and_hasten():
    fit, summary = fitted(), fitted().summary()
    truth = {"delta_A[1, rate]": -0.6, "delta_A[2, rate]": 0, "delta_P[1, oil]": 0.4}
    truth |= {"delta_P[2, oil]": 0, "gamma[oil]": 0.5, "alpha_A[1]": 0.2, "phi[1]": 0.5}
    rows = summary.loc[list(truth)]
    assert (abs(rows["median"] - pd.Series(truth)) < 3.5 * rows["sd"]).all()
    assert summary.loc["delta_A[1, rate]", "upper"] < 0 < summary.loc["delta_P[1, oil]", "lower"]
    assert "gamma[rate]" not in summary.index and gains(fit).max() <= 3
    assert list(fit.states().columns.unique(0)) == [
        "amplitude 1",
        "phase 1",
        "amplitude 2",
        "phase 2",
    ]
    assert "amplitude moved by rate" in repr(fit.model)


def test_a_forecast_follows_the_regressors_and_a_saved_fit_gives_the_same(tmp_path):
    fit = fitted()
    forecast = fit.forecast(6, X)
    assert Y[90:].between(forecast.series["lower"], forecast.series["upper"]).sum() >= 5
    tight = fit.forecast(6, X.assign(rate=X["rate"] + 1))
    assert tight.cycles[1]["median"].abs().sum() < 0.9 * forecast.cycles[1]["median"].abs().sum()
    with pytest.raises(pc.InputError, match="oil, rate"):
        fit.forecast(6)
    fit.save(tmp_path / "fit.nc")
    again = pc.load(tmp_path / "fit.nc")
    pd.testing.assert_frame_equal(again.forecast(6, X).series, forecast.series)
    assert again.model.spec.fingerprint() == fit.model.spec.fingerprint()


def test_the_expected_path_is_the_mean_of_simulated_ones():
    process = fitted()._posterior.process
    x = process.x.take([0] * 20_000)
    x = replace(x, alpha_P=5 * x.alpha_P)
    start = propagate(x, np.zeros(1), np.zeros((len(x), 30))).final
    paths = propagate(x, np.zeros(1), draw_innovations(x, 6, np.random.default_rng(1)), start)
    np.testing.assert_allclose(
        moments.forecast_means(x, start, 6)[0][0], paths.cycles.mean(axis=0), atol=0.05
    )


def test_an_update_keeps_the_centres_and_so_the_past():
    later = fitted().model._with_data(Y, X, None).spec
    np.testing.assert_array_equal(later.drivers()[1][:90], fitted().model.spec.drivers()[1])
    assert later.priors == fitted().model.priors and later.data.n == 96


def test_the_plots_that_read_the_states_draw():
    fit = fitted()
    assert [ax.get_title("left") for ax in fit.plot_states()][2] == "Amplitude, cycle 2"
    assert fit.impulse_response("2017Q1", 8).notna().all(axis=None)
    assert set(fit.turning_points().next_turn.index.get_level_values(0)) >= {1, 2}
    plt.close("all")


@pytest.mark.usefixtures("interpreted")
def test_the_pymc_model_has_the_same_terms_and_from_pymc_the_same_forecast(tmp_path):
    fit = fitted()
    built = model().pymc_model
    idata = inference_data({"posterior": dataset(fit.idata, "posterior").isel(draw=[0, 1, 2, 3])})
    own = pc.CycleFit.from_pymc(idata, built)
    pm.compute_log_likelihood(idata, model=built, progressbar=False, compile_kwargs=INTERPRETED)
    terms = np.concatenate(dataset(idata, "log_likelihood")["y"].to_numpy())
    own.save(tmp_path / "own.nc")
    same = pc.CycleFit(fit.model, idata, fit.run)._posterior.process
    for process in (same, pc.load(tmp_path / "own.nc")._posterior.process):
        np.testing.assert_allclose(process.log_likelihood(), terms, rtol=1e-6)
    future = X[90:]
    theirs = np.column_stack([future["oil"], future["rate"], future["oil"]])
    rngs = np.random.default_rng(1), np.random.default_rng(1)
    np.testing.assert_allclose(
        own._posterior.process.extend(theirs, rngs[0]).cycles,
        same.extend(future[["oil", "rate"]].to_numpy(), rngs[1]).cycles,
        atol=1e-8,
    )


def test_a_users_model_compiles_to_its_own_density():
    with pm.Model() as own:
        delta = pm.Normal("delta", 0, 0.3, shape=2)
        pc.StochasticCycle(
            "y",
            **TRUTH | {"alpha_P": 0.1 * delta},
            amplitude_regressors=pm.Data("rate", X["rate"].to_numpy()[:12]),
            delta_A=delta,
            gain_limit=3,
            observed=Y.to_numpy()[:12],
        )
    assert np.isfinite(assert_equals_logp(own)).any()


def test_select_can_compare_both_kinds_of_state():
    specs = candidates(Y, 2, False, {"per_cycle": None, "phase_regressors": X["oil"]})
    found = [(spec.cycles, spec.per_cycle, spec.phase_regressors) for spec in specs]
    assert found == [
        (0, False, ()),
        (1, False, ("oil",)),
        (2, False, ("oil",)),
        (2, True, ("oil",)),
    ]
    assert len({spec.describe() for spec in specs}) == 4
    with pytest.raises(pc.InputError, match="no finite value"):
        pc.select(Y, phase_regressors=X["oil"][5:])


def test_arrays_share_a_name_only_if_they_share_their_values():
    rate, oil = X[:90].to_numpy().T
    spec = model(regressors=rate, amplitude_regressors=oil, phase_regressors=rate).spec
    assert (spec.amplitude_regressors, spec.phase_regressors) == (("x1",), ("x0",))
    assert list(spec.mean_regressors) == ["x0"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cycles": 0}, "no cycle"),
        ({"phase_regressors": np.ones(90)}, "constant"),
        ({"phase_regressors": X["oil"].rename("rate")}, "both called 'rate'"),
        ({"phase_regressors": None, "priors": pc.Priors(delta_P=pc.Normal(0, 1))}, "phase_regr"),
        ({"priors": pc.Priors(alpha_A=[pc.ScaledBeta(0, 1)] * 3)}, "needs 2"),
    ],
)
def test_what_cannot_be_modelled_is_refused(options, message):
    with pytest.raises(pc.InputError, match=message):
        model(**options)


@pytest.mark.usefixtures("interpreted")
@pytest.mark.slow
def test_the_gradient_reaches_the_deltas_and_the_papers_steps_run():
    short = model(24, priors=pc.Priors(gain_limit=None))
    built = short.pymc_model
    point, logp = built.initial_point(0), built.compile_logp()
    deltas = [built["delta_A"], built["delta_P"]]
    nudged = [(x.name, nudge) for x in deltas for nudge in 1e-6 * np.eye(2)]
    slopes = [
        (logp(point | {name: nudge}) - logp(point | {name: -nudge})) / 2e-6
        for name, nudge in nudged
    ]
    np.testing.assert_allclose(built.compile_dlogp(deltas)(point), slopes, rtol=1e-5)
    work = {"draws": 5, "tune": 5, "chains": 1, "random_seed": 1, "progressbar": False}
    draws = dataset(short._sample("paper", **work).idata, "posterior")
    assert draws["delta_P"].shape == (1, 5, 2) and np.ptp(draws["omega"].to_numpy()) > 0
