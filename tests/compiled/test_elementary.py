import numpy as np
from numba import njit

from pymc_cycle.compiled import elementary
from pymc_cycle.compiled.lanes import WIDTH, load, store


def test_elementary_functions_equal_numpy():
    @njit
    def apply(table):
        sine, cosine = elementary.sincos(load(table, 0))
        store(table, 0, sine)
        store(table, 1, cosine)
        store(table, 2, elementary.exp(load(table, 2)))
        store(table, 3, elementary.log(load(table, 3)))

    rng = np.random.default_rng(0)
    for reach in np.geomspace(0.01, 600, 200):
        x = rng.uniform(-reach, reach, WIDTH)
        table = np.array([100 * x, x, x, np.exp(x)])
        apply(table)
        np.testing.assert_allclose(
            table[:2], [np.sin(100 * x), np.cos(100 * x)], atol=1e-14, rtol=0
        )
        np.testing.assert_allclose(table[2:], [np.exp(x), x], rtol=1e-13, atol=1e-15)
