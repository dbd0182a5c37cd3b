import numpy as np
import pandas as pd
import pytest

from pymc_cycle.report.contents import gather
from pymc_cycle.report.tables import TABLES, fit_tables, write_csv
from tests.analysis.fits import TWO
from tests.report.fits import HOSTILE, level_fit, whole_fit


def test_the_trend_is_also_in_the_units_of_the_data():
    fit = level_fit()
    table = fit_tables(gather(fit))["components.csv"]
    np.testing.assert_allclose(100 * np.log(table["trend_in_units_median"]), table["trend_median"])
    np.testing.assert_allclose(table["trend_in_units_median"], fit.model.spec.data.series, 0.05)


def test_the_tables_read_back_as_the_fit_gives_them(tmp_path):
    fit = whole_fit(name=HOSTILE)
    tables = fit_tables(gather(fit, horizon=3))
    assert set(tables) < set(TABLES)
    for name, table in tables.items():
        write_csv(table, tmp_path / name)
    back = {name: pd.read_csv(tmp_path / name, index_col=0) for name in tables}
    np.testing.assert_allclose(back["data.csv"]["'" + HOSTILE], fit.model.spec.data.series)
    np.testing.assert_allclose(
        back["components.csv"]["cycle_2_lower"], fit.components()[2, "lower"]
    )
    np.testing.assert_allclose(back["phases.csv"].filter(like="total_").sum(axis=1), 1)
    assert list(back["forecast.csv"].index) == ["2020Q1", "2020Q2", "2020Q3"]
    assert back["diagnostics.csv"].index[0] == "converged"


@pytest.mark.parametrize("name", ["date", "excluded"])
def test_a_series_may_be_named_like_a_column(name):
    table = fit_tables(gather(whole_fit(name=name, draws=10)))["data.csv"]
    assert list(table.columns) == ["date", name, "excluded"]


def test_formulas_become_text_and_numbers_stay_numbers(tmp_path):
    cells = ["=A1", "+1", "-x", "@SUM(1)", " =A1", "a;=A1", "plain - text"]
    write_csv(pd.DataFrame({"=name": cells, "x": -1.5}), tmp_path / "t.csv")
    back = pd.read_csv(tmp_path / "t.csv")
    assert list(back["'=name"]) == [*("'" + cell for cell in cells[:5]), "a;'=A1", cells[6]]
    assert (back["x"] == -1.5).all()


def test_each_table_of_results_ends_with_its_doubts():
    tables = fit_tables(gather(whole_fit(TWO | {"q": [1.0, 0.001]}, draws=20)))
    for name in set(tables) - {"data.csv", "diagnostics.csv"}:
        assert tables[name].columns[-1] == "doubt"
        assert tables[name]["doubt"].str.startswith("the chains did not converge").all()
    weak = tables["next_turn.csv"].set_index("cycle")["doubt"].str.contains("cycle 2: too weak")
    assert weak.to_dict() == {1: False, 2: True, "total": True}
    assert tables["phases.csv"]["doubt"].str.contains("cycle 2: too weak").all()


def test_a_level_has_tables_of_growth_and_recessions():
    tables = fit_tables(gather(level_fit()))
    assert set(tables) == {name for name in TABLES if not name.startswith("nowcast")}
    growth = tables["growth.csv"].set_index(["growth", "date"])["median"]
    assert list(growth["annual"].index) == ["2017", "2018"]
    first = tables["forecast.csv"]["median"][0] / level_fit().model.spec.data.series.iloc[-1]
    assert growth["period", "2017Q3"] == pytest.approx(100 * (first - 1))
    assert tables["recession_probabilities.csv"]["forecast"].sum() == 8
