import pytest

from indices.series.keys import SeriesKey, short_names


def key(text, base_year=2021):
    return SeriesKey.parse(text).canonical(base_year)


@pytest.mark.parametrize(
    ("text", "base_year", "expected"),
    [
        ("gp19-3522 22", 2021, "61241/GP19-352222"),
        ("GP09-3522 22", 2021, "61241/GP19-352222"),
        ("GP09-3522 22", 2015, "61241/GP09-352222"),
        ("61411-0004/GP19-062", 2021, "61411/GP19-062"),
        ("61111-0002", 2020, "61111/PREIS1"),
        ("Holz  Süd", None, "Holz Süd"),
    ],
)
def test_canonical_keys(text, base_year, expected):
    assert str(key(text, base_year)) == expected


def test_a_slash_between_digits_is_part_of_the_code():
    assert key("GP19-3511 14/15") == SeriesKey("61241", "GP19-351114/15")


@pytest.mark.parametrize(
    ("reference", "series", "label", "found"),
    [
        ("GP09-3522 22", "GP19-352222", "", True),
        ("GP19-3522", "GP19-352222", "", False),
        ("61411/GP19-062", "61421/GP19-062", "", False),
        ("WZ08-D/Monatsverdienste ohne", "62221/WZ08-D/A1", "Monatsverdienste ohne Zulagen", True),
        ("WZ08-D/Monatsverdienste ohne", "62221/WZ08-D/A2", "Monatsverdienste mit Zulagen", False),
        ("WZ08-D/Monatsverdienste ohne", "WZ08-D", "", True),
        ("PREIS1/Sachsen", "PREIS1/14", "Saxony", True),
        ("PREIS1/Sachsen", "PREIS1/03", "Niedersachsen", False),
        ("PREIS1/Sachsen", "PREIS1", "", False),
        ("PREIS1/14", "PREIS1", "", False),
    ],
)
def test_what_a_reference_finds(reference, series, label, found):
    assert SeriesKey.parse(reference).finds(key(series), label) is found


def test_short_names_keep_the_statistic_where_it_is_needed():
    keys = [key(text) for text in ("GP19-28", "GP19-3511", "61411/GP19-3511", "62221/WZ08-D")]
    names = short_names(keys)
    assert [names[k] for k in keys] == [
        "GP19-28",
        "61241/GP19-3511",
        "61411/GP19-3511",
        "62221/WZ08-D",
    ]
