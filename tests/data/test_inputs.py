"""A small file for each kind of layout, with the right reading in expected.json."""

import csv
import datetime
import io
import json
import re
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from pymc_cycle.data.reading import list_series, read_series, read_table
from pymc_cycle.data.series import prepare
from pymc_cycle.errors import InputError

INPUTS = Path(__file__).with_name("inputs")
EXPECTED = json.loads((INPUTS / "expected.json").read_text(encoding="utf-8"))


def check(series, expected):
    dates = pd.period_range(expected["first"], expected["last"], freq=expected["frequency"])
    assert series.index.equals(dates)
    np.testing.assert_allclose(series, expected["values"], rtol=1e-14)
    assert series.name == expected.get("name", series.name)


@pytest.mark.parametrize("name", EXPECTED)
def test_each_kind_of_file(name):
    expected = EXPECTED[name]
    if "message_names" in expected:
        with pytest.raises(InputError, match=expected["message_names"]):
            read_series(INPUTS / name)
        return
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        if "table" in expected:
            series = read_table(INPUTS / name)[expected["table"]]
        else:
            series = read_series(INPUTS / name, **expected["kwargs"])
    assert [expected.get("warns", "?") in str(w.message) for w in caught] == [True] * (
        "warns" in expected
    )
    if "remedy" in expected:  # The advice can be followed, and ends the warning.
        options = caught[0].message.args[0].options
        assert {option.name: option.value for option in options} == expected["remedy"]
        series = read_series(INPUTS / name, **expected["kwargs"] | expected["remedy"])
    if "values" in expected:
        check(series, expected)


@pytest.mark.filterwarnings("ignore::pymc_cycle.errors.CycleWarning")
@pytest.mark.parametrize(
    "name", [name for name in EXPECTED if name not in ("half_years.csv", "dates_in_column_201.csv")]
)
def test_the_list_agrees_with_what_its_words_select(name):
    for label, row in list_series(INPUTS / name).iterrows():
        y = read_series(INPUTS / name, row["select"])
        assert (y.name, y.index[0], y.index[-1]) == (label, row["first"], row["last"])
        assert (y.count(), y.iloc[-1]) == (row["count"], row["last_value"])


@pytest.mark.parametrize(
    "name",
    [
        "index_yyyyq.csv",
        "index_float_newest_first.csv",
        "year_dot_month_october.csv",
        "year_dot_quarter.csv",
        "serial_dates.csv",
        "year_written_once.csv",
        "fiscal_year_spans.csv",
    ],
)
def test_pandas_objects_are_dated_as_their_files_are(name):
    frame = pd.read_csv(INPUTS / name)
    check(prepare(frame).series, EXPECTED[name])
    check(prepare(frame.set_index(frame.columns[0]).iloc[:, 0]).series, EXPECTED[name])


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("chinese_quarters_gbk.csv", "产量"),
        ("month_span_quarters_sjis.csv", "output"),
    ],
)
def test_east_asian_encodings_need_no_option(name, label):
    check(read_series(INPUTS / name), EXPECTED[name] | {"name": label})


SAVED = {
    "UTF-16 with tabs": ("utf-16", "\t", "%Y/%m/%d", str),
    "semicolons and capitals": ("cp1252", ";", "%d.%m.%Y", str.upper),
    "US dates in lower case": ("utf-8-sig", ",", "%m/%d/%Y", str.lower),
    "named months": ("utf-8", "|", "%d-%b-%Y", str),
}


def sheets_of(path):
    if path.suffix == ".csv":
        return [list(csv.reader(io.StringIO(path.read_text(encoding="utf-8"))))]
    book = CalamineWorkbook.from_path(path)
    return [book.get_sheet_by_name(name).to_python() for name in book.sheet_names]


@pytest.mark.filterwarnings("ignore::pymc_cycle.errors.CycleWarning")
@pytest.mark.parametrize("way", SAVED)
@pytest.mark.parametrize("name", list(EXPECTED)[-20:])
def test_a_file_saved_another_way_gives_the_same_series(tmp_path, name, way):
    encoding, delimiter, spelling, case = SAVED[way]

    def text(cell):
        cell = str(cell).removesuffix(".0")
        if re.fullmatch(r"\d{4}-\d\d-\d\d", cell):
            return datetime.date.fromisoformat(cell).strftime(spelling)
        number = re.fullmatch(r"-?\d+\.\d+", cell)
        return cell.replace(".", ",") if number and delimiter == ";" else case(cell)

    with zipfile.ZipFile(tmp_path / "saved", "w") as archive:
        for k, rows in enumerate(sheets_of(INPUTS / name)):
            csv.writer(file := io.StringIO(), delimiter=delimiter).writerows(
                map(text, row) for row in rows
            )
            archive.writestr(f"{k}.csv", file.getvalue().encode(encoding))
    options = {"select": EXPECTED[name].get("table")} | EXPECTED[name]["kwargs"]
    assert read_series(tmp_path / "saved", **options).equals(read_series(INPUTS / name, **options))


def test_a_file_that_has_changed_is_read_anew(tmp_path):
    for value in (1, 2):
        (tmp_path / "a.csv").write_text(f"d,v\n2019,0\n2020,{value}")
        for _ in range(2):
            y = read_series(tmp_path / "a.csv")
            assert y.tolist() == [0, value]
            y.iloc[0] = 9
