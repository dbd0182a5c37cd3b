import datetime
import gzip
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from babel.dates import format_date

from pymc_cycle.advice import for_commands, message_of
from pymc_cycle.data.dates import parse_date
from pymc_cycle.data.names import LANGUAGES
from pymc_cycle.data.reading import files, grid, read_series, read_table
from pymc_cycle.errors import CycleWarning, InputError


@pytest.fixture
def write(tmp_path):
    def write(text, encoding="utf-8"):
        path = tmp_path / "input.csv"
        path.write_bytes(text.replace(" / ", "\n").encode(encoding))
        return path

    return write


def spelled(series):
    return " ".join(f"{date}={value:g}" for date, value in series.items())


@pytest.mark.parametrize(
    ("expected", "texts"),
    [
        (("Y", 2020, 1, 1), "2020|2020.0|2020 [YR2020]|2020*|X2020|2020 (p)"),
        (("Q", 2020, 4, 1), "2020Q2|2020-T2|Q2 2020|2Q20|2020 q2|II kw. 2020|2. Quartal 2020"),
        (("Q", 2020, 4, 1), "Apr-Jun 2020|2020K2"),
        (("M", 2020, 3, 1), "2020:3|III 2020"),
        (("M", 2020, 3, 1), "2020-03|2020M03|2020m3|202003|03/2020|2020Mar|März 2020|marzec 2020"),
        (("D", 2020, 3, 31), "2020-03-31|31.03.2020|20200331|31-Mar-2020|March 31, 2020"),
        (("D", 2020, 3, 31), "2020-03-31T00:00:00Z|2020/3/31 1:00 PM"),
        (("D", 2020, 3, 1), "01-Mar-2020|1-Mar-2020|2020-Mar-01"),
        (("D", 2020, 12, 1), "01-Dec-2020"),
        (("D", 2020, 1, 3), "2020-Jan-03|Jan-03-2020"),
        (None, "Feb-Apr 2020|2020Q5|2020-13|2020-02-30|2034.45|9999|Total|12.5"),
    ],
)
def test_date_spellings(expected, texts):
    for text in texts.split("|"):
        stamp = parse_date(text)
        assert (stamp and stamp[:4]) == expected, text


@pytest.mark.parametrize("language", LANGUAGES)
def test_months_and_quarters_in_every_language(language):
    for month in range(1, 13):
        day = datetime.date(2020, month, 1)
        assert parse_date(format_date(day, "LLLL y", language))[:3] == ("M", 2020, month)
        for pattern in ("QQQQ y", "y QQQ"):
            text = format_date(day, pattern, language)
            assert parse_date(text)[:3] == ("Q", 2020, month - (month - 1) % 3), text


