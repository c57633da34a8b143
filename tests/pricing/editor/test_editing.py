"""Typing a tariff: rows, faults and the preview."""

import re

import pytest
from django.urls import reverse
from django.utils.html import strip_tags

from common.roles import Role
from pricing.clause.clauses import clauses_of
from pricing.models import Supplier, Tariff, TariffVersion
from pricing.tariffs.forms.names import keys_in, own_key
from tests.pricing.editor.pages import new_page, version_page
from tests.support import ready_tariff, store_tariff

AP, GP, G, L = "components-1-", "components-2-", "symbols-1-", "symbols-2-"
LIVE = {"HX-Request": "true"}


@pytest.fixture
def page(clerk):
    return version_page(clerk, "version_edit", ready_tariff().versions.get())


def words(page):
    return re.sub(r"\s+", " ", strip_tags(page.html))


def stored():
    return TariffVersion.objects.get().terms.as_data()


@pytest.mark.parametrize(
    ("formula", "price", "keys"),
    [
        ("AP = AP0 * (0,5 * I/I0 + 0,5 * F/F_0)", "AP", ["AP", "I", "F"]),
        ("GP₀ (0,3 + 0,7 Gehalt/Gehalt0) + CO₂", "GP", ["GP", "Gehalt", "CO2"]),
        ("AP_neu = AP_alt × Lneu/Lalt + Inhalt", "AP", ["AP", "L", "Inhalt"]),
        ("0,2 × GSU / 10", "", ["GSU"]),
        ("AP0 (0,5", "", []),
    ],
)
def test_names_in_a_formula(formula, price, keys):
    assert (own_key(formula), keys_in(formula, [])) == (price, keys)


def test_each_symbol_gets_a_row_also_from_helper_formulas(clerk):
    page = new_page(clerk).send({AP + "formula": "AP = AP0 × I/I0 + CO2"})
    assert page.keys_of("symbols") == ["I", "CO2"]
    assert not page.invalid
    page = page.send({L + "kind": "formula", L + "formula": "0,2 BEHG"})
    assert page.keys_of("symbols") == ["I", "CO2", "BEHG"]


def test_a_row_goes_with_its_symbol_only_while_it_is_empty(clerk):
    page = new_page(clerk).send({AP + "formula": "AP = AP0 × I/I0 × E"})
    assert page.send({AP + "formula": "AP = AP0 × ("}).keys_of("symbols") == ["I", "E"]
    page = page.send({AP + "formula": "AP = AP0 × EG", G + "base": "100"})
    assert page.keys_of("symbols") == ["I", "EG"]
    assert "Kommt in keiner Formel vor." in page.html


def test_enter_changes_nothing(page):
    assert page.buttons[0] is None
    assert page.send().fields.keys() == page.fields.keys()


def test_buttons_add_move_and_remove_rows(page):
    page = page.send(button="add components-2 tiers")
    assert page[GP + "tiers-1-base"] == "40,00"
    page = page.send(button="add components-2 tiers").send(button="remove components-2-tiers-2")
    page = page.send(button="fee").send(button="raise components-2")
    changes = {
        GP + "by": "kw",
        GP + "tiering": "zones",
        GP + "tiers-1-upto": "25",
        GP + "tiers-3-base": "35",
        "components-3-name": "Mahnung",
        "components-3-base": "2,50",
    }
    assert page.save(changes).was_saved
    components = stored()["components"]
    assert list(components) == ["GP", "AP", "Mahnung"]
    assert components["GP"]["zones"] == [{"upto": "25", "base": "40.00"}, {"base": "35"}]
    assert components["Mahnung"] == {"name": "Mahnung", "unit": "EUR", "base": "2.50"}


@pytest.mark.parametrize("button", ["remove tariff", "add nothing tiers", "add tariff tiers", "?"])
def test_an_unknown_button_does_nothing(page, button):
    assert page.send(button=button).fields.keys() == page.fields.keys()


@pytest.mark.parametrize(
    ("changes", "path", "expected"),
    [
        ({AP + "base": "1.234,56"}, "components.AP.base", "1234.56"),
        ({AP + "base": "1234.56"}, "components.AP.base", "1234.56"),
        ({"adjust_on": "1.4.; 01. oktober"}, "adjust_on", ["04-01", "10-01"]),
        ({"round_term": "4 Nachkommastellen, abschneiden"}, "rounding.term", "4 down"),
        ({"round_price": "Schritte von 0,12"}, "rounding.price", "step 0.12"),
        ({G + "months_from": "15", G + "months_to": "4"}, "symbols.G.window", "-15..-4"),
        (
            {G + "kind": "values", G + "values": "1.1.2025\t1,5\r\n\r\nab 01.07.2025: 2"},
            "symbols.G.values",
            {"2025-01-01": "1.5", "2025-07-01": "2"},
        ),
    ],
)
def test_what_clerks_type(page, changes, path, expected):
    assert page.save(changes).was_saved
    value = stored()
    for name in path.split("."):
        value = value[name]
    assert value == expected


