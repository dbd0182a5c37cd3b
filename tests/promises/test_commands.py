"""A shell script written for the release keeps working."""

import io
import signal
import subprocess
import sys
from contextlib import redirect_stderr

import pandas as pd
import pytest

import pymc_cycle as pc
from pymc_cycle.cli import main

from . import commands
from .records import assert_unchanged
from .releases import FIRST, SECOND, each

READER = (
    "--select PL GDP --select DE --growth yoy --start 2008 --end 2019Q4 --resample annual "
    "--no-dayfirst --decimal , --duplicates mean --encoding cp1250"
)
MODEL = (
    "--cycles 2 --periods 2-6 6.5:20 --paper --no-level --trend 1 --ar-order 2 "
    "--exclude 2020Q2:2021Q2 2022 --gain-limit none --gain-limit 2.5 --seed 0 --horizon 240"
)
SHARED = "--out results --overwrite --max-sweeps 5000"
EVERY_FLAG = {
    "demo": f"{SHARED} --cores 1",
    "fit": f"gdp.csv {READER} {MODEL} {SHARED} --cores 1 --sampler nuts --draws 10",
    "report": "fit.nc --out brief.html --overwrite --horizon 1",
    "backtest": f"gdp.csv {READER} {MODEL} {SHARED} --origins 2",
}
LABELS = "--title GDP --units euro"
BY_HAND = "--column 2 --first-date 1995Q1 --frequency quarterly"
SECOND_MODEL = "--model trend-cycle --no-log --seasonal --no-robust --trending --order 1"
EVERY_LATER_FLAG = {
    "fit": f"gdp.csv {SHARED} {LABELS} {BY_HAND} {SECOND_MODEL}",
    "update": f"fit.nc gdp.csv {READER} {SHARED} {LABELS} {BY_HAND} --exclude 2020 --draws 9",
    "report": f"fit.nc {LABELS}",
    "backtest": f"gdp.csv {SHARED} {BY_HAND} {SECOND_MODEL} --cores 1",
}
# A parser may leave these open, to see whether they were given. The runs below show their effect.
SEEN_IN_RUNS = ("--trend", "--ar-order", "--sampler")


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYMC_CYCLE_DEBUG", raising=False)


def run_as_released(release, name):
    then, now = (
        release.recorded("commands")["outcomes"][name],
        commands.outcome(name, release.lines),
    )
    assert now["code"] == then["code"]
    assert set(then["files"]) <= set(now["files"])
    for file, headings in then["files"].items():
        assert now["files"][file][: len(headings)] == headings, file


@pytest.mark.parametrize(*each(lambda release: release.recorded("commands")["flags"]))
def test_flags_keep_their_defaults_and_choices(release, name):
    then, now = (
        release.recorded("commands")["flags"][name],
        commands.flags(commands.parsers()[name]),
    )
    for flag in SEEN_IN_RUNS:
        if flag in then and flag in now and now[flag]["default"] is None:
            now[flag]["default"] = then[flag]["default"]
    assert_unchanged(then, now)
    assert [flag for flag in now if now[flag]["required"] and flag not in then] == []


@pytest.mark.parametrize(("command", "flags"), [*EVERY_FLAG.items(), *EVERY_LATER_FLAG.items()])
def test_flags_take_the_same_values(command, flags):
    _, unknown = commands.parsers()[command].parse_known_args(flags.split())
    assert unknown == []


@pytest.mark.parametrize(
    *each(lambda x: [name for name in x.lines if name != "fit" or x is SECOND])
)
def test_exit_code_files_and_columns(release, name):
    run_as_released(release, name)


def test_fit_writes_its_files_and_keeps_its_default_model():
    run_as_released(FIRST, "fit")
    fit = pc.load("out/fit.nc")
    posterior = fit.idata["posterior"]
    assert (fit.run.sampler, fit.run.random_seed, fit.model.priors.gain_limit) == ("tempered", 1, 3)
    assert posterior["beta"].shape == posterior["rho"].shape == (4, 20, 1)
    assert "phi_L" not in posterior
    assert len(pd.read_csv("out/forecast.csv")) == 8
    assert pd.read_csv("out/diagnostics.csv")["code"][0] == "not_converged"


def test_ctrl_c_exits_with_130():
    class Impatient(io.StringIO):
        """Presses Ctrl-C at the first line of progress."""

        def write(self, text):
            first, written = not self.tell(), super().write(text)
            if first:
                signal.raise_signal(signal.SIGINT)
            return written

    commands.write_inputs()
    # A test run in the background does not inherit Python's own answer to Ctrl-C.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with redirect_stderr(Impatient()):
            assert main(commands.LINES["fit"].split()) == 130
    finally:
        signal.signal(signal.SIGINT, previous)


def test_the_package_runs_as_a_module():
    printed = subprocess.check_output([sys.executable, "-m", "pymc_cycle", "--version"], text=True)
    assert printed.split() == ["pymc-cycle", pc.__version__]
