"""--indicator: what is read and from where, and then the commands from end to end."""

import shlex
from pathlib import Path

import pandas as pd
import pytest

import pymc_cycle as pc
from pymc_cycle.cli import indicators, main, source
from pymc_cycle.cli.arguments import parser
from pymc_cycle.report.about import About
from tests.data.test_addresses import server  # noqa: F401
from tests.evaluation.test_backtest import Inline
from tests.evaluation.test_backtest_indicators import short_fits  # noqa: F401
from tests.joint.economies import economy

GDP, MONTHLY, _ = economy(14)
FIT = "fit may/all.csv --select gdp --indicator production jobless --indicator may/survey.csv"


def publish(folder, quarter, month, monthly=MONTHLY):
    """A file with GDP in every third row beside two indicators, and one with a survey."""
    Path(folder).mkdir(exist_ok=True)
    gdp = GDP[:quarter].rename(lambda date: date.asfreq("M"))
    table = pd.concat([gdp, monthly[:month].drop(columns="survey")], axis=1).sort_index()
    table.to_csv(f"{folder}/all.csv", index_label="date")
    monthly["survey"][:month].to_csv(f"{folder}/survey.csv", index_label="date")


@pytest.fixture
def files(run):
    publish("may", "2013Q1", "2013-05")
    publish("july", "2013Q2", "2013-07")


def read(words, before=None):
    args = parser().parse_args(shlex.split(f"fit {words} --out x"))
    y, about = source.read(args.file, source.given_reader(args))
    if before is None:
        found = indicators.read(args.indicators, [y.name], about)
    else:
        names = [x["name"] for x in before.indicators]
        found = indicators.read_again(args.indicators or [], names, before, about)
    return {x.name: x.series for x in found}, indicators.noted(about, found)


def ends(words, before=None):
    return {name: str(x.index[-1]) for name, x in read(words, before)[0].items()}


@pytest.mark.parametrize(
    ("words", "names"),
    [
        ("jobless --indicator production", ["jobless", "production"]),
        ("jobless production", ["jobless", "production"]),
        ("july/all.csv jobless name='Out of work' log=no", ["Out of work"]),
        ("july/all.csv:jobless", ["jobless"]),
        ("jobless file=july/all.csv", ["jobless"]),
        ("may/all.csv", ["production", "jobless"]),
        ("july/all.csv gdp", ["all gdp"]),
    ],
)
def test_the_ways_to_name_an_indicator(files, words, names):
    assert list(read(f"may/all.csv --select gdp --indicator {words}")[0]) == names


def test_end_cuts_every_series_unless_an_indicator_has_its_own(files):
    words = "july/all.csv --select gdp --end 2012-11 --indicator jobless --indicator production"
    assert ends(f"{words} end=2013-02") == {"jobless": "2012-11", "production": "2013-02"}
    y, about = source.read("july/all.csv", {"select": "gdp", "end": "2012-11"})
    assert str(indicators.until_end(y, about).index[-1]) == "2012Q3"


def test_daily_dates_are_refused_with_a_remedy_that_works(run, files):
    days = pd.date_range("2005", "2013-05-31", name="date")
    pd.Series(days.day, days, name="spread").to_csv("daily.csv")
    result = run("fit may/all.csv --select gdp --indicator daily.csv --out x")
    assert "Indicator 'daily.csv'" in result.err
    assert "resample=monthly after --indicator" in result.err
    assert ends("may/all.csv --select gdp --indicator daily.csv resample=monthly")["spread"]


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        ("joblss", 1, "Indicator 'joblss': may/all.csv: No series matches 'joblss'. Did you mean"),
        ("none.csv", 1, "Indicator 'none.csv': none.csv: "),
        ("jobless --indicator jobless", 1, "'jobless' has the name of another indicator"),
        ("gdp", 1, "Indicator 'gdp' has the name of the headline"),
        ("odd.csv flat", 1, "Indicator 'flat': The series is constant"),
        ("odd.csv short", 1, "Indicator 'short': It has only 3 values"),
        ("odd.csv early", 1, "Indicator 'early': It runs from 1990-01 to 1994-12, and shares no"),
        ("wide.csv", 1, "that gives 13 series, and the model takes at most 12"),
        ("may/survey.csv log=yes", 1, "Indicator 'survey': "),
        ("jobless --model paper", 1, "--indicator belongs to the trend-cycle model"),
        ("jobless --cycles 2", 1, "Indicators share one cycle"),
        ("jobless trend=up", 2, "trend= takes one of growing, wandering, stable, not 'up'"),
        ("log=no", 2, "name a series or a file"),
    ],
)
def test_bad_input_names_the_indicator_and_leaves_nothing(run, files, words, code, message):
    x = MONTHLY["production"]
    odd = {"flat": x * 0 + 1, "short": x[50:53], "early": x[:60].set_axis(x.index[:60] - 120)}
    pd.DataFrame(odd).to_csv("odd.csv", index_label="date")
    pd.DataFrame({f"s{i}": x + i for i in range(13)}).to_csv("wide.csv", index_label="date")
    result = run(f"fit may/all.csv --select gdp --indicator {words} --out x")
    assert (result.code, Path("x").exists()) == (code, False)
    assert message in result.err


