"""What a shell script sees: flags, exit codes, files and their columns."""

import argparse
import contextlib
import csv
import shutil
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from unittest import mock

import pandas as pd
from matplotlib.figure import Figure

import pymc_cycle as pc
from pymc_cycle.cli import main

from . import saved, second
from .inputs import waves

# Each writes to "out". Twenty draws never converge, and white noise always does.
LINES = {
    "fit": "fit wave.csv --out out --cycles 1 --seed 1 --draws 20 --max-sweeps 2000",
    "fit_converged": "fit noise.csv --out out --cycles 0 --seed 1 --max-sweeps 40000",
    "fit_chosen": "fit wave.csv --out out --no-level --seed 1 --draws 20 --max-sweeps 2000",
    "report": "report level.nc --out out --horizon 3",
    "report_page": "report no_cycle.nc --out out/brief.html",
    "backtest": "backtest two.csv --out out --cycles 1 --seed 1 --max-sweeps 2000",
    "demo": "demo --out out --max-sweeps 2000",
    "missing_file": "fit absent.csv --out out",
    "taken_folder": "report level.nc --out taken",
    "unknown_flag": "fit wave.csv --out out --cycle-count 1",
    "no_out": "fit wave.csv",
    "no_command": "",
    "help": "fit --help",
    "version": "--version",
}


def parsers():
    """Each command's parser, caught as `main` starts to parse."""
    with (
        mock.patch.object(
            argparse.ArgumentParser, "parse_known_args", autospec=True, side_effect=SystemExit
        ) as parse,
        contextlib.suppress(SystemExit),
    ):
        main(["--help"])
    top = parse.call_args.args[0]
    return next(x.choices for x in top._actions if isinstance(x, argparse._SubParsersAction))


def flags(parser):
    return {
        flag: {
            "values": action.nargs,
            "required": action.required,
            "default": None if action.default is argparse.SUPPRESS else action.default,
            "choices": action.choices and dict.fromkeys(map(str, action.choices), True),
        }
        for action in parser._actions
        for flag in action.option_strings
    }


def write_inputs():
    """Fill the working folder with what `LINES` read."""
    wave = waves(48, [15])
    wave.to_csv("wave.csv", index_label="date")
    waves(40, []).to_csv("noise.csv", index_label="date")
    pd.DataFrame({"long": wave, "too short": wave[-9:]}).to_csv("two.csv", index_label="date")
    for name in ("level", "no_cycle"):
        shutil.copy(saved.path(name), f"{name}.nc")
    second.output().to_csv("output.csv", index_label="date")
    pc.datasets.us_macro("realgdp")["1972":"1985"].to_csv("gdp.csv", index_label="date")
    shutil.copy(saved.FOLDER.with_name("release_0fa9818") / "logs.nc", "second.nc")
    Path("taken").mkdir()
    Path("taken/report.html").write_text("an earlier report")


def outcome(name, lines=LINES):
    """Run a line in the working folder: its exit code, and each file with any headings."""
    write_inputs()
    with (
        ThreadPoolExecutor(1) as pool,  # new processes would each import PyMC
        mock.patch.object(pc, "backtest", partial(pc.backtest, executor=pool)),
        # Rendering is most of a small command's time, and has its own tests.
        mock.patch.object(Figure, "savefig", Figure(figsize=(1, 1)).savefig),
    ):
        code = main(lines[name].split())
    files = {path.name: _headings(path) for path in sorted(Path("out").glob("*"))}
    if name == "fit_chosen":  # the other tables' columns depend on which model wins
        files = {key: x if key == "selection.csv" else [] for key, x in files.items()}
    return {"code": code, "files": files}


def _headings(path):
    if path.suffix != ".csv":
        return []
    with path.open(encoding="utf-8", newline="") as file:
        return next(csv.reader(file))
