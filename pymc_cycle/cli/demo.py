"""``pymc-cycle demo``: both models on US GDP, offline."""

import datetime
import textwrap
from argparse import Namespace
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pymc_cycle as pc
from pymc_cycle.cli import console
from pymc_cycle.cli.arguments import TREND_CYCLE
from pymc_cycle.cli.console import Exit
from pymc_cycle.cli.folder import free_name, output_folder
from pymc_cycle.report.about import GROWTH_UNITS, About

if TYPE_CHECKING:
    from pymc_cycle.report.contents import Contents

FOLDER = Path("pymc-cycle-demo")
SEED = 1
PAPER_SAMPLE = 48  # quarters, as in the paper's own series


def run(args: Namespace) -> Exit:
    console.tell(
        "Fitting the trend-cycle model to US real GDP, and the paper's model to the last "
        f"{PAPER_SAMPLE} quarters of its growth."
    )

    # PyMC takes seconds to import, so these come after the first word.
    import matplotlib

    from pymc_cycle.cli import publishing
    from pymc_cycle.report.figures import PAPER_FIGURES, write_paper_figures

    matplotlib.use("Agg")  # no window, and no need of a display
    folder = args.out or (FOLDER if args.overwrite else free_name(FOLDER))
    names = (*publishing.FIT_FILES, *PAPER_FIGURES)
    level = pc.datasets.us_macro("realgdp").rename("US real GDP")
    growth = pc.datasets.us_gdp().iloc[-PAPER_SAMPLE:]
    with ExitStack() as stack:
        stack.enter_context(output_folder(folder, names, args.overwrite))
        stack.enter_context(
            output_folder(folder / TREND_CYCLE, publishing.FIT_FILES, args.overwrite)
        )
        model: Any = pc.TrendCycleModel(level, log=True)
        units = "billions of 2005 dollars a year"
        gap, gap_folder = _fit(model, units, folder / TREND_CYCLE, publishing.FIT_FILES, args)
        model = pc.CycleModel(growth, cycles=2, level=True)
        cycles, folder = _fit(model, GROWTH_UNITS["yoy"], folder, names, args)
        write_paper_figures(cycles.fit, folder)

    console.show("\n== The trend-cycle model ==")
    codes = [publishing.conclude(gap, gap_folder / publishing.PAGE)]
    table = cycles.summary[["mean", "median", "sd", "lower", "upper", "r_hat"]].round(3)
    table = table.join(cycles.summary[["ess_bulk", "ess_tail"]].round().astype("Int64"))
    console.show("\n== The paper's model ==")
    console.show(f"\nParameters, with 95% intervals\n{table.rename_axis(None).to_string()}")
    codes.append(publishing.conclude(cycles, folder / publishing.PAGE))
    console.show("\n== What each finds ==")
    _sum_up("The trend-cycle model, for irregular cycles in a level", gap, gap_folder)
    _sum_up("The paper's model, for regular cycles in growth", cycles, folder)
    return max(codes)


def _fit(
    model: Any, units: str, folder: Path, names: tuple[str, ...], args: Namespace
) -> tuple["Contents", Path]:
    from pymc_cycle.cli import publishing
    from pymc_cycle.report.contents import gather

    name = model.spec.data.name
    about = About(title=name, units=units, fitted=datetime.date.today().isoformat())
    with console.stage(f"Sampling four chains for {name} (the first run also compiles)"):
        work = {"cores": args.cores, "max_sweeps": args.max_sweeps}
        fit = model._sample(random_seed=SEED, progressbar=console.has_terminal(), **work)
    with console.stage(f"Writing the fit, the tables, the figures and the report to {folder}"):
        folder = publishing.save(fit, about, folder, names, args.overwrite)
        contents = gather(fit)
        publishing.write_report(contents, folder)
    return contents, folder


def _sum_up(heading: str, contents: "Contents", folder: Path) -> None:
    from pymc_cycle.cli.publishing import PAGE
    from pymc_cycle.report.reading import read

    reading = read(contents)
    found = [str(reading.headline)]
    if contents.recessions is not None and len(contents.recessions):
        years = ", ".join(str(peak.year) for peak in contents.recessions["peak"])
        found.append(f"It dates recessions from peaks in {years}.")
    else:
        found += [f"{x.title} lasts {x.length}." for x in reading.cycles if x.length and x.reliable]
    text = textwrap.indent(textwrap.fill(" ".join(found), 86, break_on_hyphens=False), "  ")
    console.show(f"\n{heading}:\n{text}\n  Open {folder / PAGE}")
