"""A rectangle of text cells that remembers where each came from."""

import datetime
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from pymc_cycle.errors import InputError

MAX_BYTES = 100_000_000
MAX_CELLS = 25_000_000
# What finding the series of a grid takes, beyond the grid itself. Measured, and rounded up.
_BYTES_A_ROW, _BYTES_A_CELL, _SPARE_BYTES = 250, 24, 32_000_000


class Exact(str):
    """A spreadsheet's own number, whose point is a decimal point in any language."""

    __slots__ = ()


@dataclass(frozen=True)
class Grid:
    """Cells by column. ``row_numbers`` and ``column_numbers`` count as the user's file does."""

    columns: Sequence[Sequence[str]]
    row_numbers: Sequence[int]
    column_numbers: Sequence[int]
    sheet: str = ""
    delimiter: str = ""
    turned: bool = False

    def row(self, i: int) -> list[str]:
        return [column[i] for column in self.columns]

    def where(self, i: int, j: int) -> str:
        """The place of a cell, for a message."""
        line, column = self.row_numbers[i], self.column_numbers[j]
        if self.turned:
            line, column = column, line
        sheet = f"{quote(self.sheet)}, " if self.sheet else ""
        return f"{sheet}line {line}, column {column}"

    def transposed(self) -> "Grid":
        return replace(
            self,
            columns=list(zip(*self.columns, strict=True)),
            row_numbers=self.column_numbers,
            column_numbers=self.row_numbers,
            turned=not self.turned,
        )

    def take(self, columns: Sequence[int]) -> "Grid":
        return replace(
            self,
            columns=[self.columns[j] for j in columns],
            column_numbers=[self.column_numbers[j] for j in columns],
        )


def cell_text(value: object) -> str:
    """A cell of a workbook or a Stata file as text."""
    if value is None:
        return ""
    if isinstance(value, datetime.date):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Exact(repr(value).removesuffix(".0"))
    return sys.intern(str(value).strip())


def make_grid(rows: Iterable[tuple[int, list[str]]], sheet: str, delimiter: str = "") -> Grid:
    """Pad numbered rows to one width, and drop the empty ones."""
    kept, numbers, width, checked = [], [], 0, 0
    for number, row in rows:
        while row and not row[-1]:
            row.pop()
        if row:
            kept.append(row)
            numbers.append(number)
            width = max(width, len(row))
            check_cells(width * len(kept))
            needed = len(kept) * (_BYTES_A_ROW + width * _BYTES_A_CELL)
            if needed > checked + _SPARE_BYTES // 8:
                _check_memory(needed)
                checked = needed
    columns = list(zip_longest(*kept, fillvalue=""))
    return Grid(columns, numbers, range(1, width + 1), sheet, delimiter)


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
