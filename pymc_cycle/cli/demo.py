"""``pymc-cycle demo``: the whole analysis on US GDP growth, offline."""

from argparse import Namespace
from pathlib import Path

import pymc_cycle as pc
from pymc_cycle.cli import console
from pymc_cycle.cli.console import Exit
from pymc_cycle.cli.folder import free_name, output_folder

FOLDER = Path("pymc-cycle-demo")
SEED = 1


def run(args: Namespace) -> Exit:
    console.tell("Fitting two cycles and a level to US real GDP growth.")

    # PyMC takes seconds to import, so these come after the first word.
    import matplotlib

    from pymc_cycle.cli import publishing
    from pymc_cycle.report.contents import gather
    from pymc_cycle.report.figures import PAPER_FIGURES, write_paper_figures

    matplotlib.use("Agg")  # no window, and no need of a display
    folder = args.out or (FOLDER if args.overwrite else free_name(FOLDER))
    names = (*publishing.FIT_FILES, *PAPER_FIGURES)
    with output_folder(folder, names, args.overwrite):
        model = pc.CycleModel(pc.datasets.us_gdp(), cycles=2, level=True)
        with console.stage("Sampling four chains (the first run also compiles the sampler)"):
            fit = model._sample(random_seed=SEED, cores=args.cores, max_sweeps=args.max_sweeps)
        with console.stage(f"Writing the fit, the tables, the figures and the report to {folder}"):
            folder = publishing.save(fit, folder, names, args.overwrite)
            contents = gather(fit)
            publishing.write_report(contents, folder)
            write_paper_figures(fit, folder)
    table = contents.summary[["mean", "median", "sd", "lower", "upper", "r_hat"]].round(3)
    table = table.join(contents.summary[["ess_bulk", "ess_tail"]].round().astype("Int64"))
    console.show(f"\nParameters, with 95% intervals\n{table.rename_axis(None).to_string()}")
    return publishing.conclude(contents, folder / publishing.PAGE)
