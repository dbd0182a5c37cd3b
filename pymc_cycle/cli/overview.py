"""``pymc-cycle overview``: every series of a file on one page."""

import textwrap
from argparse import Namespace
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pymc_cycle.advice import for_commands, message_of, percent
from pymc_cycle.cli import console, indicators, source
from pymc_cycle.cli.arguments import PAPER, TREND_CYCLE, reader_options
from pymc_cycle.cli.console import Exit
from pymc_cycle.cli.folder import output_folder
from pymc_cycle.cli.indicator_flag import Wanted
from pymc_cycle.cli.model import model_options, named_kind
from pymc_cycle.errors import InputError
from pymc_cycle.report.about import About

if TYPE_CHECKING:
    from pymc_cycle.panel.result import Overview


def run(args: Namespace) -> Exit:
    named_kind(args)  # flags that clash need not wait for the file
    series, abouts, left_out = source.read_many(args.file, args.select, reader_options(args))
    title = args.title or source.topic(args.file)
    # Dates that are meant for all may miss a series, where its own may not.
    shared = {"exclude": args.exclude, "breaks": args.breaks}
    empty = source.empty_ones(args.file, args.select, reader_options(args))
    unread = {name: cause for name, cause in empty.items() if name not in series}
    own, inputs = {}, [Path(args.file)]
    for name, flags in _flags_by_series(args, abouts).items():
        options = _options(flags) | {"exclude": flags.exclude}
        own[name] = {k: x for k, x in options.items() if k not in shared or x != shared[k]}
        try:
            wanted = [_filled(x, name) for x in flags.indicators or ()]
            found = indicators.read(wanted, [name], abouts[name])
        except InputError as error:
            unread[name] = message_of(error)
            continue
        abouts[name] = source.labelled(indicators.noted(abouts[name], found), flags)
        if found:
            series[name] = indicators.until_end(series[name], abouts[name])
            own[name]["indicators"] = indicators.given(found)
            inputs += indicators.files(found)

    # Numba takes a while to import, which a mistake in the file's options need not wait for.
    from pymc_cycle.panel.page import PAGE, TABLES, write_overview
    from pymc_cycle.panel.run import survey
    from pymc_cycle.panel.store import STATE

    ours = args.overwrite or (args.out / STATE).exists()
    with output_folder(args.out, (PAGE, *TABLES), ours, *inputs):
        work = (
            "Fitting each series that is new or has changed. After Ctrl-C, the same command resumes"
        )
        with console.stage(work, heartbeat=False):
            how = {"random_seed": args.seed, "max_sweeps": args.max_sweeps, "cores": args.cores}
            result = survey(series, shared, own, abouts=abouts, unread=unread, out=args.out, **how)
        write_overview(result, args.out, title, next(iter(abouts.values())).file, left_out)
    kept = len(result.table) - len(result.fitted)
    console.tell(
        f"Fitted {len(result.fitted)} series" + f"; {kept} had not changed" * bool(kept) + "."
    )
    console.show(
        f"\n{_reading(result, title)}\n\nPage: {args.out / PAGE} (seed {result.random_seed})"
    )
    for name, cause in result.failures.to_numpy():
        console.tell(f"Warning: could not fit {name}: {for_commands(cause)}")
    if len(result.failures):
        return Exit.SOME_FAILED
    return Exit.OK if result.table["converged"].all() else Exit.NOT_CONVERGED


def _flags_by_series(args: Namespace, abouts: Mapping[str, About]) -> dict[str, Namespace]:
    """The command's flags for each series, with those of its ``--for`` in their place."""
    flags = {name: Namespace(**vars(args) | {"title": None}) for name in abouts}
    for term, given in args.own or ():
        for name in _matching(term, abouts):
            vars(flags[name]).update({k: x for k, x in vars(given).items() if x is not None})
    return flags


def _matching(term: str, abouts: Mapping[str, About]) -> list[str]:
    """By its name or its title; or else the one series whose name holds the term."""
    wanted = term.casefold()
    found = [x for x, about in abouts.items() if wanted in (x.casefold(), about.title.casefold())]
    found = found or [name for name in abouts if wanted in name.casefold()]
    if len(found) != 1:
        names = found or list(abouts)
        raise InputError(
            f"--for {term!r} matches {len(found) or 'no'} series. Name one of "
            f"{', '.join(map(repr, names[:12]))}{', ...' * (len(names) > 12)}."
        )
    return found


def _filled(wanted: Wanted, name: str) -> Wanted:
    """With the series' name in the place of {}. A series' name never chooses a file."""
    terms = tuple(term.replace("{}", name) for term in wanted.select)
    return replace(wanted, select=terms, name=wanted.name.replace("{}", name))


def _options(args: Namespace) -> dict[str, Any]:
    kind = named_kind(args) or TREND_CYCLE
    options = model_options(args, kind) | {"model": kind}
    return options | {"level": options["level"] is not False} if kind == PAPER else options


def _reading(result: "Overview", title: str) -> str:
    from pymc_cycle.panel import words

    rows = [("", "date", "gap", "phase", "recession", "next", "")]
    for x in result._digests.values():
        chance = x.row["recession_probability"]
        mark = (
            "not converged"
            if not x.row["converged"]
            else ""
            if x.reliable
            else "gap and phase in doubt"
        )
        rows.append(
            (
                *(x.title[:28], x.row["date"], x.shown["gap"], x.row["phase"]),
                *(percent(chance) if chance >= 0 else "", x.shown.get("next", "")),
                mark or "lesser doubts" * bool(x.row["doubt"]),
            )
        )
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    table = (
        "  ".join(
            f"{x:{side}{width}}" for x, side, width in zip(row, "<<><>><", widths, strict=True)
        ).rstrip()
        for row in rows
    )
    moved = (
        textwrap.fill(" ".join([f"- {name}:", *lines]), 88, subsequent_indent="  ")
        for name, lines in result.moved.items()
    )
    blocks = [
        title,
        textwrap.fill(f"{words.headline(result)} {words.caution(result)}", 88),
        "\n".join(table),
        textwrap.fill(words.who_leads(result), 88) * (len(result.table) > 1),
        "\n".join(["What moved since the last run", *moved]) * bool(result.moved),
    ]
    return "\n\n".join(filter(None, blocks))
