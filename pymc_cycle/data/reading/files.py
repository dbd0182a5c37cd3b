"""Open a file by what it holds, whatever its name, and give its grids."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path

from pymc_cycle.data.reading.grid import MAX_BYTES, Grid, check_bytes
from pymc_cycle.data.reading.native import native_grids
from pymc_cycle.data.reading.text import text_grid
from pymc_cycle.data.reading.workbook import workbook_grids
from pymc_cycle.errors import InputError

_FOREIGN = {
    b"%PDF": "a PDF document",
    b"\x89HDF": "a netCDF or HDF5 file",
    b"PAR1": "a Parquet file",
    b"<!doctype": "a web page",
    b"<!DOCTYPE": "a web page",
    b"<html": "a web page",
    b"<?xml": "an XML document",
    b'{"': "a JSON document",
}
_XLS = b"\xd0\xcf\x11\xe0"
_STATA = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01")
_ARCHIVE_ERRORS = (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError)


def load_grids(path: Path, decode: Callable[[bytes], str]) -> list[Grid]:
    """One grid for a text file, and one for each sheet of a workbook or table of a zip."""
    data = _read(path)
    if data.startswith(b"\x1f\x8b"):
        data = _gunzip(data)
    if data.startswith(b"PK\x03\x04"):
        return _archive_grids(data, decode)
    if data.startswith(_XLS):
        return native_grids(data, "spreadsheet")
    if _STATA.match(data):
        return native_grids(data, "stata")
    for start, kind in _FOREIGN.items():
        if data[:100].lstrip().startswith(start):
            raise InputError(f"The file is {kind}. Save or download it as CSV or xlsx.")
    return [text_grid(decode(data))]


def _read(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError("This is a folder. Name a file in it.")
        check_bytes(path.stat().st_size)
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)  # A pipe has no size to check beforehand.
    except FileNotFoundError:
        raise InputError("There is no such file. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(
            f"The file cannot be opened ({error.strerror}). Check that you may read it."
        ) from error
    check_bytes(len(data))
    return data


def _gunzip(data: bytes) -> bytes:
    try:
        with gzip.open(io.BytesIO(data)) as file:
            data = file.read(MAX_BYTES + 1)
    except _ARCHIVE_ERRORS as error:
        raise _damaged(error) from error
    check_bytes(len(data), " when unpacked")
    return data


def _archive_grids(data: bytes, decode: Callable[[bytes], str]) -> list[Grid]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            # zipfile never unpacks more than these declared sizes.
            check_bytes(sum(member.file_size for member in archive.infolist()), " when unpacked")
            names = archive.namelist()
            if "[Content_Types].xml" in names:
                return workbook_grids(data)
            if "content.xml" in names:
                return native_grids(data, "spreadsheet")
            tables = {
                name: archive.read(name)
                for name in names
                if name.lower().endswith((".csv", ".tsv")) and not name.startswith("__MACOSX")
            }
    except InputError:
        raise
    except _ARCHIVE_ERRORS as error:
        raise _damaged(error) from error
    if not tables:
        raise InputError(
            "The file is neither a workbook nor a zip of CSV files. Unpack it, or save it as CSV."
        )
    return [text_grid(decode(table), name) for name, table in tables.items()]


def _damaged(error: Exception) -> InputError:
    return InputError(f"The file is damaged or cut short ({error}). Download or save it again.")