THREE = "2020Q1=1 2020Q2=2 2020Q3=3"
PANEL = "geo,unit,time,value / " + " / ".join(
    f"{geo},{unit},2020Q{q},{base + q}"
    for geo, unit, base in [("PL", "pct", 0), ("PL", "eur", 10), ("DE", "pct", 20)]
    for q in (1, 2, 3)
)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("2020Q1,1 / 2020Q2,2 / 2020Q3,3", {}, THREE),
        ("sep=; / d;v / 2020Q3;3 / 2020Q2;2 / 2020Q1;1 / Total;6", {}, THREE),
        ("DATE   VALUE / 2020-01-01  1 / 2020-04-01  2 / 2020-07-01  3", {}, THREE),
        (",date,v / 0,2020Q1,1 / 1,2020Q2,2 / 2,2020Q3,3", {}, THREE),
        ("2024-05-01 / GDP / d,v / 2020Q1,1 / 2020Q2,2 / 2020Q3,3", {}, THREE),
        ("Year,Quarter,v / 2020,I,1 / ,II,2 / ,III,3", {}, THREE),
        ("d\tv / 2019\t1,000,200.5 / 2020\t2,000,100.5", {}, "2019=1.0002e+06 2020=2.0001e+06"),
        (
            "Updated,2024-05-01 / geo,Year,Quarter,v / PL,2020,1,1 / PL,2020,2,2 / PL,2020,3,3",
            {},
            THREE,
        ),
        ("d,v / 2020 Q1,1 / Q2,2 / Q3,3", {}, THREE),
        ("year,date,v / 2020,2020Q1,1 / 2020,2020Q2,2 / 2020,2020Q3,3", {}, THREE),
        ("d,v,flag / 2020Q1,1, / 2020Q2,2,p / 2020Q3,3,p / 2020Q3,3,p", {}, THREE),
        ("2020Q3,2020Q2,2020Q1,geo / 3,2,1,PL / 6,5,4,DE", {"select": "PL"}, THREE),
        (",2019,2020,, / ,Q4,Q1,Q2,Q3 / PL,:,1,2,3", {}, THREE),
        ("Year,Q1,Q2,Q3,Q4,Annual / 2019,,,,, / 2020,1,2,3,,2", {}, THREE),
        (",2019,2020 / Q1,,1 / Q2,,2 / Q3,,3 / Q4,0,", {"start": 2020}, THREE),
        (
            "d,a,d,b / 2010Q1,7,2020Q1,1 / 2010Q2,8,2020Q2,2 / ,,2020Q3,3",
            {"select": "b"},
            THREE,
        ),
        (
            ",PL,,DE, / d,a,b,a,b / 2020Q1,0,0,0,1 / 2020Q2,0,0,0,2 / 2020Q3,0,0,0,3",
            {"select": ["DE", "b"]},
            THREE,
        ),
        (
            "c,d,v / DE,2020Q1,7 / ,2020Q2,8 / ,2020Q3,9 / PL,2020Q1,1 / ,2020Q2,2 / ,2020Q3,3",
            {"select": "PL"},
            THREE,
        ),
        (
            "released,d,v / 2020-05-15,2020Q1,1 / 2020-08-15,2020Q2,2 / 2020-11-15,2020Q3,3",
            {},
            THREE,
        ),
        ("c,2018,2019 / A,1,2 / c,2015,2016 / B,4,5", {"select": "B"}, "2015=4 2016=5"),
        (PANEL, {"select": ["PL", "pct"]}, THREE),
        (PANEL, {"select": ["geo=pl", "unit=pct"]}, THREE),
        (PANEL.replace("PL,pct,2020Q2", "pl.,pct,2020Q2"), {"select": "PL, pct"}, THREE),
        ("d,v / 2019,2001 / 2020,2002 / 2021,2003", {}, "2019=2001 2020=2002 2021=2003"),
        ("c,2019,2020 / A,2001,2002 / B,2002,2003", {"select": "B"}, "2019=2002 2020=2003"),
        ("d;v / 2019;1.234,5 p / 2020;−2,5% / 2021;1 000", {}, "2019=1234.5 2020=-2.5 2021=1000"),
        ("d,v / ２０１９,１．５ / ２０２０,－２", {}, "2019=1.5 2020=-2"),
        (
            "c,d,v / d’I,2019,1 / d'I,2020,2 / B,2019,3 / B,2020,4",
            {"select": "d'I"},
            "2019=1 2020=2",
        ),
        ("d;a;b / 2019;1.234;0,5 / 2020;2.000;1", {"select": "a"}, "2019=1234 2020=2000"),
        ("d;v / 2019;1,234 / 2020;2,000", {"decimal": "."}, "2019=1234 2020=2000"),
        ("d,v / 01/02/2020,1 / 01/03/2020,2", {"dayfirst": True}, "2020-02=1 2020-03=2"),
        ("d,v / 1/31/2020,1 / 2/29/2020,2", {}, "2020-01=1 2020-02=2"),
        ("d,v / 2019,1 / 2020,2 / 2020,4", {"duplicates": "last"}, "2019=1 2020=4"),
        ("d,v / 2019,1 / 2020,2 / 2020,4", {"duplicates": "mean"}, "2019=1 2020=3"),
        (
            "d,v / 2018,100 / 2019,110 / 2020,99 / 2021,5",
            {"growth": "yoy", "start": "2019", "end": "2020"},
            "2019=10 2020=-10",
        ),
        (
            "d,v / 2019-12,9 / 2020-01,1 / 2020-02,2 / 2020-03,6 / 2020-04,9",
            {"resample": "quarterly"},
            "2020Q1=3",
        ),
    ],
)
def test_layouts(write, text, options, expected):
    assert spelled(read_series(write(text), **options)) == expected


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "empty"),
        ("v / 1.5 / 2.5", {}, "No column or row of dates"),
        ("<html><body>Not found", {}, "web page"),
        (PANEL, {}, r"(?s)3 series.*--select.*'PL, pct'.*'PL, eur'.*'DE, pct'"),
        (PANEL, {"select": "PL"}, "2 series that match 'PL'"),
        (PANEL, {"select": ["DE", "eur"]}, "at once"),
        ("d,unemployment / 2019,1 / 2020,2", {"select": "PL"}, "No series matches 'PL'"),
        ("d,v / 01/02/2020,1 / 01/03/2020,2", {}, "day or the month first.*dayfirst"),
        ("d,v / 13/02/2020,1 / 03/13/2020,2", {}, "mix day-first and month-first"),
        ("d;v / 2019;1,234 / 2020;2,000", {}, "line 2.*--decimal"),
        ("d,v / 2019,987 / 2020,1.012", {}, "line 3.*--decimal"),
        ("d;v / 2019;1,5 / 2020;2.5 / 2021;3,5", {}, "'2.5' at line 3"),
        ("d,v / 2019,1,5 / 2020,2,5", {"select": "v"}, "may have been split"),
        ("d,v / 2019,1 / 2020,2 / 2020,4", {}, "line 3.*line 4.*--duplicates"),
        ("d,v / 2019,1 / 2020,oops / 2021,3", {}, "'oops' at line 3"),
        ("d,v / 2019,1 / 2020,2 / 2021 forecast,3", {}, "line 4.*not a date"),
        ("2019\n?\n2020\n?\n2021", {}, "no numbers"),
        ("d,v / 2019,1 / 2020,(2) / 2021,3", {}, "brackets"),
        ("d,a,b / 2019,1 bn,1 / 2020,2 bn,2", {"select": "a"}, "'1 bn' at line 2"),
        ("d,v / 2020Q1,1 / 2O20Q2,2 / 2020Q3,3", {}, "'2O20Q2' at line 3"),
        ("d,v / 2020Q3,1 / 2020Q4,2 / 2020Q5,3", {}, "'2020Q5' at line 4"),
        ("Rok;Miesiąc;v / ;1;5 / 2020;2;6 / 2020;3;7", {}, "line 2.*not a date"),
        ("d,v / 2020Q1,1 / 2020-04-01,2 / 2020Q3,3", {}, "line 3.*finer kind"),
        ('d,v / 2018,0 / 2019,"1 / 2020,2 / 2021,3', {}, "Line 3.*never closed"),
        ("d,v / 2019,1 / 2020,-2", {"growth": "yoy"}, "positive levels"),
        ("d,v / 2019,1 / 2020,2", {"growth": "qoq"}, "growth must be"),
        ("d,v / 2019,1 / 2020,2", {"resample": "M"}, "resample must be"),
        ("d,v / 2019,1 / 2020,2", {"resample": "monthly"}, "more frequent"),
        ("d,v / 2019,1 / 2020,2", {"start": "2030"}, "outside the sample"),
        ("d,v / 2019,1 / 2020,2", {"encoding": "nonsense"}, "cannot be decoded"),
    ],
)
def test_what_is_open_or_wrong_is_an_error(write, text, options, message):
    with pytest.raises(InputError) as caught:
        read_series(write(text), **options)
    assert re.search(message, for_commands(message_of(caught.value)))


