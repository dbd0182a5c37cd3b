import inspect
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import pymc_cycle as pc
from pymc_cycle.cli import console
from pymc_cycle.cli.arguments import parser, reader_options


@pytest.fixture(autouse=True)
def no_sampling(monkeypatch):
    def refuse(*args, **kwargs):
        raise RuntimeError("sampled\nand more")

    monkeypatch.setattr("pymc_cycle.fit.model.run_sampler", refuse)


def test_help_imports_nothing_heavy():
    script = (
        "import sys; from pymc_cycle.cli import main\n"
        "for command in ('', 'demo', 'fit', 'update', 'report', 'backtest'):\n"
        "    assert main([*command.split(), '--help']) == 0\n"
        "assert not {'numpy', 'pandas', 'pymc', 'matplotlib'} & set(sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "--gain-limit" in done.stdout


@pytest.mark.parametrize("command", ["fit", "backtest"])
def test_every_reader_option_has_a_flag(command):
    args = parser().parse_args([command, "gdp.csv", "--out", "results"])
    wanted = set(inspect.signature(pc.read_series).parameters) - {"path"}
    assert {"select", *reader_options(args)} == wanted


@pytest.mark.parametrize(
    ("line", "code", "cause"),
    [
        ("", 2, "COMMAND"),
        ("fit gdp.csv", 2, "--out"),
        ("fit gdp.csv --out a/b --periods 6", 2, "2-6 6-20"),
        ("fit gdp.csv --out a/b --horizon 0", 2, "from 1 to 240"),
        ("fit gdp.csv --out a/b --gain-limit 1", 2, "above 1, or none"),
        ("fit absent.csv --out a/b", 1, "absent.csv"),
        ("fit gdp.csv --out a/b --paper --cycles 1", 1, "--paper"),
        ("fit gdp.csv --out a/b --periods 0.1-3", 1, "Nyquist"),
        ("fit gdp.csv --out a/b --periods 2-6 --cycles 2", 1, "leave out --cycles."),
        ("fit gdp.csv --out a/b --exclude 1990", 1, "outside the sample"),
        ("fit gdp.csv --out gdp.csv", 1, "it is a file"),
        ("fit gdp.csv --out gdp.csv/below", 1, "Cannot write"),
        ("fit gdp.csv --out a/b --cycles 1", 1, "Unexpected RuntimeError: sampled"),
        (
            "fit gdp.csv --out a/b --model trend-cycle --no-level",
            1,
            "--no-level belongs to the paper",
        ),
        ("fit gdp.csv --out a/b --model trend-cycle --sampler paper", 1, "--sampler paper belongs"),
        ("fit gdp.csv --out a/b --model paper --order 1", 1, "--order belongs to the trend-cycle"),
        ("fit gdp.csv --out a/b --log --trend 0", 1, "Drop one of them"),
        ("fit gdp.csv --out a/b --seasonal --cycles 0", 1, "Add --model trend-cycle"),
        ("fit gdp.csv --out a/b --log", 1, "--log needs positive levels"),
        ("backtest gdp.csv --out a/b --no-robust", 1, "Add --model trend-cycle"),
        ("update absent.nc gdp.csv --out a/b", 1, "no file absent.nc"),
        ("report gdp.csv --out a/b", 1, "not netCDF"),
        ("report .", 1, "no file fit.nc"),
        ("backtest gdp.csv --out a/b --origins 40", 1, "fewer origins"),
    ],
)
def test_an_error_is_one_line_and_leaves_nothing_behind(run, line, code, cause):
    result = run(line)
    assert result.code == code
    assert result.err.splitlines()[-1].startswith("Error: ")
    assert cause in result.err.splitlines()[-1]
    assert result.out == ""
    assert [path.name for path in Path().iterdir()] == ["gdp.csv"]


def test_earlier_results_stop_a_fit_before_it_samples(run):
    Path("report.html").write_text("mine")
    result = run("fit gdp.csv --out .")
    assert result.code == 1
    assert "already holds report.html" in result.err
    assert Path("report.html").read_text() == "mine"


def test_the_input_is_never_overwritten(run):
    Path("gdp.csv").rename("data.csv")
    assert "would replace the input" in run("fit data.csv --out . --overwrite").err


def test_a_warning_is_one_plain_line_given_once(run):
    rows = (f"{1980 + t},{100 * 1.03**t + t % 3:.2f}" for t in range(40))
    Path("level.csv").write_text("\n".join(["year,GDP", *rows]))
    lines = run("fit level.csv --out a --cycles 1").err.splitlines()
    (warning,) = (line for line in lines if "trending" in line)
    assert warning.startswith("Warning: 'GDP' looks")
    assert warning.endswith("--growth yoy.")
    assert "trending" not in run("fit level.csv --out a --cycles 1 --trend 1").err
    growth = run("fit level.csv --out a --cycles 1 --growth yoy").err
    assert growth.startswith("Read GDP, % change on a year earlier: 39 values")


def test_a_long_stage_is_never_silent(monkeypatch):
    beat = threading.Event()
    monkeypatch.setattr(console, "HEARTBEAT_SECONDS", 0.001)
    monkeypatch.setattr(console, "has_terminal", lambda: False)
    monkeypatch.setattr(console, "tell", lambda text: "still working" in text and beat.set())
    with console.stage("Waiting"):
        assert beat.wait(60)
