import pickle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pymc as pm
import pytensor
import pytest
import xarray as xr

import pymc_cycle as pc
from pymc_cycle.compat import dataset, inference_data
from tests import oracle
from tests.cases import INTERPRETED, TRUTH, easy_series, quick_fit

Y = easy_series(40)
X = np.cos(np.arange(40.0))


def as_idata(**draws):
    """Four chains of the given (chain, draw, ..) values."""
    variables = {n: (("chain", "draw", f"{n}_dim")[: x.ndim], x) for n, x in draws.items()}
    coords = {"chain": range(4), "draw": range(next(iter(draws.values())).shape[1])}
    return inference_data({"posterior": xr.Dataset(variables, coords)})


def normal(mean, sd, seed=1):
    return np.random.default_rng(seed).normal(mean, sd, (4, 300, *np.shape(mean)))


def with_mean(mean, index=Y.index, y=Y):
    """Everything is known but a slope."""
    with pm.Model(coords={"date": index}) as model:
        mu = mean(pm.Normal("slope"), pm.Data("x", X, dims="date"))
        x = TRUTH | {"omega": 1e12}
        pc.StochasticCycle("growth", **x, mu=mu, observed=np.asarray(y), dims="date")
    return model


def test_a_built_in_model_gives_the_analysis_of_its_own_fit():
    regressors = pd.DataFrame({"x": X}, Y.index)
    fit = quick_fit(pc.CycleModel(Y, level=True, ar_order=2, regressors=regressors, exclude="2003"))
    own = pc.CycleFit.from_pymc(fit.idata, fit.model.pymc_model, random_seed=fit.run.random_seed)
    for table in ("components", "states", "residuals", "phase_probabilities"):
        expected = getattr(fit, table)()
        pd.testing.assert_frame_equal(getattr(own, table)(), expected, check_names=False)
    pd.testing.assert_frame_equal(own.turning_points().chronology, fit.turning_points().chronology)


@pytest.mark.parametrize(("cycles", "log"), [(0, False), (2, True)])
def test_so_does_a_trend_cycle_model(cycles, log, tmp_path):
    model = pc.TrendCycleModel(
        Y.cumsum() + 50, cycles=cycles, log=log, trending=True, seasonal=True
    )
    fit = quick_fit(model, max_sweeps=6000)
    own = pc.CycleFit.from_pymc(
        fit.idata, model.pymc_model, log=log, random_seed=fit.run.random_seed
    )
    own.save(tmp_path / "own.nc")
    own = pc.load(tmp_path / "own.nc")
    pd.testing.assert_frame_equal(own.components(), fit.components(), check_names=False)
    pd.testing.assert_frame_equal(own.forecast(4).series, fit.forecast(4).series, check_names=False)
    assert own.diagnose().findings


def test_what_a_user_says_of_the_series_holds_in_their_own_model(tmp_path):
    step = 1.0 * (np.arange(40) >= 20)
    y = 5 + 0.01 * (np.arange(40) + np.sin(np.arange(40) / 3)) - 0.2 * step
    with pm.Model(coords={"date": Y.index}) as model:
        x = {"lam": 0.3, "rho": 0.8, "sigma_cycle": 0.01, "sigma_start": 1, "sigma_noise": 0.001}
        mu = 5 + pm.Normal("jump") * pm.Data("step", step, dims="date")
        pc.TrendCycle("y", **x, drift=0.01, mu=mu, observed=y, dims="date")
    idata = as_idata(jump=normal(-0.2, 1e-4))
    plain = pc.CycleFit.from_pymc(idata, model, invert=False)
    pc.CycleFit.from_pymc(idata, model, in_logs="ln", breaks="step").save(tmp_path / "own.nc")
    told, inverted = pc.load(tmp_path / "own.nc"), pc.CycleFit.from_pymc(idata, model, invert=True)
    assert "breaks" in told.components() and "regressors" in plain.components()
    assert told.recession_probabilities().max() < 0.05
    ahead = told.forecast(1, {"step": [1]}, growth="period")
    expected = 100 * np.expm1(told.forecast(1, {"step": [1]}).draws - y[-1])
    np.testing.assert_allclose(ahead.draws, expected)
    high, low = (x.phase_probabilities()["total"] for x in (plain, inverted))
    np.testing.assert_array_equal(high["expansion"], low["slowdown"])
    with pytest.raises(pc.InputError, match=r"none of \['step'\]"):
        pc.CycleFit.from_pymc(idata, model, breaks="2005Q1")


