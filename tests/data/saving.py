"""Rows of cells as the bytes of a workbook or a Stata file."""

import datetime
import io
import zipfile
from xml.sax.saxutils import escape

import openpyxl
import pandas as pd
import xlwt

_ODF = "urn:oasis:names:tc:opendocument:xmlns"


def xlsx(*sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for k, rows in enumerate(sheets):
        sheet = book.create_sheet() if k else book.active
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def xls(rows, hidden=()):
    book, file = xlwt.Workbook(), io.BytesIO()
    styles = {datetime.date: xlwt.easyxf(num_format_str="yyyy-mm-dd")}
    for name, table in (("Data", rows), ("Old", hidden)):
        sheet = book.add_sheet(name)
        sheet.visibility = int(name == "Old")
        for i, row in enumerate(table):
            for j, cell in enumerate(row):
                sheet.write(i, j, cell, styles.get(type(cell), xlwt.Style.default_style))
    book.save(file)
    return file.getvalue()


def ods(rows, repeat=1):
    """``repeat`` declares that the last row's cells repeat so often, across and down."""

    def cell(value, times):
        start = f'<table:table-cell table:number-columns-repeated="{times}" office:value-type='
        if isinstance(value, datetime.date):
            return f'{start}"date" office:date-value="{value}"/>'
        if isinstance(value, str):
            return f'{start}"string"><text:p>{escape(value)}</text:p></table:table-cell>'
        return f'{start}"float" office:value="{value}"/>'

    body = "".join(
        f'<table:table-row table:number-rows-repeated="{times}">'
        f"{''.join(cell(value, times) for value in row)}</table:table-row>"
        for row, times in zip(rows, [1] * (len(rows) - 1) + [repeat], strict=True)
    )
    spaces = " ".join(f'xmlns:{name}="{_ODF}:{name}:1.0"' for name in ("office", "table", "text"))
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", f'<manifest xmlns="{_ODF}:manifest:1.0"/>')
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Data">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return file.getvalue()


def dta(rows, **options):
    table, file = pd.DataFrame(rows[1:], columns=rows[0]), io.BytesIO()
    for name in table:
        if isinstance(table[name][0], datetime.date):
            table[name] = pd.to_datetime(table[name])
    table.to_stata(file, write_index=False, time_stamp=datetime.datetime(2020, 1, 1), **options)
    return file.getvalue()
