import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

from pymc_cycle.analysis.dating import PEAK, falling, mark_turns
from pymc_cycle.analysis.recessions import turns_of
from pymc_cycle.data.series import prepare
from pymc_cycle.models.trend_cycle import moments, paths
from pymc_cycle.models.trend_cycle.specification import specify
from tests.trend_cycle import oracle

Y = oracle.series(41)[1:]
ROBUST = oracle.FORMS["seasonal"]._replace(robust=True, lasting=True)


def process(form, draws, y=Y, exclude=None, regressors=None, **changes):
    """At the oracle's values, with a start of 3 and a coefficient of 2 for any regressor."""
    dates = pd.period_range("2000", periods=len(y), freq="M" if form.seasons == 12 else "Q")
    options = {name: getattr(form, name) for name in ("cycles", "order", "trending", "robust")}
    data = prepare(pd.Series(y, dates), exclude)
    spec = specify(data, seasonal=bool(form.seasons), regressors=regressors, **options)
    coefficients = np.tile([3.0, 2.0][: spec.design().shape[1]], (draws, 1))
    x = oracle.repeated(oracle.values(form, **changes), draws)
    return paths.TrendCycleProcess(spec, x, coefficients, np.random.default_rng(0))


def test_past_and_future_are_the_gaussian_models_given_the_data(monkeypatch):
    monkeypatch.setattr(paths, "_BATCH_SIZE", 500_000)  # several batches
    form, draws, z = oracle.FORMS["seasonal"], 4000, np.sin(np.arange(46))
    whole = process(form, draws, regressors=z[:40]).extend(z[40:, None], np.random.default_rng(1))
    y, x = np.r_[Y, np.full(6, np.nan)] - 3 - 2 * z, oracle.values(form)
    found = {"trend": whole.parts["trend"] - 3, "seasonal": whole.parts["seasonal"]}
    for name, path in (found | dict(enumerate(np.moveaxis(whole.cycles, 2, 0)))).items():
        mean, covariance = oracle.conditional(y, form, x, name)
        sd = np.sqrt(np.diag(covariance))
        assert np.abs((path.mean(axis=0) - mean) / sd).max() < 5 / draws**0.5
        np.testing.assert_allclose(path.std(axis=0), sd, rtol=0.06)
    np.testing.assert_allclose(whole.parts["regressors"][0], 2 * z)
    seen, noise = np.isfinite(y), whole.series - whole.cycles.sum(2) - sum(whole.parts.values())
    assert (whole.series[:, seen] == Y[seen[:40]]).all()
    np.testing.assert_allclose(noise[:, ~seen].std(axis=0), x["sigma_noise"], rtol=0.06)


def test_a_forecast_after_excluded_dates_is_that_of_the_shorter_series():
    rng, options = np.random.default_rng(2), {"nu": 3.0, "alpha_h": 0.35, "phi_h": 1.0}
    excluded = process(ROBUST, 4000, exclude="2008:2009", **options).extend(np.empty((2, 0)), rng)
    shorter = process(ROBUST, 4000, Y[:32], **options).extend(np.empty((10, 0)), rng)
    assert stats.ks_2samp(excluded.series[:, -1], shorter.series[:, -1]).pvalue > 0.01


def test_one_sided_paths_ignore_later_data():
    changed = np.r_[Y[:30], Y[30:] + 5]
    first, second = (process(ROBUST, 20, y).filtered for y in (Y, changed))
    np.testing.assert_allclose(first.cycles[:, :30], second.cycles[:, :30])
    assert not np.allclose(first.cycles[:, 30:], second.cycles[:, 30:])


def test_amplitude_and_phase_give_the_cycle_and_the_phase_advances():
    y = 5 * np.cos(0.2 * np.arange(90)) + np.random.default_rng(0).normal(0, 0.25, 90)
    found = process(oracle.FORMS["default"], 200, y, rho=[0.99], sigma_cycle=[9.0]).paths
    amplitude, phase = found.states["amplitude"], found.states["phase"]
    np.testing.assert_allclose(amplitude * np.cos(phase), found.cycles[..., 0], atol=1e-9)
    assert np.abs(np.unwrap(np.median(phase, axis=0)) - 0.2 * np.arange(90)).max() < 0.5


def test_standardized_errors_of_the_models_own_series_are_normal():
    y = process(ROBUST, 1, np.resize(Y, 2000), nu=3.0).replicate(np.random.default_rng(3))[0]
    errors = process(ROBUST, 1, y, nu=3.0).one_step.standardized[0, 4:]
    assert stats.kstest(errors, "norm").pvalue > 0.01


def test_the_response_is_the_change_in_the_expected_path():
    at, h, x = 25, 6, oracle.values(ROBUST)
    fitted = process(ROBUST, 1)
    response, calm = fitted.response(at, h, -4.0), fitted.one_step.mean[0, at]

    def expected(value, part):
        y = np.r_[Y[:at], value, np.full(h, np.nan)] - 3
        return oracle.conditional(y, ROBUST, x, part)[0][at:]

    shocked = calm + response.series[0, 0]
    found = dict(enumerate(response.cycles[0].T)) | {k: v[0] for k, v in response.parts.items()}
    for part, path in found.items():
        np.testing.assert_allclose(path, expected(shocked, part) - expected(calm, part), atol=1e-7)
    assert shocked < calm


@pytest.mark.parametrize("form", oracle.FORMS.values(), ids=oracle.FORMS)
def test_moments_equal_those_of_the_matrices(form):
    x, n, lag = oracle.values(form), 30, moments.difference(form)
    m, nothing = oracle.matrices(form, x), np.full(n, np.nan)
    covariance = m.H * np.eye(n) + sum(oracle.conditional(nothing, form, x, p)[1] for p in m.parts)
    changes = np.eye(n)[lag:] - bool(lag) * np.eye(n)[: n - lag]
    expected, values = (changes @ covariance @ changes.T)[0], oracle.repeated(x, 1)
    np.testing.assert_allclose(
        moments.autocovariance(form, values, n - lag - 1)[0], expected, 0, 1e-9
    )
    frequencies = 2 * np.pi * np.arange(2048) / 2048
    density = moments.spectral_density(form, values, frequencies)[0]
    np.testing.assert_allclose(2 * np.pi * np.fft.ifft(density).real[: n - lag], expected, 0, 1e-9)


@pytest.mark.parametrize(
    ("wavelength", "rho", "order"),
    [(56, 0.8, 2), (80, 0.9, 2), (24, 0.65, 2), (20, 0.95, 2), (40, 0.92, 1), (20, 0.99, 1)],
)
def test_the_period_is_the_distance_between_dated_peaks(wavelength, rho, order):
    lam, n = 2 * np.pi / wavelength, 100_000
    path = np.random.default_rng(4).standard_normal(2 * n).view(complex)
    for _ in range(order):
        path = signal.lfilter([1], [1, -rho * np.exp(1j * lam)], path)
    cycle = process(oracle.FORMS["default"]._replace(order=order), 1, lam=[lam], rho=[rho])
    period = cycle.periods.item()
    marks = mark_turns(path.real[None], np.array([round(period * cycle.window)]))
    assert period == pytest.approx(n / (marks == PEAK).sum(), rel=0.1)


def test_a_sample_opens_in_recession_only_if_it_opens_with_a_fall():
    def dates(changes):
        level = np.cumsum([[0, *changes, *[1] * 8]], axis=1)
        return np.flatnonzero(falling(turns_of(level, 4))).tolist()

    assert dates([-1, -1, -1]) == [1, 2, 3]
    assert dates([0.1, 1, 0.2, -0.6]) == []
