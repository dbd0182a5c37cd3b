"""Split a text file into cells."""

import csv
import re
import sys
import unicodedata
from collections.abc import Iterator

from pymc_cycle.data.dates import parse_date
from pymc_cycle.data.reading.grid import Grid, make_grid
from pymc_cycle.data.reading.numbers import is_number
from pymc_cycle.data.words import CALENDAR, says
from pymc_cycle.errors import InputError

# write.table quotes the headings and the row names, and print indents the headings.
_R_TABLE = re.compile(r'"[^\n]*"\r?\n"[^"\n]*"[^\n"]*[\r\n"]| {4}[^\n]*\n\d')
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\x1a]")


def text_grid(text: str, name: str = "") -> Grid:
    """The cells of a delimited text file."""
    text = _INVISIBLE.sub("", text).rstrip("\0")
    text = unicodedata.normalize("NFC", text)
    if "\0" in text:
        raise InputError("The file is not text, or is damaged. Save it again as CSV or xlsx.")
    declared = re.match(r'"?sep=([,;|\t])"?[\r\n]', text)
    delimiter = declared[1] if declared else _find_delimiter(text)
    grid = make_grid(_rows(text, delimiter), name, delimiter)
    return _with_row_names(grid) if _R_TABLE.match(text) else grid


def _with_row_names(grid: Grid) -> Grid:
    """R leaves out the heading of its row names, which moves every other one to the left."""
    rows = [grid.row(i) for i in range(grid.height)]
    if len(rows) < 2 or rows[0][-1] or not all(rows[0][:-1]) or not all(r[-1] for r in rows[2:-1]):
        return grid
    counted = all(row[0] == str(k) for k, row in enumerate(rows[1:], 1))
    if not counted and (grid.delimiter == "," or says(rows[0][0], *CALENDAR)):
        return grid
    name, *values = filter(None, rows[1]) if grid.delimiter == " " else rows[1]
    # A printed series that starts within a year leaves the first periods blank.
    rows[:2] = ["", *rows[0][:-1]], [name, *[""] * (len(rows[1]) - 1 - len(values)), *values]
    return make_grid(zip(grid.lines, rows, strict=True), grid.sheet, grid.delimiter)


def _find_delimiter(text: str) -> str:
    """The delimiter under which the most text is dates and numbers."""
    lines = [line[:2000] for line in text[:500_000].splitlines() if line.strip()][:300]

    def score(delimiter: str) -> float:
        rows = (next(csv.reader([x], delimiter=delimiter, skipinitialspace=True)) for x in lines)
        cells = [cell.strip() for row in rows if len(row) > 1 for cell in row]
        count = sum(len(cell) for cell in cells if is_number(cell) or parse_date(cell))
        # Spaces also occur inside dates and numbers, so they are the last resort.
        return count / 10 if delimiter == " " else count

    return max("\t;,| ", key=score)


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    lines = (line[0].rstrip("\r\n") + "\n" for line in _LINE.finditer(text))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if reader.line_num > line and _swallowed_rows(row, delimiter):
                raise csv.Error("a quotation mark is never closed")
            yield line, [sys.intern(_plain(cell.strip())) for cell in row]
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"Line {line} cannot be split into cells ({error}). Correct its quotation marks."
        ) from error


def _plain(cell: str) -> str:
    """Remove the ="..." that keeps a spreadsheet from converting a cell."""
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell


def _swallowed_rows(row: list[str], delimiter: str) -> bool:
    lines = (line for cell in row for line in cell.split("\n")[1:] if delimiter in line)
    return delimiter != " " and any(
        is_number(line.rstrip(delimiter).rpartition(delimiter)[2].strip(' "'))
        or parse_date(line.partition(delimiter)[0].strip(' "'))
        for line in lines
    )