def test_a_trend_cycle_takes_any_mean_and_is_doubted_on_a_random_walk():
    walk = np.random.default_rng(1).normal(size=40).cumsum()
    with pm.Model(coords={"date": Y.index}) as model:
        x = {"lam": 0.3, "rho": 0.8, "sigma_cycle": 1, "sigma_start": 5, "sigma_level": 0.5}
        mu = pm.Normal("slope") * X
        pc.TrendCycle("y", **x, sigma_noise=0.2, mu=mu, observed=walk + 2 * X, dims="date")
    fit = pc.CycleFit.from_pymc(as_idata(slope=normal(2, 0.1)), model)
    effect = fit.components()["regressors"]["mean"]
    np.testing.assert_allclose(effect, 2 * (X - X.mean()), atol=0.02)
    assert fit.recession_probabilities().between(0, 1).all()
    low, high = (fit.forecast(2, future).draws for future in ([0, 0], [1, 2]))
    np.testing.assert_allclose((high - low).mean(axis=1), [1, 2])
    assert "weak_cycle" in [finding.code for finding in fit.diagnose().findings]


def test_a_sampled_model_has_the_whole_analysis_also_after_saving(tmp_path):
    with pm.Model(coords={"date": Y.index}) as model:
        lam = 2 * np.pi / (4 * pm.Gamma("years", 30, 10))
        pm.Deterministic("path", pm.Normal("centre", 1, 1) * np.ones(40), dims="date")
        pm.Deterministic("both", pm.math.stack([1.0, lam]))
        x = TRUTH | {"lam": [lam], "p": [pm.VonMises("turn", 0, 0.1) / lam]}
        pc.StochasticCycle("growth", **x, mu=model["centre"], observed=Y.to_numpy(), dims="date")
        options = {"chains": 4, "cores": 1, "random_seed": 1, "progressbar": False}
        idata = pm.sample(400, tune=200, step=pc.TemperedMetropolis(sweeps=30), **options)
    fit = pc.CycleFit.from_pymc(idata, model)
    assert fit.diagnose().converged
    assert set(fit.summary().index) == {"years", "centre", "turn", "both[1]"}
    assert fit.summary().loc["years", "median"] == pytest.approx(np.pi, abs=0.15)
    fit.save(tmp_path / "own.nc")
    for again in (pc.load(tmp_path / "own.nc"), pickle.loads(pickle.dumps(fit))):
        assert repr(again) == repr(fit)
        pd.testing.assert_frame_equal(again.summary(), fit.summary())
        pd.testing.assert_frame_equal(again.forecast(4).series, fit.forecast(4).series)
        with pytest.raises(pc.InputError, match=r"pm\.sample"):
            again.model.fit()
    assert str(fit.forecast(4).series.index[0]) == "2010Q1"
    for name in (name for name in dir(fit) if name.startswith("plot_") and "indic" not in name):
        getattr(fit, name)(
            *{"plot_forecast": [4], "plot_impulse_response": ["2005Q1"]}.get(name, [])
        )
        plt.close("all")


def test_forecasts_continue_from_the_data_with_each_draws_slope():
    slope, future = normal(0.5, 0.1), np.array([3.0, -1.0])
    fit = pc.CycleFit.from_pymc(as_idata(slope=slope), with_mean(lambda b, x: 1 + b * x))
    with pytest.raises(pc.InputError, match=r"regressors \(x\).*2010Q1 to 2010Q2"):
        fit.forecast(2)
    found = fit.forecast(2, future).draws.to_numpy().T
    for i, b in enumerate(slope.ravel()[:3]):
        # With no noise, the future is the continuation that has no innovation.
        eps = oracle.innovations(TRUTH | {"A0": [0]}, np.r_[Y, found[i]], 1 + b * np.r_[X, future])
        np.testing.assert_allclose(eps[-2:], 0, atol=1e-4)


def test_any_other_mean_is_asked_for_and_turning_points_need_none():
    slope = normal(0.5, 0.1)
    fit = pc.CycleFit.from_pymc(as_idata(slope=slope), with_mean(lambda b, x: pm.math.exp(b * x)))
    trend = np.exp(slope.reshape(-1, 1) * X).mean(axis=0)
    np.testing.assert_allclose(fit.components()["trend"]["mean"], trend)
    assert len(fit.turning_points().chronology) >= 5
    with pytest.raises(pc.InputError, match="mu is the mean that you gave"):
        fit.forecast(2)
    low, high = (fit.forecast(2, future).draws for future in ([0, 0], [1, 2]))
    np.testing.assert_allclose((high - low).mean(axis=1), [1, 2])


