"""Writing the results of a fit into a folder, and saying what they are."""

from collections.abc import Sequence
from pathlib import Path

from pymc_cycle.atomic import replacing
from pymc_cycle.cli import console
from pymc_cycle.cli.console import Exit
from pymc_cycle.cli.folder import free_name, taken
from pymc_cycle.fit.results import CycleFit
from pymc_cycle.report.contents import Contents
from pymc_cycle.report.page import write_page
from pymc_cycle.report.reading import read
from pymc_cycle.report.tables import SELECTION, TABLES, fit_tables, write_csv

FIT, PAGE, READING = "fit.nc", "report.html", "reading.txt"
REPORT_FILES = (PAGE, READING, *TABLES)
FIT_FILES = (FIT, *REPORT_FILES, SELECTION)


def save(fit: CycleFit, folder: Path, names: Sequence[str], overwrite: bool) -> Path:
    """Save the fit before anything else can go wrong, and return the folder that holds it."""
    if not overwrite and taken(folder, names):
        folder, wanted = free_name(folder.resolve()), folder
        console.tell(f"Warning: other results appeared in {wanted}, so these go to {folder}.")
    folder.mkdir(parents=True, exist_ok=True)
    fit.save(folder / FIT, overwrite=overwrite)
    # Tables of an earlier fit must not stay beside this one.
    remove(folder, [name for name in names if name != FIT])
    return folder


def remove(folder: Path, names: Sequence[str]) -> None:
    for name in names:
        (folder / name).unlink(missing_ok=True)


def write_report(contents: Contents, folder: Path) -> None:
    """Write the tables, the reading and the page."""
    reading, tables = read(contents), fit_tables(contents)
    for name, table in tables.items():
        write_csv(table, folder / name)
    remove(folder, [name for name in TABLES if name not in tables])
    with replacing(folder / READING) as temporary:
        temporary.write_text(f"{reading}\n", encoding="utf-8", errors="replace")
    write_page(contents, reading, folder / PAGE)


def conclude(contents: Contents, page: Path) -> Exit:
    """Print the reading and where the page is, and give the exit code."""
    console.show(f"\n{read(contents)}\n\nReport: {page} (seed {contents.fit.run.random_seed})")
    if contents.diagnosis.converged:
        return Exit.OK
    console.tell("Warning: the chains did not converge. The results are written, and marked so.")
    return Exit.NOT_CONVERGED
