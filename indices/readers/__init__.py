"""Reads index files of every layout into plain data, and merges them. See docs/index-files.md."""

from pathlib import Path

from common.errors import Refusal
from common.tabular import Worksheet, read_file, read_sheets
from indices.readers.date_order import with_settled_dates
from indices.readers.energy import read_energy_workbook
from indices.readers.energy_old import read_old_energy_workbook
from indices.readers.findings import Findings
from indices.readers.genesis_flat import read_flat
from indices.readers.genesis_table import read_genesis_table
from indices.readers.naming import Hints
from indices.readers.omissions import Omission
from indices.readers.own_cross import read_cross_table
from indices.readers.own_list import read_list
from indices.readers.stacked_header import with_joined_headers
from indices.series.data import IndexFile

__all__ = ["read_index_file", "read_index_path", "read_with_omissions"]


def read_index_file(
    content: bytes, name: str, *, series: str = "", base_year: int | None = None
) -> IndexFile:
    """Reads a file of any layout. `series` and `base_year` fill in what an own table omits."""
    return _findings(content, name, Hints(series.strip(), base_year)).result()


def read_with_omissions(content: bytes, name: str) -> tuple[IndexFile, list[Omission]]:
    """Reads a file, and also returns the figures of a flat file that could not be taken."""
    findings = _findings(content, name, Hints())
    return findings.result(), list(findings.omissions.values())


def _findings(content: bytes, name: str, hints: Hints) -> Findings:
    sheets = read_sheets(content, name)
    findings = Findings(name)
    with findings.problems:
        if not (
            read_energy_workbook(sheets, findings) or read_old_energy_workbook(sheets, findings)
        ):
            for sheet in sheets:
                _read_sheet(sheet, findings, hints)
    findings.problems.refuse_if_any()
    if not findings.layouts:
        raise Refusal(
            f"{name}: Der Aufbau der Datei wurde nicht erkannt. Erwartet wird eine Datei von "
            "Destatis oder eine Tabelle mit Überschriften wie „Reihe“, „Basisjahr“, „Zeitraum“ "
            f"und „Wert“. Die Datei beginnt mit „{sheets[0].head[0].line[:80]}“."
        )
    return findings


def read_index_path(path: Path, *, series: str = "", base_year: int | None = None) -> IndexFile:
    return read_index_file(read_file(path), path.name, series=series, base_year=base_year)


def _read_sheet(sheet: Worksheet, findings: Findings, hints: Hints) -> None:
    if sheet.hidden:
        findings.pass_over(sheet.place, "Das Blatt ist ausgeblendet.")
    elif not (
        read_flat(sheet, findings)
        or read_genesis_table(sheet, findings)
        or _read_own_table(sheet, findings, hints)
    ):
        findings.pass_over(sheet.place, "Keine Tabelle mit Indexwerten erkannt.")


def _read_own_table(sheet: Worksheet, findings: Findings, hints: Hints) -> bool:
    sheet = with_joined_headers(with_settled_dates(sheet))
    return read_cross_table(sheet, findings, hints) or read_list(sheet, findings, hints)
