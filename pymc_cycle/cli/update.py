"""``pymc-cycle update``: the same model on newer or revised data, and what moved."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

import pandas as pd

from pymc_cycle.cli import console, publishing, source
from pymc_cycle.cli.console import Exit
from pymc_cycle.cli.folder import output_folder
from pymc_cycle.errors import InputError
from pymc_cycle.fit.loading import load
from pymc_cycle.fit.results import CycleFit
from pymc_cycle.report.about import About, split_growth
from pymc_cycle.report.tables import CHANGES, changes_table, write_csv


def run(args: Namespace) -> Exit:
    saved = publishing.fit_file(args.fit)
    earlier = load(saved)
    before = About.of(earlier)
    y, about = _read(args, earlier, before)
    about = replace(about, title=before.title, units=before.units, choices=before.choices)
    work = {"cores": args.cores, "max_sweeps": args.max_sweeps}
    work |= {"draws": args.draws, "random_seed": args.seed}
    work = {name: value for name, value in work.items() if value is not None}
    work["progressbar"] = console.shows_progress(earlier.run.sampler)

    with output_folder(args.out, publishing.FIT_FILES, args.overwrite, Path(args.file), saved):
        description = "Sampling four chains, with the model and priors of the earlier fit"
        with console.stage(description, heartbeat=earlier.run.sampler != "tempered"):
            fit = earlier.update(y, exclude=args.exclude, breaks=args.breaks, **work)
        with console.stage("Writing the fit, the tables, the figures and the report"):
            about = source.labelled(about, args)
            folder = publishing.save(fit, about, args.out, publishing.FIT_FILES, args.overwrite)
            changes = fit.changes(earlier)
            # The brief gives the later fit's doubts in its own words.
            moved = [x for x in changes.sentences if not x.startswith("Doubts about the later")]
            about = replace(about, moved=moved)
            publishing.save(fit, about, folder, publishing.FIT_FILES, overwrite=True)
            contents = publishing.analyse(fit, about, folder, args.horizon)
            both = fit.diagnose(), earlier.diagnose()
            write_csv(changes_table(changes, *both, contents.spec.cycles), folder / CHANGES)
            publishing.write_report(contents, folder)
    return publishing.conclude(contents, folder / publishing.PAGE)


def _read(args: Namespace, earlier: CycleFit, before: About) -> tuple[pd.Series, About]:
    """The file, read as the first one was unless the flags say otherwise."""
    data, kept, given = earlier.model.spec.data, dict(before.reader), source.given_reader(args)
    if (end := kept.pop("end", None)) and "end" not in given:
        console.tell(f"The earlier fit stopped at {end}. Without --end, this one takes all dates.")
    if not before.file and data.dated:  # a fit from Python, or from before sources were kept
        kept["start"] = str(data.index[0])
    try:
        y, about = source.read(args.file, kept | given)
    except InputError as error:
        if "select" in kept | given:
            raise
        try:  # the file may hold more series than the first did
            name = split_growth(data.name)[0]
            y, about = source.read(args.file, kept | given | {"select": [name]})
        except InputError:
            raise error from None
    if y.index.dtype == data.index.dtype and y.index[-1] < data.index[-1]:
        raise InputError(
            f"The new series ends at {y.index[-1]}, before the fit's {data.index[-1]}. Give the "
            "newer file, or use pymc-cycle fit."
        )
    if y.name != data.name:
        console.tell(f"Warning: the earlier fit is of {data.name!r}, and this is {y.name!r}.")
    return y, about
