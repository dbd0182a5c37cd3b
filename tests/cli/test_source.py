"""Listing a file, taking it from an address, and carrying the reader's doubts into the results."""

from pathlib import Path

import pandas as pd
import pytest

import pymc_cycle as pc
from pymc_cycle.cli import source
from tests.data.test_addresses import server  # noqa: F401

INPUTS = Path(__file__).parents[1] / "data" / "inputs"
QUICK = "--cycles 0 --draws 30 --max-sweeps 2000 --cores 1 --seed 1"


def test_list(run):
    Path("book.xls").write_bytes((INPUTS / "fred_blocks.xls").read_bytes())
    lines = [" ".join(line.split()) for line in run("list book.xls").out.splitlines()]
    assert lines[2] == (
        "OUTQ quarterly 2016Q1 2018Q4 871.6 FRED Graph!E8:E19 "
        "Total Output, Billions, Quarterly; Frequency: Quarterly"
    )
    assert lines[-1].endswith("--select JOBSM")
    assert "JOBSM" not in run("list book.xls --select output").out


def test_list_says_what_stands_in_the_way(run):
    Path("a.csv").write_text("d,a,b\n2020-01-06,1,1\n2020-01-13,2,oops\n2020-01-20,3,3\n")
    result = run("list a.csv")
    assert result.code == 0
    assert "weekly" in result.out and "--resample monthly" in result.out
    assert "'oops' at line 3, column 3" in result.out


@pytest.mark.usefixtures("no_figures")
def test_a_fit_from_an_address_keeps_its_doubts_and_never_fetches_again(run, server):  # noqa: F811
    table = pd.read_csv("gdp.csv")
    table.iloc[-6:, 1] = 0
    server.answers["/gdp.csv"] = table.to_csv(index=False).encode()
    result = run(f"fit {server.root}/gdp.csv?token=hush --out one {QUICK}")
    assert "repeats zero" in result.out, result.err
    run("report one --out again")
    result = run("update one gdp.csv --out two --max-sweeps 2000 --cores 1")
    assert "Report:" in result.out, result.err
    assert server.requests == ["/gdp.csv?token=hush"]
    for name in ("reading.txt", "report.html", "forecast.csv"):
        assert "repeats zero" in Path("again", name).read_text(encoding="utf-8")
        assert "repeats zero" not in Path("two", name).read_text(encoding="utf-8")
    assert not any(b"hush" in path.read_bytes() for path in Path("one").iterdir())

    server.answers["/fit.nc"] = Path("one/fit.nc").read_bytes()
    assert pc.load(f"{server.root}/fit.nc").model.spec.data.values[-1] == 0
    run(f"report {server.root}/fit.nc --out page.html")
    assert "repeats zero" in Path("page.html").read_text(encoding="utf-8")
    assert server.requests[1:] == ["/fit.nc"] * 2


def test_a_lone_date_takes_the_fits_frequency(run):
    Path("new.csv").write_text("date,gdp\n2012-01-01,0.5\n")
    y = source.read("new.csv", {})[0]
    for freq in "MQY":
        index = pd.period_range("2000", periods=12, freq=freq)
        assert source.on_calendar(y, index).to_dict() == {pd.Period("2012-01", freq): 0.5}


def test_advice_about_an_indicator_is_in_its_own_words():
    about = source.read(str(INPUTS / "padded_quarters.csv"), {"select": "orders"})[1]
    with pytest.warns(pc.CycleWarning, match="resample=quarterly after --indicator"):
        doubts = source.read_other("output", about)[1].doubts
    assert list(doubts) == ["'output' looks quarterly: each value repeats for 3 months."]
