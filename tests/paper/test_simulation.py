import numpy as np
import pandas as pd
import pytest

from pymc_cycle.errors import InputError
from pymc_cycle.models.paper.simulation import simulate


def test_series_follows_the_equations():
    mu = np.linspace(0, 1, 30)
    y = simulate(
        30,
        a=2,
        lam=[0.5, 0.2],
        q=[1, -0.6],
        p=[1, 3],
        phi=[0.5, 0.2],
        A0=[0.3, -0.1],
        alpha_A=0.3,
        alpha_P=0.4,
        omega=4,
        phi_L=0.6,
        alpha_L=0.5,
        psi_P=0.8,
        mu=mu,
        random_seed=3,
    )
    A, older, P, L, expected = 0.3, -0.1, 0, 0, []
    for t, eps in enumerate(np.random.default_rng(3).standard_normal(30) / 2, 1):
        waves = np.sin(0.5 * (t + 1 + P)) - 0.6 * np.sin(0.2 * (t + 3 + P))
        expected.append(mu[t - 1] + (2 + A) * waves + L + eps)
        A, older = 0.5 * A + 0.2 * older + 0.3 * eps, A
        P, L = 0.8 * P + 0.4 * eps, 0.6 * L + 0.5 * eps
    np.testing.assert_allclose(y, expected)
    assert y.index.equals(pd.RangeIndex(30))


@pytest.mark.parametrize(
    ("start", "last"),
    [("2000Q1", "2001Q1"), ("2000-01", "2000-05"), (2000, "2004"), (pd.Period("2000Q3"), "2001Q3")],
)
def test_start_sets_the_dates(start, last):
    assert simulate(5, a=1, lam=0.4, start=start, random_seed=0).index[-1] == pd.Period(last)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"n": 0}, "n must be"),
        ({"n": 2.5}, "n must be"),
        ({"mu": [1, 2]}, "each of the 10 dates"),
        ({"mu": np.nan}, "finite"),
        ({"psi_P": 1.1}, "psi_P"),
        ({"start": "soon"}, "2000Q1"),
        ({"start": ""}, "2000Q1"),
        ({"random_seed": -1}, "random_seed"),
    ],
)
def test_bad_input_names_its_cause(change, cause):
    with pytest.raises(InputError, match=cause):
        simulate(**{"n": 10, "a": 1, "lam": 0.4} | change)
