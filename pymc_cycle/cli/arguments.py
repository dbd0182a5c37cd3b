"""The grammar of the command line."""

import argparse
import math
import os
import re
import shlex
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn

from pymc_cycle import __version__
from pymc_cycle.cli import indicator_flag

MAX_HORIZON = 240
PAPER, TREND_CYCLE = "paper", "trend-cycle"
_READER = (
    *("growth", "start", "end", "resample", "dayfirst", "decimal", "duplicates", "encoding"),
    *("column", "first_date", "frequency"),
)
_ONE_SERIES = "the series: a column, code or label; several terms must all match"
_SEVERAL: dict[str, Any] = {"nargs": "+", "action": "extend"}
_BREAKS: dict[str, Any] = {"dest": "breaks", "metavar": "DATE", **_SEVERAL}
_EXIT_CODES = (
    "Exit codes: 0 done, 1 error, 2 wrong usage, 3 written but not converged, "
    "4 some fits of a backtest or an overview failed, 130 interrupted."
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"Error: {message}. See {self.prog} --help.\n")


def parser() -> argparse.ArgumentParser:
    """The parser of all the commands."""
    top = _Parser(
        prog="pymc-cycle",
        description="Find the cycles in an economic series, their present phase and next turn.",
        epilog=f"Start with: pymc-cycle demo. {_EXIT_CODES}",
    )
    top.add_argument("--version", action="version", version=f"pymc-cycle {__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, purpose, usage, fill in (
        ("demo", "fit both models to US GDP and write their reports", "", _demo),
        ("list", "list the series that a file holds", "FILE ", _list),
        ("fit", "fit a series from a file and write a report", "FILE --out DIR ", _fit),
        ("update", "refit on newer data and say what moved", "FIT FILE --out DIR ", _update),
        ("overview", "fit many series and show them on one page", "FILE --out DIR ", _overview),
        ("report", "write the report and tables of a saved fit", "FIT ", _report),
        ("backtest", "score past forecasts against simpler models", "FILE --out DIR ", _backtest),
    ):
        command = commands.add_parser(
            name,
            help=purpose,
            description=f"{purpose[0].upper()}{purpose[1:]}.",
            usage=f"%(prog)s {usage}[options]",
            epilog=_EXIT_CODES,
            allow_abbrev=False,
        )
        fill(command)
    return top


def reader_options(args: argparse.Namespace) -> dict[str, Any]:
    """The flags that go to the reader as they are."""
    return {name: getattr(args, name) for name in _READER}


def _demo(command: argparse.ArgumentParser) -> None:
    _output(command, "the folder (default: pymc-cycle-demo, or the next free name)")
    _work(command, seed=False)


def _list(command: argparse.ArgumentParser) -> None:
    _file(command, "list only the series that match all these terms")


def _fit(command: argparse.ArgumentParser) -> None:
    _output(command, "the folder for the saved fit, the tables and report.html", required=True)
    _horizon(command, "dates to forecast (default: two years, and at least 4)")
    _labels(command)
    _input(command, _ONE_SERIES)
    _indicators(command)
    _model(
        command,
        "By default a level or an index gets the trend-cycle model. Any other series gets the "
        "paper's, and so does any with --growth, --cycles, --periods or a flag of that model.",
        "the data choose among 0 to 2 cycles, with and without the level.",
    )
    add = _work(command)
    samplers = "tempered", "paper", "nuts", "demetropolisz"
    add("--sampler", choices=samplers, default="tempered", help="default: tempered")
    add("--draws", type=_whole(1), metavar="N", help="draws kept from each of the four chains")


def _update(command: argparse.ArgumentParser) -> None:
    command.add_argument("fit", type=_saved, metavar="FIT", help="the earlier fit, or its folder")
    _output(command, "a new folder for the fit, the tables and report.html", required=True)
    _horizon(command, "dates to forecast (default: two years, and at least 4)")
    _labels(command)
    command.add_argument(
        "--exclude", metavar="DATES", **_SEVERAL, help="dates to treat as gaps (default: the fit's)"
    )
    command.add_argument("--break", **_BREAKS, help="breaks in the statistics (default: the fit's)")
    _input(command, _ONE_SERIES, "Each flag but --end defaults to what the earlier fit used.")
    _indicators(command, indicator_flag.HELP_IN_UPDATE)
    add = _work(command)
    add(
        "--refit",
        action=argparse.BooleanOptionalAction,
        default=True,
        help="--no-refit keeps the parameters: quick, and enough for a few new values",
    )
    add("--draws", type=_whole(1), metavar="N", help="draws kept from each chain")


def _report(command: argparse.ArgumentParser) -> None:
    command.add_argument("fit", type=_saved, metavar="FIT", help="a saved fit, or its folder")
    _output(command, "a folder (default: the fit's), or a name ending in .html for the page alone")
    _horizon(command, "dates to forecast (default: two years, and at least 4)")
    _labels(command)


