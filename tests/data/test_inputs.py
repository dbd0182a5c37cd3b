"""A small file for each kind of layout, with the right reading in expected.json."""

import json
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from pymc_cycle.data.reading import read_series
from pymc_cycle.data.series import prepare
from pymc_cycle.errors import InputError

INPUTS = Path(__file__).with_name("inputs")
EXPECTED = json.loads((INPUTS / "expected.json").read_text(encoding="utf-8"))
GUESSED = {"fiscal_months_across.csv": "fiscal"}


def check(series, expected):
    dates = pd.period_range(expected["first"], expected["last"], freq=expected["frequency"])
    assert series.index.equals(dates)
    np.testing.assert_array_equal(series, expected["values"])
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
        check(read_series(INPUTS / name, **expected["kwargs"]), expected)
    assert [GUESSED[name] in str(w.message) for w in caught] == [True] * (name in GUESSED)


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
