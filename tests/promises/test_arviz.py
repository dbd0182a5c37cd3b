"""ArviZ finds, by its name, each variable that a release had in its posterior."""

import warnings

import arviz as az
import matplotlib.pyplot as plt
import numpy as np
import pytest

import pymc_cycle as pc
from pymc_cycle.compat import dataset, groups, inference_data

from .inputs import BRIEFLY, MODELS
from .records import FOLDER
from .releases import each

PAPER_2 = [
    *("a", "q_later", "q", "lam", "period", "angle", "p", "beta", "phi", "rho", "A0"),
    *("alpha_A", "alpha_P", "omega"),
]


def assert_arviz_finds(idata, names, plotted=("q",)):
    posterior = dataset(idata, "posterior")
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # the chains are short, and the first q is constant
        means = az.summary(idata, var_names=names, kind="stats", round_to="none")["mean"]
        expected = np.hstack([posterior[name].mean(("chain", "draw")) for name in names])
        np.testing.assert_allclose(np.sort(means), np.sort(expected))
        assert set(az.rhat(idata, var_names=names).data_vars) == set(names)
        for name in set(plotted) & set(names):
            assert len(az.summary(idata, var_names=[name])) == posterior[name][0, 0].size
            az.plot_trace(idata, var_names=[name])
    plt.close("all")


@pytest.mark.parametrize(*each(lambda release: release.models))
def test_in_a_saved_fit_and_in_a_fresh_one(release, name):
    then = pc.load(release.path(name))
    names = list(release.recorded(name)["contents"]["dimensions"]["posterior"])
    for fit in (then, then.model.fit(**BRIEFLY)):
        assert_arviz_finds(fit.idata, names, plotted=["q"] * (name == "level"))


def test_in_a_fit_of_format_2_also_when_saved_again(tmp_path):
    fit = pc.load(FOLDER.parent / "fit_v2_paper.nc")
    names = [name for name in PAPER_2 if name != "q_later" or len(fit.model.periods) > 1]
    assert_arviz_finds(fit.idata, names)
    fit.save(tmp_path / "again.nc")
    assert_arviz_finds(pc.load(tmp_path / "again.nc").idata, names, plotted=())


def test_in_the_trend_cycle_model():
    then = pc.load(FOLDER.parent / "fit_v2_trend_cycle.nc")
    names = list(dataset(then.idata, "posterior").data_vars)
    assert {"period", "rho", "sigma_cycle"} <= set(names)
    for fit in (then, then.model.fit(**BRIEFLY)):
        assert_arviz_finds(fit.idata, names, plotted=["period"])


def test_in_the_analysis_of_a_pymc_model():
    fit = MODELS["paper"]().fit(**BRIEFLY)
    parts = {group: dataset(fit.idata, group) for group in groups(fit.idata)}
    idata = inference_data(parts)
    as_in_format_2 = parts["posterior"].set_coords("q")
    if hasattr(idata, "children"):
        idata["posterior"] = as_in_format_2
    else:
        idata.posterior = as_in_format_2
    own = pc.CycleFit.from_pymc(idata, fit.model.pymc_model)
    assert_arviz_finds(own.idata, [name for name in PAPER_2 if name != "angle"], plotted=())
