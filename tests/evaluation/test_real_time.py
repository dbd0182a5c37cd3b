import matplotlib.pyplot as plt
import numpy as np
import pytest

import pymc_cycle as pc
from tests.cases import levels
from tests.evaluation.test_backtest import Inline

OPTIONS = {"horizon": 4, "origins": ["2007Q4", "2009Q1"], "random_seed": 1, "max_sweeps": 2000}
OPTIONS["models"] = {"gap": {"model": "trend-cycle", "log": True}}


@pytest.fixture(scope="module")
def result():
    return pc.backtest(levels(), executor=Inline(), **OPTIONS)


def test_each_origin_sees_the_gap_of_an_ordinary_fit_to_its_past(result):
    seed = int(result.fits.query("model == 'gap'")["random_seed"].iloc[-1])
    fit = pc.TrendCycleModel(levels()[:"2009Q1"], log=True)._sample(
        random_seed=seed, max_sweeps=2000
    )
    then = result.real_time.iloc[-1]
    assert then["median"] == fit.components()["total", "median"].iloc[-1]
    assert then["slowdown"] == fit.phase_probabilities()["total", "slowdown"].iloc[-1]
    assert len(result.hindsight) == 100 and len(result.real_time) == 2


def test_the_baselines_follow_the_trend_too(result):
    first = result.forecasts.query("horizon == 1").groupby("model").first()
    np.testing.assert_allclose(first["mean"], levels()["2007Q4"] * 1.008, rtol=0.006)
    assert len(first) == 3


def test_the_plot_sets_the_origins_against_hindsight(result):
    gap, _ = result.plot_real_time()
    drawn = {line.get_label(): line.get_ydata() for line in gap.lines}
    np.testing.assert_array_equal(drawn["At the time"], result.real_time["median"])
    assert drawn["With hindsight"][-1] == result.hindsight["median"].iloc[-1]
    plt.close("all")
    with pytest.raises(pc.InputError, match="pairs"):
        result.plot_real_time("other")
