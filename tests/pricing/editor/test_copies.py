"""The editor and the other versions: what it carries on, and what changed while it was open."""

from decimal import Decimal

import pytest
from django.urls import reverse

from indices.models import Series
from pricing.clause.tariff_file import read_tariff
from pricing.models import Tariff
from pricing.tariffs.mending import mend
from pricing.tariffs.versions import store_version
from tests.pricing.editor.pages import version_page
from tests.support import TARIFF, add_contract, approved_on, ready_tariff, series, store_series

AP, GP, G0 = "components-1-base", "components-2-base", "symbols-1-base"


@pytest.fixture
def first(db):
    tariff = ready_tariff()
    approved_on(tariff, "2025-01-01")
    return tariff.versions.get()


def follow(day="2026-01-01", price="100.00"):
    text = TARIFF.replace("2025-01-01", day).replace("100.00", price)
    return store_version(read_tariff(text), "test").version


def prices(key="AP"):
    return [str(v.terms.components[key].base) for v in Tariff.objects.get().current_versions()]


def test_a_correction_shows_the_later_versions_first_and_speaks_of_no_notice(clerk, first):
    add_contract(first.tariff)
    follow()
    typed = {AP: "90", G0: "95", "correction": "Tippfehler"}
    shown = version_page(clerk, "version_correct", first).save(typed)
    assert "Die Fassung ab dem 01.01.2026 ändert sich mit" in shown.html
    assert "frühestens" not in shown.html
    assert prices() == ["100.00", "100.00"]
    assert shown.save_anyway().response.url == reverse("correction_page")
    assert clerk.get(reverse("correction_page")).status_code == 200
    assert prices() == ["90", "90"]


def test_a_mistake_noticed_later_can_be_mended_from_the_start(clerk, first):
    shown = version_page(clerk, "version_edit", follow()).save({AP: "90"})
    assert "Dasselbe steht schon in der Fassung ab dem 01.01.2025" in shown.html
    refused = shown.send(button="save-earlier")
    assert "braucht es im Editor einen „Grund der Berichtigung“" in refused.html
    shown = refused.send({"correction": "Tippfehler"}, "save-earlier")
    assert prices() == ["100.00", "100.00"]
    (button,) = (one for one in shown.buttons if one and one.startswith("save-earlier "))
    assert shown.send(button=button).was_saved
    assert prices() == ["90", "90"]


@pytest.mark.parametrize(
    ("route", "count"), [("version_new", 3), ("version_edit", 2), ("version_correct", 2)]
)
def test_an_open_editor_does_not_bring_a_corrected_value_back(clerk, first, route, count):
    later = follow()
    page = version_page(clerk, route, first if route == "version_correct" else later)
    mend(first, {"components-AP-base": Decimal(90)}, "Tippfehler", "test")
    day = {"valid_from": "01.01.2027"} if route == "version_new" else {}
    told = page.save({GP: "41", "correction": "Auch falsch"} | day)
    assert "inzwischen geändert (Preis AP, Basispreis: „100,00“ → „90“)" in told.html
    assert (told[AP], told[GP], told["correction"]) == ("90", "41", "Auch falsch")
    saved = told.save()
    assert saved.was_saved or saved.save_anyway().was_saved
    assert (prices(), prices("GP")[-1]) == (["90"] * count, "41")


def test_a_new_version_takes_in_one_that_came_before_it_meanwhile(clerk, first):
    page = version_page(clerk, "version_new", first)
    follow(price="120")
    assert page.save({"valid_from": "01.01.2027"}).save().was_saved
    assert prices() == ["100.00", "120", "120"]


def test_the_rebasing_preview_names_what_was_corrected_meanwhile(clerk, first):
    store_series(series("gas", 2025, "2025-01", 100))
    url = reverse("rebase", args=["beispiel", "G"])
    target = Series.objects.get(base_year=2025).pk
    typed = {"target": target, "method": "chaining", "factor": "0,8", "valid_from": "01.07.2025"}
    seen = clerk.post(url, typed).context
    mend(first, {"components-AP-base": Decimal(90)}, "Tippfehler", "test")
    told = clerk.post(url, typed | {"save": seen["seen"], "basis": seen["basis"]})
    assert "inzwischen geändert (Preis AP, Basispreis: „100,00“ → „90“)" in told.text
    assert prices() == ["90"]


def test_a_damaged_form_is_refused(clerk, first):
    assert "beschädigt" in version_page(clerk, "version_new", first).save({"opened": "{"}).html
