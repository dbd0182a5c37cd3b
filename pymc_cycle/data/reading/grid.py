"""A rectangle of cells that remembers what each is, and where it came from."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pymc_cycle.data.date_columns import may_be_date
from pymc_cycle.data.reading.numbers import is_missing, looks_numeric, parse_number
from pymc_cycle.errors import InputError

MAX_BYTES = 100_000_000
MAX_CELLS = 25_000_000
# What finding the series of a grid takes, beyond the grid itself. Measured, and rounded up.
_BYTES_A_ROW, _BYTES_A_CELL, _SPARE_BYTES = 250, 64, 32_000_000

# What a cell is, as bits; an empty one has none. A MARK stands for no value. An EXACT number is a
# spreadsheet's own float. A CODE is a number that could be a date, from the year 1500 to 22001231.
MARK, WORD, DATE, NUMBER, EXACT, CODE = 1, 2, 4, 8, 16, 32
_CODES = 1500, 22_001_231
_PLAIN = re.compile(r"-?[0-9]{1,15}(?:\.(?![12][0-9]{3}$)[0-9]{1,20})?")  # But not 03.2020
_ALL = slice(None)

Cell = str | float


@dataclass(frozen=True, eq=False)
class Grid:
    """``lines`` and ``columns`` count the rows and columns as the user's file does.

    ``sizes`` are the numbers under whichever decimal mark fits: enough to tell dates from values.
    """

    cells: np.ndarray
    kinds: np.ndarray
    sizes: np.ndarray
    lines: np.ndarray
    columns: np.ndarray
    sheet: str = ""
    delimiter: str = ""
    turned: bool = False

    @property
    def height(self) -> int:
        return len(self.lines)

    @property
    def width(self) -> int:
        return len(self.columns)

    def has(self, kind: int, rows: Any = _ALL, columns: Any = _ALL) -> np.ndarray:
        """Whether each cell is of this kind, or of one of several."""
        return (self.kinds[rows][..., columns] & kind) > 0

    def text(self, i: int, j: int) -> str:
        return cell_text(self.cells[i, j])

    def row(self, i: int, columns: Any = _ALL) -> list[str]:
        return list(map(cell_text, self.cells[i, columns].tolist()))

    def column(self, j: int, rows: Any = _ALL) -> list[str]:
        return list(map(cell_text, self.cells[rows, j].tolist()))

    @cached_property
    def gaps(self) -> np.ndarray:
        """Whether an empty line comes before each row. Some files have one after every line."""
        steps = np.diff(self.lines, prepend=self.lines[:1])
        return steps > (2 if self.delimiter and (steps[1:] > 1).all() else 1)

    def where(self, i: int, j: int) -> str:
        """The place of a cell, for a message."""
        line, column = self.lines[i], self.columns[j]
        if self.turned:
            line, column = column, line
        sheet = f"{quote(self.sheet)}, " if self.sheet else ""
        return f"{sheet}line {line}, column {column}"

    def transposed(self) -> "Grid":
        arrays = self.cells.T, self.kinds.T, self.sizes.T, self.columns, self.lines
        return Grid(*arrays, self.sheet, self.delimiter, not self.turned)

    def take(self, rows: Any = _ALL, columns: Any = _ALL) -> "Grid":
        """A part, without the rows and columns that are empty in it."""
        kinds = self.kinds[rows][:, columns]
        down, across = (_ALL if (used := kinds.any(axis)).all() else used for axis in (1, 0))
        return replace(
            self,
            cells=self.cells[rows][:, columns][down][:, across],
            kinds=kinds[down][:, across],
            sizes=self.sizes[rows][:, columns][down][:, across],
            lines=self.lines[rows][down],
            columns=self.columns[columns][across],
        )


def cell_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def make_grid(rows: Iterable[tuple[int, list[Any]]], sheet: str, delimiter: str = "") -> Grid:
    """Pad numbered rows to one width, drop the empty ones, and tell what each cell is."""
    kept, lines, width, checked = [], [], 0, 0
    for line, row in rows:
        while row and row[-1] == "":
            row.pop()
        if row:
            kept.append(row)
            lines.append(line)
            width = max(width, len(row))
            check_cells(width * len(kept))
            needed = len(kept) * (_BYTES_A_ROW + width * _BYTES_A_CELL)
            if needed > checked + _SPARE_BYTES // 8:
                _check_memory(needed)
                checked = needed
    for row in kept:
        row.extend([""] * (width - len(row)))
    cells = np.array(kept, dtype=object).reshape(len(kept), width)
    kinds, sizes = (x.reshape(cells.shape) for x in _classify(cells.ravel()))
    places = np.array(lines, dtype=int), np.arange(1, width + 1)
    return Grid(cells, kinds, sizes, *places, sheet, delimiter)


def _classify(cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    exact = np.array([type(cell) is float for cell in cells.tolist()], dtype=bool)
    kinds, sizes = np.full(len(cells), NUMBER | EXACT, dtype=np.uint8), np.zeros(len(cells))
    sizes[exact] = cells[exact]
    which, texts = pd.factorize(cells[~exact])
    kinds[~exact], sizes[~exact] = np.array(list(map(_kind, texts))).reshape(-1, 2)[which].T
    kinds[(sizes >= _CODES[0]) & (sizes <= _CODES[1])] |= CODE
    return kinds, sizes


def _kind(text: str) -> tuple[int, float]:
    if _PLAIN.fullmatch(text):  # Most cells, so they take the short way.
        return NUMBER, float(text)
    if is_missing(text):
        return MARK if text else 0, 0
    if not looks_numeric(text):
        return DATE if may_be_date(text) else WORD, 0
    size = parse_number(text, ".") or parse_number(text, ",") or 0
    return NUMBER | CODE * (size < _CODES[0] and may_be_date(text)), size


def _check_memory(needed: int) -> None:
    """Raise MemoryError while there is room to handle it: with none left, Python can spin for ever.

    The block is asked for and given back, but never touched, so this costs next to nothing.
    """
    bytes(needed + _SPARE_BYTES)


def fill_forward(cells: list[str]) -> list[str]:
    """Repeat each label over the empty cells after it, as a merged cell means."""
    last = ""
    return [last := cell or last for cell in cells]


def check_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise InputError(
            f"The table has more than {MAX_CELLS:,} cells, which is the limit. "
            "Download or save only the series you need."
        )


def check_bytes(count: int, state: str = "") -> None:
    if count > MAX_BYTES:
        raise InputError(
            f"The file is over the limit of {MAX_BYTES // 10**6} MB{state}. "
            "Download or save only the series you need."
        )


def quote(text: str, limit: int = 60) -> str:
    """A cell for a message: short, and with control characters made harmless."""
    return repr(str(text) if len(text) <= limit else text[: limit - 3] + "...")
