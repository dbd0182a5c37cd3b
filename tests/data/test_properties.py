"""Series written in random layouts read back the same; damaged files never crash."""

import csv
import io
import warnings

import numpy as np
import pandas as pd
import pytest
from babel.dates import format_date
from hypothesis import given, settings
from hypothesis import strategies as st

from pymc_cycle.data.reading import read_series
from pymc_cycle.errors import CycleWarning, InputError
from tests.data import saving

pytestmark = pytest.mark.filterwarnings("ignore:.*(was read as a value|day numbers|number 5 at)")

DAYS = [
    lambda p: [p.start_time.strftime("%Y-%m-%d")],
    lambda p: [p.end_time.strftime("%d.%m.%Y")],
    lambda p: [p.end_time.strftime("%m/%d/%Y")],
    lambda p: [p.start_time.strftime("%d/%m/%Y")],
    lambda p: [str((p.start_time - pd.Timestamp("1899-12-30")).days)],
    lambda p: [f"{p.year + (p.start_time.month - 1) / 12:.3f}".rstrip("0").rstrip(".")],
]
LANGUAGES = ["de", "fr", "pl", "sv", "fi", "cs", "hu", "tr", "ru", "el", "ja", "zh", "ko"]


def in_words(pattern, language):
    return lambda p: [format_date(p.start_time.date(), pattern, locale=language)]


SPELLINGS = {
    "Y": [
        lambda p: [str(p)],
        lambda p: [f"{p.year}/{(p.year + 1) % 100:02}"],
        lambda p: [f"{p.year}JJ00"],
        lambda p: [f"{p.year}年"],
        *DAYS,
    ],
    "Q": [
        lambda p: [str(p)],
        lambda p: [f"{p.year}-T{p.quarter}"],
        lambda p: [f"Q{p.quarter} {p.year}"],
        lambda p: [str(p.year), f"Q{p.quarter}"],
        lambda p: [f"{p.year}{p.quarter}"],
        lambda p: [f"{p.year}.{p.quarter}"],
        lambda p: [f"{p.year}.{p.quarter}/4"],
        lambda p: [f"{p.year}/{p.month - 2:2}-{p.month:2}."],
        *DAYS,
    ],
    "M": [
        lambda p: [str(p)],
        lambda p: [p.strftime("%YM%m")],
        lambda p: [p.strftime("%Y%m")],
        lambda p: [p.strftime("%b %Y")],
        lambda p: [str(p.year), str(p.month)],
        lambda p: [str(round(p.year + p.month / 100, 2))],
        *DAYS,
    ],
}
NAMES = ["Poland", "Österreich", "Korea, Rep.", "<b>$x$</b>", "EA20"]


def one_of(*choices):
    return st.sampled_from(choices)


