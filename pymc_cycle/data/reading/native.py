"""Read xls, ods and Stata files in a process of their own.

Their parsers believe the sizes that a file declares. On a damaged file they can abort, or take
all the memory there is, and that must not be the end of the user's session.
"""

import io
import json
import os
import re
import subprocess
import sys
from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path

from pymc_cycle.data.reading import grid
from pymc_cycle.data.reading.grid import Grid, cell_text, check_bytes, check_cells, make_grid
from pymc_cycle.errors import InputError

MAX_SECONDS = 120
MAX_MEMORY = 1_500_000_000
_WORKER = Path(__file__).with_name("native_worker.py")
_SMALLER = "Download it again, or save only the series you need as CSV."


def native_grids(data: bytes, parser: str) -> list[Grid]:
    """One grid for each visible sheet. ``parser`` is "spreadsheet" or "stata"."""
    output = _parse_apart(data, parser)
    check_bytes(len(output), " when unpacked")
    grids, name = [], ""
    for are_rows, lines in groupby(io.BytesIO(output), key=lambda line: line.startswith(b"[")):
        if are_rows:
            grids.append(make_grid(_rows(lines), name))
            continue
        for about in map(json.loads, lines):
            check_cells(about["cells"])
            name = about["sheet"]
    return grids


def _rows(lines: Iterable[bytes]) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(lines, 1):
        yield number, [cell_text(value) for value in json.loads(line)]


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
            f"The process that reads this format could not start ({error}). Save the file as "
            "CSV or xlsx."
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
    kind = "a Stata file" if parser == "stata" else "an xls or ods workbook"
    raise InputError(
        f"The file is damaged, or is not {kind}. Download it again, or save it as CSV."
    )
