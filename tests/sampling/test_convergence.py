from types import SimpleNamespace

import arviz as az
import numpy as np
import pytest
import xarray as xr
from scipy.signal import lfilter

from pymc_cycle.models.own import FREE, ROLE
from pymc_cycle.sampling.convergence import convergence_table, is_converged
from pymc_cycle.sampling.problem import reported


@pytest.mark.parametrize("shape", [(4, 1000), (4, 51), (2, 4), (3, 7), (2, 12), (1, 200)])
def test_the_table_equals_arvizs(shape):
    noise = np.random.default_rng(1).standard_t(3, (9, *shape))
    persistences = -0.9, -0.3, 0, 0.5, 0.95, 1
    series = [lfilter([1], [1, -phi], x) for phi, x in zip(persistences, noise, strict=False)]
    series += [noise[6].round(), noise[7] + np.arange(shape[0])[:, None]]
    series += [noise[8] * np.arange(1, shape[0] + 1)[:, None]]
    scalars = {str(i): x for i, x in enumerate(series)}
    draws = xr.Dataset({name: (("chain", "draw"), x) for name, x in scalars.items()})
    table = convergence_table(scalars)
    expected = {
        "ess_bulk": az.ess(draws, method="bulk"),
        "ess_tail": az.ess(draws, method="tail", prob=(0.05, 0.95)),
    }
    if shape[0] > 1:
        with np.errstate(divide="ignore", invalid="ignore"):
            expected["r_hat"] = az.rhat(draws, method="rank")
    for column, values in expected.items():
        np.testing.assert_allclose(table[column], values.to_dataarray(), rtol=1e-9, err_msg=column)


def test_draws_that_never_moved_or_are_missing_have_not_converged():
    good = np.random.default_rng(1).normal(size=(4, 500))
    for bad in (
        np.ones((4, 500)),
        np.arange(4.0)[:, None] + 0 * good,
        np.where(good > 3, np.nan, good),
    ):
        table = convergence_table({"good": good, "bad": bad})
        assert is_converged(table.loc[["good"]], 4)
        assert not is_converged(table, 4)


def test_only_the_constant_elements_of_a_variable_that_moves_are_left_out():
    moving = np.random.default_rng(1).normal(size=(4, 500))
    rounded = 1 + np.finfo(float).eps * (moving > 0)
    matrix = ("chain", "draw", "i"), np.stack([rounded, moving, 0 * moving], 2), {ROLE: FREE}
    stuck = ("chain", "draw"), np.ones((4, 500)), {ROLE: FREE}
    draws = xr.Dataset({"matrix": matrix, "stuck": stuck})
    assert list(reported(SimpleNamespace(parameters=()), draws)) == ["matrix[1]", "stuck"]
