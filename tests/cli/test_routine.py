"""From a file of levels to a brief, and on to the next quarter's."""

import shlex
from pathlib import Path

import pandas as pd
import pytest

import pymc_cycle as pc
from pymc_cycle.cli.arguments import parser
from pymc_cycle.cli.model import choose
from pymc_cycle.cli.source import default_title
from pymc_cycle.data.series import prepare
from pymc_cycle.report.about import About
from pymc_cycle.report.files import FIGURES
from tests.analysis.fits import SINE, series
from tests.report.fits import HOSTILE, level, level_fit, whole_fit

SHORT = "--seed 1 --draws 30 --max-sweeps 2000"


def chosen(flags, y, command="fit"):
    args = parser().parse_args([command, "gdp.csv", "--out", "results", *flags.split()])
    return choose(args, prepare(y))


@pytest.mark.parametrize(
    "flags",
    [
        *("--growth yoy", "--cycles 0", "--periods 2-6", "--no-level", "--trend 0"),
        *("--ar-order 1", "--paper", "--gain-limit none", "--sampler paper", "--model paper"),
    ],
)
def test_a_level_keeps_the_papers_model_with_any_of_its_flags(flags):
    assert chosen(flags, level()).kind == "paper"


def test_the_data_choose_and_flags_overrule():
    assert chosen("", series(SINE)).kind == chosen("", level(), "backtest").kind == "paper"
    assert chosen("", level()).options == {"log": True, "seasonal": False}
    assert chosen("--model trend-cycle", level(season=2), "backtest").options["seasonal"]
    assert not chosen("--model trend-cycle", series(SINE) + 9).options["log"]
    flags = (
        "--model trend-cycle --no-log --no-seasonal --no-robust --no-trending --order 1 --cycles 2"
    )
    overruled = chosen(flags, level(season=2))
    switches = dict.fromkeys(["log", "seasonal", "robust", "trending"], False)
    assert (overruled.options, overruled.reasons) == (switches | {"order": 1, "cycles": 2}, [])


@pytest.mark.usefixtures("no_figures")
def test_fit_then_update_then_report(run):
    table = pd.DataFrame({"DE": level(), "FR": level() + 5})
    table.to_csv("real_gdp.csv", index_label="date")
    first = run(
        f"fit real_gdp.csv --select DE --end 2016Q4 --exclude 2005Q1 --units index --out q4 {SHORT}"
    )
    assert all(
        words in first.err for words in ("trend-cycle model", "Logs are taken", "No seasonal")
    )
    assert "Germany: Real GDP" in first.out

    table.loc["2016Q4", "DE"] *= 1.01
    table.to_csv("newer.csv", index_label="date")
    second = run("update q4 newer.csv --out q2 --max-sweeps 2000")
    earlier, later = pc.load("q4/fit.nc"), pc.load("q2/fit.nc")
    assert later.model.priors == earlier.model.priors
    assert (later.model.spec.data.n, later.model.spec.data.excluded.sum()) == (70, 1)
    assert all(words in second.out for words in ("2 new values", "+1% at 2016Q4", "Germany"))
    changes = pd.read_csv("q2/changes.csv").set_index("what")
    assert changes.loc["revision", "change"] == pytest.approx(1)

    run("report q2 --out again.html")
    page = Path("again.html").read_text(encoding="utf-8")
    assert page == Path("q2/report.html").read_text(encoding="utf-8")
    assert all(x in page for x in ("What moved", "newer.csv", "--select DE", "2005Q1", "index"))
    assert "would replace the input" in run("update q4 newer.csv --out q4 --overwrite").err
    assert "before the fit's 2017Q2" in run("update q2 newer.csv --end 2015 --out old").err


@pytest.mark.usefixtures("no_figures")
def test_a_fit_with_no_recorded_source_is_updated_by_its_name(run):
    pd.DataFrame({"A": level(), "B": level() + 5}).to_csv("two.csv", index_label="date")
    y = pc.read_series("two.csv", "B", "yoy", "2003", "2016")
    whole_fit({"omega": 1.0}, "B, % change on a year earlier", y, draws=20).save("old.nc")
    run("update old.nc two.csv --out new --max-sweeps 2000")
    expected = pc.read_series("two.csv", "B", "yoy", "2003")
    assert list(pc.load("new/fit.nc").model.spec.data.series) == list(expected)


@pytest.mark.usefixtures("no_figures")
def test_with_no_cycle_the_reading_names_a_command_that_parses(run):
    fit, reader = whole_fit(SINE | {"a": 0.01}), {"select": ["New Zealand"], "growth": "yoy"}
    About(title="GDP", file="my gdp.csv", reader=reader).keep_with(fit)
    fit.save("weak.nc")
    (line,) = (x for x in run("report weak.nc").out.splitlines() if "pymc-cycle fit" in x)
    args = parser().parse_args(shlex.split(line)[1:])
    assert (args.file, args.select) == ("my gdp.csv", [["New Zealand"]])
    assert (args.model, args.growth) == ("trend-cycle", None)
    whole_fit(SINE).save("strong.nc")
    assert "pymc-cycle fit" not in run("report strong.nc --overwrite").out


def test_the_figures_are_written_under_any_title(run):
    fit = level_fit()
    About(title=f"{HOSTILE} 国内総生産", units=HOSTILE).keep_with(fit)
    fit.save("level.nc")
    assert "Warning: Glyph" not in run("report level.nc").err
    drawn = set(FIGURES) - {"nowcast.png"}
    assert all(Path(name).read_bytes().startswith(b"\x89PNG") for name in drawn)


@pytest.mark.parametrize(
    ("name", "file", "title"),
    [
        ("GDPC1", "GDPC1.csv", "GDPC1"),
        ("INDPRO", "us_monthly.csv", "US monthly (INDPRO)"),
        ("Poland", "gdp.csv", "Poland: GDP"),
        ("GDP", "data.csv", "GDP"),
        ("DE", "gdp.csv", "GDP (DE)"),
        ("real_gdp", "gdp.csv", "Real GDP"),
        ("retail_sales", "uk.csv", "UK: retail sales"),
        ("OBS_VALUE", "german_gdp.csv", "German GDP"),
        ("Real gross domestic product", "x.csv", "Real gross domestic product"),
    ],
)
def test_default_titles(name, file, title):
    assert default_title(name, file, {}) == title


def test_a_code_is_a_country_only_among_countries(tmp_path):
    pd.DataFrame({"SA": level(), "NSA": level()}).to_csv(tmp_path / "gdp.csv", index_label="date")
    assert default_title("SA", str(tmp_path / "gdp.csv"), {"select": ["SA"]}) == "GDP (SA)"
