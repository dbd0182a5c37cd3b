"""The sheets of an xlsx workbook as grids.

openpyxl reads them, since calamine does not tell which cells are shown as percentages.
"""

import io
import re
import warnings
from collections.abc import Iterator
from typing import Any

from pymc_cycle.data.reading.grid import Grid, cell_text, check_cells, make_grid
from pymc_cycle.errors import InputError

_LITERAL = re.compile(r'"[^"]*"|\\.')


def workbook_grids(data: bytes) -> list[Grid]:
    """One grid for each visible sheet. Formulas give the value last saved with them."""
    import openpyxl  # Slow to import, and text files need none of it.

    try:
        with warnings.catch_warnings():
            # It warns about styles and extensions, which do not touch the values.
            warnings.filterwarnings("ignore", module="openpyxl")
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            seen = [0]
            return [make_grid(_rows(sheet, seen), sheet.title) for sheet in sheets]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise.
        raise InputError(
            f"The workbook is damaged or not xlsx ({type(error).__name__}). "
            "Download it again, or save it as CSV."
        ) from error


def _rows(sheet: Any, seen: list[int]) -> Iterator[tuple[int, list[str]]]:
    sheet.reset_dimensions()  # Exporters often declare a wrong size.
    for number, row in enumerate(sheet.iter_rows(), 1):
        seen[0] += len(row) + 1
        check_cells(seen[0])
        yield number, [_text(cell) for cell in row]


def _text(cell: Any) -> str:
    value = cell.value
    number = isinstance(value, int | float) and not isinstance(value, bool)
    if number and "%" in _LITERAL.sub("", cell.number_format or ""):
        value = float(f"{100 * value:.15g}")  # What the sheet shows, as its CSV would.
    return cell_text(value)
