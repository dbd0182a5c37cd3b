import numpy as np
import pytest

from pymc_cycle.analysis import comovement
from tests.panel.gaps import shared_cycle


def test_correlations_are_spearmans_and_leads_have_their_sign():
    gaps = shared_cycle(np.random.default_rng(0), 2000, [3, 0, 0, 0, 0, 0, -3, None], own=0.4)
    expected = gaps.corr("spearman").stack()
    found = comovement.pairs(gaps, 4)["correlation"]
    np.testing.assert_allclose(found, expected[found.index])
    leads = comovement.leads(gaps, 4)["lead"]
    assert list(leads[[0, 1, 6]]) == pytest.approx([9, 0, -9], abs=1.5)
    assert np.isnan(leads[7])


def test_intervals_cover_and_a_stranger_seldom_leads():
    rng, leads = np.random.default_rng(1), [0, 0, 0, None]
    truth = shared_cycle(rng, 100_000, leads).corr("spearman").loc[0, 1]
    covered, called = [], []
    for _ in range(100):
        gaps = shared_cycle(rng, 160, leads)
        _, lower, upper = comovement.pairs(gaps, 4).loc[(0, 1)]
        stranger = comovement.leads(gaps, 4).loc[3]
        covered.append(lower < truth < upper)
        called.append(stranger["lead_lower"] > 0 or stranger["lead_upper"] < 0)
    assert np.mean(covered) > 0.87
    assert np.mean(called) < 0.1


def test_one_series_alone_has_no_pair_and_no_lead():
    gaps = shared_cycle(np.random.default_rng(0), 100, [0])
    assert comovement.pairs(gaps, 4).empty
    assert comovement.leads(gaps, 4).isna().all(axis=None)
