import numpy as np
import pytest

from pymc_cycle.analysis.residual_checks import outlier_positions
from pymc_cycle.models.paper.priors import Priors
from tests.analysis.fits import LEVEL, SINE, TWO, edit, make_fit, series
from tests.cases import gains

CLOSE = 0.003


def findings(fit):
    return {finding.code: finding for finding in fit.diagnose().findings}


def test_quiet_on_series_from_the_model():
    values = TWO | LEVEL
    fits = [make_fit(series(values, seed=seed), values, sd=CLOSE) for seed in range(12)]
    assert sum(bool(findings(fit)) for fit in fits) <= 1
    assert str(fits[0].diagnose()) == "The chains converged. No check found a problem."
    assert "4.0, 10.0 years" in repr(fits[0])


def test_chains_that_disagree():
    def part(draws):
        draws["omega"][0] += 1

    fit = edit(make_fit(series(TWO), TWO, sd=CLOSE, sampler="nuts"), part)
    assert not fit.diagnose().converged
    assert "omega" in findings(fit)["chains_disagree"].message
    assert 'sampler="tempered"' in findings(fit)["chains_disagree"].advice
    assert "NOT converged" in repr(fit)


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"chains": 1, "draws": 2000}, "few_chains"),
        ({"draws": 50}, "low_ess"),
        ({"draws": 2}, "low_ess"),
        ({"sd": 0}, "low_ess"),
    ],
)
def test_every_failure_to_converge_has_a_finding(options, code):
    fit = make_fit(series(TWO), TWO, **{"sd": CLOSE} | options)
    assert not fit.diagnose().converged
    assert code in findings(fit)


def test_sampler_statistics():
    def found(**stats):
        return findings(make_fit(series(SINE), SINE, sd=CLOSE, stats=stats))

    assert not found(diverging=False, round_trips=1)
    assert "in 8 of 1000" in found(diverging=np.arange(250) < 2)["divergences"].message
    assert "1 of 4" in found(round_trips=np.arange(4)[:, None])["no_round_trips"].message


def test_stalled_phase():
    # With a constant error of -2, alpha_P = 0.5 undoes each date's advance.
    y = series(SINE | {"a": 0, "omega": 100}, mu=-1)
    found = findings(make_fit(y, SINE | {"alpha_P": 0.5}, sd=CLOSE))
    assert "level=True" in found["stalled_phase"].advice
    assert "racing_phase" in findings(make_fit(y, SINE | {"a": 0.1, "alpha_P": -0.5}, sd=CLOSE))


def test_missing_level_leaves_autocorrelation():
    fit = make_fit(series(SINE | LEVEL), SINE, sd=CLOSE, exclude="2005")
    finding = findings(fit)["autocorrelated_residuals"]
    assert "lag 1 (+" in finding.message
    assert "level=True" in finding.advice


def test_seasonality_is_named():
    y = series(SINE)
    y += 0.5 * np.resize([1.5, -0.5, -0.5, -0.5], len(y))
    assert "seasonal." in findings(make_fit(y, SINE, sd=CLOSE))["autocorrelated_residuals"].advice


def test_outliers_are_named_and_the_advice_works():
    y = series(SINE)
    y["2010Q2"], y["2011Q2"] = -12, 15
    with_outliers = findings(make_fit(y, SINE, sd=CLOSE))["outliers"]
    assert with_outliers.options[0].value == ["2010Q2", "2011Q2"]
    assert not findings(make_fit(y, SINE, sd=CLOSE, exclude=["2010Q2", "2011Q2"]))


def test_outlier_test_keeps_its_level_and_sees_through_masking():
    rng = np.random.default_rng(0)
    assert sum(bool(outlier_positions(rng.normal(size=48))) for _ in range(500)) <= 12
    residuals = rng.normal(size=48)
    residuals[10:14] = 9
    assert sorted(outlier_positions(residuals)) == [10, 11, 12, 13]


@pytest.mark.parametrize(("band", "end"), [((4, 8), "short"), ((2, 4), "long")])
def test_frequency_cut_off_by_its_band(band, end):
    def cut(draws):
        sign = 1 if end == "long" else -1
        draws["lam"][:] = np.pi / 8 + sign * np.random.default_rng(0).exponential(
            0.002, (4, 250, 1)
        )

    fit = edit(make_fit(series(SINE), SINE, sd=CLOSE, periods=[band]), cut)
    assert f"{end} end of its band (4 years)" in findings(fit)["band_edge"].message


def test_sharp_frequency_near_an_edge_is_fine():
    assert not findings(make_fit(series(SINE), SINE, sd=CLOSE, periods=[(2, 4.1)]))


def test_weak_cycles():
    small = TWO | {"q": [1, 0.05]}
    assert "Cycle 2" in findings(make_fit(series(small), small, sd=CLOSE))["weak_cycle"].message
    lost = make_fit(series(SINE), SINE, sd={"p": 8.0})
    assert "uncertainty" in findings(lost)["weak_cycle"].message
    jumpy = SINE | {"a": 0.05, "phi": [0.0], "alpha_A": 0.9}
    assert "jumps" in findings(make_fit(series(jumpy), jumpy, sd=CLOSE))["weak_cycle"].message


def test_gain_limit_binds_only_when_draws_reach_it():
    def found(limit):
        return findings(make_fit(series(TWO), TWO, priors=Priors(gain_limit=limit)))

    highest = gains(make_fit(series(TWO), TWO)).max()
    assert "gain_limit" in found(highest + 0.001)
    assert "gain_limit" not in found(2 * highest)
    assert "gain_limit" not in found(None)


def test_model_without_cycles():
    y = series(SINE | LEVEL | {"a": 0})
    assert not findings(make_fit(y, {"omega": 4.0} | LEVEL, sd=CLOSE))
    assert list(findings(make_fit(y, {"omega": 4.0}, sd=CLOSE))) == ["autocorrelated_residuals"]
