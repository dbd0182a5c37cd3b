from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytensor
import pytest

import pymc_cycle as pc
from pymc_cycle.analysis.forecasts import _future_regressors
from pymc_cycle.compat import dataset
from tests.cases import easy_series, quick_fit

Y = easy_series()
BETA = pc.ScaledBeta


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: pc.CycleModel(Y[:5]), "short"),
        (lambda: pc.CycleModel(Y[:13], cycles=3), "too short: 13 values for 15"),
        (lambda: pc.CycleModel([2.0] * 30), "constant"),
        (lambda: pc.CycleModel([*Y, np.inf]), "infinite"),
        (lambda: pc.CycleModel([*Y, "high"]), "numeric|number"),
        (lambda: pc.CycleModel(Y, periods=[(0.4, 3)]), "Nyquist"),
        (lambda: pc.CycleModel(list(Y), periods=[(1.5, 8)]), "Nyquist"),
        (lambda: pc.CycleModel(Y, periods=[(2, 7), (6, 9)]), "overlap"),
        (lambda: pc.CycleModel(Y, periods=[(6, 2)]), "shorter end first"),
        (lambda: pc.CycleModel(Y, periods=(2, 6)), "pairs"),
        (lambda: pc.CycleModel(Y, periods=[(2, 6)], cycles=2), "one band per cycle"),
        (lambda: pc.CycleModel(Y, periods=[(2, 6)], priors=pc.Priors.paper()), "Keep one"),
        (lambda: pc.CycleModel(Y, cycles=1.5), "whole number"),
        (lambda: pc.CycleModel(Y, ar_order=0), "ar_order"),
        (lambda: pc.CycleModel(Y, priors={"a": 1}), "pc.Priors"),
        (lambda: pc.CycleModel(Y, priors=pc.Priors(q=[pc.Normal(0, 1)] * 2)), "fixed at 1"),
        (lambda: pc.CycleModel(Y, priors=pc.Priors(phi_L=BETA(0, 1))), "level=True"),
        (lambda: pc.CycleModel(Y, regressors=np.ones(60)), "constant"),
        (lambda: pc.CycleModel(Y, regressors=np.arange(50)), "50 rows, but 60"),
        (lambda: pc.CycleModel(Y, regressors=Y[4:]), "no finite value for 2000Q1"),
        (lambda: pc.CycleModel(Y, regressors=["a"] * 60), "numeric"),
        (lambda: pc.Normal(0, 0), "sigma must be positive"),
        (lambda: pc.Gamma(1, np.inf), "finite"),
        (lambda: BETA(1, 0), "below upper"),
        (lambda: pc.Priors(omega=pc.Normal(0, 1)), "must be a pc.Gamma"),
        (lambda: pc.Priors(rho=BETA(0, 2)), "stationary"),
        (lambda: pc.Priors(lam=BETA(1, 4)), "Nyquist"),
        (lambda: pc.Priors(lam=[BETA(0.1, 0.2), BETA(0.3, 0.4)]), "highest frequency first"),
        (lambda: pc.Priors(gain_limit=1), "above 1"),
        (lambda: pc.CycleModel(Y).fit("gibbs"), "sampler must be"),
        (lambda: pc.CycleModel(Y).fit(df=3), "no option"),
        (lambda: pc.CycleModel(Y).fit(max_sweeps=10), "too few"),
        (lambda: pc.CycleModel(Y).fit("nuts", max_sweeps=10), "tempered"),
        (lambda: pc.CycleModel(Y).fit("paper", blocks=[["size"]]), "blocks must be"),
    ],
)
def test_bad_input_is_refused_before_compiling(build, message, monkeypatch):
    monkeypatch.setattr(pytensor, "function", None)
    with pytest.raises(pc.InputError, match=message):
        build()


def test_one_prior_changes_and_the_rest_stay():
    default = pc.CycleModel(Y).priors
    changed = pc.CycleModel(Y, priors=pc.Priors(omega=pc.Gamma(2, 3))).priors
    assert [name for name in vars(default) if vars(default)[name] != vars(changed)[name]] == [
        "omega"
    ]
    assert (default.gain_limit, pc.Priors.paper().gain_limit) == (3, None)
    assert pc.CycleModel(2 * Y, priors=default).priors == default


def test_periods_are_years_with_dates_and_observations_without():
    monthly = Y.set_axis(pd.period_range("2000-01", periods=60, freq="M"))
    for y, per_unit in ((Y, 4), (monthly, 12), (list(Y), 1)):
        model = pc.CycleModel(y, periods=[(6, 20), (2, 6)])
        np.testing.assert_allclose(model.periods, [(2, 6), (6, 20)])
        assert model.priors.lam[1].lower == pytest.approx(2 * np.pi / (20 * per_unit))


def test_rescaling_y_rescales_the_answer_and_nothing_else():
    options = {"level": True, "trend": 1, "regressors": np.cos(np.arange(60))}
    plain, scaled = (
        dataset(quick_fit(pc.CycleModel(y, **options)).idata, "posterior") for y in (Y, 100 * Y)
    )
    powers = {"a": 1, "A0": 1, "L0": 1, "beta": 1, "gamma": 1, "alpha_P": -1, "omega": -2}
    for name in plain:
        expected = plain[name] * 100.0 ** powers.get(name, 0)
        np.testing.assert_allclose(scaled[name], expected, rtol=1e-6, err_msg=name)


def test_regressors_are_matched_by_date_and_the_trend_keeps_its_unit():
    dates = pd.date_range("1999-01-01", periods=70, freq="QS")
    x = pd.DataFrame({"rate": np.arange(70.0)}, dates)[::-1]
    spec = pc.CycleModel(Y, regressors=x, trend=1).spec
    np.testing.assert_allclose(spec.design()[0], [1, 1 / 60, 4])
    np.testing.assert_allclose(
        spec.design(_future_regressors(SimpleNamespace(spec=spec), x, spec.data.future_index(2))),
        [[1, 61 / 60, 64], [1, 62 / 60, 65]],
    )
    with pytest.raises(pc.InputError, match="2015Q1 to 2015Q2"):
        _future_regressors(SimpleNamespace(spec=spec), None, spec.data.future_index(2))
