import pickle
from types import SimpleNamespace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import pymc_cycle as pc
from pymc_cycle.analysis.clock import PHASES
from pymc_cycle.panel.store import place
from pymc_cycle.panel.words import headline
from tests.panel.conftest import NAMES, RATE, economies, economy
from tests.report.fits import HOSTILE

pytestmark = pytest.mark.filterwarnings("ignore::pymc_cycle.ConvergenceWarning")


def test_each_row_is_what_its_own_fit_says(done):
    result, _ = done
    assert list(result.table.index) == list(result.fits) == [*NAMES, RATE]
    fit, row = result.fits["early"], result.table.loc["early"]
    np.testing.assert_allclose(result.gaps["early"], fit.components()["total", "median"])
    assert row["gap_lower"] == fit.components()["total", "lower"].iloc[-1]
    assert list(row[list(PHASES)]) == list(fit.phase_probabilities()["total"].iloc[-1])
    assert row["recession_probability"] == fit.recession_probabilities().iloc[-1]
    assert row["next"] == fit.forecast(8, growth="period").series["median"]["2016Q1"]
    assert not row["converged"] and "converge" in row["doubt"]
    assert result.fits[RATE].model.spec.invert and not result.fits[RATE].model.spec.logged
    assert list(result.failures["series"]) == ["<b>short</b>"]
    assert "<script>" not in result._repr_html_() and "failed" in repr(result)


def test_the_leader_is_found_and_an_inverted_series_moves_with_the_rest(done):
    result, _ = done
    assert result.leads.loc["early", "lead"] == pytest.approx(6, abs=1)
    assert result.gaps[RATE].corr(result.gaps[HOSTILE]) < -0.9
    assert result.correlations.loc[(HOSTILE, RATE), "correlation"] > 0.9
    np.testing.assert_allclose(result.shares[list(PHASES)].sum(axis=1), 1)
    now = result.table[list(PHASES)].mean()
    np.testing.assert_allclose(result.shares[list(PHASES)].iloc[-1], now)


def test_names_stay_text_in_the_folder_the_tables_and_the_plot(done):
    result, out = done
    assert {path.parent.parent for path in out.rglob("fit.nc")} == {out / "series"}
    assert place("DE").lower() != place("de").lower()
    for path in out.glob("*.csv"):
        cells = pd.read_csv(path, dtype=str, header=None).stack().dropna()
        assert not cells.str.startswith("=").any(), path
    assert pd.read_csv(out / "overview_gaps.csv")["doubt"].notna().all()
    heat, _ = result.plot()
    heat.figure.canvas.draw()
    assert heat.get_yticklabels()[2].get_text() == HOSTILE[:30]
    plt.close(heat.figure)


def test_it_resumes_refits_what_changed_and_says_what_moved(overview, tmp_path):
    table = pd.DataFrame({name: economy(0, i) for i, name in enumerate("ABC")})
    old = table.copy()
    old.loc[old.index[-1], ["A", "B"]] = np.nan
    first = overview(old, out=tmp_path)
    assert not first.moved

    overview.fitted.clear()
    overview.stop_after = 1
    table.loc[table.index[-1], "A"] *= 0.97
    with pytest.raises(KeyboardInterrupt):
        overview(table, out=tmp_path)
    overview.stop_after = None
    second = overview(table, out=tmp_path)
    assert overview.fitted == ["A", "B"] and second.fitted == ["B"]
    assert list(second.moved) == ["A", "B"]
    gaps = (f"{x.table.loc['A', 'gap']:+.1f}%" for x in (first, second))
    expected = "The gap went from {} (2015Q3) to {} (2015Q4).".format(*gaps)
    assert second.moved["A"][:2] == ["1 new value.", expected]
    assert expected[:18] in (tmp_path / place("A") / "report.html").read_text(encoding="utf-8")
    pd.testing.assert_series_equal(first.table.loc["C"], second.table.loc["C"])

    (tmp_path / place("C") / "fit.nc").write_bytes(b"damaged")
    third = overview(table[["C", "B"]], out=tmp_path)
    assert third.fitted == ["C"] and third.moved == {"A": ["No longer in the overview."]}
    pd.testing.assert_series_equal(third.table.loc["C"], second.table.loc["C"])


