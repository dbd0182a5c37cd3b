"""Run as a script by `native`: a file's bytes in, and a record for each sheet and row out.

A record is its size in four bytes, then marshalled floats and text. None ends a sheet. The script
imports nothing from the package, so that it starts quickly.
"""

import contextlib
import datetime
import io
import marshal
import sys
from collections.abc import Iterable, Iterator

Sheet = tuple[str, int, Iterable[Iterable]]  # Its name, its count of cells and its rows.


def spreadsheet(data: bytes, memory: int) -> Iterator[Sheet]:
    import python_calamine as calamine

    def rows(sheet: calamine.CalamineSheet) -> Iterator[list]:
        yield from sheet.to_python(skip_empty_area=False)

    _allow_only(memory)
    book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
    for about in book.sheets_metadata:
        shown = about.visible == calamine.SheetVisibleEnum.Visible
        if shown and about.typ == calamine.SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name)
            yield about.name, (sheet.total_height + 1) * (sheet.total_width + 1), rows(sheet)


def sparse(data: bytes, memory: int) -> Iterator[Sheet]:
    """Slower, but calamine fills the whole rectangle up to a stray cell in a far corner."""
    import openpyxl

    _allow_only(memory)
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    for sheet in book.worksheets:
        if sheet.sheet_state == "visible":
            sheet.reset_dimensions()  # Exporters often declare a wrong size.
            yield sheet.title, 0, (["" if x is None else x for x in row] for row in sheet.values)


def stata(data: bytes, memory: int) -> Iterator[Sheet]:
    import pandas as pd

    def cells(name: str) -> Iterator[object]:
        yield name
        column = table[name]
        # Through text, a float32 2.1 stays 2.1.
        values = (
            column.to_numpy().astype(str).astype(float) if column.dtype == "float32" else column
        )
        yield from ("" if pd.isna(value) else value for value in values.tolist())

    _allow_only(memory)
    try:
        table = pd.read_stata(io.BytesIO(data))
    except ValueError:  # Two codes share a label, which pandas refuses.
        table = pd.read_stata(io.BytesIO(data), convert_categoricals=False)
    yield "", table.size, zip(*map(cells, table.columns), strict=True)


def _allow_only(memory: int) -> None:
    """Let the process grow by this many bytes at most, where the system can enforce that."""
    with contextlib.suppress(ImportError, OSError, ValueError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with open("/proc/self/statm") as sizes:  # noqa: PTH123 (pathlib is slow to import)
            used = int(sizes.read().split()[0]) * resource.getpagesize()
        soft, hard = resource.getrlimit(resource.RLIMIT_AS)
        if soft == resource.RLIM_INFINITY or soft > used + memory:
            resource.setrlimit(resource.RLIMIT_AS, (used + memory, hard))


def _cell(value: object) -> str | float:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, datetime.date):
        return value.isoformat().removesuffix("T00:00:00")
    return float(value) if type(value) is int else str(value)  # type: ignore[arg-type]


def main(parser: str, memory: str, max_cells: str, max_bytes: str) -> None:
    """Stop just past either limit, which the reader then reports."""
    sheets = {"spreadsheet": spreadsheet, "sparse": sparse, "stata": stata}[parser]
    cells = size = 0

    def send(record: list | tuple | None) -> None:
        nonlocal size
        data = marshal.dumps(record, 2)  # Later versions would hide the size of repeated text.
        size += sys.stdout.buffer.write((len(data).to_bytes(4) + data)[: int(max_bytes) + 1 - size])
        if size > int(max_bytes):
            sys.exit()

    for name, count, rows in sheets(sys.stdin.buffer.read(), int(memory)):
        cells += count
        send((name, cells))
        if cells > int(max_cells):
            return
        for row in rows:
            send([value if type(value) is float else _cell(value) for value in row])
        send(None)


if __name__ == "__main__":
    main(*sys.argv[1:])
