"""Open a file or an address by what it holds, whatever its name, and give its grids."""

import gzip
import io
import os
import re
import urllib.parse
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path, PurePosixPath
from xml.etree.ElementTree import ParseError

from pymc_cycle.advice import Phrase, message_of
from pymc_cycle.data.download import DownloadError, download, is_address, without_secrets
from pymc_cycle.data.reading.grid import MAX_BYTES, Grid, check_bytes
from pymc_cycle.data.reading.native import native_grids
from pymc_cycle.data.reading.percentages import percent_cells
from pymc_cycle.data.reading.text import text_grid
from pymc_cycle.errors import InputError

DOWNLOAD_SECONDS = 60
_FOREIGN = {
    b"%PDF": "a PDF document",
    b"\x89HDF": "a netCDF or HDF5 file",
    b"PAR1": "a Parquet file",
    b"<?xml": "an XML document",
    b'{"': "a JSON document",
    b'[{"': "a JSON document",
}
_PAGE = re.compile(
    rb"(?:<\?xml[^>]*>)?<(?:!doctype|!--|html|head|body|meta|title|script|table|div|h1|p>)", re.I
)
_XLS = b"\xd0\xcf\x11\xe0"
_STATA = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01")
_DAMAGE = (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError, KeyError)


class File:
    """A path or an address. Its bytes are fetched once, however many series are read from it."""

    def __init__(self, path: object) -> None:
        if not isinstance(path, str | os.PathLike) or "\0" in str(path):
            raise InputError(f"path must be the name of a file, not this {type(path).__name__}.")
        self._given: str = os.fspath(path)
        self.remote = is_address(self._given)
        self.name = without_secrets(self._given) if self.remote else self._given

    @property
    def stem(self) -> str:
        """The name without its folder, its extension and an address's query."""
        if not self.remote:
            return Path(self.name).stem
        return PurePosixPath(urllib.parse.unquote(re.split("[?#]", self.name)[0])).stem

    @cached_property
    def data(self) -> bytes:
        data = _download(self._given) if self.remote else _read(self._given)
        check_bytes(len(data))
        if _PAGE.match(_opening(data)):
            raise InputError(
                "The address gives a web page, not data. Give the address of the page's download "
                "link, or if that needs a login, download the file in a browser."
                if self.remote
                else "The file is a web page. Save or download it as CSV or xlsx."
            )
        return data

    def grids(self, decode: Callable[[bytes], str]) -> list[Grid]:
        """One grid for a text file, and one for each sheet of a workbook or table of a zip."""
        data = _gunzip(self.data) if self.data.startswith(b"\x1f\x8b") else self.data
        if data.startswith(b"PK\x03\x04"):
            return _archive_grids(data, decode)
        if data.startswith(_XLS):
            return native_grids(data, "spreadsheet")
        if _STATA.match(data):
            return native_grids(data, "stata")
        for start, kind in _FOREIGN.items():
            if _opening(data).startswith(start):
                raise InputError(f"The file is {kind}. Save or download it as CSV or xlsx.")
        return [text_grid(decode(data))]


@contextmanager
def about(name: str) -> Iterator[None]:
    """Put a file's or a series' name before every error about it."""
    try:
        yield
    except InputError as error:
        message = Phrase(name and f"{name}: ", message_of(error))
        raise InputError(message) from error.__cause__


def _opening(data: bytes) -> bytes:
    """The first signs, in any encoding and however they are spaced."""
    return data[:2000].translate(None, b" \t\r\n\0\xef\xbb\xbf\xff\xfe")


def _download(address: str) -> bytes:
    try:
        return download(address, DOWNLOAD_SECONDS, MAX_BYTES)
    except DownloadError as error:
        remedy = "Check the address" if error.status else "Check the address and your connection"
        raise InputError(
            f"The download failed ({error}). {remedy}, or download the file in a browser and "
            "give its name."
        ) from error


def _read(name: str) -> bytes:
    if re.match(r"[a-z][a-z0-9]+://", name):
        raise InputError("Only http and https addresses are read. Download the file first.")
    path = Path(os.path.expanduser(name))  # noqa: PTH111 (Path's own raises on "~name.csv")
    try:
        if path.is_dir():
            raise InputError("This is a folder. Name a file in it.")
        check_bytes(path.stat().st_size)
        with path.open("rb") as file:
            return file.read(MAX_BYTES + 1)  # A pipe has no size to check beforehand.
    except FileNotFoundError:
        raise InputError("There is no such file. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(
            f"The file cannot be opened ({error.strerror}). Check that you may read it."
        ) from error


def _gunzip(data: bytes) -> bytes:
    try:
        with gzip.open(io.BytesIO(data)) as file:
            data = file.read(MAX_BYTES + 1)
    except _DAMAGE as error:
        raise _damaged(error) from error
    check_bytes(len(data), " when unpacked")
    return data


def _archive_grids(data: bytes, decode: Callable[[bytes], str]) -> list[Grid]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            # zipfile never unpacks more than these declared sizes.
            check_bytes(sum(member.file_size for member in archive.infolist()), " when unpacked")
            names = archive.namelist()
            if "content.xml" in names:
                return native_grids(data, "spreadsheet")
            if "[Content_Types].xml" in names:
                return _workbook_grids(data, percent_cells(archive))
            tables = {
                name: archive.read(name)
                for name in names
                if name.lower().endswith((".csv", ".tsv")) and not name.startswith("__MACOSX")
            }
    except InputError:
        raise
    except (*_DAMAGE, ParseError) as error:
        raise _damaged(error) from error
    if not tables:
        raise InputError(
            "The file is neither a workbook nor a zip of CSV files. Unpack it, or save it as CSV."
        )
    return [text_grid(decode(table), name) for name, table in tables.items()]


def _workbook_grids(data: bytes, percentages: dict[str, dict[int, list[int]]]) -> list[Grid]:
    try:
        return native_grids(data, "spreadsheet", percentages)
    except InputError as error:
        try:
            return native_grids(data, "sparse", percentages)
        except InputError:
            raise error from None


def _damaged(error: Exception) -> InputError:
    return InputError(f"The file is damaged or cut short ({error}). Download or save it again.")