def test_an_update_finds_its_indicators_again(files):
    before = read(FIT.removeprefix("fit "))[1]
    july = dict.fromkeys(MONTHLY, "2013-07")
    assert ends("july/all.csv --select gdp", before) == july  # the survey beside the new file
    Path("july/survey.csv").rename("new.csv")
    assert ends("july/all.csv --select gdp", before) == july | {"survey": "2013-05"}
    assert ends("july/all.csv --select gdp --indicator new.csv", before) == july
    MONTHLY["survey"].rename("mood").to_csv("mood.csv", index_label="date")
    with pytest.raises(pc.InputError, match=r"'mood.csv' is none of the fit's.*name="):
        read("july/all.csv --select gdp --indicator mood.csv", before)
    assert ends("july/all.csv --select gdp --indicator mood.csv name=survey", before)["survey"]
    Path("may/survey.csv").unlink()
    with pytest.raises(pc.InputError, match=r"'survey' came from may/survey.csv, which is gone"):
        read("july/all.csv --select gdp", before)


def test_namesakes_in_two_files_are_not_mixed_up(run):
    for folder, end in ("a", "2013-05"), ("b", "2013-07"):
        Path(folder).mkdir()
        for name, x in MONTHLY[:end].items():
            pd.DataFrame({"DE": x, "FR": x + 1}).to_csv(f"{folder}/{name}.csv", index_label="date")
    head = "a/production.csv --select DE"
    before = read(f"{head} --indicator a/jobless.csv DE --indicator a/survey.csv DE")[1]
    expected = {"jobless DE": "2013-05", "survey DE": "2013-07"}
    assert ends(f"{head} --indicator b/survey.csv", before) == expected
    assert ends(f"{head} --indicator b/survey.csv DE", before) == expected


def test_an_address_is_fetched_only_when_the_command_names_it(files, server):  # noqa: F811
    server.answers["/survey.csv"] = Path("july/survey.csv").read_bytes()
    address = f"{server.root}/survey.csv?api_key=SECRET"
    before = read(f"may/all.csv --select gdp --indicator {address}")[1]
    assert "SECRET" not in str(before)
    with pytest.raises(pc.InputError, match=r"'survey' came from http.*never fetched"):
        read("july/all.csv --select gdp", before)
    assert len(server.requests) == 1
    assert ends(f"july/all.csv --select gdp --indicator {address}", before) == {"survey": "2013-07"}
    assert len(server.requests) == 2


@pytest.fixture(scope="module")
def first(short_fits, tmp_path_factory):  # noqa: F811
    folder = tmp_path_factory.mktemp("first")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setattr("pymc_cycle.cli.publishing.write_figures", lambda *_: [])
        publish("may", "2013Q1", "2013-05")
        assert main(f"{FIT} name=<i>=mood trend=stable --out out --seed 1".split()) == 3
    return folder / "out"


def text(path):
    return " ".join(Path(path).read_text("utf-8").split())


def test_the_brief_leads_with_the_nowcast_and_the_tables_carry_the_doubts(first):
    fit = pc.load(first / "fit.nc")
    median = fit.nowcast().series["median"].iloc[0]
    lead = f"Growth in 2013Q2 is nowcast at {median:+.1f}% on the previous quarter"
    reading, page = text(first / "reading.txt"), text(first / "report.html")
    assert reading.index("did not converge.") < reading.index(lead) < reading.index("Gap, 2013Q1:")
    assert "Since the end of 2013Q1 it has" in reading
    assert lead.replace("-", "−") in page
    assert "&lt;i&gt;=mood" in page and "<i>=mood" not in page
    assert fit.indicators()["chosen"]["<i>=mood"] == "log, seasonal"
    tables = {path.stem: pd.read_csv(path) for path in first.glob("nowcast*.csv")}
    assert len(tables) == 5
    assert all(table["doubt"].str.contains("converge").all() for table in tables.values())
    assert tables["nowcast"]["median"].tolist() == pytest.approx([median])
    assert tables["nowcast_by_month"]["date"].iloc[-1] == "2013-05"
    assert set(tables["nowcast_news"]["date"][1:-1]) == {"2013-04", "2013-05"}


