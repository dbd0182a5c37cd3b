import pickle

import arviz as az
import numpy as np
import pandas as pd
import pymc as pm
import pytest

import pymc_cycle as pc
from tests.analysis.fits import LEVEL, SINE, make_fit, series
from tests.cases import INTERPRETED, easy_series, levels, quick_fit, trending_fit
from tests.report.fits import HOSTILE, whole_fit


@pytest.mark.parametrize("kind", [pc.CycleModel, pc.TrendCycleModel])
def test_a_fit_pickles_with_its_pymc_model(kind):
    fit = quick_fit(kind(easy_series(30), cycles=1))
    with fit.model.pymc_model as model:
        pm.Deterministic("twice", 2 * model["period"])
    components = fit.components()
    back = pickle.loads(pickle.dumps(fit))
    pd.testing.assert_frame_equal(back.components(), components)
    assert "twice" in back.model.pymc_model.named_vars and back.model._as_specified


def test_excluded_last_dates_are_forecast_like_the_future():
    y, values = series(SINE | LEVEL), SINE | LEVEL | {"alpha_P": 0.3}
    short = make_fit(y[:-6], values, draws=1000).forecast(8).draws[-2:]
    excluded = make_fit(y, values, draws=1000, exclude=f"{y.index[-6]}:").forecast(2).draws
    np.testing.assert_allclose(excluded.std(axis=1), short.std(axis=1), rtol=0.06)
    np.testing.assert_allclose(excluded.mean(axis=1), short.mean(axis=1), atol=0.1)


def test_the_warnings_before_a_fit_stay_with_it():
    shocked = series(SINE)
    shocked["2012Q2"] -= 40
    for y, code in ((levels(), "trending_level"), (shocked, "large_shock")):
        with pytest.warns(pc.CycleWarning):
            fit = quick_fit(pc.CycleModel(y, cycles=1))
        (finding,) = (found for found in fit.diagnose().findings if found.code == code)
        assert finding.grave
        for shown in (fit.present_phase()["doubt"]["total"], fit.forecast(1), fit.turning_points()):
            assert finding.caveat in str(shown)


def test_following_the_advice_on_outliers_ends_them():
    y, values = series(SINE | LEVEL), SINE | LEVEL | {"phi_L": 0.9, "alpha_L": 1.0}
    y["2010Q2":"2011Q1"] -= 14

    def outliers(exclude):
        found = make_fit(y, values, exclude=exclude).diagnose().findings
        return [finding for finding in found if finding.code == "outliers"]

    (first,) = outliers(None)
    assert not outliers(first.options[0].value)
    size = make_fit(y, values).residuals()["standardized"]["2010Q2"]
    assert f"2010Q2 ({size:+.1f} sd)" in first.message


def test_a_notebook_shows_results_as_tables_and_names_as_text():
    fit = whole_fit(name=HOSTILE, draws=20)
    for result in (fit, fit.forecast(2)):
        html = result._repr_html_()
        assert "<table" in html and "&lt;script&gt;" in html and "<script" not in html
        assert "converge" in html.lower()
    assert "<li>" in fit.diagnose()._repr_html_()
    assert "did not converge" in fit.turning_points()._repr_html_()
    assert "P(recession)" in trending_fit().forecast(2, growth="yoy")._repr_html_()


@pytest.mark.parametrize("cycles", [1, 2])
@pytest.mark.filterwarnings("ignore:invalid value encountered:RuntimeWarning")
def test_the_first_q_is_the_one_constant_that_arviz_meets(cycles):
    fit = quick_fit(pc.CycleModel(easy_series(30), cycles=cycles))
    r_hat = az.summary(fit.idata, round_to="none")["r_hat"]
    assert list(r_hat.index[r_hat.isna()]) == ["q[1]"]
    assert (fit.idata.posterior["q"].sel(cycle=1) == 1).all()
    options = {"progressbar": False, "compile_kwargs": {**INTERPRETED}, "random_seed": 1}
    few = fit.idata.sel(draw=[0, 1, 2, 3])
    replicated = pm.sample_posterior_predictive(few, fit.model.pymc_model, **options)
    assert replicated.posterior_predictive["y"].shape == (4, 4, 30)
