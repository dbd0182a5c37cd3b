"""Sheets of several tables, vendors' exports, and what the reader drops or doubts in them."""

import csv
import datetime
import io
import re
import zipfile
from itertools import zip_longest

import numpy as np
import pandas as pd
import pytest

from pymc_cycle.data.reading import list_series, read_series, read_table
from pymc_cycle.errors import CycleWarning, InputError
from tests.data import saving


def walk(first, n, freq, centre):
    steps = np.random.default_rng(centre).normal(0, centre / 100, n)
    return pd.Series(
        (centre + steps.cumsum()).round(2), pd.period_range(first, periods=n, freq=freq)
    )


M, Q, Y = walk("2015-01", 36, "M", 100), walk("2012Q1", 16, "Q", 800), walk("2008", 7, "Y", 50)


def ends(y):
    return list(y.index.end_time.date)


def beside(*columns):
    return [list(row) for row in zip_longest(*columns)]


def table(y, corner="date", name="v", dates=None):
    return [[corner, *(ends(y) if dates is None else dates)], [name, *y]]


@pytest.fixture
def write(tmp_path):
    def write(*sheets):
        with zipfile.ZipFile(tmp_path / "book", "w") as archive:
            for k, rows in enumerate(sheets):
                csv.writer(text := io.StringIO()).writerows(rows)
                archive.writestr(f"{k}.csv", text.getvalue())
        return tmp_path / "book"

    return write


def same(series, expected):
    pd.testing.assert_series_equal(series, expected, check_names=False, check_freq=False)


@pytest.mark.parametrize("gap", [[], [[]]])
@pytest.mark.parametrize(
    "dates",
    [
        [100 * p.year + p.month for p in M.index],
        [(day - datetime.date(1899, 12, 30)).days for day in ends(M)],
        [f"{p.year + (p.month - 1) / 12:.3f}" for p in M.index],
        [f"{p.year + p.month / 100:,.2f}" for p in M.index],
    ],
)
def test_a_block_keeps_its_own_dates_without_a_heading(write, gap, dates):
    path = write(beside(*table(Q, None, "output"), *gap, *table(M, None, "orders", dates)))
    same(read_series(path, "orders"), M)
    same(read_series(path, "output"), Q)


@pytest.mark.parametrize("gap", [[], [[]]])
def test_a_block_without_values_lends_no_dates(write, gap):
    failed = [["Date", *ends(M)], ["jobs", *["#N/A Invalid Security"] * len(M)]]
    same(read_series(write(beside(*failed, *gap, *table(Q, "Date", "output"))), "output"), Q)


def test_values_may_stand_before_their_dates(write):
    path = write(beside(*table(Q, name="a")[::-1], *table(M, name="b")[::-1]))
    same(read_series(path, "a"), Q)
    same(read_series(path, "b"), M)


@pytest.mark.parametrize(
    "dates", [[f"{p.year} term {p.quarter}" for p in Q.index], range(208, 224)]
)
def test_dates_that_cannot_be_read_are_not_replaced_in_silence(write, dates):
    path = write(beside(*table(M), [], *table(Q, None, "output", dates)))
    with pytest.warns(CycleWarning, match="line 2, column 4 may be its own date"):
        read_series(path, "output")


@pytest.mark.parametrize("arrange", ["beside", "touching", "stacked", "sheets"])
def test_a_ticker_above_the_dates_selects_its_block(write, arrange):
    blocks = [
        [[ticker, "Timestamp", *ends(y)], [None, "Close", *y]]
        for ticker, y in (("A Index", M), ("B Index", Q))
    ]
    sheets = {
        "beside": [[["B and others"], [], *beside(*blocks[0], [], *blocks[1])]],
        "touching": [beside(*blocks[0], *blocks[1])],
        "stacked": [beside(*blocks[0]) + beside(*blocks[1])],
        "sheets": [beside(*block) for block in blocks],
    }
    path = write(*sheets[arrange])
    same(read_series(path, "A Index"), M)
    same(read_series(path, "B Index"), Q)
    same(read_series(path, "Close #2"), Q)


