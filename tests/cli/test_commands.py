from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

import pymc_cycle as pc
from pymc_cycle.report.files import PAPER_FIGURES
from tests.analysis.fits import SINE, series
from tests.report.fits import whole_fit

pytestmark = pytest.mark.usefixtures("no_figures")
REPORT_FILES = {"report.html", "reading.txt", "data.csv", "summary.csv", "components.csv"}
REPORT_FILES |= {
    "diagnostics.csv",
    "forecast.csv",
    "phases.csv",
    "turning_points.csv",
    "next_turn.csv",
}
BRIEF = "--seed 1 --draws 20 --max-sweeps 1100"


def files(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.is_file()}


def test_fit_chooses_a_model_and_writes_everything(run):
    result = run("fit gdp.csv --out results --no-level --seed 1 --max-sweeps 2000 --horizon 3")
    fit = pc.load("results/fit.nc")
    assert result.code == (0 if fit.diagnose().converged else 3)
    assert set(files("results")) == {"fit.nc", "selection.csv", *REPORT_FILES}
    assert "Comparing models" in result.err
    assert f"Chose {fit.model.spec.cycles} cycle" in result.out
    assert fit.summary().loc["period[1]", "median"] == pytest.approx(4, abs=0.2)
    assert Path("results/reading.txt").read_text(encoding="utf-8") in result.out
    assert "Models compared" in Path("results/report.html").read_text(encoding="utf-8")
    assert len(pd.read_csv("results/forecast.csv")) == 3
    assert pd.read_csv("results/data.csv").columns[1] == "'=GDP"


def test_flags_reach_the_model_and_an_unconverged_fit_is_saved_and_marked(run):
    model = "--periods 2-6 6:12 --level --trend 1 --ar-order 2 --exclude 2005Q1:2005Q2 2007"
    result = run(f"fit gdp.csv --out results --start 2001 {model} --gain-limit none {BRIEF}")
    fit = pc.load("results/fit.nc")
    spec = fit.model.spec
    assert (spec.level, spec.trend, spec.ar_order, spec.priors.gain_limit) == (True, 1, 2, None)
    assert (spec.data.n, spec.data.excluded.sum(), fit.run.random_seed) == (44, 6, 1)
    assert fit.model.periods == [pytest.approx((2, 6)), pytest.approx((6, 12))]
    assert result.code == 3
    assert "NOT CONVERGED" in result.out
    assert b"not_converged" in files("results")["diagnostics.csv"]
    assert b'id="warning"' in files("results")["report.html"]


def test_overwrite_replaces_our_files_and_keeps_the_users(run):
    run(f"fit gdp.csv --out results --paper {BRIEF}")
    spec = pc.load("results/fit.nc").model.spec
    assert (spec.priors.lam, spec.priors.gain_limit) == (pc.Priors.paper().lam, None)
    assert not spec.level
    Path("results/notes.txt").write_text("mine")
    result = run(f"fit gdp.csv --out results --cycles 0 --overwrite {BRIEF}")
    assert "No cycle" in result.out
    assert "phases.csv" not in files("results")
    assert files("results")["notes.txt"] == b"mine"


def test_results_that_appear_during_sampling_are_kept_and_so_is_the_fit(run, monkeypatch):
    def sample(*args, **kwargs):
        Path("results/fit.nc").write_text("another run's")
        return whole_fit(SINE)

    monkeypatch.setattr(pc.CycleModel, "_sample", sample)
    assert run("fit gdp.csv --out results --cycles 1").code == 0
    assert files("results") == {"fit.nc": b"another run's"}
    assert pc.load("results-2/fit.nc").model.spec.cycles == 1


def test_report_writes_beside_the_fit_or_one_page(run):
    Path("saved").mkdir()
    whole_fit(SINE).save("saved/fit.nc")
    assert run("report saved").code == 0
    before = files("saved")
    assert set(before) == {"fit.nc", *REPORT_FILES}
    assert "--overwrite" in run("report saved/fit.nc --horizon 2").err
    assert files("saved") == before
    assert run("report saved/fit.nc --out brief/gdp.html").code == 0
    assert files("brief") == {"gdp.html": before["report.html"]}


@pytest.mark.slow
def test_the_demo_runs_twice_and_loses_nothing(run, monkeypatch):
    first = run("demo --max-sweeps 2000")
    written = files("pymc-cycle-demo")
    assert first.code == 3
    assert set(written) == {"fit.nc", *REPORT_FILES, *PAPER_FIGURES}
    assert all(written[name].startswith(b"\x89PNG") for name in PAPER_FIGURES)
    assert all(word in first.out for word in ("alpha_P", "r_hat", "Present phase", "seed 1"))
    findings = first.out.partition("What each finds")[2]
    assert all(
        words in findings for words in ("Investment: ", "Cycle 2 lasts", "With a level added")
    )
    assert len(pd.read_csv("pymc-cycle-demo/data.csv")) == 48
    assert pc.load("pymc-cycle-demo/trend-cycle/fit.nc").indicators()["sign"].tolist() == [-1, 1]
    assert first.out.index("== The paper's model") < first.out.index("== The trend-cycle model")

    fit = pc.load("pymc-cycle-demo/fit.nc")
    monkeypatch.setattr("pymc_cycle.fit.model.Model._sample", lambda *args, **kwargs: fit)
    monkeypatch.setattr("pymc_cycle.report.files.PAPER_FIGURES", ())
    run("demo --cores 1")
    assert files("pymc-cycle-demo") == written
    assert "report.html" in files("pymc-cycle-demo-2")


def test_backtest_reports_failures_and_resumes(run, monkeypatch):
    table = pd.DataFrame({"=A": series(SINE, n=48), "B": series(SINE, n=48, seed=1).iloc[-9:]})
    table.to_csv("two.csv", index_label="date")
    line = "backtest two.csv --out scores --cycles 1 --origins 1 --horizon 2 --max-sweeps 2000"
    backtest = pc.backtest
    with ThreadPoolExecutor(1) as pool:  # new processes would each import PyMC
        monkeypatch.setattr(pc, "backtest", partial(backtest, executor=pool), raising=False)
        result = run(line)
    assert result.code == 4
    assert "could not fit B" in result.err
    assert "AR(2)" in result.out
    forecasts = pd.read_csv("scores/backtest_forecasts.csv")
    assert set(forecasts["series"]) == {"'=A"}
    assert len(forecasts) == 6
    then, later = (pd.read_csv(f"scores/backtest_{x}.csv") for x in ("real_time", "hindsight"))
    assert list(then["date"]) == list(then["origin"]) == ["2011Q2"]
    assert len(later) == 48
    assert list(then["doubt"].notna()) == list(~then["converged"])
    assert Path("scores/backtest_real_time.png").read_bytes().startswith(b"\x89PNG")
    assert "--overwrite" in run(line).err

    # The pool now takes no work, so only the checkpoint can supply the fits.
    for path in Path("scores").glob("backtest_*"):
        path.unlink()
    assert "Resuming" in run(line).err
    pd.testing.assert_frame_equal(pd.read_csv("scores/backtest_forecasts.csv"), forecasts)
