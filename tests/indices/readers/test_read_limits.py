"""Large and malformed files, read by a process that has little memory."""

import io
import subprocess
import sys
import zipfile

import pytest

from indices.readers import findings
from tests.common.tabular.table_files import ods, xlsx, zipped
from tests.conftest import ROOT
from tests.indices.readers.layouts import FLAT_HEADER, flat_row, refusal

MEGABYTE = 1024 * 1024
CAPPED_READER = """
import resource, sys
from pathlib import Path
resource.setrlimit(resource.RLIMIT_AS, (250 * 1024 * 1024,) * 2)
from common.errors import Refusal
from indices.readers import read_index_path
try:
    print(sum(len(series.values) for series in read_index_path(Path(sys.argv[1])).series))
except Refusal as refusal:
    print(refusal)
"""

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on the address space")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "datei"


def read_capped(path):
    command = [sys.executable, "-c", CAPPED_READER, str(path)]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return result.stdout.strip()


def write_archive(path, member, chunks):
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open(member, "w") as stream,
    ):
        for chunk in chunks:
            stream.write(chunk)


@pytest.mark.slow
def test_a_flat_file_of_200_000_rows(path):
    rows = (
        flat_row(month, "101,5", year=year, product=f"GP19M6;Güter;GP19-{code};Beispiel")
        for code in range(1000)
        for year in range(2000, 2020)
        for month in range(1, 11)
    )
    path.write_text(FLAT_HEADER + "".join(rows), encoding="utf-8")
    assert read_capped(path) == "200000"


def test_a_file_too_large_is_not_read(path):
    with path.open("wb") as stream:
        stream.truncate(2000 * MEGABYTE)
    assert "50 MB" in read_capped(path)


@pytest.mark.parametrize("member", ["a.csv", "xl/workbook.xml", "content.xml"])
def test_too_large_when_unpacked(path, member):
    write_archive(path, member, [b"0" * MEGABYTE] * 201)
    assert "200 MB entpackt" in read_capped(path)


@pytest.mark.parametrize(
    ("chunk", "limit"), [(b"1\n", "1.000.000 Zeilen"), (b"1;", "100.000 Zeichen")]
)
def test_too_many_or_too_long_lines(path, chunk, limit):
    write_archive(path, "a.csv", [chunk * (MEGABYTE // 2)] * 190)
    assert limit in read_capped(path)


@pytest.mark.parametrize("corner", ["XFD1048576", "D1000000"])
def test_a_stray_cell_in_a_far_corner(path, corner):
    path.write_bytes(xlsx({"A": {"A1": "Monat", corner: 1}}))
    assert "3.000.000 Zellen" in read_capped(path)


def test_a_declared_dimension_alone_does_no_harm(path):
    with zipfile.ZipFile(io.BytesIO(xlsx({"A": [["Monat", "Holz"], ["Jan 24", 1]]}))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    assert b"A1:B2" in parts[sheet]
    path.write_bytes(zipped(parts | {sheet: parts[sheet].replace(b"A1:B2", b"A1:XFD1048576")}))
    assert read_capped(path) == "1"


def test_repeated_cells_in_ods(path):
    path.write_bytes(
        ods(
            '<table:table-row table:number-rows-repeated="1000000">'
            '<table:table-cell table:number-columns-repeated="1000" office:value-type="float" '
            'office:value="1"/></table:table-row>'
        )
    )
    assert "zu groß" in read_capped(path)


@pytest.mark.parametrize(("limit", "unit"), [("MAX_VALUES", "Werte"), ("MAX_SERIES", "Reihen")])
def test_too_many_values_or_series(monkeypatch, limit, unit):
    monkeypatch.setattr(findings, limit, 2)
    assert f"höchstens 2 {unit}" in refusal("Monat;A;B;C\nJan 24;1;2;3")
