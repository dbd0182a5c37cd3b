import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import pymc_cycle as pc
from pymc_cycle.compiled.kernel import LOG_LIKELIHOOD
from pymc_cycle.sampling.problem import prior_draws
from tests.trend_cycle.series import dated, economy, random_walk

LEVELS, GAP = economy()
Priors = pc.TrendCyclePriors


@pytest.mark.parametrize(
    ("y", "log", "trending"),
    [
        (LEVELS, True, True),
        (np.log(LEVELS), False, True),
        (-np.log(LEVELS), False, True),
        (random_walk(2, drift=0), True, True),
        (GAP, False, False),
        (GAP + 20, True, False),
        (pc.datasets.us_gdp(), False, False),
    ],
)
def test_the_data_decide_whether_there_is_a_trend(y, log, trending):
    model = pc.TrendCycleModel(y, log=log)
    assert model.spec.has_trend == trending
    assert ("with a trend" if trending else "with a slow mean") in repr(model)


@pytest.mark.parametrize("trending", [True, False])
def test_default_priors_follow_the_units_of_the_series_and_the_regressors(trending):
    y, x = 100 * np.log(LEVELS) if trending else GAP, np.random.default_rng(0).normal(50, 1, 120)

    def likelihoods(y, x):
        spec = pc.TrendCycleModel(y, regressors=x, seasonal=True, trending=trending).spec
        draws = prior_draws(spec, 20, np.random.default_rng(1))
        return spec.kernel().evaluate(draws, [LOG_LIKELIHOOD])

    expected = likelihoods(y, x) - len(y) * np.log(1e6)
    np.testing.assert_allclose(likelihoods(1e6 * (y - 7), x / 300), expected, rtol=1e-8)


def test_default_priors_mean_the_same_at_any_frequency():
    steps = np.random.default_rng(0).normal(0.2, 1, 12_000)
    found = {}
    for freq, months in (("M", 1), ("Q", 3), ("Y", 12)):
        model = pc.TrendCycleModel(dated(steps.cumsum()[::months], freq), trending=True)
        priors, dates = model.priors, 12 / months
        assert model.periods == [(2, 20)]
        found[freq] = [
            np.exp(priors.sigma.mu) * priors.level_ratio.sigma * dates**0.5,
            *(priors.drift.mu * dates, priors.phi_slow**dates, priors.rho[0].upper ** dates),
        ]
    np.testing.assert_allclose([found["M"], found["Y"]], [found["Q"]] * 2, rtol=0.06)
    assert pc.TrendCycleModel(GAP.to_numpy()).periods == [(8, 80)]


def test_priors_that_are_set_stay_and_can_be_used_again():
    own = Priors(noise_ratio=pc.Gamma(2, 0.1), rho=pc.ScaledBeta(0.6, 0.9), phi_slow=0.99)
    model = pc.TrendCycleModel(LEVELS, log=True, periods=[(6, 12), (2, 5)], priors=own)
    assert model.priors.noise_ratio == own.noise_ratio and model.priors.rho == (own.rho,) * 2
    assert model.spec.constants.phi_slow == 0.99 and model.periods == [(2, 5), (6, 12)]
    assert pc.TrendCycleModel(LEVELS[:60], log=True, priors=model.priors).priors == model.priors


@pytest.mark.parametrize(
    ("y", "options", "message"),
    [
        (GAP, {"log": True}, "positive levels"),
        (GAP, {"order": 3}, "1 or 2"),
        (GAP, {"robust": "yes"}, "True or False"),
        (GAP.to_numpy(), {"seasonal": True}, "monthly or quarterly"),
        (GAP, {"cycles": 2, "periods": [(2, 8)]}, "one band per cycle"),
        (GAP, {"priors": pc.Priors()}, "TrendCyclePriors"),
        (GAP, {"priors": Priors(drift=pc.Normal(0, 1))}, "prior for drift"),
        (GAP, {"priors": Priors(log_wavelength=pc.ScaledBeta(-3, 1))}, "Nyquist"),
        (GAP, {"regressors": np.ones(120)}, "constant"),
        (GAP[:12], {"cycles": 3}, "too short"),
        (dated(np.arange(1.0, 50)), {}, "straight line"),
    ],
)
def test_bad_choices_are_named(y, options, message):
    with pytest.raises(pc.InputError, match=message):
        pc.TrendCycleModel(y, **options)


@pytest.mark.parametrize(
    "priors",
    [
        {"sigma": pc.Normal(0, 1)},
        {"rho": pc.ScaledBeta(0, 2)},
        {"phi_slow": 1},
        {"start": 3.0},
        {"log_wavelength": [pc.ScaledBeta(1, 3), pc.ScaledBeta(2, 4)]},
    ],
)
def test_bad_priors_are_named(priors):
    with pytest.raises(pc.InputError, match=next(iter(priors))):
        Priors(**priors)


def test_an_excluded_value_need_not_be_positive():
    y = LEVELS.where(LEVELS.index != pd.Period("2000Q1"), 0)
    assert np.isnan(pc.TrendCycleModel(y, log=True, exclude="2000Q1").spec.modelled.values[40])


@pytest.mark.parametrize(
    ("y", "options", "warning", "remedy"),
    [
        (LEVELS * np.resize([0.97, 1, 1.01, 1.02], 120), {}, "time of year", {"seasonal": True}),
        (LEVELS * (1 - 0.2 * (np.arange(120) == 90)), {"robust": False}, "jumps", {"robust": True}),
        (LEVELS, {"trending": False}, "trending level", {"trending": True}),
    ],
)
def test_following_a_caution_ends_it(y, options, warning, remedy):
    with pytest.warns(pc.CycleWarning, match=warning):
        (caution,) = pc.TrendCycleModel(y, log=True, **options).spec.cautions()
    assert {caution.options[0].name: caution.options[0].value} == remedy
    assert not list(pc.TrendCycleModel(y, log=True, **remedy).spec.cautions())


def test_a_fit_imports_neither_pymc_nor_statsmodels():
    code = (
        "import sys, numpy as np, pymc_cycle as pc;"
        "y = np.random.default_rng(0).normal(1, 1, 30).cumsum();"
        "pc.TrendCycleModel(y)._sample(draws=20, tune=20, max_sweeps=200, progressbar=False);"
        "assert not {'pymc', 'statsmodels'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
