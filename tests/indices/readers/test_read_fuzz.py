"""Whatever the bytes, the outcome is a result or a Refusal."""

from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from common.errors import Refusal
from tests.common.tabular.table_files import xlsx, zipped
from tests.indices.readers import layouts


def as_text(rows):
    return "\n".join(
        ";".join("" if cell is None else str(cell).replace("\n", " ") for cell in row)
        for row in rows
    )


SAMPLES = [
    layouts.FLAT,
    layouts.OLD_FLAT,
    layouts.TABLE_ACROSS,
    layouts.TABLE_DOWN,
    *map(as_text, (layouts.ENERGY | layouts.OLD_ENERGY).values()),
    "series;base_year;period;value;flag;example\nA;2021;2024-01;1.5;p;ja\nB;;2024;2;;",
    "Preise\nJahr;Monat;Holz (€/t);Gas\n2024;Jan;1,5;2\n;Feb;1,6;-",
    "Holz\nJahr;Jan;Feb;Mittel\n2023;1,5;1,6;1,55\n2024;1,7;;",
]
CELLS = st.sampled_from(
    sorted({cell for text in SAMPLES for line in text.splitlines() for cell in line.split(";")})
) | st.text(max_size=6)


@st.composite
def altered_tables(draw):
    rows = [line.split(";") for line in draw(st.sampled_from(SAMPLES)).splitlines()]
    for _ in range(draw(st.integers(1, 5))):
        row = draw(st.sampled_from(rows))
        start = draw(st.integers(0, len(row)))
        row[start : start + draw(st.sampled_from([0, 1, 1, 30]))] = draw(
            st.lists(CELLS, max_size=2)
        )
    return "\n".join(";".join(row) for row in rows).encode()


@st.composite
def damaged(draw, content):
    start = draw(st.integers(0, len(content)))
    noise = draw(st.binary(min_size=1, max_size=4))
    return content[:start] + noise + content[start + len(noise) :]


def check(content):
    with suppress(Refusal):
        assert all(series.values for series in layouts.read(content).series)


@settings(max_examples=400)
@given(st.binary() | altered_tables() | damaged(zipped({"a.csv": "Jahr;A\n2024;1"})))
def test_any_bytes(content):
    check(content)


@settings(max_examples=15)
@given(damaged(xlsx(layouts.ENERGY)))
def test_damaged_workbooks(content):
    check(content)


@pytest.mark.parametrize(
    "text",
    [
        "Monat;Holz\n" + "-" * 99_000 + "x;1",
        "Monat;Holz\nJan 24;" + "1" * 99_000,
        "Monat;Holz (" + "€ " * 49_000 + "\nJan 24;1",
    ],
    ids=["period", "value", "unit"],
)
def test_very_long_cells_are_refused(text):
    """Patterns that backtrack would take minutes on these."""
    assert "Zeile 2" in layouts.refusal(text)
