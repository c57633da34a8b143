import json

import pytest

from pricing.management.commands.calculate import Command

WEILHEIM = ["weilheim", "--date", "2024-04-01"]
MEANS = [f"--set={s}" for s in ("I=122,4", "L=106.3", "HHS=105.6", "EG=215.3", "ST=145.5", "W=169")]


@pytest.fixture
def calculate(capsys):
    """Runs the command as the shell does, and gives its status, output and errors."""

    def call(*arguments):
        status = 0
        try:
            Command().run_from_argv(["manage.py", "calculate", *map(str, arguments)])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return call


def test_json(calculate):
    status, out, err = calculate(*WEILHEIM, *MEANS, "--json")
    data = json.loads(out, parse_float=pytest.fail)
    assert (status, err, data["provisional"]) == (0, "", False)
    first = {"component": "GP", "step": 1, "unit": "EUR/kW/a", "net": "55.58", "gross": "66.14"}
    assert first.items() <= data["prices"][0].items()
    assert [price["step"] for price in data["prices"]] == [1, 2, 3, 4, 1, 1, 2, 3, 4, 1, 1]
    assert data["derivation"][0]["prices"][0]["steps"][-1] == "49.50 × 1.122836"


def test_text(calculate):
    assert "55,58 netto, 66,14 brutto (19 %)" in calculate(*WEILHEIM, *MEANS)[1]


def test_files_and_signing_date(calculate, tmp_path):
    (tmp_path / "t.yaml").write_text(
        "{key: m, name: Muster, supplier: Muster, valid_from: 2024-01-01, adjust_on: [01-01],"
        " symbols: {V: {series: v, window: -12..-1, base_window: -12..-1}},"
        " components: {A: {unit: EUR/a, base: 10, formula: A0 V/V0}}}"
    )
    files = []
    for year, value in ((2023, 100), (2024, 125)):
        path = tmp_path / f"{year}.csv"
        path.write_text(f"series;base_year;period;value\nv;2020;{year};{value}\n")
        files += ["--indices", path]
    _, out, _ = calculate(tmp_path / "t.yaml", "--date=1.1.2025", "--signed=2024-05-05", *files)
    assert "12,50 netto" in out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (WEILHEIM, "HHS (hackschnitzel, 2015 = 100): Es fehlen Werte: April bis September 2023"),
        (["nirgendwo", "--date", "2024-01-01"], "„nirgendwo“ ist weder eine Datei"),
        (["x" * 300, "--date", "2024-01-01"], "ist weder eine Datei"),
        (["weilheim", "--date", "2024-02-30"], "--date: „2024-02-30“ ist kein Datum"),
        (["soltau", "--date", "2025-01-01"], "--signed"),
        ([*WEILHEIM, "--indices", "fehlt.csv"], "fehlt.csv: Die Datei gibt es nicht"),
        ([*WEILHEIM, "--set", "Q=1"], "„Q“ ist unbekannt"),
        ([*WEILHEIM, "--set", "I"], "ZEICHEN=WERT"),
        ([*WEILHEIM, "--set", "I=NaN"], "--set I: „NaN“ ist keine Zahl"),
        ([*WEILHEIM, "--set", "GP0=1"], "nur ohne Stufen"),
        ([*WEILHEIM, *MEANS, "--set", "I=1"], "Zwei verschiedene Werte"),
        ([*WEILHEIM, *MEANS, "--set", "I0=0"], "GP zum 01.01.2024: Division durch null"),
        ([*WEILHEIM, *MEANS, "--number", "0"], "--number: „0“"),
    ],
)
def test_a_refusal_writes_nothing_but_its_message(calculate, tmp_path, arguments, words):
    status, out, err = calculate(*arguments, "--json", "--pdf", tmp_path / "out.pdf")
    assert (status, out) == (1, "")
    assert words in err
    assert not (tmp_path / "out.pdf").exists()


@pytest.mark.real_files
def test_oehringen_from_the_real_workbook(calculate, real_files, tmp_path):
    status, out, _ = calculate(
        *("oehringen", "--date", "2023-01-01", "--pdf", tmp_path / "out.pdf"),
        *("--indices", real_files / "destatis/energiepreise-2025-04.xlsx"),
        *("--set", "BM=74.80", "--set", "L=103", "--set", "Inv=113.27"),
    )
    assert status == 0
    assert "EG = 188,27" in out
    assert "101,73 netto, 108,85 brutto" in out
    assert (tmp_path / "out.pdf").read_bytes().startswith(b"%PDF")
