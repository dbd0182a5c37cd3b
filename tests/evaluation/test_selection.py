import numpy as np
import pytest
from scipy import integrate, signal, special, stats

import pymc_cycle as pc
from pymc_cycle.compat import dataset
from pymc_cycle.sampling.evidence import log_evidence
from tests import oracle
from tests.cases import easy_series


def evidence(model):
    fit = model._sample(random_seed=1, max_sweeps=12_000, chains=2)
    return log_evidence(model.spec, dataset(fit.idata, "sample_stats"), np.random.default_rng(1))


def test_evidence_of_white_noise_equals_quadrature():
    y = np.random.default_rng(1).normal(2, 3, 30)
    priors = pc.Priors(beta=pc.Normal(0, 4), omega=pc.Gamma(2, 0.1))

    def joint(omega):
        covariance = 16 + np.eye(30) / omega
        return stats.multivariate_normal.pdf(y, cov=covariance) * stats.gamma.pdf(
            omega, 2, scale=0.1
        )

    exact = np.log(integrate.quad(joint, 0.005, 1, epsabs=0)[0])
    value, error = evidence(pc.CycleModel(y, cycles=0, priors=priors))
    assert error < 0.03
    assert value == pytest.approx(exact, abs=4 * error)


def test_evidence_accounts_for_the_mass_that_the_gain_limit_removes():
    # Priors pin all but alpha_P, which quadrature integrates out, with omega in closed form.
    x = {"a": 2.0, "q": [1], "lam": [0.5], "p": [2.0], "phi": [0.3], "A0": [0], "alpha_A": 0}
    y = easy_series(16).to_numpy() * 2 / 3

    def pinned(value):
        return pc.ScaledBeta(value - 1e-7, value + 1e-7)

    priors = pc.Priors(
        **{"a": pc.Normal(2, 1e-7), "beta": pc.Normal(2 / 3, 1e-7), "A0": pc.Normal(0, 1e-7)},
        **{"lam": pinned(0.5), "p": pinned(2), "rho": pinned(0.3), "alpha_A": pinned(0)},
        **{"alpha_P": pc.ScaledBeta(-1, 1), "omega": pc.Gamma(3, 1), "gain_limit": 1.3, "scale": 1},
    )

    def allowed(alpha_P, series):
        return oracle.gain(x | {"alpha_P": alpha_P}, series, 2 / 3, 1, level=False) <= 1.3

    logs = []
    grid = np.linspace(-1, 1, 1001)
    for alpha_P in filter(lambda value: allowed(value, y), grid):
        eps = oracle.innovations(x | {"alpha_P": alpha_P}, y, 2 / 3)
        logs.append(stats.multivariate_t.logpdf(eps, shape=np.eye(16) / 3, df=6))
    rng, kept = np.random.default_rng(2), []
    for alpha_P, omega in zip(rng.uniform(-1, 1, 1500), rng.gamma(3, size=1500), strict=True):
        series = pc.simulate(16, **x, alpha_P=alpha_P, omega=omega, mu=2 / 3, random_seed=rng)
        kept.append(allowed(alpha_P, series.to_numpy()))
    assert len(logs) < 0.6 * len(grid) and np.mean(kept) < 0.6  # the limit matters here
    exact = special.logsumexp(logs) - np.log(len(grid)) - np.log(np.mean(kept))

    value, error = evidence(pc.CycleModel(y, priors=priors))
    own_error = np.sqrt((1 - np.mean(kept)) / np.sum(kept))
    assert value == pytest.approx(exact, abs=4 * np.hypot(error, own_error))


@pytest.mark.filterwarnings("ignore::pymc_cycle.ConvergenceWarning")
@pytest.mark.parametrize(
    ("y", "cycles", "level"),
    [
        (np.random.default_rng(1).normal(size=60), 0, False),
        (signal.lfilter([1], [1, -0.7], np.random.default_rng(1).normal(size=60)), 0, True),
        (easy_series(), 1, False),
    ],
    ids=["noise", "autoregression", "cycle"],
)
def test_select_finds_the_truth(y, cycles, level):
    chosen = pc.select(y, max_cycles=1, random_seed=1, max_sweeps=4000)
    assert chosen.table.loc[0, ["cycles", "level"]].tolist() == [cycles, level]
    assert (chosen.fit.model.spec.cycles, chosen.fit.model.spec.level) == (cycles, level)
    assert len(chosen.table) == 4
    assert chosen.table["probability"].sum() == pytest.approx(1)
    assert ("Chose no cycle" in str(chosen)) == (cycles == 0)


def test_select_leaves_out_what_the_series_is_too_short_for():
    with pytest.warns(pc.CycleWarning) as caught:
        chosen = pc.select(easy_series(12), level=False, random_seed=1, max_sweeps=2000)
    assert "Left out 2 cycles" in str(caught[0].message)
    assert sorted(chosen.table["cycles"]) == [0, 1]


@pytest.mark.parametrize("options", [{"cycles": 2}, {"priors": pc.Priors.paper()}])
def test_select_refuses_a_fixed_number_of_cycles(options):
    with pytest.raises(pc.InputError, match="select"):
        pc.select(easy_series(), **options)


@pytest.mark.filterwarnings("ignore::pymc_cycle.ConvergenceWarning")
def test_a_first_value_far_from_the_mean_is_no_cycle():
    # Growth was 8% in 1984Q1. With the level starting at zero, a cycle stood in for that.
    y = pc.datasets.us_gdp()["1984":"2007"]
    chosen = pc.select(y, max_cycles=1, level=True, random_seed=1, max_sweeps=20_000)
    assert chosen.table.loc[0, "cycles"] == 0


@pytest.mark.filterwarnings("ignore::pymc_cycle.ConvergenceWarning")
@pytest.mark.parametrize("truth", ["regular", "driven by shocks"])
def test_any_models_compare_across_kinds(truth):
    noise = np.random.default_rng(1).normal(size=220)
    y = signal.lfilter([1], [1, -1.6, 0.8], noise)[100:]
    if truth == "regular":
        y = 2 * np.sin(0.45 * np.arange(120)) + noise[100:]
    models = {"regular": pc.CycleModel(y, cycles=1), "driven by shocks": pc.TrendCycleModel(y)}
    chosen = pc.select(models, random_seed=1, max_sweeps=10_000)
    assert chosen.fit.model is models[truth]
    assert f"Chose {truth}" in chosen._repr_html_()


def test_only_models_of_the_same_values_compare():
    y = easy_series()
    with pytest.raises(pc.InputError, match="same values"):
        pc.select([pc.CycleModel(y), pc.TrendCycleModel(y, exclude="2003Q1")])
