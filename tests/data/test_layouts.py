"""Made-up numbers in the layouts of well-known downloads, and the ways to settle a doubt."""

import re

import numpy as np
import pandas as pd
import pytest

from pymc_cycle.advice import for_commands, message_of
from pymc_cycle.cli.arguments import parser, reader_options
from pymc_cycle.data.reading import read_series, read_table
from pymc_cycle.errors import CycleWarning, InputError


@pytest.fixture
def write(tmp_path):
    def write(text, encoding="utf-8"):
        path = tmp_path / "input.csv"
        path.write_bytes(text.replace(" / ", "\n").encode(encoding))
        return path

    return write


def down(heading, dates, delimiter=","):
    """A file whose values count from 1."""
    dates = dates.split("|") if isinstance(dates, str) else dates
    return " / ".join([heading, *(f"{date}{delimiter}{k}" for k, date in enumerate(dates, 1))])


def check(series, first, freq, name=None):
    """The values count from 1, on dates that start at ``first``."""
    assert len(series) > 2
    assert series.index.equals(pd.period_range(first, periods=len(series), freq=freq))
    assert series.tolist() == list(range(1, len(series) + 1))
    assert series.name == (name or series.name)


def decimals(per_year, digits, shift=0.0):
    return [f"{2015 + (k + shift) / per_year:.{digits}f}" for k in range(15)]


APRIL_TO_MARCH = "Apr May Jun Jul Aug Sep Oct Nov Dec Jan Feb Mar".split()  # noqa: SIM905


@pytest.mark.parametrize(
    ("dates", "first", "freq"),
    [
        (decimals(12, 2), "2015-01", "M"),
        (decimals(12, 11), "2015-01", "M"),
        (decimals(12, 2, 0.5), "2015-01", "M"),
        (decimals(4, 3, 0.5), "2015Q1", "Q"),
        (decimals(4, 1), "2015Q1", "Q"),
        (decimals(1, 1, 0.5), "2015", "Y"),
        ("2015,25|2015,5|2015,75|2016", "2015Q2", "Q"),
        ("2015.8|2015.9|2015.10|2015.11|2015.12|2016.1|2016.2", "2015-08", "M"),
        ("2015.8|2015.9|2015.1|2015.11|2015.12|2016.1|2016.2", "2015-08", "M"),
        ("2015.09|2015.0999999999999|2015.11|2015.12|2016.01", "2015-09", "M"),
        ("2015.04|2015.07|2015.1|2016.01|2016.04", "2015Q2", "Q"),
        ("20153|20154|20161|20162", "2015Q3", "Q"),
        ("20159|201510|201511|201512|20161", "2015-09", "M"),
        ("42094|42185|42277|42369", "2015Q1", "Q"),
        ("42019|42050|42078|42109", "2015-01", "M"),
        ("1998/99|1999/00|2000/01|2001/02", "1998", "Y"),
        ("2005-06|2006-07|2007-08", "2005", "Y"),
        ("FY2005–2006|FY2006–2007|FY2007–2008", "2005", "Y"),
        ("1994/4-3.|1995/4-3.|1996/4-3.", "1994", "Y"),
        ("2015 Q3|Q4|Q1|Q2", "2015Q3", "Q"),
        ("2015 4e kwartaal|2016 1e kwartaal*|2016 2e kwartaal*", "2015Q4", "Q"),
        ("2015MM11|2015MM12|2016MM01", "2015-11", "M"),
        ("marraskuu 2015|joulukuu 2015|tammikuu 2016", "2015-11", "M"),
        ("Ağustos 2015|Eylül 2015|Ekim 2015", "2015-08", "M"),
        ("май 2015 г.|июнь 2015 г.|июль 2015 г.", "2015-05", "M"),
        ("IV квартал 2015|I квартал 2016|II квартал 2016", "2015Q4", "Q"),
        ("2015. IV. negyedév|2016. I. negyedév|2016. II. negyedév", "2015Q4", "Q"),
        ("4º trimestre de 2015|1º trimestre de 2016|2º trimestre de 2016", "2015Q4", "Q"),
        ("2015年11月|2015年12月|2016年1月", "2015-11", "M"),
        ("２０１５年10～12月期|2016年1～3月期|2016年4～6月期", "2015Q4", "Q"),
        ("平成30年|令和元年|令和2年", "2018", "Y"),
        ("2015년 4분기|2016년 1분기|2016년 2/4분기", "2015Q4", "Q"),
        ("2015년 11월 1일|2015년 12월 1일|2016년 1월 1일", "2015-11", "M"),
        (
            "2015-03-31T22:00:00Z|2015-06-30T22:00:00Z|2015-09-30T22:00Z|2015-12-31T23:00Z",
            "2015Q2",
            "Q",
        ),
    ],
)
def test_a_column_of_dates_is_read_as_a_whole(write, dates, first, freq):
    check(read_series(write(down("date;v", dates, ";"))), first, freq)


