"""The sampler that starts from modes, on densities whose answer is known."""

import math

import numpy as np
import pytest
import xarray as xr

import pymc_cycle as pc
from pymc_cycle.compiled.jit import compiled
from pymc_cycle.compiled.kernel import FREE_ROW, LOG_LIKELIHOOD, Kernel
from pymc_cycle.sampling.convergence import convergence_table, is_converged
from pymc_cycle.sampling.target import Density
from pymc_cycle.sampling.walkers import sample_from_modes

SIZE = 12


@compiled(allocates=False)
def linked(settings, data, table):
    """Neighbours among the x are alike; the first may have two modes. The y is Exponential."""
    for w in range(table.shape[1]):
        total = -2 * table[FREE_ROW + SIZE, w]
        for i in range(FREE_ROW + 1, FREE_ROW + SIZE):
            total -= 10 * (table[i, w] - table[i - 1, w]) ** 2
        total -= settings[0] * (math.fabs(table[FREE_ROW, w]) - 1) ** 2
        table[LOG_LIKELIHOOD, w] = total


def sample(apart=0.0, likely=lambda x: x, cores=1, max_sweeps=6000):
    inputs = {"x": FREE_ROW, "y": FREE_ROW + SIZE}
    kernel = Kernel(
        function=linked, settings=np.array([apart]), data=np.zeros((1, 1)), rows=20, inputs=inputs
    )
    priors = {"x": (pc.Normal(0, 1),) * SIZE, "y": pc.Gamma(1, 1)}

    def judge(x):
        dims = {"x": ("chain", "draw", "i"), "y": ("chain", "draw")}
        table = convergence_table({"y": x["y"]} | {str(i): x["x"][..., i] for i in range(SIZE)})
        return xr.Dataset({name: (dims[name], x[name]) for name in x}), table

    work = {"draws": 1000, "tune": 1000, "chains": 4, "seed": 0, "progressbar": False}
    density = Density(kernel=kernel, priors=priors)
    found = sample_from_modes(density, judge, likely, cores=cores, max_sweeps=max_sweeps, **work)[0]
    return found, is_converged(judge({name: found[name].to_numpy() for name in found})[1], 4)


def test_a_correlated_and_a_skewed_posterior_come_out_right_on_any_number_of_cores():
    found, converged = sample()
    differences = np.diff(np.eye(SIZE), axis=0)
    exact = np.linalg.inv(np.eye(SIZE) + 20 * differences.T @ differences)
    assert converged
    assert np.cov(found["x"].to_numpy().reshape(-1, SIZE).T) == pytest.approx(exact, abs=0.02)
    probabilities = np.array([0.1, 0.5, 0.9])
    assert np.quantile(found["y"], probabilities) == pytest.approx(
        -np.log1p(-probabilities) / 3, rel=0.15
    )
    assert sample(cores=2)[0].equals(found)


def test_chains_that_stay_in_different_modes_are_not_called_converged():
    signs = iter([1, 1, -1, 1])  # with two in each, the proposal would learn to jump between them
    found, converged = sample(1e7, lambda x: x | {"x": 0 * x["x"] + next(signs)}, max_sweeps=600)
    assert not converged
    assert np.sign(found["x"][..., 0].mean("draw")).to_numpy().tolist() == [1, 1, -1, 1]
