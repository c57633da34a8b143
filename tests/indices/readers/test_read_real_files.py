"""Figures: © Statistisches Bundesamt (Destatis)."""

from datetime import date
from functools import cache

import pytest

from common.errors import Refusal
from indices.readers import read_index_path
from tests.indices.readers.layouts import values

pytestmark = pytest.mark.real_files
read = cache(read_index_path)

NEW, OLD = "energiepreise-2025-04.xlsx", "energiepreise-2019-12.xls"
HEAT = "61111/CC13-0455002200"
CONSUMER_PRICES = {"2009-05": "87.0", "2024-10": "120.2"}


@pytest.fixture
def folder(real_files):
    return real_files / "destatis"


@pytest.mark.parametrize(
    ("name", "key", "base_year", "expected"),
    [
        (NEW, "61241/GP19-352222", 2021, {"2022-10": "226.8", "2025-04": "186.1"}),
        (NEW, HEAT, 2020, {"2022-09": "138.6", "2022-12": "87.3"}),
        (NEW, HEAT, 2020, {"2022-11": "144.8", "2023-01": "143.1"}),
        (NEW, "61241/Leichtes Heizöl Verbraucher Rheinschiene", None, {"2010-01": "49.18"}),
        (OLD, "61241/Leichtes Heizöl Verbraucher Rheinschiene", None, {"2010-01": "49.18"}),
        (OLD, "61241/GP09-352222", 2015, {"2019-01": "94.3", "2019-12": "95.3"}),
        (OLD, HEAT, 2015, {"2019-12": "98.3"}),
        ("61111-0002_de_flat.zip", "61111/PREIS1", 2020, CONSUMER_PRICES),
        ("61111-0002_de.zip", "61111/PREIS1", 2020, CONSUMER_PRICES),
        ("61111-0004_en.zip", "61111/CC13-04550", 2020, {"2025-01": "178.1", "2026-03": "176.2"}),
        ("61111-0002_en_old.csv", "61111/PREIS1", 2015, {"1991-01": "64.0", "2021-06": "109.1"}),
        (
            "61111-0004_de_old_flat.csv",
            "61111/CC13-01151",
            2020,
            {"2019-01": "118.7", "2023-03": "120.9"},
        ),
        ("61111-0021_en_old_flat.csv", "61111/PRE034/08", 2020, {"2020-01": "98.7"}),
        (
            "../genesis-api/success_61111-0021_de_flat.zip",
            "61111/PRE034/08",
            2020,
            {"2024-07": "110.1"},
        ),
        ("61241-0004_de_flat_excerpt.csv", "61241/GP19-28", 2021, {"2025-11": "121.6"}),
    ],
)
def test_check_values(folder, name, key, base_year, expected):
    found = values(read(folder / name))[key, base_year]
    assert {period: found[period] for period in expected} == expected


def test_flat_and_table_file_give_the_same_406_values(folder):
    flat, table = read(folder / "61111-0002_de_flat.zip"), read(folder / "61111-0002_de.zip")
    assert flat.series == table.series
    assert [len(series.values) for series in flat.series] == [406]


def test_the_workbooks_agree_with_the_plain_figures(folder):
    workbooks = values(read(folder / NEW)) | values(read(folder / OLD))
    figures = values(read(folder / "figures.csv"))
    del figures["61241/GP19-28", 2021]
    assert len(figures) == 6
    for series, by_period in figures.items():
        published = {period: value for period, value in by_period.items() if period <= "2025-04"}
        assert published.items() <= workbooks[series].items()


def test_one_code_is_three_series(folder):
    keys = {str(series.key) for series in read(folder / NEW).series}
    assert {"61241/GP19-192021", "61411/GP19-192021", "61421/GP19-192021"} <= keys


@pytest.mark.parametrize(
    ("name", "as_of"),
    [
        (NEW, date(2025, 5, 28)),
        # Its title page is dated January 2019, eleven months before its newest values.
        (OLD, None),
        ("61111-0002_de.zip", date(2024, 11, 22)),
        ("61111-0004_en.zip", date(2026, 4, 30)),
    ],
)
def test_as_of(folder, name, as_of):
    assert read(folder / name).as_of == as_of


def test_counts_are_no_index(folder):
    with pytest.raises(Refusal, match="Anzahl"):
        read(folder / "23311-0010_de_flat_quarters.zip")
