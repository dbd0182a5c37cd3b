"""Read workbooks and Stata files in a process of their own.

Their parsers believe the sizes that a file declares. On a damaged file they can abort, or take
all the memory there is, and that must not be the end of the user's session.
"""

import io
import marshal
import os
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pymc_cycle.data.reading import grid
from pymc_cycle.data.reading.grid import Grid, check_bytes, check_cells, make_grid
from pymc_cycle.errors import InputError

MAX_SECONDS = 120
MAX_MEMORY = 1_500_000_000
_WORKER = Path(__file__).with_name("native_worker.py")
_SMALLER = "Download it again, or save only the series you need as CSV."


def native_grids(
    data: bytes, parser: str, percentages: dict[str, dict[int, list[int]]] | None = None
) -> list[Grid]:
    """One grid for each visible sheet. ``parser`` names a function of the worker.

    Formulas give the value last saved with them.
    """
    output = _parse_apart(data, parser)
    check_bytes(len(output), " when unpacked")
    stream, grids = io.BytesIO(output), []
    while about := _receive(stream):
        name, cells = about
        check_cells(cells)
        grids.append(make_grid(_rows(stream, (percentages or {}).get(name, {})), name))
    return grids


def _receive(stream: io.BytesIO) -> Any:
    size = int.from_bytes(stream.read(4))
    return marshal.loads(stream.read(size)) if size else None


def _rows(stream: io.BytesIO, percentages: dict[int, list[int]]) -> Iterator[tuple[int, list]]:
    for line, row in enumerate(iter(lambda: _receive(stream), None), 1):
        for j in percentages.get(line, ()):
            if j < len(row) and isinstance(row[j], float):
                row[j] = float(f"{100 * row[j]:.15g}")
        yield line, row


def _parse_apart(data: bytes, parser: str) -> bytes:
    limits = map(str, (MAX_MEMORY, grid.MAX_CELLS, grid.MAX_BYTES))
    # -P keeps this folder's numbers.py from hiding the standard library's.
    command = [sys.executable, "-P", "-W", "ignore", str(_WORKER), parser, *limits]
    own = {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "RUST_BACKTRACE": "0"}
    try:
        done = subprocess.run(
            command, input=data, capture_output=True, timeout=MAX_SECONDS, env=os.environ | own
        )
    except subprocess.TimeoutExpired:
        raise InputError(
            f"The file is damaged or too large: reading it took over {MAX_SECONDS} s. {_SMALLER}"
        ) from None
    except OSError as error:
        raise InputError(
            f"The process that reads this format could not start ({error}). Save the file as CSV."
        ) from error
    if done.returncode == 0:
        return done.stdout
    said = done.stderr[-2000:].decode(errors="replace").strip()
    if missing := re.search(r"No module named '(\w+)", said):
        raise InputError(f"This format needs {missing[1]}. Install it, or save the file as CSV.")
    if "PasswordError" in said:
        raise InputError("The workbook is protected by a password. Save it without one.")
    if re.search("MemoryError|memory allocation|capacity overflow", said) or done.returncode < 0:
        raise InputError(f"The file is damaged, or too large for the memory allowed. {_SMALLER}")
    kind = "a Stata file" if parser == "stata" else "a workbook"
    raise InputError(
        f"The file is damaged, or is not {kind}. Download it again, or save it as CSV."
    )
