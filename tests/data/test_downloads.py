"""Real downloads, every value checked against a reading written for that one file."""

import numpy as np
import pandas as pd
import pytest

from pymc_cycle.data.reading import read_series, read_table
from pymc_cycle.errors import InputError

pytestmark = pytest.mark.filterwarnings("ignore:Workbook contains no")


@pytest.fixture
def layouts(shared):
    return shared / "data" / "layouts"


def check(series, dates, values, freq):
    expected = pd.Series(np.asarray(values, float), pd.PeriodIndex(list(dates), freq=freq))
    expected = expected.dropna().sort_index()
    assert series.dropna().index.equals(expected.index)
    np.testing.assert_allclose(series.dropna(), expected, rtol=1e-12)


@pytest.mark.parametrize(
    ("name", "options", "column", "freq"),
    [
        ("destatis_semicolon_decimal_comma", {"sep": ";", "decimal": ","}, 1, "M"),
        ("destatis_semicolon_decimal_comma", {"sep": ";", "decimal": ","}, 2, "M"),
        ("ecb_data_portal_eonia", {}, 2, "M"),
        ("fred_DATE_GDPC1", {}, 1, "Q"),
        ("fred_observation_date_USREC", {}, 1, "M"),
    ],
)
def test_columns(layouts, name, options, column, freq):
    raw = pd.read_csv(layouts / f"{name}.csv", **options)
    y = read_series(layouts / f"{name}.csv", raw.columns[column])
    check(y, raw.iloc[:, 0], raw.iloc[:, column], freq)
    assert y.name == raw.columns[column]


@pytest.mark.filterwarnings("ignore:.*(repeats|mostly gaps)")
def test_plain_files(shared):
    for path in (shared / "data").glob("*.csv"):
        raw = pd.read_csv(path, index_col=0)
        if not raw.index.is_unique:  # A long table.
            continue
        table = read_table(path)
        assert table.index.astype(str).tolist() == raw.index.tolist()
        np.testing.assert_allclose(table, raw)


def test_fred_has_a_block_for_each_frequency(layouts):
    path = layouts / "fredgraph_block_per_frequency.xls"
    raw, table = pd.read_excel(path, skiprows=12, engine="calamine"), read_table(path)
    assert list(table) == list(raw.columns[1::3])
    titles = "Compensation of Employees", "Total wages and salaries", "Gross Domestic Product"
    for j, title, freq in zip((0, 3, 6), titles, "MYQ", strict=True):
        block = raw.iloc[:, j : j + 2].dropna()
        check(table[block.columns[1]], block.iloc[:, 0], block.iloc[:, 1], freq)
        assert read_series(path, title).equals(table[block.columns[1]])


def test_the_new_york_fed_has_quarters_in_every_third_row(layouts):
    path = layouts / "nyfed_nowcast_mixed_frequency.xls"
    raw, table = pd.read_excel(path, index_col=0, engine="calamine"), read_table(path)
    assert list(table) == list(raw)
    for name, column in raw.items():
        known = column.dropna()
        check(table[name], known.index, known, "Q" if name in raw.columns[-3:] else "M")


def test_growth_agrees_with_the_published_rates(shared, layouts):
    raw = pd.read_csv(shared / "data" / "us_gdpc1_yoy.csv")
    y = read_series(layouts / "fred_DATE_GDPC1.csv", growth="yoy")
    check(y.round(4), raw["period"], raw["value"], "Q")
    assert read_series(layouts / "fred_DATE_GDPC1.csv").min() > 1000  # Levels, with no warning.


def test_daily(layouts):
    path = layouts / "fred_dot_missing_DEXCAUS.csv"
    with pytest.raises(InputError, match=r"daily.*resample"):
        read_series(path)
    raw = pd.read_csv(path, na_values=".", index_col=0, parse_dates=True)["DEXCAUS"]
    means = raw.resample("QS").mean()[:-1]  # The file ends in May.
    check(read_series(path, resample="quarterly"), means.index, means, "Q")


def test_insee_and_ons(layouts):
    raw = pd.read_csv(layouts / "insee_quarterly.csv", sep=";", skiprows=3, header=None)
    check(read_series(layouts / "insee_quarterly.csv"), raw[0].str.replace("-T", "Q"), raw[1], "Q")
    path = layouts / "ons_abmi_annual_quarterly.csv"
    raw = pd.read_csv(path, skiprows=8, header=None)
    quarters, years = raw[raw[0].str.len() > 4], raw[raw[0].str.len() == 4]
    check(read_series(path, "ABMI"), quarters[0].str.replace(" ", ""), quarters[1], "Q")
    check(read_series(path, resample="annual"), years[0], years[1], "Y")


@pytest.mark.parametrize(
    ("name", "key", "freq"),
    [
        ("eurostat_sdmx_linear_labels", "geo", "Q"),
        ("oecd_data_explorer_poland_rates", "MEASURE", "M"),
    ],
)
def test_sdmx(layouts, name, key, freq):
    raw, table = pd.read_csv(layouts / f"{name}.csv"), read_table(layouts / f"{name}.csv")
    assert set(table) == set(raw[key])
    for label, rows in raw.groupby(key):
        check(table[label], rows["TIME_PERIOD"], rows["OBS_VALUE"], freq)


def test_gus(layouts):
    path = layouts / "gus_cpi_cp1250_semicolon.csv"
    raw, table = pd.read_csv(path, sep=";", decimal=",", encoding="cp1250"), read_table(path)
    assert table.shape[1] == 5
    for label, rows in raw.groupby("Sposób prezentacji"):
        months = [f"{y}-{m:02}" for y, m in zip(rows["Rok"], rows["Miesiąc"], strict=True)]
        check(table[label], months, rows["Wartość"], "M")
    assert read_series(path, "poprzedni miesiac").name == "Poprzedni miesiąc = 100"


def check_wide(table, raw, freq):
    raw = raw.dropna(how="all")
    assert table.shape[1] == len(raw)
    for label, row in raw.iterrows():
        check(table[" ".join(label.split())], row.index.str.strip(), row, freq)


def test_eurostat_tsv(layouts):
    path = layouts / "eurostat_wide_flags.tsv"
    raw = pd.read_csv(path, sep="\t", index_col=0, dtype=str)
    raw = raw.map(lambda cell: float(cell.split()[0].replace(":", "nan")))
    check_wide(read_table(path), raw.rename(lambda key: key.split(",")[-1]), "Q")
    with pytest.raises(InputError, match="'AL' has no values"):
        read_series(path, "AL")


def test_eurostat_xlsx(layouts):
    path = layouts / "eurostat_databrowser_time_in_columns.xlsx"
    raw = pd.read_excel(path, "Sheet 1", skiprows=8, index_col=0, na_values=":", engine="openpyxl")
    check_wide(read_table(path), raw.filter(regex=r"^\d{4}$").loc[:"Kosovo*"], "Y")


def test_world_bank(layouts):
    path = layouts / "worldbank_wide_gdp_growth.csv"
    raw = pd.read_csv(path, skiprows=4, index_col=0).filter(regex=r"^\d{4}$")
    check_wide(read_table(path), raw, "Y")
    assert read_table(path, ["POL", "Niger", "guinea"]).columns.tolist() == [
        "Poland",
        "Niger",
        "Guinea",
    ]