def test_an_update_without_a_refit_says_what_moved_and_its_report_repeats(run, files, first):
    fallen = MONTHLY.copy()
    fallen.loc["2013-07", "production"] *= 0.96
    publish("july", "2013Q2", "2013-07", fallen)
    result = run(f"update {first} july/all.csv --no-refit --out later")
    reading, news = " ".join(result.out.split()), pd.read_csv("later/nowcast_news.csv")
    assert "Growth in 2013Q3 is nowcast" in reading
    assert "Since the last fit it has fallen" in reading and "points: production -" in reading
    assert f"Growth in 2013Q2 came out at {100 * GDP.pct_change()['2013Q2']:+.1f}%" in reading
    assert "still those from data to 2013Q1" in reading
    assert set(news["kind"]) == {"total", "release"}
    assert news["nowcast"][:-1].sum() == pytest.approx(news["nowcast"].iloc[-1])
    assert Path("later/nowcast.png").read_bytes().startswith(b"\x89PNG")
    run("report later --out again.html")
    assert text("again.html") == text("later/report.html")
    carried = pc.load("later/fit.nc").update(GDP[:-1], indicators=renamed(fallen), refit=False)
    assert not About.of(carried).news


def renamed(monthly):
    return monthly.rename(columns={"survey": "<i>=mood"})


@pytest.mark.slow
def test_new_parameters_are_news_of_their_own(run, files, first, no_figures):
    result = run(f"update {first} july/all.csv --out later")
    assert "parameters" in set(pd.read_csv("later/nowcast_news.csv")["kind"])
    assert "still those" not in result.out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("only.csv", "Indicator 'production': only.csv: No series matches 'production'. An update"),
        ("july/all.csv --indicator old/survey.csv", "now ends at 2012-12, before the fit's"),
        ("july/all.csv --no-refit --seed 1", "--no-refit samples nothing"),
        ("july/all.csv --no-refit --break 2005Q1", "Leave out --no-refit."),
    ],
)
def test_a_failed_update_loses_nothing(run, files, first, words, message):
    GDP.to_csv("only.csv", index_label="date")
    publish("old", "2012Q3", "2012-12")
    Path("kept").mkdir()
    Path("kept/fit.nc").write_text("an earlier result")
    before = {path: path.read_bytes() for path in (*first.iterdir(), *Path("kept").iterdir())}
    result = run(f"update {first} {words} --out kept --overwrite")
    assert result.code == 1
    assert message in result.err
    assert before == {x: x.read_bytes() for x in (*first.iterdir(), *Path("kept").iterdir())}


@pytest.mark.slow
def test_a_backtest_takes_lags_and_months(run, files, monkeypatch):
    backtest = pc.backtest
    monkeypatch.setattr(pc, "backtest", lambda *a, **k: backtest(*a, **k, executor=Inline()))
    monkeypatch.setattr("pymc_cycle.cli.backtest._plot", lambda *_: None)
    words = "--lag 0 gdp=2 --origins 2010-05:2010-06 --refit-every 2 --horizon 1 --seed 1"
    result = run(f"{FIT.replace('fit', 'backtest')} {words} --out scores")
    assert "gdp 2, production 0, jobless 0, survey 0" in " ".join(result.out.split())
    table = pd.read_csv("scores/backtest_nowcast_scores.csv")
    models = ["pymc-cycle", "no indicators", "Bridge", "DynamicFactorMQ", "AR(2)", "Harvey"]
    assert table["model"].tolist() == 2 * models
    assert set(table["months"]) == {2, 3}
    assert "converge" in table["doubt"][0]


@pytest.mark.slow
def test_from_the_new_york_feds_file_with_only_the_names(run, shared, no_figures):
    file = shared / "data" / "layouts" / "nyfed_nowcast_mixed_frequency.xls"
    names = "--indicator INDPRO --indicator UNRATE --indicator GACDFSA066MSFRBPHI"
    result = run(f"fit {file} --select GDPC1 {names} --out us --seed 1")
    assert "Growth in 2017Q1 is nowcast at +0." in " ".join(result.out.split())
