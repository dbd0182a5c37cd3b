"""A Normal likelihood of any size, whose evidence under standard Normal priors is known."""

import math

import numpy as np
from scipy import stats

import pymc_cycle as pc
from pymc_cycle.compiled.jit import compiled
from pymc_cycle.compiled.kernel import FREE_ROW, LOG_LIKELIHOOD, Kernel
from pymc_cycle.compiled.lanes import load, splat, store
from pymc_cycle.sampling.target import Density


@compiled(allocates=False)
def neighbours(settings, data, table):
    """Each value is a weighted sum of one parameter and the next, with standard Normal noise."""
    total = splat(0.0)
    for i in range(len(data)):
        mean = data[i, 1] * load(table, FREE_ROW + i)
        error = data[i, 0] - mean - data[i, 2] * load(table, FREE_ROW + (i + 1) % len(data))
        total += error * error
    store(table, LOG_LIKELIHOOD, -0.5 * (total + len(data) * math.log(2 * math.pi)))


def gaussian(size, seed=0):
    """The density and its log evidence. The data shrink each prior by up to about five times."""
    rng = np.random.default_rng(seed)
    own, other = rng.uniform(0.5, 5, size), rng.uniform(-2, 2, size)
    design = np.diag(own) + np.roll(np.diag(other), 1, axis=1)
    y = design @ rng.standard_normal(size) + rng.standard_normal(size)
    kernel = Kernel(
        function=neighbours,
        settings=np.zeros(1),
        data=np.column_stack([y, own, other]),
        rows=FREE_ROW + size,
        inputs={"x": FREE_ROW},
        narrow_modes=False,
    )
    evidence = stats.multivariate_normal.logpdf(y, cov=design @ design.T + np.eye(size))
    return Density(kernel=kernel, priors={"x": (pc.Normal(0, 1),) * size}), evidence
