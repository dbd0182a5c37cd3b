"""``pymc-cycle update``: the same model on newer or revised data, and what moved."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from pymc_cycle.advice import Option
from pymc_cycle.cli import console, indicators, publishing, source
from pymc_cycle.cli.console import Exit
from pymc_cycle.cli.folder import output_folder
from pymc_cycle.errors import InputError
from pymc_cycle.fit.results import CycleFit
from pymc_cycle.report.about import About, split_growth
from pymc_cycle.report.news import kept_news
from pymc_cycle.report.numbers import GROWTH, value_scale
from pymc_cycle.report.tables import CHANGES, changes_table, write_csv


def run(args: Namespace) -> Exit:
    work = _work(args)
    earlier, saved = publishing.open_fit(args.fit)
    before, spec = About.of(earlier), earlier.model.spec
    y, about = _read(args, earlier, before)
    found = indicators.read_again(args.indicators or [], list(spec.observed)[1:], before, about)
    y = indicators.until_end(y, about) if found else y
    for x in found:
        _check_not_older(x, spec.observed[x.name])
    about = indicators.noted(about, found)
    about = replace(about, title=before.title, units=before.units, choices=before.choices)
    if args.refit:
        work["progressbar"] = console.shows_progress(earlier.run.sampler)
        description = "Sampling four chains, with the model and priors of the earlier fit"
    else:
        estimated_to = before.estimated_to or str(spec.data.index[-1])
        about = replace(about, fitted=before.fitted, estimated_to=estimated_to)
        description = "Taking the earlier fit's parameters to the new data"

    inputs = Path(args.file), saved, *indicators.files(found)
    with output_folder(args.out, publishing.FIT_FILES, args.overwrite, *inputs):
        with console.stage(description, heartbeat=earlier.run.sampler != "tempered"):
            data = {"exclude": args.exclude, "breaks": args.breaks}
            data["indicators"] = indicators.given(found) or None
            fit = earlier.update(y, **data, refit=args.refit, **work)
        with console.stage("Writing the fit, the tables, the figures and the report"):
            about = source.labelled(about, args)
            folder = publishing.save(fit, about, args.out, publishing.FIT_FILES, args.overwrite)
            changes = fit.changes(earlier)
            # The brief gives the later fit's doubts, and the news, in its own words.
            own = "Doubts about the later", "The nowcast of"
            moved = [x for x in changes.sentences if not x.startswith(own)]
            if found and changes.new.count():
                moved[:0] = _outcome(earlier, fit)
            if about.estimated_to:
                moved.append(f"The parameters are still those from data to {about.estimated_to}.")
            about = replace(about, moved=moved, news=kept_news(changes) if found else {})
            publishing.save(fit, about, folder, publishing.FIT_FILES, overwrite=True)
            contents = publishing.analyse(fit, about, folder, args.horizon)
            both = fit.diagnose(), earlier.diagnose()
            write_csv(changes_table(changes, *both, contents.spec.cycles), folder / CHANGES)
            publishing.write_report(contents, folder)
    return publishing.conclude(contents, folder / publishing.PAGE)


def _work(args: Namespace) -> dict[str, Any]:
    """The arguments of the sampler that the flags give."""
    flags = {"max_sweeps": args.max_sweeps, "draws": args.draws, "seed": args.seed}
    work = {name: value for name, value in flags.items() if value is not None}
    if work and not args.refit:
        flag = Option(next(iter(work))).command
        raise InputError(f"--no-refit samples nothing, so it has no use for {flag}. Drop one.")
    if "seed" in work:
        work["random_seed"] = work.pop("seed")
    return work | ({"cores": args.cores} if args.cores else {})


def _outcome(earlier: CycleFit, later: CycleFit) -> list[str]:
    """How the earlier nowcast did."""
    then = earlier.nowcast()
    date, history = then.series.index[0], later.nowcast(growth=then.growth)._history
    if pd.isna(actual := history.get(date)):
        return []
    scale = GROWTH if then.growth else value_scale(later.model.spec, "")
    subject = f"Growth in {date}" if then.growth else f"The value for {date}"
    median = then.series["median"].iloc[0]
    return [f"{subject} came out at {scale(actual)}, against a nowcast of {scale(median)}."]


def _check_not_older(found: indicators.Found, old: pd.Series) -> None:
    last, before = found.series.index[-1], old.index[-1]
    if last.asfreq("M", "end") < before.asfreq("M", "start"):
        raise InputError(
            f"Indicator {found.name!r} now ends at {last}, before the fit's {before}. Give the "
            "newer file after --indicator, or use pymc-cycle fit."
        )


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
    y = source.on_calendar(y, data.index)
    if y.index.dtype == data.index.dtype and y.index[-1] < data.index[-1]:
        raise InputError(
            f"The new series ends at {y.index[-1]}, before the fit's {data.index[-1]}. Give the "
            "newer file, or use pymc-cycle fit."
        )
    if y.name != data.name:
        console.tell(f"Warning: the earlier fit is of {data.name!r}, and this is {y.name!r}.")
    return y, about