SHILLER = """\
Stock market data,,,,,,,
,,,Consumer,,,,Real
,S&P,,Price,,Long,,Total
,Comp.,Dividend,Index,Date  ,Interest,Real,Return
Date,P,D,CPI,Fraction,Rate GS10,Price,Price
1871.08,4.4,0.2,1,1871.62,5.3,86.1,86.2
1871.09,4.5,0.2,2,1871.71,5.3,84.2,85.1
1871.1,4.6,0.2,3,1871.79,5.4,85.3,86.9
1871.11,4.7,,4,1871.87,5.5,91.4,92.5
,Nov price is Nov 4th close,,Nov CPI estimated,,,,"""
CABINET_OFFICE = """\
実質季節調整系列,,,,,,(単位:10億円)
"Real, Seasonally Adjusted Series",,,,,,(Billions of Yen)
,国内総生産(支出側),民間最終消費支出,,財貨・サービス,,,開差
,,,家計最終消費支出,純輸出,輸出,輸入,
,GDP(Expenditure Approach),PrivateConsumption,Households,Goods & Services,,,Residual
,,,,Net Exports,Exports,Imports,
1994/ 7- 9.,1,"2,000.5 ",5.5,***,1,7.5,0.5
10-12.,2,"2,001.5 ",5.5,***,2,7.5,0.5
1995/ 1- 3.,3,"2,002.5 ",5.5,0.5,3,7.5,0.5
＊年率で表示している。"""
NBS = """\
数据库：季度数据
时间：最近3季度
指标,2016年第一季度,2015年第四季度,2015年第三季度
国内生产总值_当季值(亿元),3,2,1
国内生产总值_累计值(亿元),3,9,7
注：数据来源：国家统计局"""
WEO = """\
WEO Country Code\tISO\tWEO Subject Code\tCountry\tSubject Descriptor\t1980\t1981\t1982\tEstimates Start After
512\tNOR\tNGDP\tNorthland\tOutput\t1\t2\t3\t1981
512\tNOR\tPCPI\tNorthland\tPrices\tn/a\t5\t6\t1982
914\tSOU\tNGDP\tSouthland\tOutput\t7\t8\t9\t1981"""  # noqa: E501
BEA = """\
Line,,2015,2015,2016
Line,,Q3,Q4,Q1
1,Output,1,2,3
2,  Goods,4,5,6
,Addenda:,,,
3,  Goods,1,2,3"""
FRED_QD = "sasdate,GDP,PCE / factors,0,1 / transform,5,5 / 3/1/1959,1,7 / 6/1/1959,2,8 / "
FRED_QD += "9/1/1959,3,9 / 12/1/1959,4,9 / 3/1/1960,5,9 / ,,"
CBS = '"ID";"Perioden";"BBP_1" / "4";"2015KW04";"   1" / "5";"2015JJ00";"  9" / '
CBS += '"7";"2016KW01";"   2" / "8";"2016KW02";"   3" / "9";"2016KW03";"   ."'
MADDISON = "countrycode,country,region,year,gdppc / " + " / ".join(
    [
        *("SOU,Southland,West,-500,5", "SOU,Southland,West,1,6", "SOU,Southland,West,1300,7"),
        *(f"SOU,Southland,West,{year},8" for year in (1990, 1991, 1992)),
        *("NOR,Northland,West,1,", "NOR,Northland,West,1990,1", "NOR,Northland,East,1991,2"),
        *("NOR,Northland,East,1992,3", "EAS,Eastland,East,1990,4", "EAS,Eastland,East,1991,4"),
    ]
)
ODD = "geo,date,value / A,2015,1 / A,2016,2 / A,2017,3 / B,2015,4 / B,mid 2016,5 / B,2017,6"
REGIME = "year,regime,name,v / " + " / ".join(
    f"{2000 + k},{'peg' if k < turn else 'float'},{name},{k + 1}"
    for name, turn in (("A", 2), ("B", 4))
    for k in range(6)
)


