from datetime import date
from decimal import Decimal

import pytest

from common.errors import Refusal
from common.tabular import Problems, read_sheets, read_table
from tests.common.tabular.table_files import ods, xlsx, zipped

HEADINGS = {
    "name": ["Name"],
    "postcode": ["PLZ"],
    "size": ["Zählergröße", "Qn"],
    "mail": ["E-Mail"],
}
TEXT = "Name;PLZ;Zählergröße\nMüller;01067;2,5\nGroß;74613;10\n"
EXPECTED = [("Müller", "01067", Decimal("2.5")), ("Groß", "74613", Decimal(10))]


def read(content):
    table = read_table(content, "kunden.csv", HEADINGS, ["name", "postcode"])
    mark, problems, found = table.decimal_mark("size"), Problems(), []
    for record in table.records(problems):
        with problems:
            found.append(
                (record["name"].text, record["postcode"].text, record["size"].number(mark))
            )
    problems.refuse_if_any()
    return found


def problems_of(content):
    with pytest.raises(Refusal) as caught:
        read(content)
    return caught.value.problems


@pytest.mark.parametrize(
    "encoding",
    ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850", "mac_roman"],
)
def test_encodings(encoding):
    assert read(TEXT.encode(encoding)) == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        TEXT.replace(";", "\t"),
        TEXT.replace(";", "|"),
        TEXT.replace(";", " ; "),
        TEXT.replace(";", "  "),
        TEXT.replace("2,5", '"2,5"').replace(";", ","),
        TEXT.replace("\n", "\r"),
        TEXT.replace("\n", ";;\r\n;;;\r\n"),
        TEXT.replace("01067", '="01067"'),
        TEXT.replace("ü", "u\u0308"),
        TEXT.replace("Zählergröße", "ZAEHLER GROESSE"),
        TEXT.replace("Groß", "Name;PLZ;Zählergröße\nGroß"),
        "sep=;\n" + TEXT,
        "Kunden, Netz Nord\nStand: heute, vorläufig\n\n" + TEXT,
    ],
)
def test_text_as_people_save_it(text):
    assert read(text.encode()) == EXPECTED


def test_workbook_below_and_beside_empty_cells():
    rows = [[], [None, "Kunden"], [None, "Name", "PLZ", "Qn"]]
    rows += [[None, "Müller", "01067", 2.5], [None, "Groß", 74613, 10, "Notiz"]]
    content = xlsx({"Alt": [["Name", "PLZ"]], "Kunden": rows}, hidden=["Alt"])
    assert read(content) == EXPECTED
    assert read(zipped({"kunden.xlsx": content})) == EXPECTED


def test_archive_from_a_mac():
    assert read(zipped({"k/kunden.csv": TEXT, "__MACOSX/k/._kunden.csv": b"\0\5"})) == EXPECTED


def test_workbook_cells_are_exact_and_know_their_place():
    cells = {"C4": 0.1 + 0.2, "D4": 5.8500000000000005, "E4": 1e-7, "F4": date(2024, 3, 1)}
    (row,) = read_sheets(xlsx({"Preise": cells}), "a.xlsx")[0].rows()
    assert row.texts == ["", "", "0.3", "5.85", "0.0000001", "01.03.2024"]
    assert row.cell(5).date() == date(2024, 3, 1)
    assert row.cell(3).place == "a.xlsx, Blatt „Preise“, Zeile 4, Spalte D"


def test_ods():
    cell = '<table:table-cell office:value-type="float" office:value="101.5"/>'
    (sheet,) = read_sheets(ods(f"<table:table-row>{cell}</table:table-row>"), "a.ods")
    assert [row.values for row in sheet.rows()] == [[Decimal("101.5")]]


def test_each_fault_names_row_column_and_value():
    assert problems_of(b"Name;PLZ;Qn\n\nA;1;zwei\nB;2;\n") == [
        "kunden.csv, Zeile 3, Spalte C („Qn“): „zwei“ ist keine Zahl.",
        "kunden.csv, Zeile 4, Spalte C („Qn“): Die leere Zelle ist keine Zahl.",
    ]


def test_the_list_of_faults_is_capped():
    problems = problems_of(b"Name;PLZ;Qn\n" + b"A;1;zwei\n" * 500)
    assert problems[20:] == ["Die Prüfung endet nach 20 Fehlern."]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "leer"),
        (b"%PDF-1.7\n", "keine Tabelle"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "keine Tabelle"),
        (TEXT.encode() + TEXT.encode("cp1252"), "gemischt"),
        (zipped({"a.csv": TEXT})[:-30], "beschädigt"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "beschädigt"),
        (zipped({"a.zip": zipped({"a.csv": TEXT})}), "Archiv im Archiv"),
        (zipped({"a.csv": TEXT, "b.csv": TEXT}), "mehrere passende Tabellen"),
        (b"Name;Ort\nA;B\n", "fehlt „PLZ“"),
        ("Name;PLZ;Qn;Zählergröße\n".encode(), "bedeuten dasselbe"),
        (b'Name;PLZ;Qn\n"A;1;2\nB;2;3\n', "Zeile 2: Ein Anführungszeichen"),
        (b"Name,PLZ,Qn\nA,1,2,5\n", "zu viele Spalten"),
        (b"Name,PLZ,Qn,E-Mail\nA,1,2,5,\n", "zu viele Spalten"),
        (b"Name;PLZ;Qn\nA;1;1.500\n", "Bitte 1500 oder 1,5000 schreiben"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(content, cause):
    assert cause in problems_of(content)[0]


@pytest.mark.parametrize(
    "text",
    [
        'Name\tPLZ\tQn\tNotiz\nMüller\t01067\t2,5\t"\nGroß\t74613\t10\t"\n',
        'Name;Notiz;PLZ;Qn\nMüller;"alt;01067;2,5\nKlein;;74613;10\nGroß;neu";74613;10\n',
    ],
)
def test_stray_quotes_do_not_swallow_rows(text):
    (problem,) = problems_of(text.encode())
    assert "Zeile 2" in problem and "Anführungszeichen" in problem


def test_a_quoted_cell_may_hold_lines_and_separators():
    text = 'Name;PLZ;Qn;Notiz\nMüller;01067;2,5;"a; b\nc; d; e; f"\nGroß;74613;10;\n'
    assert read(text.encode()) == EXPECTED
