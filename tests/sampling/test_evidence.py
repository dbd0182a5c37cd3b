import math

import numpy as np
import pytest
import xarray as xr

import pymc_cycle as pc
from pymc_cycle.sampling.evidence import ladder_of
from tests.cases import trending_fit
from tests.sampling.gaussian import gaussian


@pytest.mark.parametrize("size", [3, 12, 30, pytest.param(60, marks=pytest.mark.slow)])
def test_the_evidence_is_within_three_errors_of_its_closed_form(size):
    density, exact = gaussian(size)
    found = ladder_of(density, seed=1)
    assert abs(found.value - exact) < 3 * found.error < 0.75


@pytest.mark.parametrize(
    ("evidence", "error", "verdict"),
    [
        (3.0, 0.2, None),
        (1.3, 0.2, "undecided"),
        (0.9, 0.2, "undecided"),
        (0.2, 0.2, "do not favour"),
        (math.nan, math.nan, "could not be estimated"),
    ],
)
def test_a_bayes_factor_near_the_threshold_is_undecided(evidence, error, verdict):
    stats = xr.Dataset(attrs={"log_bayes_factor": evidence, "log_bayes_factor_error": error})
    found = [x for x in trending_fit()._posterior.process.findings(stats) if x.code == "weak_cycle"]
    assert [verdict in x.message and x.grave for x in found] == ([True] if verdict else [])


def test_the_stated_error_is_the_spread_between_seeds():
    model = pc.TrendCycleModel(pc.datasets.us_macro("realgdp")[-60:], log=True)
    work = {"draws": 200, "tune": 1000, "max_sweeps": 2000, "progressbar": False}
    found = [model._sample(random_seed=seed, **work)._posterior.stats.attrs for seed in range(8)]
    spread = np.std([x["log_bayes_factor"] for x in found], ddof=1)
    assert 0.4 < spread / np.mean([x["log_bayes_factor_error"] for x in found]) < 2