@pytest.mark.parametrize(
    ("text", "encoding", "select", "first", "freq", "name"),
    [
        (SHILLER, "utf-8", "CPI", "1871-08", "M", None),
        (CABINET_OFFICE, "cp932", "GDP", "1994Q3", "Q", "GDP(Expenditure Approach)"),
        (CABINET_OFFICE, "cp932", "Exports", "1994Q3", "Q", "Exports"),
        (CABINET_OFFICE, "cp932", "輸出", "1994Q3", "Q", "Exports"),
        (NBS, "gbk", "当季值", "2015Q3", "Q", "国内生产总值_当季值(亿元)"),
        (WEO, "utf-16", ["NOR", "NGDP"], "1980", "Y", "Northland, Output"),
        (BEA, "utf-8", "Output", "2015Q3", "Q", "Output"),
        (BEA, "utf-8", "3", "2015Q3", "Q", "Goods, 3"),
        (FRED_QD, "utf-8", "GDP", "1959Q1", "Q", "GDP"),
        (CBS, "utf-8", None, "2015Q4", "Q", "BBP_1"),
        (MADDISON, "utf-8", "Northland", "1990", "Y", None),
        (ODD, "utf-8", "A", "2015", "Y", "A"),
        (REGIME, "utf-8", "B", "2000", "Y", "B"),
        (",GDP / ,Mio. EUR / 2015,1 / 2016,2 / 2017,3", "utf-8", None, "2015", "Y", "GDP"),
        ("Year,v / 1,2 / 2015,1 / 2016,2 / 2017,3", "utf-8", None, "2015", "Y", "v"),
        (
            "     Qtr1 Qtr2 Qtr3 Qtr4 / 1960    1    2    3    4 / 1961    5    6",
            "utf-8",
            None,
            "1960Q1",
            "Q",
            None,
        ),
        ('"a"\t"b" / "2015"\t7\t1 / "2016"\t7\t2 / "2017"\t7\t3', "utf-8", "b", "2015", "Y", "b"),
        ("c,a2015,a2016,a2017,b2015,b2016,b2017 / A,7,8,9,1,2,3", "utf-8", "b", "2015", "Y", "b"),
        ("年份,月份,产量 / 2015,11,1 / 2015,12,2 / 2016,1,3", "gbk", None, "2015-11", "M", "产量"),
        (
            "年,期,v / 2015年,10-12月,1 / 2016年,1-3月,2 / ,4-6月,3",
            "cp932",
            None,
            "2015Q4",
            "Q",
            "v",
        ),
        (
            "     Q1 Q2 Q3 Q4 / 1960           1 / 1961  2  3  4  5",
            "utf-8",
            None,
            "1960Q4",
            "Q",
            None,
        ),
        (
            "Line,,,2015,2016,2017 / 1,GDP,A191,1,2,3 / 2,Goods,DGDS,4,5,6 / 3,Goods,A253,4,5,6",
            "utf-8",
            "A191",
            "2015",
            "Y",
            "GDP",
        ),
        ("vuosi,neljännes,v / 2015,3,1 / 2015,4,2 / 2016,1,3", "cp1252", None, "2015Q3", "Q", "v"),
    ],
    ids=lambda value: repr(value)[:14],
)
def test_downloads(write, text, encoding, select, first, freq, name):
    check(read_series(write(text, encoding), select), first, freq, name)


