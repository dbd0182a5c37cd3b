"""Writing the results of a fit into a folder, and saying what they are."""

import shlex
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from pymc_cycle.advice import Option
from pymc_cycle.analysis.residual_checks import date_spans
from pymc_cycle.atomic import replacing
from pymc_cycle.cli import console
from pymc_cycle.cli.arguments import PAPER, TREND_CYCLE
from pymc_cycle.cli.console import Exit
from pymc_cycle.cli.folder import free_name, taken
from pymc_cycle.evaluation.selection import Selection
from pymc_cycle.fit.loading import load
from pymc_cycle.fit.results import CycleFit
from pymc_cycle.report.about import About
from pymc_cycle.report.contents import Contents, gather
from pymc_cycle.report.files import FIGURES, write_figures
from pymc_cycle.report.page import write_page
from pymc_cycle.report.reading import read
from pymc_cycle.report.tables import CHANGES, SELECTION, TABLES, fit_tables, write_csv

FIT, PAGE, READING = "fit.nc", "report.html", "reading.txt"
REPORT_FILES = (PAGE, READING, *TABLES, *FIGURES)
FIT_FILES = (FIT, *REPORT_FILES, SELECTION, CHANGES)


def open_fit(name: Path | str) -> tuple[CycleFit, Path]:
    """A saved fit, named by its file, its folder or its address, and its file.

    That of an address is where the fit would be if it were downloaded to the current folder.
    """
    if isinstance(name, str):
        return load(name), Path(FIT)
    path = name / FIT if name.is_dir() else name
    return load(path), path


def save(fit: CycleFit, about: About, folder: Path, names: Sequence[str], overwrite: bool) -> Path:
    """Save the fit before anything else can go wrong, and return the folder that holds it."""
    if not overwrite and taken(folder, names):
        folder, wanted = free_name(folder.resolve()), folder
        console.tell(f"Warning: other results appeared in {wanted}, so these go to {folder}.")
    folder.mkdir(parents=True, exist_ok=True)
    about.keep_with(fit)
    fit.save(folder / FIT, overwrite=overwrite)
    # Tables of an earlier fit must not stay beside this one.
    remove(folder, [name for name in names if name != FIT])
    return folder


def remove(folder: Path, names: Sequence[str]) -> None:
    for name in names:
        (folder / name).unlink(missing_ok=True)


def analyse(
    fit: CycleFit,
    about: About,
    folder: Path,
    horizon: int | None,
    selection: Selection | None = None,
) -> Contents:
    """The contents of a report, with the command to try if the paper's model finds no cycle."""
    contents, spec = gather(fit, horizon, selection, about), fit.model.spec
    data = spec.data
    if spec.kind != PAPER:
        return contents
    flags = {name: value for name, value in about.reader.items() if name != "growth"}
    if data.excluded.any():
        flags["exclude"] = date_spans(data.index, data.excluded.nonzero()[0].tolist())
    said = {
        "invert": spec.invert,
        "in_logs": spec.in_logs or None,
        "break": list(spec.breaks) or None,
    }
    flags |= {name: value for name, value in said.items() if value is not None}
    flags |= {"model": TREND_CYCLE, "out": str(folder / TREND_CYCLE)}
    words = ["pymc-cycle", "fit", about.file or "FILE"]
    for name, value in flags.items():
        values = [] if isinstance(value, bool) else value if isinstance(value, list) else [value]
        words += [Option(name, value is not False).command, *map(str, values)]
    return replace(contents, next_command=shlex.join(words))


def write_report(contents: Contents, folder: Path) -> None:
    """Write the tables, the reading, the page and the figures."""
    reading, tables = read(contents), fit_tables(contents)
    for name, table in tables.items():
        write_csv(table, folder / name)
    remove(folder, [name for name in TABLES if name not in tables])
    with replacing(folder / READING) as temporary:
        temporary.write_text(f"{reading}\n", encoding="utf-8", errors="replace")
    write_page(contents, reading, folder / PAGE)
    drawn = write_figures(contents, reading, folder)
    remove(folder, [name for name in FIGURES if name not in drawn])


def conclude(contents: Contents, page: Path) -> Exit:
    """Print the reading and where the page is, and give the exit code."""
    console.show(f"\n{read(contents)}\n\nReport: {page} (seed {contents.fit.run.random_seed})")
    if contents.diagnosis.converged:
        return Exit.OK
    console.tell("Warning: the chains did not converge. The results are written, and marked so.")
    return Exit.NOT_CONVERGED