def _backtest(command: argparse.ArgumentParser) -> None:
    _output(command, "the folder for the tables; an interrupted run resumes from it", required=True)
    _horizon(command, "dates to forecast from each origin (default: 8)", default=8)
    command.add_argument(
        "--origins",
        type=_origins,
        default=6,
        metavar="N",
        help="how many forecast origins (default: 6), or their dates: 2008Q3,2010Q1:2019Q4; with "
        "indicators they may be months",
    )
    command.add_argument(
        "--refit-every",
        type=_whole(1),
        default=1,
        metavar="N",
        help="estimate at one origin in N, and keep the parameters in between (default: 1)",
    )
    _input(command, "series that match all these terms; repeat it to add others (default: all)")
    _indicators(command)(
        "--lag",
        type=indicator_flag.lag,
        metavar="[NAME=]MONTHS",
        **_SEVERAL,
        help="months from the end of a period to its publication, for the headline or an "
        "indicator; without a name, for all the rest (default: 1 with indicators, otherwise 0)",
    )
    _model(
        command,
        "Without indicators the default is the paper's.",
        "there are two cycles and a level.",
    )
    _work(command)


def _overview(command: argparse.ArgumentParser) -> None:
    _output(command, "the folder; a later run there refits only what changed", required=True)
    _labels(command)
    command.add_argument(
        "--for",
        dest="own",
        type=_own_flags,
        action="append",
        metavar="'SERIES: FLAGS'",
        help="flags of the model, indicators or labels for one series: 'DEU: --break 1991Q1'",
    )
    _input(command, "series that match all these terms; repeat it to add others (default: all)")
    _indicators(command, "as for fit; {} stands for each series' name: --indicator ip.csv {}")
    _model(command, "The default is the trend-cycle model.", "there are two cycles and a level.")
    _work(command)


def _own_flags(text: str) -> tuple[str, argparse.Namespace]:
    """A series, and the flags that follow it. Those not given are None."""
    if not (found := re.fullmatch(r"(.+?):\s*(--[a-z].*)", text, re.DOTALL)):
        raise argparse.ArgumentTypeError(
            f"give a series, a colon and flags, all in quotes, as in 'DEU: --invert', not {text!r}"
        )
    own = _Parser(prog="pymc-cycle overview", allow_abbrev=False, add_help=False)
    _labels(own)
    _indicators(own)
    _model(own, "", "")
    own.set_defaults(paper=None)
    return found[1].strip(), own.parse_args(shlex.split(found[2]))


def _output(command: argparse.ArgumentParser, purpose: str, required: bool = False) -> None:
    command.add_argument("--out", type=_path, required=required, metavar="DIR", help=purpose)
    command.add_argument("--overwrite", action="store_true", help="replace earlier results there")


def _horizon(command: argparse.ArgumentParser, purpose: str, default: int | None = None) -> None:
    kind = _whole(1, MAX_HORIZON)
    command.add_argument("--horizon", type=kind, default=default, metavar="H", help=purpose)


def _labels(command: argparse.ArgumentParser) -> None:
    command.add_argument("--title", metavar="TEXT", help="the report's title, such as 'German GDP'")
    command.add_argument("--units", metavar="TEXT", help="the series' units, such as '2015 = 100'")


def _file(
    command: argparse.ArgumentParser, select: str, about: str | None = None
) -> Callable[..., Any]:
    what = "a CSV, spreadsheet or Stata file as downloaded, or its http or https address"
    command.add_argument("file", metavar="FILE", help=what)
    add = command.add_argument_group("reading the file", about).add_argument
    add("--select", nargs="+", action="append", metavar="TERM", help=select)
    add("--dayfirst", action=argparse.BooleanOptionalAction, help="is 01/02/2020 in February?")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,")
    add("--duplicates", choices=("first", "last", "mean"), help="what to keep of a repeated date")
    add("--encoding", metavar="NAME", help="the text encoding, if labels come out garbled")
    return add


def _input(command: argparse.ArgumentParser, select: str, about: str | None = None) -> None:
    add = _file(command, select, about)
    add("--growth", choices=("yoy", "period"), help="turn levels into growth rates")
    add("--start", metavar="DATE", help="the first date to keep, such as 2008 or 2008Q2")
    add("--end", metavar="DATE", help="the last date to keep")
    add("--resample", choices=("monthly", "quarterly", "annual"), help="average finer values")
    add("--column", metavar="NAME", help="the values' heading or number, if the layout is not read")
    add("--first-date", metavar="DATE", help="the date of the oldest value, such as 1995Q1")
    add("--frequency", choices=("monthly", "quarterly", "annual"), help="of the values in --column")


def _indicators(
    command: argparse.ArgumentParser, purpose: str = indicator_flag.HELP
) -> Callable[..., Any]:
    add = command.add_argument_group("indicators").add_argument
    words: dict[str, Any] = {"nargs": "+", "metavar": "WORD", "action": indicator_flag.Collect}
    add("--indicator", dest="indicators", **words, help=purpose)
    return add


