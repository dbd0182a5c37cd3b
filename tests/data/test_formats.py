"""xls, ods and Stata files: read right, and harmless when damaged or huge."""

import datetime
import io
import struct
import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pymc_cycle.data.reading import catalogue, grid, native, read_series
from pymc_cycle.errors import CycleWarning, InputError
from tests.data import saving

QUARTERS = pd.period_range("2015Q1", periods=8, freq="Q")
VALUES = [1.234, 2.0, -0.5, 4.25, 5.0, 6.0, 7.0, 1e6]
ROWS = [["date", "gdp"], *map(list, zip(QUARTERS.start_time.date, VALUES, strict=True))]
FILES = {
    "xls": saving.xls(ROWS, hidden=ROWS),
    "ods": saving.ods(ROWS),
    "dta114": saving.dta(ROWS, convert_dates={"date": "tq"}),
    "dta118": saving.dta(ROWS, convert_dates={"date": "td"}, version=118),
}
linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("formats") / "download"

    def read(data, **options):
        path.write_bytes(data)
        catalogue._kept.clear()
        return read_series(path, **options)

    return read


@pytest.mark.parametrize("kind", FILES)
def test_dates_and_numbers_arrive_as_they_are(read, kind):
    y = read(FILES[kind], decimal=",")
    pd.testing.assert_series_equal(y, pd.Series(VALUES, QUARTERS, name="gdp"))


def test_a_stata_panel_with_labels_gaps_and_short_floats(read):
    table = pd.DataFrame(
        {
            "year": np.float32([2000, 2001, 2002] * 2),
            "country": pd.Categorical(["North"] * 3 + ["South"] * 3),
            "gdp": np.float32([2.1, np.nan, 0.3, 4, 5, 6]),
        }
    )
    table.to_stata(file := io.BytesIO(), write_index=False)
    np.testing.assert_array_equal(read(file.getvalue(), select="North"), [2.1, np.nan, 0.3])


def test_a_workbook_with_a_title_above_the_table(read):
    title = [["Graph observations"], ["GDP", "Output, Billions"], [], ["Frequency: Quarterly"]]
    y = read(saving.xls([*title, ["observation_date", "GDP"], *ROWS[1:]]))
    pd.testing.assert_series_equal(y, pd.Series(VALUES, QUARTERS, name="GDP"))


@pytest.mark.parametrize("kind", ["xls", "ods", "dta114"])
def test_the_limit_on_cells(read, monkeypatch, kind):
    monkeypatch.setattr(grid, "MAX_CELLS", 10)
    with pytest.raises(InputError, match="more than 10 cells"):
        read(FILES[kind])


def test_repeated_text_counts_at_its_unpacked_size(read, monkeypatch):
    monkeypatch.setattr(grid, "MAX_BYTES", 100_000)
    with pytest.raises(InputError, match="when unpacked"):
        read(saving.ods([["x" * 1000]], repeat=20))


def test_a_parser_that_takes_too_long_is_stopped(read, monkeypatch):
    monkeypatch.setattr(native, "MAX_SECONDS", 0.001)
    with pytest.raises(InputError, match="took over"):
        read(FILES["xls"])


@linux
def test_a_parser_that_runs_out_of_memory_takes_nothing_with_it(read, monkeypatch):
    monkeypatch.setattr(native, "MAX_MEMORY", 50_000_000)
    with pytest.raises(InputError, match="too large for the memory"):
        read(saving.ods([[1.0]], repeat=4000))


def test_a_stata_file_that_declares_billions_of_rows(read):
    data = FILES["dta114"]
    with pytest.raises(InputError, match="damaged"):
        read(data[:6] + struct.pack("<I", 2**31 - 1) + data[10:])


CAPPED = """
import resource, sys
from pymc_cycle.data.reading import read_series
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 150_000_000, resource.RLIM_INFINITY))
try:
    read_series(sys.argv[1])
except ValueError as error:
    print(error)
"""


@linux
def test_too_little_memory_is_explained(tmp_path):
    path = tmp_path / "large.csv"
    path.write_text("date,v\n" + "2020,1.5\n" * 2_000_000)
    command = [sys.executable, "-c", CAPPED, path]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert "large.csv: There is not enough memory" in done.stdout, done.stderr


JUNK = st.binary(min_size=1, max_size=4) | st.sampled_from(
    [b"\xff" * 4, b"\xff\xff\xff\x7f", b"\0"]
)


@pytest.mark.parametrize(("kind", "count"), [("xls", 25), ("ods", 15), ("dta118", 4)])
def test_a_damaged_file_gives_a_series_or_our_own_error(read, kind, count):
    @settings(max_examples=count)
    @given(
        spots=st.lists(st.tuples(st.integers(8, len(FILES[kind])), JUNK), min_size=1, max_size=6),
        kept=st.sampled_from([1, 1, 1, 0.9, 0.3]),
    )
    def damage(spots, kept):
        data = bytearray(FILES[kind])
        for at, junk in spots:
            data[at : at + len(junk)] = junk
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", CycleWarning)
            try:
                series = read(data[: int(kept * len(data))])
            except InputError as error:
                assert "download: " in str(error)
                return
        assert isinstance(series.index, pd.PeriodIndex) and np.isfinite(series.dropna()).all()

    damage()


def test_a_stray_cell_far_from_the_table_is_no_obstacle(read):
    rows = [*ROWS, *[[]] * 2000, {"XFD": " "}]
    assert read(saving.xlsx(rows)).tolist() == VALUES


def test_a_time_of_day_in_a_workbook_is_no_obstacle(read):
    rows = [[datetime.datetime.combine(day, datetime.time(9, 30)), v] for day, v in ROWS[1:]]
    assert read(saving.xlsx(rows)).index.equals(QUARTERS)