@st.composite
def downloads(draw):
    """The bytes of a file, a name in it, and the series of that name."""
    rng = np.random.default_rng(draw(st.integers(0, 2**16)))
    freq, n = draw(one_of(*"YQM")), draw(st.integers(14, 30))
    index = pd.period_range(f"{draw(st.integers(1965, 2010))}-01", periods=n + 5, freq=freq)
    index = index[draw(st.integers(0, 5)) :][:n]
    names = draw(st.lists(one_of(*NAMES), min_size=1, max_size=3, unique=True))
    centre, spread = draw(one_of((0, 5), (2000, 20), (200_000, 2000), (0, 3e6)))
    digits = draw(one_of(0, 1, 2, 4))
    values = rng.normal(centre, spread, (n, len(names))).round(digits)
    values[1:-1][rng.random((n - 2, len(names))) < draw(one_of(0, 0.15))] = np.nan
    point, group = draw(one_of((".", ""), (",", ""), (".", ","), (",", "."), (",", "\xa0")))
    missing, flag = draw(one_of("", ":", ".", "..", "NA")), draw(one_of("", " p", "*"))

    def cell(value):
        if np.isnan(value):
            return missing
        text = f"{value:{',' if digits else ''}.{digits}f}"
        text = text.translate({ord(","): group, ord("."): point})
        return text + (flag if rng.random() < 0.3 else "")

    spell = draw(one_of(*SPELLINGS[freq]))
    if freq != "Y" and draw(one_of(False, False, True)):
        patterns = ("QQQQ y", "y QQQ") if freq == "Q" else ("LLLL y", "y MMM")
        spell = in_words(draw(one_of(*patterns)), draw(one_of(*LANGUAGES)))
    lines = [(spell(p), [cell(v) for v in row]) for p, row in zip(index, values, strict=True)]
    lines = lines[:: draw(one_of(1, -1))]
    heading = ["Year", "Month" if freq == "M" else "Quarter"]
    if len(lines[0][0]) == 1:
        heading = [draw(one_of("DATE", "TIME_PERIOD", "when", ""))]
    shape = draw(one_of("columns", "wide", "long"))
    if shape == "long":
        rows = [[name, *date, row[k]] for k, name in enumerate(names) for date, row in lines]
        if draw(st.booleans()):
            rows = [rows[k] for k in rng.permutation(len(rows))]
        rows.insert(0, [draw(one_of("geo", "who")), *heading, draw(one_of("OBS_VALUE", "gdp"))])
    else:
        rows = [heading + names] + [date + row for date, row in lines]
        if code := draw(one_of("", "", "5", "%")):
            rows.insert(1, [""] * len(heading) + [code] * len(names))
    if shape == "wide":
        rows = [list(row) for row in zip(*rows, strict=True)]
    titles = [["Gross domestic product; 2015=100"], ["Last updated", "2024-03-23"], []]
    notes = [[], ["Source: an office, 2024"], ["p", "provisional"]]
    if draw(st.booleans()):
        rows.insert(len(rows) // 2, [])
    rows = titles[: draw(st.integers(0, 3))] + rows + notes[: draw(st.integers(0, 3))]
    return draw(saved(rows)), names[-1], pd.Series(values[:, -1], index)


@st.composite
def saved(draw, rows):
    delimiter = draw(one_of(*",;\t" * 3, saving.xlsx, saving.xls, saving.ods))
    if callable(delimiter):
        return delimiter(rows)
    text = io.StringIO()
    quoting, ending = draw(one_of(csv.QUOTE_MINIMAL, csv.QUOTE_ALL)), draw(one_of("\n", "\r\n"))
    csv.writer(text, delimiter=delimiter, quoting=quoting, lineterminator=ending).writerows(rows)
    western = ["cp1252"] if max(text.getvalue()) <= "ÿ" else []
    return text.getvalue().encode(draw(one_of("utf-8", "utf-8-sig", "utf-16", *western)))


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("properties") / "download"


@settings(max_examples=200)
@given(download=downloads())
def test_a_series_reads_back(path, download):
    data, name, expected = download
    path.write_bytes(data)
    series = read_series(path, name)
    assert series.name in (name, "gdp", "download")
    assert series.index.equals(expected.index)
    np.testing.assert_array_equal(series, expected)


JUNK = st.binary(max_size=6) | one_of(b'"', b"\n", b",", b";", b"2020", b"Q1", b"1e999", b"-", b"")


@settings(max_examples=120)
@given(
    download=downloads(),
    cuts=st.lists(st.tuples(st.floats(0, 1), one_of(0, 1, 9, 10**6), JUNK), min_size=1, max_size=4),
    resample=one_of(None, None, "quarterly", "annual"),
)
def test_a_damaged_file_gives_a_series_or_our_own_error(path, download, cuts, resample):
    data, name, _ = download
    for share, length, junk in cuts:
        at = int(share * len(data))
        data = data[:at] + junk + data[at + length :]
    path.write_bytes(data)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", CycleWarning)
        try:
            series = read_series(path, name, resample=resample)
        except InputError as error:
            assert str(error).startswith(str(path))
            return
    assert series.index.equals(pd.period_range(series.index[0], series.index[-1]))
    assert np.isfinite(series.dropna()).all()