@pytest.mark.parametrize(
    ("changes", "field", "message"),
    [
        ({AP + "base": "viel"}, AP + "base", "„viel“ ist keine Zahl."),
        ({AP + "base": "1.234"}, AP + "base", "„1.234“ ist mehrdeutig."),
        ({AP + "base": ""}, AP + "base", "Die Formel braucht den Basispreis AP0."),
        ({AP + "formula": "AP0 (0,5"}, AP + "formula", "wird nicht geschlossen."),
        ({AP + "formula": "AP × 2"}, AP + "formula", "„AP“ ist das Ergebnis selbst."),
        ({AP + "name": "a" * 201}, AP + "name", "Zu lang"),
        ({GP + "key": "AP", GP + "formula": ""}, GP + "key", "„AP“ gibt es schon."),
        ({GP + "key": "G.P", GP + "formula": ""}, GP + "key", "taugt nicht als Formelzeichen"),
        ({G + "base": ""}, G + "base", "Die Formel braucht den Basiswert G0."),
        ({G + "base": "0"}, AP + "formula", "Division durch null"),
        ({G + "series": ""}, G + "series", "Formelzeichen G, Reihe: Bitte ausfüllen."),
        ({G + "months_to": "9"}, G + "months_to", "Gemeint ist vom 9. bis zum 4. Monat davor?"),
        ({G + "weights": "1; 2"}, G + "weights", "zwölf Gewichte"),
        ({G + "kind": "values", G + "values": "1.1.2025"}, G + "values", "Zeile 1: Bitte so"),
        ({"adjust_on": ""}, "adjust_on", "Tarif, Anpassungstage: Bitte ausfüllen"),
        ({"adjust_on": "31. Juni"}, "adjust_on", "kein Tag, den jedes Jahr hat"),
        ({"round_mean": "grob"}, "round_mean", "„grob“ ist keine Rundung."),
        (
            {"first_adjustment": "01.01.2020"},
            "first_adjustment",
            "„Erste Anpassung“ liegt vor „Gültig ab“.",
        ),
        (
            {AP + "valid_from": "01.01.2026", AP + "valid_until": "01.06.2025"},
            AP + "valid_until",
            "„Gilt nur bis“ liegt vor „Gilt erst ab“.",
        ),
    ],
)
def test_a_fault_is_marked_at_its_field_and_all_input_is_kept(page, changes, field, message):
    before = stored()
    changes = changes | {"network": "Neu getippt"}
    answer = page.save(changes)
    assert answer.invalid == [field]
    assert message in words(answer)
    assert {name: answer[name] for name in changes} == changes
    assert stored() == before


def test_a_tier_fault_is_marked_at_its_tier(clerk):
    answer = new_page(clerk, "weilheim").save({AP + "tiers-2-upto": "20"})
    assert answer.invalid == [AP + "tiers-2-upto"]
    assert "Preis GP, Stufe 2, Bis einschließlich: Die Grenzen müssen aufsteigen" in words(answer)


def test_an_override_never_counts_its_months_from_january_unasked(clerk):
    own = AP + "symbols-1-"
    window = {own + "window_kind": "month", own + "months_from": "6", own + "months_to": "4"}
    assert new_page(clerk, "oehringen").save(window).was_saved
    terms = TariffVersion.objects.get(tariff__key="oehringen").terms
    assert clauses_of(terms)["AP"].symbols["L"].anchor == "month"


def test_a_tariff_needs_a_price(page):
    answer = page.send(button="remove components-1").send(button="remove components-2").save()
    assert "Der Tarif braucht mindestens einen Preis." in answer.html


def test_the_preview_works_from_stored_values_for_the_next_adjustment(page):
    assert "Preise am 01.07.2025" in words(page)
    assert "Für die Anpassung am 01.07.2025: März bis Mai 2025" in words(page)
    assert "110,00 €/MWh netto, 130,90 brutto" in words(page)
    assert 'class="fraction"' in page.html


def test_the_preview_names_what_is_missing_and_takes_trial_values(page):
    before = stored()
    later = {"trial-day": "01.01.2026"}
    answer = words(page.send(later, **LIVE))
    assert "Es fehlen Werte: September bis November 2025." in answer
    tried = later | {"trial-value-G": "150"}
    assert "125,00 €/MWh" in words(page.send(tried, **LIVE))
    assert page.save(tried).was_saved
    assert stored() == before


def test_a_price_shows_while_others_are_incomplete(page):
    answer = words(page.send({"name": "", L + "series": ""}, **LIVE))
    assert "110,00 €/MWh" in answer
    assert "Für den Preis fehlen noch Angaben." in answer


def test_a_live_answer_replaces_no_field(page):
    assert "<input" not in page.send(**LIVE).html
    answer = page.send({AP + "formula": "AP0 G/G0 + X"}, **LIVE).html
    names = re.findall(r'<input[^>]* name="([^"]+)"', answer)
    assert {name for name in names if not name.startswith("symbols-3-")} == {
        "symbols",
        "trial-value-X",
    }


def test_creating_never_overwrites(clerk):
    store_tariff()
    before = stored()
    answer = new_page(clerk, "gettorf").save({"key": "Beispiel", "valid_from": "01.01.2023"})
    assert answer.invalid == ["key"]
    assert "Dieses Kürzel hat schon der Tarif „Beispielnetz“." in answer.html
    assert stored() == before


def test_a_double_click_creates_once_and_prepares_the_adjustments(clerk):
    page = new_page(clerk, "gettorf")
    assert page.save().was_saved and page.save().was_saved
    assert Tariff.objects.get().versions.get().adjustments.exists()


def test_the_only_supplier_is_prefilled(clerk):
    Supplier.objects.create(name="Stadtwerke Nord")
    assert new_page(clerk)["supplier"] == "Stadtwerke Nord"
    Supplier.objects.create(name="Stadtwerke Süd")
    page = new_page(clerk)
    assert page["supplier"] == ""
    assert '<option value="Stadtwerke Süd">' in page.html


def test_readers_cannot_open_the_editor(client_as):
    client = client_as(Role.READ)
    assert client.get(reverse("tariff_new")).status_code == 403
    assert client.post(reverse("tariff_create")).status_code == 403
