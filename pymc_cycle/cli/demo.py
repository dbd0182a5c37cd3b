"""``pymc-cycle demo``: the paper's model on US growth, then US GDP with indicators, offline."""

import datetime
import textwrap
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import matplotlib

import pymc_cycle as pc
from pymc_cycle.cli import console, publishing
from pymc_cycle.cli.arguments import TREND_CYCLE
from pymc_cycle.cli.console import Exit
from pymc_cycle.cli.folder import free_name, output_folder
from pymc_cycle.evaluation.pool import local_processes
from pymc_cycle.fit.results import CycleFit
from pymc_cycle.report.about import GROWTH_UNITS, About
from pymc_cycle.report.contents import Contents, gather
from pymc_cycle.report.files import PAPER_FIGURES, write_paper_figures
from pymc_cycle.report.reading import read
from pymc_cycle.sampling.cores import resolve_cores

FOLDER = Path("pymc-cycle-demo")
SEED = 1
PAPER_SAMPLE = 48  # quarters, as in the paper's own series
INDICATORS = {"Unemployment rate": "unemp", "Investment": "realinv"}
_NAMES = (*publishing.FIT_FILES, *PAPER_FIGURES)


def run(args: Namespace) -> Exit:
    matplotlib.use("Agg")  # no window, and no need of a display
    folder = args.out or (FOLDER if args.overwrite else free_name(FOLDER))
    growth = pc.datasets.us_gdp().iloc[-PAPER_SAMPLE:]
    work = {"random_seed": SEED, "cores": args.cores, "max_sweeps": args.max_sweeps}
    with (
        output_folder(folder, _NAMES, args.overwrite),
        output_folder(folder / TREND_CYCLE, _NAMES, args.overwrite),
        _meanwhile(partial(_fit_with_indicators, **work), args.cores) as joint,
    ):
        what = f"Fitting the paper's model to the last {PAPER_SAMPLE} quarters of US GDP growth"
        with console.stage(what, heartbeat=False):
            fit = pc.CycleModel(growth, cycles=2)._sample(**work)
            # Twelve years are few for such cycles, so the demo also shows how far they hold.
            check = pc.CycleModel(growth, cycles=2, level=True)._sample(**work)
        cycles, top = _publish(fit, GROWTH_UNITS["yoy"], folder, args)
        write_paper_figures(fit, top)
        table = cycles.summary[["mean", "median", "sd", "lower", "upper", "r_hat"]].round(3)
        table = table.join(cycles.summary[["ess_bulk", "ess_tail"]].round().astype("Int64"))
        console.show("\n== The paper's model ==")
        console.show(f"\nParameters, with 95% intervals\n{table.rename_axis(None).to_string()}")
        codes = [publishing.conclude(cycles, top / publishing.PAGE)]
        checked = "With a level added, for lasting movements that do not repeat, it reads:"
        found = [*_findings(cycles), f"{checked} “{read(gather(check)).headline}”"]

        with console.stage("Fitting the trend-cycle model to US GDP, unemployment and investment"):
            fit = joint()
        gap, below = _publish(fit, "billions of 2005 dollars", folder / TREND_CYCLE, args)
    console.show("\n== The trend-cycle model, with indicators ==")
    codes.append(publishing.conclude(gap, below / publishing.PAGE))
    console.show("\n== What each finds ==")
    _sum_up("The paper's model, for regular cycles in growth", found, top)
    _sum_up("The trend-cycle model, for irregular cycles in a level", _findings(gap), below)
    return max(codes)


@contextmanager
def _meanwhile(job: Callable[[], CycleFit], cores: int | None) -> Iterator[Callable[[], CycleFit]]:
    """A function that gives the job's result. Compiling holds a whole process, so it gets one."""
    if resolve_cores(cores, 2) == 1:
        yield job
    else:
        with local_processes(1) as pool:
            yield pool.submit(job).result


def _fit_with_indicators(**work: Any) -> CycleFit:
    level = pc.datasets.us_macro("realgdp").rename("US real GDP")
    indicators = {name: pc.datasets.us_macro(code) for name, code in INDICATORS.items()}
    model = pc.TrendCycleModel(level, log=True, indicators=indicators)
    return model._sample(progressbar=False, **work)


def _publish(fit: CycleFit, units: str, folder: Path, args: Namespace) -> tuple[Contents, Path]:
    today = datetime.date.today().isoformat()
    about = About(title=fit.model.spec.data.name, units=units, fitted=today)
    with console.stage(f"Writing the fit, the tables, the figures and the report to {folder}"):
        folder = publishing.save(fit, about, folder, _NAMES, args.overwrite)
        contents = gather(fit)
        if not contents.spec.has_trend:
            # Scripts read the level's columns from this folder. The paper's own model has none.
            table = contents.components.copy()
            for statistic in table.columns.unique(1):
                table["level", statistic] = 0.0
            contents = replace(contents, components=table)
        publishing.write_report(contents, folder)
    return contents, folder


def _findings(contents: Contents) -> list[str]:
    reading = read(contents)
    found = [str(reading.headline)]
    if contents.recessions is not None and len(contents.recessions):
        years = ", ".join(str(peak.year) for peak in contents.recessions["peak"])
        return [*found, f"It dates recessions from peaks in {years}.", *_indicators(contents.fit)]
    for cycle in (cycle for cycle in reading.cycles if cycle.length):
        found.append(f"{cycle.title} lasts {cycle.length}. {cycle.caveat}".rstrip())
    return found


def _indicators(fit: CycleFit) -> Iterator[str]:
    for name, row in fit.indicators().iterrows():
        size = f"{abs(row['loading']):.1f}{'%' if row['log'] else ' points'}"
        when = "at about the same time"
        if row["lead_lower"] > 0 or row["lead_upper"] < 0:
            months = round(abs(row["lead"]))
            when = f"about {months} months " if months > 1 else "about a month "
            when += "earlier" if row["lead"] > 0 else "later"
        way = "higher" if row["loading"] > 0 else "lower"
        yield f"{name}: {size} {way} for each point of the gap, {when}."


def _sum_up(heading: str, found: list[str], folder: Path) -> None:
    lines = [*found, f"Open {folder / publishing.PAGE}"]
    indents: dict[str, Any] = {"initial_indent": "- ", "subsequent_indent": "  "}
    wrapped = (textwrap.fill(line, 88, break_on_hyphens=False, **indents) for line in lines)
    console.show("\n".join([f"\n{heading}:", *wrapped]))
