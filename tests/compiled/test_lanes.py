import numpy as np
from numba import njit
from scipy import stats

from pymc_cycle.compiled import lanes
from pymc_cycle.compiled.lanes import WIDTH, lane_table, load, store


@njit
def fill(table, stream):
    for row in range(len(table)):
        store(table, row, lanes.uniform(stream))


def test_uniform_numbers_are_xoshiros_and_independent_between_lanes():
    table, stream = lane_table(5000), lanes.random_stream(np.random.default_rng(1))
    s, mask = [int(word) for word in stream.view(np.uint64)[:, 5]], 2**64 - 1
    fill(table, stream)
    for value in table[:50, 5]:
        assert value == ((((s[0] + s[3]) & mask) >> 12) + 0.5) / 2**52
        shifted = (s[1] << 17) & mask
        for changed, other in ((2, 0), (3, 1), (1, 2), (0, 3)):
            s[changed] ^= s[other]
        s[2], s[3] = s[2] ^ shifted, (s[3] << 45 | s[3] >> 19) & mask
    assert stats.kstest(table.ravel(), "uniform").pvalue > 0.01
    assert abs(np.corrcoef(table.T) - np.eye(WIDTH)).max() < 4.5 / np.sqrt(len(table))


def test_choosing_and_gathering_equal_numpy():
    @njit
    def apply(table, result):
        x, y = load(table, 0), load(table, 1)
        store(result, 0, lanes.if_above(x, y, -x, 2))
        store(result, 1, lanes.minimum(x, y))
        store(result, 2, lanes.gather(table, 1, 2 * lanes.lane_numbers()))

    table, result = np.random.default_rng(1).normal(size=(3, WIDTH)), lane_table(3)
    table[1, 0] = np.nan
    apply(table, result)
    x, y, _ = table
    expected = np.where(x > y, -x, 2), np.minimum(x, y), table[1:].ravel()[::2]
    np.testing.assert_array_equal(result, expected)
