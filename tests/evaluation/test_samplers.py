import matplotlib.pyplot as plt
import pytest

import pymc_cycle as pc
from tests.cases import easy_series


@pytest.mark.usefixtures("interpreted")
@pytest.mark.slow
def test_the_table_describes_each_fit():
    model = pc.CycleModel(easy_series(20), cycles=1, priors=pc.Priors(gain_limit=None))
    short = {"draws": 100, "tune": 100, "chains": 2}
    plans = {"tempered": {}, "paper": short, "$DE$": {"sampler": "demetropolisz", **short}}
    comparison = pc.compare_samplers(model, plans, cores=1, random_seed=1, progressbar=False)
    assert comparison.table["converged"].to_dict() == {
        "tempered": True,
        "paper": False,
        "$DE$": False,
    }
    for label, row in comparison.table.iterrows():
        summary = comparison.fits[label].summary()
        assert row["r_hat"] == summary["r_hat"].max()
        assert row["ess_per_second"] * row["seconds"] == pytest.approx(summary["ess_bulk"].min())
    axes = comparison.plot()
    assert axes[0].get_yticklabels()[2].get_text() == "$DE$ (not converged)"
    assert not axes[0].get_yticklabels()[2].get_parse_math()
    plt.close("all")


def test_an_unknown_sampler_is_refused_before_any_run():
    with pytest.raises(pc.InputError, match="Choose samplers"):
        pc.compare_samplers(pc.CycleModel(easy_series()), ["tempered", "slice"])
