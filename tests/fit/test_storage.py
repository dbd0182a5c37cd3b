from pathlib import Path

import arviz as az
import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pymc_cycle as pc
from pymc_cycle.compat import dataset, groups
from tests.cases import easy_series, levels, quick_fit

VERSION_1 = Path(__file__).parents[1] / "fixtures" / "fit_v1.nc"
Y = easy_series(30)
FISCAL = Y.set_axis(pd.period_range("2000Q1", periods=30, freq="Q-MAR")).rename("=<b>$ż")
RATE = pd.DataFrame({"rate/%": np.cos(np.arange(30))})
MODELS = {
    "rich": lambda: pc.CycleModel(
        FISCAL.mask(np.arange(30) == 4),
        level=True,
        trend=1,
        ar_order=2,
        regressors=RATE,
        exclude="2003Q2",
    ),
    "undated": lambda: pc.CycleModel(list(Y), cycles=0),
    "paper": lambda: pc.CycleModel(Y, priors=pc.Priors.paper()),
    "trend-cycle": lambda: pc.TrendCycleModel(levels(40), log=True, seasonal=True, exclude="1992"),
}


@pytest.fixture
def saved(tmp_path):
    path = tmp_path / "fit.nc"
    path.write_bytes(VERSION_1.read_bytes())
    return path


@pytest.mark.parametrize("name", MODELS)
def test_a_loaded_fit_does_what_the_fresh_one_did(name, tmp_path):
    fit = quick_fit(MODELS[name]())
    fit.save(tmp_path / "fit.nc")
    loaded = pc.load(tmp_path / "fit.nc")
    assert (loaded.run, loaded.model.priors) == (fit.run, fit.model.priors)
    assert sorted(groups(loaded.idata)) == sorted(groups(fit.idata))
    pd.testing.assert_series_equal(loaded.model.spec.data.series, fit.model.spec.data.series)
    future = RATE[:3] if name == "rich" else None
    for result in (
        lambda fit: fit.summary(),
        lambda fit: fit.components(),
        lambda fit: fit.forecast(3, future).series,
        lambda fit: quick_fit(fit.model).summary(),
    ):
        pd.testing.assert_frame_equal(result(loaded), result(fit))
    assert set(dataset(fit.idata, "posterior")) == set(
        dataset(az.from_netcdf(str(tmp_path / "fit.nc")), "posterior")
    )


def test_the_version_1_file_opens_whole():
    fit = pc.load(VERSION_1)
    spec = fit.model.spec
    assert (spec.cycles, spec.ar_order, spec.trend, spec.level) == (2, 2, 1, True)
    assert (spec.data.name, spec.data.index.freqstr) == ("=<b>$ż", "Q-MAR")
    assert list(spec.data.index[np.isnan(spec.data.values)].astype(str)) == ["2001Q1", "2003Q2"]
    assert (fit.run.random_seed, fit.model.priors.gain_limit) == (1, 3)
    # The stored log-likelihoods follow from the stored data, priors and draws.
    stored = dataset(fit.idata, "sample_stats")["ladder_loglik"].to_numpy()[..., 0].ravel()
    squares = (fit._posterior.process.one_step.errors**2).sum(axis=1)
    omega = fit.model.priors.omega
    assert np.ptp(stored + (omega.shape + 14) * np.log(1 / omega.scale + squares / 2)) < 1e-8
    assert len(fit.forecast(3, RATE[:3]).series) == 3


def test_saving_overwrites_only_when_asked_and_never_in_part(saved, monkeypatch):
    fit = pc.load(saved)
    with pytest.raises(pc.InputError, match="overwrite=True"):
        fit.save(saved)
    with pytest.raises(pc.InputError, match="folder exists"):
        fit.save(saved.parent / "missing" / "fit.nc")

    def interrupted(self, path, **options):
        Path(path).write_bytes(b"half")
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(xr.DataTree, "to_netcdf", interrupted)
        with pytest.raises(KeyboardInterrupt):
            fit.save(saved, overwrite=True)
    assert saved.read_bytes() == VERSION_1.read_bytes()
    fit.save(saved, overwrite=True)
    assert list(saved.parent.iterdir()) == [saved]
    assert pc.load(saved).run == fit.run


@pytest.mark.parametrize("share", [0, 0.01, 0.5, 0.99])
def test_a_truncated_file_is_refused(saved, share):
    saved.write_bytes(saved.read_bytes()[: int(share * saved.stat().st_size)])
    with pytest.raises(pc.InputError, match="truncated"):
        pc.load(saved)


def test_foreign_newer_and_incomplete_files_are_refused(saved):
    with h5py.File(saved, "r+") as file:
        del file["posterior/omega"]
    with pytest.raises(pc.InputError, match="damaged"):
        pc.load(saved)
    saved.write_bytes(VERSION_1.read_bytes())
    with h5py.File(saved, "r+") as file:
        file["pymc_cycle"].attrs["format_version"] = 99
    with pytest.raises(pc.InputError, match="Upgrade"):
        pc.load(saved)
    xr.Dataset({"x": ("i", [1])}).to_netcdf(saved, engine="h5netcdf")
    with pytest.raises(pc.InputError, match="not a pymc-cycle fit"):
        pc.load(saved)
    with pytest.raises(pc.InputError, match="no file"):
        pc.load(saved.parent / "absent.nc")


def test_a_fit_that_another_program_has_locked_opens(saved):
    fcntl = pytest.importorskip("fcntl")
    with saved.open("rb") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        assert pc.load(saved).run.random_seed == 1


def test_format_1_keeps_its_level_at_zero_and_a_new_fit_estimates_it():
    old = pc.load(VERSION_1)
    assert "L0" not in old.summary().index and not old.components()["level"].iloc[0].any()
    assert "L0" in quick_fit(pc.CycleModel(Y, level=True)).summary().index


@pytest.mark.parametrize("name", ["2_paper", "2_trend_cycle", "3_trend_cycle", "3_indicators"])
def test_the_later_files_give_the_tables_that_they_were_written_with(name):
    fit = pc.load(VERSION_1.with_name(f"fit_v{name}.nc"))
    then = pd.read_csv(VERSION_1.with_name(f"fit_v{name}.csv"), index_col=0)
    np.testing.assert_allclose(fit.components().xs("median", axis=1, level=1), then, atol=1e-5)
    assert len(fit.forecast(2).series) == 2