def _model(command: argparse.ArgumentParser, which: str, cycles: str) -> None:
    add = command.add_argument_group("model", which).add_argument
    add("--model", choices=(PAPER, TREND_CYCLE), help="for regular cycles, or for irregular ones")
    add("--cycles", type=_whole(0), metavar="K", help="the number of cycles")
    add("--periods", type=_band, metavar="BAND", **_SEVERAL, help="years for each cycle: 2-6 6-20")
    add("--exclude", metavar="DATES", **_SEVERAL, help="dates to treat as gaps: 2020Q2:2021Q2")
    add("--break", **_BREAKS, help="the first date on a new statistical basis: 1991Q1")
    add(
        "--invert",
        action=argparse.BooleanOptionalAction,
        help="the series rises in bad times, as unemployment does; --no-invert: in good times",
    )
    add("--in-logs", choices=("100ln", "ln", "log10"), help="the data are such logarithms already")
    add("--no-in-logs", dest="in_logs", action="store_const", const=False, help="they are not")

    add = command.add_argument_group(
        "the trend-cycle model", "It has one cycle by default."
    ).add_argument
    for flag, purpose in (
        ("--log", "take logs, for a gap in per cent (default: of a positive level)"),
        ("--seasonal", "allow for a seasonal pattern (default: if a test finds one)"),
        ("--robust", "allow for very large shocks and changing volatility (default: yes)"),
        ("--trending", "a growing trend, or else a slow mean (default: from the data)"),
    ):
        add(flag, action=argparse.BooleanOptionalAction, help=purpose)
    add("--order", type=int, choices=(1, 2), help="2 gives a smoother cycle (default: 2)")
    parts = "level", "slow", "noise", "seasonal", "volatility"
    add("--without", choices=parts, **_SEVERAL, help="parts to switch off; level: a smooth trend")

    about = f"Without --cycles, --periods or --paper, {cycles}"
    add = command.add_argument_group("the paper's model", about).add_argument
    add("--paper", action="store_true", help="the paper's priors, made for Polish GDP growth")
    add(
        "--level",
        action=argparse.BooleanOptionalAction,
        help="a state for persistent movements (default: none with --cycles, --periods or --paper)",
    )
    add("--trend", type=_whole(0), metavar="ORDER", help="polynomial trend (default: 0)")
    add("--ar-order", type=_whole(1), metavar="P", help="amplitude's lags (default: 1)")
    add(
        "--per-cycle",
        action="store_const",
        const=True,
        help="give each cycle its own amplitude and phase",
    )
    add(
        "--gain-limit",
        type=_gain_limit,
        default=argparse.SUPPRESS,
        metavar="LIMIT",
        help="how much the filter may magnify a shock, or none (default: 3; none with --paper)",
    )


def _work(command: argparse.ArgumentParser, seed: bool = True) -> Callable[..., Any]:
    add = command.add_argument_group("sampling").add_argument
    if seed:
        add("--seed", type=_whole(0), metavar="N", help="one seed gives one result")
    add("--cores", type=_whole(1), metavar="N", help="processors to use (default: all)")
    add("--max-sweeps", type=_whole(1), metavar="N", help="the tempered sampler's budget per chain")
    return add


def _saved(text: str) -> Path | str:
    """An address stays text, since a path would lose one of its slashes."""
    return text if text.lower().startswith(("http://", "https://")) else _path(text)


def _path(text: str) -> Path:
    if not text.strip():
        raise argparse.ArgumentTypeError("the name is empty")
    return Path(os.path.expanduser(text))  # noqa: PTH111 (Path's own raises on "~name")


def _whole(least: int, most: float = math.inf) -> Callable[[str], int]:
    def convert(text: str) -> int:
        if not text.isdecimal() or not least <= int(text) <= most:
            allowed = f"{least} or more" if most == math.inf else f"from {least} to {most}"
            raise argparse.ArgumentTypeError(f"give a whole number, {allowed}, not {text!r}")
        return int(text)

    return convert


def _origins(text: str) -> int | list[str]:
    is_dates = re.search(r"\d{4}\s*[-:,QqMm]|:\s*\d{4}", text)
    return [x for x in text.split(",") if x.strip()] if is_dates else _whole(1)(text)


def _band(text: str) -> tuple[float, float]:
    if not (found := re.fullmatch(r"(\d*\.?\d+)[-–:](\d*\.?\d+),?", text)):
        raise argparse.ArgumentTypeError(
            f"give each cycle's shortest and longest length in years, as in 2-6 6-20, not {text!r}"
        )
    return float(found[1]), float(found[2])


def _gain_limit(text: str) -> float | None:
    if text.lower() == "none":
        return None
    if not re.fullmatch(r"\d*\.?\d+", text) or float(text) <= 1:
        raise argparse.ArgumentTypeError(f"give a number above 1, or none, not {text!r}")
    return float(text)