@pytest.mark.parametrize(
    ("text", "message", "first"),
    [
        ("d,v / Dec-99,1 / Jan-00,2", "1999 to 2000", "1999-12"),
        ("d,v / 2019,1 / 2020,-999 / 2021,2", "-999", "2019"),
        (" / ".join(f"{2019 + k // 4}-{k % 4 + 1},{k}" for k in range(8)), "quarters", "2019Q1"),
    ],
)
def test_a_guess_is_announced(write, text, message, first):
    with pytest.warns(CycleWarning, match=message):
        assert str(read_series(write(text)).index[0]) == first


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Wartość usług", "cp1250"),
        ("Wartość usług", "iso8859-2"),
        ("Données à prix chaînés", "cp1252"),
        ("Veränderung", "cp850"),
        ("Валовой продукт", "cp1251"),
        ("=<b>$ż$</b>", "utf-16-be"),
    ],
)
def test_names_survive_their_encoding(write, name, encoding):
    assert read_series(write(f"d;{name} / 2019;1 / 2020;2", encoding)).name == name


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("工业增加值", "gbk"),
        ("鉱工業生産指数", "cp932"),
        ("국내총생산", "cp949"),
        ("ВВП", "cp1251"),
    ],
)
def test_a_name_can_be_selected_in_any_script(write, name, encoding):
    assert read_series(write(f"d;{name} / 2019;1 / 2020;2", encoding), name).name == name


