import functools
import platform
import re
from types import SimpleNamespace

import numpy as np
import pymc as pm
import pytensor.tensor as pt
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from numba import njit

import pymc_cycle as pc
from pymc_cycle.compiled.kernel import LOG_LIKELIHOOD
from pymc_cycle.compiled.lanes import WIDTH, lane_table
from pymc_cycle.models.paper import kernel, scan
from pymc_cycle.models.paper.distribution import inputs_of
from pymc_cycle.models.paper.gain import filter_gain
from pymc_cycle.models.paper.recursion import filter_series
from pymc_cycle.models.paper.values import Parameters, ar_coefficients, companion
from tests import oracle

SCALARS = ("a", "alpha_A", "alpha_P", "phi_L", "alpha_L", "L0", "omega")
close = functools.partial(np.testing.assert_allclose, rtol=1e-8, atol=1e-9)


@functools.cache
def scan_function(k, order, level):
    lengths = {"q": k, "lam": k, "p": k, "phi": order, "A0": order, "mu": None}
    x = {name: pt.tensor(name, shape=(length,)) for name, length in lengths.items()}
    x |= {name: pt.dscalar(name) for name in SCALARS}
    y = pt.dvector("y")
    cycle = pc.StochasticCycle.dist(**x, scale=1.7)
    steps = scan.run(inputs_of(cycle), y, observed=True)
    gain = scan.gain_squared(inputs_of(cycle), y, steps, level=level)
    return pm.compile([y, *x.values()], [pm.logp(cycle, y), gain])


@st.composite
def cases(draw, shapes):
    (k, order, level), columns = draw(shapes), draw(st.integers(1, 4))
    n, gaps = draw(st.integers(2, 40)), draw(st.sampled_from([0, 0.3]))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    x = {name: rng.normal(0, 0.3) for name in ("a", "alpha_A", "alpha_P")}
    x |= {"q": rng.normal(size=k), "lam": rng.uniform(0.05, 3, k), "p": rng.normal(0, 30, k)}
    x |= {"phi": np.array(ar_coefficients(list(rng.uniform(-0.9, 0.9, order))))}
    x |= {"A0": rng.normal(0, 0.3, order), "omega": rng.uniform(0.2, 5)}
    x |= {"phi_L": level * rng.uniform(-0.5, 0.95), "alpha_L": level * rng.uniform(0.1, 0.9)}
    x["L0"] = level * rng.normal()
    y = np.where(rng.random(n) < gaps, np.nan, rng.normal(size=n))
    data = SimpleNamespace(
        y=y, design=rng.normal(size=(n, columns)), cycles=k, ar_order=order, level=level, scale=1.7
    )
    return x, data, rng.normal(0, 0.3, columns)


def checked_kernel(x, data, coefficients):
    """The kernel's and the oracle's squared gain, once kernel and array code have matched it."""
    mu = data.design @ coefficients
    gain = oracle.gain(x, data.y, mu, data.scale, data.level)
    assume(gain < 1e3)  # beyond this the filter magnifies rounding errors too
    eps = oracle.innovations(x, data.y, mu)
    parameters = Parameters.single(**x)
    values = {name: np.array([value]) for name, value in x.items()}
    # The mean comes as coefficients, or as a value for each date.
    for design, mean in ((data.design, coefficients), (None, mu)):
        made = kernel.make_kernel(**vars(data) | {"design": design}, gain_limit=1e9)
        rows = [kernel.SQUARES, kernel.GAIN_SQUARED, LOG_LIKELIHOOD]
        squares, gain_squared, total = made.evaluate(values | {"mu": mean[None]}, rows)[:, 0]
        close([squares, gain_squared], [eps @ eps, gain**2])
        close(total, oracle.log_likelihood(x, data.y, mu).sum())
    close(filter_series(parameters, mu, data.y).innovations[0], eps)
    return gain_squared, gain**2


@given(cases(st.tuples(st.integers(1, 4), st.integers(1, 4), st.booleans())))
def test_kernel_and_arrays_equal_the_oracle(case):
    assert checked_kernel(*case)[0] >= 1 - 1e-12


# A scan is built anew for each shape, so it gets every size but not every combination.
@pytest.mark.usefixtures("interpreted")
@given(cases(st.sampled_from([(1, 2, True), (2, 1, False), (3, 4, False), (4, 3, True)])))
@settings(max_examples=40)
def test_the_scan_equals_the_kernel_and_the_oracle(case):
    x, data, coefficients = case
    squared_gains, mu = checked_kernel(*case), data.design @ coefficients
    terms, gains = scan_function(data.cycles, data.ar_order, data.level)(y=data.y, mu=mu, **x)
    close(terms, oracle.log_likelihood(x, data.y, mu))
    close(gains.max(), squared_gains)


def test_walkers_do_not_affect_each_other():
    rng = np.random.default_rng(0)
    count = 2 * WIDTH + 5
    parameters = Parameters.single(a=1, lam=[0.5, 0.2], alpha_A=0.2, alpha_P=0.3).take([0] * count)
    parameters.a[:] = rng.normal(size=count)
    parameters.alpha_A[3] = 1e200
    y, means = rng.normal(size=30), rng.normal(size=(count, 30))
    spec = pc.CycleModel(y).spec
    together = filter_gain(spec, parameters, means, y)
    apart = [filter_gain(spec, parameters.take([i]), means[[i]], y)[0] for i in range(count)]
    np.testing.assert_array_equal(together, apart)
    assert np.flatnonzero(np.isinf(together)).tolist() == [3]


@pytest.mark.skipif(platform.machine() != "x86_64", reason="reads x86 assembly")
def test_the_kernel_compiles_to_vector_instructions():
    # Cached code has no assembly.
    fresh = njit(error_model="numpy")(kernel.log_likelihood.py_func)
    made = pc.CycleModel(np.sin(np.arange(30.0))).spec.kernel()
    fresh(made.settings, made.data, lane_table(made.rows))
    assembly = fresh.inspect_asm(fresh.signatures[0])
    packed, scalar = (
        len(re.findall(rf"\bv?(?:fn?m(?:add|sub)\d+|mul|add|sub){kind}d\b", assembly))
        for kind in "ps"
    )
    assert packed > 20 * (scalar + 1)
    assert not re.search(r"\$(sin|cos)\b", assembly)


@given(st.lists(st.floats(-0.95, 0.95), min_size=1, max_size=5))
def test_partial_autocorrelations_give_a_stationary_process_that_has_them(rho):
    from statsmodels.tsa.stattools import levinson_durbin_pacf

    phi = np.array(ar_coefficients(rho))
    np.testing.assert_allclose(phi, levinson_durbin_pacf([1, *rho])[0], atol=1e-12)
    assert np.abs(np.linalg.eigvals(companion(phi[None]))).max() < 1
