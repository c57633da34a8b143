"""A regional table is never taken for the all-German one. All values are made-up examples."""

import pytest

from common.errors import Refusal
from pricing.clause.sources import Sources
from pricing.clause.terms import Symbol
from pricing.tariffs.usage import Use
from tests.indices.readers.layouts import FLAT_HEADER, GERMANY, read

WAGE = "WZ08-D/Monatsverdienste ohne"
MEASURE = "Index der tariflichen Monatsverdienste ohne Sonderzahlungen"
WEST, EAST = "Früheres Bundesgebiet", "Neue Länder"


def flat(region, value):
    return FLAT_HEADER + (
        f"62231;Beispiel;JAHR;Jahr;2023;MONAT;Monate;MONAT05;Mai;{region};"
        f"WZ08C7;Zweige;WZ08-D;Energie;{value};2020=100;BSP002;{MEASURE};e\n"
    )


def table(title):
    return f"Tabelle: 62231-0002\n{title}\n;;;;{MEASURE}\n;;;;2020=100\nWZ08-D;Energie;2023;Mai;2,0"


FILES = {
    "all": flat(GERMANY, "1,0"),
    "west": flat(f"GEBIET;Gebiet;W;{WEST}", "2,0"),
    "east": flat("GEBIET;Area;O;New Länder", "3,0"),
    "unnamed": f"series;base_year;period;value\n62231-0002/{WAGE};2020;2023-05;4.0",
    "coded": f"series;base_year;period;value;label\n62231/{WAGE}/W;2020;2023-05;5.0;D, {WEST}",
    "prices": "series;base_year;period;value\n61111-0002;2020;2023-05;6.0",
    "bavaria": "Tabelle: 61111-0011\nVerbraucherpreisindex (2020=100)\n;2022;2023\nBayern;7,0;",
}


def stored(names):
    return [series for name in names.split() for series in read(FILES[name]).series]


@pytest.mark.parametrize(
    ("content", "key"),
    [
        (FILES["west"], f"62231/{WAGE}/{WEST}"),
        (table(WEST), f"62231/{WAGE}/{WEST}"),
        (table(f"Tarifverdienste: {EAST}, Monate"), f"62231/{WAGE}/{EAST}"),
        (table(f"Tarifverdienste: {WEST}/{EAST}\n{EAST}"), f"62231/{WAGE}/{EAST}"),
        (table("Tarifverdienste"), f"62231/{WAGE}/regional"),
        (f"Löhne, {WEST}\nMonat;WZ08-D\nMai 23;2,0", f"WZ08-D/{WEST}"),
        (f"Löhne, auch {WEST}\nMonat;WZ08-D Deutschland\nMai 23;2,0", "WZ08-D"),
        ("Verbraucherpreise, Bayern\nMonat;CC13-77\nMai 23;2,0", "61111/CC13-77/09"),
        ("Stadtwerke, Hamburg\nMonat;CC13-77\nMai 23;2,0", "61111/CC13-77"),
    ],
)
def test_a_file_keeps_its_region(content, key):
    assert [str(series.key) for series in read(content).series] == [key]


@pytest.mark.parametrize(
    ("reference", "files", "value"),
    [
        (f"62231-0001/{WAGE}", "all west east unnamed coded", 1),
        ("WZ08-D", "all west east", 1),
        (f"62231-0001/{WAGE}", "west", None),
        (f"62231-0002/{WAGE}", "all", None),
        ("62231-0002/WZ08-D", "all", None),
        (f"62231-0002/{WAGE}", "all west", 2),
        (f"62231-0002/{WAGE}", "all unnamed", 4),
        (f"62231-0002/{WAGE}", "all coded", 5),
        (f"62231/{WAGE}/W", "all coded", 5),
        (f"62231-0002/{WAGE}/neue Bundesländer", "all west east unnamed", 3),
        (f"{WAGE}/{WEST}", "all east unnamed", None),
        ("61111-0011", "prices", None),
        ("61111-0011/Bayern", "prices bavaria", 7),
        ("61111-0002", "prices bavaria", 6),
    ],
)
def test_a_tariff_takes_only_its_region(reference, files, value):
    series = stored(files)
    found = Sources(series).find(reference)
    assert [o.value for one in found for o in one.values.values()] == ([value] if value else [])
    use = Use(None, "L", Symbol.model_construct(series=reference, base_year=2020))
    assert [one for one in series if use.reads(one)] == found


@pytest.mark.parametrize(
    ("reference", "files", "cure"),
    [
        (f"62231-0002/{WAGE}", "all west east", WEST),
        (f"62231-0002/{WAGE}", "east", EAST),
        (WAGE, "west", WEST),
        ("61111-0011", "prices bavaria", "09"),
    ],
)
def test_an_open_region_is_refused_with_its_cure(reference, files, cure):
    sources = Sources(stored(files))
    with pytest.raises(Refusal, match=f"mehrdeutig.*„{reference}/{cure}“"):
        sources.find(reference)
    assert len(sources.find(f"{reference}/{cure}")) == 1