def test_early_years_are_dates_of_their_own_series(write):
    with pytest.warns(CycleWarning, match="mostly gaps.*start="):
        y = read_series(write(MADDISON), "Southland")
    assert y.dropna().index.year.tolist() == [-500, 1, 1300, 1990, 1991, 1992]
    assert read_series(write(MADDISON), "Southland", start=1990).tolist() == [8, 8, 8]


def test_other_columns_beside_the_months_can_still_be_chosen(write):
    path = write("Year,Q1,Q2,Q3,Q4,Change / 2015,1,2,3,4,1 / 2016,5,6,7,8,2 / 2017,9,,,,3")
    check(read_series(path), "2015Q1", "Q")
    check(read_series(path, "Change"), "2015", "Y")
    assert read_table(path).shape == (9, 1)


def fiscal(label, shape):
    years = [label(2015), label(2016)]
    if shape == "across":
        rows = [[year, *range(12 * k + 1, 12 * k + 13)] for k, year in enumerate(years)]
        return " / ".join(
            ",".join(map(str, row)) for row in [["Year", *APRIL_TO_MARCH], *rows[::-1]]
        )
    months = APRIL_TO_MARCH if shape == "names" else [*range(4, 13), 1, 2, 3]
    return down("Year,Month,v", [f"{year},{month}" for year in years for month in months])


@pytest.mark.parametrize("shape", ["across", "names", "numbers"])
def test_the_months_of_fiscal_years(write, shape):
    check(read_series(write(fiscal(lambda y: f"{y}-{y - 1999}", shape))), "2015-04", "M")
    path = write(fiscal(str, shape))
    with pytest.warns(CycleWarning, match="fiscal.*2015-04.*first_date="):
        check(read_series(path), "2015-04", "M")
    check(read_series(path, first_date="2014-04"), "2014-04", "M")


@pytest.mark.parametrize(
    ("text", "guess", "first_date", "freq"),
    [
        (
            "Year,Q1,Q2,Q3,Q4 / 2015-16,1,2,3,4 / 2016-17,5,6,7,8 / 2017-18,9",
            "fiscal",
            "2015Q2",
            "Q",
        ),
        (down("Fiscal year,Quarter,v", "2015,3|2015,4|2016,1"), "fiscal", "2015Q2", "Q"),
        (down("date,v", "20089|20120|20148|20179"), "SAS", "2015-01", "M"),
        (down("date,v", "Jan-15|Feb-15|Mar-15"), "two digits", "1915-01", "M"),
    ],
)
def test_the_first_date_settles_a_guess(write, text, guess, first_date, freq):
    with pytest.warns(CycleWarning, match=f"{guess}.*first_date="):
        read_series(write(text))
    check(read_series(write(text), first_date=first_date), first_date, freq)


BY_HAND = {"first_date": "2015Q3"}
ODDLY = "when;v / code;5 / 2015 third;1 / 2015 fourth;2 / 2016 first;3 / Source: us"


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ('"","x" / "1",1 / "2",2 / "3",3', {"column": "x"}),
        ("1 / 2 / 3", {"column": 1}),
        ("1,0 / 2,0 / 3,0", {"column": "1", "decimal": ","}),
        ("a,7,8,9 / b,1,2,3", {"column": "b"}),
        (ODDLY, {"column": "v"}),
        ("when;v / 2016 first;3 / 2015 fourth;2 / 2015 third;1", {"column": 2}),
        (
            "v / NA / 1 / 2 / 3",
            {"column": "V", "first_date": "2015-08-15", "frequency": "quarterly"},
        ),
    ],
)
def test_the_way_out(write, text, options):
    check(read_series(write(text), **BY_HAND | options), "2015Q3", "Q")
    assert read_table(write(text), **BY_HAND | options).shape == (3, 1)


