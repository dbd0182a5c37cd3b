import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import pymc_cycle as pc
from pymc_cycle.advice import for_commands, message_of
from pymc_cycle.data.datasets import us_macro
from pymc_cycle.data.screening import is_trending, shock_message
from pymc_cycle.data.series import prepare
from pymc_cycle.errors import CycleWarning, InputError

X = np.sin(np.arange(24.0))
QUARTERS = pd.period_range("2018Q1", periods=24, freq="Q")
Y = pd.Series(X, QUARTERS, name="gdp")


@pytest.mark.parametrize("freq", ["M", "Q", "Y"])
@pytest.mark.parametrize(
    "spell",
    [
        lambda p: p,
        lambda p: p.to_timestamp(),
        lambda p: pd.DatetimeIndex(p.to_timestamp(how="end").to_numpy()),
        lambda p: p.to_timestamp().tz_localize("Asia/Tokyo"),
        lambda p: p.to_timestamp() + pd.offsets.BMonthBegin(0),
        lambda p: p.astype(str),
        lambda p: p.to_timestamp().strftime("%d/%m/%Y"),
        lambda p: p.to_timestamp().date,
        lambda p: p.asfreq("D"),
    ],
)
def test_every_spelling_of_an_index_gives_the_same_periods(freq, spell):
    periods = pd.period_range("1990-01", periods=24, freq=freq)
    y = pd.Series(X, spell(periods))
    observations = prepare(y)
    assert observations.index.equals(periods)
    assert observations.per_year == {"M": 12, "Q": 4, "Y": 1}[freq]
    holed = prepare(y.drop(y.index[5]).iloc[::-1])
    np.testing.assert_array_equal(holed.values, np.where(np.arange(24) == 5, np.nan, X))


def test_fiscal_quarters_are_kept_and_named_by_their_own_labels():
    fiscal = pd.period_range("2018Q1", periods=24, freq="Q-MAR")
    observations = prepare(pd.Series(X, fiscal), exclude="2019")
    assert observations.index.equals(fiscal)
    assert observations.position("2018Q3") == observations.position("2017-10-15") == 2
    assert np.flatnonzero(observations.excluded).tolist() == [4, 5, 6, 7]
    assert observations.future_index(2).equals(pd.period_range("2024Q1", periods=2, freq="Q-MAR"))
    ends = pd.date_range("2018-01-31", periods=24, freq="QE-JAN")
    assert prepare(pd.Series(X, ends)).index.freqstr == "Q-JAN"


@pytest.mark.parametrize(
    "wrap",
    [
        lambda v: [None if x == 3 else x for x in v],
        lambda v: np.ma.masked_equal(v, 3),
        lambda v: np.where(np.equal(v, 3), np.nan, v)[:, None],
        lambda v: pd.Series(v, dtype="Int64").mask(np.equal(v, 3)),
        lambda v: pd.DataFrame({0: pd.Series(v, dtype="Float64").mask(np.equal(v, 3))}),
    ],
)
def test_undated_containers(wrap):
    observations = prepare(wrap(list(range(20))))
    np.testing.assert_array_equal(observations.values, [0, 1, 2, np.nan, *range(4, 20)])
    assert (observations.dated, observations.unit, observations.n) == (False, "observations", 20)
    assert list(observations.future_index(2)) == [20, 21]


def test_whole_years_are_named_by_their_labels():
    observations = prepare(pd.Series(X, range(1990, 2014)), exclude=[(1991, 1992), "2000"])
    assert (observations.dated, observations.name) == (False, "y")
    assert np.flatnonzero(observations.excluded).tolist() == [1, 2, 10]
    assert observations.position(1995) == 5


@pytest.mark.parametrize(
    ("exclude", "positions"),
    [
        ("2020Q2", [9]),
        ("2020Q2:2021Q2", range(9, 14)),
        (slice("2020Q2", "2021Q2"), range(9, 14)),
        (("2020Q2", pd.Timestamp("2021-05-03")), range(9, 14)),
        (QUARTERS[9:14], range(9, 14)),
        (2020, range(8, 12)),
        (["2018Q1", "2023Q3:"], [0, 22, 23]),
        ("2010:2018Q2", [0, 1]),
        ([], []),
    ],
)
def test_exclude(exclude, positions):
    observations = prepare(Y, exclude)
    assert np.flatnonzero(np.isnan(observations.values)).tolist() == list(positions)
    pd.testing.assert_series_equal(observations.series, Y)


