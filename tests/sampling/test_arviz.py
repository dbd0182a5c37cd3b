"""A fit keeps what ``pm.sample`` gives, in a form that ArviZ's own functions take."""

import warnings

import arviz as az
import matplotlib.pyplot as plt
import numpy as np
import pymc as pm
import pytest

import pymc_cycle as pc
from pymc_cycle.compat import dataset, groups, inference_data
from tests.cases import easy_series, quick_fit

POINTWISE = {"idata_kwargs": {"log_likelihood": True}, "progressbar": False}


def with_gaps():
    y = easy_series(24)
    y.iloc[5] = np.nan
    return y


def assert_arviz_works(idata, observed):
    with np.errstate(invalid="ignore"):  # the first q is constant
        assert az.summary(idata)["r_hat"].drop("q[1]", errors="ignore").notna().all()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Estimated shape parameter")  # the runs are short
        pointwise = az.loo(idata, pointwise=True)
    assert pointwise.pareto_k.shape == (observed,)
    assert np.isfinite(pointwise.pareto_k).all()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Passing a dict or None")  # ArviZ 0.23, in any plot
        az.plot_trace(idata, var_names=["period"])
    plt.close("all")


def assert_equals_pymcs(fit):
    """The terms of one draw, and the data, are those of the PyMC model."""
    model, draw = fit.model.pymc_model, {"chain": [1], "draw": [7]}
    idata = inference_data({"posterior": dataset(fit.idata, "posterior").isel(draw)})
    pm.compute_log_likelihood(idata, model=model, progressbar=False)
    terms = dataset(fit.idata, "log_likelihood")["y"].isel(draw)
    expected = dataset(idata, "log_likelihood")["y"]
    np.testing.assert_allclose(terms, expected.sel(time=terms["time"]), rtol=1e-6)
    # The analysis drops the gaps from PyMC's own terms too.
    parts = {"log_likelihood": idata, "posterior": idata, "observed_data": fit.idata}
    own = pc.CycleFit.from_pymc(inference_data({g: dataset(x, g) for g, x in parts.items()}), model)
    assert dataset(own.idata, "log_likelihood")["y"].shape == terms.shape


@pytest.mark.usefixtures("interpreted")
def test_the_tempered_sampler_gives_a_term_for_each_observed_date(tmp_path):
    model = pc.CycleModel(with_gaps(), cycles=1, exclude="2004")
    fit = quick_fit(model, draws=200, max_sweeps=10_000, **POINTWISE)
    terms = dataset(fit.idata, "log_likelihood")["y"]
    seen = np.isfinite(model.spec.data.values)
    assert list(terms["time"]) == list(model.spec.data.index[seen].astype(str))
    assert_equals_pymcs(fit)
    fit.save(tmp_path / "fit.nc")
    for idata in (fit.idata, pc.load(tmp_path / "fit.nc").idata):
        assert_arviz_works(idata, 19)
    with pytest.raises(pc.InputError, match="takes only idata_kwargs"):
        quick_fit(model, discard_tuned_samples=False)


@pytest.mark.usefixtures("interpreted")
@pytest.mark.parametrize("robust", [True, False])
def test_so_it_does_in_the_trend_cycle_model(robust):
    model = pc.TrendCycleModel(with_gaps() + 50, log=True, order=1, robust=robust, exclude="2004")
    fit = quick_fit(model, draws=200, max_sweeps=6000, **POINTWISE)
    assert_equals_pymcs(fit)
    assert_arviz_works(fit.idata, 19)


@pytest.mark.slow
def test_the_options_of_pm_sample_take_effect(tmp_path):
    model = pc.CycleModel(with_gaps(), cycles=1, exclude="2004")
    with model.pymc_model as built:
        pm.Deterministic("wanted", 2 * built["a"])
        pm.Deterministic("unwanted", 3 * built["a"])
    options = {"draws": 300, "tune": 500, "chains": 2, "cores": 1, "random_seed": 1, **POINTWISE}
    fit = model._sample("paper", var_names=["wanted"], discard_tuned_samples=False, **options)
    fit.save(tmp_path / "fit.nc")
    idata = pc.load(tmp_path / "fit.nc").idata
    assert {"warmup_posterior", "log_likelihood"} <= set(groups(idata))
    assert dataset(idata, "warmup_posterior").sizes["draw"] == 500
    assert {"wanted", "unwanted"} & set(dataset(idata, "posterior")) == {"wanted"}
    assert "period[1]" in fit.summary().index
    assert_arviz_works(idata, 19)
    with pytest.raises(pc.InputError, match="missing"):
        model._sample("paper", var_names=["missing"])