def test_a_stray_byte_does_not_garble_utf8(write):
    path = write("Rok;Miesiąc;Wartość usług / 2020;1;5 / 2020;2;6 / ")
    path.write_bytes(path.read_bytes() + b"Donn\xe9es")
    assert read_series(path).name == "Wartość usług"


def test_workbook_sheets_dates_and_percentages(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes only"])
    for title, style in (("Levels", "General"), ("Rates", "0.0%")):
        sheet = book.create_sheet(title)
        sheet.append(["date", "gdp"])
        for month, value in ((1, 1.234), (2, 2.345)):
            sheet.append([datetime.date(2020, month, 1), value])
            sheet.cell(month + 1, 2).number_format = style
    path = tmp_path / "book.xlsx"
    book.save(path)
    assert spelled(read_series(path, "Levels", decimal=",")) == "2020-01=1.234 2020-02=2.345"
    assert spelled(read_series(path, "Rates")) == "2020-01=123.4 2020-02=234.5"


def test_packed_files_and_the_limits(tmp_path, monkeypatch):
    text = b"d,v\n2019,1\n2020,2\n" + b"\n" * 5000
    (tmp_path / "a.csv").write_bytes(text)
    (tmp_path / "a.gz").write_bytes(gzip.compress(text))
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", text)
    paths = sorted(tmp_path.iterdir())
    assert {spelled(read_series(path)) for path in paths} == {"2019=1 2020=2"}
    monkeypatch.setattr(grid, "MAX_CELLS", 5)
    with pytest.raises(InputError, match="5 cells"):
        read_series(paths[0])
    for module in (grid, files):
        monkeypatch.setattr(module, "MAX_BYTES", 1000)
    for path, message in zip(paths, ["MB[.]", "unpacked", "unpacked"], strict=True):
        with pytest.raises(InputError, match=message):
            read_series(path)


def test_paths_that_are_not_files(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv: There is no such file"):
        read_series(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="folder"):
        read_series(tmp_path)


def test_read_table(write):
    path = write(PANEL)
    assert read_table(path).shape == (3, 3)
    assert list(read_table(path, "PL")) == ["PL, pct", "PL, eur"]
    table = read_table(path, ["DE", ("PL", "pct")], growth="period", start="2020Q3")
    assert table.index.equals(pd.PeriodIndex(["2020Q3"], freq="Q"))
    np.testing.assert_allclose(table, [[100 / 22, 50]])
    mixed = read_table(write("d,a,b / 2019,1, / 2020,2, / 2020Q1,,1 / 2020Q2,,2"))
    assert list(map(spelled, mixed.values())) == ["2019=1 2020=2", "2020Q1=1 2020Q2=2"]