def test_the_title_of_a_sheet_names_none_of_its_blocks(write):
    rows = beside(*table(M, name="JOBS"), [], *table(Q, name="GDPC1"))
    with pytest.raises(InputError, match="No series matches"):
        read_series(write([["Output and employment"], [], *rows]), "output")


def test_titles_part_tables_whose_dates_repeat_and_notes_do_not(write):
    heading, *rows = beside(*table(Q))
    path = write([heading, ["North"], *rows, ["South"], *([day, -x] for day, x in rows)])
    same(read_series(path, "South"), -Q)
    for note in ([["Forecast"]], [[], [None, "Staff view"]], [[], ["New definitions"], heading]):
        same(read_series(write([heading, *rows[:9], *note, *rows[9:]])), Q)


LEGEND = [["Code", "Name", "Start", "Lag"], ["OUT", "Real output", "1995-01", 1]]
LEGEND += [["JOB", "Persons at work", "2001-03", 2], ["PRC", "Prices", "1998-06", 1]]
DATA = beside(*table(M, name="OUT"), ["JOB", *(M + 1)], ["PRC", *(M + 2)])


@pytest.mark.parametrize(
    "sheets",
    [
        [LEGEND, DATA],
        [DATA, LEGEND[1:]],
        [[*LEGEND, [], *DATA]],
        [[*DATA, [], *LEGEND]],
        [beside(*beside(*DATA), [], *beside(*LEGEND))],
    ],
)
def test_a_legend_describes_the_series_and_is_none(write, sheets):
    assert list(read_table(write(*sheets))) == ["OUT", "JOB", "PRC"]
    same(read_series(write(*sheets), "persons"), M + 1)


def test_rows_that_say_when_each_series_starts_are_no_dates(write):
    codes = [10 * p.year + p.quarter for p in Q.index]
    fields = ["20121 20154", ".DESC", ".T1", ".AGG", ".GEO", *codes]
    series = [[f"S{k}@US", f"Thing {k}", codes[k], "Average", 111, *(Q + k)] for k in range(4)]
    found = read_table(write(beside(fields, *series)))
    assert list(found) == ["S0@US", "S1@US", "S2@US", "S3@US"]
    same(found["S2@US"], Q + 2)


def test_the_files_own_quarters_and_years_come_before_means(write):
    rows = [["Year", *range(1, 13), "Q1", "Q2", "Q3", "Q4", "Total"]]
    rows += [[2015 + k, *M[12 * k :][:12], 1, 2, 3, 4, 10 + k] for k in range(3)]
    same(read_series(write(rows)), M)
    assert read_series(write(rows), resample="quarterly").tolist() == [1, 2, 3, 4] * 3
    assert read_series(write(rows), resample="annual").tolist() == [10, 11, 12]


@pytest.mark.parametrize("spelling", ["{h}H{s}", "S{h} {y}", "{h}. Halbjahr {y}", "{y},H{h}"])
@pytest.mark.filterwarnings("ignore:The years have two digits")
def test_half_years(write, spelling):
    dates = [spelling.format(h=h, y=y, s=y % 100) for y in (2015, 2016, 2017) for h in (1, 2)]
    rows = [[*date.split(","), k] for k, date in enumerate(dates)]
    assert read_series(write(rows), resample="annual").tolist() == [0.5, 2.5, 4.5]


@pytest.mark.parametrize("y", [M, Q, Y])
def test_dates_may_move_from_the_last_day_to_the_first(write, y):
    dates = [*ends(y)[:3], *y.index.start_time.date[3:]]
    same(read_series(write(beside(*table(y, dates=dates)))), y)


def test_a_move_that_skips_a_month_is_refused(write):
    dates = [*ends(M)[:9], *(M.index + 1).start_time.date[9:]]
    with pytest.raises(InputError, match="irregular"):
        read_series(write(beside(*table(M, dates=dates))))


