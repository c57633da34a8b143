import json
from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from hypothesis import given
from hypothesis import strategies as st

from indices.catalogue.entries import entries, entry_for
from indices.catalogue.search import is_ambiguous, search


def found(text):
    out = StringIO()
    call_command("find_index", text, "--json", stdout=out)
    return json.loads(out.getvalue())


@pytest.mark.parametrize(
    ("text", "series", "base_year"),
    [
        ("Investitionsgüterindex", "GP-X008", 2021),
        ("Erzeugnisse der Investitions-\ngüterproduzenten", "GP-X008", 2021),
        ("investionsgueter", "GP-X008", 2021),
        ("lfd. Nr. 3", "GP-X008", 2021),
        ("Maschinenbauerzeugnisse (2015 = 100)", "GP09-28", 2015),
        (
            "Index der Erzeugerpreise gewerblicher Produkte, Fachserie 17, Reihe 2, Erdgas bei "
            "Abgabe an Handel und Gewerbe (auch Wohnungswirtschaft)",
            "GP19-352222",
            2021,
        ),
        ("632", "GP19-352221", 2021),
        ("GP09-352222-01", "GP09-352222", 2015),
        ("GP 19-3522 22", "GP19-352222", 2021),
        (
            "Holz in Form von Plättchen oder Schnitzeln (ohne Waldhackschnitzel)",
            "GP19-161025",
            2021,
        ),
        ("Waldhackschnitzel C.A.R.M.E.N.", "hackschnitzel", None),
        ("Wärmepreisindex", "CC13-77", 2020),
        ("Zentralheizung, Fernwärme", "CC13-77", 2020),
        ("Erzeugerpreisindex Fernwärme", "GP19-353", 2021),
        ("Verbraucherpreisindex", "PREIS1", 2020),
        ("VPI Bayern", "61111-0011/PREIS1/09", 2020),
        ("HEL Rheinschiene", "61241/Leichtes Heizöl Verbraucher Rheinschiene", None),
        ("Importpreisindex Erdgas", "61411/GP19-062", 2021),
        ("Gasspeicherumlage", "gas_storage_levy", None),
    ],
)
def test_a_contract_s_words_find_one_index(text, series, base_year):
    answer = found(text)
    assert (answer["matches"][0]["series"], answer["matches"][0]["base_year"]) == (
        series,
        base_year,
    )
    assert not answer["ambiguous"]


def test_wood_did_not_keep_its_digits():
    first = found("GP09-161023")["matches"][0]
    assert (first["table"], first["successor"]) == ("61241-0004", "GP19-161025")


@pytest.mark.parametrize(
    ("text", "rivals"),
    [
        ("Fernwärmeindex", {"CC13-77", "CC13-0455002200", "GP19-353"}),
        ("Hackschnitzel", {"GP19-161025", "hackschnitzel"}),
        ("GP19-352224 Erdgas an Haushalte", {"GP19-352224", "GP19-352221"}),
    ],
)
def test_the_clerk_chooses_where_the_words_allow_several(text, rivals):
    answer = found(text)
    assert {one["series"] for one in answer["matches"][: len(rivals)]} == rivals
    assert answer["ambiguous"]


def test_regional_wages_are_found_only_when_asked_for():
    usual = found("Tarifliche Stundenverdienste Energieversorgung")["matches"]
    assert {one["table"] for one in usual[:4]} == {"62221-0002", "62231-0001"}
    west = found("tarifliche Monatsverdienste ohne Sonderzahlungen, früheres Bundesgebiet")
    assert west["matches"][0]["series"].endswith("Monatsverdienste ohne/Früheres Bundesgebiet")


def test_nothing_is_found_for_other_things():
    assert found("Bananen")["matches"] == []
    with pytest.raises(CommandError, match="Bitte Worte"):
        found(" ")


def test_each_index_is_found_by_its_name_and_meant_by_its_references():
    for entry in entries():
        assert entry in [one.edition.entry for one in search(entry.name)], entry.name
        for edition in entry.editions:
            assert entry_for(edition.reference) is entry, edition.reference
            assert entry_for(edition.short) is entry, edition.short


@given(st.text(max_size=60))
def test_any_text_gets_an_ordered_answer(text):
    matches = search(text)
    assert all(one.score <= matches[0].score for one in matches)
    assert matches or not is_ambiguous(matches)


@pytest.mark.parametrize(
    ("text", "wrong"),
    [
        ("Index der Erzeugerpreise gewerblicher Produkte insgesamt", "GP19-352"),
        ("Dampfkessel GP09-253", "GP09-353"),
        ("Reparatur und Installation von Maschinen GP19-33", "GP19-28"),
        ("schweres Heizöl Rheinschiene", "Leichtes Heizöl Verbraucher Rheinschiene"),
        ("Erdgas einschließlich Umlage CC13-0452", "CC13-77"),
        ("Erdgas an Wiederverkäufer lfd. Nr. 633", "GP19-352222"),
        ("Einfuhrpreise Investitionsgüter", "GP-X008"),
        ("Erdgas Erzeugerpreise GP19-062", "GP19-062"),
    ],
)
def test_another_product_is_not_found_with_confidence(text, wrong):
    matches = search(text)
    assert not matches or is_ambiguous(matches) or matches[0].edition.code != wrong
