"""All values here are made-up examples."""

import io

import pytest
from django.core.management import CommandError, call_command

from tests.common.tabular.table_files import xlsx
from tests.indices.readers import layouts
from tests.indices.readers.layouts import read


@pytest.fixture
def run(tmp_path):
    def run(content, *options):
        path = tmp_path / "download.txt"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        out, err = io.StringIO(), io.StringIO()
        call_command("read_indices", str(path), *options, stdout=out, stderr=err)
        return out.getvalue(), err.getvalue()

    return run


def test_prints_sorted_values_and_tells_the_rest_on_stderr(run):
    out, err = run(xlsx(layouts.ENERGY))
    assert out == (
        "series;base_year;period;value\n"
        "61411/GP19-062;2021;2024-01;90.0\n"
        "61421/GP19-062;2021;2024-01;95.0\n"
        "GP19-352222;2021;2024-01;101.0\n"
        "GP19-352222;2021;2024-02;102.5\n"
    )
    assert err.startswith("Übergangen: ")


@pytest.mark.parametrize(
    "content",
    [
        pytest.param(xlsx(layouts.ENERGY), id="energy"),
        pytest.param(xlsx(layouts.OLD_ENERGY), id="old energy"),
        pytest.param(layouts.TABLE_DOWN, id="table"),
        pytest.param(xlsx({"A": [["Jahr", "Holz; Nord/Süd"], [2024, 1.234]]}), id="own"),
        pytest.param("Reihe;Monat;Wert;Beispiel\nA;Jan 24;1,5;ja\nA;Feb 24;1,6;", id="example"),
    ],
)
def test_the_output_reads_back(run, content):
    def essence(found):
        return [
            (series.identity, [(p, o.value, o.example) for p, o in series.values.items()])
            for series in found.series
        ]

    assert essence(read(run(content)[0])) == essence(read(content))


def test_hints(run):
    out, _ = run("Jan 24\t101,50", "--series", "HS", "--base-year", "2021")
    assert out.splitlines()[1:] == ["HS;2021;2024-01;101.50"]


def test_a_bad_base_year_is_refused(run):
    with pytest.raises(CommandError, match="„21“ ist kein Jahr"):
        run("Jan 24\t101,50", "--base-year", "21")
