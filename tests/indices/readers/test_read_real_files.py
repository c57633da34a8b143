"""Figures: © Statistisches Bundesamt (Destatis)."""

from datetime import date
from decimal import Decimal
from functools import cache

import pytest

from common.errors import Refusal
from indices.readers import read_index_path
from tests.indices.readers.layouts import values

pytestmark = pytest.mark.real_files
read = cache(read_index_path)

NEW, OLD = "energiepreise-2025-04.xlsx", "energiepreise-2019-12.xls"
ENGLISH = "energy-price-trends-2022-12-en.xlsx"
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
        (ENGLISH, "61241/GP09-352222", 2015, {"2022-12": "246.8"}),
        ("61241-0004_en.xlsx", "61241/GP09-06", 2015, {"2018-01": "97.6", "2023-06": "171.6"}),
        (
            "opendata-erzeugerpreise.csv",
            "Index der Erzeugerpreise gewerblicher Produkte, Originalwert",
            2021,
            {"1997-03": "68.3", "2026-07": "129.8"},
        ),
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


@pytest.mark.parametrize(("code", "mean"), [("352222", "95.133"), ("351113", "111.358")])
def test_the_english_workbook_gives_weilheims_base_values(folder, code, mean):
    found = values(read(folder / ENGLISH))[f"61241/GP09-{code}", 2015]
    window = [Decimal(value) for month, value in found.items() if "2020-07" <= month <= "2021-06"]
    assert round(sum(window) / 12, 3) == Decimal(mean)


def test_both_languages_name_the_heating_oil_prices_alike(folder):
    german, english = values(read(folder / OLD)), values(read(folder / ENGLISH))
    for series in (series for series in german if "Heizöl" in series[0]):
        assert english[series]["2010-01"] == german[series]["2010-01"]


@pytest.mark.parametrize(
    ("prefix", "key", "period", "value"),
    [
        ("i01_", "61241/GP19-352222", "2024-01", "120.5"),
        ("i01b", "61241/GP19-062", "2024-01", "180.5"),
        ("i02_", "ABC.M.DE.X", "2024-01", "101.5"),
        ("i02b", "ABC.M.DE.X", "2024-03", None),
        ("i03", "Holz", "2024-02", "102.5"),
        ("i04", "Gas", "2024-01", "38.123"),
        ("i05", "Lohn", "2025-Q1", "115.0"),
        ("i06", "2025", "2024-01", "33.1"),
        ("i08", "Lohn", "2024-Q1", "100.9"),
        ("i10", "Kohle", "2024-01", "124.9"),
        ("i13", "Holz", "2024-01", "120.0"),
        ("g03", "61241/GP19-352222", "2024-01", "101.5"),
    ],
)
def test_awkward_inputs(real_files, prefix, key, period, value):
    [path] = (real_files / "inputs").glob(f"{prefix}*")
    by_key = {name: found for (name, _), found in values(read(path)).items()}
    assert by_key[key].get(period) == value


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