@pytest.mark.parametrize("text", ["v / 1 / 2 /  / 4", "a,v / x,1 / y,2 / z, / w,4"])
def test_the_way_out_keeps_gaps(write, text):
    y = read_series(write(text), column="v", first_date="2015", frequency="annual")
    np.testing.assert_array_equal(y, [1, 2, np.nan, 4])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (ODDLY, {}, "--column, --first-date and --frequency"),
        (ODDLY, {"column": "v"}, "needs the oldest value's date.*--first-date"),
        (ODDLY, {"column": "v", "first_date": "2015-07"}, "how far apart.*--frequency"),
        (ODDLY, {"column": "v", "first_date": "2015"}, "monthly, quarterly or annual"),
        ("a,b / 1,2 / 3,5", {"select": "b", "first_date": "2015"}, "heading or number in --column"),
        (ODDLY, {"column": "w"} | BY_HAND, "no column 'w'"),
        (
            ODDLY,
            {"column": "v", "first_date": "2019Q1"},
            "line 3.* in 2019, but the file says 2015",
        ),
        ("v / 1,5 / 2,5", {"column": "v"} | BY_HAND, "commas may be decimal marks"),
        ("v / 1 / oops / 3", {"column": "v"} | BY_HAND, "'oops' at line 3"),
        (down("d,v", "2015Q1|2015Q2|2015Q3"), BY_HAND, "2015Q1, not 2015Q3.*--start"),
        ('"d","v" / "2015",1,5 / "2016",2,5', {"select": "v"}, "may have been split"),
        (ODD, {"select": "B"}, "'mid 2016' at line 6"),
        (down("year,v", "2009|201|2011|2012"), {}, "'201' at line 3"),
        (down("year,v", "2009|2010|2011.25|2012|2013"), {}, "'2011.25' at line 4"),
        (down("d,v", "2015.1|2015.2|2016.1|2016.2|2017.1"), {}, "half-yearly"),
        (down("date,v", "42005|42006|42007|42008"), {}, "daily"),
        ("d,v / 2019,1 / 2019,2 / 2020,3 / 2020,4", {}, "several series(?!.*--duplicates)"),
        ("geo,unit,d,v / A,x,2019,1 / A,x,2020,2 / A,y,2021,3 / A,y,2022,4", {}, "by 'unit'"),
    ],
)
def test_what_could_be_misread_is_refused(write, text, options, message):
    with pytest.raises(InputError) as caught:
        read_series(write(text), **options)
    assert re.search(message, for_commands(message_of(caught.value)))


def test_the_way_out_has_flags(write):
    flags = ["--column", "2", "--first-date", "2015-07", "--frequency", "quarterly"]
    args = parser().parse_args(["fit", str(write(ODDLY)), "--out", "unused", *flags])
    check(read_series(args.file, **reader_options(args)), "2015Q3", "Q", "v")


def test_values_are_not_taken_for_day_numbers_or_decimal_years(write):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(index=pd.period_range("2000Q1", periods=60, freq="Q", name="when"))
    table["data"] = rng.integers(40_000, 45_000, 60)
    table["near"] = rng.normal(2015, 3, 60).round(2)
    np.testing.assert_array_equal(read_table(write(table.to_csv())), table)


def test_terms_that_name_several_series_are_shown_apart(write):
    path = write("year,a,b c / 2015,1,2 / 2016,3,5 / 2017,4,7")
    with pytest.raises(InputError, match=r'write select=\["a", "b c"\]') as caught:
        read_table(path, select=[["a", "b c"]])
    assert 'write --select a --select "b c".' in for_commands(message_of(caught.value))
    with pytest.raises(InputError, match=r"at once\. Choose"):
        read_series(path, select=["a", "b c"])
