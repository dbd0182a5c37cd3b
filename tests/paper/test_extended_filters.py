"""States for each cycle and regressors in the states: every form of the filter, and the theory."""

import functools

import numpy as np
import pymc as pm
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import pymc_cycle as pc
from pymc_cycle.compiled.kernel import LOG_LIKELIHOOD
from pymc_cycle.models.paper import scan
from pymc_cycle.models.paper.distribution import inputs_of
from pymc_cycle.models.paper.kernel import GAIN_SQUARED, make_kernel
from pymc_cycle.models.paper.recursion import filter_series
from pymc_cycle.models.paper.values import Parameters, ar_coefficients
from tests import oracle

close = functools.partial(np.testing.assert_allclose, rtol=1e-8, atol=1e-9)
OWN = {"a": 2, "lam": [0.9, 0.4], "q": [1, 0.8], "p": [1, 2], "omega": 2, "per_cycle": True}
OWN |= {"phi": [[0.5, -0.3], [0.8, 0.1]], "alpha_A": [0.5, -0.3], "alpha_P": [-0.4, 0.9]}


def case(k, order, level, per_cycle, in_A, in_P, seed):
    rng, pairs, n = np.random.default_rng(seed), k if per_cycle else 1, 14
    x = {"a": rng.normal(0, 0.5), "omega": rng.uniform(0.2, 5), "q": rng.normal(size=k)}
    x |= {"lam": rng.uniform(0.05, 3, k), "p": rng.normal(0, 30, k), "L0": level * rng.normal()}
    x |= {"phi_L": level * rng.uniform(-0.5, 0.95), "alpha_L": level * rng.uniform(0.1, 0.9)}
    x["phi"] = np.array([ar_coefficients(list(r)) for r in rng.uniform(-0.9, 0.9, (pairs, order))])
    sizes = {"A0": [order], "alpha_A": [], "alpha_P": [], "delta_A": [in_A], "delta_P": [in_P]}
    x |= {name: rng.normal(0, 0.3, (pairs, *size)) for name, size in sizes.items()}
    y = np.where(rng.random(n) < 0.2, np.nan, rng.normal(size=n))
    drivers = rng.normal(3, 1, (n, in_A)), rng.normal(-2, 1, (n, in_P))
    return x, y, rng.normal(size=(n, 2)), drivers


def as_typed(x, per_cycle):
    own = ("phi", "A0", "alpha_A", "alpha_P", "delta_A", "delta_P")
    return x | {"per_cycle": per_cycle} | {name: x[name][0] for name in own if not per_cycle}


@given(
    *(st.integers(1, 3), st.integers(1, 3), st.booleans(), st.booleans()),
    *(st.integers(0, 2), st.integers(0, 2), st.integers(0, 2**32)),
)
@settings(max_examples=60)
def test_the_kernel_and_the_paths_equal_the_oracle(k, order, level, per_cycle, in_A, in_P, seed):
    x, y, design, drivers = case(k, order, level, per_cycle, in_A, in_P, seed)
    mu, centred = design @ [0.3, -0.2], tuple(z - z.mean(axis=0) for z in drivers)
    total, gain = oracle.general(x, y, mu, *drivers, 1.7, level)
    assume(gain < 1e3)
    typed = as_typed(x, per_cycle)
    deltas = [typed.pop(name)[None] for name in ("delta_A", "delta_P")]
    driven = Parameters.single(**typed).driven(centred, deltas)
    shape = {"cycles": k, "ar_order": order, "level": level, "per_cycle": per_cycle}
    values = {name: np.array([value]) for name, value in x.items()}
    values |= {"push_A": driven.push_A, "push_P": driven.push_P}
    # The regressors come with their coefficients, or as their effect at each date.
    for columns, mean, how in ((design, [0.3, -0.2], centred), (None, mu, in_A + in_P > 0)):
        made = make_kernel(y, columns, **shape, drivers=how, scale=1.7, gain_limit=1e9)
        inputs = {n: v for n, v in (values | {"mu": np.array([mean])}).items() if n in made.inputs}
        close(made.evaluate(inputs, [LOG_LIKELIHOOD, GAIN_SQUARED])[:, 0], [total, gain**2])
    errors = filter_series(driven, mu, y).innovations[0, np.isfinite(y)]
    close(0.5 * np.sum(np.log(x["omega"] / (2 * np.pi)) - x["omega"] * errors**2), total)