def test_empty_ends_are_trimmed_and_observations_pass_through():
    observations = prepare(Y.reindex(pd.period_range("2010Q1", "2030Q1", freq="Q")), "2019Q1")
    assert observations.index.equals(QUARTERS)
    assert prepare(observations) is observations
    assert prepare(observations, "2020Q1").excluded.sum() == 2


@pytest.mark.parametrize(
    ("y", "exclude", "message"),
    [
        (X[:11], None, "too short"),
        (Y, "2018:2021", "Exclude fewer"),
        (np.ones(20), None, "constant"),
        ([*X, np.inf], None, "infinite"),
        (["1,5"] * 20, None, "not numeric"),
        ([], None, "no values"),
        ("gdp.csv", None, "read_series"),
        (pd.concat([Y, Y]), None, "duplicate dates"),
        (pd.Series(X, pd.bdate_range("2020-01-01", periods=24)), None, "daily.*resample"),
        (pd.Series(X, pd.date_range("2020", periods=24, freq="6MS")), None, "half-yearly"),
        (pd.Series(X, pd.date_range("2020", periods=24, freq="45D")), None, "irregular"),
        (pd.DataFrame({"a": X, "b": X}), None, "2 columns"),
        (np.arange(20_001), None, "20,000"),
        (Y, "1999", "outside the sample"),
        (Y, "2021:2020", "backwards"),
        (Y, "soon", "not a date"),
        (X, "2020Q1", "no dates"),
    ],
)
def test_bad_input_names_its_cause(y, exclude, message):
    with pytest.raises(InputError, match=message):
        prepare(y, exclude)


@pytest.mark.parametrize(("date", "message"), [("2020", "several"), ("2030Q1", "outside")])
def test_position_needs_one_date_of_the_sample(date, message):
    with pytest.raises(InputError, match=message):
        prepare(Y).position(date)


def warns(y):
    return is_trending(prepare(y))


def test_levels_are_warned_of():
    gdp = us_macro("realgdp")
    with pytest.warns(CycleWarning, match='growth="yoy"'):
        pc.CycleModel(gdp)
    seasonal = gdp * np.resize([0.9, 1.0, 1.0, 1.1], len(gdp))
    assert all(map(warns, [np.log(gdp), gdp[-48:], gdp.to_numpy(), seasonal, us_macro("cpi")]))
    assert not warns(us_macro("unemp"))


def test_a_huge_shock_is_warned_of_and_the_advice_works():
    y = pd.Series(np.random.default_rng(0).normal(size=24), QUARTERS)
    assert not shock_message(prepare(y))
    assert not shock_message(prepare(np.repeat([1.0, 2.0], 12)))  # no usual change to compare with
    y["2020Q2":"2021Q2"] = [-30, -10, -10, -10, 30]
    with pytest.warns(CycleWarning, match='add exclude="2020Q2:2021Q2"') as caught:
        pc.CycleModel(y, cycles=1)
    assert for_commands(message_of(caught[0].message)).endswith("add --exclude 2020Q2:2021Q2.")
    assert not shock_message(prepare(y, exclude="2020Q2:2021Q2"))
    with pytest.warns(CycleWarning, match=r"exclude=\(\d+, \d+\)"):
        pc.CycleModel(y.to_numpy(), cycles=1)


def test_real_growth_rates_are_not_warned_of(shared):
    for path in (shared / "data").glob("*_yoy*.csv"):
        for _, column in pd.read_csv(path, index_col=0).items():
            y = prepare(column).series
            for n in (40, 60, 100, len(y)):
                for start in range(0, len(y) - n + 1, 3):
                    window = y.iloc[start : start + n]
                    assert window.min() <= 0 or not warns(window), (path.name, start, n)


@pytest.mark.parametrize("rho", [0.9, 0.98])
def test_persistent_noise_is_not_warned_of(rho):
    paths = lfilter([1], [1, -rho], np.random.default_rng(0).normal(size=(200, 300)))[:, -48:]
    index = pd.period_range("2000Q1", periods=48, freq="Q")
    assert not any(warns(path) or warns(pd.Series(path, index)) for path in paths)
