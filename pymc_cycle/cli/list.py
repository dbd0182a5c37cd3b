"""``pymc-cycle list``: the series that a file holds, and the words that select each."""

import shlex
import textwrap
from argparse import Namespace
from typing import Any

import pandas as pd
from rich.cells import cell_len

import pymc_cycle as pc
from pymc_cycle.advice import for_commands
from pymc_cycle.cli import console
from pymc_cycle.cli.console import Exit

_HEADINGS = "Series", "Frequency", "First", "Last", "Last value", "Place", "Also known as"
_NAME_WIDTH, _ALSO_WIDTH = 44, 70


def run(args: Namespace) -> Exit:
    terms = [term for group in args.select or () for term in group]
    options = {x: getattr(args, x) for x in ("dayfirst", "decimal", "duplicates", "encoding")}
    table = pc.list_series(args.file, terms or None, **options)
    rows = [_HEADINGS, *map(_cells, table.to_dict("records"))]
    if not any(row[-1] for row in rows[1:]):
        rows = [row[:-1] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    widths[0] = min(widths[0], _NAME_WIDTH)
    lines = []
    for row, note in zip(rows, ["", *table["note"]], strict=True):
        lines.append(_line(row, widths))
        lines += textwrap.wrap(
            for_commands(note), 100, initial_indent="  ! ", subsequent_indent="    "
        )
    example = shlex.quote(table["select"].iloc[0])
    advice = f"{len(table)} series. Select one by its name or its other words: --select {example}"
    console.show("\n".join([*lines, "", advice]))
    return Exit.OK


def _cells(row: dict[Any, Any]) -> tuple[str, ...]:
    known = not pd.isna(row["last_value"])
    span = (row["frequency"], str(row["first"]), str(row["last"]), f"{row['last_value']:.10g}")
    also = row["also"] if len(row["also"]) <= _ALSO_WIDTH else f"{row['also'][:_ALSO_WIDTH]}..."
    cells = row["select"], *(span if known else "????"), row["place"], also
    return tuple(" ".join(cell.split()) for cell in cells)


def _line(row: tuple[str, ...], widths: list[int]) -> str:
    """A long name is never cut, since it is there to be copied: it gets a line to itself."""
    above = ""
    if cell_len(row[0]) > widths[0]:
        above, row = f"{row[0]}\n", ("", *row[1:])
    spaces = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
    cells = [spaces[k] + cell if k == 4 else cell + spaces[k] for k, cell in enumerate(row)]
    return above + "  ".join(cells).rstrip()
