"""Building workbooks and archives for tests."""

import io
import zipfile

from openpyxl import Workbook


def xlsx(sheets, hidden=()):
    """`sheets` maps each name to its rows, or to a dict of cells like {"B2": 1}."""
    workbook = Workbook()
    workbook.remove(workbook.active)
    for name, content in sheets.items():
        sheet = workbook.create_sheet(name)
        if name in hidden:
            sheet.sheet_state = "hidden"
        if isinstance(content, dict):
            for address, value in content.items():
                sheet[address] = value
        else:
            for row in content:
                sheet.append(row)
    stream = io.BytesIO()
    workbook.save(stream)
    return stream.getvalue()


def zipped(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def ods(rows_xml):
    prefix = "urn:oasis:names:tc:opendocument:xmlns"
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": f'<manifest:manifest xmlns:manifest="{prefix}:manifest:1.0"/>',
            "content.xml": (
                f'<office:document-content xmlns:office="{prefix}:office:1.0" '
                f'xmlns:table="{prefix}:table:1.0" xmlns:text="{prefix}:text:1.0">'
                '<office:body><office:spreadsheet><table:table table:name="Tabelle1">'
                f"{rows_xml}</table:table></office:spreadsheet></office:body>"
                "</office:document-content>"
            ),
        }
    )