@pytest.mark.usefixtures("interpreted")
@pytest.mark.parametrize(
    "shape", [(2, 2, True, True, 2, 1), (3, 1, False, True, 0, 0), (2, 1, True, False, 0, 2)]
)
def test_the_scan_equals_the_oracle(shape):
    x, y, design, drivers = case(*shape, seed=1)
    typed, mu = as_typed(x, shape[3]), design[:, 0]
    for role, delta, z in zip(("amplitude", "phase"), ("delta_A", "delta_P"), drivers, strict=True):
        typed |= {f"{role}_regressors": z} if z.size else {delta: None}
    cycle = pc.StochasticCycle.dist(**typed, mu=mu, scale=1.7)
    inputs, value = inputs_of(cycle), pm.math.constant(y)
    gains = scan.gain_squared(inputs, value, scan.run(inputs, value, observed=True), level=shape[2])
    found = pm.compile([], [pm.logp(cycle, y).sum(), gains.max() ** 0.5])()
    close(found, oracle.general(x, y, mu, *drivers, 1.7, shape[2]))


@pytest.mark.parametrize("ar_order", [1, 2])
def test_with_equal_values_it_is_the_papers_model(ar_order):
    y, rng = pc.datasets.us_gdp()["1990":"2005"], np.random.default_rng(1)
    options = {"level": True, "ar_order": ar_order, "priors": pc.Priors(gain_limit=None)}
    common, own = (pc.CycleModel(y, per_cycle=each, **options).spec for each in (False, True))
    draws = {p.name: rng.uniform(0.05, 0.3, (9, common.size(p))) for p in common.free}
    draws |= {p.name: draws[p.name][:, 0] for p in common.free if not p.dim}
    twice = draws | {n: np.c_[draws[n], draws[n]] for n in ("rho", "A0", "alpha_A", "alpha_P")}
    found = []
    for spec, x in ((common, draws), (own, twice)):
        process = spec.process(x | spec.derive(x, np), rng)
        total = spec.kernel().evaluate({n: x[n] for n in x if n != "omega"}, [LOG_LIKELIHOOD])
        future = process.extend(np.empty((6, 0)), np.random.default_rng(2)).cycles
        moments = process.autocovariance(9), process.spectral_density(np.linspace(0.1, 3, 7))
        found.append([total, future, process.response(20, 6, 1).series, *moments])
    for one, other in zip(*found, strict=True):
        close(one, other)


def test_the_moments_with_states_for_each_cycle_are_those_of_a_simulation():
    y = pc.simulate(40_000, **OWN, random_seed=1).to_numpy()
    sample = [np.mean(y[lag:] * y[: len(y) - lag]) for lag in range(8)]
    np.testing.assert_allclose(pc.theory.autocovariance(range(8), **OWN), sample, atol=0.08)
    grid = np.linspace(-np.pi, np.pi, 4001)
    cosines = pc.theory.spectral_density(grid, **OWN) * np.cos(3 * grid)
    np.testing.assert_allclose(cosines[1:].mean() * 2 * np.pi, pc.theory.autocovariance(3, **OWN))
    damped = pc.simulate(40_000, **OWN, psi_P=0.5, random_seed=1).to_numpy()
    mean = pc.theory.mean(np.arange(1, 40_001), **OWN, psi_P=0.5)
    assert np.polyfit(mean, damped, 1)[0] == pytest.approx(1, abs=0.01)


def test_regressors_damp_and_delay_the_cycle_by_their_distance_from_their_mean():
    x = np.r_[np.zeros(20), np.ones(20)] + 7
    calm = {"a": 2, "lam": 0.5, "omega": 1e20, "random_seed": 1}
    t, before = np.arange(1, 41), np.r_[0, x[:-1] - 7.5]
    damped = pc.simulate(40, **calm, amplitude_regressors=x, delta_A=-1)
    np.testing.assert_allclose(damped, (2 - before) * np.sin(0.5 * t), atol=1e-8)
    delayed = pc.simulate(40, **calm, phase_regressors=x, delta_P=-0.4)
    np.testing.assert_allclose(delayed, 2 * np.sin(0.5 * (t - 0.4 * before.cumsum())), atol=1e-8)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"alpha_A": [0.1, 0.2]}, "per_cycle=True"),
        ({"alpha_A": [0.1, 0.2, 0.3], "per_cycle": True}, "each of the 2 cycles"),
        ({"delta_A": 1}, "go together"),
        ({"phase_regressors": np.ones((9, 2)), "delta_P": 1}, "each of the 2 phase_regressors"),
        ({"phase_regressors": np.full(9, np.nan), "delta_P": 1}, "finite"),
    ],
)
def test_values_that_do_not_fit_are_refused(given, message):
    x = {"a": 1, "q": [1, 1], "lam": [0.5, 0.2], "p": [0, 0], "phi": 0.5, "omega": 1}
    x |= {"alpha_A": 0, "alpha_P": 0} | given
    for make in (functools.partial(pc.simulate, 9), pc.StochasticCycle.dist):
        with pytest.raises(pc.InputError, match=message):
            make(**x)


def test_the_theory_refuses_regressors():
    with pytest.raises(pc.InputError, match="at their means"):
        pc.theory.variance(a=1, lam=0.5, amplitude_regressors=np.arange(9), delta_A=1)