def test_mirror_images_and_swapped_cycles_give_one_analysis():
    with pm.Model() as model:
        free = {name: pm.Flat(name, shape=2) for name in ("q", "lam", "p")}
        free |= {name: pm.Flat(name) for name in ("a", "alpha_A")}
        pc.StochasticCycle("y", **TRUTH | free, observed=Y.to_numpy())
    x = {"a": normal(3, 0.1), "alpha_A": normal(0.1, 0.01), "q": normal([1, 0.3], 0.01)}
    x |= {"lam": normal([0.5, 0.2], 0.001), "p": normal([2, 5], 0.1)}
    mirrored = {name: values.copy() for name, values in x.items()}
    for name in ("a", "alpha_A", "q"):
        mirrored[name][0] *= -1
    for name in ("q", "lam", "p"):
        mirrored[name][1] = x[name][1, :, ::-1]
    for name in ("q", "lam"):
        mirrored[name][2] *= -1
    mirrored["q"][3] *= -1
    mirrored["p"][3] += np.pi / x["lam"][3]
    plain, other = (pc.CycleFit.from_pymc(as_idata(**v), model) for v in (x, mirrored))
    pd.testing.assert_frame_equal(other.components(), plain.components())
    pd.testing.assert_frame_equal(other.states(), plain.states())
    assert plain.diagnose().converged
    # The verdict is on the variables as the user wrote them.
    assert not other.diagnose().converged
    assert "pm.sample" in str(other.diagnose())
    assert "max_sweeps" not in str(other.diagnose())


def test_an_angle_near_the_cut_is_summarised_on_its_circle():
    with pm.Model() as model:
        pc.StochasticCycle("y", **TRUTH | {"p": [pm.VonMises("turn", 0, 1)]}, observed=Y.to_numpy())
    turn = np.angle(np.exp(1j * normal(3.1, 0.1)))
    row = pc.CycleFit.from_pymc(as_idata(turn=turn), model).summary().loc["turn"]
    assert (row["mean"], row["sd"]) == pytest.approx((3.1, 0.1), abs=0.01)


def test_one_of_several_series_is_chosen_by_name_and_keeps_its_empty_ends():
    late = Y.to_numpy().copy()
    late[[0, 1, -1]] = np.nan
    with with_mean(lambda b, x: b, index=Y.index.to_timestamp()) as model:
        pc.StochasticCycle("late", **TRUTH, mu=model["slope"], observed=late, dims="date")
    idata = as_idata(slope=np.ones((4, 5)))
    with pytest.raises(pc.InputError, match=r"\['growth', 'late'\]"):
        pc.CycleFit.from_pymc(idata, model)
    found = pc.CycleFit.from_pymc(idata, model, "late").residuals()["mean"]
    assert found.index.equals(Y.index)
    expected = oracle.innovations(TRUTH | {"A0": [0]}, late, 1.0)
    np.testing.assert_allclose(found[2:-1], expected[2:-1])


def test_what_cannot_be_analysed_is_named():
    idata, model = as_idata(slope=normal(0, 1)), with_mean(lambda b, x: b * x)
    skipped = pd.period_range("2000Q1", periods=41, freq="Q").delete(5)
    record = {"constant_data": xr.Dataset({"x": ("date", X + 1)})}
    other_data = inference_data({"posterior": dataset(idata, "posterior")} | record)
    for arguments, message in [
        ((model, idata), "draws come first"),
        ((dataset(idata, "posterior"), model), "no posterior group"),
        ((idata, pm.Model()), "no observed"),
        ((as_idata(other=normal(0, 1)), model), r"lacks.*\['slope'\]"),
        ((idata, with_mean(lambda b, x: b, Y.index[::-1])), "oldest first"),
        ((idata, with_mean(lambda b, x: b, skipped)), "no date skipped"),
        ((other_data, model), "not those that were sampled"),
    ]:
        with pytest.raises(pc.InputError, match=message):
            pc.CycleFit.from_pymc(*arguments)


@pytest.mark.parametrize("predictions", [True, False])
@pytest.mark.parametrize(
    ("distribution", "inputs"), [(pc.StochasticCycle, TRUTH), (pc.TrendCycle, {"sigma_noise": 1})]
)
def test_predicting_new_dates_names_the_way_to_forecast(distribution, inputs, predictions):
    with pytensor.config.change_flags(cxx="", **INTERPRETED), pm.Model():
        data = pm.Data("data", Y.to_numpy()[:12])
        distribution("y", **inputs, mu=pm.Normal("mu"), observed=data, shape=data.shape)
        prior = pm.sample_prior_predictive(2, random_seed=1)
        groups = {"posterior": "prior", "observed_data": "observed_data"}
        idata = inference_data({new: dataset(prior, old) for new, old in groups.items()})
        options = {"random_seed": 1, "progressbar": False}
        pm.sample_posterior_predictive(idata, **options)  # a replay is no mistake
        pm.set_data({"data": np.zeros(4)})
        with pytest.warns(pc.CycleWarning, match=r"from_pymc\(idata, model\).forecast"):
            pm.sample_posterior_predictive(idata, predictions=predictions, **options)
