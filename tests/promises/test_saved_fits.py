"""A fit saved by the release opens, whole."""

import pandas as pd
import pytest

import pymc_cycle as pc

from . import saved
from .corrections import corrected
from .inputs import BRIEFLY
from .records import assert_unchanged, changes, plain
from .releases import each


@pytest.mark.parametrize(*each(lambda release: release.models | release.own))
def test_it_gives_the_tables_of_the_release(release, name):
    then = corrected(release, name)
    assert_unchanged(then, saved.everything(pc.load(release.path(name))))


@pytest.mark.parametrize(*each(lambda release: release.models | release.own))
def test_saving_it_again_loses_nothing(release, name, tmp_path):
    pc.load(release.path(name)).save(tmp_path / "again.nc")
    assert_unchanged(corrected(release, name), saved.everything(pc.load(tmp_path / "again.nc")))


@pytest.mark.parametrize(*each(lambda release: release.models))
def test_its_model_can_be_fitted_again(release, name):
    then = release.recorded(name)
    with pytest.warns(pc.ConvergenceWarning):
        fit = pc.load(release.path(name)).model.fit(**BRIEFLY)
    for group, variables in then["contents"]["dimensions"].items():
        dataset = fit.idata[group]
        for variable, dims in variables.items():
            assert variable in dataset
            assert list(dataset[variable].dims) == dims, variable
    assert set(then["tables"]["summary"]["index"]["labels"]) <= set(fit.summary().index)
    assert_unchanged(then["contents"]["priors"], plain(fit.model.priors))
    assert_unchanged(then["tables"]["components"]["index"], plain(fit.components().index))


TABLE = pd.DataFrame(
    {1: [0.5, None], "total": [2.0, 3.0]}, pd.period_range("2000Q1", "2000Q2", freq="Q")
)


@pytest.mark.parametrize(
    ("later", "changed"),
    [
        (TABLE.assign(new=1), False),
        (TABLE * (1 + 1e-8), False),
        (TABLE * (1 + 1e-4), True),
        (TABLE.fillna(0), True),
        (TABLE[["total"]], True),
        (TABLE[["total", 1]], True),
        (TABLE.rename(columns=str), True),
        (TABLE.rename(index=str), True),
        (TABLE.iloc[:1], True),
    ],
)
def test_a_change_is_told_from_an_addition(later, changed):
    assert bool(changes(plain(TABLE), plain(later))) == changed
