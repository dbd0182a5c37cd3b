"""Scouts, on a posterior with a needle of known weight that narrows as the sample grows."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from scipy import stats

import pymc_cycle as pc
from pymc_cycle.compiled.elementary import exp, log
from pymc_cycle.compiled.jit import compiled
from pymc_cycle.compiled.kernel import FREE_ROW, LOG_LIKELIHOOD, Kernel
from pymc_cycle.compiled.lanes import load, maximum, splat, store
from pymc_cycle.sampling.convergence import convergence_table, is_converged
from pymc_cycle.sampling.group import ChainGroup
from pymc_cycle.sampling.mixture import Components
from pymc_cycle.sampling.peaks import Peaks
from pymc_cycle.sampling.problem import density_of
from pymc_cycle.sampling.target import Density
from pymc_cycle.sampling.until_converged import first_plan, sample_tempered
from tests.cases import easy_series

SIZE, BROAD, NEEDLE, AT = 6, 0.5, 0.003, 0.5
MASSES = [stats.norm.pdf(AT, 0, math.hypot(1, sd)) ** SIZE for sd in (NEEDLE, BROAD)]
WEIGHT = MASSES[0] / sum(MASSES)


@compiled(allocates=False)
def needle_and_hill(settings, data, table):
    near, far = splat(0.0), splat(0.0)
    for i in range(SIZE):
        x = load(table, FREE_ROW + i)
        near += (x - AT) * (x - AT)
        far += (x + AT) * (x + AT)
    needle = -near * (0.5 / settings[0] ** 2) - SIZE * math.log(settings[0])
    hill = -far * (0.5 / BROAD**2) - SIZE * math.log(BROAD)
    top = maximum(needle, hill)
    store(table, LOG_LIKELIHOOD, top + log(exp(needle - top) + exp(hill - top)))


def kernel(share=1.0):
    return Kernel(
        function=needle_and_hill,
        settings=np.array([NEEDLE / share]),
        data=np.zeros((math.ceil(180 * share), 1)),
        rows=FREE_ROW + SIZE,
        inputs={"x": FREE_ROW},
        head=kernel,
    )


DENSITY = Density(kernel=kernel(), priors={"x": (pc.Normal(0, 1),) * SIZE})


def sample(density, chains=4):
    def judge(values):
        x = values["x"]
        return xr.Dataset({"x": (("chain", "draw", "i"), x)}), convergence_table({"x": x[..., 0]})

    work = {"draws": 1000, "tune": 1000, "cores": 1, "max_sweeps": 100_000, "progressbar": False}
    posterior, _, sweeps = sample_tempered(density, judge, seed=1, chains=chains, **work)
    x = posterior["x"].to_numpy()
    return x, np.abs(x - AT).max(axis=2) < 6 * NEEDLE, sweeps


def test_a_needle_that_warm_walkers_miss_gets_its_true_weight_and_width():
    x, inside, sweeps = sample(DENSITY)
    ess = convergence_table({"inside": 1.0 * inside}).loc["inside", "ess_bulk"]
    assert ess > 1000 and sweeps <= 100_000
    assert abs(inside.mean() - WEIGHT) < 4 * math.sqrt(WEIGHT * (1 - WEIGHT) / ess)
    assert stats.kstest(x[inside][::5, 0], stats.norm(AT, NEEDLE).cdf).pvalue > 0.002
    assert not sample(replace(DENSITY, kernel=replace(kernel(), head=None)), chains=1)[1].any()


def test_chains_are_on_their_own_until_r_hat_has_failed_and_then_share_their_modes():
    with ThreadPoolExecutor(1) as pool:
        group, alone = (ChainGroup(DENSITY, n, 1, pool, lambda **_: None) for n in (4, 1))
        group.chains[3].send_scouts = lambda *_: None  # as if its scouts had no luck
        for each in (group, alone):
            each.sample("", 500, 4, tuning=2000, scouts=1)
    z = group.coordinates(500)
    np.testing.assert_array_equal(z[:1], alone.coordinates(500))
    assert not is_converged(convergence_table({"x": z[..., 0]}), 4)
    with ThreadPoolExecutor(1) as group.pool:
        assert group.share_modes()
        group.sample("", 1000, 8, tuning=2000)
    inside = np.abs(group.coordinates(1000) - AT).max(axis=2) < 6 * NEEDLE
    np.testing.assert_allclose(inside.mean(axis=1), WEIGHT, atol=0.06)
    assert not group.share_modes()


def test_a_peak_is_put_where_the_proposals_fall_short():
    rng = np.random.default_rng(1)
    z = np.vstack([rng.normal(size=(3800, 2)), rng.normal(3, 0.01, size=(200, 2))])
    heights = [stats.norm.pdf(z).prod(axis=1), stats.norm.pdf(z, 3, 0.01).prod(axis=1)]
    walkers = np.column_stack([z, 0 * z[:, 0], np.log(0.95 * heights[0] + 0.05 * heights[1])])
    peaks = Peaks(np.zeros(2, bool))
    peaks.add_sticky(walkers, Components(np.ones(1), np.zeros((1, 2)), np.eye(2)[None]), rng)
    (found,) = peaks.untried
    assert np.abs(found.means[found.weights.argmax()] - 3).max() < 0.02


@pytest.mark.parametrize(
    ("n", "budget", "scouts"), [(100, 10**6, 0), (240, 10**6, 4), (240, 5000, 0), (900, 10**6, 6)]
)
def test_long_series_get_scouts_within_the_budget(n, budget, scouts):
    density = density_of(pc.CycleModel(easy_series(n)).spec)
    assert first_plan(density, 1000, 1000, budget).scouts == scouts


def test_the_head_of_the_papers_kernel_is_the_kernel_of_the_first_dates():
    y, rng = easy_series(40), np.random.default_rng(1)
    whole = pc.CycleModel(y, cycles=1)
    head = whole.spec.kernel().head(0.5)
    first = pc.CycleModel(y[: len(head.data)], priors=whole.priors).spec.kernel()
    values = {name: rng.uniform(0.1, 0.5, 5) for name in density_of(whole.spec).priors}
    assert 20 <= len(head.data) < 25
    np.testing.assert_allclose(*(k.evaluate(values, [LOG_LIKELIHOOD]) for k in (head, first)))