@pytest.mark.parametrize("label", ["2012-2013", "2008-11", "Jan 2012 - Dec 2013", "Std. dev."])
@pytest.mark.parametrize("y", [Q, Y])
def test_summaries_below_a_table_are_no_values(write, label, y):
    same(read_series(write([*beside(*table(y, dates=y.index)), [], [label, y.mean()]])), y)


@pytest.mark.parametrize("first", [None, "#NAME?", '=BDH("A Index","PX_LAST")'])
def test_a_value_that_has_lost_its_date_is_reported(write, first):
    with pytest.warns(CycleWarning, match="line 2, column 2 has no date"):
        same(read_series(write(beside(*table(M, dates=[first, *ends(M)[1:]])))), M[1:])


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([*M[:9], 9999, *M[10:]], "9999 in 2015-10.*empty those cells"),
        ([*M[:9], -1, -1, -1, *M[12:]], "-1 in 2015-10 and 2 more"),
        ([*M[:-1], 0], 'zero.*end="2017-11"'),
        ([*[M.iloc[6]] * 6, *M[6:]], 'repeats.*start="2015-07"'),
        (np.repeat(Y[:3], 12), 'looks annual.*resample="annual"'),
        (np.repeat(Q, 3)[1:37], "looks quarterly.*one value for each period"),
        ([*["pending"] * 22, *M[22:]], "'pending' in 22 cells"),
    ],
)
def test_padding_and_marks_are_reported(write, values, message):
    with pytest.warns(CycleWarning, match=message):
        read_series(write(beside(["date", *M.index], ["v", *values])))


@pytest.mark.parametrize(
    "values",
    [np.repeat([2, 1.5, 1.25, 1, 0.5, 0], [5, 3, 6, 2, 7, 13]), np.repeat([0, 1, 0], [5, 6, 25])],
)
def test_a_policy_rate_or_a_dummy_may_stand_still(write, values):
    assert read_series(write(beside(M.index, values))).tolist() == list(values)


def test_a_column_that_is_left_out_is_named(write):
    path = write(beside(*table(Q), ["debt", *(f"{x} trn" for x in Q)]))
    with pytest.warns(CycleWarning, match="Left out.*'debt'"):
        assert list(read_table(path)) == ["v"]
    assert "trn' at" in list_series(path).loc["debt", "note"]


def test_mixed_frequencies_are_cut_and_averaged_each_on_its_own(write):
    days = pd.date_range("2015-01-01", "2015-12-31")
    daily = beside(["date", *days.date], ["rate", *days.month])
    path = write(daily, beside(*table(Q, name="gdp")))
    with pytest.raises(InputError, match=r"'rate': The dates are daily"):
        read_table(path)
    found = read_table(path, resample="monthly", start="2015Q3")
    assert found["rate"].tolist() == [7, 8, 9, 10, 11, 12]
    same(found["gdp"], Q["2015Q3":])


@pytest.mark.parametrize("date", ["2005Q1", "2005-01-01"])
def test_one_release_alone(write, date):
    y = read_series(write([["date", "gdp", "jobs"], [date, 101.2, 7]]), "gdp")
    assert (y.index[0].start_time, y.tolist()) == (pd.Timestamp("2005-01-01"), [101.2])


def test_percentages_in_cells_that_do_not_give_their_place(tmp_path):
    source = zipfile.ZipFile(io.BytesIO(saving.xlsx([["d", "a", "b"], [2019, 1, 2], [2020, 3, 4]])))
    with zipfile.ZipFile(tmp_path / "book", "w") as archive:
        for name in source.namelist():
            xml = source.read(name).replace(b"</cellXfs>", b'<xf numFmtId="10"/></cellXfs>')
            xml = re.sub(rb'<c r="C[23]"', b'<c s="1"', xml)
            archive.writestr(name, re.sub(rb'<(c|row) r="\w+"', rb"<\1", xml))
    assert read_table(tmp_path / "book").to_numpy().tolist() == [[1, 200], [3, 400]]
