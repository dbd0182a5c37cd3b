"""``pymc-cycle fit``: from a downloaded file to a report."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

import pymc_cycle as pc
from pymc_cycle.cli import console, indicators, source
from pymc_cycle.cli.arguments import TREND_CYCLE
from pymc_cycle.cli.console import Exit
from pymc_cycle.cli.folder import output_folder
from pymc_cycle.cli.model import Choice, choose, named_kind, names_cycles
from pymc_cycle.data.series import prepare

if TYPE_CHECKING:
    from pymc_cycle.evaluation.selection import Selection


def run(args: Namespace) -> Exit:
    named_kind(args)  # flags that clash need not wait for the file
    y, about = source.read(args.file, source.given_reader(args))
    found = indicators.read(args.indicators or [], [str(y.name)], about)
    y = indicators.until_end(y, about) if found else y
    choice = choose(args, prepare(y, args.exclude))
    console.tell_choices(choice.reasons)
    about = replace(source.labelled(indicators.noted(about, found), args), choices=choice.reasons)
    if found:
        choice.options["indicators"] = indicators.given(found)

    # PyMC takes seconds to import, which a mistake in the file's options need not wait for.
    from pymc_cycle.cli import publishing

    inputs = Path(args.file), *indicators.files(found)
    with output_folder(args.out, publishing.FIT_FILES, args.overwrite, *inputs):
        fit, selection = _sample(y, choice, args)
        with console.stage("Writing the fit, the tables, the figures and the report"):
            folder = publishing.save(fit, about, args.out, publishing.FIT_FILES, args.overwrite)
            contents = publishing.analyse(fit, about, folder, args.horizon, selection)
            publishing.write_report(contents, folder)
    return publishing.conclude(contents, folder / publishing.PAGE)


def _sample(
    y: pd.Series, choice: Choice, args: Namespace
) -> tuple["pc.CycleFit", "Selection | None"]:
    """The fit, and the selection that led to it if there was one."""
    options = choice.options | {"exclude": args.exclude}
    work = {"cores": args.cores, "random_seed": args.seed, "max_sweeps": args.max_sweeps}
    selection = None
    model: Any
    if choice.kind == TREND_CYCLE:
        model = pc.TrendCycleModel(y, **options)
        _tell_of_indicators(model.spec, args)
    elif names_cycles(args):
        model = pc.CycleModel(y, **options)
    else:
        with console.stage(
            "Comparing models with 0 to 2 cycles, which takes a while", heartbeat=False
        ):
            selection = pc.select(y, **options, **work)
        if args.sampler == "tempered" and args.draws is None:
            return selection.fit, selection
        # Only the tempered sampler can compare models, so the winner is sampled again as asked.
        model, work["random_seed"] = selection.fit.model, selection.fit.run.random_seed
        if args.sampler != "tempered":
            work["max_sweeps"] = None
    work["progressbar"] = console.shows_progress(args.sampler)
    description = f"Sampling four chains with the {args.sampler} sampler"
    with console.stage(description, heartbeat=args.sampler != "tempered"):
        return model._sample(args.sampler, draws=args.draws, **work), selection


def _tell_of_indicators(spec: Any, args: Namespace) -> None:
    if not args.indicators:
        return
    lines = [x.describe() for x in spec.indicators]
    lead = "The indicators; log=, trend= or seasonal= after --indicator overrules a choice:"
    console.tell("\n  ".join([lead, *lines]))
    if args.growth and not all("growth" in x.reader for x in args.indicators):
        console.tell(
            "Warning: --growth applies to the headline alone, and a growth rate turns before the "
            "levels of its indicators do. Drop it: the nowcast of a level is given as growth."
        )
