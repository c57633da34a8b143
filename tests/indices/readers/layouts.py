"""Small files in the layouts of Destatis. Their values are made-up examples."""

from datetime import date

import pytest

from common.errors import Refusal
from indices.readers import read_index_file

_VARIABLE = (
    "{0}_variable_code;{0}_variable_label;{0}_variable_attribute_code;{0}_variable_attribute_label"
)
FLAT_HEADER = (
    "statistics_code;statistics_label;time_code;time_label;time;"
    + ";".join(_VARIABLE.format(number) for number in (1, 2, 3))
    + ";value;value_unit;value_variable_code;value_variable_label;value_q\n"
)
GERMANY = "DINSG;Deutschland insgesamt;DG;Deutschland"
GAS = "GP19M6;Güter;GP19-352222;Erdgas für Händler"


def flat_row(month, value, *, year=2024, unit="2021=100", flag="e", product=GAS):
    return (
        f"61241;Beispiel;JAHR;Jahr;{year};{GERMANY};MONAT;Monate;MONAT{month:02};Monat;{product};"
        f"{value};{unit};PRE001;Erzeugerpreisindex;{flag}\n"
    )


FLAT = (
    FLAT_HEADER
    + flat_row(2, "102,5", flag="p")
    + flat_row(2, "1,5", unit="%")
    + flat_row(3, "...", flag="")
    + flat_row(1, "101,0")
)

OLD_FLAT = (
    "Statistik_Code;Statistik_Label;Zeit_Code;Zeit_Label;Zeit;"
    + "".join(
        f"{n}_Merkmal_Code;{n}_Merkmal_Label;{n}_Auspraegung_Code;{n}_Auspraegung_Label;"
        for n in (1, 2)
    )
    + "PRE001__Erzeugerpreisindex__2021=100;PRE001__Erzeugerpreisindex__q;Index__CH0004\n"
    f"61241;Beispiel;JAHR;Jahr;2024;{GAS};MONAT;Monate;MONAT01;Januar;101,0;e;0,4\n"
    f"61241;Beispiel;JAHR;Jahr;2024;{GAS};MONAT;Monate;MONAT02;Februar;102,5;p;1,5\n"
)

TABLE_ACROSS = """Tabelle: 61241-0004
Beispiel, erfundene Werte;;;;;;;
Deutschland;;;;;;;
Erzeugerpreisindex (2021=100);;;;;;;
;;2024;;;;;
;;Januar;;Februar;;März;
GP19-352222;  Erdgas für Händler;101,0;e;102,5;p;...;
__________
© Beispiel
Stand: 20.03.2024 / 08:00:00
"""

TABLE_DOWN = """Tabelle: 61111-0002
Beispiel, erfundene Werte;;;;;
Deutschland;;;;;
;;Verbraucherpreisindex;;Veränderung zum Vormonat;
;;2020=100;2020=100;in (%);in (%)
2023;November;110,0;e;.;
;Dezember;111,1;r;1,0;e
2024;Januar;111,1;e;-;
;Februar;...;;...;
__________
Stand: 09.02.2024 / 08:00:00
"""

_PRODUCER = "Erzeugerpreise gewerblicher Produkte"
ENERGY = {
    "Titel": [["Beispiel"], ["Erschienen am\u00a028. März 2024"]],
    "61241-03": [
        ["Monat/Jahr", "2021 = 100"],
        [None, "Index der Einfuhrpreise", "Index der Erzeugerpreise"],
        [None, "GP19-062\nErdgas", "GP19-3522 22\nErdgas für Händler"],
        ["Jan 24", 90, 101],
        [date(2024, 2, 1), "-", "102,5 p"],
        ["Ende der Tabelle."],
    ],
    "csv-61241-03": [
        ["Statistik", "Systematik", "Erzeugnis", "Masseinheit", "Monat", "Jahr", "Indexwert"],
        ["Einfuhrpreise", "GP09-062", "Erdgas", "2021=100", "Januar", 2024, 90],
        ["Ausfuhrpreise", "GP09-062", "Erdgas", "2021=100", "Januar", 2024, "95,0"],
        [_PRODUCER, "GP09-3522 22", "Erdgas für Händler", "2021=100", "Januar", 2024, 101],
        [_PRODUCER, "GP09-3522 22", "Erdgas für Händler", "2021=100", "Februar", 2024, 102.5],
        ["Ende der Tabelle."],
    ],
}

MONTHS = ["Jan", "Feb", "Mrz", "Apr", "Mai", "Jun", "Jul", "Aug", "Sep", "Okt", "Nov", "Dez"]
OLD_ENERGY = {
    "5.3.1 Erdgas": [
        ["Berichts-jahr", "Berichtsmonat", *[None] * 11, "Jahresdurch-schnitt"],
        [None, *MONTHS],
        [None, "Index der Erzeugerpreise\n2015 = 100"],
        [None, "GP09-3522 22 Erdgas für Händler"],
        ["2019 ...", 91, *["-"] * 10, 92.5, 91.8],
        ["2020 ..."],
        [None, "noch: Index der Erzeugerpreise"],
        [None, "GP09-3522 24 Erdgas für Kraftwerke"],
        ["2019 2).", "(80,5)"],
        [None, "Index der Einfuhrpreise\n2010 = 100"],
        [None, "GP09-062 Erdgas"],
        ["2019 …", 70.5],
    ]
}


def read(content, **hints):
    content = content.encode() if isinstance(content, str) else content
    return read_index_file(content, "datei", **hints)


def values(found):
    """{(key, base year): {period: value}}, all as text and with any flag after the value."""
    result = {}
    for series in found.series:
        result.setdefault((str(series.key), series.base_year), {}).update(
            {str(period): f"{o.value}{o.flag}" for period, o in series.values.items()}
        )
    return result


def refusal(content, **hints):
    with pytest.raises(Refusal) as caught:
        read(content, **hints)
    return str(caught.value)
