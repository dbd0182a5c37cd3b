"""The tempered sampler on a posterior whose modes, evidence and tails are known in closed form."""

import math

import numpy as np
import pytest
import xarray as xr
from scipy import stats

import pymc_cycle as pc
from pymc_cycle.compiled.elementary import exp, log
from pymc_cycle.compiled.jit import compiled
from pymc_cycle.compiled.kernel import FREE_ROW, LOG_LIKELIHOOD, Kernel
from pymc_cycle.compiled.lanes import WIDTH, load, maximum, splat, store
from pymc_cycle.sampling.chain import TemperedChain
from pymc_cycle.sampling.convergence import convergence_table, is_converged
from pymc_cycle.sampling.evidence import stepping_stones
from pymc_cycle.sampling.target import Density, make_target
from pymc_cycle.sampling.until_converged import sample_tempered

RIGHT = 0.8  # the weight of the mode at +1; the other is at -1


@compiled(allocates=False)
def two_modes(settings, data, table):
    """Normal densities of one sd in every coordinate, whose means differ in the first."""
    size, sd, squares = int(settings[0]), settings[1], splat(0.0)
    for i in range(1, size):
        squares += load(table, FREE_ROW + i) * load(table, FREE_ROW + i)
    x = load(table, FREE_ROW)
    right = math.log(RIGHT) - (x - 1.0) * (x - 1.0) * (0.5 / sd**2)
    left = math.log(1 - RIGHT) - (x + 1.0) * (x + 1.0) * (0.5 / sd**2)
    top = maximum(right, left)
    total = top + log(exp(right - top) + exp(left - top)) - squares * (0.5 / sd**2)
    store(table, LOG_LIKELIHOOD, total - size * math.log(sd * math.sqrt(2 * math.pi)))


def density_of(size, sd):
    kernel = Kernel(
        function=two_modes,
        settings=np.array([size, sd]),
        data=np.zeros((1, 1)),
        rows=FREE_ROW + size,
        inputs={"x": FREE_ROW},
        narrow_modes=False,
    )

    return Density(kernel=kernel, priors={"x": (pc.Normal(0, 1),) * size})


def sample(size, sd, seed):
    def judge(values):
        x = values["x"]
        posterior = xr.Dataset({"x": (("chain", "draw", "i"), x)})
        return posterior, convergence_table({str(i): x[..., i] for i in range(size)})

    density = density_of(size, sd)
    work = {"draws": 1000, "tune": 1000, "chains": 4, "cores": 1, "max_sweeps": 200_000}
    posterior, statistics, _ = sample_tempered(density, judge, seed=seed, progressbar=False, **work)
    spread = math.hypot(1, sd)
    evidence = stats.norm.logpdf(1, 0, spread) + (size - 1) * stats.norm.logpdf(0, 0, spread)
    return posterior["x"].to_numpy(), statistics, evidence


@pytest.mark.parametrize(("size", "sd", "long"), [(3, 0.1, False), (10, 0.002, True)])
def test_short_and_long_ladders_find_the_modes_and_the_evidence(size, sd, long):
    x, statistics, evidence = sample(size, sd, seed=1)
    powers = statistics["inverse_temperature"].to_numpy()[:, 0]
    assert (powers.shape[1] > WIDTH) == long
    assert long or (powers[:, 3] == 1).all()  # an easy posterior has rungs to spare
    assert (powers[:, 0] == 1).all() and (powers[:, -1] == 0).all()
    table = convergence_table({"right": 1.0 * (x[..., 0] > 0), "x": x[..., 1]})
    error = math.sqrt(RIGHT * (1 - RIGHT) / table.loc["right", "ess_bulk"])
    assert abs((x[..., 0] > 0).mean() - RIGHT) < 4 * error
    assert is_converged(table.loc[["x"]], 4)
    radius = (x[:, ::5, 1:] ** 2).sum(axis=2).ravel() * (1 + sd**-2)
    assert stats.kstest(radius, stats.chi2(size - 1).cdf).pvalue > 0.002
    estimate = stepping_stones(statistics)
    assert abs(estimate.value - evidence) < 4 * estimate.error
    assert estimate.error < (0.3 if long else 0.1)


@pytest.mark.parametrize("searching", [False, True], ids=["a very long run", "a missed mode"])
def test_a_doubled_ladder_keeps_the_posterior(searching):
    rng = np.random.default_rng(1)
    chain = TemperedChain(make_target(density_of(3, 0.1)), rng)
    for sweeps in (500, 2000):
        chain.advance(1, sweeps, rng)
        chain.adapt(rng)
    warm = (chain.tuning.powers < 1).sum()
    if searching:
        chain.search_harder()
    chain.advance(1, 4000 if searching else 100_000, rng)
    chain.adapt(rng)
    assert len(chain.tuning.powers) == 2 * WIDTH
    if searching:
        assert (chain.tuning.powers < 1).sum() >= 2 * warm - 2
    else:
        assert (chain.tuning.powers == 1).sum() > WIDTH
    z = chain.advance(2000, 20, rng).z
    assert stats.binomtest((z[:, 0] > 0).sum(), len(z), RIGHT).pvalue > 0.002
    assert stats.kstest(z[:, 1], stats.norm(0, 101**-0.5).cdf).pvalue > 0.002


def test_chains_that_disagree_grossly_search_on_a_longer_ladder_within_the_budget():
    def judge(values):
        x = values["x"][..., 0] + 10 * np.eye(4, 1)  # as if one chain had a mode to itself
        return xr.Dataset({"x": (("chain", "draw"), x)}), convergence_table({"x": x})

    work = {"draws": 1000, "tune": 1000, "chains": 4, "cores": 1, "max_sweeps": 11_000}
    _, statistics, sweeps = sample_tempered(
        density_of(3, 0.1), judge, seed=1, progressbar=False, **work
    )
    assert statistics.sizes["rung"] == 2 * WIDTH
    assert sweeps == 11_000


def test_the_ess_and_the_evidences_error_match_the_scatter_between_runs():
    shares, evidences = [], []
    for seed in range(16):
        x, statistics, evidence = sample(3, 0.05, seed)
        right, estimate = 1.0 * (x[..., 0] > 0), stepping_stones(statistics)
        ess = convergence_table({"right": right}).loc["right", "ess_bulk"]
        shares.append((right.mean() - RIGHT) / math.sqrt(RIGHT * (1 - RIGHT) / ess))
        evidences.append((estimate.value - evidence) / estimate.error)
    for errors in (shares, evidences):
        assert 0.001 < stats.chi2(16).sf(np.square(errors).sum()) < 0.999


def test_a_measure_that_is_undefined_is_not_waited_for():
    def judge(values):
        x = values["x"][..., 0]
        return xr.Dataset({"x": (("chain", "draw"), x)}), convergence_table({"x": x, "c": 0 * x})

    work = {"draws": 1000, "tune": 1000, "chains": 4, "cores": 1, "max_sweeps": 100_000}
    assert sample_tempered(density_of(3, 0.1), judge, seed=1, progressbar=False, **work)[2] < 10_000
