"""Indexes, frames and regressors that a user holds in memory."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

import pymc_cycle as pc
from pymc_cycle.data.regressors import align
from pymc_cycle.data.series import Observations, prepare
from pymc_cycle.errors import CycleWarning, InputError

X = np.random.default_rng(0).normal(size=24)
QUARTERS = pd.period_range("2015Q1", periods=24, freq="Q")
STARTS = QUARTERS.to_timestamp()
SHUFFLE = np.random.default_rng(1).permutation(24)
INDEXES = {
    "periods": QUARTERS,
    "timestamps": STARTS,
    "text": QUARTERS.astype(str),
    "yyyyq": pd.Index(10 * QUARTERS.year + QUARTERS.quarter),
    "yyyymm": pd.Index(100 * QUARTERS.year + QUARTERS.month),
    "yyyymmdd": STARTS.strftime("%Y%m%d").astype(int),
    "year.quarter": pd.Index(QUARTERS.year + QUARTERS.quarter / 10),
    "decimal": pd.Index(2015 + np.arange(24) / 4),
    "decimal32": pd.Index((2015.125 + np.arange(24) / 4).astype("float32")),
    "day numbers": pd.Index((STARTS - pd.Timestamp("1899-12-30")).days),
    "Warsaw in UTC": STARTS.tz_localize("Europe/Warsaw").tz_convert("UTC"),
    "Sydney without a zone": STARTS.tz_localize("Australia/Sydney").tz_convert(None),
    "UTC in New York": STARTS.tz_localize("UTC").tz_convert("America/New_York"),
    "ends in UTC": QUARTERS.end_time.floor("D").tz_localize("Europe/Warsaw").tz_convert("UTC"),
    "closes": (QUARTERS.end_time.floor("D") + pd.Timedelta(hours=16)).tz_localize(
        "America/New_York"
    ),
    "noons": QUARTERS.end_time.floor("D") + pd.Timedelta(hours=12),
}


@pytest.mark.parametrize("kind", INDEXES)
@pytest.mark.parametrize("order", [slice(None), slice(None, None, -1), SHUFFLE])
def test_any_index_in_any_order_dates_the_values_and_their_regressors(kind, order):
    frame = pd.DataFrame({"y": X, "x": 3 * X}, INDEXES[kind]).iloc[order]
    data = prepare(frame["y"])
    assert data.index.equals(QUARTERS)
    np.testing.assert_array_equal(data.values, X)
    for x in (
        frame["x"],
        frame["x"].to_numpy(),
        frame["x"].iloc[SHUFFLE],
        pd.Series(3 * X, QUARTERS),
    ):
        np.testing.assert_array_equal(align(x, data).squeeze(), 3 * X)


def test_a_zone_without_summer_time_is_a_guess():
    with pytest.warns(CycleWarning, match="time zone"):
        data = prepare(pd.Series(X, STARTS.tz_localize("Asia/Tokyo").tz_convert("UTC")))
    assert data.index.equals(QUARTERS)


@pytest.mark.parametrize("kind", [int, float, object])
def test_whole_years_are_annual_and_stay_numbers(kind):
    data = prepare(pd.Series(X, pd.Index(range(1990, 2014)).astype(kind))[::-1])
    assert data.index.equals(pd.RangeIndex(1990, 2014))
    np.testing.assert_array_equal(data.values, X)
    for either in (data, Observations(data.series, data.excluded)):
        assert (either.dated, either.calendar, either.year, either.unit) == (
            False,
            True,
            1,
            "years",
        )


@pytest.mark.parametrize("first", [0, 1490, 2190, 20151, 42005, 201501])
def test_a_counter_is_no_calendar(first):
    data = prepare(pd.Series(X, range(first, first + 24)))
    assert (data.calendar, data.index[0], data.n) == (False, first, 24)


@pytest.mark.parametrize(
    "labels",
    [np.arange(24) / 7, 2000 + np.arange(24) / 2, [20001 + k // 2 * 10 + k % 2 for k in range(24)]],
)
def test_numbers_of_no_usable_calendar_still_give_the_order(labels):
    np.testing.assert_array_equal(prepare(pd.Series(X, labels)[::-1]).values, X)


@pytest.mark.parametrize("library", [pd.DataFrame, pl.DataFrame, pl.LazyFrame])
@pytest.mark.parametrize("dates", [STARTS.date, STARTS, INDEXES["text"], INDEXES["decimal"]])
def test_a_frame_of_dates_and_values(library, dates):
    columns = {"gdp": X[::-1].tolist(), "geo": ["PL"] * 24, "when": dates[::-1].tolist()}
    data = prepare(library(columns))
    pd.testing.assert_series_equal(data.series, pd.Series(X, QUARTERS, name="gdp"))
    x = library({"date": dates.tolist(), "x": (3 * X).tolist()})
    np.testing.assert_array_equal(align(x, data), 3 * X[:, None])
    np.testing.assert_array_equal(align(library({"x": 3 * X[::-1]}), data), 3 * X[:, None])


@pytest.mark.parametrize("library", [pd.DataFrame, pl.DataFrame])
def test_the_advice_for_a_wider_frame_can_be_followed(library):
    table = library({"year": range(1990, 2014), "a": X, "b": -X})
    with pytest.raises(InputError, match=r"table\[\['year', name\]\]"):
        prepare(table)
    assert prepare(table[["year", "b"]]).series[1990] == -X[0]
    assert prepare(table["b"]).name == "b"


@pytest.mark.parametrize("labels", [range(1990, 2014), range(24), range(5, 29), range(0, 120, 5)])
def test_regressors_follow_whole_number_labels(labels):
    frame = pd.DataFrame({"y": X, "x": 3 * X}, labels)
    data = prepare(frame["y"].iloc[::-1].iloc[2:])
    for x in (frame["x"], frame["x"].iloc[::-1].iloc[2:], 3 * X[::-1][2:]):
        np.testing.assert_array_equal(align(x, data).squeeze(), 3 * data.values)


def test_a_frames_columns_stay_together():
    frame = pd.DataFrame({"date": STARTS, "y": X, "x": 3 * X}).iloc[SHUFFLE]
    frame.loc[0, "y"] = np.nan
    data = prepare(frame[["date", "y"]], exclude="2016")
    for x in (frame["x"], frame["x"].sort_index(), frame["x"].to_list()):
        np.testing.assert_array_equal(align(x, prepare(data, "2017")).squeeze(), 3 * X[1:])


@pytest.mark.parametrize("first", [1990, 5])
def test_offset_labels_are_not_matched_row_by_row(first):
    data = prepare(pd.Series(X, range(first, first + 24)))
    with pytest.raises(InputError, match=f"no finite value for {first}"):
        align(pd.Series(X, range(first + 1, first + 25)), data)


def test_a_default_index_is_matched_row_by_row_with_a_warning_if_it_overlaps():
    with pytest.warns(CycleWarning, match="row by row"):
        x = align(pd.Series(X), prepare(pd.Series(X, range(1, 25))))
    np.testing.assert_array_equal(x.squeeze(), X)


def test_a_model_of_a_newest_first_table_sees_the_true_coefficient():
    table = pd.DataFrame({"date": STARTS, "y": 3 * X + 0.01 * np.cos(np.arange(24)), "x": X})[::-1]
    spec = pc.CycleModel(table[["date", "y"]], cycles=0, regressors=table["x"].to_numpy()).spec
    slope = np.polyfit(spec.regressors.squeeze(), spec.data.values, 1)[0]
    assert slope == pytest.approx(3, abs=0.01)


def test_whole_years_get_the_bands_of_annual_dates():
    x = np.random.default_rng(0).normal(size=60)
    years, dates = range(1960, 2020), pd.period_range("1960", periods=60, freq="Y")
    one, other = (pc.CycleModel(pd.Series(x, index)).spec for index in (years, dates))
    assert one.priors == other.priors


def test_future_regressors():
    quarterly = prepare(pd.Series(X, QUARTERS)[::-1])
    annual = prepare(pd.Series(X, range(1990, 2014))[::-1])
    for data, x in [
        (quarterly, [1, 2]),
        (quarterly, pd.Series([3, 2, 1], [20213, 20212, 20211])),
        (quarterly, pl.DataFrame({"date": ["2021Q2", "2021Q1"], "x": [2, 1]})),
        (annual, pd.Series([2, 1], [2015, 2014])),
        (annual, pd.Series([2, 1], pd.to_datetime(["2015-12-31", "2014-12-31"]))),
    ]:
        assert align(x, data, horizon=2).squeeze().tolist() == [1, 2]
    with pytest.raises(InputError, match="no finite value for 2014"):
        align(pd.Series([1, 2], [2015, 2016]), annual, horizon=2)


def test_a_lazy_table_of_another_library():
    duckdb = pytest.importorskip("duckdb")
    query = "select make_date(2015 + k // 4, 1 + 3 * (k % 4), 1) d, sin(k) y from range(24) t(k)"
    data = prepare(duckdb.sql(query))
    assert data.index.equals(QUARTERS)
    np.testing.assert_allclose(data.values, np.sin(np.arange(24)))
    with pytest.raises(InputError, match="lazy table could not be computed"):
        prepare(pl.LazyFrame({"y": X}).select("absent"))
