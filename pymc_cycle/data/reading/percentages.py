"""Find the cells of an xlsx workbook that are shown as percentages, which calamine does not tell.

They are read as shown, 2.5 for 2.5%, as they would be from the sheet's CSV.
"""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

_LITERAL = re.compile(r'"[^"]*"|\\.')
_BUILT_IN = {"9": "0%", "10": "0.00%"}
_ROW = re.compile(rb"<(?:\w+:)?row\b")
_CELL = re.compile(rb"<(?:\w+:)?c\b([^>]*)>")
_PLACE = re.compile(rb"""\br=["']([A-Z]{0,3})(\d{1,9})""")


def percent_cells(archive: zipfile.ZipFile) -> dict[str, dict[int, list[int]]]:
    """For each sheet and line, the positions of its percentages."""
    styles = _percent_styles(archive)
    if not styles:
        return {}
    styled = re.compile(rb""" s=["'](?:%b)["']""" % "|".join(styles).encode())
    return {name: dict(_lines(archive.read(part), styled)) for name, part in _sheets(archive)}


def _percent_styles(archive: zipfile.ZipFile) -> list[str]:
    if "xl/styles.xml" not in archive.namelist():
        return []
    root = ElementTree.fromstring(archive.read("xl/styles.xml"))
    own = root.iterfind("{*}numFmts/{*}numFmt")
    formats = _BUILT_IN | {f.get("numFmtId", ""): f.get("formatCode", "") for f in own}
    codes = (formats.get(xf.get("numFmtId", ""), "") for xf in root.iterfind("{*}cellXfs/{*}xf"))
    return [str(k) for k, code in enumerate(codes) if "%" in _LITERAL.sub("", code)]


def _sheets(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    """The name of each sheet, and the part of the archive that holds it."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    parts = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        part = next((parts.get(x, "") for key, x in sheet.items() if key.endswith("}id")), "")
        if (part := posixpath.normpath(part)[1:]) in archive.namelist():
            yield sheet.get("name", ""), part


def _lines(sheet: bytes, styled: re.Pattern[bytes]) -> Iterator[tuple[int, list[int]]]:
    """A row or a cell that does not give its place follows the one before."""
    line = 0
    for row in _ROW.split(sheet)[1:] if styled.search(sheet) else ():
        place = _PLACE.search(row, 0, row.find(b">"))
        line = int(place[2]) if place else line + 1
        column, found = 0, []
        for cell in _CELL.findall(row) if styled.search(row) else ():
            place = _PLACE.search(cell)
            letters = enumerate(reversed(place[1])) if place else ()
            column = sum((letter - 64) * 26**k for k, letter in letters) or column + 1
            if styled.search(cell):
                found.append(column - 1)
        yield line, found
