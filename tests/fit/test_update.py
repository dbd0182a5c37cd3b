import numpy as np
import pandas as pd
import pytest

import pymc_cycle as pc
from tests.cases import easy_series, levels, quick_fit, trending_fit

pytestmark = pytest.mark.filterwarnings("ignore::pymc_cycle.ConvergenceWarning")
QUICK = {"max_sweeps": 4000, "progressbar": False}


def test_an_update_keeps_the_priors_and_says_what_moved():
    earlier, y = trending_fit(74), levels()[:77].copy()
    y["2007Q4"] *= 1.004
    later = earlier.update(y, **QUICK)
    assert isinstance(later.model, pc.TrendCycleModel)
    assert later.model.priors == earlier.model.priors != pc.TrendCycleModel(y, log=True).priors
    changes = later.changes(earlier)
    pd.testing.assert_series_equal(changes.new, y[-3:])
    assert changes.revisions["change"].to_dict() == {pd.Period("2007Q4"): pytest.approx(0.4)}
    np.testing.assert_allclose(changes.gap["after"], later.components()["total", "median"])
    assert changes.phase.loc["now", "phase"] == later.present_phase().loc["total", "phase"]
    # The recession came as a surprise.
    assert (changes.forecast["change"][:4] < 0).all()
    assert changes.forecast["after"].iloc[0] == pytest.approx(100 * (y.iloc[74] / y.iloc[70] - 1))
    assert "3 new values, 2008Q3 to 2009Q1" in str(changes) and "+0.4% at 2007Q4" in str(changes)
    chances = [fit.recession_probabilities().iloc[-1] for fit in (earlier, later)]
    assert [changes.recession["before"].iloc[0], changes.recession["after"].iloc[-1]] == chances
    assert "The probability of recession at 2008Q2 was" in str(changes)
    old, new = (x.forecast(8, growth="annual").series["median"]["2009"] for x in (earlier, later))
    assert f"for 2009, whole year, moved from {old:+.1f}% to {new:+.1f}%" in str(changes)
    with pytest.raises(pc.InputError, match=r"later\.changes\(earlier\)"):
        earlier.changes(later)


def test_the_same_data_change_nothing():
    fit = quick_fit(pc.CycleModel(easy_series(), cycles=1, exclude="2003"))
    again = fit.update(easy_series(), tune=50, max_sweeps=1000)
    assert again.model.spec.data.excluded.sum() == 4
    changes = again.changes(fit)
    assert changes.new.empty and changes.revisions.empty
    assert not changes.gap["change"].any() and not changes.forecast["change"].any()


@pytest.mark.parametrize(
    ("y", "message"),
    [
        (easy_series() * 100, "100 times|1e\\+02 times"),
        (easy_series().to_numpy(), "same frequency"),
        (easy_series(), "regressors"),
    ],
)
def test_other_data_are_refused(y, message):
    fit = quick_fit(pc.CycleModel(easy_series(), cycles=0, regressors=np.cos(np.arange(60))))
    with pytest.raises(pc.InputError, match=message):
        fit.update(y)