def test_frequencies_choices_and_dates_are_each_series_own(overview):
    seasonal = economy(0, 1) * np.tile([1.03, 0.98, 1, 0.99], 16)
    yearly = economy(0, 2, 160).groupby(lambda date: date.asfreq("Y")).mean()
    slip = economy(0, 4).mask(lambda y: y.index == "2005Q1", 1130.0)
    table = {"seasonal": seasonal, "yearly": yearly, "late": economy(0, 3)[24:], "slip": slip}
    with pytest.warns(pc.CycleWarning, match="2 failed.*typing"):
        result = overview(table | {"undated": list(seasonal)}, exclude="2001")
    specs = {name: fit.model.spec for name, fit in result.fits.items()}
    assert [x.seasonal for x in specs.values()] == [True, False, False]
    assert [x.data.excluded.sum() for x in specs.values()] == [4, 1, 0]
    assert list(result.gaps["yearly"]["2039Q1":]) == [result.table.loc["yearly", "gap"]] * 4
    assert result.correlations.loc[("seasonal", "late")].isna().all()  # ten years are too few
    assert pickle.loads(pickle.dumps(result)).table.equals(result.table)


def test_indicators_give_their_series_a_nowcast(overview):
    indicators = {"A": {"orders": economy(1, 5, 65)}}
    result = overview({"A": economy(0, 0), "B": economy(0, 1)}, indicators=indicators)
    assert list(result.table["next_kind"]) == ["nowcast", "forecast"]
    assert result.table.loc["A", "next"] == result.fits["A"].nowcast().series["median"].iloc[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lgo": True}, "takes no 'lgo'"),
        ({"model": "paper"}, "paper model takes no 'log'"),
        ({"options": {"Erly": {}}}, "'Erly', which is no series"),
        ({"options": {"early": True}}, "each series a dict"),
        ({"indicators": [1]}, "dict by series"),
        ({"cycles": 0}, "No series could be fitted.*without cycles"),
        ({"exclude": "soon"}, "soon"),
        ({"out": __file__}, "as a folder"),
    ],
)
def test_mistakes_are_named_before_any_fit(overview, options, message):
    with pytest.raises(pc.InputError, match=message):
        overview(economies(), **options)
    assert not overview.fitted


def test_files_of_other_origin_are_not_overwritten(overview, tmp_path):
    (tmp_path / "overview.csv").write_text("mine")
    with pytest.raises(pc.InputError, match="no overview wrote"):
        overview(economies(), out=tmp_path)


@pytest.mark.slow
def test_a_dask_cluster_gives_what_local_processes_give(tmp_path):
    distributed = pytest.importorskip("distributed")
    table = economies()[["early", HOSTILE]]
    options = {"log": True, "random_seed": 1, "max_sweeps": 2000, "progressbar": False}
    local = pc.overview(table, cores=1, **options)
    where = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with (
        distributed.LocalCluster(
            n_workers=1, threads_per_worker=2, local_directory=tmp_path, **where
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        remote = pc.overview(table, executor=client, **options)
    pd.testing.assert_frame_equal(remote.table, local.table, check_exact=True)
    pd.testing.assert_frame_equal(remote.gaps, local.gaps, check_exact=True)


def test_an_empty_column_is_among_the_failures(overview):
    with pytest.warns(pc.CycleWarning, match="1 failed.*none: The series has no values. Check"):
        result = overview(pd.DataFrame({"none": np.nan, "some": economy(0, 0)}))
    assert list(result.failures["series"]) == ["none"] and list(result.fits) == ["some"]


@pytest.mark.parametrize(("other", "words"), [(0.2, "For none"), (np.nan, "dated for only 1,")])
def test_no_recession_is_ruled_out_for_a_series_without_a_probability(other, words):
    table = pd.DataFrame({"phase": "expansion", "recession_probability": [0.1, other]})
    assert words in headline(SimpleNamespace(table=table))
