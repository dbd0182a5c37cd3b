"""The same answers, from the command line and on the page."""

import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pymc_cycle as pc
from pymc_cycle.cli.arguments import parser
from pymc_cycle.cli.backtest import _options
from pymc_cycle.cli.model import choose
from pymc_cycle.data.series import prepare
from pymc_cycle.evaluation.plan import make_plan
from tests.cases import levels
from tests.cli.conftest import no_figures, run  # noqa: F401

SHORT = "--seed 1 --draws 50 --max-sweeps 2000"
pytestmark = pytest.mark.usefixtures("no_figures")


def words(path):
    """What a reader sees of a page."""
    text = re.sub(
        r"<(style|script).*?</\1>", "", Path(path).read_text(encoding="utf-8"), flags=re.S
    )
    return re.sub(r"<[^>]*>", " ", text).lower()


def test_the_flags_reach_the_fit_and_outlive_an_update_with_new_dates_alone(run):  # noqa: F811
    y = -100 * np.log(levels(61).rename("slack") / 2000)
    y["1995Q1":] += 20
    y[:-3].to_csv("old.csv", index_label="date")
    y[-3:].to_csv("new.csv", index_label="date")
    first = run(f"fit old.csv --out one --invert --in-logs 100ln --break 1995Q1 {SHORT}")
    assert "logarithms already" in first.err and "Growth forecast" in first.out
    assert "break in the statistics" in words("one/report.html")
    second = run("update one new.csv --out two --max-sweeps 2000")
    assert "3 new values, 2004Q3 to 2005Q1" in second.out
    spec = pc.load("two/fit.nc").model.spec
    assert (spec.invert, spec.in_logs, *spec.breaks, spec.data.n) == (True, "100ln", "1995Q1", 61)
    assert list(pd.read_csv("two/recessions.csv")["peak"]) == ["1998Q1"]


def test_the_page_has_no_good_or_bad_times_for_unemployment_unless_told(run):  # noqa: F811
    pc.datasets.us_macro("unemp")["1992Q3":"2000"].to_csv("rate.csv", index_label="date")
    assert "--invert" in run(f"fit rate.csv --out out {SHORT}").out
    brief = words("out/report.html").partition("technical part")[0]
    assert not [word for word in ("expansion", "slowdown", "recession") if word in brief]


def test_a_slipped_decimal_is_first_on_the_page(run):  # noqa: F811
    y = levels(60)
    y.iloc[-1] *= 10
    y.to_csv("slip.csv", index_label="date")
    run(f"fit slip.csv --out out {SHORT}")
    brief = words("out/report.html").partition("technical part")[0]
    assert "typing or unit error" in brief[:1500] and "above its trend" not in brief


@pytest.mark.parametrize(
    ("y", "reason"),
    [
        (pc.datasets.us_gdp(), "falls to"),
        (pc.datasets.us_macro("unemp"), "size of a rate"),
    ],
)
def test_the_reason_for_taking_no_logs_is_the_true_one(y, reason):
    args = parser().parse_args(["fit", "x.csv", "--out", "out", "--model", "trend-cycle"])
    assert reason in choose(args, prepare(y)).reasons[0]


def test_an_index_that_rose_and_then_stood_still_has_a_trend():
    t = np.arange(200)
    values = 100 - 40 * 0.97**t + np.random.default_rng(0).normal(0, 0.3, 200)
    y = pd.Series(values, pd.period_range("1995-01", periods=200, freq="M"))
    args = parser().parse_args(["fit", "x.csv", "--out", "out"])
    assert pc.TrendCycleModel(y, **choose(args, prepare(y)).options).spec.has_trend


def test_a_backtest_chooses_logs_and_seasonals_at_each_origin():
    y = levels(120) * np.exp(np.r_[np.zeros(40), np.resize([-3, 0, 1, 2], 80)] / 100)
    y.iloc[-2] = -1
    args = parser().parse_args(["backtest", "x.csv", "--out", "out", "--model", "trend-cycle"])
    plan = make_plan(y, 1, ["1999Q4", "2018Q4"], {"ours": _options(args)}, None, 1, None)
    specs = [task.spec for task in (*plan.tasks, *plan.hindsight) if task.spec]
    assert [(x.log, x.seasonal) for x in specs] == [(True, False), (True, True), (False, True)]


def test_a_backtest_keeps_what_was_said_and_scores_nothing_across_a_break():
    y = np.log(levels(60))
    y["2001Q1":] += 0.3
    said = {"model": "trend-cycle", "in_logs": "ln", "breaks": ["2001Q1"], "invert": True}
    work = {"max_sweeps": 2000, "random_seed": 1, "progressbar": False}
    with ThreadPoolExecutor(1) as pool:
        result = pc.backtest(
            y, horizon=3, origins=["2000Q3", "2003Q1"], models={"ours": said}, executor=pool, **work
        )
    for _, rows in result.forecasts.groupby("model"):
        assert rows["actual"].notna().tolist() == [True, False, False, True, True, True]
        assert (rows["actual"] - rows["mean"]).abs().max() < 0.05
