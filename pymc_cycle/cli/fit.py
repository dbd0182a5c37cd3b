"""``pymc-cycle fit``: from a downloaded file to a report."""

from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

import pymc_cycle as pc
from pymc_cycle.cli import console
from pymc_cycle.cli.arguments import reader_options
from pymc_cycle.cli.console import Exit
from pymc_cycle.cli.folder import output_folder
from pymc_cycle.cli.model import model_options, names_cycles

if TYPE_CHECKING:
    from pymc_cycle.evaluation.selection import Selection

_SINCE = {"yoy": "a year earlier", "period": "the previous period"}


def run(args: Namespace) -> Exit:
    options = model_options(args) | {"exclude": args.exclude}
    terms = [term for group in args.select or () for term in group]
    y = pc.read_series(args.file, terms or None, **reader_options(args))
    if args.growth:  # the file's label describes the levels, often with their unit
        y.name = f"{y.name}, % change on {_SINCE[args.growth]}"
    console.tell(f"Read {y.name}: {y.count()} values, {y.index[0]} to {y.index[-1]}.")

    # PyMC takes seconds to import, which a mistake in the file's options need not wait for.
    from pymc_cycle.cli import publishing
    from pymc_cycle.report.contents import gather

    with output_folder(args.out, publishing.FIT_FILES, args.overwrite, Path(args.file)):
        fit, selection = _sample(y, options, args)
        with console.stage("Writing the fit, the tables and the report"):
            folder = publishing.save(fit, args.out, publishing.FIT_FILES, args.overwrite)
            contents = gather(fit, args.horizon, selection)
            publishing.write_report(contents, folder)
    return publishing.conclude(contents, folder / publishing.PAGE)


def _sample(
    y: pd.Series, options: dict[str, Any], args: Namespace
) -> tuple["pc.CycleFit", "Selection | None"]:
    """The fit, and the selection that led to it unless the user named a model."""
    work = {"cores": args.cores, "random_seed": args.seed, "max_sweeps": args.max_sweeps}
    work["progressbar"] = console.has_terminal()
    selection = None
    if names_cycles(args):
        model = pc.CycleModel(y, **options)
    else:
        with console.stage("Comparing models with 0 to 2 cycles, which can take a few minutes"):
            selection = pc.select(y, **options, **work)
        if args.sampler == "tempered" and args.draws is None:
            return selection.fit, selection
        # Only the tempered sampler can compare models, so the winner is sampled again as asked.
        model, work["random_seed"] = selection.fit.model, selection.fit.run.random_seed
        if args.sampler != "tempered":
            work["max_sweeps"] = None
    with console.stage(f"Sampling four chains with the {args.sampler} sampler"):
        return model._sample(args.sampler, draws=args.draws, **work), selection
